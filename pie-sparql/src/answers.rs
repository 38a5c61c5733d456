//! A query's results, computed as they are read.
//!
//! A stream ends after its first error, and dropping one stops its query.

use crate::Error;
use oxrdf::{Term, Triple, Variable};

/// The value of each variable, or `None` where it is unbound.
pub type Row = Vec<Option<Term>>;

pub(crate) type Stream<T> = Box<dyn Iterator<Item = Result<T, Error>> + Send>;

/// What a query gives. It holds its snapshot, and borrows nothing.
pub enum Answers {
    /// The answer to `ASK`.
    Boolean(bool),
    /// The rows of `SELECT`.
    Solutions(Solutions),
    /// The graph of `CONSTRUCT` or `DESCRIBE`.
    Triples(Triples),
}

/// The rows of a `SELECT`.
pub struct Solutions {
    pub(crate) variables: Vec<Variable>,
    pub(crate) rows: Stream<Row>,
}

/// The triples of a `CONSTRUCT` or a `DESCRIBE`.
pub struct Triples(pub(crate) Stream<Triple>);

impl Solutions {
    /// The columns, in order.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }
}

impl Iterator for Solutions {
    type Item = Result<Row, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.rows.next()
    }
}

impl Iterator for Triples {
    type Item = Result<Triple, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}
