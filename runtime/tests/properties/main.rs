//! Seeded property tests of the one law: whatever happened before, the statements are the least
//! fixpoint of the rules over the data.
//!
//! `PIE_TEST_SECONDS` makes each test go on with further seeds for that long, and `PIE_TEST_SEED`
//! sets the first seed. A failure prints its seed and the case, shrunk.

mod builtin;
mod case;
mod compiled;
mod demand;
mod engine;
mod generate;
mod naive;
mod runner;
mod store;
mod stratified;
