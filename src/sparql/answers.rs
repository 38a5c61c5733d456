//! What a query gives. It borrows nothing, and dropping it stops the query.

use crate::Error;
use oxrdf::{Term, Triple, Variable};
use std::fmt;
use std::io::Write;
use std::sync::Arc;

/// The result of a query.
#[derive(Debug)]
#[non_exhaustive]
pub enum Answers {
    /// The answer to `ASK`.
    Boolean(bool),
    /// The rows of `SELECT`.
    Solutions(Solutions),
    /// The graph of `CONSTRUCT` or `DESCRIBE`.
    Triples(Triples),
}

/// The rows of a `SELECT`, which end after the first error.
pub struct Solutions {
    inner: pie_sparql::Solutions,
    variables: Arc<[Variable]>,
}

/// One row of a `SELECT`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    variables: Arc<[Variable]>,
    values: Vec<Option<Term>>,
}

/// The triples of a `CONSTRUCT` or a `DESCRIBE`, which end after the first error.
pub struct Triples {
    inner: pie_sparql::Triples,
}

/// A standard format for the results of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResultsFormat {
    /// SPARQL 1.1 Query Results JSON.
    Json,
    /// SPARQL Query Results XML.
    Xml,
    /// Comma-separated values, without datatypes or languages.
    Csv,
    /// Tab-separated terms.
    Tsv,
}

impl Answers {
    pub(super) fn new(inner: pie_sparql::Answers) -> Self {
        match inner {
            pie_sparql::Answers::Boolean(value) => Self::Boolean(value),
            pie_sparql::Answers::Solutions(inner) => {
                Self::Solutions(Solutions { variables: inner.variables().into(), inner })
            }
            pie_sparql::Answers::Triples(inner) => Self::Triples(Triples { inner }),
        }
    }

    /// Writes them to `writer`, which should be buffered. Triples are written as rows of `subject`,
    /// `predicate` and `object`.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io), or whatever stops the query.
    pub fn write(self, format: ResultsFormat, writer: impl Write) -> Result<(), Error> {
        let format = match format {
            ResultsFormat::Json => pie_sparql::ResultsFormat::Json,
            ResultsFormat::Xml => pie_sparql::ResultsFormat::Xml,
            ResultsFormat::Csv => pie_sparql::ResultsFormat::Csv,
            ResultsFormat::Tsv => pie_sparql::ResultsFormat::Tsv,
        };
        let inner = match self {
            Self::Boolean(value) => pie_sparql::Answers::Boolean(value),
            Self::Solutions(solutions) => pie_sparql::Answers::Solutions(solutions.inner),
            Self::Triples(triples) => pie_sparql::Answers::Triples(triples.inner),
        };
        Ok(inner.write(format, writer)?)
    }
}

impl Solutions {
    /// The columns, in order.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }
}

impl Solution {
    /// The value of the variable with this name, given without its `?`, unless it is unbound.
    pub fn get(&self, variable: &str) -> Option<&Term> {
        let column = self.variables.iter().position(|own| own.as_str() == variable)?;
        self.values[column].as_ref()
    }

    /// The value in each column.
    pub fn values(&self) -> &[Option<Term>] {
        &self.values
    }
}

impl Iterator for Solutions {
    type Item = Result<Solution, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let solution = |values| Solution { variables: Arc::clone(&self.variables), values };
        Some(self.inner.next()?.map(solution).map_err(Error::from))
    }
}

impl Iterator for Triples {
    type Item = Result<Triple, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.inner.next()?.map_err(Error::from))
    }
}

impl fmt::Debug for Solutions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variables = &self.variables;
        formatter.debug_struct("Solutions").field("variables", variables).finish_non_exhaustive()
    }
}

impl fmt::Debug for Triples {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Triples").finish_non_exhaustive()
    }
}
