//! Gives a value another datatype: XPath's casts, and `STRDT`.

use super::value::Operand;
use super::{Number, Value};
use crate::values::datatypes::Datatype;
use crate::values::meaning::{Meaning, interpret};
use crate::values::text::{self, XSD};

const LANG_STRING: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";

/// What `STRDT` gives.
pub fn with_datatype<'t>(lexical: &Value<'_>, datatype: &Value<'_>) -> Option<Operand<'t>> {
    match datatype {
        Value::Iri(iri) if iri != LANG_STRING => literal(lexical.as_simple()?, iri),
        _ => None,
    }
}

/// Casts `source` to a datatype of XML Schema.
pub fn cast<'t>(source: Operand<'t>, datatype: &Value<'_>) -> Option<Operand<'t>> {
    let Value::Iri(iri) = datatype else { return None };
    let name = iri.strip_prefix(XSD)?;
    match (Datatype::from_iri(iri), name) {
        (_, "string") => Some(Value::simple(source.into_lexical()?).into()),
        (None, _) | (_, "boolean" | "integer" | "decimal" | "float" | "double" | "dateTime") => {
            convert(&source.value, iri, name).map(Operand::from)
        }
        (Some(derived), _) => {
            let lexical = if derived.integers().is_some() {
                Operand::from(convert(&source.value, &format!("{XSD}integer"), "integer")?)
            } else {
                source
            };
            let result = literal(&lexical.into_lexical()?, iri)?;
            (interpret(&result.borrowed().into_text()) != Meaning::IllFormed).then_some(result)
        }
    }
}

fn literal<'t>(lexical: &str, datatype: &str) -> Option<Operand<'t>> {
    Operand::parse(&text::typed(lexical, datatype)).map(Operand::into_owned)
}

fn convert<'t>(value: &Value<'_>, iri: &str, name: &str) -> Option<Value<'t>> {
    let number = match value {
        Value::Number(number) => *number,
        Value::Boolean(truth) => Number::Integer((*truth).into()),
        Value::Temporal(temporal) => return temporal.cast(name).map(Value::Temporal),
        _ => return Value::typed(value.as_simple()?.trim_ascii(), iri),
    };
    Some(Value::Number(match name {
        "boolean" => return Some(Value::Boolean(number.truth())),
        "integer" => Number::Integer(number.to_integer()?),
        "decimal" => Number::Decimal(number.to_decimal()?),
        "float" => Number::Float(number.to_float()),
        "double" => Number::Double(number.to_double()),
        _ => return None,
    }))
}
