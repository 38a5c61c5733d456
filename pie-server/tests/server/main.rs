//! The server over HTTP. Each test starts its own on a free port of loopback.

mod closed;
mod harness;
mod limits;
mod monitoring;
mod protocol;
mod repositories;
mod rulesets;
mod sources;
mod transactions;
