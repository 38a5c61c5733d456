//! CSV and TSV files as rows of RDF terms.
//!
//! What a file shows beyond doubt is detected. Where two readings would give different terms, it is
//! refused with the option that settles the matter.

mod arguments;
mod layout;
mod options;
mod records;
mod types;

pub use options::{InvalidOption, MAX_TABLE_COLUMNS, TableOptions};

use crate::file::{Locator, Text};
use crate::{Cause, Input, Position, ReadError};
use oxrdf::Term;
use std::io::Read;

/// The longest table, in bytes of UTF-8.
pub const MAX_TABLE_BYTES: u64 = 1_000_000_000;

/// What is wrong, and where.
type Fault = (Option<Position>, Cause);

fn fault(line: u64, message: impl std::fmt::Display) -> Fault {
    (Some(Position { line, column: 1 }), Cause::syntax(message))
}

/// What was learnt about a table in reading it.
#[derive(Debug)]
pub struct TableSummary {
    /// The length of each row.
    pub arguments: usize,
    /// Choices that its author may not expect, each as `name:line: text`.
    pub notes: Vec<String>,
}

impl Input<'_> {
    /// Reads it as CSV or TSV, and hands over each row. An empty cell is `None`.
    pub fn table(
        self,
        options: &TableOptions,
        mut take: impl FnMut(&[Option<Term>]) -> Result<(), Cause>,
    ) -> Result<TableSummary, ReadError> {
        let (name, text) = self.into_text()?;
        read(text, &name, options, &mut take)
            .map_err(|(position, cause)| ReadError::new(&name, position, cause))
    }
}

type Take<'f> = &'f mut dyn FnMut(&[Option<Term>]) -> Result<(), Cause>;

fn read(
    text: Text<'_>,
    name: &str,
    options: &TableOptions,
    take: Take<'_>,
) -> Result<TableSummary, Fault> {
    let text = decode(text, options)?;
    let mut sheet = layout::arrange(&text, name, options)?;
    let arguments = arguments::plan(&mut sheet, options)?;
    for record in &sheet.rows {
        let row = arguments
            .iter()
            .map(|argument| argument.term(record))
            .collect::<Result<Vec<_>, _>>()?;
        take(&row).map_err(|cause| (Some(Position { line: record.line, column: 1 }), cause))?;
    }
    let notes = sheet.notes.iter().map(|(line, note)| format!("{name}:{line}: {note}"));
    Ok(TableSummary { arguments: arguments.len(), notes: notes.collect() })
}

fn decode(mut text: Text<'_>, options: &TableOptions) -> Result<String, Fault> {
    let too_long =
        || (None, Cause::Limit(format!("a table is limited to {MAX_TABLE_BYTES} bytes: split it")));
    if text.progress.total().is_some_and(|size| size > MAX_TABLE_BYTES) {
        return Err(too_long());
    } else if text.head().contains(&0) {
        return Err((None, Cause::Unsupported("is not text: save it as CSV".to_owned())));
    } else if let Some(label) = &options.encoding {
        text = text.declared(label.as_bytes()).map_err(|cause| (None, cause))?;
    }
    let mut bytes = Vec::new();
    text.take(MAX_TABLE_BYTES + 1).read_to_end(&mut bytes).map_err(|error| (None, error.into()))?;
    if bytes.len() as u64 > MAX_TABLE_BYTES {
        return Err(too_long());
    }
    String::from_utf8(bytes).map_err(|error| {
        let mut locator = Locator::default();
        locator.advance(&error.as_bytes()[..error.utf8_error().valid_up_to()]);
        let advice =
            "is not UTF-8: save it so, or name its encoding, as in `encoding=windows-1252`";
        (Some(locator.position()), Cause::Encoding(advice.to_owned()))
    })
}
