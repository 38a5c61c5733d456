//! The one rule model that every language lowers to.
//!
//! Every relation holds triples in some [`Context`], so that one store, one planner and one
//! retraction algorithm serve graphs, hidden relations and tables alike.

use crate::{Aggregate, Binding, Expression};
use std::collections::BTreeSet;

/// The Id of a rule that is about equal terms, and so is left out while equality is off.
pub const EQUALITY_ONLY: &str = "same-and-different";

/// What one rule file says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// The file that it came from. Durable stores keep this, and compile it again when they open.
    pub source: Source,
    /// The declared prefixes with their IRIs, for showing terms to people.
    pub prefixes: Vec<(String, String)>,
    /// Statements that always hold. They have no variables.
    pub axioms: Vec<Atom>,
    /// Entailment rules and consistency checks, in the order written.
    pub rules: Vec<Rule>,
    /// The options that apply unless the user says otherwise.
    pub defaults: Defaults,
}

/// The decoded text of a rule file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Source {
    /// The file's name as messages show it. Its extension tells the language.
    pub name: String,
    /// The text that every [`Span`] indexes.
    pub text: String,
}

/// The reasoning options that a rule file asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Defaults {
    /// Whether `owl:sameAs` is equality.
    pub same_as: bool,
    /// Whether literals are compared by value.
    pub datatypes: bool,
    /// Whether each `rdf:_n` that occurs gets its axioms.
    pub container_axioms: bool,
}

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

/// Where a rule starts, for reports made when the source is no longer at hand.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The name of the [`Source`].
    pub file: String,
    /// Counted from 1, or 0 where the language has no lines to point at.
    pub line: u32,
    /// The rule's name in the source.
    pub span: Span,
}

/// An entailment rule or a consistency check.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rule {
    /// The name that reports and `--without` use. Several rules may share one.
    pub id: String,
    /// What a match of the body means.
    pub kind: RuleKind,
    /// The name of each [`Variable`]. A variable local to a negation or an aggregate has a number
    /// of its own, even where its name is used outside.
    pub variables: Vec<String>,
    /// What must hold.
    pub body: Body,
    /// In an entailment, a variable that the body does not bind is an invented node. In a check
    /// it means "some term".
    pub conclusions: Vec<Conclusion>,
    /// Where the rule was written.
    pub place: Place,
}

/// What a match of a rule's body means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RuleKind {
    /// The conclusions hold.
    #[default]
    Entailment,
    /// A violation, unless there are conclusions and they can all be matched.
    Check,
}

/// A conjunction. The order of its parts has no meaning.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Body {
    /// Patterns that must match.
    pub premises: Vec<Atom>,
    /// Tests on terms. Each variable in them is bound by the rule.
    pub constraints: Vec<Constraint>,
    /// Expressions whose effective boolean value must be true.
    pub filters: Vec<Expression>,
    /// Computed values.
    pub bindings: Vec<Binding>,
    /// Conjunctions that must have no match. Variables bound outside keep their values, and the
    /// others are local.
    pub negations: Vec<Body>,
    /// Grouped subqueries.
    pub aggregates: Vec<Aggregate>,
}

/// A pattern in the head of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conclusion {
    /// The statement to infer, or to look for in a check.
    pub atom: Atom,
    /// Tests that guard this conclusion alone.
    pub constraints: Vec<Constraint>,
}

/// A triple pattern over one context.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom {
    /// The relation that is read or written.
    pub context: Context,
    /// Subject, predicate and object. Any term may stand in any position.
    pub terms: [Term; 3],
    /// Where it was written.
    pub span: Span,
}

/// A set of triples that rules read or write.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Context {
    /// Read, all graphs and all visible inferences. Written, the default graph.
    Union,
    /// The default graph alone, with its inferences.
    Default,
    /// One named graph, or a table of three columns that is bound to this IRI.
    Graph(Constant),
    /// A relation that only rules see.
    Hidden(Constant),
    /// A read-only table with this many columns. A table atom is one premise per argument:
    /// a variable for the row, [`Constant::column`], and the argument.
    Table(Constant, u32),
}

/// A position in a pattern.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    /// Stands for any term.
    Variable(Variable),
    /// Stands for itself.
    Constant(Constant),
}

/// An index into [`Rule::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(pub u32);

/// An RDF term as N-Triples text, spelled as `oxrdf` displays it, so that equal terms have equal
/// text. A blank node's label already sets it apart from those of other files.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constant(pub String);

/// A test that compares terms, never values or equality classes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Constraint {
    /// The two are different terms.
    Different(Variable, Term),
    /// The term is not a blank node.
    NotBlank(Variable),
}

impl Constant {
    /// The term for an absolute IRI.
    pub fn iri(iri: &str) -> Self {
        Self(format!("<{iri}>"))
    }

    /// The predicate that links a table's row to its cell in the column `index`, counted from 0.
    pub fn column(index: u32) -> Self {
        Self(format!("<urn:pie:column:{index}>"))
    }

    /// The IRI, if the term is one.
    pub fn as_iri(&self) -> Option<&str> {
        self.0.strip_prefix('<')?.strip_suffix('>')
    }
}

impl Variable {
    /// The position in [`Rule::variables`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Term {
    /// The variable, if the term is one.
    pub fn variable(&self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(*variable),
            Self::Constant(_) => None,
        }
    }

    /// The constant, if the term is one.
    pub fn constant(&self) -> Option<&Constant> {
        match self {
            Self::Variable(_) => None,
            Self::Constant(constant) => Some(constant),
        }
    }
}

impl Atom {
    /// Whether both are cells of one row of a table.
    pub fn shares_row(&self, other: &Self) -> bool {
        matches!(self.context, Context::Table(..))
            && (&self.context, &self.terms[0]) == (&other.context, &other.terms[0])
    }

    /// The variables from subject to object, with repeats.
    pub fn variables(&self) -> impl Iterator<Item = Variable> + '_ {
        self.terms.iter().filter_map(Term::variable)
    }
}

impl Constraint {
    /// The one or two variables that are tested.
    pub fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        let (left, right) = match self {
            Self::Different(left, right) => (*left, right.variable()),
            Self::NotBlank(left) => (*left, None),
        };
        std::iter::once(left).chain(right)
    }
}

impl Body {
    /// The variables that have a value in each match.
    pub fn bound(&self) -> BTreeSet<Variable> {
        let premises = self.premises.iter().flat_map(Atom::variables);
        let targets = self.bindings.iter().map(|binding| binding.target);
        let aggregated = self.aggregates.iter().flat_map(Aggregate::outputs);
        premises.chain(targets).chain(aggregated).collect()
    }

    /// Every variable that occurs, local ones too.
    pub fn mentioned(&self) -> BTreeSet<Variable> {
        let mut found = self.bound();
        found.extend(self.constraints.iter().flat_map(Constraint::variables));
        let computed = self.bindings.iter().map(|binding| &binding.expression);
        found.extend(self.filters.iter().chain(computed).flat_map(Expression::variables));
        found.extend(self.nested().flat_map(Self::mentioned));
        found
    }

    /// Whether it has premises and constraints alone.
    pub fn is_plain(&self) -> bool {
        self.filters.is_empty() && self.bindings.is_empty() && self.nested().next().is_none()
    }

    /// The bodies of the negations and aggregates directly inside this one.
    pub fn nested(&self) -> impl Iterator<Item = &Self> {
        self.negations.iter().chain(self.aggregates.iter().map(|aggregate| &aggregate.body))
    }

    /// The premises inside negations and aggregates, at any depth.
    pub fn nested_premises(&self) -> Vec<&Atom> {
        self.nested().flat_map(|body| body.premises.iter().chain(body.nested_premises())).collect()
    }
}

impl Rule {
    /// What makes the rule fire: its body and, for a check, the absence of its conclusions.
    pub fn condition(&self) -> Body {
        let mut body = self.body.clone();
        if self.kind == RuleKind::Check && !self.conclusions.is_empty() {
            let lines = self.conclusions.iter();
            body.negations.push(Body {
                premises: lines.clone().map(|line| line.atom.clone()).collect(),
                constraints: lines.flat_map(|line| line.constraints.iter().cloned()).collect(),
                ..Body::default()
            });
        }
        body
    }

    /// The variables of the conclusions that the body does not bind.
    pub fn free_variables(&self) -> BTreeSet<Variable> {
        let bound = self.body.bound();
        let head = self.conclusions.iter().flat_map(|conclusion| conclusion.atom.variables());
        head.filter(|variable| !bound.contains(variable)).collect()
    }
}
