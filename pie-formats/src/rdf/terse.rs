//! N-Triples, N-Quads, Turtle and TriG, through `oxttl`.
//!
//! We feed the parser ourselves, so that text which never ends a statement costs linear time and
//! bounded memory, and its error has a place.

use super::{Fault, Parser, Prefixes, owned_prefixes};
use crate::file::{Locator, Text};
use crate::{Cause, Format, Position};
use oxrdf::{GraphName, IriParseError, Quad, Triple};
use oxttl::nquads::LowLevelNQuadsParser;
use oxttl::ntriples::LowLevelNTriplesParser;
use oxttl::trig::LowLevelTriGParser;
use oxttl::turtle::LowLevelTurtleParser;
use oxttl::{NQuadsParser, NTriplesParser, TriGParser, TurtleParser, TurtleSyntaxError};
use std::io::Read;

/// The most text between one triple and the next, in bytes.
pub const MAX_STATEMENT_BYTES: usize = 64_000_000;

const STEP_BYTES: usize = 1 << 15;

enum Syntax {
    NTriples(LowLevelNTriplesParser),
    NQuads(LowLevelNQuadsParser),
    Turtle(LowLevelTurtleParser),
    TriG(LowLevelTriGParser),
}

macro_rules! with_each {
    ($syntax:expr, $parser:ident => $body:expr) => {
        match $syntax {
            Syntax::NTriples($parser) => $body,
            Syntax::NQuads($parser) => $body,
            Syntax::Turtle($parser) => $body,
            Syntax::TriG($parser) => $body,
        }
    };
}

macro_rules! configured {
    ($parser:expr, $base:expr, $prefixes:expr) => {{
        let parser =
            $base.into_iter().try_fold($parser, |parser, base| parser.with_base_iri(base))?;
        $prefixes
            .iter()
            .try_fold(parser, |parser, (name, iri)| parser.with_prefix(name, iri))?
            .low_level()
    }};
}

pub(super) fn parser<'a>(
    text: Text<'a>,
    format: Format,
    base: Option<&str>,
    prefixes: &Prefixes,
) -> Result<Box<dyn Parser + 'a>, IriParseError> {
    let syntax = match format {
        Format::NTriples => Syntax::NTriples(NTriplesParser::new().low_level()),
        Format::NQuads => Syntax::NQuads(NQuadsParser::new().low_level()),
        Format::Turtle => Syntax::Turtle(configured!(TurtleParser::new(), base, prefixes)),
        _ => Syntax::TriG(configured!(TriGParser::new(), base, prefixes)),
    };
    Ok(Box::new(Terse {
        text,
        syntax,
        locator: Locator::default(),
        buffer: Vec::new(),
        ended: false,
    }))
}

struct Terse<'a> {
    text: Text<'a>,
    syntax: Syntax,
    locator: Locator,
    buffer: Vec<u8>,
    ended: bool,
}

impl Terse<'_> {
    fn parse_next(&mut self) -> Option<Result<Quad, TurtleSyntaxError>> {
        let unnamed = |triple: Triple| triple.in_graph(GraphName::DefaultGraph);
        match &mut self.syntax {
            Syntax::NTriples(parser) => Some(parser.parse_next()?.map(unnamed)),
            Syntax::Turtle(parser) => Some(parser.parse_next()?.map(unnamed)),
            Syntax::NQuads(parser) => parser.parse_next(),
            Syntax::TriG(parser) => parser.parse_next(),
        }
    }

    fn feed(&mut self, bytes: usize) -> Result<usize, Cause> {
        self.buffer.clear();
        let count = self.text.by_ref().take(bytes as u64).read_to_end(&mut self.buffer)?;
        self.locator.advance(&self.buffer);
        with_each!(&mut self.syntax, parser => parser.extend_from_slice(&self.buffer));
        if count < bytes {
            self.ended = true;
            with_each!(&mut self.syntax, parser => parser.end());
        }
        Ok(count)
    }
}

impl Parser for Terse<'_> {
    fn next_quad(&mut self) -> Result<Option<Quad>, Fault> {
        let (start, mut fed) = (self.locator.position(), 0);
        loop {
            match self.parse_next() {
                Some(Ok(quad)) => return Ok(Some(quad)),
                Some(Err(error)) => {
                    let at = error.location().start;
                    let position = Position { line: at.line + 1, column: at.column + 1 };
                    return Err((position, Cause::syntax(error.message())));
                }
                None if self.ended => return Ok(None),
                None if fed > MAX_STATEMENT_BYTES => {
                    return Err((start, Cause::endless_statement()));
                }
                // The parser starts an unfinished token again each time, so the steps must grow.
                None => {
                    fed += self.feed(STEP_BYTES.max(fed / 4)).map_err(|cause| (start, cause))?
                }
            }
        }
    }

    fn prefixes(&self) -> Prefixes {
        match &self.syntax {
            Syntax::Turtle(parser) => owned_prefixes(parser.prefixes()),
            Syntax::TriG(parser) => owned_prefixes(parser.prefixes()),
            Syntax::NTriples(_) | Syntax::NQuads(_) => Prefixes::new(),
        }
    }
}

impl Cause {
    /// The cause for text that passes [`MAX_STATEMENT_BYTES`].
    pub fn endless_statement() -> Self {
        Self::Limit(format!(
            "no statement ends within the limit of {MAX_STATEMENT_BYTES} bytes from here: \
             is a quote or a `<` left open?"
        ))
    }
}
