//! Rule bodies with their terms as ids.

use super::{Error, Reasoner};
use crate::terms::Id;
use crate::values::Evaluator;
use pie_plan::kernel::NONE;
use pie_plan::{Aggregate, Atom, Body, Constraint, Expression, Measure, Term, Variable};
use std::collections::BTreeSet;

/// A constant. Which stored term stands for it depends on the closure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fixed {
    pub(super) id: Id,
    /// The canonical literal of its value if it matches by value, and else [`NONE`].
    pub(super) value: Id,
}

/// A position in a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Variable(usize),
    Fixed(Fixed),
}

/// A premise or a conclusion.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub(super) context: Id,
    pub(super) terms: [Operand; 3],
}

/// A constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Different(usize, Operand),
    NotBlank(usize),
}

/// An expression.
#[derive(Debug)]
pub(super) struct Formula {
    pub(super) evaluator: Evaluator,
    /// In ascending order.
    pub(super) variables: Vec<usize>,
}

/// A conjunction that must have no match.
#[derive(Debug)]
pub(super) struct Negation {
    /// The variables that it shares with the rest of the rule.
    pub(super) outside: Vec<usize>,
    pub(super) goal: Goal,
}

/// An aggregate.
#[derive(Debug)]
pub(super) struct Grouping {
    pub(super) goal: Goal,
    /// The variables of the groups, then the targets of the measures.
    pub(super) columns: Vec<usize>,
    pub(super) measures: Vec<(Measure, Option<Formula>)>,
    /// One more than its highest variable.
    pub(super) width: usize,
}

/// A conjunction.
#[derive(Debug, Default)]
pub(super) struct Goal {
    pub(super) premises: Vec<Line>,
    pub(super) tests: Vec<Test>,
    pub(super) filters: Vec<Formula>,
    pub(super) bindings: Vec<(Formula, usize)>,
    pub(super) negations: Vec<Negation>,
    pub(super) aggregates: Vec<Grouping>,
}

pub(super) fn indexes(variables: impl IntoIterator<Item = Variable>) -> Vec<usize> {
    variables.into_iter().map(Variable::index).collect()
}

impl Operand {
    pub(super) fn variable(self) -> Option<usize> {
        match self {
            Self::Variable(variable) => Some(variable),
            Self::Fixed(_) => None,
        }
    }

    pub(super) fn fixed(self) -> Option<Fixed> {
        match self {
            Self::Variable(_) => None,
            Self::Fixed(fixed) => Some(fixed),
        }
    }
}

impl Line {
    pub(super) fn variables(&self) -> impl Iterator<Item = usize> + use<> {
        self.terms.into_iter().filter_map(Operand::variable)
    }

    /// Gives the line's variables the terms of `triple`, unless one already has another.
    pub(super) fn bind(&self, triple: [Id; 3], terms: &mut [Id]) -> bool {
        self.terms.iter().zip(triple).all(|(operand, term)| match *operand {
            Operand::Variable(variable) if terms[variable] == NONE => {
                terms[variable] = term;
                true
            }
            Operand::Variable(variable) => terms[variable] == term,
            Operand::Fixed(_) => true,
        })
    }
}

impl Test {
    pub(super) fn variables(&self) -> impl Iterator<Item = usize> + use<> {
        let (left, right) = match *self {
            Self::Different(left, right) => (left, right.variable()),
            Self::NotBlank(left) => (left, None),
        };
        std::iter::once(left).chain(right)
    }
}

impl Formula {
    pub(super) fn new(expression: &Expression) -> Self {
        Self { evaluator: Evaluator::new(expression), variables: indexes(expression.variables()) }
    }
}

impl Grouping {
    pub(super) fn groups(&self) -> &[usize] {
        &self.columns[..self.columns.len() - self.measures.len()]
    }
}

impl Goal {
    /// The negations and aggregates directly inside, each with the variables that it shares.
    pub(super) fn nested(&self) -> impl Iterator<Item = (&[usize], &Self)> {
        let negations = self.negations.iter().map(|inner| (&inner.outside[..], &inner.goal));
        negations.chain(self.aggregates.iter().map(|inner| (inner.groups(), &inner.goal)))
    }

    /// This goal and all that are nested in it.
    pub(super) fn all(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.nested().flat_map(|(_, inner)| inner.all())).collect()
    }

    /// Whether it has expressions of its own.
    pub(super) fn has_formulas(&self) -> bool {
        !self.filters.is_empty() || !self.bindings.is_empty()
    }
}

impl Reasoner {
    /// A term of a pattern. A literal that is looked for matches any literal of its value.
    pub(super) fn operand(&self, term: &Term, by_value: bool) -> Result<Operand, Error> {
        Ok(match term {
            Term::Variable(variable) => Operand::Variable(variable.index()),
            Term::Constant(constant) => Operand::Fixed(self.fixed(constant, by_value)?),
        })
    }

    pub(super) fn line(&self, atom: &Atom) -> Result<Line, Error> {
        let [subject, predicate, object] = atom.terms.each_ref().map(|t| self.operand(t, true));
        Ok(Line { context: self.context(&atom.context), terms: [subject?, predicate?, object?] })
    }

    pub(super) fn tests(&self, constraints: &[Constraint]) -> Result<Vec<Test>, Error> {
        let test = |constraint: &Constraint| match constraint {
            Constraint::NotBlank(variable) => Ok(Test::NotBlank(variable.index())),
            Constraint::Different(left, right) => {
                Ok(Test::Different(left.index(), self.operand(right, false)?))
            }
        };
        constraints.iter().map(test).collect()
    }

    /// The goal for `body`, inside bodies that bind `outer`.
    pub(super) fn goal(&self, body: &Body, outer: &BTreeSet<Variable>) -> Result<Goal, Error> {
        let scope = &body.bound() | outer;
        let negation = |inner: &Body| {
            let outside = indexes(&inner.mentioned() & &scope);
            Ok::<_, Error>(Negation { outside, goal: self.goal(inner, &scope)? })
        };
        let bindings = body.bindings.iter();
        Ok(Goal {
            premises: body.premises.iter().map(|atom| self.line(atom)).collect::<Result<_, _>>()?,
            tests: self.tests(&body.constraints)?,
            filters: body.filters.iter().map(Formula::new).collect(),
            bindings: bindings.map(|b| (Formula::new(&b.expression), b.target.index())).collect(),
            negations: body.negations.iter().map(negation).collect::<Result<_, _>>()?,
            aggregates: body
                .aggregates
                .iter()
                .map(|a| self.grouping(a))
                .collect::<Result<_, _>>()?,
        })
    }

    pub(super) fn grouping(&self, aggregate: &Aggregate) -> Result<Grouping, Error> {
        let measure = |m: &Measure| (m.clone(), m.expression.as_ref().map(Formula::new));
        let mentioned = aggregate.body.mentioned().into_iter();
        Ok(Grouping {
            goal: self.goal(&aggregate.body, &BTreeSet::new())?,
            columns: indexes(aggregate.outputs()),
            width: mentioned.chain(aggregate.outputs()).max().map_or(0, |last| last.index() + 1),
            measures: aggregate.measures.iter().map(measure).collect(),
        })
    }
}
