//! The rule model, plan and join primitives that pie's compiler, runtime and plugins share.
//!
//! This crate is a part of `pie-reasoner`, and its interface may change in any release.

mod backend;
mod cycle;
mod expression;
mod graph;
pub mod kernel;
mod model;
mod plan;
mod show;
mod strata;
mod wire;

pub use backend::{Backend, Call};
pub use cycle::{Cycle, Link};
pub use expression::{Aggregate, AggregateFunction, Binding, Expression, Function, Measure};
pub use graph::components;
pub use model::{
    Atom, Body, Conclusion, Constant, Constraint, Context, Defaults, EQUALITY_ONLY, Place, Program,
    Rule, RuleKind, Source, Span, Term, Variable,
};
pub use plan::{
    Access, Column, Inheritance, Leading, Plan, Resource, Slot, Step, Transitivity, Value, Variant,
    fingerprint, has_twin, plan, plan_backward,
};
pub use show::Show;
pub use strata::{Group, Strata, stratify};

/// The source of [`kernel`] as one inline module, for a plugin to carry.
pub fn kernel_source() -> String {
    let parts = [
        ("abi", include_str!("kernel/abi.rs")),
        ("cursor", include_str!("kernel/cursor.rs")),
        ("search", include_str!("kernel/search.rs")),
        ("store", include_str!("kernel/store.rs")),
    ];
    let inline = |source: String, (name, text): &(&str, &str)| {
        source.replace(&format!("mod {name};"), &format!("mod {name} {{\n{text}}}"))
    };
    let body = parts.iter().fold(include_str!("kernel/mod.rs").to_owned(), inline);
    format!("mod kernel {{\n{body}}}\n")
}
