//! An RDF reasoner that compiles rules to Rust.
