//! The fixpoint of a ruleset over some statements, and its upkeep as they change.
//!
//! A [`Reasoner`] never changes, and neither does a [`Closure`]: each operation gives a new one that
//! shares its unchanged runs with the old. Whatever the history, a closure is what
//! [`Reasoner::close`] would give for its base.

mod budget;
mod check;
mod clash;
mod classes;
mod closure;
mod entail;
mod error;
mod fixpoint;
mod form;
mod goal;
mod host;
mod implied;
mod interpreter;
mod job;
mod members;
mod merge;
mod nested;
mod profile;
mod reasoner;
mod report;
mod retract;
mod round;
mod routes;
mod schema;
mod sink;
mod solver;
mod support;
mod teams;
mod transitive;
mod update;
mod violation;
mod work;
mod world;

pub use budget::{
    Control, DEEP, DEEP_INFERENCES, DEFAULT_MAX_DEPTH, MADE_TERMS, MOST_COMPUTING_ROUNDS,
};
pub use closure::{Base, Closure, is_legal};
pub use error::{Error, Limit, LimitError};
pub use profile::{Profile, RuleProfile, Tally};
#[cfg(feature = "formats")]
pub use reasoner::context_id;
pub use reasoner::{Reasoner, Settings};
pub use solver::Solver;
pub use violation::{Violated, Violation, Violations};
pub use world::BYTES_OF_A_TERM;
