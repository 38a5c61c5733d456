//! SPARQL over stores that the tests fill.

mod commands;
mod datasets;
mod harness;
mod limits;
mod oracle;
mod proofs;
mod queries;
mod updates;
