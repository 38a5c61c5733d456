//! How a command ends: its exit status, and what it says on standard error.

use pie_compiler::Diagnostics;
use pie_reasoner::{Error, ErrorKind};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

/// What every command returns.
pub type Outcome = Result<Answer, Failure>;

/// A command ran to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Done, or yes: status 0.
    Yes,
    /// Inconsistent, not entailed, or no proof: status 1.
    No,
}

impl From<bool> for Answer {
    fn from(is_yes: bool) -> Self {
        if is_yes { Self::Yes } else { Self::No }
    }
}

/// A command did not run to its end.
#[derive(Debug)]
pub struct Failure {
    status: u8,
    /// Whole lines, or nothing.
    report: String,
}

impl Failure {
    /// Bad usage or input: status 2.
    pub fn usage(message: impl Display) -> Self {
        Self::new(2, message)
    }

    /// A limit on reasoning, or the system, stopped it: status 3.
    pub fn stopped(message: impl Display) -> Self {
        Self::new(3, message)
    }

    /// Mistakes in a rule file: status 2.
    pub fn rules(mistakes: &Diagnostics) -> Self {
        Self { status: 2, report: render(mistakes) }
    }

    fn new(status: u8, message: impl Display) -> Self {
        Self { status, report: format!("error: {}\n", message.to_string().trim_end()) }
    }

    /// Its first line, without the word "error".
    #[cfg(feature = "cluster")]
    pub fn summary(&self) -> &str {
        self.report.lines().next().unwrap_or_default().trim_start_matches("error: ")
    }

    /// What it would print, without the word `error`.
    #[cfg(feature = "server")]
    pub fn into_message(self) -> String {
        self.report.trim_start_matches("error: ").trim_end().to_owned()
    }

    /// Prints it, and gives its status.
    pub fn report(&self) -> u8 {
        tell(&self.report);
        self.status
    }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        let io_kind = error.io_error().map(io::Error::kind);
        match (error.kind(), io_kind) {
            (_, Some(io::ErrorKind::BrokenPipe)) => Self { status: 0, report: String::new() },
            (_, Some(kind)) if is_bad_argument(kind) => Self::usage(error),
            (ErrorKind::Inconsistent, _) => Self { status: 1, report: lines(&error.to_string()) },
            (ErrorKind::Limit | ErrorKind::Build | ErrorKind::InUse | ErrorKind::Io, _) => {
                Self::stopped(error)
            }
            _ => Self::usage(error),
        }
    }
}

/// Whether the user can mend this by naming another file or format.
fn is_bad_argument(kind: io::ErrorKind) -> bool {
    use io::ErrorKind::{InvalidFilename, InvalidInput, IsADirectory, NotADirectory, NotFound};
    matches!(kind, NotFound | IsADirectory | NotADirectory | InvalidFilename | InvalidInput)
}

/// The exit status, once a failure has been printed.
pub fn status(outcome: Outcome) -> u8 {
    outcome.map_or_else(|failure| failure.report(), |answer| u8::from(answer == Answer::No))
}

/// Writes to standard error. Unlike `eprint!`, it does not panic if that is closed.
pub fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Findings in a rule file as whole lines, coloured for a terminal.
pub fn render(findings: &Diagnostics) -> String {
    let is_plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    lines(&findings.render(!is_plain && io::stderr().is_terminal()))
}

/// The text with one line end after it, unless it is empty.
pub fn lines(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{}\n", text.trim_end()) }
}
