//! Why a run ended without a result.

use pie_formats::ReadError;
use pie_runtime::engine::LimitError;
use serde::{Deserialize, Serialize};
use std::io;
use std::path::{Path, PathBuf};

/// Why a run ended without a result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ClusterError {
    /// The hosts, the rules or a file cannot be used.
    #[error("{0}")]
    Input(String),
    /// Two processes were not started alike.
    #[error("processes {} and {} disagree on {subject}: {} against {}", .processes[0], .processes[1], .values[0], .values[1])]
    Mismatch {
        /// What differs.
        subject: String,
        /// The two processes.
        processes: [usize; 2],
        /// What each of them has.
        values: [String; 2],
    },
    /// A process never started, died, or can no longer be reached.
    #[error("process {process} at {address} {reason}")]
    Lost {
        /// Its line in the hosts file, counted from 0.
        process: usize,
        /// What that line says.
        address: String,
        /// What was seen of it.
        reason: String,
    },
    /// Another process stopped the run.
    #[error("process {process} failed: {message}")]
    Peer {
        /// Its line in the hosts file, counted from 0.
        process: usize,
        /// Its error.
        message: String,
        /// Whether that was bad input.
        bad_input: bool,
    },
    /// A limit on reasoning was passed.
    #[error("{0}")]
    Limit(String),
    /// The output could not be written.
    #[error("cannot write {}: {error}", path.display())]
    Output {
        /// The file or directory.
        path: PathBuf,
        /// What the system said.
        error: io::Error,
    },
    /// The system refused something else.
    #[error("{0}")]
    System(String),
}

/// An error as other processes hear of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Failure {
    process: usize,
    message: String,
    bad_input: bool,
}

impl ClusterError {
    /// Whether the user's input is the cause, and not a limit or the system.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Input(_) | Self::Mismatch { .. } | Self::Peer { bad_input: true, .. })
    }

    pub(crate) fn output(path: &Path) -> impl FnOnce(io::Error) -> Self {
        |error| Self::Output { path: path.to_owned(), error }
    }

    /// What `process` tells the others. A peer's failure is passed on as that peer's.
    pub(crate) fn to_failure(&self, process: usize) -> Failure {
        let (process, message) = match self {
            Self::Peer { process, message, .. } => (*process, message.clone()),
            _ => (process, self.to_string()),
        };
        Failure { process, message, bad_input: self.is_bad_input() }
    }
}

impl From<ReadError> for ClusterError {
    fn from(error: ReadError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<LimitError> for ClusterError {
    fn from(error: LimitError) -> Self {
        Self::Limit(error.to_string())
    }
}

impl From<Failure> for ClusterError {
    fn from(Failure { process, message, bad_input }: Failure) -> Self {
        Self::Peer { process, message, bad_input }
    }
}
