//! From a request's text to its algebra, on a stack that is deep enough for it.

mod pragma;
mod scan;
mod tokens;

pub use scan::{MAX_NESTING, MAX_OPERATORS};

use crate::Error;
use crate::vocabulary::PREFIXES;
use pie_formats::Prefixes;
use scan::{Scan, scan};
use spargebra::{Query, SparqlParser, SparqlSyntaxError, Update};
use std::borrow::Cow;
use std::thread;
use tokens::{Token, tokens};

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
        let respelled = self.respelled();
        parser.parse_query(&respelled).map_err(|error| self.locate(&respelled, &error))
    }

    pub fn update(&self, parser: SparqlParser) -> Result<Update, Error> {
        let respelled = self.respelled();
        parser.parse_update(&respelled).map_err(|error| self.locate(&respelled, &error))
    }

    fn respelled(&self) -> Cow<'a, str> {
        if self.scan.edits.is_empty() {
            return self.text.into();
        }
        let (mut respelled, mut at) = (String::with_capacity(self.text.len()), 0);
        for edit in &self.scan.edits {
            respelled.extend([&self.text[at..edit.range.start], &edit.text]);
            at = edit.range.end;
        }
        (respelled + &self.text[at..]).into()
    }

    /// The parser's error, at its place in the user's text.
    fn locate(&self, respelled: &str, error: &SparqlSyntaxError) -> Error {
        let message = error.to_string();
        let Some((mut at, expected)) = split_place(respelled, &message) else {
            return Error::Invalid(message);
        };
        for edit in &self.scan.edits {
            if at <= edit.range.start {
                break;
            }
            at = (at + edit.range.len()).saturating_sub(edit.text.len()).max(edit.range.start);
        }
        let at = self.text.floor_char_boundary(at);
        // The parser gives the farthest place that it reached, often the end of the faulty token.
        let near = tokens(self.text).take_while(|(_, range)| range.start <= at).last();
        let Some((token, range)) = near else { return refusal(self.text, at, "it is empty") };
        let spelling: String = self.text[range.clone()].chars().take(40).collect();
        let spelling = spelling.escape_debug().to_string().replace("\\\"", "\"");
        let message = if expected.contains("Prefix not found") && token == Token::Name {
            format!("the prefix of `{spelling}` is not declared")
        } else if self.text[at..].trim().is_empty() {
            format!("unexpected end after `{spelling}`; {}", shorten(expected))
        } else {
            format!("near `{spelling}`, {}", shorten(expected))
        };
        refusal(self.text, if at <= range.end { range.start } else { at }, &message)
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

/// Splits `error at LINE:COLUMN: expected …` into an offset in `text` and the rest.
fn split_place<'m>(text: &str, message: &'m str) -> Option<(usize, &'m str)> {
    let (place, expected) = message.strip_prefix("error at ")?.split_once(": ")?;
    let (line, column) = place.split_once(':')?;
    let [line, column] = [line, column].map(|number| number.parse::<usize>().ok()?.checked_sub(1));
    let start: usize = text.split_inclusive('\n').take(line?).map(str::len).sum();
    let within: usize = text[start..].chars().take(column?).map(char::len_utf8).sum();
    Some((start + within, expected))
}

/// Drops the character classes from the parser's list of what it expected.
fn shorten(expected: &str) -> String {
    let Some(list) = expected.strip_prefix("expected one of ") else { return expected.into() };
    let choices: Vec<_> = list.split(", ").filter(|choice| !choice.starts_with('[')).collect();
    match choices.len() {
        0 => "which is not complete".into(),
        _ => format!("expected {}", choices[..choices.len().min(12)].join(", ")),
    }
}

/// A syntax error at this byte of `text`.
fn refusal(text: &str, at: usize, message: &str) -> Error {
    let before = &text[..at];
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
    Error::Syntax { line, column, message: message.into() }
}
