//! Runs one variant on some leading rows, by its generated code if it has any.

use super::Error;
use super::form::{Bound, Filling, Form};
use super::goal::Formula;
use super::interpreter::interpret;
use super::job::Lead;
use super::sink::{FEW, Sink};
use super::solver::Search;
use super::world::World;
use crate::storage::Key;
use crate::terms::{Id, Kind};
use crate::values::{integer, integer_literal};
use pie_plan::kernel::{Flow, MAX_RUNS, NONE, Order, Question, Run, Sorted, Status, Stop, guard};
use pie_plan::{Backend, Call};
use std::cell::RefCell;

/// The store as one variant sees it.
pub(super) struct Host<'t, 'a> {
    pub(super) world: World<'a>,
    pub(super) rule: &'a Bound,
    pub(super) form: &'a Form,
    pub(super) lead: Option<&'a Lead>,
    pub(super) search: &'t Search<'a>,
    pub(super) sink: &'t RefCell<Sink<'a>>,
}

/// The ids of a form's slots in `world`.
pub(super) fn fill(world: World<'_>, form: &Form) -> Vec<Id> {
    let id = |filling: &Filling| match *filling {
        Filling::Context(context) => context,
        Filling::Term(fixed) => world.resolve(fixed),
    };
    form.slots.iter().map(id).collect()
}

impl<'t> Host<'t, '_> {
    pub(super) fn run(&self, constants: &'t [Id]) -> Flow {
        let predicate = self.lead.map_or(NONE, |lead| lead.key.predicate);
        let call = Call { constants, has_classes: self.world.classes.exist(), predicate };
        let is_eager =
            self.form.entry.is_none() && self.lead.is_some_and(|it| it.range.len() <= FEW);
        let status = call.run(self, |host| match self.rule.part.code().zip(self.form.entry) {
            Some((code, entry)) => (code.run)(entry, host),
            None => guard(host, |store| interpret(self.form.variant(), constants, is_eager, store)),
        });
        match status {
            Status::Done => Ok(()),
            Status::Stopped => Err(Stop),
            Status::Panicked => {
                let message = format!("a fault in pie stopped the rule `{}`", self.rule.rule().id);
                Err(self.world.budget.fail(Error::Rules(message)))
            }
        }
    }

    fn formula<'s>(
        &'s self,
        number: u32,
        terms: &'s [Id],
    ) -> (&'s Formula, impl Fn(usize) -> Id + use<'s>) {
        let formula = &self.form.formulas[number as usize];
        (formula, argument(&formula.variables, terms))
    }
}

/// The term of each of the sorted `variables`, given theirs in the same order.
fn argument<'t>(variables: &'t [usize], terms: &'t [Id]) -> impl Fn(usize) -> Id + 't {
    |variable| terms[variables.partition_point(|&known| known < variable)]
}

impl<'t> Backend<'t> for Host<'t, '_> {
    fn size(&self, context: Id, predicate: Id) -> usize {
        self.world.relation(Key { context, predicate }).map(|runs| runs.len()).sum()
    }

    fn sorted(&self, context: Id, predicate: Id, into: &mut Sorted<'t>) {
        let key = Key { context, predicate };
        let flipped = key.flips(into.order);
        if into.order == Order::Any {
            into.order = key.order();
        }
        if let Some(lead) = self.lead.filter(|_| context == NONE) {
            let rows = &lead.layer.block.sorted(flipped)[lead.range.clone()];
            (into.runs[0], into.count) = (Run::new(rows, lead.layer.dead(flipped)), 1);
            return;
        }
        // Only two sets together can have too many runs, and those are read to find some support.
        for layer in self.world.relation(key).flat_map(|runs| runs.layers()).take(MAX_RUNS) {
            into.runs[into.count] = Run::new(layer.block.sorted(flipped), layer.dead(flipped));
            into.count += 1;
        }
    }

    fn next_predicate(&self, context: Id, subject: Id, object: Id, from: Id) -> Option<Id> {
        let sets = std::iter::once(self.world.facts).chain(self.world.also);
        sets.filter_map(|set| set.space(context)?.next_predicate(subject, object, from)).min()
    }

    fn emit(&self, context: Id, predicate: Id, rows: &[u64], matches: u64) -> bool {
        self.sink.borrow_mut().take(Key { context, predicate }, rows, matches).is_ok()
    }

    fn ask(&self, question: Question, number: u32, terms: &[Id]) -> Option<u32> {
        let world = self.world;
        match question {
            Question::Shared => Some(world.classes.is_shared(terms[0]).into()),
            Question::Choose if !terms.iter().any(|&term| world.classes.is_shared(term)) => Some(1),
            Question::Choose => {
                let (tests, variables) = &self.form.choices[number as usize];
                Some(
                    world
                        .classes
                        .choose(tests, argument(variables, terms), |_| None)
                        .is_some()
                        .into(),
                )
            }
            Question::Test => {
                let (formula, term_of) = self.formula(number, terms);
                Some(world.test(formula, term_of).into())
            }
            Question::Evaluate => {
                let (formula, term_of) = self.formula(number, terms);
                let value = world.evaluate(&self.rule.rule().id, formula, term_of).ok()?;
                value.map_or(Some(NONE), |text| self.search.intern(&text).ok())
            }
            Question::Integer => {
                let value = i64::from(terms[0]) << 32 | i64::from(terms[1]);
                self.search.intern(&integer_literal(value)).ok()
            }
            Question::Invent => {
                self.sink.borrow_mut().note_invention(terms);
                world.invent(self.rule, number as usize, terms).ok()
            }
            Question::Report => self.sink.borrow_mut().report(terms).ok().map(|()| 0),
        }
    }

    fn integer(&self, term: Id) -> Option<i64> {
        let is_literal = Kind::of(term) == Kind::Literal;
        is_literal.then(|| integer(self.world.reasoner.dictionary().read().text(term)))?
    }

    fn group(&self, aggregate: u32, nth: usize, row: &mut [Id]) -> bool {
        let rows = self.search.groups(&self.form.groupings[aggregate as usize], row);
        let found = rows.as_ref().ok().and_then(|rows| rows.get(nth));
        found.map(|found| row.copy_from_slice(found)).is_some()
    }
}
