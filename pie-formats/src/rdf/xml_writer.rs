//! Writes RDF/XML.
//!
//! `oxrdfxml` writes ill-formed XML for a class or predicate that ends in no XML name and for
//! control characters, and a CR that readers turn into LF. Here each statement is either written
//! faithfully or refused.

use oxrdf::vocab::xsd;
use oxrdf::{NamedOrBlankNode, NamedOrBlankNodeRef, TermRef, TripleRef};
use quick_xml::escape::{escape, partial_escape};
use std::collections::HashMap;
use std::io::{self, Write};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

/// The names in the RDF namespace that are syntax, and so cannot be properties.
const SYNTAX_NAMES: [&str; 12] = [
    "RDF",
    "Description",
    "ID",
    "about",
    "parseType",
    "resource",
    "nodeID",
    "datatype",
    "li",
    "aboutEach",
    "aboutEachPrefix",
    "bagID",
];

pub(super) struct XmlWriter<W> {
    out: W,
    prefixes_by_iri: HashMap<String, String>,
    subject: Option<NamedOrBlankNode>,
}

impl<W: Write> XmlWriter<W> {
    pub(super) fn new<'a>(
        prefixes: impl Iterator<Item = (&'a str, &'a str)>,
        mut out: W,
    ) -> io::Result<Self> {
        write!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF xmlns:rdf=\"{RDF}\"")?;
        let mut prefixes_by_iri = HashMap::from([(RDF.to_owned(), "rdf".to_owned())]);
        for (name, iri) in prefixes {
            let is_reserved =
                name.is_empty() || name == "rdf" || name.to_lowercase().starts_with("xml");
            let is_xml = iri == XMLNS || iri == "http://www.w3.org/XML/1998/namespace";
            if !is_reserved && !is_xml && !prefixes_by_iri.contains_key(iri) {
                write!(out, "\n    xmlns:{name}=\"{}\"", escape(iri))?;
                prefixes_by_iri.insert(iri.to_owned(), name.to_owned());
            }
        }
        writeln!(out, ">")?;
        Ok(Self { out, prefixes_by_iri, subject: None })
    }

    pub(super) fn write(&mut self, triple: TripleRef<'_>) -> io::Result<()> {
        let refused = |reason: &str| {
            let message =
                format!("RDF/XML cannot express `{triple}`: {reason}. Write Turtle instead");
            io::Error::new(io::ErrorKind::InvalidInput, message)
        };
        let (namespace, local) = split(triple.predicate.as_str())
            .ok_or_else(|| refused("its predicate does not end in a name that XML allows there"))?;
        if matches!(triple.object, TermRef::Literal(literal) if !literal.value().chars().all(is_xml_character))
        {
            return Err(refused("its literal has a control character"));
        }
        self.describe(triple.subject)?;
        let out = &mut self.out;
        let name = match self.prefixes_by_iri.get(namespace) {
            Some(prefix) => format!("{prefix}:{local}"),
            None => local.to_owned(),
        };
        write!(out, "    <{name}")?;
        if name == local {
            write!(out, " xmlns=\"{}\"", escape(namespace))?;
        }
        match triple.object {
            TermRef::NamedNode(iri) => {
                writeln!(out, " rdf:resource=\"{}\"/>", escape(iri.as_str()))
            }
            TermRef::BlankNode(node) => writeln!(out, " rdf:nodeID=\"{}\"/>", node.as_str()),
            TermRef::Literal(literal) => {
                if let Some(language) = literal.language() {
                    write!(out, " xml:lang=\"{language}\"")?;
                } else if literal.datatype() != xsd::STRING {
                    write!(out, " rdf:datatype=\"{}\"", escape(literal.datatype().as_str()))?;
                }
                writeln!(
                    out,
                    ">{}</{name}>",
                    partial_escape(literal.value()).replace('\r', "&#13;")
                )
            }
            #[allow(unreachable_patterns, reason = "another crate may turn on RDF 1.2 in `oxrdf`")]
            _ => Err(refused("its object is a triple")),
        }
    }

    /// Makes the open element that of `subject`.
    fn describe(&mut self, subject: NamedOrBlankNodeRef<'_>) -> io::Result<()> {
        if self.subject.as_ref().is_some_and(|open| open.as_ref() == subject) {
            return Ok(());
        }
        self.close_description()?;
        self.subject = Some(subject.into_owned());
        let (attribute, value) = match subject {
            NamedOrBlankNodeRef::NamedNode(iri) => ("about", iri.as_str()),
            NamedOrBlankNodeRef::BlankNode(node) => ("nodeID", node.as_str()),
        };
        writeln!(self.out, "  <rdf:Description rdf:{attribute}=\"{}\">", escape(value))
    }

    fn close_description(&mut self) -> io::Result<()> {
        self.subject.take().map_or(Ok(()), |_| writeln!(self.out, "  </rdf:Description>"))
    }

    pub(super) fn finish(mut self) -> io::Result<W> {
        self.close_description()?;
        writeln!(self.out, "</rdf:RDF>")?;
        Ok(self.out)
    }
}

/// A predicate as a namespace and the longest XML name that ends it.
fn split(iri: &str) -> Option<(&str, &str)> {
    let tail = iri.trim_end_matches(is_name_character).len();
    let (namespace, local) = iri.split_at(tail + iri[tail..].find(is_name_start)?);
    let is_syntax = namespace == XMLNS || (namespace == RDF && SYNTAX_NAMES.contains(&local));
    (!is_syntax).then_some((namespace, local))
}

/// Whether a name may start with this character, in XML and in Turtle.
pub fn is_name_start(character: char) -> bool {
    matches!(character,
        'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}'
        | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}'
        | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// Whether a name may hold this character, in XML and in Turtle.
pub fn is_name_character(character: char) -> bool {
    is_name_start(character)
        || matches!(character, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

fn is_xml_character(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}
