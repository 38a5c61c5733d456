//! What the consistency checks found, as text that outlives the store.

use pie_plan::Place;
use std::fmt;

/// The violations in one closure. `Display` gives the report.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Violations {
    /// Each check that is violated, in the order of the ruleset.
    pub rules: Vec<Violated>,
}

/// The violations of one check.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Violated {
    /// The check's Id.
    pub rule: String,
    /// Where it was written, unless it is one of the checks on datatypes.
    pub place: Option<Place>,
    /// How many there are. Matches that differ only in equal terms count as one.
    pub count: u64,
    /// Whether counting stopped early, so that there are more.
    pub is_lower_bound: bool,
    /// The first few.
    pub examples: Vec<Violation>,
}

/// One match of a check, in N-Triples terms.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Violation {
    /// The statements that its premises matched.
    pub matched: Vec<[String; 3]>,
    /// The conclusions that could not be matched, with each free variable as `?name`.
    pub missing: Vec<[String; 3]>,
}

impl Violations {
    /// Whether the closure is consistent.
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The number of violations of all checks.
    pub fn count(&self) -> u64 {
        self.rules.iter().map(|rule| rule.count).sum()
    }
}

impl fmt::Display for Violations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Violated { rule, place, examples, .. } in &self.rules {
            for Violation { matched, missing } in examples {
                writeln!(f, "Consistency check {rule} failed:")?;
                matched.iter().try_for_each(|triple| writeln!(f, "  {}", triple.join(" ")))?;
                missing.iter().try_for_each(|it| writeln!(f, "  missing: {}", it.join(" ")))?;
                match place {
                    Some(Place { file, line: 0, .. }) => writeln!(f, "  at {file}")?,
                    Some(Place { file, line, .. }) => writeln!(f, "  at {file}:{line}")?,
                    None => writeln!(f, "  a check of --datatypes")?,
                }
                writeln!(f)?;
            }
        }
        let mut separator = "";
        for Violated { rule, count, is_lower_bound, examples, .. } in &self.rules {
            let (bound, plural) = (if *is_lower_bound { "at least " } else { "" }, *count != 1);
            write!(
                f,
                "{separator}{rule}: {bound}{count} violation{}",
                if plural { "s" } else { "" }
            )?;
            if *count > examples.len() as u64 {
                write!(f, ", {} shown", examples.len())?;
            }
            separator = "\n";
        }
        Ok(())
    }
}
