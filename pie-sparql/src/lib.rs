//! SPARQL 1.1 Query and Update over a pie store.
//!
//! A request is scanned and parsed (`text`), its joins are ordered by the store's statistics
//! (`plan`), and it is evaluated over ids (`evaluate`). Every pattern reaches the store through
//! `graphs`.
//!
//! This crate is a part of `pie-reasoner`, and its interface may change in any release.

mod answers;
mod budget;
mod demand;
mod error;
mod evaluate;
mod files;
mod graphs;
mod literals;
mod options;
mod patterns;
mod plan;
mod query;
mod text;
mod update;
mod vocabulary;
mod write;

pub use answers::{Answers, Row, Solutions, Triples};
pub use demand::{DemandOptions, Tables};
pub use error::Error;
pub use files::{LocalFiles, file_path};
pub use options::{
    Cancel, Dataset, Fetch, FetchError, Fetched, Limits, QueryOptions, Reasoning, UpdateOptions,
};
pub use patterns::patterns;
pub use plan::MAX_PATTERNS;
pub use query::{query, query_plan};
pub use sparesults::QueryResultsFormat as ResultsFormat;
pub use text::{MAX_NESTING, MAX_OPERATORS};
pub use update::{update, upload};
