//! The `pie` command, run as a user runs it.

mod checks;
#[cfg(all(feature = "cluster", feature = "languages"))]
mod cluster;
#[cfg(feature = "storage")]
mod database;
#[cfg(feature = "sparql")]
mod demand;
#[cfg(target_os = "linux")]
mod engines;
mod explain;
mod failures;
mod harness;
mod help;
mod infer;
mod rules;
#[cfg(feature = "sparql")]
mod sparql;
#[cfg(feature = "languages")]
mod tables;
