//! How the processes find each other, agree, and learn that one of them has failed.
//!
//! Each pair has two connections. Timely owns one. The other carries heartbeats and the last word
//! of a process, and is never stuck behind data.

mod frame;
mod handshake;
mod hosts;
mod link;
mod watch;

pub use handshake::{Clause, Introduction, meet};
pub use hosts::Hosts;
pub use link::Link;
pub use watch::{Alarm, Watch};
