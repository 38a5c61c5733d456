//! Why a store refused something. A refusal always leaves the store as it was.

use super::{MAX_NAME_BYTES, MAX_RULESETS};
use crate::engine::{self, LimitError, Violations};
use crate::ruleset::UnknownRule;
use crate::terms::TermError;
use std::path::PathBuf;

/// Why an operation on a store failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The transaction would leave these violations.
    #[error("{0}")]
    Inconsistent(Violations),
    /// Reasoning met a limit.
    #[error("{0}")]
    Limit(LimitError),
    /// The caller cancelled the reasoning.
    #[error("the transaction was cancelled")]
    Cancelled,
    /// The rules cannot run together, or with the store's options.
    #[error("{0}")]
    Rules(String),
    /// A term could not be stored.
    #[error(transparent)]
    Term(#[from] TermError),
    /// No rule has the given Id.
    #[error(transparent)]
    UnknownRule(#[from] UnknownRule),
    /// The store has no ruleset of this name.
    #[error("the store has no ruleset {name:?}; it has {}", known.join(", "))]
    UnknownRuleset {
        /// The name that was asked for.
        name: String,
        /// The names that the store has.
        known: Vec<String>,
    },
    /// The store has another ruleset of this name.
    #[error("the store already has a different ruleset called {0:?}")]
    RulesetExists(String),
    /// The default ruleset cannot be removed.
    #[error("the ruleset {0:?} is the default; make another the default before removing it")]
    RulesetInUse(String),
    /// The name cannot be a ruleset's.
    #[error("a ruleset's name has 1 to {MAX_NAME_BYTES} bytes and no control characters")]
    RulesetName,
    /// The store has [`MAX_RULESETS`] already.
    #[error("a store holds at most {MAX_RULESETS} rulesets")]
    TooManyRulesets,
    /// A schema cannot be defined or used.
    #[error(transparent)]
    Schema(#[from] super::SchemaError),
    /// The system would not start the threads.
    #[error("cannot start threads: {0}")]
    Threads(String),
    /// The files of a durable store could not be used.
    #[error(transparent)]
    Storage(#[from] StorageError),
}

impl From<engine::Error> for Error {
    fn from(error: engine::Error) -> Self {
        match error {
            engine::Error::Limit(limit) => Self::Limit(limit),
            engine::Error::Cancelled => Self::Cancelled,
            engine::Error::Term(error) => Self::Term(error),
            other => Self::Rules(other.to_string()),
        }
    }
}

/// Why the files of a durable store could not be used. Each names the store's folder.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StorageError {
    /// The folder holds no store.
    #[error("there is no store in {}", .0.display())]
    Missing(PathBuf),
    /// A store was to be created where there is one.
    #[error("there is already a store in {}", .0.display())]
    Exists(PathBuf),
    /// A writer has the store open.
    #[error("the store in {} is in use by another writer", .0.display())]
    InUse(PathBuf),
    /// The store was opened for reading, or has been closed.
    #[error("the store in {} is not open for writing", .0.display())]
    ReadOnly(PathBuf),
    /// A later release wrote the store.
    #[error(
        "the store in {} has format version {found}, and this pie reads up to version {known}; \
         open it with a newer pie",
        folder.display()
    )]
    NewerFormat {
        /// The store's folder.
        folder: PathBuf,
        /// The store's version.
        found: u64,
        /// The latest version that this build reads.
        known: u64,
    },
    /// The file is not as it was written.
    #[error("the store in {} is damaged ({cause}); restore it from a backup", folder.display())]
    Damaged {
        /// The store's folder.
        folder: PathBuf,
        /// What was found.
        cause: String,
    },
    /// One of the store's rulesets cannot be built from what the store kept of it.
    #[error("cannot build the ruleset {name:?} of the store in {}: {cause}", folder.display())]
    Ruleset {
        /// The store's folder.
        folder: PathBuf,
        /// The ruleset's name.
        name: String,
        /// The compiler's message.
        cause: String,
    },
    /// There was no room for a commit.
    #[error(
        "the disk is full: cannot write to the store in {} ({cause}); earlier commits are safe",
        folder.display()
    )]
    Full {
        /// The store's folder.
        folder: PathBuf,
        /// The system's error.
        cause: std::io::Error,
    },
    /// The system refused a read or a write.
    #[error("cannot use the store in {}: {cause}", folder.display())]
    Io {
        /// The store's folder.
        folder: PathBuf,
        /// The system's error.
        cause: std::io::Error,
    },
}
