//! Builds expressions. One that passes [`checked`] has the right number of arguments and a depth
//! that every recursive pass can follow.

use super::Lowered;
use crate::Diagnostic;
use crate::limits::MAX_NESTING;
use crate::syntax::text::literal;
use crate::syntax::vocabulary::{XSD, is_rdfox, local};
use pie_plan::{Constant, Expression, Function};
use std::ops::RangeInclusive;

/// A call that is known to be well formed.
pub(in crate::syntax) fn call<const N: usize>(
    function: Function,
    arguments: [Expression; N],
) -> Expression {
    Expression::Call(function, arguments.into())
}

pub(in crate::syntax) fn not(expression: Expression) -> Expression {
    call(Function::Not, [expression])
}

pub(in crate::syntax) fn boolean(value: bool) -> Expression {
    Expression::Constant(literal(&value.to_string(), "boolean"))
}

/// A call as the user wrote it.
pub(in crate::syntax) fn checked(
    function: Function,
    arguments: Vec<Expression>,
) -> Lowered<Expression> {
    let wanted = arity(function);
    if !wanted.contains(&arguments.len()) {
        let wanted = match wanted.into_inner() {
            (1, 1) => "1 argument".to_owned(),
            (least, most) if least == most => format!("{least} arguments"),
            (least, most) => format!("{least} or {most} arguments"),
        };
        let message = format!("`{}` takes {wanted}, not {}", function.name(), arguments.len());
        return Err(Diagnostic::error("wrong-arguments", message).into());
    }
    let expression = Expression::Call(function, arguments);
    if depth(&expression) > MAX_NESTING {
        let message = format!("the expression nests more than {MAX_NESTING} operations");
        return Err(Diagnostic::error("limit", message).into());
    }
    Ok(expression)
}

/// Joins operands with `&&` or `||` in a balanced tree, so that a long list is not a deep one.
pub(in crate::syntax) fn balanced(function: Function, mut operands: Vec<Expression>) -> Expression {
    if operands.len() < 2 {
        return operands.pop().unwrap_or_else(|| boolean(function == Function::And));
    }
    let right = operands.split_off(operands.len() / 2);
    call(function, [balanced(function, operands), balanced(function, right)])
}

/// A call of a function that an IRI names: a cast, or `rdfox:SKOLEM`.
pub(in crate::syntax) fn cast(
    iri: Constant,
    mut arguments: Vec<Expression>,
) -> Lowered<Expression> {
    if is_rdfox(&iri, "SKOLEM") {
        return checked(Function::Skolem, arguments);
    }
    if local(&iri, XSD).is_none() {
        let message = format!("there is no function {}", iri.0);
        let help = "the functions are SPARQL's, and casts to `xsd:` datatypes";
        return Err(Diagnostic::error("unknown-function", message).help(help).into());
    }
    if arguments.len() != 1 {
        let message = format!("a cast takes 1 argument, not {}", arguments.len());
        return Err(Diagnostic::error("wrong-arguments", message).into());
    }
    arguments.push(Expression::Constant(iri));
    checked(Function::Cast, arguments)
}

/// The function that SPARQL calls by this name.
pub(in crate::syntax) fn named_function(name: &str) -> Lowered<Function> {
    let unknown =
        || Diagnostic::error("unknown-function", format!("there is no function `{name}`"));
    let found = match name.to_ascii_uppercase().as_str() {
        "URI" => return Ok(Function::Iri),
        "ISURI" => return Ok(Function::IsIri),
        "NOW" | "RAND" | "UUID" | "STRUUID" | "BNODE" => {
            let message = format!("`{name}` gives another value each time, so no rule may use it");
            let help = "for a new node, use `rdfox:SKOLEM`, or a blank node in a SPARQL template";
            Diagnostic::error("nondeterministic", message).help(help)
        }
        "COUNT" | "SUM" | "AVG" | "MIN" | "MAX" => {
            unknown().help(format!("write `AGGREGATE(… ON ?group BIND {name}(?x) AS ?result)`"))
        }
        "IN" | "CAST" | "PLUS" | "MINUS" => unknown(),
        _ => return Function::from_name(name).ok_or_else(|| unknown().into()),
    };
    Err(found.into())
}

fn arity(function: Function) -> RangeInclusive<usize> {
    use Function as F;
    match function {
        F::In | F::Coalesce | F::Concat | F::Skolem => 0..=usize::MAX,
        F::If => 3..=3,
        F::SubStr | F::Regex => 2..=3,
        F::Replace => 3..=4,
        F::Or | F::And | F::Equal | F::SameTerm | F::Cast | F::StrLang | F::StrDt => 2..=2,
        F::Less | F::LessOrEqual | F::Greater | F::GreaterOrEqual => 2..=2,
        F::Add | F::Subtract | F::Multiply | F::Divide | F::LangMatches => 2..=2,
        F::Contains | F::StrStarts | F::StrEnds | F::StrBefore | F::StrAfter => 2..=2,
        _ => 1..=1,
    }
}

fn depth(expression: &Expression) -> usize {
    match expression {
        Expression::Call(_, arguments) => 1 + arguments.iter().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}
