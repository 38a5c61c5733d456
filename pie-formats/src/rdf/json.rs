//! JSON-LD, through `oxjsonld`.
//!
//! That parser recurses on nested objects and on terms that define each other. So a guard bounds
//! both before it sees them, and it runs on a stack that is deep enough for those bounds.
//!
//! Keys come in any order, so it holds each top-level object until its end. The guard hands over
//! one such object at a time, and its start is the place of any error that is not one of JSON.

use super::{Fault, Parser, Prefixes, owned_prefixes};
use crate::file::{Text, Tracked};
use crate::{Cause, Position};
use oxrdf::{IriParseError, Quad};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfParseError, RdfParser, ReaderQuadParser};
use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

/// The deepest nesting of JSON objects and arrays.
pub const MAX_JSON_DEPTH: usize = 128;

/// The most keys within one JSON-LD `@context`.
pub const MAX_CONTEXT_TERMS: usize = 20_000;

/// Address space only: a page costs memory once the parser reaches it. Frames are several
/// times larger in a build that is not optimised.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 1 << 30 } else { 256 << 20 };
const QUADS_PER_THREAD: usize = 8192;

pub(super) fn parser<'a>(
    text: Text<'a>,
    base: Option<&str>,
) -> Result<Box<dyn Parser + 'a>, IriParseError> {
    let place = Arc::new(Mutex::new(Position { line: 1, column: 1 }));
    let guard =
        Guard { text: Tracked::new(text), shape: Shape::default(), place: Arc::clone(&place) };
    let parser = RdfParser::from_format(RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() });
    let parser = base.into_iter().try_fold(parser, RdfParser::with_base_iri)?.for_reader(guard);
    let parser = parser
        .with_document_loader(|_| Err("nothing is fetched, so put the context in the file".into()));
    Ok(Box::new(Json { parser, place, ready: VecDeque::new(), prefixes: Prefixes::new() }))
}

struct Json<'a> {
    parser: ReaderQuadParser<Guard<'a>>,
    place: Arc<Mutex<Position>>,
    ready: VecDeque<Result<Quad, Fault>>,
    prefixes: Prefixes,
}

impl Json<'_> {
    fn parse_some(&mut self) {
        while self.ready.len() < QUADS_PER_THREAD {
            match self.parser.next() {
                Some(Ok(quad)) => self.ready.push_back(Ok(quad)),
                Some(Err(error)) => return self.ready.push_back(Err(self.fault(error))),
                None => return,
            }
            if self.ready.len() == 1 {
                self.prefixes.append(&mut owned_prefixes(self.parser.prefixes()));
            }
        }
    }

    fn fault(&self, error: RdfParseError) -> Fault {
        let place = *self.place.lock().unwrap_or_else(PoisonError::into_inner);
        let error = match error {
            RdfParseError::Syntax(error) => error,
            RdfParseError::Io(error) if error.kind() == io::ErrorKind::OutOfMemory => {
                return (
                    place,
                    Cause::Limit("a JSON string is over the limit of 16 MiB".to_owned()),
                );
            }
            RdfParseError::Io(error) => return (place, error.into()),
        };
        let Some(at) = error.location() else {
            return (place, Cause::syntax(format_args!("in this object: {error}")));
        };
        // The message starts with the position.
        let message = error.to_string();
        let message = message.split_once(": ").map_or(&*message, |(_, rest)| rest);
        (Position { line: at.start.line + 1, column: at.start.column + 1 }, Cause::syntax(message))
    }
}

impl Parser for Json<'_> {
    fn next_quad(&mut self) -> Result<Option<Quad>, Fault> {
        if self.ready.is_empty() {
            let deep = thread::Builder::new().stack_size(STACK_BYTES);
            thread::scope(|scope| deep.spawn_scoped(scope, || self.parse_some()).map(drop))
                .map_err(|error| (Position { line: 1, column: 1 }, Cause::Io(error)))?;
        }
        self.ready.pop_front().transpose()
    }

    fn prefixes(&self) -> Prefixes {
        self.prefixes.clone()
    }
}

struct Guard<'a> {
    text: Tracked<Text<'a>>,
    shape: Shape,
    place: Arc<Mutex<Position>>,
}

impl Read for Guard<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let available = self.text.fill_buf()?;
        if available.is_empty() && self.shape.has_keys && !self.shape.has_linked_keys {
            let message = "is plain JSON: it needs an `@context` to be read as JSON-LD";
            return Err(Cause::Unsupported(message.to_owned()).into());
        }
        let (mut count, mut step) = (0, Ok(Step::Other));
        for &byte in &available[..available.len().min(buffer.len())] {
            (count, step) = (count + 1, self.shape.step(byte));
            if !matches!(step, Ok(Step::Other)) {
                break;
            }
        }
        let count = self.text.read(&mut buffer[..count])?;
        if !matches!(step, Ok(Step::Other | Step::EndOfTopObject)) {
            let after = self.text.locator.position();
            let place = Position { column: after.column - 1, ..after };
            *self.place.lock().unwrap_or_else(PoisonError::into_inner) = place;
        }
        step?;
        Ok(count)
    }
}

enum Step {
    StartOfTopObject,
    EndOfTopObject,
    Other,
}

/// As much of JSON's structure as the limits need.
#[derive(Default)]
struct Shape {
    depth: usize,
    open_objects: usize,
    in_string: bool,
    in_escape: bool,
    /// The start of the last string.
    string: Vec<u8>,
    /// The depth of the `@context` key that we are under, and the keys since.
    context: Option<(usize, usize)>,
    has_keys: bool,
    has_linked_keys: bool,
}

impl Shape {
    fn step(&mut self, byte: u8) -> Result<Step, Cause> {
        if self.in_string {
            self.in_string = self.in_escape || byte != b'"';
            self.in_escape = !self.in_escape && byte == b'\\';
            if self.in_string && self.string.len() < 64 {
                self.string.push(byte);
            }
            return Ok(Step::Other);
        }
        if matches!(byte, b',' | b'}') && self.context.is_some_and(|(depth, _)| depth == self.depth)
        {
            self.context = None;
        }
        match byte {
            b'"' => {
                self.in_string = true;
                self.string.clear();
            }
            b':' => self.note_key()?,
            b'{' | b'[' if self.depth == MAX_JSON_DEPTH => {
                return Err(Cause::Limit(format!(
                    "JSON nests deeper than the limit of {MAX_JSON_DEPTH}"
                )));
            }
            b'{' | b'[' => self.depth += 1,
            b'}' | b']' => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        self.open_objects += usize::from(byte == b'{');
        self.open_objects = self.open_objects.saturating_sub(usize::from(byte == b'}'));
        Ok(match (byte, self.open_objects) {
            (b'{', 1) => Step::StartOfTopObject,
            (b'}', 0) => Step::EndOfTopObject,
            _ => Step::Other,
        })
    }

    fn note_key(&mut self) -> Result<(), Cause> {
        self.has_keys = true;
        self.has_linked_keys |= self.string.iter().any(|byte| b"@:\\".contains(byte));
        match &mut self.context {
            Some((_, MAX_CONTEXT_TERMS)) => {
                return Err(Cause::Limit(format!(
                    "a context has more keys than the limit of {MAX_CONTEXT_TERMS}"
                )));
            }
            Some((_, keys)) => *keys += 1,
            None if may_be_context(&self.string) => self.context = Some((self.depth, 0)),
            None => {}
        }
        Ok(())
    }
}

/// Whether a key is `@context`, or could be that spelled with escapes of ASCII.
fn may_be_context(key: &[u8]) -> bool {
    key == b"@context"
        || key.windows(5).any(|it| it == b"\\u004" || it == b"\\u006" || it == b"\\u007")
}
