//! Writes statements in any format, such that reading them back gives the same statements.

use super::Prefixes;
use super::xml_writer::XmlWriter;
use crate::Format;
use oxrdf::{BlankNodeRef, GraphNameRef, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfSerializer, WriterQuadSerializer};
use std::borrow::Cow;
use std::io::{self, Write};

/// Starts each label that we had to respell.
const RESPELLED: &str = "x--";

/// Writes statements to `W`, which should be buffered.
pub struct Serializer<W: Write> {
    format: Format,
    writer: Writer<W>,
}

enum Writer<W: Write> {
    Library(Box<WriterQuadSerializer<W>>),
    Xml(XmlWriter<W>),
}

impl<W: Write> Serializer<W> {
    /// Starts a document. Turtle, TriG and RDF/XML use those of the prefixes that they can.
    pub fn new(format: Format, prefixes: &Prefixes, out: W) -> io::Result<Self> {
        let mut usable = portable_prefixes(prefixes);
        let library_format = match format {
            Format::RdfXml => {
                return Ok(Self { format, writer: Writer::Xml(XmlWriter::new(usable, out)?) });
            }
            Format::NTriples => RdfFormat::NTriples,
            Format::NQuads => RdfFormat::NQuads,
            Format::Turtle => RdfFormat::Turtle,
            Format::TriG => RdfFormat::TriG,
            Format::JsonLd => RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() },
        };
        let mut serializer = RdfSerializer::from_format(library_format);
        // JSON-LD is written with full IRIs, whose meaning a prefix such as `urn` would change.
        if format != Format::JsonLd {
            serializer = usable
                .try_fold(serializer, |serializer, (name, iri)| serializer.with_prefix(name, iri))
                .map_err(io::Error::other)?;
        }
        Ok(Self { format, writer: Writer::Library(Box::new(serializer.for_writer(out))) })
    }

    /// Writes a statement, without its graph if the format has none.
    ///
    /// One that RDF/XML cannot express is an error of the kind `InvalidInput`.
    pub fn write<'a>(&mut self, quad: impl Into<QuadRef<'a>>) -> io::Result<()> {
        let mut quad: QuadRef<'_> = quad.into();
        let (subject, object, graph);
        if let NamedOrBlankNodeRef::BlankNode(node) = quad.subject {
            subject = portable_label(node.as_str(), self.format);
            quad.subject = BlankNodeRef::new_unchecked(&subject).into();
        }
        if let TermRef::BlankNode(node) = quad.object {
            object = portable_label(node.as_str(), self.format);
            quad.object = BlankNodeRef::new_unchecked(&object).into();
        }
        if !self.format.has_graphs() {
            quad.graph_name = GraphNameRef::DefaultGraph;
        } else if let GraphNameRef::BlankNode(node) = quad.graph_name {
            graph = portable_label(node.as_str(), self.format);
            quad.graph_name = BlankNodeRef::new_unchecked(&graph).into();
        }
        match &mut self.writer {
            Writer::Library(writer) => writer.serialize_quad(quad),
            Writer::Xml(writer) => writer.write(quad.into()),
        }
    }

    /// Ends the document.
    pub fn finish(self) -> io::Result<W> {
        match self.writer {
            Writer::Library(writer) => writer.finish(),
            Writer::Xml(writer) => writer.finish(),
        }
    }
}

/// The prefixes, by name, that every format can declare.
pub fn portable_prefixes(prefixes: &Prefixes) -> impl Iterator<Item = (&str, &str)> {
    prefixes
        .iter()
        .map(|(name, iri)| (&**name, &**iri))
        .filter(|(name, iri)| is_portable_prefix(name, iri))
}

fn is_portable_prefix(name: &str, iri: &str) -> bool {
    name.bytes().next().is_none_or(|first| first.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
        && NamedNodeRef::new(iri).is_ok()
}

/// A blank node's label, respelled if `format` does not allow it. Different labels stay different.
pub fn portable_label(label: &str, format: Format) -> Cow<'_, str> {
    let is_refused = label.contains(':')
        || label.ends_with('.')
        || (format == Format::RdfXml && label.starts_with(|first: char| first.is_ascii_digit()));
    if !is_refused && !label.starts_with(RESPELLED) {
        return Cow::Borrowed(label);
    }
    let escaped = label.replace('_', "_u").replace(':', "_c").replace('.', "_d");
    Cow::Owned(format!("{RESPELLED}{escaped}"))
}
