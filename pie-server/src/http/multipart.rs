//! The parts of a `multipart/form-data` body, in which rdflib sends a repository's configuration.

use crate::problem::Problem;
use memchr::memmem;

pub(crate) struct Part<'a> {
    pub name: String,
    pub file_name: Option<String>,
    pub content: &'a [u8],
}

pub(crate) fn parts<'a>(content_type: &str, body: &'a [u8]) -> Result<Vec<Part<'a>>, Problem> {
    split(content_type, body).ok_or_else(|| Problem::bad_request("the multipart body is malformed"))
}

fn split<'a>(content_type: &str, body: &'a [u8]) -> Option<Vec<Part<'a>>> {
    let delimiter = format!("\r\n--{}", parameter(content_type, "boundary")?);
    let delimiter = delimiter.as_bytes();
    // Only the first delimiter may lack the line end before it.
    let mut rest = cut(body, &delimiter[2..])?.1;
    let mut parts = Vec::new();
    while !rest.starts_with(b"--") {
        let (part, after) = cut(rest, delimiter)?;
        let (head, content) = cut(part, b"\r\n\r\n")?;
        let head = String::from_utf8_lossy(head);
        let is_disposition = |line: &&str| line.to_lowercase().starts_with("content-disposition:");
        let disposition = head.lines().find(is_disposition)?;
        let name = parameter(disposition, "name")?;
        parts.push(Part { name, file_name: parameter(disposition, "filename"), content });
        rest = after;
    }
    Some(parts)
}

fn cut<'a>(bytes: &'a [u8], mark: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    memmem::find(bytes, mark).map(|at| (&bytes[..at], &bytes[at + mark.len()..]))
}

fn parameter(header: &str, name: &str) -> Option<String> {
    let mut pairs = header.split(';').filter_map(|pair| pair.split_once('='));
    let (_, value) = pairs.find(|(key, _)| key.trim().eq_ignore_ascii_case(name))?;
    Some(value.trim().trim_matches('"').to_owned())
}
