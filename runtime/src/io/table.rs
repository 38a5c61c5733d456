//! Reads a CSV or TSV file as the rows of a table atom.
//!
//! A row is an internal term that is named after its content, so equal rows are one row, and a file
//! that is read again changes only the rows that differ. An empty cell holds its row's own term,
//! which joins with no cell of another row. A table of three columns is read like a named graph, so
//! its rows are plain triples.

use crate::ruleset::Ruleset;
use crate::storage::{Delta, Piles};
use crate::terms::{Dictionary, Id, TermError, Terms};
use oxrdf::{NamedNodeRef, Term};
use pie_formats::{Cause, Input, ReadError, TableOptions};
use pie_plan::{Constant, Context};
use std::collections::BTreeSet;
use xxhash_rust::xxh3::Xxh3Default;

/// The rows of one table, from any number of files.
pub struct Table<'d> {
    dictionary: &'d Dictionary,
    name: Constant,
    /// The numbers of arguments that the rules read it with.
    arities: BTreeSet<usize>,
    columns: Vec<Id>,
    piles: Piles,
}

impl<'d> Table<'d> {
    /// An empty table with this name, for these rules.
    pub fn new(dictionary: &'d Dictionary, name: NamedNodeRef<'_>, ruleset: &Ruleset) -> Self {
        let name = Constant::iri(name.as_str());
        let arities = tables_read(ruleset).into_iter().filter(|it| *it.0 == name).map(|it| it.1);
        let arities = arities.collect();
        Self { dictionary, name, arities, columns: Vec::new(), piles: Piles::default() }
    }

    /// Adds the rows of a file, and gives notes on choices that its author may not expect.
    pub fn read(
        &mut self,
        input: Input<'_>,
        options: &TableOptions,
    ) -> Result<Vec<String>, ReadError> {
        let (file, name) = (input.name().to_owned(), self.name.0.clone());
        let Some(&usual) = self.arities.first() else {
            let cause = Cause::Unsupported(format!("no rule reads the table {name}"));
            return Err(ReadError::new(&file, None, cause));
        };
        let mut context = None;
        let summary = input.table(options, |row| {
            if !self.arities.contains(&row.len()) {
                return Err(Cause::Unsupported(format!(
                    "the rules read {name} with {usual} arguments, and this file gives {}: \
                     see the options `columns` and `delimiter`",
                    row.len()
                )));
            }
            let context = *context.get_or_insert_with(|| self.context(row.len()));
            self.push(&mut self.dictionary.write(), context, row)
                .map_err(|error| Cause::Limit(error.to_string()))
        })?;
        Ok(summary.notes)
    }

    /// Each context that the rules read it in, with its statements, for `Transaction::set_table`.
    pub fn finish(mut self) -> Vec<(Id, Delta)> {
        let all = std::mem::take(&mut self.piles).into_delta();
        let part = |context| {
            (context, all.iter().filter(|(key, _)| key.context == context).cloned().collect())
        };
        self.arities.iter().map(|arity| part(self.context(*arity))).collect()
    }

    fn context(&self, arity: usize) -> Id {
        let context = match arity {
            3 => Context::Graph(self.name.clone()),
            _ => Context::Table(self.name.clone(), arity as u32),
        };
        crate::engine::context_id(self.dictionary, &context)
    }

    fn push(
        &mut self,
        terms: &mut Terms,
        context: Id,
        row: &[Option<Term>],
    ) -> Result<(), TermError> {
        let intern = |cell: &Option<Term>| {
            cell.as_ref().map(|term| terms.intern_term(term.as_ref())).transpose()
        };
        let cells = row.iter().map(intern).collect::<Result<Vec<_>, _>>()?;
        if let [Some(subject), Some(predicate), Some(object)] = cells[..] {
            self.piles.push(context, [subject, predicate, object]);
            return Ok(());
        }
        let row = row_term(terms, &cells)?;
        if let Ok(triple) = <[_; 3]>::try_from(&cells[..]) {
            self.piles.push(context, triple.map(|cell| cell.unwrap_or(row)));
            return Ok(());
        }
        for index in self.columns.len()..cells.len() {
            self.columns.push(terms.intern(&Constant::column(index as u32).0)?);
        }
        for (cell, column) in cells.iter().zip(&self.columns) {
            self.piles.push(context, [row, *column, cell.unwrap_or(row)]);
        }
        Ok(())
    }
}

fn row_term(terms: &mut Terms, cells: &[Option<Id>]) -> Result<Id, TermError> {
    let mut hasher = Xxh3Default::new();
    for cell in cells {
        // No canonical text holds a line's end.
        hasher.update(cell.map_or(b"", |id| terms.bytes(id)));
        hasher.update(b"\n");
    }
    terms.intern(&format!("!row {:032x}", hasher.digest128()))
}

/// The name and number of arguments of each table or graph that the rules read.
fn tables_read(ruleset: &Ruleset) -> BTreeSet<(&Constant, usize)> {
    let atoms = ruleset
        .rules()
        .flat_map(|rule| rule.body.premises.iter().chain(rule.body.nested_premises()));
    let tables = atoms.filter_map(|atom| match &atom.context {
        Context::Graph(name) => Some((name, 3)),
        Context::Table(name, arity) => Some((name, *arity as usize)),
        _ => None,
    });
    tables.collect()
}
