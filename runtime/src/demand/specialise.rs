//! Specialises generic rules to a schema, and prunes those that the data leaves without a match.
//!
//! `x p y . p domain c` becomes one clause for each domain. Together with the closure of the sample,
//! the clauses derive all that the rules do, provided that this closure lacks no schema statement.

use super::clause::{Argument, Clause, Form, Line, is_literal};
use super::schema::{Schema, witnesses};
use super::symbol::{Index, Symbol};
use super::translate::Rules;
use crate::engine::{Closure, Reasoner};
use crate::terms::{DEFAULT_GRAPH, Id, SAME_AS, UNION};
use pie_plan::kernel::NONE;
use std::collections::{BTreeMap, BTreeSet};

/// How many schema statements specialising may look at. Past that, the plain rules are quicker.
pub const MAX_SPECIALISING_STEPS: usize = 250_000;

/// Clauses that stand for a ruleset, over data with one schema and one set of symbols in use.
pub(super) struct Theory {
    /// Each with the number of its rule.
    pub(super) clauses: Vec<(Clause, usize)>,
    pub(super) by_head: Index,
    /// The symbols that can have statements.
    pub(super) live: Index,
    /// How many clauses were dropped for a premise that nothing can match.
    pub(super) pruned: usize,
}

/// `known` is the closure of the sample, or just the sample if the rules are not monotone.
/// `None` if the schema is too large.
pub(super) fn specialise(
    reasoner: &Reasoner,
    rules: &Rules,
    schema: &Schema,
    known: &Closure,
) -> Option<Theory> {
    let keeps_default_graph = reasoner.graph_contexts().contains(&DEFAULT_GRAPH);
    let is_closed = rules.are_monotone();
    let is_done =
        |clause: &Clause| is_closed && clause.premises.iter().all(|&line| schema.covers(line));
    let is_needless = |clause: &Clause| {
        is_done(clause)
            || clause.is_idle(keeps_default_graph)
            || reasoner.settings().same_as && !keeps_default_graph && restates_equality(clause)
    };
    // Which terms such a premise matches is the engine's to say.
    let by_value =
        |line: Line| reasoner.settings().datatypes && line.pattern().into_iter().any(is_literal);
    let mut matcher = Matcher { known, steps: 0 };
    let mut clauses = BTreeMap::new();
    for (number, rule) in rules.rules.iter().enumerate() {
        for clause in rules.clauses[number].iter().filter(|clause| !is_done(clause)) {
            let mut lines = clause.premises.iter().chain([&clause.head]);
            let is_generic = rule.body.is_plain() && lines.any(|line| line.symbol().is_wild());
            let (mut fixed, premises) = clause
                .premises
                .iter()
                .partition(|&&line| is_generic && schema.covers(line) && !by_value(line));
            let rest = Clause { premises, ..clause.clone() };
            matcher.each(&mut fixed, &vec![NONE; rule.variables.len()], &mut |values| {
                let instance = rest.with(|variable| values[variable as usize]);
                if let Some(instance) = instance.filter(|instance| !is_needless(instance)) {
                    clauses.entry(instance).or_insert(number);
                }
            })?;
        }
    }
    let total = clauses.len();
    let (mut clauses, live) = prune(Vec::from_iter(clauses), known);
    let pruned = total - clauses.len();
    if is_closed {
        let holds = |head: Line| {
            let apart = keeps_default_graph && head.context == UNION;
            known.contains(if apart { DEFAULT_GRAPH } else { head.context }, head.pattern())
        };
        let open =
            |clause: &Clause| clause.head.variables().next().is_some() || !holds(clause.head);
        let grounded = |(clause, number): (Clause, usize)| {
            let instances = for_each_symbol(&clause, &live).unwrap_or_else(|| vec![clause]);
            instances.into_iter().filter(open).map(move |clause| (clause, number))
        };
        clauses = clauses.into_iter().flat_map(grounded).collect();
    }
    let mut by_head = Index::default();
    for (number, (clause, _)) in clauses.iter().enumerate() {
        by_head.add(clause.head.symbol(), [number]);
    }
    Some(Theory { clauses, by_head, live, pruned })
}

/// Whether the clause says only that `owl:sameAs` is symmetric or transitive.
fn restates_equality(clause: &Clause) -> bool {
    let equates = |line: &Line| line.context == UNION && line.pattern()[1] == SAME_AS;
    clause.premises.iter().chain([&clause.head]).all(equates)
        && (clause.is_renaming() || clause.is_transitive())
}

/// The clauses whose premises can all have matches, and the symbols that can.
fn prune(clauses: Vec<(Clause, usize)>, known: &Closure) -> (Vec<(Clause, usize)>, Index) {
    let (mut live, mut by_premise) = (Index::default(), Index::default());
    for (context, [_, predicate, object]) in witnesses(&known.facts) {
        live.add(Symbol::new(context, predicate, object), []);
    }
    for (number, (clause, _)) in clauses.iter().enumerate() {
        for line in &clause.premises {
            by_premise.add(line.symbol(), [number]);
        }
    }
    let mut fires = vec![false; clauses.len()];
    let mut waiting = Vec::from_iter(0..clauses.len());
    while let Some(number) = waiting.pop() {
        let (clause, _) = &clauses[number];
        if !fires[number] && clause.premises.iter().all(|line| live.overlaps(line.symbol())) {
            fires[number] = true;
            if live.add(clause.head.symbol(), []) {
                waiting.extend(by_premise.numbers(clause.head.symbol()));
            }
        }
    }
    (
        clauses
            .into_iter()
            .zip(fires)
            .filter_map(|(clause, fires)| fires.then_some(clause))
            .collect(),
        live,
    )
}

/// Splits a clause such as `x p y` gives `p a Property` into one for each live symbol.
///
/// As it stands, it would want every statement. Of its parts, nearly all conclude what is known.
fn for_each_symbol(clause: &Clause, live: &Index) -> Option<Vec<Clause>> {
    let [premise] = clause.premises[..] else { return None };
    let open = premise.symbol_variable().filter(|_| clause.form == Form::Plain)?;
    if clause.head.variables().any(|variable| variable != open) {
        return None;
    }
    let is_predicate = premise.arguments[1] == Argument::Variable(open);
    let term =
        |(symbol, _): (Symbol, _)| if is_predicate { symbol.predicate } else { symbol.class };
    let terms = BTreeSet::from_iter(live.overlapping(premise.symbol()).map(term));
    let instance = |&term: &Id| clause.with(|variable| if variable == open { term } else { NONE });
    (!terms.contains(&NONE)).then(|| terms.iter().filter_map(instance).collect())
}

/// Joins schema premises. It reads terms and not representatives, as constraints compare those.
struct Matcher<'k> {
    known: &'k Closure,
    steps: usize,
}

impl Matcher<'_> {
    fn each(
        &mut self,
        lines: &mut Vec<Line>,
        values: &[Id],
        found: &mut dyn FnMut(&[Id]),
    ) -> Option<()> {
        let open =
            |line: Line| line.variables().filter(|&open| values[open as usize] == NONE).count();
        let Some(next) = (0..lines.len()).min_by_key(|&at| open(lines[at])) else {
            found(values);
            return Some(());
        };
        let line = lines.remove(next);
        let pattern = line.map(&mut |variable| Argument::Term(values[variable as usize])).pattern();
        for triple in self.known.matches(line.context, pattern) {
            self.steps = Some(self.steps + 1).filter(|&steps| steps <= MAX_SPECIALISING_STEPS)?;
            let mut longer = values.to_vec();
            let agrees = |(argument, id): (Argument, Id)| {
                argument.variable().is_none_or(|variable| {
                    [NONE, id].contains(&std::mem::replace(&mut longer[variable as usize], id))
                })
            };
            if line.arguments.into_iter().zip(triple).all(agrees) {
                self.each(lines, &longer, found)?;
            }
        }
        lines.insert(next, line);
        Some(())
    }
}
