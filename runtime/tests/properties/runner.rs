//! Runs a property over seeds, and shrinks the first case that fails.

use crate::case::{Case, show};
use fastrand::Rng;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

/// How long a failure is shrunk for.
const SHRINKING: Duration = Duration::from_secs(20);

/// Why a check did not reach its end.
pub enum Stop {
    /// The case is too large, or has no meaning.
    Skipped,
    Failed(String),
}

impl<E: std::error::Error> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Failed(error.to_string())
    }
}

fn variable(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

/// `count` seeds, and more for as long as `PIE_TEST_SECONDS` says.
pub fn seeds(count: u64) -> impl Iterator<Item = u64> {
    let first = variable("PIE_TEST_SEED").unwrap_or(0);
    let end = Instant::now() + Duration::from_secs(variable("PIE_TEST_SECONDS").unwrap_or(0));
    (first..).take_while(move |seed| seed - first < count || Instant::now() < end)
}

/// Checks the case of each seed.
pub fn for_all(
    count: u64,
    generate: impl Fn(&mut Rng) -> Case,
    check: impl Fn(&Case) -> Result<(), Stop>,
) {
    check_all(seeds(count).map(|seed| (seed, generate(&mut Rng::with_seed(seed)))), check);
}

/// Checks cases, of which most must not be skipped.
pub fn check_all(
    cases: impl Iterator<Item = (u64, Case)>,
    check: impl Fn(&Case) -> Result<(), Stop>,
) {
    let check = |case: &Case| {
        let outcome = catch_unwind(AssertUnwindSafe(|| check(case)));
        outcome.unwrap_or_else(|_| Err(Stop::Failed("a panic, shown above".to_owned())))
    };
    let (mut passed, mut skipped) = (0, 0);
    for (seed, case) in cases {
        match check(&case) {
            Ok(()) => passed += 1,
            Err(Stop::Skipped) => skipped += 1,
            Err(Stop::Failed(message)) => {
                let (case, message) = shrink(case, message, check);
                panic!("seed {seed} fails, after {passed} passed\n\n{case}\n{message}\n");
            }
        }
    }
    println!("{passed} cases passed, {skipped} skipped");
    assert!(passed > skipped, "{skipped} cases were skipped, and only {passed} checked");
}

fn shrink(
    mut case: Case,
    mut message: String,
    check: impl Fn(&Case) -> Result<(), Stop>,
) -> (Case, String) {
    let end = Instant::now() + SHRINKING;
    // Going on from the last success spares trying what failed to help again at once.
    let mut from = 0;
    loop {
        let mut smaller = Vec::from_iter(case.smaller().into_iter().enumerate());
        let start = from.min(smaller.len());
        smaller.rotate_left(start);
        let in_time = smaller.into_iter().take_while(|_| Instant::now() < end);
        let mut failing = in_time.filter_map(|(at, smaller)| match check(&smaller) {
            Err(Stop::Failed(message)) => Some((at, smaller, message)),
            _ => None,
        });
        let Some(found) = failing.next() else { return (case, message) };
        (from, case, message) = found;
    }
}

/// Fails with the difference between two sets of statements, if there is one.
pub fn same<const N: usize>(
    what: &str,
    found: &BTreeSet<[String; N]>,
    expected: &BTreeSet<[String; N]>,
) -> Result<(), Stop> {
    let missing = expected.difference(found).take(12).map(|row| format!("missing {}", show(row)));
    let extra = found.difference(expected).take(12).map(|row| format!("extra   {}", show(row)));
    let lines = Vec::from_iter(missing.chain(extra));
    ensure(lines.is_empty(), || format!("{what}:\n    {}", lines.join("\n    ")))
}

pub fn ensure(holds: bool, message: impl FnOnce() -> String) -> Result<(), Stop> {
    if holds { Ok(()) } else { Err(Stop::Failed(message())) }
}
