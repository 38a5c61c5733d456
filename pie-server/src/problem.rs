//! Why a request was not answered as asked, and the status that each cause gets.
//!
//! A 500 is never the client's doing. Messages are plain text, whatever they quote.

use crate::http::Reply;
use axum::http::StatusCode;
use axum::http::header::WWW_AUTHENTICATE;
use axum::response::Response;
use pie_formats::{Cause, ReadError};
use pie_runtime::store::{self, StorageError};
use pie_runtime::terms::TermError;
use pie_sparql::FetchError;
use std::io;

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub status: StatusCode,
    pub message: String,
}

impl Problem {
    pub fn new(status: StatusCode, message: impl ToString) -> Self {
        Self { status, message: message.to_string() }
    }

    pub fn bad_request(message: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub fn forbidden(message: impl ToString) -> Self {
        Self::new(StatusCode::FORBIDDEN, message)
    }

    pub fn not_found(message: impl ToString) -> Self {
        Self::new(StatusCode::NOT_FOUND, message)
    }

    pub fn conflict(message: impl ToString) -> Self {
        Self::new(StatusCode::CONFLICT, message)
    }

    pub fn too_large(message: impl ToString) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    }

    pub fn unsupported(message: impl ToString) -> Self {
        Self::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message)
    }

    pub fn busy(message: impl ToString) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, message)
    }

    pub fn internal(message: impl ToString) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, message)
    }

    /// The start of the message, for a line of the log.
    pub fn summary(&self) -> String {
        self.message.lines().next().unwrap_or_default().chars().take(200).collect()
    }

    pub fn into_response(self) -> Response {
        let mut reply = Reply::text(format!("{}\n", self.message.trim_end())).status(self.status);
        if self.status == StatusCode::UNAUTHORIZED {
            // A browser then asks for the token, and sends it with all that the workbench does.
            reply = reply.header(WWW_AUTHENTICATE, "Basic realm=\"pie\"");
            reply = reply.header(WWW_AUTHENTICATE, "Bearer realm=\"pie\"");
        }
        let mut response = reply.into_response();
        response.extensions_mut().insert(self);
        response
    }
}

// RDF4J's client tells its kinds of exception by the words in capitals.
impl From<pie_sparql::Error> for Problem {
    fn from(error: pie_sparql::Error) -> Self {
        use pie_sparql::Error;
        match error {
            Error::Syntax { .. } => Self::bad_request(format!("MALFORMED QUERY: {error}")),
            Error::Invalid(message) => Self::bad_request(message),
            Error::Refused(message) => Self::forbidden(message),
            Error::Timeout(_) => Self::busy(format!("{error} (`timeout`, --query-timeout)")),
            Error::Memory(_) => Self::busy(format!("{error} (--max-result-memory)")),
            Error::Cancelled => Self::busy(error),
            Error::Data(error) => error.into(),
            Error::Store(error) => error.into(),
            Error::Io(error) => error.into(),
        }
    }
}

impl From<ReadError> for Problem {
    fn from(error: ReadError) -> Self {
        match error.cause {
            Cause::Limit(_) => Self::too_large(error),
            _ => Self::bad_request(format!("MALFORMED DATA: {error}")),
        }
    }
}

impl From<store::Error> for Problem {
    fn from(error: store::Error) -> Self {
        use store::Error;
        let status = match &error {
            Error::Inconsistent(_) | Error::Storage(StorageError::Exists(_)) => {
                StatusCode::CONFLICT
            }
            Error::Limit(_) => StatusCode::UNPROCESSABLE_ENTITY,
            Error::Cancelled => {
                return Self::busy(
                    "reasoning was stopped, at its limit (--write-timeout) or as the server ends",
                );
            }
            Error::Storage(StorageError::Full { .. }) => StatusCode::INSUFFICIENT_STORAGE,
            Error::Storage(StorageError::InUse(_)) | Error::Threads(_) => {
                StatusCode::SERVICE_UNAVAILABLE
            }
            Error::Storage(_) => StatusCode::INTERNAL_SERVER_ERROR,
            _ => StatusCode::BAD_REQUEST,
        };
        Self::new(status, error)
    }
}

impl From<FetchError> for Problem {
    fn from(error: FetchError) -> Self {
        match error {
            FetchError::Refused(message) => Self::forbidden(message),
            FetchError::Failed(message) => Self::bad_request(message),
        }
    }
}

impl From<TermError> for Problem {
    fn from(error: TermError) -> Self {
        Self::bad_request(error)
    }
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            // A writer met something that the chosen format cannot express.
            io::ErrorKind::InvalidInput => Self::new(StatusCode::NOT_ACCEPTABLE, error),
            _ => Self::internal(error),
        }
    }
}
