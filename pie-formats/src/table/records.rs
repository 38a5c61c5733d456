//! Splits text into records and cells, as RFC 4180 describes.
//!
//! The `csv` crate is not used because it never refuses: a quote left open would swallow the rest
//! of the file in silence.

use super::Fault;
use crate::{Cause, Position};
use std::borrow::Cow;

/// A row of the file. Cells have no quotes, and no spaces but those that were quoted.
pub(super) struct Record<'t> {
    pub(super) line: u64,
    pub(super) cells: Vec<Cow<'t, str>>,
}

impl Record<'_> {
    /// The indexes of the cells that are not empty.
    pub(super) fn filled(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()).map(|(index, _)| index)
    }
}

/// The records that are not blank, up to the first error.
pub(super) struct Records<'t> {
    rest: &'t str,
    /// The text from the start of the current line.
    from_line: &'t str,
    line: u64,
    delimiter: u8,
}

impl<'t> Records<'t> {
    /// Reads a text that starts at `line`. The delimiter is ASCII.
    pub(super) fn new(text: &'t str, line: u64, delimiter: u8) -> Self {
        Self { rest: text, from_line: text, line, delimiter }
    }

    fn record(&mut self) -> Result<Record<'t>, Fault> {
        let mut record = Record { line: self.line, cells: Vec::new() };
        loop {
            record.cells.push(self.cell()?);
            if let Some(rest) = self.rest.strip_prefix(char::from(self.delimiter)) {
                self.rest = rest;
            } else if self.rest.is_empty() || self.end_line() {
                return Ok(record);
            } else {
                return Err(self
                    .fault("text follows a closing quote: write a quote within quotes as `\"\"`"));
            }
        }
    }

    fn cell(&mut self) -> Result<Cow<'t, str>, Fault> {
        self.skip_spaces();
        if self.rest.starts_with('"') {
            return self.quoted().map(Cow::Owned);
        }
        let end = memchr::memchr3(self.delimiter, b'\n', b'\r', self.rest.as_bytes());
        let cell;
        (cell, self.rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        Ok(Cow::Borrowed(cell.trim()))
    }

    fn quoted(&mut self) -> Result<String, Fault> {
        let opening = Self { ..*self };
        self.rest = &self.rest[1..];
        let mut cell = String::new();
        loop {
            let Some(at) = memchr::memchr3(b'"', b'\n', b'\r', self.rest.as_bytes()) else {
                return Err(opening.fault("this quote is never closed"));
            };
            cell.push_str(&self.rest[..at]);
            self.rest = &self.rest[at..];
            if self.end_line() {
                cell.push('\n');
            } else if let Some(rest) = self.rest.strip_prefix("\"\"") {
                cell.push('"');
                self.rest = rest;
            } else {
                self.rest = &self.rest[1..];
                self.skip_spaces();
                return Ok(cell);
            }
        }
    }

    fn skip_spaces(&mut self) {
        self.rest = self
            .rest
            .trim_start_matches(|it| matches!(it, ' ' | '\t') && it != self.delimiter.into());
    }

    /// Takes the end of a line, if that comes next.
    fn end_line(&mut self) -> bool {
        let Some(rest) = after_line_end(self.rest) else { return false };
        (self.rest, self.from_line, self.line) = (rest, rest, self.line + 1);
        true
    }

    fn fault(&self, message: &str) -> Fault {
        let before = &self.from_line[..self.from_line.len() - self.rest.len()];
        let position = Position { line: self.line, column: before.chars().count() as u64 + 1 };
        (Some(position), Cause::syntax(message))
    }
}

pub(super) fn after_line_end(text: &str) -> Option<&str> {
    text.strip_prefix("\r\n").or_else(|| text.strip_prefix(['\n', '\r']))
}

impl<'t> Iterator for Records<'t> {
    type Item = Result<Record<'t>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            match self.record() {
                Ok(record) if record.filled().next().is_none() => {}
                Ok(record) => return Some(Ok(record)),
                Err(fault) => {
                    self.rest = "";
                    return Some(Err(fault));
                }
            }
        }
        None
    }
}
