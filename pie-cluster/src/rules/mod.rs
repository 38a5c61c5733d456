//! The rule model with ids for its constants, and numbers for its contexts.
//!
//! A match is a row with one column for each variable of its rule.

mod difference;
mod draft;
mod plan;
mod transitive;
mod vocabulary;

pub use difference::{MAX_DIFFERENCES, is_difference};
pub use draft::{Draft, Role, drafts};
pub use plan::{Age, Plan, Sizes, Step, Wanted, plan};
pub use vocabulary::{UNION, VALUES, Vocabulary, values_context};

use crate::terms::Id;
use pie_plan::{Atom, Body, Constraint, Expression, Measure, RuleKind, Term, Variable};
use pie_runtime::values::Evaluator;
use std::collections::BTreeSet;
use std::rc::Rc;

/// Columns of a match.
pub type Columns = BTreeSet<usize>;

/// A position in a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Column(usize),
    Constant(Id),
}

/// A premise.
pub struct Pattern {
    /// Its context and constants, as a position in [`Vocabulary::shapes`].
    pub shape: usize,
    pub columns: [Option<usize>; 3],
}

/// A constraint: the column differs from the slot, or with `None` is not a blank node.
#[derive(Clone, Copy, Debug)]
pub struct Test(pub usize, pub Option<Slot>);

/// An expression with the columns that it reads.
#[derive(Clone)]
pub struct Computation {
    pub evaluator: Rc<Evaluator>,
    pub inputs: Vec<usize>,
}

/// A conjunction.
pub struct Query {
    pub patterns: Vec<Pattern>,
    pub tests: Vec<Test>,
    pub filters: Vec<Computation>,
    pub bindings: Vec<(Computation, usize)>,
    pub negations: Vec<Query>,
    pub aggregates: Vec<Grouping>,
    /// The columns that have a term in each match.
    pub bound: Columns,
    /// Every column that occurs, at any depth.
    pub mentioned: Columns,
    /// The columns for which it matters which member of a class they hold, at any depth.
    pub inspected: Columns,
}

/// An aggregate.
pub struct Grouping {
    pub query: Query,
    pub groups: Vec<usize>,
    pub measures: Vec<(Measure, Option<Computation>)>,
    /// The groups, then the targets of the measures.
    pub outputs: Vec<usize>,
}

/// A conclusion, for one context.
#[derive(Clone)]
pub struct Head {
    pub context: Id,
    pub slots: [Slot; 3],
    /// Its own constraints with those of the body, or nothing if it has none of its own.
    pub tests: Vec<Test>,
}

/// An entailment rule or a consistency check.
pub struct Rule {
    pub source: pie_plan::Rule,
    /// For a check, this includes the absence of its conclusions.
    pub query: Query,
    pub heads: Vec<Head>,
    pub invented: Vec<usize>,
    /// The columns whose classes, by growing, can make the rule fire with no new statement.
    pub sensitive: Vec<usize>,
    pub width: usize,
    pub origin: usize,
    pub stratum: u32,
    pub role: Role,
}

impl Slot {
    #[inline]
    pub fn read(self, row: &[Id]) -> Id {
        match self {
            Self::Column(column) => row[column],
            Self::Constant(id) => id,
        }
    }

    pub fn new(term: &Term, vocabulary: &Vocabulary) -> Self {
        match term {
            Term::Variable(variable) => Self::Column(variable.index()),
            Term::Constant(constant) => Self::Constant(vocabulary.id(&constant.0)),
        }
    }
}

impl Test {
    pub fn columns(self) -> impl Iterator<Item = usize> {
        let other = if let Some(Slot::Column(other)) = self.1 { Some(other) } else { None };
        std::iter::once(self.0).chain(other)
    }

    fn new(constraint: &Constraint, vocabulary: &Vocabulary) -> Self {
        match constraint {
            Constraint::Different(left, right) => {
                Self(left.index(), Some(Slot::new(right, vocabulary)))
            }
            Constraint::NotBlank(variable) => Self(variable.index(), None),
        }
    }
}

fn columns<C: FromIterator<usize>>(variables: impl IntoIterator<Item = Variable>) -> C {
    variables.into_iter().map(Variable::index).collect()
}

impl Computation {
    fn new(expression: &Expression) -> Self {
        Self {
            evaluator: Rc::new(Evaluator::new(expression)),
            inputs: columns(expression.variables()),
        }
    }
}

impl Query {
    fn new(body: &Body, vocabulary: &mut Vocabulary) -> Self {
        let pattern = |atom: &Atom| Pattern {
            shape: vocabulary.add_shape(atom),
            columns: atom.terms.each_ref().map(|term| term.variable().map(Variable::index)),
        };
        let patterns = body.premises.iter().map(pattern).collect();
        let grouping = |aggregate: &pie_plan::Aggregate| Grouping {
            query: Self::new(&aggregate.body, vocabulary),
            groups: columns(aggregate.groups.iter().copied()),
            measures: (aggregate.measures.iter())
                .map(|measure| (measure.clone(), measure.expression.as_ref().map(Computation::new)))
                .collect(),
            outputs: columns(aggregate.outputs()),
        };
        let aggregates: Vec<_> = body.aggregates.iter().map(grouping).collect();
        let negations: Vec<_> = body.negations.iter().map(|it| Self::new(it, vocabulary)).collect();

        let without_premises = Body { premises: Vec::new(), negations: Vec::new(), ..body.clone() };
        let mut inspected: Columns = columns(without_premises.mentioned());
        inspected.extend(negations.iter().flat_map(|negation| &negation.inspected));
        Self {
            patterns,
            tests: body.constraints.iter().map(|it| Test::new(it, vocabulary)).collect(),
            filters: body.filters.iter().map(Computation::new).collect(),
            bindings: (body.bindings.iter())
                .map(|binding| (Computation::new(&binding.expression), binding.target.index()))
                .collect(),
            negations,
            aggregates,
            bound: columns(body.bound()),
            mentioned: columns(body.mentioned()),
            inspected,
        }
    }
}

impl Rule {
    /// Translates a rule whose constants and contexts `vocabulary` knows.
    pub fn new(
        Draft { rule, condition, origin, stratum, role }: Draft,
        vocabulary: &mut Vocabulary,
    ) -> Self {
        let query = Query::new(&condition, vocabulary);
        let (mut heads, mut invented) = (Vec::new(), Vec::new());
        if rule.kind == RuleKind::Entailment {
            invented = columns(rule.free_variables());
            for conclusion in &rule.conclusions {
                let own = conclusion.constraints.iter().map(|it| Test::new(it, vocabulary));
                let mut tests: Vec<Test> = own.collect();
                if !tests.is_empty() {
                    tests.extend(&query.tests);
                }
                let slots =
                    conclusion.atom.terms.each_ref().map(|term| Slot::new(term, vocabulary));
                let head = |context| Head { context, slots, tests: tests.clone() };
                heads.extend(vocabulary.written(&conclusion.atom.context).map(head));
            }
        }
        let tested =
            heads.iter().flat_map(|head: &Head| &head.tests).flat_map(|test| test.columns());
        let inspected = &query.inspected | &tested.collect();
        let sensitive = inspected.intersection(&query.bound).copied().collect();
        let width = rule.variables.len().max(1);
        Self { source: rule, query, heads, invented, sensitive, width, origin, stratum, role }
    }
}
