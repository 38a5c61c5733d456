//! The rule model, plan and join primitives that pie's compiler, runtime and plugins share.
//!
//! This crate is a part of `pie-reasoner`, and its interface may change in any release.

mod expression;
mod model;

pub use expression::{Aggregate, AggregateFunction, Binding, Expression, Function, Measure};
pub use model::{
    Atom, Body, Conclusion, Constant, Constraint, Context, Defaults, Place, Program, Rule,
    RuleKind, Source, Span, Term, Variable,
};
