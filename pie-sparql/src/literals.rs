//! Keeps a literal as it is written through `STR`, `DATATYPE`, `STRDT`, `SAMPLE` and `BIND`.
//!
//! spareval reads a literal by value, so that `"03"^^xsd:int` becomes `3`. Where the term itself is
//! wanted, it travels *sealed*: under a datatype that is its own after a space, which spareval does
//! not know and leaves alone. No sealed literal is compared, or is left in a row.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode, Term};
use spareval::QueryEvaluator;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, Function, GraphPattern,
};
use std::cell::Cell;

// These are no IRIs, so no request can call them.
const WRITTEN: &str = " written";
const STRDT: &str = " strdt";
const DATATYPE: &str = " datatype";

thread_local! {
    /// The variable's value that spareval read last on this thread, if it could have changed it.
    static READ: Cell<Option<Literal>> = const { Cell::new(None) };
}

/// Rewrites one call, if it looks at its argument as a term.
pub(crate) fn keep_in_call(expression: &mut Expression) {
    if let Expression::FunctionCall(function @ (Function::Str | Function::Datatype), arguments) =
        expression
    {
        arguments.iter_mut().for_each(seal_results);
        if *function == Function::Datatype {
            *function = custom(DATATYPE);
        }
    }
}

/// Rewrites the expressions whose values one pattern puts in its rows.
pub(crate) fn keep_in_rows(pattern: &mut GraphPattern) {
    match pattern {
        GraphPattern::Extend { expression, .. } if computes(expression) => seal_results(expression),
        GraphPattern::Group { aggregates, .. } => {
            for (_, aggregate) in aggregates {
                if let AggregateExpression::FunctionCall {
                    name: AggregateFunction::Sample,
                    expr,
                    ..
                } = aggregate
                {
                    seal_results(expr);
                }
            }
        }
        _ => {}
    }
}

/// What only chooses among terms, spareval passes on untouched.
fn computes(expression: &Expression) -> bool {
    match expression {
        Expression::Variable(_) | Expression::Literal(_) | Expression::NamedNode(_) => false,
        Expression::If(_, then, otherwise) => computes(then) || computes(otherwise),
        Expression::Coalesce(choices) => choices.iter().any(computes),
        _ => true,
    }
}

fn seal_results(expression: &mut Expression) {
    match expression {
        Expression::Variable(_) => {
            *expression = Expression::FunctionCall(custom(WRITTEN), vec![expression.clone()]);
        }
        Expression::Literal(literal) if has_value(literal) => *literal = sealed(literal),
        Expression::FunctionCall(function @ Function::StrDt, _) => *function = custom(STRDT),
        Expression::If(_, then, otherwise) => {
            [then, otherwise].into_iter().for_each(|it| seal_results(it))
        }
        Expression::Coalesce(choices) => choices.iter_mut().for_each(seal_results),
        _ => {}
    }
}

/// Adds the functions that the rewritten expressions call.
pub(crate) fn define(evaluator: QueryEvaluator) -> QueryEvaluator {
    let name = NamedNode::new_unchecked;
    evaluator
        // Its one argument is a variable, which has just been read.
        .with_custom_function(name(WRITTEN), |arguments| {
            READ.take()
                .map(|literal| sealed(&literal).into())
                .or_else(|| arguments.first().cloned())
        })
        .with_custom_function(name(STRDT), |arguments| match arguments {
            [Term::Literal(text), Term::NamedNode(datatype)] if text.datatype() == xsd::STRING => {
                Some(sealed(&Literal::new_typed_literal(text.value(), datatype.clone())).into())
            }
            _ => None,
        })
        .with_custom_function(name(DATATYPE), |arguments| match arguments {
            [Term::Literal(literal)] => {
                Some(NamedNode::new_unchecked(literal.datatype().as_str().trim_start()).into())
            }
            _ => None,
        })
}

/// To be called with each term that spareval is about to read by value.
pub(crate) fn note_read(term: &Term) {
    READ.set(match term {
        Term::Literal(literal) if has_value(literal) => Some(literal.clone()),
        _ => None,
    });
}

/// The term as it goes into a row.
pub(crate) fn unsealed(term: Term) -> Term {
    let Term::Literal(literal) = &term else { return term };
    let Some(datatype) = literal.datatype().as_str().strip_prefix(' ') else { return term };
    Literal::new_typed_literal(literal.value(), NamedNode::new_unchecked(datatype)).into()
}

fn sealed(literal: &Literal) -> Literal {
    let datatype =
        NamedNode::new_unchecked(format!(" {}", literal.datatype().as_str().trim_start()));
    Literal::new_typed_literal(literal.value(), datatype)
}

fn has_value(literal: &Literal) -> bool {
    ![xsd::STRING, rdf::LANG_STRING].contains(&literal.datatype())
}

fn custom(name: &str) -> Function {
    Function::Custom(NamedNode::new_unchecked(name))
}
