//! The values that expressions compute with, and their way from and to text.
//!
//! A term that is passed on unchanged keeps its spelling. A computed one is spelled as `spareval`
//! spells it, so that a rule and a query give the same term.

use super::number::Number;
use super::temporal::Temporal;
use crate::values::datatypes::Datatype;
use crate::values::meaning::{Meaning, interpret};
use crate::values::text::{self, Literal, Suffix, XSD};
use std::borrow::Cow;

/// What a term is to an operator.
#[derive(Clone, Debug)]
pub enum Value<'t> {
    /// An IRI, without its brackets.
    Iri(Cow<'t, str>),
    /// The whole text of a blank node.
    Blank(Cow<'t, str>),
    /// A string with its language tag, which is empty if it has none.
    String(Cow<'t, str>, Cow<'t, str>),
    Boolean(bool),
    Number(Number),
    Temporal(Temporal),
    /// The whole text of a literal that is ill-formed, too large, or of another datatype.
    Other(Cow<'t, str>),
}

/// A value, with the term that it was read from unless it was computed.
#[derive(Debug)]
pub struct Operand<'t> {
    term: Option<Cow<'t, str>>,
    pub value: Value<'t>,
}

impl<'t> Value<'t> {
    /// The value of a term, or `None` for other text, such as an empty cell of a table.
    pub fn parse(term: &'t str) -> Option<Self> {
        if let Some(iri) = term.strip_prefix('<') {
            return Some(Self::Iri(iri.strip_suffix('>')?.into()));
        }
        if term.starts_with('_') {
            return Some(Self::Blank(term.into()));
        }
        let literal = Literal::split(term)?;
        Some(match literal.suffix {
            Suffix::None => Self::simple(literal.lexical()),
            Suffix::Language(tag) => Self::String(literal.lexical(), tag.into()),
            Suffix::Datatype(iri) => {
                Value::typed(literal.escaped, iri).unwrap_or(Self::Other(term.into()))
            }
        })
    }

    /// The value of a lexical form of a boolean, numeric or temporal datatype.
    pub fn typed(lexical: &str, datatype: &str) -> Option<Self> {
        match Datatype::from_iri(datatype) {
            Some(Datatype::Boolean) => match lexical {
                "true" | "1" => Some(Self::Boolean(true)),
                "false" | "0" => Some(Self::Boolean(false)),
                _ => None,
            },
            None | Some(Datatype::DateTime | Datatype::DateTimeStamp) => {
                Temporal::parse(lexical, datatype.strip_prefix(XSD)?).map(Self::Temporal)
            }
            Some(datatype) => Number::parse(lexical, datatype).map(Self::Number),
        }
    }

    /// A string without a language tag.
    pub fn simple(text: impl Into<Cow<'t, str>>) -> Self {
        Self::String(text.into(), "".into())
    }

    /// The text, if this is a string without a language tag.
    pub fn as_simple(&self) -> Option<&str> {
        match self {
            Self::String(text, language) if language.is_empty() => Some(text),
            _ => None,
        }
    }

    /// The bytes of text that the value holds.
    pub fn length(&self) -> usize {
        match self {
            Self::Iri(text) | Self::Blank(text) | Self::String(text, _) | Self::Other(text) => {
                text.len()
            }
            Self::Boolean(_) | Self::Number(_) | Self::Temporal(_) => 0,
        }
    }

    /// The N-Triples text of the value.
    pub fn into_text(self) -> Cow<'t, str> {
        Cow::Owned(match self {
            Self::Blank(term) | Self::Other(term) => return term,
            Self::Iri(iri) => format!("<{iri}>"),
            Self::String(string, language) if language.is_empty() => text::quoted(&string),
            Self::String(string, language) => format!("{}@{language}", text::quoted(&string)),
            Self::Boolean(truth) => text::xsd(truth, "boolean"),
            Self::Number(number) => text::xsd(number, number.datatype_name()),
            Self::Temporal(temporal) => text::xsd(temporal, temporal.datatype_name()),
        })
    }

    fn map_text<'s, 'u>(&'s self, map: impl Fn(&'s str) -> Cow<'u, str>) -> Value<'u> {
        match self {
            Self::Iri(iri) => Value::Iri(map(iri)),
            Self::Blank(term) => Value::Blank(map(term)),
            Self::String(string, language) => Value::String(map(string), map(language)),
            Self::Boolean(truth) => Value::Boolean(*truth),
            Self::Number(number) => Value::Number(*number),
            Self::Temporal(temporal) => Value::Temporal(*temporal),
            Self::Other(term) => Value::Other(map(term)),
        }
    }
}

impl<'t> From<Value<'t>> for Operand<'t> {
    fn from(value: Value<'t>) -> Self {
        Self { term: None, value }
    }
}

impl<'t> Operand<'t> {
    /// The operand for a term, or `None` for other text.
    pub fn parse(term: &'t str) -> Option<Self> {
        Some(Self { term: Some(term.into()), value: Value::parse(term)? })
    }

    /// The same operand, sharing this one's text.
    pub fn borrowed(&self) -> Operand<'_> {
        let term = self.term.as_deref().map(Cow::Borrowed);
        Operand { term, value: self.value.map_text(Cow::Borrowed) }
    }

    /// The same operand, with text of its own.
    pub fn into_owned(self) -> Operand<'static> {
        let term = self.term.map(|term| Cow::Owned(term.into_owned()));
        Operand { term, value: self.value.map_text(|text| Cow::Owned(text.to_owned())) }
    }

    /// The N-Triples text of the term.
    pub fn into_text(self) -> Cow<'t, str> {
        self.term.unwrap_or_else(|| self.value.into_text())
    }

    /// What `STR` gives: an IRI, or a literal's lexical form.
    pub fn into_lexical(self) -> Option<Cow<'t, str>> {
        match self.value {
            Value::Iri(text) | Value::String(text, _) => Some(text),
            _ => Some(Literal::split(&self.into_text())?.lexical().into_owned().into()),
        }
    }

    /// The effective boolean value.
    pub fn truth(&self) -> Option<bool> {
        match &self.value {
            Value::Boolean(truth) => Some(*truth),
            Value::String(text, _) => Some(!text.is_empty()),
            Value::Number(number) => Some(number.truth()),
            Value::Other(term) => {
                let Suffix::Datatype(iri) = Literal::split(term)?.suffix else { return None };
                let datatype = Datatype::from_iri(iri)?;
                // Here a well-formed number is one too long to compute with, and so not zero.
                (datatype == Datatype::Boolean || Number::is_datatype(datatype))
                    .then(|| interpret(term) != Meaning::IllFormed)
            }
            Value::Iri(_) | Value::Blank(_) | Value::Temporal(_) => None,
        }
    }
}

/// What `STR` gives for the term with this text.
pub fn lexical_form(term: &str) -> Option<Cow<'_, str>> {
    Operand::parse(term)?.into_lexical()
}
