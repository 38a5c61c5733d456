//! The functions of one and of two arguments, sent on by the types of their values.

use super::value::Operand;
use super::{Value, compare, strings};
use crate::values::text::{Literal, Suffix};
use oxrdf::NamedNodeRef;
use oxrdf::vocab::{rdf, xsd};
use pie_plan::Function;
use std::cmp::Ordering;

/// Applies a function of one argument.
pub fn unary(function: Function, operand: Operand<'_>) -> Option<Value<'_>> {
    let truth = |truth| Some(Value::Boolean(truth));
    match (function, &operand.value) {
        (Function::Not, _) => truth(!operand.truth()?),
        (Function::IsIri, value) => truth(matches!(value, Value::Iri(_))),
        (Function::IsBlank, value) => truth(matches!(value, Value::Blank(_))),
        (Function::IsLiteral, value) => truth(!matches!(value, Value::Iri(_) | Value::Blank(_))),
        (Function::IsNumeric, Value::Other(_)) => truth(operand.truth() == Some(true)),
        (Function::IsNumeric, value) => truth(matches!(value, Value::Number(_))),
        (Function::Str, _) => operand.into_lexical().map(Value::simple),
        (Function::Iri, Value::Iri(_)) => Some(operand.value),
        (Function::Iri, value) => {
            NamedNodeRef::new(value.as_simple()?).ok()?;
            operand.into_lexical().map(Value::Iri)
        }
        (_, Value::Iri(_) | Value::Blank(_)) => None,
        (Function::Lang, Value::String(_, language)) => Some(Value::simple(language.clone())),
        (Function::Lang, _) => Some(Value::simple("")),
        (Function::Datatype, _) => {
            Some(Value::Iri(match Literal::split(&operand.into_text())?.suffix {
                Suffix::None => xsd::STRING.as_str().into(),
                Suffix::Language(_) => rdf::LANG_STRING.as_str().into(),
                Suffix::Datatype(iri) => iri.to_owned().into(),
            }))
        }
        (_, Value::Number(number)) => number.unary(function).map(Value::Number),
        (_, Value::Temporal(temporal)) => temporal.unary(function),
        _ => strings::unary(function, operand.value),
    }
}

/// Applies a function of two arguments.
pub fn binary<'t>(function: Function, left: Value<'t>, right: Value<'t>) -> Option<Value<'t>> {
    let ordered = |test| compare::holds(&left, &right, test).map(Value::Boolean);
    match (function, &left, &right) {
        (Function::Equal, ..) => compare::equal(&left, &right).map(Value::Boolean),
        (Function::Less, ..) => ordered(Ordering::is_lt),
        (Function::LessOrEqual, ..) => ordered(Ordering::is_le),
        (Function::Greater, ..) => ordered(Ordering::is_gt),
        (Function::GreaterOrEqual, ..) => ordered(Ordering::is_ge),
        (Function::SubStr, ..) => strings::substring(left, &right, None),
        (_, Value::Number(left), Value::Number(right)) => {
            left.binary(function, *right).map(Value::Number)
        }
        (Function::Add, Value::Temporal(left), Value::Temporal(right)) => {
            left.add(*right).map(Value::Temporal)
        }
        (Function::Subtract, Value::Temporal(left), Value::Temporal(right)) => {
            left.subtract(*right).map(Value::Temporal)
        }
        _ => strings::binary(function, left, &right),
    }
}
