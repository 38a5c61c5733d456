//! What terms mean and what can be computed from them: datatypes, expressions, aggregates and the
//! labels of invented nodes.
//!
//! Everything here is a pure function of canonical N-Triples text. It needs no dictionary, so one
//! machine and a cluster get the same terms, and so does a retraction that computes them again.

mod accumulator;
mod datatypes;
mod expression;
mod invented;
mod meaning;
mod text;

pub use accumulator::Accumulator;
pub use datatypes::DATATYPES;
pub use expression::{Evaluator, MAX_VALUE_BYTES, TooLong};
pub use invented::{invented_depth, invented_label};
pub use meaning::{Meaning, integer, integer_literal, interpret};
