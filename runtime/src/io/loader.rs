//! Reads documents into a [`Batch`].
//!
//! A blank node `_:x` of the dictionary's fourth document is stored as `_:f3_x`. No node that a
//! rule names or invents starts with `f`.

use super::chunk::{CHUNK_BYTES, Chunk, Chunker, after_last_line};
use super::lines;
use super::parsed::Parsed;
use super::pipeline::{self, Supply};
use crate::batch::Batch;
use crate::terms::{DEFAULT_GRAPH, Dictionary, Id};
use hashbrown::HashMap;
use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
use pie_formats::{
    Cause, Document, Format, Input, Position, Prefixes, Progress, Quads, ReadError, portable_label,
};
use std::borrow::Cow;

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
        let label_prefix = if self.keeps_labels {
            "_:".to_owned()
        } else {
            format!("_:f{}_", self.dictionary.write().next_scope())
        };
        let hasher = self.dictionary.read().hasher().clone();
        let new_parsed = || Parsed::new(hasher.clone(), label_prefix.clone());
        let (name, progress) = (document.name().to_owned(), document.progress());
        let mut reading = Reading { loader: self, name, progress };
        match document.format() {
            Format::NTriples | Format::NQuads => reading.lines(document, &new_parsed),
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
    progress: Progress,
}

type NewParsed<'f> = &'f (dyn Fn() -> Parsed + Sync);

impl Reading<'_, '_> {
    fn lines(&mut self, document: Document<'_>, new: NewParsed<'_>) -> Result<(), ReadError> {
        let has_graphs = document.format().has_graphs();
        let mut chunker = Chunker::new(document, self.loader.chunk_bytes);
        let mut lines_before = 0;
        pipeline::run(
            || (Chunk::default(), new(), Ok(0)),
            |(chunk, ..)| chunker.fill(chunk, after_last_line),
            |(chunk, parsed, lines)| *lines = lines::parse(chunk.bytes(), has_graphs, parsed),
            |(chunk, parsed, lines)| {
                lines_before += std::mem::replace(lines, Ok(0)).map_err(|(at, cause)| {
                    self.error(Some(Position { line: lines_before + at.line, ..at }), cause)
                })?;
                self.commit(parsed)?;
                self.check_read(chunk, lines_before)
            },
        )
    }

    fn quads(&mut self, mut quads: Quads<'_>, new: NewParsed<'_>) -> Result<(), ReadError> {
        let mut labels = Labels { is_kept: self.loader.keeps_labels, random: HashMap::new() };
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
        let interned = parsed.intern(&mut self.loader.dictionary.write());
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

    /// Reports what stopped the reading after a chunk, which ended the text's first `lines`.
    fn check_read(&self, chunk: &mut Chunk, lines: u64) -> Result<(), ReadError> {
        let Some(cause) = chunk.failure.take() else { return Ok(()) };
        let next_line = Position { line: lines + 1, column: 1 };
        Err(self.error(matches!(cause, Cause::Limit(_)).then_some(next_line), cause))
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

/// Makes the labels that the libraries give repeatable, and valid in N-Triples.
struct Labels {
    is_kept: bool,
    /// The numbers, in order of appearance, of the nodes that a parser labelled at random.
    random: HashMap<u128, usize>,
}

impl Labels {
    fn settled(&mut self, mut quad: Quad) -> Quad {
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            self.settle(node);
        }
        if let Term::BlankNode(node) = &mut quad.object {
            self.settle(node);
        }
        if let GraphName::BlankNode(node) = &mut quad.graph_name {
            self.settle(node);
        }
        quad
    }

    fn settle(&mut self, node: &mut BlankNode) {
        if self.is_kept {
            return;
        }
        if let Some(id) = node.as_ref().unique_id().filter(|id| id >> 64 != 0) {
            let count = self.random.len();
            // No label in a document starts with a hyphen.
            *node =
                BlankNode::new_unchecked(format!("-{}", self.random.entry(id).or_insert(count)));
        } else if let Cow::Owned(label) = portable_label(node.as_str(), Format::NTriples) {
            *node = BlankNode::new_unchecked(label);
        }
    }
}
