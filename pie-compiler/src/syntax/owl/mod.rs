//! OWL ontologies and SWRL, as rules that are specialised to the ontology.
//!
//! Functional syntax and RDF are both read into [`Form`]s, those into the few normal axioms of
//! `model`, and those into rules. Every rule follows from its axiom, and each step takes time
//! linear in the ontology.

mod builtins;
mod classes;
mod datatypes;
mod descriptions;
mod form;
pub(super) mod functional;
mod model;
mod profile;
mod read;
mod subsumption;
mod swrl;
mod translate;
mod triples;

pub(super) use form::Form;
pub(super) use translate::translate;
pub(super) use triples::forms;
