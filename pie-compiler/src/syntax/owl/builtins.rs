//! SWRL's built-ins, in terms of SPARQL's functions.

use crate::Diagnostic;
use crate::syntax::lowering::{Lowered, call, checked, not};
use crate::syntax::vocabulary::{SWRLB, XSD, iri, local};
use pie_plan::{Constant, Expression, Function as F, Term};

/// What a built-in atom says.
pub(super) enum Meaning {
    Test(Expression),
    /// The two have one value. The left is the atom's first argument.
    Equation(Expression, Expression),
}

/// The built-ins that hold if the function is true of their arguments.
const TESTS: &[(&str, F)] = &[
    ("lessThan", F::Less),
    ("lessThanOrEqual", F::LessOrEqual),
    ("greaterThan", F::Greater),
    ("greaterThanOrEqual", F::GreaterOrEqual),
    ("contains", F::Contains),
    ("startsWith", F::StrStarts),
    ("endsWith", F::StrEnds),
    ("matches", F::Regex),
];

/// The built-ins whose first argument is the function of the others.
const FUNCTIONS: &[(&str, F)] = &[
    ("subtract", F::Subtract),
    ("divide", F::Divide),
    ("unaryPlus", F::UnaryPlus),
    ("unaryMinus", F::UnaryMinus),
    ("abs", F::Abs),
    ("ceiling", F::Ceil),
    ("floor", F::Floor),
    ("round", F::Round),
    ("booleanNot", F::Not),
    ("substring", F::SubStr),
    ("stringLength", F::StrLen),
    ("upperCase", F::UCase),
    ("lowerCase", F::LCase),
    ("substringBefore", F::StrBefore),
    ("substringAfter", F::StrAfter),
    ("replace", F::Replace),
];

pub(super) fn meaning(builtin: &Constant, arguments: Vec<Term>) -> Lowered<Meaning> {
    let name = local(builtin, SWRLB).unwrap_or_default();
    let arguments: Vec<_> = arguments.into_iter().map(Expression::from).collect();
    let listed =
        |table: &[(&str, F)]| table.iter().find(|(known, _)| *known == name).map(|entry| entry.1);
    if let Some(test) = listed(TESTS) {
        return checked(test, arguments).map(Meaning::Test);
    }
    let lower = |text: &Expression| call(F::LCase, [text.clone()]);
    let (result, value) = match (name, arguments.as_slice(), listed(FUNCTIONS)) {
        (_, [result, rest @ ..], Some(function)) => (result, checked(function, rest.to_vec())?),
        ("equal", [a, b], _) => (a, b.clone()),
        ("notEqual", [a, b], _) => {
            return Ok(Meaning::Test(not(call(F::Equal, [a.clone(), b.clone()]))));
        }
        ("stringEqualIgnoreCase", [a, b], _) => {
            return Ok(Meaning::Test(call(F::Equal, [lower(a), lower(b)])));
        }
        ("containsIgnoreCase", [a, b], _) => {
            return Ok(Meaning::Test(call(F::Contains, [lower(a), lower(b)])));
        }
        ("add" | "multiply", [result, first, rest @ ..], _) => {
            let function = if name == "add" { F::Add } else { F::Multiply };
            let step = |sum, next: &Expression| checked(function, vec![sum, next.clone()]);
            (result, rest.iter().try_fold(first.clone(), step)?)
        }
        ("integerDivide", [result, a, b], _) => (result, quotient(a, b)),
        ("mod", [result, a, b], _) => {
            (result, call(F::Subtract, [a.clone(), call(F::Multiply, [b.clone(), quotient(a, b)])]))
        }
        ("stringConcat", [result, rest @ ..], _) => {
            let texts = rest.iter().map(|part| call(F::Str, [part.clone()]));
            (result, Expression::Call(F::Concat, texts.collect()))
        }
        _ => {
            let message =
                format!("there is no built-in {} of {} arguments", builtin.0, arguments.len());
            let help = "the built-ins are those that SPARQL has a function for";
            return Err(Diagnostic::error("unknown-builtin", message).help(help).into());
        }
    };
    Ok(Meaning::Equation(result.clone(), value))
}

/// A cast to an integer rounds towards zero, as XPath's `idiv` does.
fn quotient(a: &Expression, b: &Expression) -> Expression {
    call(
        F::Cast,
        [call(F::Divide, [a.clone(), b.clone()]), Expression::Constant(iri(XSD, "integer"))],
    )
}
