//! RDF/XML, through `oxrdfxml`.
//!
//! That parser leaves some duties of an XML processor undone: it keeps CRLF, expands entities
//! without bound, refuses text that a comment or `CDATA` splits, and accepts a document that is
//! cut short. So it reads a plainer document that we write from the real one, a tag at a time, and
//! the tag that it was last given is the place of its error.

use super::entities::Entities;
use super::{Fault, Parser, Prefixes, owned_prefixes};
use crate::file::{Text, Tracked};
use crate::{Cause, Position};
use oxrdf::{IriParseError, Literal, Quad, Term};
use oxrdfio::{RdfFormat, RdfParseError, RdfParser, ReaderQuadParser};
use quick_xml::events::{BytesStart, Event};
use std::borrow::Cow;
use std::io::{self, BufRead, Cursor, Read};
use std::sync::{Arc, Mutex, PoisonError};

/// The deepest nesting of XML elements.
pub const MAX_XML_DEPTH: usize = 10_000;

/// Stands for `xml:lang=""`, which cancels a language, and which the parser refuses.
const NO_LANGUAGE: &str = "x-pie-no-tag";

/// The `encoding` of the XML declaration that starts `head`.
pub(super) fn declared_encoding(head: &[u8]) -> Option<Vec<u8>> {
    match quick_xml::Reader::from_reader(head.trim_ascii_start()).read_event().ok()? {
        Event::Decl(declaration) => Some(declaration.encoding()?.ok()?.into_owned()),
        _ => None,
    }
}

pub(super) fn parser<'a>(
    text: Text<'a>,
    base: Option<&str>,
) -> Result<Box<dyn Parser + 'a>, IriParseError> {
    let place = Arc::new(Mutex::new(Position { line: 1, column: 1 }));
    let plain = Plain {
        events: quick_xml::Reader::from_reader(Tracked::new(text)),
        buffer: Vec::new(),
        entities: Entities::default(),
        depth: 0,
        piece: Cursor::default(),
        place: Arc::clone(&place),
    };
    let parser = RdfParser::from_format(RdfFormat::RdfXml);
    let parser = base.into_iter().try_fold(parser, RdfParser::with_base_iri)?;
    Ok(Box::new(Xml { parser: parser.for_reader(plain), place, prefixes: None }))
}

struct Xml<'a> {
    parser: ReaderQuadParser<Plain<'a>>,
    place: Arc<Mutex<Position>>,
    /// Those in scope at the first statement: at the end, none are.
    prefixes: Option<Prefixes>,
}

impl Parser for Xml<'_> {
    fn next_quad(&mut self) -> Result<Option<Quad>, Fault> {
        let mut quad = self.parser.next().transpose().map_err(|error| {
            let cause = match error {
                RdfParseError::Io(error) => error.into(),
                RdfParseError::Syntax(error) => Cause::syntax(error),
            };
            (*self.place.lock().unwrap_or_else(PoisonError::into_inner), cause)
        })?;
        self.prefixes.get_or_insert_with(|| owned_prefixes(self.parser.prefixes()));
        if let Some(Quad { object: Term::Literal(literal), .. }) = &mut quad
            && literal.language() == Some(NO_LANGUAGE)
        {
            *literal = Literal::new_simple_literal(literal.value());
        }
        Ok(quad)
    }

    fn prefixes(&self) -> Prefixes {
        self.prefixes.clone().unwrap_or_default()
    }
}

/// The document as nothing but tags and text.
struct Plain<'a> {
    events: quick_xml::Reader<Tracked<Text<'a>>>,
    buffer: Vec<u8>,
    entities: Entities,
    depth: usize,
    /// The next tag, with the text before it.
    piece: Cursor<Vec<u8>>,
    place: Arc<Mutex<Position>>,
}

impl Read for Plain<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.fill_buf()?.is_empty() {
            self.piece.set_position(0);
            self.piece.get_mut().clear();
            let mut place = self.events.get_ref().locator.position();
            let result = self.write_piece(&mut place);
            *self.place.lock().unwrap_or_else(PoisonError::into_inner) = place;
            result?;
        }
        self.piece.read(buffer)
    }
}

impl Plain<'_> {
    /// Leaves `place` at the first text that is not blank, or else at the tag.
    fn write_piece(&mut self, place: &mut Position) -> Result<(), Cause> {
        let out = self.piece.get_mut();
        let mut has_text = false;
        loop {
            self.buffer.clear();
            let event = self.events.read_event_into(&mut self.buffer).map_err(cause_of)?;
            let Tracked { locator, consumed, .. } = self.events.get_ref();
            let mut after = locator.position();
            match &event {
                Event::Text(text) => {
                    has_text |= !text.trim_ascii().is_empty();
                    self.entities.expand(&with_line_ends(text, b'\n'), out, *consumed)?;
                    // The `<` that ends a text has been read with it.
                    after.column = (after.column - 1).max(1);
                }
                Event::CData(data) => {
                    let escaped = data.clone().escape().map_err(Cause::syntax)?;
                    out.extend_from_slice(&with_line_ends(&escaped, b'\n'));
                }
                Event::DocType(doctype) => self.entities.declare(doctype, *consumed)?,
                Event::Decl(_) | Event::Comment(_) | Event::PI(_) => {}
                Event::Start(tag) | Event::Empty(tag) => {
                    check_element(tag, self.depth)?;
                    let is_open = matches!(event, Event::Start(_));
                    self.depth += usize::from(is_open);
                    out.push(b'<');
                    self.entities.expand(&plain_tag(tag), out, *consumed)?;
                    out.extend_from_slice(if is_open { b">" } else { b"/>" });
                    return Ok(());
                }
                Event::End(tag) => {
                    self.depth = self.depth.saturating_sub(1);
                    [b"</", &**tag, b">"].into_iter().for_each(|part| out.extend_from_slice(part));
                    return Ok(());
                }
                Event::Eof if self.depth == 0 => return Ok(()),
                Event::Eof => {
                    return Err(Cause::syntax("the file ends before its elements are closed"));
                }
            }
            if !has_text {
                *place = after;
            }
        }
    }
}

fn cause_of(error: quick_xml::Error) -> Cause {
    match error {
        quick_xml::Error::Io(error) => {
            Arc::try_unwrap(error).unwrap_or_else(io::Error::other).into()
        }
        error => Cause::syntax(error),
    }
}

/// Refuses what is too deep, and well-known XML that would be misread as RDF.
fn check_element(tag: &BytesStart<'_>, depth: usize) -> Result<(), Cause> {
    if depth >= MAX_XML_DEPTH {
        return Err(Cause::Limit(format!(
            "elements nest deeper than the limit of {MAX_XML_DEPTH}"
        )));
    }
    if depth > 0 {
        return Ok(());
    }
    // An `owl:Ontology` can be the one node of an RDF/XML document, but then has an `rdf:about`.
    let is_node = || tag.attributes().flatten().any(|it| it.key.local_name().as_ref() == b"about");
    let name = match &*tag.local_name().as_ref().to_ascii_lowercase() {
        b"html" => "an HTML page",
        b"ontology" if !is_node() => "OWL/XML",
        b"trix" => "TriX",
        b"sparql" => "a SPARQL result",
        _ => return Ok(()),
    };
    Err(Cause::Unsupported(format!(
        "is {name}, which is not read: get the data as Turtle or RDF/XML"
    )))
}

/// A tag with the white space in its attributes normalised as XML requires.
fn plain_tag(tag: &[u8]) -> Cow<'_, [u8]> {
    let mut plain = with_line_ends(tag, b' ');
    if memchr::memchr2(b'\n', b'\t', &plain).is_some() {
        let blanks = plain.to_mut().iter_mut().filter(|byte| matches!(byte, b'\n' | b'\t'));
        blanks.for_each(|byte| *byte = b' ');
    }
    let is_empty_language = |window: &[u8]| window == b"xml:lang=\"\"" || window == b"xml:lang=''";
    if let Some(at) = plain.windows(11).position(is_empty_language) {
        plain.to_mut().splice(at + 10..at + 10, NO_LANGUAGE.bytes());
    }
    plain
}

/// `raw` with `end` in place of each CRLF and each lone CR.
fn with_line_ends(raw: &[u8], end: u8) -> Cow<'_, [u8]> {
    if memchr::memchr(b'\r', raw).is_none() {
        return Cow::Borrowed(raw);
    }
    let mut lines = raw.split(|byte| *byte == b'\r');
    let mut text = lines.next().unwrap_or_default().to_vec();
    for line in lines {
        text.push(end);
        text.extend_from_slice(line.strip_prefix(b"\n").unwrap_or(line));
    }
    Cow::Owned(text)
}
