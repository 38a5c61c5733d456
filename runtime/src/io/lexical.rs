//! The terms that N-Triples and Turtle spell alike.
//!
//! These functions accept only what `oxttl` accepts, with the same meaning. `None` is no verdict:
//! the caller then asks `oxttl`, which also words every error.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNodeRef};

/// What a byte adds to the sum over an IRI. Each of three fields counts one sort of byte.
const IRI_WEIGHTS: [u64; 256] = {
    let mut weights = [UNUSUAL; 256];
    let mut byte = 0;
    while byte < 0x7F_u8 {
        weights[byte as usize] = match byte {
            b':' | b'@' => DELIMITER,
            b'#' => 1,
            b'!' | b'$' | b'&'..=b';' | b'=' | b'?'..=b'Z' | b'_' | b'a'..=b'z' | b'~' => 0,
            _ => UNUSUAL,
        };
        byte += 1;
    }
    weights
};
const DELIMITER: u64 = 1 << 16;
const UNUSUAL: u64 = 1 << 32;

/// Whether this is a valid absolute IRI.
#[inline]
pub(super) fn is_iri(iri: &str) -> bool {
    is_usual_iri(iri.as_bytes()) || NamedNodeRef::new(iri).is_ok()
}

/// Plain ASCII with a scheme, at most one `#`, and no user or port: valid without more ado.
#[inline]
fn is_usual_iri(iri: &[u8]) -> bool {
    if iri.len() >= DELIMITER as usize || !iri.first().is_some_and(u8::is_ascii_alphabetic) {
        return false;
    }
    let scheme = iri.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
    let Some(rest) = iri[scheme..].strip_prefix(b":") else { return false };
    let sum: u64 = rest.iter().map(|byte| IRI_WEIGHTS[usize::from(*byte)]).sum();
    let has_plain_authority = || {
        let authority = rest.strip_prefix(b"//").unwrap_or_default().iter();
        authority.take_while(|byte| !b"/?#".contains(byte)).all(|byte| !b":@".contains(byte))
    };
    sum <= 1 || (sum < UNUSUAL && sum % DELIMITER <= 1 && has_plain_authority())
}

/// Whether an IRI starts as an absolute one does.
#[inline]
pub(super) fn has_scheme(iri: &str) -> bool {
    let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    iri.starts_with(|first: char| first.is_ascii_alphabetic())
        && iri.bytes().find(|byte| !is_part(byte)) == Some(b':')
}

/// Whether this is one of the ASCII characters within labels and names.
#[inline]
pub(super) fn is_name_byte(byte: u8) -> bool {
    const NAME_BYTES: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte.is_ascii() {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    NAME_BYTES[usize::from(byte)]
}

/// The length of the first line, without its end.
#[inline]
pub(super) fn line_length(text: &[u8]) -> usize {
    memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())
}

/// Whether a string's content is its value, and is also its canonical spelling.
#[inline]
pub(super) fn is_plain(content: &[u8]) -> bool {
    // `0xEF` starts U+FFFE and U+FFFF, the only escaped characters beyond ASCII.
    !content
        .iter()
        .fold(false, |any, byte| any | matches!(byte, ..0x20 | b'"' | b'\\' | 0x7F | 0xEF))
}

/// The length of the content of a string that ends at the first `quote` that is not escaped.
#[inline]
pub(super) fn content_length(text: &[u8], quote: u8) -> Option<usize> {
    let mut at = 0;
    loop {
        at += memchr::memchr2(quote, b'\\', text.get(at..)?)?;
        if text[at] == quote {
            return Some(at);
        }
        at += 2;
    }
}

/// Appends the value of a string's content, or of an IRI if `is_string` is false.
pub(super) fn unescape(mut escaped: &str, is_string: bool, value: &mut String) -> Option<()> {
    while let Some((plain, escape)) = escaped.split_once('\\') {
        let (character, length) = match escape.bytes().next()? {
            b'u' => (code_point(escape.get(1..5)?)?, 5),
            b'U' => (code_point(escape.get(1..9)?)?, 9),
            _ if !is_string => return None,
            b'b' => ('\u{8}', 1),
            b't' => ('\t', 1),
            b'n' => ('\n', 1),
            b'f' => ('\u{C}', 1),
            b'r' => ('\r', 1),
            byte @ (b'"' | b'\'' | b'\\') => (byte.into(), 1),
            _ => return None,
        };
        value.push_str(plain);
        value.push(character);
        escaped = &escape[length..];
    }
    value.push_str(escaped);
    Some(())
}

fn code_point(digits: &str) -> Option<char> {
    let number =
        digits.chars().try_fold(0, |number, digit| Some(number << 4 | digit.to_digit(16)?));
    char::from_u32(number?)
}

/// Appends the canonical text of the plain literal whose content is spelled so.
pub(super) fn push_string(content: &str, text: &mut String) -> Option<()> {
    if is_plain(content.as_bytes()) {
        text.extend(["\"", content, "\""]);
    } else {
        let mut value = String::with_capacity(content.len());
        unescape(content, true, &mut value)?;
        crate::terms::push_term(text, oxrdf::LiteralRef::new_simple_literal(&value).into());
    }
    Some(())
}

/// The length of what may be a language tag at the start of `text`.
#[inline]
pub(super) fn tag_length(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'-').count()
}

/// Appends `@` and the canonical form of a language tag.
pub(super) fn push_tag(tag: &str, text: &mut String) -> Option<()> {
    text.push('@');
    if matches!(tag.len(), 2 | 3) && tag.bytes().all(|byte| byte.is_ascii_lowercase()) {
        text.push_str(tag);
    } else if tag.split('-').next()?.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        text.push_str(Literal::new_language_tagged_literal("", tag).ok()?.language()?);
    } else {
        return None;
    }
    Some(())
}

/// Appends a datatype, unless it goes without saying.
pub(super) fn push_datatype(iri: &str, text: &mut String) -> Option<()> {
    const DIRECTIONAL: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#dirLangString";
    if iri != xsd::STRING.as_str() {
        text.extend(["^^<", iri, ">"]);
    }
    (is_iri(iri) && iri != rdf::LANG_STRING.as_str() && iri != DIRECTIONAL).then_some(())
}

/// The blank node label in ASCII that starts `text`, after its `_:`.
#[inline]
pub(super) fn label(text: &[u8]) -> Option<&str> {
    let (run, rest) = text.split_at(text.iter().take_while(|byte| is_name_byte(**byte)).count());
    let label = str::from_utf8(run).ok()?.trim_end_matches('.');
    let is_whole = rest.first().is_none_or(|next| next.is_ascii() && *next != b':');
    (is_whole && !label.is_empty() && !label.starts_with(['-', '.'])).then_some(label)
}
