//! The groups of arguments that several commands share.

mod data;
mod files;
mod ontologies;
mod reasoning;
mod tables;

pub use data::{Data, Reasoned};
pub use files::Files;
pub use ontologies::Ontologies;
pub use reasoning::Reasoning;
