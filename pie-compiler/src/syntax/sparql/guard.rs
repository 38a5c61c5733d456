//! Keeps `spargebra` within bounds.
//!
//! Its parser recurses on brackets, builds a chain of operators as a tree of that depth, and reads
//! the operand of `!` and the arguments of a few functions twice.

use crate::Diagnostic;
use crate::diagnostic::wording::past_limit;
use crate::limits::MAX_SPARQL_RULE_BYTES;
use crate::syntax::lowering::Lowered;
use crate::syntax::text::{check_nesting, scan};

const READ_TWICE: &[&str] = &["!", "SUBSTR", "REPLACE", "REGEX", "GROUP_CONCAT"];

/// The tokens that the parser may read, counting each time it reads one again.
const MAX_READS: u64 = 1 << 20;

/// The stack for the deepest brackets, and for the deepest tree that each byte can add to.
const BASE_STACK: usize = 16 << 20;
const STACK_PER_BYTE: usize = 2 << 10;

/// Runs `work` on a stack that is large enough for `rule`, if that is within the limits.
pub(super) fn run(rule: &str, work: impl FnOnce() -> Lowered<()> + Send) -> Lowered<()> {
    if rule.len() > MAX_SPARQL_RULE_BYTES {
        return Err(past_limit("the rule", MAX_SPARQL_RULE_BYTES, "bytes").into());
    }
    check_nesting(rule).map_err(|mut found| {
        found.labels.clear();
        found
    })?;
    if reads(rule) > MAX_READS {
        let message = "`!`, `SUBSTR`, `REPLACE` and `REGEX` nest too deep in one another";
        return Err(Diagnostic::error("limit", message)
            .help("name the inner values with `BIND`")
            .into());
    }
    std::thread::scope(|scope| {
        let builder =
            std::thread::Builder::new().stack_size(BASE_STACK + STACK_PER_BYTE * rule.len());
        let thread = builder.spawn_scoped(scope, work).map_err(|error| {
            Diagnostic::error("limit", format!("cannot start the SPARQL parser: {error}"))
        })?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn reads(rule: &str) -> u64 {
    // How often the parser reads what is in each open bracket, and the operand that comes next.
    let (mut brackets, mut next, mut total) = (vec![1_u64], 1_u64, 0_u64);
    for token in scan(rule) {
        total = total.saturating_add(next);
        if READ_TWICE.iter().any(|word| token.is(word)) {
            next = next.saturating_mul(2);
        } else if token.opens() {
            brackets.push(next);
        } else if !token.text.starts_with(|c: char| c.is_alphabetic() || ":<".contains(c)) {
            brackets.pop_if(|_| token.closes());
            next = brackets.last().copied().unwrap_or(1);
        }
    }
    total
}
