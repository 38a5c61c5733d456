//! Computes as rules do, where spareval gives no number.
//!
//! It has no casts to `xsd:int` and its kin. And digits that are too fine to hold, which we cut off,
//! are an error for it, so that `500 / (10 / 3)` would have no value.

use crate::vocabulary::{CAST, DIVIDE, MULTIPLY};
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
use pie_plan::{Expression, Function, Variable};
use pie_runtime::terms::{parse_term, push_term};
use pie_runtime::values::Evaluator;
use spareval::{ExpressionTerm, QueryEvaluator};

/// Adds the functions that stand for `*`, `/` and those casts.
pub(super) fn define(evaluator: QueryEvaluator) -> QueryEvaluator {
    let name = NamedNode::new_unchecked;
    evaluator
        .with_custom_function(name(MULTIPLY), operator(Function::Multiply))
        .with_custom_function(name(DIVIDE), operator(Function::Divide))
        .with_custom_function(name(CAST), operator(Function::Cast))
}

/// A term's value in an expression.
pub(super) fn read(term: Term) -> ExpressionTerm {
    match term.into() {
        ExpressionTerm::OtherTypedLiteral { value, datatype } if datatype == xsd::DECIMAL => {
            let long = Term::from(Literal::new_typed_literal(value, datatype));
            let cut = operator(Function::Multiply)(&[long.clone(), Literal::from(1).into()]);
            cut.unwrap_or(long).into()
        }
        value => value,
    }
}

fn operator(function: Function) -> impl Fn(&[Term]) -> Option<Term> {
    let operands = [0, 1].map(|index| Expression::Variable(Variable(index)));
    let evaluator = Evaluator::new(&Expression::Call(function, operands.into()));
    move |operands| {
        let texts = <&[Term; 2]>::try_from(operands).ok()?.each_ref().map(|term| {
            let mut text = String::new();
            push_term(&mut text, term.as_ref());
            text
        });
        parse_term(&evaluator.evaluate(&|variable| &texts[variable.index()]).ok()??)
    }
}
