//! From a request's text to its algebra, on a stack that is deep enough for it.

mod aliases;
mod columns;
mod mistake;
mod pragma;
mod scan;
mod tokens;

pub use scan::{MAX_NESTING, MAX_OPERATORS};

use crate::Error;
use crate::vocabulary::PREFIXES;
use mistake::Mistake;
use pie_formats::Prefixes;
use scan::{Edit, Scan, scan};
use spargebra::{GraphUpdateOperation, Query, SparqlParser, SparqlSyntaxError, Update};
use std::ops::Range;
use std::thread;
use tokens::tokens;

/// What each level of a syntax tree or of a plan may take, with room to spare.
const STACK_PER_LEVEL: usize = if cfg!(debug_assertions) { 96 << 10 } else { 24 << 10 };
/// A request of no more levels than this fits on any thread's stack.
const SHALLOW: usize = 12;

/// A request that is safe to parse within [`Text::on_deep_stack`].
pub(crate) struct Text<'a> {
    text: &'a str,
    scan: Scan,
}

impl<'a> Text<'a> {
    pub fn new(text: &'a str, is_update: bool) -> Result<Self, Error> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Ok(Self { text, scan: scan(text, is_update)? })
    }

    /// A bound on the depth of its syntax tree.
    pub fn depth(&self) -> usize {
        self.scan.depth
    }

    /// Runs `work`, which may parse the request, and walk and drop its syntax tree.
    pub fn on_deep_stack<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        if self.depth() <= SHALLOW {
            return work();
        }
        thread::scope(|scope| {
            let worker = deep_thread(self.depth()).spawn_scoped(scope, work)?;
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    pub fn query(&self, parser: SparqlParser) -> Result<Query, Error> {
        let mut query = self.parse(&(0..self.text.len()), &parser, SparqlParser::parse_query)?;
        if let Query::Select { pattern, .. } = &mut query {
            columns::order(pattern, self.text);
        }
        Ok(query)
    }

    /// Each operation, and whether it is an `ADD`, a `COPY` or a `MOVE`. The parser turns those
    /// into plain operations, which would read every graph and the inferences.
    pub fn update(&self, mut parser: SparqlParser) -> Result<Vec<(Update, bool)>, Error> {
        let mut updates = Vec::new();
        for segment in &self.scan.segments {
            let update = self.parse(&segment.range, &parser, SparqlParser::parse_update)?;
            updates.push((update, segment.is_transfer));
            for (prefix, iri) in &segment.declarations {
                let resolve = format!("CREATE GRAPH {}", &self.text[iri.clone()]);
                let resolved =
                    parser.clone().parse_update(&resolve).map(|update| update.operations);
                let Ok([GraphUpdateOperation::Create { graph, .. }]) = resolved.as_deref() else {
                    return Err(refusal(self.text, iri.start, "this is not a valid IRI"));
                };
                parser = match prefix.clone().map(|name| self.text[name].trim_end_matches(':')) {
                    Some(name) => parser.with_prefix(name, graph.as_str()),
                    None => parser.with_base_iri(graph.as_str()),
                }
                .map_err(|error| refusal(self.text, iri.start, &error.to_string()))?;
            }
        }
        Ok(updates)
    }

    /// Parses a range as it is respelled, and places an error in the user's text.
    fn parse<T>(
        &self,
        range: &Range<usize>,
        parser: &SparqlParser,
        parse: impl Fn(SparqlParser, &str) -> Result<T, SparqlSyntaxError>,
    ) -> Result<T, Error> {
        let before = |end| self.scan.edits.partition_point(|edit| edit.range.start < end);
        let edits = &self.scan.edits[before(range.start)..before(range.end)];
        let (mut respelled, mut at) = (String::with_capacity(range.len()), range.start);
        for edit in edits {
            respelled.extend([&self.text[at..edit.range.start], &edit.text]);
            at = edit.range.end;
        }
        respelled.push_str(&self.text[at..range.end]);
        parse(parser.clone(), &respelled).map_err(|error| {
            let retry = |text: &str| parse(parser.clone(), text).err();
            let Some((offset, message)) = mistake::locate(&respelled, &error, parser, retry) else {
                return Error::Invalid(error.to_string());
            };
            let at = edits.iter().fold(range.start + offset, |at, Edit { range, text }| {
                let shifted = (at + range.len()).saturating_sub(text.len());
                if at <= range.start { at } else { shifted.max(range.start) }
            });
            let at = self.text.floor_char_boundary(at);
            let token = tokens(&self.text[at..]).next().map_or(0..0, |(_, range)| range);
            let spelling = self.text[at..][token].chars().take(40);
            let spelling: String = spelling.map(|c| if c.is_control() { ' ' } else { c }).collect();
            let message = match message {
                Mistake::End => "unexpected end".to_owned(),
                Mistake::Token => format!("unexpected `{spelling}`"),
                Mistake::Prefix => format!("the prefix of `{spelling}` is not declared"),
                Mistake::Rule(rule) => rule,
            };
            refusal(self.text, at, &message)
        })
    }
}

/// A thread with the stack for this many levels of recursion. Pages that it never touches are free.
pub(crate) fn deep_thread(levels: usize) -> thread::Builder {
    thread::Builder::new()
        .name("pie-sparql".into())
        .stack_size((4 << 20) + levels * STACK_PER_LEVEL)
}

/// A parser that knows the usual prefixes and the store's namespaces.
pub(crate) fn parser(namespaces: &Prefixes, base: Option<&str>) -> Result<SparqlParser, Error> {
    let mut parser = SparqlParser::new();
    if let Some(base) = base {
        let invalid = |error| Error::Invalid(format!("the base IRI <{base}> is invalid: {error}"));
        parser = parser.with_base_iri(base).map_err(invalid)?;
    }
    let stored = namespaces.iter().map(|(name, iri)| (name.as_str(), iri.as_str()));
    let valid = stored.filter(|(_, iri)| oxrdf::NamedNodeRef::new(iri).is_ok());
    PREFIXES
        .into_iter()
        .chain(valid)
        .try_fold(parser, |parser, (name, iri)| parser.with_prefix(name, iri))
        .map_err(|error| Error::Invalid(error.to_string()))
}

/// A syntax error at this byte of `text`.
fn refusal(text: &str, at: usize, message: &str) -> Error {
    let before = &text[..at];
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
    Error::Syntax { line, column, message: message.into() }
}
