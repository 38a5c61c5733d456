//! Builds the dataflow of a plan: a chain of operators that turns one empty row into the matches.
//!
//! The operators keep nothing from one round to the next. They read the arrangements that all rules
//! share, so memory does not grow with the number of rules.

mod choice;
mod compute;
mod group;
mod lookup;
mod merge;
mod replica;

use crate::budget::Budget;
use crate::flow::{Dataflow, Flow, Packet};
use crate::rules::{Age, Columns, Head, Pattern, Role, Rule, Sizes, Step};
use crate::store::View;
use crate::terms::{Classes, Dictionary, Id, Kind};
use choice::Choice;
use foldhash::HashSet;
use lookup::Lookup;
use std::rc::Rc;

/// What the operators of one round read.
pub struct Round {
    pub sizes: Sizes,
    pub old: Rc<View>,
    pub new: Rc<View>,
    pub any: Rc<View>,
    /// The new statements that transitivity did not conclude.
    pub edges: Rc<View>,
    pub dictionary: Rc<Dictionary>,
    pub classes: Rc<Classes>,
    /// The representatives of the classes that have grown since the last round.
    pub grown: Rc<HashSet<Id>>,
}

/// Adds the operators of one rule to a dataflow.
pub struct Builder<'b, 'scope> {
    pub dataflow: &'b Dataflow<'scope>,
    pub round: &'b Round,
    pub rule: &'b Rule,
    pub budget: &'b Rc<Budget>,
}

impl<'scope> Builder<'_, 'scope> {
    /// The matches that `steps` find.
    pub fn matches(&self, steps: &[Step<'_>]) -> Flow<'scope> {
        let width = self.rule.width;
        // Joined with the one empty row, all groups would go to the worker that has it.
        if let [Step::Groups(inner, grouping, _), rest @ ..] = steps {
            let groups = self.group(self.matches(inner), grouping);
            return self.chain(merge::widen(groups, &grouping.outputs, width), rest);
        }
        self.chain(self.dataflow.unit(width), steps)
    }

    /// The statements that the rule concludes from `matches`.
    pub fn conclusions(&self, matches: Flow<'scope>, exact: &Columns) -> Flow<'scope> {
        let exact = exact.iter().chain(&self.rule.invented).copied().collect();
        let guarded = |head: &Head| {
            (head.clone(), Choice::new(&head.tests, &exact, Rc::clone(&self.round.classes)))
        };
        let mut heads: Vec<_> = self.rule.heads.iter().map(guarded).collect();
        self.invent(matches).map(move |matches| {
            let mut statements = Packet::new(4);
            for (Head { context, slots, .. }, choice) in &mut heads {
                for row in matches.rows().filter(|row| choice.exists(row)) {
                    let [subject, predicate, object] = slots.map(|slot| slot.read(row));
                    // An empty cell drops the conclusions that use it.
                    if ![subject, predicate, object].map(Kind::of).contains(&Kind::Internal) {
                        statements.push(&[*context, subject, predicate, object]);
                    }
                }
            }
            statements
        })
    }

    fn chain(&self, rows: Flow<'scope>, steps: &[Step<'_>]) -> Flow<'scope> {
        steps.iter().fold(rows, |rows, step| self.step(rows, step))
    }

    fn step(&self, rows: Flow<'scope>, step: &Step<'_>) -> Flow<'scope> {
        let (layout, classes) = (self.round.sizes.layout, Rc::clone(&self.round.classes));
        match step {
            Step::Lookup(pattern, age, given) => {
                self.lookup(pattern, *given).extend(rows, self.view(pattern, *age), layout)
            }
            Step::Replicated(pattern, age, given) => {
                let lookup = self.lookup(pattern, *given);
                replica::extend(self.dataflow, lookup, rows, self.view(pattern, *age))
            }
            Step::Grown(columns) => {
                let (columns, grown) = (columns.to_vec(), Rc::clone(&self.round.grown));
                let has_grown = move |row: &[Id]| {
                    columns.iter().any(|&it| grown.contains(&classes.representative(row[it])))
                };
                rows.map(move |packet| packet.filtered(&has_grown))
            }
            Step::Expand(column) => expand(rows, *column, classes),
            Step::Test(tests, exact) => {
                let mut choice = Choice::new(tests, exact, classes);
                rows.map(move |packet| packet.filtered(|row| choice.exists(row)))
            }
            Step::Filter(computation) => self.filter(rows, computation),
            Step::Bind(computation, target) => self.bind(rows, computation, *target),
            Step::Compare(computation, column) => self.compare(rows, computation, *column),
            Step::Absent(steps, shared) => {
                let found = self.chain(merge::project(rows.clone(), shared), steps);
                merge::subtract(rows, found, shared, layout.peers)
            }
            Step::Groups(steps, grouping, known) => {
                let groups = self.group(self.matches(steps), grouping);
                merge::join(rows, groups, &grouping.outputs, known, layout.peers)
            }
        }
    }

    fn lookup(&self, pattern: &Pattern, given: [bool; 3]) -> Lookup {
        let (shape, classes) = (self.round.sizes.shapes[pattern.shape], &self.round.classes);
        Lookup { shape, columns: pattern.columns, given, classes: Rc::clone(classes) }
    }

    fn view(&self, pattern: &Pattern, age: Age) -> Rc<View> {
        let is_last = self.rule.query.patterns.last().is_some_and(|it| std::ptr::eq(it, pattern));
        Rc::clone(match age {
            Age::Old => &self.round.old,
            Age::New if self.rule.role == Role::Edges && is_last => &self.round.edges,
            Age::New => &self.round.new,
            Age::Any => &self.round.any,
        })
    }
}

/// Makes a row for each member of the class in `column`.
pub fn expand(rows: Flow<'_>, column: usize, classes: Rc<Classes>) -> Flow<'_> {
    rows.flat_map(move |packet| {
        if packet.rows().all(|row| classes.size(row[column]) == 1) {
            return Box::new(std::iter::once(packet));
        }
        let (classes, width) = (Rc::clone(&classes), packet.width);
        let (mut index, mut position) = (0, 0);
        Box::new(std::iter::from_fn(move || {
            let mut expanded = Packet::new(width);
            while index < packet.len() && !expanded.is_full() {
                let row = packet.row(index);
                expanded.push_mut(row)[column] = classes.member(row[column], position);
                position += 1;
                if position == classes.size(row[column]) {
                    (index, position) = (index + 1, 0);
                }
            }
            (!expanded.is_empty()).then_some(expanded)
        }))
    })
}
