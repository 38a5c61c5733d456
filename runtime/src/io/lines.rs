//! N-Triples and N-Quads.
//!
//! A term that is spelled as one seen before in the chunk needs no check, and most others need only
//! a glance. Any line that is not plainly right goes to `oxttl`, which has the last word.

use super::lexical::{self, line_length};
use super::parsed::{Local, NO_GRAPH, Parsed};
use oxrdf::{GraphName, Quad};
use oxttl::{NQuadsParser, NTriplesParser, TurtleSyntaxError};
use pie_formats::{Cause, Position};

/// Adds the statements of whole lines, and counts the lines. An error's line counts from them too.
pub(super) fn parse(
    mut text: &[u8],
    has_graphs: bool,
    parsed: &mut Parsed,
) -> Result<u64, (Position, Cause)> {
    let mut lines = 0;
    let mut reader = Reader {
        parsed,
        has_graphs,
        subject: (b"", 0),
        graph: (b"", 0),
        predicate: 0,
        guesses: Vec::new(),
    };
    while !text.is_empty() {
        lines += 1;
        text = match reader.usual_line(text) {
            Some(rest) => rest,
            None => {
                let (line, rest) = text.split_at(line_length(text));
                reader.unusual_line(line).map_err(|error| fault(&error, line, lines))?;
                after_line_end(rest).unwrap_or_default()
            }
        };
    }
    Ok(lines)
}

fn fault(error: &TurtleSyntaxError, text: &[u8], line: u64) -> (Position, Cause) {
    let at = error.location().start;
    let length = || String::from_utf8_lossy(text).chars().count() as u64;
    let position = Position { line, column: 1 + if at.line == 0 { at.column } else { length() } };
    // The parser was given one line, so its end of file is ours of the line.
    (position, Cause::syntax(error.message().replace("end of file", "end of line")))
}

const NO_GUESS: Local = Local::MAX;

/// A term as it was spelled, and its number.
type Recent<'t> = (&'t [u8], Local);

struct Reader<'t, 'p> {
    parsed: &'p mut Parsed,
    has_graphs: bool,
    subject: Recent<'t>,
    graph: Recent<'t>,
    predicate: Local,
    /// By predicate: its last object, and the predicate of the line after that.
    guesses: Vec<[Local; 2]>,
}

impl<'t> Reader<'t, '_> {
    /// Reads the line that starts `text`, and gives what follows it.
    #[inline]
    fn usual_line(&mut self, text: &'t [u8]) -> Option<&'t [u8]> {
        let mut rest = skip_spaces(text);
        if !matches!(rest.first(), Some(b'<' | b'_')) {
            return after_comment(rest);
        }
        self.subject = self.node(&mut rest, self.subject)?;
        let guess = self.guesses(self.predicate)[1];
        let predicate = self.guessed(&mut rest, guess).or_else(|| self.iri(&mut rest))?;
        self.guesses(self.predicate)[1] = predicate;
        self.predicate = predicate;
        let guess = self.guesses(predicate)[0];
        let object = match rest.first()? {
            b'_' => self.blank(&mut rest)?,
            _ if let Some(object) = self.guessed(&mut rest, guess) => object,
            b'"' => self.literal(&mut rest)?,
            _ => self.iri(&mut rest)?,
        };
        self.guesses(predicate)[0] = object;
        let mut graph = NO_GRAPH;
        if self.has_graphs && *rest.first()? != b'.' {
            self.graph = self.node(&mut rest, self.graph)?;
            graph = self.graph.1;
        }
        let rest = after_comment(skip_spaces(rest.strip_prefix(b".")?))?;
        self.parsed.statements.push([self.subject.1, predicate, object, graph]);
        Some(rest)
    }

    #[inline]
    fn guesses(&mut self, predicate: Local) -> &mut [Local; 2] {
        if self.guesses.len() <= predicate as usize {
            self.guesses.resize(predicate as usize + 1, [NO_GUESS; 2]);
        }
        &mut self.guesses[predicate as usize]
    }

    /// Takes the term if it comes next, which is quicker to see than where the next term ends.
    #[inline]
    fn guessed(&self, rest: &mut &[u8], guess: Local) -> Option<Local> {
        let text = (guess != NO_GUESS).then(|| self.parsed.bytes(guess))?;
        (rest.get(text.len()) == Some(&b' ') && rest.starts_with(text)).then(|| {
            take(rest, text.len());
            guess
        })
    }

    /// An IRI or a blank node, which is likely to be that of the line before.
    #[inline]
    fn node(&mut self, rest: &mut &'t [u8], recent: Recent<'t>) -> Option<Recent<'t>> {
        let start = *rest;
        if *start.first()? != b'<' {
            return Some((b"", self.blank(rest)?));
        }
        if let Some(after) = start.strip_prefix(recent.0).filter(|_| !recent.0.is_empty()) {
            *rest = skip_spaces(after);
            return Some(recent);
        }
        let local = self.iri(rest)?;
        Some((&start[..start.len() - rest.len()], local))
    }

    #[inline]
    fn iri(&mut self, rest: &mut &[u8]) -> Option<Local> {
        let raw = take(rest, iri_length(rest)?);
        match self.parsed.find(raw) {
            Ok(local) => Some(local),
            Err(hash) => self.new_iri(str::from_utf8(raw).ok()?, hash),
        }
    }

    fn new_iri(&mut self, raw: &str, hash: u64) -> Option<Local> {
        if lexical::is_iri(&raw[1..raw.len() - 1]) {
            return Some(self.parsed.add(raw, hash));
        }
        self.parsed.iri(|text| lexical::unescape(&raw[1..raw.len() - 1], false, text))
    }

    fn blank(&mut self, rest: &mut &[u8]) -> Option<Local> {
        let label = lexical::label(rest.strip_prefix(b"_:")?)?;
        take(rest, 2 + label.len());
        Some(self.parsed.blank(label))
    }

    #[inline]
    fn literal(&mut self, rest: &mut &[u8]) -> Option<Local> {
        let quoted = lexical::content_length(&rest[1..], b'"')? + 2;
        let suffix = match &rest[quoted..] {
            [b'@', tag @ ..] => 1 + lexical::tag_length(tag),
            [b'^', b'^', datatype @ ..] => 2 + iri_length(datatype)?,
            _ => 0,
        };
        let raw = take(rest, quoted + suffix);
        match self.parsed.find(raw) {
            Ok(local) => Some(local),
            Err(hash) => self.new_literal(str::from_utf8(raw).ok()?, quoted, hash),
        }
    }

    fn new_literal(&mut self, raw: &str, quoted: usize, hash: u64) -> Option<Local> {
        let (content, suffix) = (&raw[1..quoted - 1], &raw[quoted..]);
        if suffix.is_empty() && lexical::is_plain(content.as_bytes()) {
            return Some(self.parsed.add(raw, hash));
        } else if line_length(content.as_bytes()) < content.len() {
            return None;
        }
        self.parsed.spelled(|text| {
            lexical::push_string(content, text)?;
            if let Some(tag) = suffix.strip_prefix('@') {
                lexical::push_tag(tag, text)?;
            } else if let Some(iri) = suffix.strip_prefix("^^<") {
                lexical::push_datatype(iri.strip_suffix('>')?, text)?;
            }
            Some(())
        })
    }

    #[cold]
    fn unusual_line(&mut self, line: &[u8]) -> Result<(), TurtleSyntaxError> {
        // Without its end, the parser would not tell a missing dot from a file that is cut short.
        let line = [line, b"\n"].concat();
        let mut push = |quad: Quad| self.parsed.push_quad(&quad);
        if self.has_graphs {
            NQuadsParser::new().for_slice(&line).try_for_each(|quad| quad.map(&mut push))
        } else {
            let mut triples = NTriplesParser::new().for_slice(&line);
            triples
                .try_for_each(|triple| triple.map(|it| push(it.in_graph(GraphName::DefaultGraph))))
        }
    }
}

/// The length of `<…>` at the start of `text`.
#[inline]
fn iri_length(text: &[u8]) -> Option<usize> {
    Some(memchr::memchr(b'>', text.strip_prefix(b"<")?)? + 2)
}

/// Takes a term and the spaces after it.
#[inline]
fn take<'t>(rest: &mut &'t [u8], length: usize) -> &'t [u8] {
    let (term, after) = rest.split_at(length);
    *rest = skip_spaces(after);
    term
}

#[inline]
fn skip_spaces(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] = text {
        text = rest;
    }
    text
}

/// What follows the line, if nothing but a comment is left of it.
#[inline]
fn after_comment(text: &[u8]) -> Option<&[u8]> {
    after_line_end(if text.starts_with(b"#") { &text[line_length(text)..] } else { text })
}

#[inline]
fn after_line_end(text: &[u8]) -> Option<&[u8]> {
    match text {
        [b'\r', b'\n', rest @ ..] | [b'\n' | b'\r', rest @ ..] => Some(rest),
        [] => Some(text),
        _ => None,
    }
}
