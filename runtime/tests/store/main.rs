//! Transactions, named rulesets and the durable store.

#[cfg(feature = "storage")]
mod crashes;
#[cfg(feature = "storage")]
mod files;
mod graphs;
mod kit;
mod rulesets;
#[cfg(feature = "storage")]
mod staleness;
mod transactions;
