//! Turtle and TriG.
//!
//! What a chunk of Turtle means depends on all the text before it, so a chunk is parsed on a guess:
//! that it starts a statement, in the latest [`State`] that is known. [`Sequence`] checks each guess
//! in order, and parses the chunk again if it was wrong. From the first statement that our parser
//! does not take, `oxttl` reads the rest of the document, and so words every error.

mod statements;
mod tokens;
mod writer;

pub(super) use writer::Layout;

use super::chunk::{after_last_line, count_lines};
use super::parsed::Parsed;
use hashbrown::HashMap;
use oxiri::Iri;
use pie_formats::{Document, Prefixes, Quads, ReadError};
use std::sync::Arc;

/// The longest chunk. Text with no likely end of a statement within it is left to `oxttl`.
pub(super) const LONGEST_CHUNK: usize = 8 << 20;

/// The end of the last line that looks as if it ended a statement.
pub(super) fn after_last_statement(mut bytes: &[u8]) -> Option<usize> {
    loop {
        let end = after_last_line(bytes)?;
        bytes = bytes[..end].trim_ascii_end();
        if matches!(bytes.last()?, b'.' | b'}') {
            // Blank lines were trimmed too, but `end` is past them and still starts a line.
            return Some(end);
        }
    }
}

/// What a parser knows between two statements.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct State {
    names: Arc<Names>,
    /// Within a graph's braces: its name as `<…>`, which is empty for the default graph.
    graph: Option<String>,
}

#[derive(Clone, Default, PartialEq, Eq)]
struct Names {
    base: Option<Iri<String>>,
    prefixes: HashMap<String, String>,
}

/// A text's whole statements, as far as our parser took them.
#[derive(Default)]
pub(super) struct Attempt {
    before: State,
    after: State,
    /// The bytes that were taken, and the lines that end in them.
    length: usize,
    lines: u64,
    took_any: bool,
}

impl Attempt {
    pub(super) fn new(text: &[u8], before: State, has_graphs: bool, parsed: &mut Parsed) -> Self {
        let valid = str::from_utf8(text).unwrap_or_else(|error| {
            let lines = after_last_line(&text[..error.valid_up_to()]).unwrap_or(0);
            str::from_utf8(&text[..lines]).unwrap_or_default()
        });
        let mut after = before.clone();
        let length = statements::parse(valid, &mut after, has_graphs, parsed);
        let took_any = !text[..length].trim_ascii().is_empty();
        Self { before, after, length, lines: count_lines(&text[..length]), took_any }
    }
}

/// The chunks of one document, in their order.
pub(super) struct Sequence {
    state: State,
    has_graphs: bool,
    /// Text that is not yet parsed. It starts a line, with spaces for what was parsed of that line.
    unparsed: Vec<u8>,
    lines: u64,
    is_stuck: bool,
}

impl Sequence {
    pub(super) fn new(document: &Document<'_>) -> Self {
        let base = document.base().and_then(|iri| Iri::parse(iri.to_owned()).ok());
        Self {
            state: State { names: Arc::new(Names { base, ..Names::default() }), graph: None },
            has_graphs: document.format().has_graphs(),
            unparsed: Vec::new(),
            lines: 0,
            is_stuck: false,
        }
    }

    /// The state after the chunks so far, unless our parser has given up.
    pub(super) fn state(&self) -> Option<State> {
        (!self.is_stuck).then(|| self.state.clone())
    }

    /// Takes the next chunk, and leaves in `parsed` the statements that it truly completes.
    pub(super) fn push(&mut self, chunk: &[u8], mut attempt: Attempt, parsed: &mut Parsed) {
        let mut joined = std::mem::take(&mut self.unparsed);
        let mut text = chunk;
        if self.is_stuck || !joined.is_empty() || attempt.before != self.state {
            parsed.clear();
            joined.extend_from_slice(chunk);
            if self.is_stuck {
                self.unparsed = joined;
                return;
            }
            text = &joined;
            attempt = Attempt::new(text, self.state.clone(), self.has_graphs, parsed);
        }
        let (taken, left) = text.split_at(attempt.length);
        if !left.is_empty() {
            let line = &taken[memchr::memrchr2(b'\n', b'\r', taken).map_or(0, |at| at + 1)..];
            self.unparsed.resize(String::from_utf8_lossy(line).chars().count(), b' ');
            self.unparsed.extend_from_slice(left);
            self.is_stuck = !attempt.took_any && text.len() > chunk.len();
        }
        self.state = attempt.after;
        self.lines += attempt.lines;
    }

    /// Has `oxttl` read whatever is left: the unparsed text, then `unread`, then the document.
    pub(super) fn hand_over<'d>(
        self,
        unread: &[u8],
        document: Document<'d>,
    ) -> Result<Quads<'d>, ReadError> {
        let Names { base, prefixes } = Arc::unwrap_or_clone(self.state.names);
        let opening = self.state.graph.map(|name| format!("{name} {{")).unwrap_or_default();
        let text = [opening.as_bytes(), b"\n", &self.unparsed, unread].concat();
        let (base, prefixes) = (base.as_ref().map(Iri::as_str), Prefixes::from_iter(prefixes));
        document.resume(text, self.lines as i64 - 1, base, &prefixes)
    }
}
