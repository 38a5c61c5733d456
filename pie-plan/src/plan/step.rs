//! A variant as a nest of loops and tests, which the code generator prints and the interpreter runs.

use crate::kernel::Order;
use crate::{Aggregate, Atom, Constant, Constraint, Context, Expression, Variable};

/// One way to find a rule's matches: those in which the leading premise matches a new statement.
#[derive(Clone, Debug, Default)]
pub struct Variant {
    /// The leading premise, which cursor 0 reads. A rule without premises has none.
    pub leading: Option<Leading>,
    /// The premises whose variants this one stands in for.
    pub twins: Vec<usize>,
    /// The number of variables, among them those that the planner added.
    pub variables: usize,
    /// The constants and contexts, whose ids differ from store to store.
    pub slots: Vec<Slot>,
    /// One for each premise, negated ones too.
    pub cursors: Vec<Access>,
    /// The context's slot for each output buffer.
    pub outputs: Vec<usize>,
    /// What [`Step::Filter`] and [`Step::Evaluate`] compute.
    pub expressions: Vec<Expression>,
    /// What [`Step::Groups`] reads.
    pub aggregates: Vec<Aggregate>,
    /// What [`Step::Choose`] tests.
    pub choices: Vec<Vec<Constraint>>,
    /// Each step runs once for each way in which those before it succeed.
    pub steps: Vec<Step>,
}

/// The premise that reads new statements.
#[derive(Clone, Copy, Debug)]
pub struct Leading {
    /// Its position among the premises, or for a backward variant among the conclusions.
    pub position: usize,
    /// Whether it is a schema premise, so that one row may stand for much work.
    pub is_schema: bool,
}

/// How one premise is read.
#[derive(Clone, Debug)]
pub struct Access {
    /// The premise.
    pub atom: Atom,
    /// The slot of its context. The leading premise has none.
    pub context: Option<usize>,
    /// The order that its steps need.
    pub order: Order,
}

/// Something whose id the store gives to a variant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Slot {
    /// A term.
    Term(Constant),
    /// A context that a premise reads.
    Read(Context),
    /// A context that a conclusion goes to.
    Write(Context),
}

/// A term that is known when a step runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// A bound variable.
    Variable(Variable),
    /// A constant, by its slot.
    Slot(usize),
}

/// A loop or a test. Cursors, outputs, expressions and the like are positions in the [`Variant`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each step's sentence names its fields")]
pub enum Step {
    /// Binds the variable to the predicate of the new statements.
    NewPredicate(Variable),
    /// Loops over the predicates that may link the known `ends`.
    Predicates { cursor: usize, ends: [Option<Value>; 2], variable: Variable },
    /// Tests that the relation of `predicate` is not empty.
    Open { cursor: usize, predicate: Value },
    /// Tests that `key` has values.
    Seek { cursor: usize, key: Value },
    /// Loops over the keys, or over those that are values of the cursor `within`.
    Keys { cursor: usize, within: Option<usize>, variable: Variable },
    /// Loops over the values under the key, or over those that the cursor `within` has too.
    Values { cursor: usize, within: Option<usize>, variable: Variable },
    /// Loops over the whole relation.
    Pairs { cursor: usize, subject: Variable, object: Variable },
    /// Tests that the key has `value`.
    Has { cursor: usize, value: Value },
    /// Tests that the relation holds a statement.
    Contains { cursor: usize, subject: Value, object: Value },
    /// Tests that the two are one term.
    Same(Value, Value),
    /// Tests that the two can be different terms.
    Differ(Value, Value),
    /// Tests that the term is no blank node.
    NotBlank(Variable),
    /// Tests that equal terms can meet a set of constraints all at once.
    Choose { choice: usize, arguments: Vec<Variable> },
    /// Tests that an expression is true.
    Filter { expression: usize, arguments: Vec<Variable> },
    /// Binds the value of an expression, unless it is an error.
    Evaluate { expression: usize, arguments: Vec<Variable>, variable: Variable },
    /// Binds the node that the rule's variable `free` stands for in a match.
    Invent { free: Variable, arguments: Vec<Variable>, variable: Variable },
    /// Loops over an aggregate's rows, whose columns are each tested or bound.
    Groups { aggregate: usize, columns: Vec<(Variable, Column)> },
    /// Tests that the steps succeed at least once.
    Exists(Vec<Step>),
    /// Tests that the steps never succeed.
    Absent(Vec<Step>),
    /// Runs the steps, and goes on whatever they find.
    Branch(Vec<Step>),
    /// Concludes a statement.
    Emit { output: usize, terms: [Value; 3] },
    /// Reports a violation, with the terms of the body's variables in order.
    Report(Vec<Variable>),
}

/// What [`Step::Groups`] does with one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    /// The variable is bound, and rows must agree with it.
    Tested,
    /// The row binds the variable.
    Bound,
}

/// Something that one step sets up and later ones use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resource {
    /// A variable's term.
    Variable(Variable),
    /// A cursor's position.
    Cursor(usize),
}

impl Step {
    /// What the step sets up.
    pub fn provides(&self) -> Vec<Resource> {
        use Resource::{Cursor, Variable};
        match self {
            Self::Open { cursor, .. } | Self::Seek { cursor, .. } => vec![Cursor(*cursor)],
            Self::Keys { cursor, variable, .. } => vec![Cursor(*cursor), Variable(*variable)],
            Self::NewPredicate(variable)
            | Self::Predicates { variable, .. }
            | Self::Values { variable, .. }
            | Self::Evaluate { variable, .. }
            | Self::Invent { variable, .. } => vec![Variable(*variable)],
            Self::Pairs { subject, object, .. } => vec![Variable(*subject), Variable(*object)],
            Self::Groups { columns, .. } => of_columns(columns, Column::Bound),
            _ => Vec::new(),
        }
    }

    /// What the step, or one inside it, uses.
    pub fn needs(&self) -> Vec<Resource> {
        let of = |cursors: &[Option<usize>], values: &[Option<Value>]| {
            let variables = values.iter().filter_map(|value| match value {
                Some(Value::Variable(variable)) => Some(Resource::Variable(*variable)),
                _ => None,
            });
            cursors.iter().flatten().map(|&at| Resource::Cursor(at)).chain(variables).collect()
        };
        match self {
            Self::NewPredicate(_) => vec![Resource::Cursor(0)],
            Self::Predicates { ends, .. } => of(&[], ends),
            Self::Open { predicate, .. } => of(&[], &[Some(*predicate)]),
            Self::Seek { cursor, key: value } | Self::Has { cursor, value } => {
                of(&[Some(*cursor)], &[Some(*value)])
            }
            Self::Keys { cursor, within, .. } | Self::Values { cursor, within, .. } => {
                of(&[Some(*cursor), *within], &[])
            }
            Self::Pairs { cursor, .. } => of(&[Some(*cursor)], &[]),
            Self::Contains { cursor, subject, object } => {
                of(&[Some(*cursor)], &[Some(*subject), Some(*object)])
            }
            Self::Same(left, right) | Self::Differ(left, right) => {
                of(&[], &[Some(*left), Some(*right)])
            }
            Self::NotBlank(variable) => vec![Resource::Variable(*variable)],
            Self::Choose { arguments, .. }
            | Self::Filter { arguments, .. }
            | Self::Evaluate { arguments, .. }
            | Self::Invent { arguments, .. }
            | Self::Report(arguments) => {
                arguments.iter().copied().map(Resource::Variable).collect()
            }
            Self::Groups { columns, .. } => of_columns(columns, Column::Tested),
            Self::Exists(steps) | Self::Absent(steps) | Self::Branch(steps) => {
                steps.iter().flat_map(Self::needs).collect()
            }
            Self::Emit { terms, .. } => of(&[], &terms.map(Some)),
        }
    }
}

fn of_columns(columns: &[(Variable, Column)], wanted: Column) -> Vec<Resource> {
    let chosen = columns.iter().filter(|(_, column)| *column == wanted);
    chosen.map(|(variable, _)| Resource::Variable(*variable)).collect()
}

impl Variant {
    /// The leading premise's pattern and order.
    pub fn lead(&self) -> Option<&Access> {
        self.leading.and(self.cursors.first())
    }

    pub(super) fn slot(&mut self, slot: Slot) -> usize {
        self.slots.iter().position(|known| *known == slot).unwrap_or_else(|| {
            self.slots.push(slot);
            self.slots.len() - 1
        })
    }

    pub(super) fn value(&mut self, term: &crate::Term) -> Value {
        match term {
            crate::Term::Variable(variable) => Value::Variable(*variable),
            crate::Term::Constant(constant) => Value::Slot(self.slot(Slot::Term(constant.clone()))),
        }
    }

    pub(super) fn fresh_variable(&mut self) -> Variable {
        self.variables += 1;
        Variable(self.variables as u32 - 1)
    }
}
