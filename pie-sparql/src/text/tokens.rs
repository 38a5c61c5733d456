//! Just enough of SPARQL's tokens to tell its structure from its strings, IRIs and comments.
//!
//! Any text splits into tokens. What is wrong with it is for the parser to say.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// `<…>`, with its brackets.
    Iri,
    /// A prefixed name or a blank node's label.
    Name,
    /// A keyword or a number.
    Word,
    /// A string, a variable, a language tag or `^^`.
    Other,
    /// Any other character.
    Mark(u8),
}

/// A longer prefix is read as words and marks, which only makes the request seem larger.
const LONGEST_PREFIX: usize = 64;

pub(super) fn tokens(text: &str) -> impl Iterator<Item = (Token, Range<usize>)> + '_ {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let rest = &text.as_bytes()[at..];
            match *rest.first()? {
                b'#' => at += run(rest, |byte| byte != b'\n' && byte != b'\r'),
                byte if byte.is_ascii_whitespace() => at += 1,
                _ => {
                    let (token, length) = token(rest);
                    at += length;
                    return Some((token, at - length..at));
                }
            }
        }
    })
}

fn token(rest: &[u8]) -> (Token, usize) {
    let after = &rest[1..];
    match rest[0] {
        b'"' | b'\'' => (Token::Other, string(rest)),
        b'<' => iri(rest).map_or((Token::Mark(b'<'), 1), |length| (Token::Iri, length)),
        b'?' | b'$' if run(after, is_word) > 0 => (Token::Other, 1 + run(after, is_word)),
        b'@' => (Token::Other, 1 + run(after, |byte| byte.is_ascii_alphanumeric())),
        b'^' if after.first() == Some(&b'^') => (Token::Other, 2),
        byte if byte.is_ascii_digit() => (Token::Word, run(rest, |byte| byte.is_ascii_digit())),
        byte if is_word(byte) || byte == b':' => {
            name(rest).map_or_else(|| (Token::Word, run(rest, is_word)), |end| (Token::Name, end))
        }
        byte => (Token::Mark(byte), 1),
    }
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

fn run(bytes: &[u8], test: impl Fn(u8) -> bool) -> usize {
    bytes.iter().take_while(|byte| test(**byte)).count()
}

/// The length of the IRI that starts here, if one does.
pub(super) fn iri(rest: &[u8]) -> Option<usize> {
    let length = 1 + run(&rest[1..], |byte| byte > b' ' && !b"<>\"{}|^`".contains(&byte));
    (rest.get(length) == Some(&b'>')).then_some(length + 1)
}

fn string(rest: &[u8]) -> usize {
    let long = [rest[0]; 3];
    let quote = if rest.starts_with(&long) { &long[..] } else { &long[..1] };
    let mut at = quote.len();
    while at < rest.len() && !rest[at..].starts_with(quote) {
        at += if rest[at] == b'\\' { 2 } else { 1 };
    }
    rest.len().min(at + quote.len())
}

fn name(rest: &[u8]) -> Option<usize> {
    let is_inner = |byte| is_word(byte) || byte == b'-' || byte == b'.';
    let colon = run(&rest[..rest.len().min(LONGEST_PREFIX)], is_inner);
    if rest.get(colon) != Some(&b':') || rest[..colon].ends_with(b".") {
        return None;
    }
    let (mut at, mut end) = (colon + 1, colon + 1);
    while let Some(&byte) = rest.get(at) {
        match byte {
            b'-' | b'.' if at == colon + 1 => break,
            b'\\' if rest.get(at + 1).is_some_and(u8::is_ascii_punctuation) => at += 2,
            _ if is_inner(byte) || byte == b':' || byte == b'%' => at += 1,
            _ => break,
        }
        if byte != b'.' {
            end = at;
        }
    }
    Some(end)
}
