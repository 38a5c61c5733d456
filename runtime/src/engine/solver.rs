//! Finds the matches of any body a tuple at a time, choosing each step by the data.
//!
//! It serves where terms are known in ways that no plan foresaw: aggregates, guards, proofs, goals
//! and the upkeep of negations. Variables hold representatives. One that an expression reads is also
//! pinned to each member of its class in turn, since those have different values.

use super::budget::Budget;
use super::form::Bound;
use super::goal::{Formula, Goal, Grouping, Line, Operand, Test};
use super::world::World;
use super::{Closure, Control, Error, Reasoner};
use crate::storage::{Key, Pattern};
use crate::terms::Id;
use crate::values::Accumulator;
use hashbrown::{HashMap, HashSet};
use pie_plan::Body;
use pie_plan::kernel::{Flow, NONE, Stop, is_blank};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::rc::Rc;

/// Finds matches in one closure.
pub struct Solver<'c> {
    reasoner: &'c Reasoner,
    closure: &'c Closure,
}

impl<'c> Solver<'c> {
    /// A solver for a closure that `reasoner` made.
    pub fn new(reasoner: &'c Reasoner, closure: &'c Closure) -> Self {
        Self { reasoner, closure }
    }

    /// Calls `found` with each match of `body` that has the given terms, until that breaks.
    ///
    /// `bindings` has a representative or `NONE` for each variable, and is left as it was.
    pub fn solve(
        &self,
        body: &Body,
        bindings: &mut Vec<Id>,
        found: &mut dyn FnMut(&[Id]) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Error> {
        let needed = body.mentioned().last().map_or(0, |last| last.index() + 1);
        bindings.resize(bindings.len().max(needed), NONE);
        let goal = self.reasoner.goal(body, &BTreeSet::new())?;
        let unlimited = Control { max_depth: Some(u32::MAX), ..Control::default() };
        let budget = Budget::new(&unlimited, self.closure.facts.len());
        let world = World::new(self.reasoner, self.closure, &budget);
        let mut report = |it: &mut Match| found(&it.terms).continue_value().ok_or(Stop);
        let flow = Search::new(world).solve(&goal, &mut Match::new(bindings.clone()), &mut report);
        Ok(world.outcome(flow)?.map_or(ControlFlow::Break(()), ControlFlow::Continue))
    }
}

/// The terms of a rule's variables, each [`NONE`] until it is bound.
pub(super) struct Match {
    pub(super) terms: Vec<Id>,
    pins: Vec<(usize, Id)>,
}

impl Match {
    pub(super) fn new(terms: Vec<Id>) -> Self {
        Self { terms, pins: Vec::new() }
    }

    fn pin(&self, variable: usize) -> Option<Id> {
        self.pins.iter().find(|(pinned, _)| *pinned == variable).map(|(_, member)| *member)
    }

    fn member(&self, variable: usize) -> Id {
        self.pin(variable).unwrap_or(self.terms[variable])
    }

    fn knows(&self, variables: &[usize]) -> bool {
        variables.iter().all(|&variable| self.terms[variable] != NONE)
    }

    /// Whether one choice of members meets all the tests.
    pub(super) fn meets(&self, world: World<'_>, tests: &[Test]) -> bool {
        if world.classes.exist() && !tests.is_empty() {
            return world.classes.choose(tests, |it| self.terms[it], |it| self.pin(it)).is_some();
        }
        tests.iter().all(|test| match *test {
            Test::NotBlank(variable) => !is_blank(self.terms[variable]),
            Test::Different(left, Operand::Fixed(right)) => self.terms[left] != right.id,
            Test::Different(left, Operand::Variable(right)) => {
                self.terms[left] != self.terms[right]
            }
        })
    }
}

/// One part of a goal.
#[derive(Clone, Copy)]
enum Part<'g> {
    Premise(&'g Line),
    Test(&'g Test),
    Filter(&'g Formula),
    Binding(&'g Formula, usize),
    Negation(&'g [usize], &'g Goal),
    Aggregate(&'g Grouping),
}

type Found<'f> = &'f mut dyn FnMut(&mut Match) -> Flow;
type Rows = Rc<Vec<Vec<Id>>>;

/// A search in one world.
pub(super) struct Search<'w> {
    world: World<'w>,
    rule: &'w str,
    again: bool,
    /// Whether literals of different values count as `owl:differentFrom` each other.
    pub(super) sees_difference: bool,
    /// The rows of each aggregate, by its address and the columns that were given.
    groups: RefCell<HashMap<(usize, Vec<Id>), Rows>>,
    steps: Cell<u32>,
}

impl<'w> Search<'w> {
    pub(super) fn new(world: World<'w>) -> Self {
        let (groups, steps) = Default::default();
        Self { world, rule: "", again: false, sees_difference: false, groups, steps }
    }

    /// A search for the matches of `rule`, which has concluded computed values before if `again`.
    pub(super) fn for_rule(world: World<'w>, rule: &'w Bound, again: bool) -> Self {
        Self { rule: &rule.rule().id, again, sees_difference: rule.is_check(), ..Self::new(world) }
    }

    /// The id of a computed value.
    pub(super) fn intern(&self, text: &str) -> Flow<Id> {
        self.world.intern(self.rule, text, self.again)
    }

    /// Calls `found` with each match of `goal` that extends `so_far`.
    pub(super) fn solve(&self, goal: &Goal, so_far: &mut Match, found: Found<'_>) -> Flow {
        let mut parts: Vec<Part<'_>> = goal.tests.iter().map(Part::Test).collect();
        parts.extend(goal.filters.iter().map(Part::Filter));
        parts.extend(goal.premises.iter().map(Part::Premise));
        parts.extend(goal.bindings.iter().map(|(formula, target)| Part::Binding(formula, *target)));
        parts.extend(goal.negations.iter().map(|it| Part::Negation(&it.outside, &it.goal)));
        parts.extend(goal.aggregates.iter().map(Part::Aggregate));
        if !self.world.classes.exist() {
            return self.search(&mut parts, so_far, found);
        }
        let mut jointly =
            |it: &mut Match| if it.meets(self.world, &goal.tests) { found(it) } else { Ok(()) };
        self.search(&mut parts, so_far, &mut jointly)
    }

    /// Calls `found` with each match of the premises alone.
    pub(super) fn join(&self, premises: &[&Line], so_far: &mut Match, found: Found<'_>) -> Flow {
        let mut parts: Vec<Part<'_>> = premises.iter().copied().map(Part::Premise).collect();
        self.search(&mut parts, so_far, found)
    }

    /// Whether `goal` has a match that extends `so_far`.
    pub(super) fn holds(&self, goal: &Goal, so_far: &mut Match) -> Flow<bool> {
        let mut is_found = false;
        let flow = self.solve(goal, so_far, &mut |_| {
            is_found = true;
            Err(Stop)
        });
        if is_found { Ok(true) } else { flow.map(|()| false) }
    }

    fn search(&self, parts: &mut [Part<'_>], it: &mut Match, found: Found<'_>) -> Flow {
        if parts.is_empty() {
            return found(it);
        }
        self.steps.set(self.steps.get().wrapping_add(1));
        if self.steps.get().is_multiple_of(4096) {
            self.world.budget.poll()?;
        }
        let Some(at) = self.cheapest(parts, it) else { return Ok(()) };
        parts.swap(0, at);
        let (part, world) = (parts[0], self.world);
        let next: Found<'_> = &mut |it| self.search(&mut parts[1..], it, found);
        match part {
            Part::Premise(line) => self.read(line, it, next),
            Part::Test(test) if it.meets(world, std::slice::from_ref(test)) => next(it),
            Part::Negation(_, goal) if !self.holds(goal, it)? => next(it),
            Part::Test(_) | Part::Negation(..) => Ok(()),
            Part::Filter(formula) => self.pin(&formula.variables, it, &mut |it| {
                if world.test(formula, |variable| it.member(variable)) { next(it) } else { Ok(()) }
            }),
            Part::Binding(formula, target) => {
                self.pin(&formula.variables, it, &mut |it| match world.evaluate(
                    self.rule,
                    formula,
                    |variable| it.member(variable),
                )? {
                    Some(text) => self.assign(&[target], &[self.intern(&text)?], it, next),
                    None => Ok(()),
                })
            }
            Part::Aggregate(grouping) => {
                let given: Vec<Id> =
                    grouping.columns.iter().map(|&column| it.terms[column]).collect();
                let rows = self.groups(grouping, &given)?;
                rows.iter().try_for_each(|row| self.assign(&grouping.columns, row, it, next))
            }
        }
    }

    /// The part to go on with, among those whose inputs are known.
    fn cheapest(&self, parts: &[Part<'_>], it: &Match) -> Option<usize> {
        const LAST: usize = usize::MAX - 1;
        let is_awaited = |target: usize| {
            let reads = |part: &Part<'_>| matches!(part, Part::Premise(line) if line.variables().any(|v| v == target));
            it.terms[target] != NONE || parts.iter().any(reads)
        };
        let mut best = (usize::MAX, None);
        for (at, part) in parts.iter().enumerate() {
            let cost = match *part {
                Part::Premise(_) if parts.len() == 1 => Some(0),
                Part::Premise(line) => {
                    Some(self.estimate(line, self.world.pattern(line, &it.terms)))
                }
                Part::Test(test) => test.variables().all(|v| it.terms[v] != NONE).then_some(0),
                Part::Filter(formula) => it.knows(&formula.variables).then_some(0),
                Part::Negation(outside, _) => it.knows(outside).then_some(2),
                // A value becomes a term for good, so it is computed only once it is needed.
                Part::Binding(formula, target) => it
                    .knows(&formula.variables)
                    .then(|| if is_awaited(target) { 2 } else { LAST - 2 }),
                Part::Aggregate(grouping) => {
                    Some(if it.knows(grouping.groups()) { 3 } else { LAST })
                }
            };
            match cost {
                Some(0 | 1) => return Some(at),
                Some(cost) if cost < best.0 => best = (cost, Some(at)),
                _ => {}
            }
        }
        best.1
    }

    /// About how many triples match. It builds no index to find out.
    fn estimate(&self, line: &Line, [subject, predicate, object]: Pattern) -> usize {
        let facts = self.world.facts;
        if ![subject, predicate, object].contains(&NONE) {
            return 0;
        } else if self.is_difference(line) {
            return usize::MAX - 2;
        } else if predicate == NONE {
            let all = facts.space(line.context).map_or(0, |space| space.len());
            return if subject == NONE && object == NONE { all + 1 } else { all.min(64) };
        }
        let key = Key { context: line.context, predicate };
        let Some(runs) = facts.get(key) else { return 0 };
        match key.bounds(subject, object) {
            (true, ..) if !runs.is_quick_to_flip() => runs.len().isqrt(),
            (flipped, low, high) => runs.count(flipped, low, high),
        }
    }

    fn is_difference(&self, line: &Line) -> bool {
        self.sees_difference && self.world.reasoner.vocabulary.is_difference(line)
    }

    fn read(&self, line: &Line, it: &mut Match, next: Found<'_>) -> Flow {
        let pattern = self.world.pattern(line, &it.terms);
        let open = line.terms.map(|term| term.variable().filter(|&at| it.terms[at] == NONE));
        let mut visit = |triple| {
            let flow = if line.bind(triple, &mut it.terms) { next(it) } else { Ok(()) };
            open.iter().flatten().for_each(|&variable| it.terms[variable] = NONE);
            flow
        };
        if pattern.contains(&NONE) {
            self.world.facts.matches(line.context, pattern).try_for_each(&mut visit)?;
        } else if self.world.facts.contains(line.context, pattern) {
            visit(pattern)?;
        }
        if self.is_difference(line) && line.terms[0] != line.terms[2] {
            self.world.differences(pattern, &mut visit)?;
        }
        Ok(())
    }

    /// Goes on once for each choice of members for the variables.
    fn pin(&self, variables: &[usize], it: &mut Match, next: Found<'_>) -> Flow {
        let classes = self.world.classes;
        let is_open =
            |&variable: &usize| classes.is_shared(it.terms[variable]) && it.pin(variable).is_none();
        let Some(at) = variables.iter().position(is_open) else { return next(it) };
        classes.members(it.terms[variables[at]]).try_for_each(|member| {
            it.pins.push((variables[at], member));
            let flow = self.pin(&variables[at + 1..], it, next);
            it.pins.pop();
            flow
        })
    }

    /// Goes on with the variables bound to these very terms, unless they have others.
    fn assign(&self, variables: &[usize], members: &[Id], it: &mut Match, next: Found<'_>) -> Flow {
        let Some((&variable, &member)) = variables.first().zip(members.first()) else {
            return next(it);
        };
        let (before, class) = (it.terms[variable], self.world.classes.representative(member));
        if ![NONE, class].contains(&before) || it.pin(variable).is_some_and(|pin| pin != member) {
            return Ok(());
        }
        it.terms[variable] = class;
        it.pins.push((variable, member));
        let flow = self.assign(&variables[1..], &members[1..], it, next);
        it.pins.pop();
        it.terms[variable] = before;
        flow
    }

    /// The rows of an aggregate that agree with `given`, in which [`NONE`] is any term.
    pub(super) fn groups(&self, grouping: &Grouping, given: &[Id]) -> Flow<Rows> {
        let key = (std::ptr::from_ref(grouping).addr(), given.to_vec());
        if let Some(rows) = self.groups.borrow().get(&key) {
            return Ok(Rc::clone(rows));
        }
        let mut rows = self.aggregate(grouping, given)?;
        let classes = self.world.classes;
        let agrees =
            |(&term, wanted): (&Id, &Id)| [NONE, classes.representative(term)].contains(wanted);
        rows.retain(|row| row.iter().zip(given).all(agrees));
        Ok(Rc::clone(self.groups.borrow_mut().entry(key).or_insert(Rc::new(rows))))
    }

    fn aggregate(&self, grouping: &Grouping, given: &[Id]) -> Flow<Vec<Vec<Id>>> {
        let mut terms = vec![NONE; grouping.width];
        grouping.groups().iter().zip(given).for_each(|(&group, &term)| terms[group] = term);
        let start = || -> Vec<(Accumulator, HashSet<String>)> {
            grouping
                .measures
                .iter()
                .map(|(it, _)| (Accumulator::for_measure(it), HashSet::new()))
                .collect()
        };
        let (mut groups, mut name) = (HashMap::<Vec<Id>, _>::new(), Vec::new());
        self.solve(&grouping.goal, &mut Match::new(terms), &mut |it| {
            name.clear();
            name.extend(grouping.groups().iter().map(|&group| it.terms[group]));
            let states = groups.entry_ref(&name[..]).or_insert_with(start);
            for ((measure, formula), (accumulator, seen)) in grouping.measures.iter().zip(states) {
                let Some(formula) = formula else {
                    accumulator.add(Some(""));
                    continue;
                };
                let value =
                    self.world.evaluate(self.rule, formula, |variable| it.member(variable))?;
                let is_new = |text: &String| !measure.distinct || seen.insert(text.clone());
                accumulator.add(value.filter(is_new).as_deref());
            }
            Ok(())
        })?;
        let mut rows = Vec::with_capacity(groups.len());
        for (mut row, states) in groups {
            let results = states.into_iter().map(|(accumulator, _)| accumulator.finish());
            if let Some(results) = results.collect::<Option<Vec<String>>>() {
                for text in results {
                    row.push(self.intern(&text)?);
                }
                rows.push(row);
            }
        }
        Ok(rows)
    }
}
