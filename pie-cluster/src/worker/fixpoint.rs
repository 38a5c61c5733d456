//! Applies the rules until nothing is new: semi-naive, a stratum at a time.
//!
//! A round reads only what was committed before it began, so its own commits are the next round's
//! new statements.

use super::Site;
use crate::flow;
use crate::operators::{Builder, Round};
use crate::rules::{Pattern, Plan, Role, Rule, Sizes, Vocabulary, Wanted, plan};
use crate::store::{Epoch, Shape, Store};
use crate::terms::{Classes, Id};
use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

/// The most plans in one dataflow.
pub(super) const PLANS_AT_ONCE: usize = 64;

/// A dataflow takes no further plan once it reads this many statements for each worker. What it
/// concludes takes twice the memory until it is committed.
const STATEMENTS_AT_ONCE: u64 = 1 << 17;

type Task<'r> = (&'r Rule, Plan<'r>);

impl Site<'_> {
    /// Adds all that follows by `rules`.
    pub(super) fn close(&mut self, rules: &[Rule]) {
        self.settle(0);
        let given = count_stored(&self.store, &self.vocabulary, Some(&self.classes));
        self.budget.start(flow::sum(self.worker, vec![given])[0]);
        let (mut start, mut closed, mut shapes) = (0, 0..0, Vec::<Shape>::new());
        for stratum in BTreeSet::from_iter(rules.iter().map(|rule| rule.stratum)) {
            let (mut is_first, mut replaced) = (true, Vec::new());
            loop {
                let round = self.round(start, closed.clone(), &replaced);
                start = self.store.now();
                let active = rules.iter().filter(|rule| rule.stratum <= stratum);
                let tasks = active.flat_map(|rule| {
                    // A constant's new representative has old statements that were no matches.
                    let has_moved = |it: &Pattern| shapes[it.shape] != round.sizes.shapes[it.shape];
                    let is_fresh = if is_first {
                        rule.stratum == stratum
                    } else {
                        rule.query.patterns.iter().any(has_moved)
                    };
                    plans(rule, is_fresh, &round).into_iter().map(move |plan| (rule, plan))
                });
                let (closing, others): (Vec<Task<'_>>, Vec<Task<'_>>) =
                    tasks.partition(|(rule, _)| rule.role == Role::Paths);
                if closing.is_empty() && others.is_empty() {
                    break;
                }
                self.apply(&others, &round);
                closed.start = self.store.now();
                self.apply(&closing, &round);
                closed.end = self.store.now();
                shapes.clone_from(&round.sizes.shapes);
                drop(round);
                (is_first, replaced) = (false, self.settle(start));
                let Self { worker, store, vocabulary, classes, budget, .. } = self;
                budget.review(worker, &|is_exact| {
                    count_stored(store, vocabulary, is_exact.then_some(classes))
                });
            }
        }
    }

    /// Adds what the options make follow from the statements that came at `start` or later, and
    /// returns the terms that no longer represent a class.
    fn settle(&mut self, mut start: Epoch) -> Vec<Id> {
        self.imply(start);
        let mut all = Vec::new();
        while (self.options.same_as || self.options.datatypes)
            && let end = self.store.now()
            && let replaced = self.equate(start)
            && !replaced.is_empty()
        {
            all.extend(replaced);
            start = end;
        }
        all
    }

    /// A round in which the statements from `start` on are new. Those of the epochs `closed` came
    /// from transitivity, and the terms `replaced` have joined other classes since the last round.
    pub(super) fn round(&mut self, start: Epoch, closed: Range<Epoch>, replaced: &[Id]) -> Round {
        self.store.compact(start);
        let (old, new) = (self.store.view_of(|epoch| epoch < start), self.store.view(start));
        let spellings = self.occurring_spellings();
        let stored = |term: Id| self.classes.representative(*spellings.get(&term).unwrap_or(&term));
        let current =
            |shape: &Shape| Shape { terms: shape.terms.map(|term| term.map(stored)), ..*shape };
        let shapes = Vec::from_iter(self.vocabulary.shapes.iter().map(current));
        let own = shapes.iter().flat_map(|&shape| [old.count(shape), new.count(shape)]).collect();
        let counts = flow::sum(self.worker, own).as_chunks().0.to_vec();
        let layout = self.store.layout;
        Round {
            sizes: Sizes { shapes, counts, layout, has_classes: !self.classes.is_empty() },
            old,
            new,
            any: self.store.view(0),
            edges: self.store.view_of(|epoch| epoch >= start && !closed.contains(&epoch)),
            dictionary: Rc::clone(&self.dictionary),
            classes: Rc::clone(&self.classes),
            grown: Rc::new(replaced.iter().map(|&it| self.classes.representative(it)).collect()),
        }
    }

    /// Runs the tasks, and commits their conclusions.
    fn apply(&mut self, mut tasks: &[Task<'_>], round: &Round) {
        let room = STATEMENTS_AT_ONCE * self.store.layout.peers as u64;
        while !tasks.is_empty() {
            let mut read = 0;
            let fits = |(_, plan): &&Task<'_>| {
                let has_room = read < room;
                read += plan.reads;
                has_room
            };
            let count = tasks.iter().take(PLANS_AT_ONCE).take_while(fits).count();
            let Self { worker, store, budget, classes, .. } = self;
            flow::run(worker, |dataflow| {
                for (rule, plan) in &tasks[..count] {
                    let builder = Builder { dataflow, round, rule, budget };
                    let statements = builder.conclusions(builder.matches(&plan.steps), &plan.exact);
                    store.insert(budget.charge(rule, store.sift(statements, classes)));
                }
            });
            store.commit(worker);
            tasks = &tasks[count..];
        }
    }
}

/// The number of one worker's statements, visible or hidden. Without `classes`, those that have a
/// replaced term count too, which is quicker.
fn count_stored(store: &Store, vocabulary: &Vocabulary, classes: Option<&Rc<Classes>>) -> u64 {
    let count = |context| match classes.filter(|classes| !classes.is_empty()) {
        Some(classes) => store.current(context, classes).count() as u64,
        None => store.view(0).count(Shape::all(context)),
    };
    vocabulary.counted_contexts().map(count).sum()
}

/// The plans that find what `rule` has not matched yet.
fn plans<'r>(rule: &'r Rule, is_fresh: bool, round: &Round) -> Vec<Plan<'r>> {
    let mut wanted = vec![Wanted::All];
    if !is_fresh {
        wanted = Vec::from_iter((0..rule.query.patterns.len()).map(Wanted::Leading));
        if !round.grown.is_empty() && !rule.sensitive.is_empty() {
            wanted.push(Wanted::Grown(&rule.sensitive));
        }
    }
    wanted.into_iter().filter_map(|wanted| plan(&rule.query, wanted, &round.sizes)).collect()
}
