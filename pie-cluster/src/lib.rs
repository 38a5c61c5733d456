//! Computes the closures of the pie reasoner across machines, on timely and differential dataflow.
//!
//! Each process runs some workers, and each worker holds a part of the dictionary and of the
//! statements. They go through the same steps together: load, apply the rules in rounds, check, and
//! write. The statements are differential arrangements that all rules share, and a round is a timely
//! dataflow over them, planned from the sizes at its start.
//!
//! This crate is a part of `pie-reasoner`, and its interface may change in any release.

mod budget;
mod error;
mod flow;
mod input;
mod job;
mod launch;
mod operators;
mod outcome;
mod output;
mod peers;
mod rules;
mod store;
mod terms;
mod worker;

pub use error::ClusterError;
pub use job::{Job, Options, TableFile};
pub use launch::Process;
pub use outcome::{Outcome, Share};
pub use peers::Hosts;
