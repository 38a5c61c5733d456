//! What the consistency checks found.

use pie_runtime::engine;
use std::fmt;

/// The violations in a store, by rule. It displays as the report of `pie check`.
#[derive(Clone)]
pub struct Violations {
    rules: Vec<ViolatedRule>,
    report: String,
}

/// A consistency check that failed.
#[derive(Clone, Debug)]
pub struct ViolatedRule {
    id: String,
    place: Option<(String, u32)>,
    count: u64,
    examples: Vec<Violation>,
}

/// One match that fails a check.
///
/// Its statements are N-Triples text, since any term may stand in any position while reasoning.
#[derive(Clone, Debug)]
pub struct Violation {
    matched: Vec<[String; 3]>,
    missing: Vec<[String; 3]>,
}

impl Violations {
    pub(crate) fn new(found: engine::Violations) -> Self {
        let example =
            |found: engine::Violation| Violation { matched: found.matched, missing: found.missing };
        let rule = |found: engine::Violated| ViolatedRule {
            id: found.rule,
            place: found.place.map(|place| (place.file, place.line)),
            count: found.count,
            examples: found.examples.into_iter().map(example).collect(),
        };
        Self { report: found.to_string(), rules: found.rules.into_iter().map(rule).collect() }
    }

    /// Whether the store is consistent.
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The number of violations of all rules.
    pub fn count(&self) -> u64 {
        self.rules.iter().fold(0, |sum, rule| sum.saturating_add(rule.count))
    }

    /// The checks that failed.
    pub fn rules(&self) -> &[ViolatedRule] {
        &self.rules
    }
}

impl ViolatedRule {
    /// The rule's Id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The file that the rule is in. The checks of datatypes are in none.
    pub fn file(&self) -> Option<&str> {
        self.place.as_ref().map(|(file, _)| file.as_str())
    }

    /// The line that the rule starts on, counted from 1, where its language has lines.
    pub fn line(&self) -> Option<u32> {
        self.place.as_ref().map(|&(_, line)| line).filter(|&line| line > 0)
    }

    /// The number of its violations, kept or not.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The violations that were kept.
    pub fn examples(&self) -> &[Violation] {
        &self.examples
    }
}

impl Violation {
    /// The subject, predicate and object of each statement that a premise matched.
    pub fn matched(&self) -> &[[String; 3]] {
        &self.matched
    }

    /// The conclusions that should also hold. A term that may be any is written `?name`.
    pub fn missing(&self) -> &[[String; 3]] {
        &self.missing
    }
}

impl fmt::Display for Violations {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.report)
    }
}

impl fmt::Debug for Violations {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(&self.rules).finish()
    }
}

impl std::error::Error for Violations {}
