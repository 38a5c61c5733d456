//! What a user chooses for a store.

use super::{Schemas, Scope};
use crate::engine::Control;

/// How a store reasons. A durable store remembers all but `threads` and `profile`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// Whether `owl:sameAs` is equality. By default the ruleset says.
    pub same_as: Option<bool>,
    /// Whether literals are compared by value. By default the ruleset says.
    pub datatypes: Option<bool>,
    /// Whether a transaction that leaves a violation is refused.
    pub check: bool,
    /// The most inferences that one transaction may store.
    pub max_inferred: Option<u64>,
    /// How deeply invented nodes may nest.
    pub max_depth: Option<u32>,
    /// The number of threads, fixed when the store is made or opened. By default, all cores.
    pub threads: Option<usize>,
    /// Whether each variant is timed.
    pub profile: bool,
    /// Whether inferences are left to queries, and none is stored.
    pub on_demand: bool,
    /// Which graphs the rules read.
    pub scope: Scope,
    /// What a query can reason with in place of the ruleset.
    pub schemas: Schemas,
    /// Whether rules that are inserted as statements take effect.
    pub stored_rules: Option<super::StoredRules>,
}

impl Options {
    /// The limits of one run of the rules.
    pub fn control(&self) -> Control {
        Control {
            max_inferred: self.max_inferred,
            max_depth: self.max_depth,
            profile: self.profile,
            ..Control::default()
        }
    }

    /// Whether a closure made under `other` is right under these too.
    pub(super) fn infers_as(&self, other: &Self) -> bool {
        let meaning = |options: &Self| (options.same_as, options.datatypes, options.on_demand);
        meaning(self) == meaning(other) && self.scope == other.scope
    }
}
