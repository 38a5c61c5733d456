//! A store in figures.

use crate::Store;
use pie_runtime::store;
use std::time::Duration;

/// What a store held at one moment, and what it had done by then.
///
/// ```
/// use pie_reasoner::{Ruleset, Store};
///
/// let store = Store::new(Ruleset::empty())?;
/// store.begin().commit()?;
/// assert_eq!((store.statistics().explicit(), store.statistics().commits()), (0, 1));
/// # Ok::<(), pie_reasoner::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Statistics(store::Statistics);

impl Store {
    /// Its figures as they are now.
    pub fn statistics(&self) -> Statistics {
        Statistics(self.inner.statistics())
    }
}

impl Statistics {
    /// The number of distinct explicit triples, over all graphs.
    pub fn explicit(&self) -> u128 {
        self.0.explicit
    }

    /// The number of the other triples, axioms among them.
    pub fn inferred(&self) -> u128 {
        self.0.inferred
    }

    /// The number of commits since the store was created.
    pub fn commits(&self) -> u64 {
        self.0.activity.commits
    }

    /// The time that those spent on reasoning.
    pub fn reasoning_time(&self) -> Duration {
        self.0.activity.reasoning_time
    }

    /// The Id of each rule that has inferred something, and how many statements, retracted ones too.
    pub fn inferences_by_rule(&self) -> impl Iterator<Item = (&str, u64)> {
        self.0.activity.inferences.iter().map(|(rule, &count)| (rule.as_str(), count))
    }

    /// These figures and more, as `pie stats` prints them.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }
}
