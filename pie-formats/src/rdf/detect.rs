//! Tells a document's format from its first bytes.
//!
//! The content decides. The extension only settles what the content leaves open, and keeps a
//! mistake in N-Triples from being read as Turtle.

use crate::file::Text;
use crate::{Cause, Format};
use oxttl::{NQuadsParser, TriGParser, TurtleSyntaxError};

/// Trial parsing stops after this many statements, unless the extension is of no help.
const TRIAL_STATEMENTS: usize = 100;

pub(super) fn format(text: &Text<'_>, hint: Option<Format>) -> Result<Format, Cause> {
    let start = skip_comments(text.head());
    if let Some(name) = foreign_syntax(start) {
        return Err(Cause::Unsupported(format!(
            "is {name}, which is not read as data: save it as Turtle or RDF/XML"
        )));
    }
    let by_lines = hint.is_some_and(Format::is_line_based);
    Ok(match start {
        [] if by_lines => Format::NQuads,
        [] => Format::TriG,
        _ if is_xml(start) => Format::RdfXml,
        _ if is_json(start) => Format::JsonLd,
        [b'<' | b'_', ..] => terse_format(start, text.is_short(), hint),
        _ if by_lines && trig_error(start, text.is_short(), true, TRIAL_STATEMENTS) == Some(0) => {
            Format::NQuads
        }
        _ => Format::TriG,
    })
}

fn skip_comments(head: &[u8]) -> &[u8] {
    let mut rest = head.trim_ascii_start();
    while rest.starts_with(b"#") {
        rest = rest[memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())..].trim_ascii_start();
    }
    rest
}

fn foreign_syntax(start: &[u8]) -> Option<&'static str> {
    let word = start.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
    match (&start[..word], &start[word..]) {
        (b"Prefix" | b"Ontology", rest) if rest.trim_ascii_start().starts_with(b"(") => {
            Some("OWL functional syntax")
        }
        (b"Prefix", [b':', b' ', ..]) => Some("OWL Manchester syntax"),
        (b"format", rest) if rest.starts_with(b"-version:") => Some("the OBO format"),
        _ => None,
    }
}

/// An IRI has no spaces, whereas XML starts with a declaration or an element with attributes.
fn is_xml(start: &[u8]) -> bool {
    let Some(tag) = start.strip_prefix(b"<") else { return false };
    let tag = &tag[..memchr::memchr(b'>', tag).unwrap_or(tag.len())];
    let is_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b":_-.".contains(byte);
    let (name, rest) = tag.split_at(tag.iter().take_while(is_name).count());
    tag.starts_with(b"?xml")
        || tag.starts_with(b"!")
        || name.eq_ignore_ascii_case(b"html")
        || (rest.first().is_some_and(u8::is_ascii_whitespace) && rest.contains(&b'='))
}

/// TriG starts with a bracket too, but never with a string, nor with `[] ` and no more.
fn is_json(start: &[u8]) -> bool {
    let mut marks = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    matches!(
        [marks.next(), marks.next(), marks.next()],
        [Some(b'{'), Some(b'"'), _]
            | [Some(b'['), Some(b'{' | b'[' | b'"'), _]
            | [Some(b'{'), Some(b'}'), None]
            | [Some(b'['), Some(b']'), None]
    )
}

/// Chooses between N-Quads and TriG by which of them reads further.
fn terse_format(start: &[u8], is_whole: bool, hint: Option<Format>) -> Format {
    let mut lines = NQuadsParser::new().low_level();
    lines.extend_from_slice(start);
    if is_whole {
        lines.end();
    }
    // A relative IRI in a file that claims N-Triples is a mistake, not a sign of Turtle.
    let by_lines = hint.is_some_and(Format::is_line_based);
    let claims_turtle = matches!(hint, Some(Format::Turtle | Format::TriG));
    let most = if by_lines || claims_turtle { TRIAL_STATEMENTS } else { usize::MAX };
    let lines_error = first_error(most, || lines.parse_next());
    let is_turtle = match (lines_error, trig_error(start, is_whole, !by_lines, most)) {
        (None, None) => claims_turtle,
        (None, Some(_)) => false,
        (Some(_), None) => true,
        // TriG notices a missing dot one line later.
        (Some(lines), Some(trig)) if hint.is_none() || by_lines => trig > lines + 1,
        (Some(lines), Some(trig)) => trig >= lines,
    };
    if is_turtle { Format::TriG } else { Format::NQuads }
}

fn trig_error(start: &[u8], is_whole: bool, has_base: bool, most: usize) -> Option<u64> {
    let based = has_base.then(|| TriGParser::new().with_base_iri("file:///").ok()).flatten();
    let mut parser = based.unwrap_or_default().low_level();
    parser.extend_from_slice(start);
    if is_whole {
        parser.end();
    }
    first_error(most, || parser.parse_next())
}

/// The line of the first error in the first `most` statements, counted from 0.
fn first_error<T>(
    most: usize,
    next: impl FnMut() -> Option<Result<T, TurtleSyntaxError>>,
) -> Option<u64> {
    let error = std::iter::from_fn(next).take(most).find_map(Result::err)?;
    Some(error.location().start.line)
}
