//! `pie cluster`, as real processes on loopback.

mod closures;
mod failures;
mod random;
mod rig;
