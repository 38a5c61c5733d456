//! Reads a document a portion at a time on the caller's thread, for a reader with a dictionary of
//! its own. The terms are those that a [`Loader`](super::Loader) makes.

use super::chunk::{Chunk, Chunker, after_last_line};
use super::labels::{Labels, Settler};
use super::lines;
use super::parsed::{NO_GRAPH, Parsed};
use super::pipeline::Supply;
use crate::terms::TextHasher;
use pie_formats::{Cause, Document, Input, MAX_STATEMENT_BYTES, Position, Quads, ReadError};

/// The size of a portion of N-Triples or N-Quads.
const PORTION_BYTES: usize = 1 << 20;

/// The statements in a portion of any other format.
const PORTION_STATEMENTS: usize = 8192;

/// A document that is being read.
pub struct Portions<'a> {
    name: String,
    /// `None` once it has ended.
    reading: Option<Reading<'a>>,
    parsed: Parsed,
}

enum Reading<'a> {
    Lines { chunker: Box<Chunker<Document<'a>>>, chunk: Chunk, has_graphs: bool, lines: u64 },
    Quads(Quads<'a>, Settler<'a>),
}

/// Some statements, over a numbering of their terms.
pub struct Portion<'p>(&'p Parsed);

impl<'a> Portions<'a> {
    /// Opens `input`. Documents share their blank nodes if they have the same `scope`.
    pub fn new(input: Input<'a>, scope: u64) -> Result<Self, ReadError> {
        let document = input.open()?;
        let (name, format) = (document.name().to_owned(), document.format());
        let labels = Labels::new(scope, false);
        let reading = if format.is_line_based() {
            let chunker = Box::new(Chunker::new(
                document,
                after_last_line,
                PORTION_BYTES,
                MAX_STATEMENT_BYTES,
            ));
            let has_graphs = format.has_graphs();
            Reading::Lines { chunker, chunk: Chunk::default(), has_graphs, lines: 0 }
        } else {
            Reading::Quads(document.quads()?, labels.for_library(None, format))
        };
        let parsed = Parsed::new(TextHasher::default(), labels.prefix());
        Ok(Self { name, reading: Some(reading), parsed })
    }

    /// The next portion, which may be empty, or `None` at the end.
    pub fn read(&mut self) -> Result<Option<Portion<'_>>, ReadError> {
        let Self { name, reading, parsed } = self;
        parsed.clear();
        let has_more = match reading {
            None => return Ok(None),
            Some(Reading::Lines { chunker, chunk, has_graphs, lines }) => {
                let has_more = matches!(chunker.fill(chunk), Supply::More);
                if let Some(cause) = chunk.failure.take() {
                    return Err(ReadError::new(name, None, cause));
                }
                let fault = |before: u64, (at, cause): (Position, Cause)| {
                    ReadError::new(name, Some(Position { line: before + at.line, ..at }), cause)
                };
                let read = lines::parse(chunk.bytes(), *has_graphs, parsed);
                *lines += read.map_err(|it| fault(*lines, it))?;
                if !has_more && !chunker.rest.is_empty() {
                    let next_line = Position { line: 1, column: 1 };
                    return Err(fault(*lines, (next_line, Cause::endless_statement())));
                }
                has_more
            }
            Some(Reading::Quads(quads, labels)) => {
                for quad in quads.take(PORTION_STATEMENTS) {
                    parsed.push_quad(&labels.settled(quad?));
                }
                parsed.statements.len() == PORTION_STATEMENTS
            }
        };
        reading.take_if(|_| !has_more);
        Ok(Some(Portion(parsed)))
    }
}

impl Portion<'_> {
    /// The canonical text of each term, in the order of their numbers.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.texts()
    }

    /// Each statement's subject, predicate and object, and its graph if it names one.
    pub fn statements(&self) -> impl Iterator<Item = ([u32; 3], Option<u32>)> {
        let statements = self.0.statements.iter();
        statements.map(|&[terms @ .., graph]| (terms, (graph != NO_GRAPH).then_some(graph)))
    }
}
