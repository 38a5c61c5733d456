//! Reads a CSV or TSV file as the rows of a table atom.
//!
//! A row is an internal term that is named after its content, so equal rows are one row, and a file
//! that is read again changes only the rows that differ. An empty cell holds its row's own term,
//! which joins with no cell of another row.

use crate::storage::{Delta, Piles};
use crate::terms::{Dictionary, Id, TermError, Terms};
use oxrdf::Term;
use pie_formats::{Cause, Input, ReadError, TableOptions};
use pie_plan::model::Constant;
use xxhash_rust::xxh3::Xxh3Default;

/// The rows of a file, as ids of one dictionary.
#[derive(Debug)]
pub struct Table {
    /// How many cells each row has. It is 0 for an empty file.
    pub arguments: usize,
    /// Choices that the file's author may not expect, each with its place.
    pub notes: Vec<String>,
    /// Row, column and cell.
    cells: Vec<[Id; 3]>,
}

impl Table {
    /// Reads a file, and adds its terms to the dictionary.
    pub fn read(dictionary: &Dictionary, input: Input<'_>, options: &TableOptions) -> Result<Self, ReadError> {
        let (mut cells, mut columns) = (Vec::new(), Vec::new());
        let summary = input.table(options, |row| {
            push_row(&mut dictionary.write(), row, &mut columns, &mut cells).map_err(|error| Cause::Limit(error.to_string()))
        })?;
        Ok(Self { arguments: summary.arguments, notes: summary.notes, cells })
    }

    /// The rows of these tables as the statements of one table context.
    pub fn union<'t>(tables: impl IntoIterator<Item = &'t Self>, context: Id) -> Delta {
        let mut piles = Piles::default();
        tables.into_iter().flat_map(|table| &table.cells).for_each(|cell| piles.push(context, *cell));
        piles.into_delta()
    }
}

fn push_row(terms: &mut Terms, row: &[Option<Term>], columns: &mut Vec<Id>, cells: &mut Vec<[Id; 3]>) -> Result<(), TermError> {
    for index in columns.len()..row.len() {
        columns.push(terms.intern(&Constant::column(index as u32).0)?);
    }
    let ids = row.iter().map(|cell| cell.as_ref().map(|term| terms.intern_term(term.as_ref())).transpose());
    let ids = ids.collect::<Result<Vec<_>, _>>()?;
    let mut hasher = Xxh3Default::new();
    for id in &ids {
        // No canonical text holds a line's end.
        hasher.update(id.map_or(b"", |id| terms.bytes(id)));
        hasher.update(b"\n");
    }
    let row = terms.intern(&format!("!row {:032x}", hasher.digest128()))?;
    cells.extend(ids.iter().zip(columns).map(|(id, column)| [row, *column, id.unwrap_or(row)]));
    Ok(())
}
