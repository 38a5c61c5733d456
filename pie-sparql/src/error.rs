//! Why a request failed, sorted by who can do something about it.

use pie_formats::ReadError;
use pie_runtime::terms::TermError;
use pie_runtime::{engine, store};
use std::io;
use std::time::Duration;

/// A query or an update that failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The text is not SPARQL.
    #[error("SPARQL syntax error at line {line}, column {column}: {message}")]
    Syntax {
        /// Counted from 1.
        line: usize,
        /// Counted from 1, in characters.
        column: usize,
        /// What was expected, with the text around the place.
        message: String,
    },
    /// Any other mistake in the request: an unknown function, rules that do not parse, a request
    /// past a limit on size.
    #[error("{0}")]
    Invalid(String),
    /// A document that `LOAD` could not parse.
    #[error(transparent)]
    Data(#[from] ReadError),
    /// The request asks for what is not allowed here, such as a file or a remote service.
    #[error("{0}")]
    Refused(String),
    /// It ran for longer than [`Limits::timeout`](crate::Limits::timeout).
    #[error("the request took longer than its limit of {0:?}")]
    Timeout(Duration),
    /// It held more than [`Limits::memory`](crate::Limits::memory) bytes.
    #[error("the request needs more than its limit of {0} bytes for results")]
    Memory(usize),
    /// [`Limits::cancel`](crate::Limits::cancel) said so.
    #[error("the request was cancelled")]
    Cancelled,
    /// The store refused, or failed.
    #[error(transparent)]
    Store(#[from] store::Error),
    /// The results could not be written, or the system has no thread to give.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl From<TermError> for Error {
    fn from(error: TermError) -> Self {
        Self::Invalid(error.to_string())
    }
}

impl From<engine::Error> for Error {
    fn from(error: engine::Error) -> Self {
        Self::Store(error.into())
    }
}
