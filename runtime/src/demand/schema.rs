//! Which statements are schema, and a sample of the data that holds them all.
//!
//! A premise is schema if it gives a generic rule its predicate or its class, as `p domain c` does.
//! The choice decides only how well rules are specialised, never what the answers are.

use super::clause::Line;
use super::symbol::Symbol;
use super::translate::Rules;
use crate::engine::Closure;
use crate::storage::{Delta, Facts, Piles};
use crate::terms::{Id, RDF_TYPE, SYSTEM};
use pie_plan::kernel::{NONE, pack, unpack};
use std::collections::BTreeSet;

/// The predicates and classes whose statements are schema. None is wild.
#[derive(Default)]
pub(super) struct Schema(BTreeSet<Symbol>);

impl Schema {
    pub(super) fn of(rules: &Rules) -> Self {
        let mut symbols = BTreeSet::new();
        for clause in rules.clauses.iter().flatten() {
            let lines = clause.premises.iter().chain([&clause.head]);
            let open = Vec::from_iter(lines.filter_map(|line| line.symbol_variable()));
            let names = |line: &&Line| line.variables().any(|variable| open.contains(&variable));
            let fixed = |line: &&Line| line.is_whole() && !line.symbol().is_wild();
            symbols.extend(
                clause.premises.iter().filter(names).filter(fixed).map(|line| line.symbol()),
            );
        }
        Self(symbols)
    }

    pub(super) fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.0.iter().copied()
    }

    pub(super) fn has(&self, symbol: Symbol) -> bool {
        self.0.contains(&symbol)
    }

    /// Whether every statement that matches is schema.
    pub(super) fn covers(&self, line: Line) -> bool {
        line.is_whole() && self.has(line.symbol())
    }

    /// The schema statements of `closure`.
    pub(super) fn statements(&self, closure: &Closure) -> Delta {
        let mut piles = Piles::default();
        for Symbol { space, predicate, class } in self.symbols() {
            closure
                .matches(space, [NONE, predicate, class])
                .for_each(|triple| piles.push(space, triple));
        }
        piles.into_delta()
    }

    /// The schema statements of `closure`, and the first statement of each other predicate and class.
    ///
    /// What follows from the sample shows most of what follows from a predicate or a class merely
    /// being in use. A write seldom changes it, since new terms sort last.
    pub(super) fn sample(&self, closure: &Closure) -> Facts {
        let mut piles = Piles::default();
        piles.extend(&self.statements(closure));
        witnesses(&closure.facts).for_each(|(context, triple)| piles.push(context, triple));
        Facts::from(&piles.into_delta())
    }
}

/// The first statement of each predicate and of each class, with its context.
pub(super) fn witnesses(facts: &Facts) -> impl Iterator<Item = (Id, [Id; 3])> {
    facts.relations().filter(|(key, _)| key.context != SYSTEM).flat_map(|(key, runs)| {
        let next_class = move |row: &u64| {
            (key.predicate == RDF_TYPE)
                .then(|| runs.first_from(false, pack(unpack(*row).0 + 1, 0)))?
        };
        let rows = std::iter::successors(runs.first_from(false, 0), next_class);
        rows.map(move |row| (key.context, key.triple(row)))
    })
}
