//! RDF in its six formats, read and written one statement at a time.
//!
//! The Oxigraph crates do the parsing. The modules here decide which parser to use, keep hostile
//! or careless input from reaching it, and find the place of each error.

mod detect;
mod document;
mod entities;
mod json;
mod serializer;
mod terse;
mod xml;
mod xml_writer;

pub use document::{Document, Quads};
pub use entities::{MAX_ENTITY_BYTES, MAX_ENTITY_GROWTH};
pub use json::{MAX_CONTEXT_TERMS, MAX_JSON_DEPTH};
pub use serializer::{Serializer, portable_label, portable_prefixes};
pub use terse::MAX_STATEMENT_BYTES;
pub use xml::MAX_XML_DEPTH;
pub use xml_writer::{is_name_character, is_name_start};

use crate::{Cause, Position};

/// IRIs by the prefix that stands for them, without its colon.
pub type Prefixes = std::collections::BTreeMap<String, String>;

/// An error that does not yet know its input's name.
type Fault = (Position, Cause);

/// One format's parser. It is not called again after an error or the end.
trait Parser: Send {
    fn next_quad(&mut self) -> Result<Option<oxrdf::Quad>, Fault>;

    /// The prefixes declared so far.
    fn prefixes(&self) -> Prefixes;
}

fn owned_prefixes<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> Prefixes {
    pairs.map(|(name, iri)| (name.to_owned(), iri.to_owned())).collect()
}
