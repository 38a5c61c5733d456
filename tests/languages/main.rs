//! The rule languages other than `.pie`, through the command and the library.

#[allow(dead_code, reason = "the tests of the command use the rest")]
#[path = "../cli/harness.rs"]
mod harness;

mod cases;
mod changes;
mod command;
mod expressions;
mod linked;
