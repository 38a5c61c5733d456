//! Where reasoning spent its time.

use std::ops::AddAssign;
use std::time::Duration;

/// The work of one run or one commit.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// How many batches of rules ran.
    pub rounds: u64,
    /// How long it took by the clock.
    pub time: Duration,
    /// The rules that ran, in the order of the ruleset.
    pub rules: Vec<RuleProfile>,
}

/// The work of one rule.
#[derive(Clone, Debug, Default)]
pub struct RuleProfile {
    /// The rule's Id.
    pub id: String,
    /// One for each variant. A closure algorithm counts as the first.
    pub variants: Vec<Tally>,
}

/// The work of one variant. The conclusions that were not new are duplicates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The time on all threads together, or zero if it was not asked for.
    pub time: Duration,
    /// How many conclusions it drew.
    pub matches: u64,
    /// How many statements it was the first to conclude.
    pub new: u64,
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.time += other.time;
        self.matches += other.matches;
        self.new += other.new;
    }
}

impl RuleProfile {
    /// The work of all variants.
    pub fn total(&self) -> Tally {
        let mut total = Tally::default();
        self.variants.iter().for_each(|tally| total += *tally);
        total
    }
}
