//! Cuts text into rough tokens, for the jobs that come before parsing: telling languages apart,
//! finding where statements end, and refusing deep nesting.
//!
//! It accepts any text, takes linear time, and knows only where strings, IRIs and comments end.

use crate::Diagnostic;
use crate::limits::MAX_NESTING;
use crate::syntax::span;
use std::ops::Range;

/// What a [`Token`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::syntax) enum Kind {
    /// A keyword, a prefixed name, a variable or a number.
    Word,
    /// An IRI with its angle brackets.
    Iri,
    /// A string with its quotes.
    String,
    /// `:-`, or any other single character.
    Symbol,
}

/// A piece of text that is not space or a comment.
#[derive(Clone, Copy, Debug)]
pub(in crate::syntax) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// Whether it is this keyword or symbol, in any letter case.
    pub fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    pub fn opens(&self) -> bool {
        matches!(self.text, "(" | "[" | "{")
    }

    pub fn closes(&self) -> bool {
        matches!(self.text, ")" | "]" | "}")
    }
}

/// The tokens of `text`.
pub(in crate::syntax) fn scan(text: &str) -> impl Iterator<Item = Token<'_>> + Clone {
    let (mut start, mut parentheses) = (0, 0_usize);
    std::iter::from_fn(move || {
        start += space_length(&text[start..]);
        let rest = &text[start..];
        let first = rest.chars().next()?;
        let (kind, length) = match first {
            '"' | '\'' => (Kind::String, string_length(rest.as_bytes())),
            '<' => iri_length(rest, parentheses > 0).map_or((Kind::Symbol, 1), |n| (Kind::Iri, n)),
            ':' if rest.starts_with(":-") => (Kind::Symbol, 2),
            _ if first.is_alphanumeric() || "_:?$@".contains(first) => {
                (Kind::Word, word_length(rest))
            }
            _ => (Kind::Symbol, first.len_utf8()),
        };
        match first {
            '(' => parentheses += 1,
            ')' => parentheses = parentheses.saturating_sub(1),
            _ => {}
        }
        let token = Token { kind, text: &rest[..rest.ceil_char_boundary(length)], start };
        start += token.text.len();
        Some(token)
    })
}

/// The text with plain spaces for the others between its tokens, such as the no-break spaces of a
/// web page. Every offset stays.
pub(in crate::syntax) fn with_plain_spaces(text: &str) -> String {
    let (mut plain, mut end) = (String::with_capacity(text.len()), 0);
    for token in scan(text) {
        for character in text[end..token.start].chars() {
            let (shown, times) =
                if character.is_ascii() { (character, 1) } else { (' ', character.len_utf8()) };
            plain.extend(std::iter::repeat_n(shown, times));
        }
        plain.push_str(token.text);
        end = token.range().end;
    }
    plain + &text[end..]
}

fn space_length(text: &str) -> usize {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        if !rest.starts_with('#') {
            return text.len() - rest.len();
        }
        rest = rest.trim_start_matches(|c| c != '\n' && c != '\r');
    }
}

/// A string in double quotes may span lines, as in OWL's functional syntax.
fn string_length(bytes: &[u8]) -> usize {
    let long = bytes.len() >= 3 && bytes[1..3] == [bytes[0]; 2];
    let quote = &bytes[..if long { 3 } else { 1 }];
    let mut at = quote.len();
    while at < bytes.len() {
        match bytes[at] {
            b'\\' => at += 2,
            b'\n' | b'\r' if quote == b"'" => return at,
            _ if bytes[at..].starts_with(quote) => return at + quote.len(),
            _ => at += 1,
        }
    }
    bytes.len()
}

/// Inside parentheses, `?a<(?b)&&?c>1` is a comparison, and must not hide its brackets.
fn iri_length(text: &str, in_parentheses: bool) -> Option<usize> {
    let end = text[1..].find(|c: char| c <= ' ' || "<>\"{}|^`".contains(c))? + 1;
    let inner = &text[1..end];
    let comparison = in_parentheses && inner.contains(['(', '\'']) && !inner.contains("://");
    (text[end..].starts_with('>') && !comparison).then_some(end + 1)
}

fn word_length(text: &str) -> usize {
    let variable = text.starts_with(['?', '$']);
    let mut characters = text.char_indices().skip(1);
    let mut end = text.ceil_char_boundary(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '.' if !variable => {}
            '\\' if !variable => {
                end = characters.next().map_or(text.len(), |(at, c)| at + c.len_utf8());
            }
            '-' | ':' | '%' if !variable => end = at + 1,
            _ if character.is_alphanumeric() || character == '_' => end = at + character.len_utf8(),
            _ => break,
        }
    }
    end
}

/// Refuses brackets that nest deeper than a recursive parser can follow.
pub(in crate::syntax) fn check_nesting(text: &str) -> Result<(), Box<Diagnostic>> {
    let mut depth = 0_usize;
    for token in scan(text) {
        depth = (depth + usize::from(token.opens())).saturating_sub(usize::from(token.closes()));
        if depth > MAX_NESTING {
            let message = format!("brackets nest more than {MAX_NESTING} deep");
            return Err(Diagnostic::error("limit", message).at(span(token.range())).into());
        }
    }
    Ok(())
}
