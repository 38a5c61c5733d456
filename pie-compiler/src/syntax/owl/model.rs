//! The normal axioms. Most of OWL's are inclusions between classes or between properties.

use crate::syntax::lowering::Helper;
use pie_plan::Constant;

#[derive(Clone, Debug)]
pub(super) enum Axiom {
    /// A domain, a range, an assertion and a functional property are also written so.
    SubClass(Class, Class),
    /// A chain of one or more properties implies the other.
    SubProperty(Vec<Property>, Property),
    DisjointClasses(Vec<Class>),
    DisjointProperties(Vec<Property>),
    Key(Class, Vec<Property>),
    Different(Vec<Constant>),
    Datatype(Constant, Range),
    /// Declares a class.
    Class(Constant),
    /// Declares an object or a data property.
    Property(Property),
    /// A SWRL rule's body and head.
    Rule(Vec<Condition>, Vec<Condition>),
}

/// A class expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Thing,
    Nothing,
    Named(Constant),
    /// A class that the translation made up.
    Helper(Helper),
    And(Vec<Class>),
    Or(Vec<Class>),
    Not(Box<Class>),
    OneOf(Vec<Constant>),
    /// With a count of one, an existential restriction.
    AtLeast(u64, Property, Box<Class>),
    AtMost(u64, Property, Box<Class>),
    All(Property, Box<Class>),
    Value(Property, Constant),
    HasSelf(Property),
    /// What fills a restriction on a data property.
    Data(Range),
    /// Statements that do not add up to a class expression.
    Malformed,
}

/// A data range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Range {
    Named(Constant),
    /// A datatype with facets and their values.
    Restricted(Constant, Vec<(Constant, Constant)>),
    OneOf(Vec<Constant>),
    And(Vec<Range>),
    Or(Vec<Range>),
    Not(Box<Range>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Property {
    pub name: Constant,
    pub is_inverse: bool,
    pub is_data: bool,
}

/// An atom of a SWRL rule.
#[derive(Clone, Debug)]
pub(super) enum Condition {
    Class(Class, Argument),
    /// `owl:sameAs` and `owl:differentFrom` count as properties.
    Property(Property, Argument, Argument),
    Builtin(Constant, Vec<Argument>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    /// The IRI that names the variable.
    Variable(Constant),
    Constant(Constant),
}

impl Class {
    pub fn some(property: Property, filler: Self) -> Self {
        Self::AtLeast(1, property, Box::new(filler))
    }
}

impl Condition {
    pub fn arguments(&mut self) -> Vec<&mut Argument> {
        match self {
            Self::Class(_, x) => vec![x],
            Self::Property(_, x, y) => vec![x, y],
            Self::Builtin(_, arguments) => arguments.iter_mut().collect(),
        }
    }
}

impl Property {
    pub fn object(name: Constant) -> Self {
        Self { name, is_inverse: false, is_data: false }
    }

    pub fn inverse(&self) -> Self {
        Self { is_inverse: !self.is_inverse, ..self.clone() }
    }
}
