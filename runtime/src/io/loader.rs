//! Reads documents into a [`Batch`].

use super::chunk::{CHUNK_BYTES, Chunk, Chunker, after_last_line};
use super::labels::Labels;
use super::lines;
use super::parsed::Parsed;
use super::pipeline::{self, Supply, lock};
use super::turtle::{Attempt, LONGEST_CHUNK, Sequence, after_last_statement};
use crate::batch::Batch;
use crate::terms::{DEFAULT_GRAPH, Dictionary, Id};
use pie_formats::{
    Cause, Document, Format, Input, MAX_STATEMENT_BYTES, Position, Prefixes, Progress, Quads,
    ReadError,
};
use std::mem;
use std::sync::Mutex;

/// How many statements of a library's parser make a chunk.
const CHUNK_QUADS: usize = 2048;

/// What a [`Loader`] has read.
#[derive(Debug, Default)]
pub struct Loaded {
    /// The statements.
    pub batch: Batch,
    /// The prefixes that were declared. Where documents disagree, the first wins.
    pub prefixes: Prefixes,
}

/// Reads documents in any format, with as many threads as the current rayon pool has.
///
/// ```
/// use pie_runtime::io::{Input, Loader};
/// use pie_runtime::terms::Dictionary;
///
/// let dictionary = Dictionary::new();
/// let mut loader = Loader::new(&dictionary);
/// loader.read(Input::reader("plant", "<a:pump> <a:feeds> <a:tank> .".as_bytes()))?;
/// assert_eq!(loader.finish().batch.len(), 1);
/// # Ok::<(), pie_runtime::io::ReadError>(())
/// ```
pub struct Loader<'a> {
    dictionary: &'a Dictionary,
    loaded: Loaded,
    default_graph: Id,
    only_graph: Option<Id>,
    keeps_labels: bool,
    chunk_bytes: usize,
    report: Box<dyn FnMut(u64, Option<u64>) + Send + 'a>,
}

impl<'a> Loader<'a> {
    /// A loader that adds terms to this dictionary.
    pub fn new(dictionary: &'a Dictionary) -> Self {
        Self {
            dictionary,
            loaded: Loaded::default(),
            default_graph: DEFAULT_GRAPH,
            only_graph: None,
            keeps_labels: false,
            chunk_bytes: CHUNK_BYTES,
            report: Box::new(|_, _| {}),
        }
    }

    /// Puts the statements that name no graph into this one.
    #[must_use]
    pub fn with_default_graph(self, graph: Id) -> Self {
        Self { default_graph: graph, ..self }
    }

    /// Puts every statement into this graph, if one is given, whichever it names.
    #[must_use]
    pub fn with_graph(self, graph: impl Into<Option<Id>>) -> Self {
        Self { only_graph: graph.into(), ..self }
    }

    /// Takes blank node labels as those of the store, so that a document can name a stored node.
    #[must_use]
    pub fn keeping_labels(self) -> Self {
        Self { keeps_labels: true, ..self }
    }

    /// Reports the bytes read of the current input as it is stored, and its size if that is known.
    #[must_use]
    pub fn with_progress(self, report: impl FnMut(u64, Option<u64>) + Send + 'a) -> Self {
        Self { report: Box::new(report), ..self }
    }

    /// Cuts text into chunks of about this size. It changes nothing but the speed.
    #[must_use]
    pub fn with_chunk_bytes(self, bytes: usize) -> Self {
        Self { chunk_bytes: bytes.max(1), ..self }
    }

    /// Adds the statements of a document. After an error, some of them may have been added.
    pub fn read(&mut self, input: Input<'_>) -> Result<(), ReadError> {
        let document = input.open()?;
        let labels = Labels::new(self.dictionary.write().next_scope(), self.keeps_labels);
        let hasher = self.dictionary.read().hasher().clone();
        let new_parsed = || Parsed::new(hasher.clone(), labels.prefix());
        let (name, format) = (document.name().to_owned(), document.format());
        let mut reading =
            Reading { loader: self, name, format, labels, progress: document.progress() };
        match format {
            Format::NTriples | Format::NQuads => reading.lines(document, &new_parsed),
            Format::Turtle | Format::TriG => reading.turtle(document, &new_parsed),
            _ => reading.quads(document.quads()?, &new_parsed),
        }
    }

    /// All that was read.
    pub fn finish(self) -> Loaded {
        self.loaded
    }
}

/// A loader at work on one document.
struct Reading<'l, 'a> {
    loader: &'l mut Loader<'a>,
    name: String,
    format: Format,
    labels: Labels,
    progress: Progress,
}

type NewParsed<'f> = &'f (dyn Fn() -> Parsed + Sync);

impl Reading<'_, '_> {
    fn lines(&mut self, document: Document<'_>, new: NewParsed<'_>) -> Result<(), ReadError> {
        let has_graphs = self.format.has_graphs();
        let mut chunker =
            Chunker::new(document, after_last_line, self.loader.chunk_bytes, MAX_STATEMENT_BYTES);
        let mut lines_before = 0;
        pipeline::run(
            || (Chunk::default(), new(), Ok(0)),
            |(chunk, ..)| chunker.fill(chunk),
            |(chunk, parsed, lines)| *lines = lines::parse(chunk.bytes(), has_graphs, parsed),
            |(chunk, parsed, lines)| {
                self.check_read(chunk)?;
                lines_before += mem::replace(lines, Ok(0)).map_err(|(at, cause)| {
                    self.error(Some(Position { line: lines_before + at.line, ..at }), cause)
                })?;
                self.commit(parsed)
            },
        )?;
        if chunker.rest.is_empty() {
            return Ok(());
        }
        Err(self.error(
            Some(Position { line: lines_before + 1, column: 1 }),
            Cause::endless_statement(),
        ))
    }

    fn turtle(&mut self, document: Document<'_>, new: NewParsed<'_>) -> Result<(), ReadError> {
        let has_graphs = self.format.has_graphs();
        let mut sequence = Sequence::new(&document);
        // The best guess at where the next chunk starts, until our parser gives up.
        let guess = Mutex::new(sequence.state());
        let mut chunker =
            Chunker::new(document, after_last_statement, self.loader.chunk_bytes, LONGEST_CHUNK);
        pipeline::run(
            || (Chunk::default(), new(), Attempt::default()),
            |(chunk, ..)| {
                if lock(&guess).is_some() { chunker.fill(chunk) } else { chunk.leave_empty() }
            },
            |(chunk, parsed, attempt)| {
                let state = lock(&guess).clone().unwrap_or_default();
                *attempt = Attempt::new(chunk.bytes(), state, has_graphs, parsed);
            },
            |(chunk, parsed, attempt)| {
                self.check_read(chunk)?;
                sequence.push(chunk.bytes(), mem::take(attempt), parsed);
                *lock(&guess) = sequence.state();
                self.commit(parsed)
            },
        )?;
        self.quads(sequence.hand_over(&chunker.rest, chunker.text)?, new)
    }

    fn quads(&mut self, mut quads: Quads<'_>, new: NewParsed<'_>) -> Result<(), ReadError> {
        let mut labels = self.labels.for_library(Some(self.loader.dictionary), self.format);
        pipeline::run(
            || (Vec::new(), new(), None),
            |(read, _, failure)| {
                for quad in quads.by_ref().take(CHUNK_QUADS) {
                    match quad {
                        Ok(quad) => read.push(labels.settled(quad)),
                        Err(error) => *failure = Some(error),
                    }
                }
                if read.len() == CHUNK_QUADS { Supply::More } else { Supply::Ended }
            },
            |(read, parsed, _)| read.drain(..).for_each(|quad| parsed.push_quad(&quad)),
            |(_, parsed, failure)| failure.take().map_or_else(|| self.commit(parsed), Err),
        )?;
        self.note_prefixes(quads.prefixes());
        Ok(())
    }

    /// Moves a chunk's statements into the batch.
    fn commit(&mut self, parsed: &mut Parsed) -> Result<(), ReadError> {
        let interned = parsed.intern(&mut self.loader.dictionary.write(), &mut self.labels);
        interned.map_err(|error| self.error(None, Cause::Limit(error.to_string())))?;
        let Loader { loaded, default_graph, only_graph, report, .. } = &mut *self.loader;
        for statement in &parsed.statements {
            let [subject, predicate, object, graph] =
                statement.map(|local| parsed.id(local).unwrap_or(*default_graph));
            loaded.batch.push([subject, predicate, object, only_graph.unwrap_or(graph)]);
        }
        parsed.clear();
        report(self.progress.read(), self.progress.total());
        Ok(())
    }

    fn check_read(&self, chunk: &mut Chunk) -> Result<(), ReadError> {
        chunk.failure.take().map_or(Ok(()), |cause| Err(self.error(None, cause)))
    }

    fn note_prefixes(&mut self, prefixes: Prefixes) {
        for (name, iri) in prefixes {
            self.loader.loaded.prefixes.entry(name).or_insert(iri);
        }
    }

    fn error(&self, position: Option<Position>, cause: Cause) -> ReadError {
        ReadError::new(&self.name, position, cause)
    }
}
