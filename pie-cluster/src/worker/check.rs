//! Runs the consistency checks on the finished closure.
//!
//! All violations are counted where they are found, and the first few go to every worker.

use super::Site;
use super::fixpoint::PLANS_AT_ONCE;
use crate::flow::{self, Dataflow, Flow, Packet};
use crate::operators::{Builder, Round};
use crate::rules::{Rule, Wanted, plan};
use crate::store::Shape;
use crate::terms::Id;
use pie_plan::{Atom, Context, Term};
use pie_runtime::engine::{Violated, Violation, Violations};
use std::cell::Cell;
use std::iter;
use std::rc::Rc;

/// How many violations of each check are shown.
const EXAMPLES: usize = 5;

/// Makes the streams of some checks' violations, each with the columns that hold terms.
pub(super) type Search<'s> =
    &'s dyn for<'scope> Fn(&Dataflow<'scope>) -> Vec<(Flow<'scope>, Vec<usize>)>;

/// The violations of one check. Every worker has the same.
pub(super) struct Found {
    pub count: u64,
    /// Each is one row, with its texts.
    pub examples: Vec<Packet>,
}

impl Site<'_> {
    /// The violations that all workers find together.
    pub(super) fn check(&mut self, checks: &[Rule]) -> Violations {
        let (round, budget) = (&self.round(self.store.now(), 0..0, &[]), &Rc::clone(&self.budget));
        let plans = checks.iter().map(|it| Some((it, plan(&it.query, Wanted::All, &round.sizes)?)));
        let tasks = Vec::from_iter(plans.flatten());
        let (mut rules, mut last_origin) = (Vec::<Violated>::new(), None);
        for tasks in tasks.chunks(PLANS_AT_ONCE) {
            let found = self.search(&|dataflow| {
                let streams = tasks.iter().map(|(rule, plan)| {
                    let matches = Builder { dataflow, round, rule, budget }.matches(&plan.steps);
                    (matches, Vec::from_iter(rule.query.bound.iter().copied()))
                });
                streams.collect()
            });
            for ((rule, _), found) in tasks.iter().zip(found).filter(|(_, it)| it.count > 0) {
                if last_origin.replace(rule.origin) != Some(rule.origin) {
                    let (id, place) = (rule.source.id.clone(), Some(rule.source.place.clone()));
                    rules.push(Violated { rule: id, place, ..Violated::default() });
                }
                let Some(violated) = rules.last_mut() else { continue };
                let examples = found.examples.iter().take(EXAMPLES - violated.examples.len());
                violated.examples.extend(examples.map(|it| self.violation(rule, round, it)));
                violated.examples.sort();
                violated.count += found.count;
            }
        }
        if self.options.datatypes {
            rules.extend(self.check_datatypes());
        }
        Violations { rules }
    }

    /// Runs `search`, and returns what came out of each of its streams.
    pub(super) fn search(&mut self, search: Search<'_>) -> Vec<Found> {
        let mut counts = Vec::new();
        let mut examples = flow::collect(self.worker, |dataflow| {
            let mut all = dataflow.source(Box::new(iter::empty()));
            for (tag, (violations, columns)) in search(dataflow).into_iter().enumerate() {
                let count = Rc::new(Cell::new(0));
                counts.push(Rc::clone(&count));
                let first = violations.flat_map(move |packet| {
                    let room = (EXAMPLES as u64).saturating_sub(count.get());
                    count.set(count.get() + packet.len() as u64);
                    let single =
                        |row: &[Id]| Packet { tag, ..Packet::with_rows(row.len(), row.into()) };
                    Box::new(
                        Vec::from_iter(packet.rows().take(room as usize).map(single)).into_iter(),
                    )
                });
                all = all.concat(first.spell(&self.dictionary, columns).broadcast());
            }
            all
        });
        examples.sort_by(|left, right| left.ids.cmp(&right.ids));
        let counts = flow::sum(self.worker, counts.iter().map(|count| count.get()).collect());
        let found = |(tag, count)| {
            let own = examples.iter().filter(|example| example.tag == tag);
            Found { count, examples: own.take(EXAMPLES).cloned().collect() }
        };
        counts.into_iter().enumerate().map(found).collect()
    }

    /// One match of a check as text. Of its conclusions, those are shown that have no match by
    /// themselves, or all if they only have none together.
    fn violation(&mut self, rule: &Rule, round: &Round, example: &Packet) -> Violation {
        let Rule { source, query, .. } = rule;
        let bound = |it: pie_plan::Variable| {
            query.bound.contains(&it.index()).then(|| example.ids[it.index()])
        };
        let text = |term: &Term| match *term {
            Term::Constant(ref constant) => constant.0.clone(),
            Term::Variable(it) => match bound(it) {
                Some(term) => example.text(term).to_owned(),
                None => format!("?{}", source.variables[it.index()]),
            },
        };
        let statement = |atom: &Atom| atom.terms.each_ref().map(text);

        let is_visible = |it: &Atom| !matches!(it.context, Context::Hidden(_) | Context::Table(..));
        let has_visible = source.body.premises.iter().any(is_visible);
        let mut matched = Vec::new();
        for premise in source.body.premises.iter().filter(|it| is_visible(it) || !has_visible) {
            let shown = statement(premise);
            matched.extend((!matched.contains(&shown)).then_some(shown));
        }

        let required = Vec::from_iter(source.conclusions.iter().map(|it| &it.atom));
        let own_matches = |atom: &&Atom| {
            let shape = round.sizes.shapes[self.vocabulary.shape(atom)];
            let filled = |at: usize| atom.terms[at].variable().and_then(bound);
            let term =
                |at| filled(at).map(|it| self.classes.representative(it)).or(shape.terms[at]);
            round.any.count(Shape { terms: [0, 1, 2].map(term), ..shape })
        };
        let own = required.iter().map(own_matches).collect();
        let matches = flow::sum(self.worker, own);
        let lines = required.iter().zip(&matches).filter(|it| *it.1 == 0 || !matches.contains(&0));
        Violation { matched, missing: lines.map(|(atom, _)| statement(atom)).collect() }
    }
}
