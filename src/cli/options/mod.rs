//! The groups of arguments that several commands share.

#[cfg(feature = "sparql")]
mod amounts;
mod data;
mod files;
mod ontologies;
mod reasoning;
mod scope;
mod tables;

#[cfg(feature = "sparql")]
pub use amounts::{bytes, seconds};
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
