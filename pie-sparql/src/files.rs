//! `file:` IRIs, in each of the spellings that GraphDB takes.

use crate::{Fetch, FetchError, Fetched};
use percent_encoding::percent_decode_str;
use std::fs::File;
use std::path::PathBuf;

/// Opens any file that a request names, and no URL. It is for requests that are the user's own.
#[derive(Clone, Copy, Debug)]
pub struct LocalFiles;

impl Fetch for LocalFiles {
    fn fetch(&self, iri: &str) -> Result<Fetched, FetchError> {
        let remote =
            || FetchError::Refused(format!("cannot read <{iri}>: only file: IRIs are read"));
        let file = File::open(file_path(iri).ok_or_else(remote)?);
        let file =
            file.map_err(|cause| FetchError::Failed(format!("cannot read <{iri}>: {cause}")))?;
        Ok(Fetched { reader: Box::new(file), format: None })
    }
}

/// The path of a `file:` IRI. One to three slashes start an absolute path, unless a dot follows.
pub fn file_path(iri: &str) -> Option<PathBuf> {
    let (_, rest) =
        iri.split_at_checked(5).filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file:"))?;
    let rest =
        rest.strip_prefix("//localhost").filter(|rest| rest.starts_with('/')).unwrap_or(rest);
    let rest = percent_decode_str(rest).decode_utf8().ok()?;
    let bare = rest.trim_start_matches('/');
    let has_drive = cfg!(windows) && bare.as_bytes().get(1) == Some(&b':');
    let is_absolute = rest.starts_with('/') && !bare.starts_with("./") && !has_drive;
    Some(if is_absolute { format!("/{bare}").into() } else { bare.into() })
}
