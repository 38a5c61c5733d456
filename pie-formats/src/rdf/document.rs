//! An open input whose format is known, and its statements.

use super::{Parser, Prefixes, detect, json, terse, xml};
use crate::file::Text;
use crate::{Cause, Format, Input, Progress, ReadError};
use oxrdf::{NamedNodeRef, Quad};
use std::io::{self, Read};
use std::path::Path;

impl<'a> Input<'a> {
    /// Opens it as RDF, and tells its format unless one was given.
    pub fn open(self) -> Result<Document<'a>, ReadError> {
        let (format, base) = (self.format, self.base());
        let (name, mut text) = self.into_text()?;
        let failed = |cause| ReadError::new(&name, None, cause);
        if let Some(Err(error)) = base.as_deref().map(NamedNodeRef::new) {
            return Err(failed(Cause::syntax(format_args!("the base IRI is invalid: {error}"))));
        }
        let hint = Format::from_path(Path::new(&name));
        let format = format.map_or_else(|| detect::format(&text, hint), Ok).map_err(failed)?;
        if let (Format::RdfXml, Some(label)) = (format, xml::declared_encoding(text.head())) {
            text = text.declared(&label).map_err(failed)?;
        }
        Ok(Document { name, format, base, text })
    }

    /// Opens it, and reads its statements.
    pub fn quads(self) -> Result<Quads<'a>, ReadError> {
        self.open()?.quads()
    }
}

/// An open input of a known format. As a reader it gives UTF-8, and errors that convert to a
/// [`Cause`].
pub struct Document<'a> {
    name: String,
    format: Format,
    base: Option<String>,
    text: Text<'a>,
}

impl<'a> Document<'a> {
    /// Its name in errors.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The format that was given, or else the widest that fits the content: N-Quads for what looks
    /// like N-Triples, and TriG for Turtle.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The IRI against which relative ones resolve.
    pub fn base(&self) -> Option<&str> {
        self.base.as_deref()
    }

    /// A live count of the bytes read.
    pub fn progress(&self) -> Progress {
        self.text.progress.clone()
    }

    /// Reads its statements.
    pub fn quads(self) -> Result<Quads<'a>, ReadError> {
        let base = self.base.clone();
        self.resume(Vec::new(), 0, base.as_deref(), &Prefixes::new())
    }

    /// Takes over from another parser of Turtle or TriG, which stopped between statements at the
    /// start of a line. It gives back the bytes that it read and did not use, the number of lines
    /// before them, and the base and prefixes in force. It counts a line less for each that it adds.
    pub fn resume(
        mut self,
        unused: Vec<u8>,
        lines: i64,
        base: Option<&str>,
        prefixes: &Prefixes,
    ) -> Result<Quads<'a>, ReadError> {
        self.text.unread(unused);
        let parser = match self.format {
            Format::RdfXml => xml::parser(self.text, base),
            Format::JsonLd => json::parser(self.text, base),
            format => terse::parser(self.text, format, base, prefixes),
        };
        let parser =
            parser.map_err(|error| ReadError::new(&self.name, None, Cause::syntax(error)))?;
        Ok(Quads { name: self.name, parser, lines_before: lines, ended: false })
    }
}

impl Read for Document<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.text.read(buffer)
    }
}

/// The statements of a document, up to its first error. Blank nodes keep the document's labels.
pub struct Quads<'a> {
    name: String,
    parser: Box<dyn Parser + 'a>,
    lines_before: i64,
    ended: bool,
}

impl Quads<'_> {
    /// The prefixes declared so far.
    pub fn prefixes(&self) -> Prefixes {
        self.parser.prefixes()
    }
}

impl Iterator for Quads<'_> {
    type Item = Result<Quad, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let next = self.parser.next_quad().transpose();
        self.ended = !matches!(next, Some(Ok(_)));
        Some(next?.map_err(|(mut position, cause)| {
            position.line = position.line.saturating_add_signed(self.lines_before).max(1);
            ReadError::new(&self.name, cause.has_place().then_some(position), cause)
        }))
    }
}
