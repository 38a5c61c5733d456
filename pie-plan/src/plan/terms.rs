//! Plans the parts of a conjunction that are not premises: each runs once its terms are known.

use super::join::Join;
use super::step::{Column, Step, Value, Variant};
use super::twins::Renaming;
use crate::{Aggregate, Binding, Body, Constraint, Expression, Variable};
use std::collections::BTreeSet;

/// What is still to be planned.
pub(super) struct Computations<'r> {
    /// The variables that are not local to a negation.
    scope: BTreeSet<Variable>,
    constraints: Vec<Constraint>,
    /// The constraints as a set, until that has been planned too.
    choice: Vec<Constraint>,
    filters: Vec<&'r Expression>,
    bindings: Vec<&'r Binding>,
    negations: Vec<&'r Body>,
    aggregates: Vec<&'r Aggregate>,
    /// Variables that a backward variant computes and then looks for. Reading them from the
    /// statements in question would multiply those with the body's matches.
    pub(super) computed: BTreeSet<Variable>,
    /// Free variables to invent, each with the variables of the match.
    pub(super) inventions: Vec<(Variable, Vec<Variable>)>,
}

impl<'r> Computations<'r> {
    pub(super) fn of(body: &'r Body, known: &BTreeSet<Variable>) -> Self {
        let constraints = Vec::from_iter(Renaming::default().constraints(&body.constraints));
        Self {
            scope: &body.bound() | known,
            choice: constraints.clone(),
            constraints,
            filters: body.filters.iter().collect(),
            bindings: body.bindings.iter().collect(),
            negations: body.negations.iter().collect(),
            aggregates: body.aggregates.iter().collect(),
            computed: BTreeSet::new(),
            inventions: Vec::new(),
        }
    }

    pub(super) fn must_compute(&self, variable: Variable) -> bool {
        self.computed.contains(&variable)
    }

    /// Whether a negation or an aggregate looks statements up by the variable.
    pub(super) fn looks_up(&self, variable: Variable) -> bool {
        self.negations.iter().any(|body| body.mentioned().contains(&variable))
            || self.aggregates.iter().any(|aggregate| aggregate.groups.contains(&variable))
    }
}

impl Variant {
    pub(super) fn constraint(&mut self, constraint: &Constraint) -> Step {
        match constraint {
            Constraint::Different(left, right) => {
                Step::Differ(Value::Variable(*left), self.value(right))
            }
            Constraint::NotBlank(variable) => Step::NotBlank(*variable),
        }
    }

    /// The joint test of `constraints`, unless they share no variable and so need none.
    pub(super) fn choice(&mut self, constraints: Vec<Constraint>) -> Option<Step> {
        let uses: Vec<Variable> = constraints.iter().flat_map(Constraint::variables).collect();
        let arguments = Vec::from_iter(BTreeSet::from_iter(uses.iter().copied()));
        (arguments.len() < uses.len()).then(|| {
            self.choices.push(constraints);
            Step::Choose { choice: self.choices.len() - 1, arguments }
        })
    }

    fn expression(&mut self, expression: &Expression) -> (usize, Vec<Variable>) {
        self.expressions.push(expression.clone());
        (self.expressions.len() - 1, Vec::from_iter(expression.variables()))
    }
}

impl Join<'_> {
    /// Plans each test whose terms are known, the cheap ones first.
    pub(super) fn add_tests(&mut self) {
        let known = self.nest.known();
        let left = &mut self.computations;
        let ready = |test: &mut Constraint| test.variables().all(|used| known.contains(&used));
        for constraint in left.constraints.extract_if(.., ready) {
            self.nest.test(self.variant.constraint(&constraint));
        }
        if left.constraints.is_empty()
            && let Some(step) = self.variant.choice(std::mem::take(&mut left.choice))
        {
            self.nest.test(step);
        }
        for filter in left.filters.extract_if(.., |filter| filter.variables().is_subset(&known)) {
            let (expression, arguments) = self.variant.expression(filter);
            self.nest.test(Step::Filter { expression, arguments });
        }
        let ready = |body: &mut &Body| (&body.mentioned() & &left.scope).is_subset(&known);
        for body in left.negations.extract_if(.., ready) {
            let outside = &body.mentioned() & &left.scope;
            let mut inner = Join::new(self.roles, self.variant, body, &outside);
            body.premises.iter().for_each(|premise| inner.add(premise, false));
            inner.run();
            self.nest.test(Step::Absent(inner.nest.finish(Vec::new())));
        }
    }

    /// Plans one computation if it should go before the next premise, and says whether it did.
    ///
    /// A value that no premise waits for is computed last, since it becomes a term for good.
    pub(super) fn compute(&mut self, premise_is_cheap: bool, last: bool) -> bool {
        let known = self.nest.known();
        let due = |binding: &&Binding| {
            binding.expression.variables().is_subset(&known)
                && (!premise_is_cheap
                    || known.contains(&binding.target)
                    || self.awaits(binding.target))
        };
        if let Some(at) = self.computations.bindings.iter().position(due) {
            let binding = self.computations.bindings.remove(at);
            let (expression, arguments) = self.variant.expression(&binding.expression);
            self.bind_or_compare(binding.target, |variable| Step::Evaluate {
                expression,
                arguments,
                variable,
            });
            return true;
        }
        let narrowed = |aggregate: &&Aggregate| {
            let mut bound = aggregate.groups.iter().map(|group| known.contains(group));
            last || bound.clone().all(|is| is) || !premise_is_cheap && bound.any(|is| is)
        };
        if let Some(at) = self.computations.aggregates.iter().position(narrowed) {
            let aggregate = self.computations.aggregates.remove(at);
            self.read_groups(aggregate);
            return true;
        }
        if let Some((free, arguments)) = self.computations.inventions.pop_if(|_| last) {
            self.bind_or_compare(free, |variable| Step::Invent { free, arguments, variable });
            return true;
        }
        false
    }

    fn bind_or_compare(&mut self, target: Variable, step: impl FnOnce(Variable) -> Step) {
        let variable = if self.nest.knows(target) { self.variant.fresh_variable() } else { target };
        self.nest.bind(step(variable));
        if variable != target {
            self.nest.test(Step::Same(Value::Variable(variable), Value::Variable(target)));
        }
    }

    fn read_groups(&mut self, aggregate: &Aggregate) {
        let (mut columns, mut repeats) = (Vec::new(), Vec::new());
        for output in aggregate.outputs() {
            if self.nest.knows(output) {
                columns.push((output, Column::Tested));
            } else if columns.contains(&(output, Column::Bound)) {
                let again = self.variant.fresh_variable();
                repeats.push(Step::Same(Value::Variable(again), Value::Variable(output)));
                columns.push((again, Column::Bound));
            } else {
                columns.push((output, Column::Bound));
            }
        }
        self.variant.aggregates.push(aggregate.clone());
        self.nest.bind(Step::Groups { aggregate: self.variant.aggregates.len() - 1, columns });
        repeats.into_iter().for_each(|step| self.nest.test(step));
    }
}
