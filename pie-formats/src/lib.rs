//! Reads and writes files for pie as people really save them.
//!
//! This crate is a part of `pie-reasoner`, and its interface may change in any release.

mod encoding;

pub use encoding::{EncodingError, decode_text};
