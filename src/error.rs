//! The library's one error type.

use crate::Violations;
use std::{error, fmt, io};

type Cause = Box<dyn error::Error + Send + Sync>;

/// What went wrong. It displays as a whole message, with the file and place where there is one.
///
/// ```
/// use pie_reasoner::{ErrorKind, Ruleset};
///
/// assert_eq!(Ruleset::builtin("owl3").unwrap_err().kind(), ErrorKind::NotFound);
/// ```
pub struct Error {
    kind: ErrorKind,
    cause: Cause,
}

/// The sort of an [`Error`], for a program to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There is no file, store, ruleset or rule of that name.
    NotFound,
    /// A rule file has mistakes, or rules cannot be used together or with these options.
    Rules,
    /// Data does not parse or is past a limit on size or nesting, or a store's files are unreadable.
    Data,
    /// A query or an update has a mistake, or is past a limit on size or nesting.
    Sparql,
    /// What was asked for is not allowed in the store's present state.
    Refused,
    /// The transaction would leave violations, which [`Error::violations`] gives.
    Inconsistent,
    /// A limit on reasoning stopped it.
    Limit,
    /// A library is no plugin, or was made by another version of pie.
    Plugin,
    /// A plugin could not be built.
    Build,
    /// Another writer has the durable store open.
    InUse,
    /// The system failed to read or write.
    Io,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<Cause>) -> Self {
        Self { kind, cause: cause.into() }
    }

    /// Its sort.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What made a transaction [`Inconsistent`](ErrorKind::Inconsistent).
    pub fn violations(&self) -> Option<&Violations> {
        self.cause.downcast_ref()
    }

    /// What the system said, where that is the whole of the error.
    pub fn io_error(&self) -> Option<&io::Error> {
        self.cause.downcast_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.cause, formatter)
    }
}

/// The message is left unescaped, because this is what a failing `main` prints.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}: {}", self.kind, self.cause)
    }
}

impl error::Error for Error {}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        Self::new(ErrorKind::Io, cause)
    }
}

/// Lets `?` convert an error of the internal crates, given how to tell its kind.
macro_rules! convert {
    ($type:ty, $kind:expr) => {
        #[doc(hidden)]
        impl From<$type> for Error {
            fn from(cause: $type) -> Self {
                let kind: fn(&$type) -> ErrorKind = $kind;
                Self::new(kind(&cause), cause)
            }
        }
    };
}

convert!(pie_runtime::terms::TermError, |_| ErrorKind::Data);
convert!(pie_runtime::ruleset::UnknownRule, |_| ErrorKind::NotFound);
convert!(pie_runtime::engine::Error, engine_kind);

#[cfg(feature = "formats")]
convert!(pie_runtime::io::ReadError, |error| match error.cause {
    pie_runtime::io::Cause::NotFound => ErrorKind::NotFound,
    pie_runtime::io::Cause::Io(_) => ErrorKind::Io,
    _ => ErrorKind::Data,
});

#[cfg(feature = "compiler")]
convert!(pie_compiler::ReadError, |error| match error {
    pie_compiler::ReadError::NotFound { .. } => ErrorKind::NotFound,
    _ => ErrorKind::Rules,
});

#[cfg(feature = "compiler")]
convert!(pie_compiler::plugin::PluginError, |_| ErrorKind::Build);

#[cfg(feature = "compiler")]
convert!(pie_runtime::ruleset::LoadError, |error| match error {
    pie_runtime::ruleset::LoadError::Io { cause, .. }
        if cause.kind() == io::ErrorKind::NotFound =>
        ErrorKind::NotFound,
    _ => ErrorKind::Plugin,
});

fn engine_kind(error: &pie_runtime::engine::Error) -> ErrorKind {
    match error {
        pie_runtime::engine::Error::Rules(_) => ErrorKind::Rules,
        _ => ErrorKind::Limit,
    }
}

#[doc(hidden)]
impl From<pie_runtime::store::Error> for Error {
    fn from(cause: pie_runtime::store::Error) -> Self {
        use pie_runtime::store::{Error as Store, SchemaError, StorageError};
        let kind = match cause {
            Store::Inconsistent(found) => {
                return Self::new(ErrorKind::Inconsistent, Violations::new(found));
            }
            Store::Limit(_) | Store::Cancelled => ErrorKind::Limit,
            Store::Rules(_) | Store::Storage(StorageError::Ruleset { .. }) => ErrorKind::Rules,
            Store::Schema(SchemaError::Broken { .. }) => ErrorKind::Rules,
            Store::Schema(SchemaError::Unknown { .. }) => ErrorKind::NotFound,
            Store::Term(_) => ErrorKind::Data,
            Store::UnknownRule(_)
            | Store::UnknownRuleset { .. }
            | Store::Storage(StorageError::Missing(_)) => ErrorKind::NotFound,
            Store::Threads(_)
            | Store::Storage(StorageError::Full { .. } | StorageError::Io { .. }) => ErrorKind::Io,
            Store::Storage(StorageError::InUse(_)) => ErrorKind::InUse,
            Store::Storage(StorageError::Damaged { .. } | StorageError::NewerFormat { .. }) => {
                ErrorKind::Data
            }
            _ => ErrorKind::Refused,
        };
        Self::new(kind, cause)
    }
}
