//! The terms, store and fixpoint of the pie reasoner.
//!
//! This crate is a part of `pie-reasoner`, and its interface may change in any release.

pub mod batch;
pub mod demand;
#[cfg(feature = "storage")]
pub mod durable;
pub mod engine;
#[cfg(feature = "formats")]
pub mod io;
pub mod proof;
pub mod ruleset;
pub mod storage;
pub mod store;
pub mod terms;
pub mod values;
