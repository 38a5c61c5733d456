//! Reads and writes files for pie as people really save them.
//!
//! An `Input` is opened as a stream of UTF-8, whatever its compression and encoding, and then read
//! as RDF or as a table. An `Output` is the way back. With no features there is only
//! [`decode_text`].
//!
//! This crate is a part of `pie-reasoner`, and its interface may change in any release.

mod encoding;
#[cfg(feature = "rdf")]
mod file;
#[cfg(feature = "rdf")]
mod rdf;
#[cfg(feature = "tables")]
mod table;

pub use encoding::{EncodingError, decode_text};
#[cfg(feature = "tables")]
pub use table::{InvalidOption, MAX_TABLE_BYTES, MAX_TABLE_COLUMNS, TableOptions, TableSummary};
#[cfg(feature = "rdf")]
pub use {
    file::{
        Cause, Compression, Format, Input, Output, Position, Progress, ReadError, Sink, UnknownName,
    },
    rdf::{
        Document, MAX_CONTEXT_TERMS, MAX_ENTITY_BYTES, MAX_ENTITY_GROWTH, MAX_JSON_DEPTH,
        MAX_STATEMENT_BYTES, MAX_XML_DEPTH, Prefixes, Quads, Serializer, is_name_character,
        is_name_start, portable_label, portable_prefixes,
    },
};
