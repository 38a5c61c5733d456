//! The value of a literal, as XML Schema 1.1 and OWL 2 define it.
//!
//! Two literals have the same value exactly when they have the same canonical literal. Values are
//! read as text, so no size makes a literal ill-formed or rounds it.

mod binary;
mod date_time;
mod numbers;
mod strings;
mod xml;

use super::datatypes::Datatype;
use super::text::{self, Literal, Suffix};

pub(super) use numbers::{bounded_integer, is_floating};

/// What a literal stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// Its datatype is not recognised, or the term is no literal.
    Unknown,
    /// Its datatype gives its lexical form no value.
    IllFormed,
    /// It has a value.
    Value {
        /// Bit `i` is set when the value space of `DATATYPES[i]` holds the value.
        datatypes: u64,
        /// The one literal that stands for this value, or `None` if this literal is that one.
        canonical: Option<String>,
    },
}

/// A value: the datatypes that hold it, and its canonical literal.
type Reading = (u64, String);

/// The meaning of the literal with this text.
pub fn interpret(literal: &str) -> Meaning {
    let value = |datatypes: u64, canonical| Meaning::Value {
        datatypes: datatypes | Datatype::Literal.bit(),
        canonical,
    };
    let Some(parts) = Literal::split(literal) else { return Meaning::Unknown };
    match parts.suffix {
        Suffix::None => strings::datatypes(parts.escaped)
            .map_or(Meaning::IllFormed, |datatypes| value(datatypes, None)),
        Suffix::Language(_) => value(strings::TAGGED, None),
        Suffix::Datatype(iri) => match Datatype::from_iri(iri) {
            // `rdfs:Literal` holds every value, but has no lexical forms of its own.
            None | Some(Datatype::Literal) => Meaning::Unknown,
            Some(datatype) => match read(parts, datatype) {
                Some((datatypes, canonical)) if datatypes & datatype.bit() != 0 => {
                    value(datatypes, (canonical != literal).then_some(canonical))
                }
                _ => Meaning::IllFormed,
            },
        },
    }
}

/// Reads a lexical form of `datatype`'s family. The value may lie outside `datatype` itself.
fn read(literal: Literal<'_>, datatype: Datatype) -> Option<Reading> {
    use Datatype::*;
    let lexical = literal.escaped;
    let alone = |canonical| (datatype.bit(), canonical);
    match datatype {
        Literal | LangString => None,
        String | NormalizedString | Token | Language | Name | NcName | NmToken => {
            strings::string(lexical)
        }
        PlainLiteral => strings::plain_literal(lexical),
        AnyUri => strings::datatypes(lexical).map(|_| alone(text::xsd(lexical, "anyURI"))),
        Boolean => match lexical {
            "true" | "1" => Some(alone(text::xsd(true, "boolean"))),
            "false" | "0" => Some(alone(text::xsd(false, "boolean"))),
            _ => None,
        },
        Float => numbers::floating::<f32>(lexical, "float").map(alone),
        Double => numbers::floating::<f64>(lexical, "double").map(alone),
        HexBinary => binary::hex(lexical).map(alone),
        Base64Binary => binary::base64(lexical).map(alone),
        DateTime | DateTimeStamp => date_time::date_time(lexical),
        XmlLiteral => xml::fragment(&literal.lexical()).map(alone),
        Decimal => numbers::decimal(lexical),
        Integer | NonNegativeInteger | NonPositiveInteger | PositiveInteger | NegativeInteger
        | Long | Int | Short | Byte | UnsignedLong | UnsignedInt | UnsignedShort | UnsignedByte => {
            numbers::decimal(lexical).filter(|_| !lexical.contains('.'))
        }
    }
}

/// The value of a well-formed literal of `xsd:integer` or a type derived from it, if it fits.
pub fn integer(literal: &str) -> Option<i64> {
    let Literal { escaped, suffix: Suffix::Datatype(iri) } = Literal::split(literal)? else {
        return None;
    };
    bounded_integer(escaped, Datatype::from_iri(iri)?)
}

/// The canonical literal of an integer.
pub fn integer_literal(value: i64) -> String {
    text::xsd(value, "integer")
}
