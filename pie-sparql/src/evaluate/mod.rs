//! The two ways to evaluate a query.
//!
//! A plain conjunction is matched here, over ids. Everything else is planned, and then run by
//! spareval on a thread of its own.

mod adapter;
mod background;
mod conjunction;
mod meter;
mod numbers;
mod proofs;
mod value;

pub(crate) use background::in_background;
pub(crate) use conjunction::Conjunction;
