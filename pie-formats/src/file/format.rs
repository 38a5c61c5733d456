//! The RDF formats and their names.

use super::{Compression, UnknownName};
use std::fmt;
use std::path::Path;
use std::str::FromStr;

/// A syntax for RDF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// N-Triples.
    NTriples,
    /// N-Quads.
    NQuads,
    /// Turtle.
    Turtle,
    /// TriG.
    TriG,
    /// RDF/XML.
    RdfXml,
    /// JSON-LD.
    JsonLd,
}

impl Format {
    /// Every format.
    pub const ALL: [Self; 6] =
        [Self::NTriples, Self::NQuads, Self::Turtle, Self::TriG, Self::RdfXml, Self::JsonLd];

    /// The usual extension, then other extensions and names.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::NTriples => &["nt", "ntriples"],
            Self::NQuads => &["nq", "nquads"],
            Self::Turtle => &["ttl", "turtle", "n3"],
            Self::TriG => &["trig"],
            Self::RdfXml => &["rdf", "rdfxml", "xml", "owl", "rdfs"],
            Self::JsonLd => &["jsonld", "json"],
        }
    }

    /// The registered media type, then others that clients send.
    fn media_types(self) -> &'static [&'static str] {
        match self {
            Self::NTriples => &["application/n-triples", "text/plain"],
            Self::NQuads => &["application/n-quads", "text/x-nquads", "text/nquads"],
            Self::Turtle => &["text/turtle", "application/x-turtle", "text/n3", "text/rdf+n3"],
            Self::TriG => &["application/trig", "application/x-trig"],
            Self::RdfXml => &["application/rdf+xml", "application/xml", "text/xml"],
            Self::JsonLd => &["application/ld+json", "application/json"],
        }
    }

    /// The usual extension, without its dot.
    pub fn extension(self) -> &'static str {
        self.names()[0]
    }

    /// The registered media type.
    pub fn media_type(self) -> &'static str {
        self.media_types()[0]
    }

    /// The format of a media type, whose parameters are ignored.
    pub fn from_media_type(media_type: &str) -> Option<Self> {
        let essence = media_type.split(';').next()?.trim().to_ascii_lowercase();
        Self::ALL.into_iter().find(|format| format.media_types().contains(&&*essence))
    }

    /// The format that a path's extension names, looking past that of a compression.
    pub fn from_path(path: &Path) -> Option<Self> {
        Compression::inner_extension(path)?.parse().ok()
    }

    /// Whether it can hold named graphs.
    pub fn has_graphs(self) -> bool {
        matches!(self, Self::NQuads | Self::TriG | Self::JsonLd)
    }

    /// Whether each line is a statement of its own.
    pub fn is_line_based(self) -> bool {
        matches!(self, Self::NTriples | Self::NQuads)
    }
}

/// A name, an extension or a media type, in any letter case.
impl FromStr for Format {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        let plain = name.to_ascii_lowercase().replace(['-', '/', '.'], "");
        let named = Self::ALL.into_iter().find(|format| format.names().contains(&&*plain));
        named.or_else(|| Self::from_media_type(name)).ok_or_else(|| UnknownName {
            name: name.to_owned(),
            known: "ntriples, nquads, turtle, trig, rdfxml and jsonld",
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NTriples => "N-Triples",
            Self::NQuads => "N-Quads",
            Self::Turtle => "Turtle",
            Self::TriG => "TriG",
            Self::RdfXml => "RDF/XML",
            Self::JsonLd => "JSON-LD",
        })
    }
}
