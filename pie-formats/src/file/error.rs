//! Why an input could not be read.

use super::{Compression, Position};
use crate::EncodingError;
use std::{fmt, io};

/// An input that could not be read: which, where and why. It prints as `name:line:column: cause`.
#[derive(Debug)]
pub struct ReadError {
    /// The input's path, or the name that it was given.
    pub name: String,
    /// The place of the fault, if it has one.
    pub position: Option<Position>,
    /// What is wrong.
    pub cause: Cause,
}

impl ReadError {
    /// An error in the input with this name.
    pub fn new(name: &str, position: Option<Position>, cause: impl Into<Cause>) -> Self {
        Self { name: name.to_owned(), position, cause: cause.into() }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position {
            Some(position) => write!(f, "{}:{position}: {}", self.name, self.cause),
            None => write!(f, "{}: {}", self.name, self.cause),
        }
    }
}

impl std::error::Error for ReadError {}

/// What is wrong with an input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// Nothing has its path.
    #[error("file not found")]
    NotFound,
    /// Its path names a folder.
    #[error("is a folder, not a file")]
    IsFolder,
    /// The system failed to read it.
    #[error("cannot be read: {0}")]
    Io(io::Error),
    /// Its compressed stream stops before its end.
    #[error("truncated {0} archive: the file ends too early")]
    Truncated(Compression),
    /// Its compressed stream is invalid.
    #[error("damaged {0} archive: {1}")]
    Damaged(Compression, String),
    /// Its bytes are not valid in its encoding.
    #[error("{0}")]
    Encoding(String),
    /// It is, or needs, something that is not read.
    #[error("{0}")]
    Unsupported(String),
    /// It breaks the rules of its format.
    #[error("does not parse: {0}")]
    Syntax(String),
    /// It is past a limit on size or nesting.
    #[error("{0}")]
    Limit(String),
}

impl Cause {
    /// The longest message, since a parser may quote any amount of its input.
    const MESSAGE_CHARACTERS: usize = 300;

    /// A syntax error with a parser's message, made safe and short enough for a terminal.
    pub fn syntax(message: impl fmt::Display) -> Self {
        let message = message.to_string();
        let mut shown = String::new();
        for (count, character) in message.chars().enumerate() {
            if count == Self::MESSAGE_CHARACTERS {
                shown.push('…');
                break;
            } else if character.is_control() || character == '\u{FEFF}' {
                shown.extend(character.escape_default());
            } else {
                shown.push(character);
            }
        }
        Self::Syntax(shown)
    }

    /// Whether the fault lies at a place in the text, and not in the file as a whole.
    pub(crate) fn has_place(&self) -> bool {
        matches!(self, Self::Syntax(_) | Self::Limit(_) | Self::Unsupported(_))
    }
}

/// A cause crosses readers and parsers inside an `io::Error`, and comes out as it went in.
impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

impl From<Cause> for io::Error {
    fn from(cause: Cause) -> Self {
        Self::other(cause)
    }
}

impl From<EncodingError> for Cause {
    fn from(error: EncodingError) -> Self {
        Self::Encoding(error.to_string())
    }
}

/// A name that no format or compression has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{name}` is not one of {known}")]
pub struct UnknownName {
    pub(super) name: String,
    pub(super) known: &'static str,
}
