//! Equality and order: the partial ones of `=` and `<`, and the total one of `MIN` and `MAX`.

use super::{Number, Value};
use oxsdatatypes::Decimal;
use std::cmp::Ordering;

/// What `=` gives. Two literals cannot be told apart when the value of one is unknown.
pub fn equal(left: &Value<'_>, right: &Value<'_>) -> Option<bool> {
    match (left, right) {
        (Value::Blank(left), Value::Blank(right)) => Some(left == right),
        (Value::Other(left), Value::Other(right)) => (left == right).then_some(true),
        (Value::Other(_), known) | (known, Value::Other(_)) => match known {
            Value::Iri(_) | Value::Blank(_) => Some(false),
            Value::String(_, language) if !language.is_empty() => Some(false),
            _ => None,
        },
        _ => Some(holds(left, right, Ordering::is_eq) == Some(true)),
    }
}

/// Whether the order of two values passes `test`, or `None` if they have no order.
pub fn holds(left: &Value<'_>, right: &Value<'_>, test: fn(Ordering) -> bool) -> Option<bool> {
    Some(test(match (left, right) {
        (Value::Number(left), Value::Number(right)) => {
            return Some(left.compare(*right).is_some_and(test));
        }
        (Value::Iri(left), Value::Iri(right)) => left.cmp(right),
        (Value::String(left, tag), Value::String(right, other)) if tag == other => left.cmp(right),
        (Value::Boolean(left), Value::Boolean(right)) => left.cmp(right),
        (Value::Temporal(left), Value::Temporal(right)) => left.compare(*right)?,
        (Value::Blank(left), Value::Blank(right)) | (Value::Other(left), Value::Other(right))
            if left == right =>
        {
            Ordering::Equal
        }
        _ => return None,
    }))
}

/// A term's place in a total order that agrees with `<`, and with SPARQL's order of term kinds.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SortKey {
    Blank,
    Iri(String),
    /// The nearest double as ordered bits, then the exact value to part those that round alike.
    Number(i64, Option<Decimal>),
    Boolean(bool),
    Temporal(Option<Decimal>),
    String(String),
    Other,
}

impl SortKey {
    /// The key of a value. Terms with equal keys are ordered by their text.
    pub fn new(value: Value<'_>) -> Self {
        match value {
            Value::Blank(_) => Self::Blank,
            Value::Iri(iri) => Self::Iri(iri.into_owned()),
            Value::Number(number) => {
                let double = number.to_double();
                let magnitude = double.abs().to_bits().cast_signed();
                let is_exact = matches!(number, Number::Integer(_) | Number::Decimal(_));
                let exact = is_exact.then(|| number.to_decimal()).flatten();
                Self::Number(if double < 0.0 { -magnitude } else { magnitude }, exact)
            }
            Value::Boolean(truth) => Self::Boolean(truth),
            Value::Temporal(temporal) => Self::Temporal(temporal.position()),
            Value::String(text, _) => Self::String(text.into_owned()),
            Value::Other(_) => Self::Other,
        }
    }
}
