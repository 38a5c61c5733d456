//! An RDF reasoner that compiles rules to Rust.

mod builtin;

pub use builtin::Builtin;
