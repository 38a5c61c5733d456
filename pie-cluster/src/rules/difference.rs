//! With datatypes on, checks see `owl:differentFrom` between any two literals of different value.
//!
//! That is never stored. Instead a premise that asks for it becomes two cases that cannot overlap:
//! a stored statement, or two terms that have values and are not in one class.

use super::values_context;
use pie_plan::{Atom, Body, Constant, Context, Term};

/// The most such premises in one check, since each doubles its cases.
pub const MAX_DIFFERENCES: usize = 10;

const DIFFERENT_FROM: &str = "http://www.w3.org/2002/07/owl#differentFrom";
const SAME_AS: &str = "http://www.w3.org/2002/07/owl#sameAs";

/// Whether the premise could match a difference of values.
pub fn is_difference(Atom { context, terms: [left, predicate, right], .. }: &Atom) -> bool {
    let predicate = predicate.constant().and_then(Constant::as_iri);
    *context == Context::Union && predicate == Some(DIFFERENT_FROM) && left != right
}

/// Bodies over stored statements that have, between them, each match of `body` once.
pub fn cases(body: &Body) -> Vec<Body> {
    let negations = body.negations.iter().flat_map(cases).collect();
    let (differences, premises): (Vec<Atom>, _) =
        body.premises.iter().cloned().partition(is_difference);
    let mut found = vec![Body { premises, negations, ..body.clone() }];
    for stored in differences {
        let [left, _, right] = &stored.terms;
        let same = |left: &Term, right: &Term| Atom {
            context: values_context(),
            terms: [left.clone(), Term::Constant(Constant::iri(SAME_AS)), right.clone()],
            span: stored.span,
        };
        let alone = |premise| Body { premises: vec![premise], ..Body::default() };
        let both = |mut by_statement: Body| {
            let mut by_value = by_statement.clone();
            by_value.premises.extend([same(left, left), same(right, right)]);
            by_value.negations.extend([same(left, right), stored.clone()].map(alone));
            by_statement.premises.push(stored.clone());
            [by_statement, by_value]
        };
        found = found.into_iter().flat_map(both).collect();
    }
    found
}
