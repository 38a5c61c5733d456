//! Takes the N-Triples text of a term apart, and puts it together.
//!
//! What is written here is spelled exactly as `oxrdf` displays it.

use oxrdf::LiteralRef;
use std::borrow::Cow;
use std::fmt::Display;

/// The namespace of XML Schema's datatypes.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// The parts of a literal's text.
#[derive(Clone, Copy)]
pub struct Literal<'t> {
    /// What stands between the quotes.
    pub escaped: &'t str,
    /// What follows them.
    pub suffix: Suffix<'t>,
}

/// What follows the closing quote of a literal.
#[derive(Clone, Copy)]
pub enum Suffix<'t> {
    /// Nothing: an `xsd:string`.
    None,
    /// A language tag.
    Language(&'t str),
    /// A datatype's IRI, without its brackets.
    Datatype(&'t str),
}

impl<'t> Literal<'t> {
    /// The parts of `term`, if it is a literal.
    pub fn split(term: &'t str) -> Option<Self> {
        // Neither a tag nor an IRI holds a quote, so the last one closes the lexical form.
        let (escaped, rest) = term.strip_prefix('"')?.rsplit_once('"')?;
        let suffix = match rest.strip_prefix('@') {
            Some(tag) => Suffix::Language(tag),
            None if rest.is_empty() => Suffix::None,
            None => Suffix::Datatype(rest.strip_prefix("^^<")?.strip_suffix('>')?),
        };
        Some(Self { escaped, suffix })
    }

    /// The lexical form.
    pub fn lexical(self) -> Cow<'t, str> {
        if self.escaped.contains('\\') {
            Cow::Owned(characters(self.escaped).collect())
        } else {
            Cow::Borrowed(self.escaped)
        }
    }
}

/// The characters that escaped text stands for.
pub fn characters(escaped: &str) -> impl Iterator<Item = char> {
    let mut rest = escaped.chars();
    std::iter::from_fn(move || match rest.next()? {
        '\\' => match rest.next()? {
            'b' => Some('\u{8}'),
            't' => Some('\t'),
            'n' => Some('\n'),
            'f' => Some('\u{C}'),
            'r' => Some('\r'),
            'u' => char::from_u32(
                (0..4).try_fold(0, |code, _| Some(code * 16 + rest.next()?.to_digit(16)?))?,
            ),
            other => Some(other),
        },
        other => Some(other),
    })
}

/// The text of an `xsd:string`.
pub fn quoted(lexical: &str) -> String {
    LiteralRef::new_simple_literal(lexical).to_string()
}

/// The text of a literal with the datatype whose IRI is `datatype`.
pub fn typed(lexical: &str, datatype: &str) -> String {
    match datatype.strip_prefix(XSD) {
        Some("string") => quoted(lexical),
        _ => format!("{}^^<{datatype}>", quoted(lexical)),
    }
}

/// The text of a literal of the XML Schema datatype `name`, whose lexical form needs no escapes.
pub fn xsd(lexical: impl Display, name: &str) -> String {
    format!("\"{lexical}\"^^<{XSD}{name}>")
}
