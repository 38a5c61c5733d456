//! Labels for the blank nodes that rules invent.
//!
//! A label is a function of what the node was invented for, the same on every machine and in every
//! release, because durable stores keep it. It also says how deeply the node is nested.

use xxhash_rust::xxh3::Xxh3Default;

const PREFIX: &str = "_:n";
const HASH_DIGITS: usize = 32;

/// The text of the node that a rule invents for `variable` when its body matches `arguments`.
pub fn invented_label<'t>(
    rule_fingerprint: u64,
    variable: u32,
    arguments: impl Iterator<Item = &'t str>,
) -> String {
    let mut hasher = Xxh3Default::new();
    hasher.update(&rule_fingerprint.to_le_bytes());
    hasher.update(&variable.to_le_bytes());
    let mut deepest = 0;
    for argument in arguments {
        hasher.update(&(argument.len() as u64).to_le_bytes());
        hasher.update(argument.as_bytes());
        deepest = deepest.max(invented_depth(argument));
    }
    format!("{PREFIX}{}x{:0HASH_DIGITS$x}", deepest.saturating_add(1), hasher.digest128())
}

/// The node that `SKOLEM` gives for `arguments`, whichever rule asks.
pub fn skolem_label<'t>(arguments: impl Iterator<Item = &'t str>) -> String {
    invented_label(0, u32::MAX, arguments)
}

/// How many inventions lie between the data and this term: 0 unless it is an invented node.
pub fn invented_depth(text: &str) -> u32 {
    text.strip_prefix(PREFIX)
        .and_then(|rest| rest.split_once('x'))
        .filter(|(_, hash)| hash.len() == HASH_DIGITS)
        .filter(|(_, hash)| hash.bytes().all(|digit| digit.is_ascii_hexdigit()))
        .and_then(|(depth, _)| depth.parse().ok())
        .unwrap_or(0)
}
