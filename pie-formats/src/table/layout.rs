//! Finds the table within a file: its delimiter, its header and its columns.

use super::records::{Record, Records, after_line_end};
use super::{Fault, MAX_TABLE_COLUMNS, TableOptions, fault};
use crate::{Cause, Compression};
use std::path::Path;

/// How many records decide the delimiter.
const SAMPLE_RECORDS: usize = 100;

/// Rows of equal length.
pub(super) struct Sheet<'t> {
    /// Each column's name, which may be empty.
    pub(super) names: Vec<String>,
    pub(super) rows: Vec<Record<'t>>,
    pub(super) delimiter: u8,
    /// Remarks for the user, by line.
    pub(super) notes: Vec<(u64, String)>,
}

pub(super) fn arrange<'t>(
    text: &'t str,
    name: &str,
    options: &TableOptions,
) -> Result<Sheet<'t>, Fault> {
    // DOS tools end a file with Ctrl-Z, and some editors add a second byte-order mark.
    let (mut text, mut line) = (text.trim_end_matches('\x1A').trim_start_matches('\u{FEFF}'), 1);
    let declared = match text.trim_start_matches('"').as_bytes() {
        [b's', b'e', b'p', b'=', mark @ ..0x80, b'"' | b'\r' | b'\n', ..] => Some(*mark),
        _ => None,
    };
    while line <= options.skip.unwrap_or(0).max(declared.is_some().into()) && !text.is_empty() {
        let end = text.find(['\n', '\r']).unwrap_or(text.len());
        (text, line) = (after_line_end(&text[end..]).unwrap_or_default(), line + 1);
    }
    let delimiter =
        options.delimiter.or(declared).map_or_else(|| delimiter(text, line, name), Ok)?;
    let rows = Records::new(text, line, delimiter).collect::<Result<Vec<_>, _>>()?;
    if rows.iter().any(|row| row.cells.len() > MAX_TABLE_COLUMNS) {
        return Err((
            None,
            Cause::Limit(format!("a table is limited to {MAX_TABLE_COLUMNS} columns")),
        ));
    }
    let mut sheet = Sheet { names: Vec::new(), rows, delimiter, notes: Vec::new() };
    if options.has_header {
        if options.skip.is_none() {
            sheet.drop_titles()?;
        }
        sheet.take_header()?;
    } else if let Some(first) = sheet.rows.first() {
        sheet.names = vec![String::new(); first.cells.len()];
        let ragged = sheet.rows.iter().find(|row| row.cells.len() != first.cells.len());
        ragged.map_or(Ok(()), |row| Err(ragged_row(row, first)))?;
    }
    Ok(sheet)
}

/// The mark that splits most records into the same number of cells.
fn delimiter(text: &str, line: u64, name: &str) -> Result<u8, Fault> {
    let extension = Compression::inner_extension(Path::new(name)).map(str::to_ascii_lowercase);
    let usual = if matches!(extension.as_deref(), Some("tsv" | "tab")) { b'\t' } else { b',' };
    let agreeing = |mark| {
        let sample = Records::new(text, line, mark).take(SAMPLE_RECORDS).flatten();
        let mut widths: Vec<_> = sample.map(|record| record.cells.len()).collect();
        widths.sort_unstable();
        let runs = widths.chunk_by(|a, b| a == b).filter(|run| run[0] > 1);
        let split = widths.iter().filter(|width| **width > 1).count();
        runs.map(<[_]>::len).max().filter(|_| split * 2 >= widths.len())
    };
    let scores = [b',', b';', b'\t', b'|'].map(|mark| (agreeing(mark), mark));
    let best = scores.iter().map(|(score, _)| *score).max().flatten();
    let winners = scores.iter().filter(|(score, _)| best.is_some() && *score == best);
    match Vec::from_iter(winners.map(|(_, mark)| *mark))[..] {
        [] => Ok(usual),
        [only] => Ok(only),
        ref several if usual == b'\t' && several.contains(&usual) => Ok(usual),
        [first, second, ..] => Err(fault(
            line,
            format_args!(
                "both `{}` and `{}` could be the delimiter: choose one, as in `delimiter=semicolon`",
                first.escape_ascii(),
                second.escape_ascii()
            ),
        )),
    }
}

impl Sheet<'_> {
    /// A title is a lone cell at the left edge, above rows that have more.
    fn drop_titles(&mut self) -> Result<(), Fault> {
        let edge = self.rows.iter().filter_map(|row| row.filled().next()).min();
        match self.rows.iter().position(|row| !row.filled().eq(edge)) {
            Some(header @ 1..) => {
                let note = format!(
                    "this is taken as the header, and what is above it as a title (`skip={}`)",
                    self.rows[header].line - 1
                );
                self.notes.push((self.rows[header].line, note));
                self.rows.drain(..header);
            }
            // In a single column, only a gap sets a title apart.
            None if let [first, second, third, ..] = &self.rows[..]
                && second.line > first.line + 1
                && third.line == second.line + 1 =>
            {
                return Err(fault(
                    first.line,
                    format_args!(
                        "this line may be the header or a title: say which with `skip=0` or `skip={}`",
                        first.line
                    ),
                ));
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes the first row as names, and drops the columns that have neither a name nor a value.
    fn take_header(&mut self) -> Result<(), Fault> {
        if self.rows.is_empty() {
            return Ok(());
        }
        let header = self.rows.remove(0);
        let width = header.filled().last().map_or(0, |last| last + 1);
        let is_even = self.rows.windows(2).all(|pair| pair[0].cells.len() == pair[1].cells.len());
        let mut is_used: Vec<_> = header.cells.iter().map(|name| !name.is_empty()).collect();
        for row in &self.rows {
            let length = row.cells.len();
            let is_padded = is_even && length > width && row.filled().all(|index| index < width);
            if length != header.cells.len() && length != width && !is_padded {
                return Err(ragged_row(row, &header));
            } else if width > 1 && row.cells == header.cells {
                return Err(fault(row.line, "this row repeats the header"));
            }
            // Data frames write their index as a first column with no name.
            if let Some(index) = row.filled().find(|index| *index > 0 && !is_used[*index]) {
                return Err(fault(
                    header.line,
                    format_args!(
                        "the header has no name for column {}, which has a value on line {}: \
                     if this line is a title, give `skip={}`",
                        index + 1,
                        row.line,
                        header.line
                    ),
                ));
            }
            is_used[0] |= !row.cells[0].is_empty();
        }
        let names = header.cells.iter().zip(&is_used).filter(|(_, is_used)| **is_used);
        self.names = names.map(|(name, _)| name.trim().to_owned()).collect();
        for row in &mut self.rows {
            let mut is_used = is_used.iter();
            row.cells.retain(|_| is_used.next() == Some(&true));
        }
        Ok(())
    }
}

fn ragged_row(row: &Record<'_>, first: &Record<'_>) -> Fault {
    let (count, expected) = (row.cells.len(), first.cells.len());
    let cells = if count == 1 { "cell" } else { "cells" };
    fault(
        row.line,
        format_args!(
            "a ragged row: it has {count} {cells}, and line {} has {expected}",
            first.line
        ),
    )
}
