//! Compiles RDF rulesets to Rust.
