//! The groups of arguments that several commands share.

mod data;
mod files;
mod ontologies;
mod reasoning;
mod scope;
mod tables;

pub use data::{Data, Reasoned};
pub use files::Files;
pub use ontologies::Ontologies;
pub use reasoning::Reasoning;
#[cfg(feature = "storage")]
pub use scope::describe_scope;
#[cfg(any(feature = "storage", feature = "sparql"))]
pub use scope::graph_name;
pub use scope::warn_of_empty_graphs;
#[cfg(feature = "cluster")]
pub use tables::warn_of_tables;
