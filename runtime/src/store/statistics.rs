//! What a store holds and what it has done, for people and for monitoring.

use super::{Options, Origin, Snapshot, View};
use crate::engine::{Profile, Settings};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::time::Duration;

/// Totals over the life of a store. They never fall.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Activity {
    /// Transactions committed.
    pub commits: u64,
    /// Transactions refused for a violation or a limit, since the store was opened.
    pub refusals: u64,
    /// Rounds of the fixpoint.
    pub rounds: u64,
    /// Conclusions that were known already.
    pub duplicates: u64,
    /// Time spent on reasoning.
    pub reasoning_time: Duration,
    /// For each rule that has inferred something, how many statements, retracted ones too.
    pub inferences: BTreeMap<String, u64>,
}

impl Activity {
    pub(super) fn note(&mut self, profile: &Profile) {
        self.rounds += profile.rounds;
        self.reasoning_time += profile.time;
        for rule in &profile.rules {
            for tally in &rule.variants {
                self.duplicates += tally.matches.saturating_sub(tally.new);
                self.credit(&rule.id, tally.new);
            }
        }
    }

    pub(crate) fn add(&mut self, more: &Self) {
        self.commits += more.commits;
        self.refusals += more.refusals;
        self.rounds += more.rounds;
        self.duplicates += more.duplicates;
        self.reasoning_time += more.reasoning_time;
        more.inferences.iter().for_each(|(rule, &count)| self.credit(rule, count));
    }

    fn credit(&mut self, rule: &str, count: u64) {
        if count > 0 {
            match self.inferences.get_mut(rule) {
                Some(total) => *total += count,
                None => drop(self.inferences.insert(rule.to_owned(), count)),
            }
        }
    }
}

/// One of a store's rulesets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RulesetSummary {
    /// Its name in the store.
    pub name: String,
    /// The number of its rules and checks.
    pub rules: usize,
    /// Whether all of it runs as compiled code.
    pub compiled: bool,
}

/// A store in figures.
#[derive(Clone)]
pub struct Statistics {
    /// Distinct explicit triples, over all graphs.
    pub explicit: u128,
    /// The other triples, axioms among them.
    pub inferred: u128,
    /// The sum of the two.
    pub total: u128,
    /// Distinct explicit triples that are read-only.
    pub read_only: usize,
    /// Named graphs that hold a statement.
    pub graphs: usize,
    /// Terms in the dictionary.
    pub terms: usize,
    /// Whether the inferences may differ from those of a fresh run.
    pub stale: bool,
    /// Whether inference is paused.
    pub paused: bool,
    /// The name of the default ruleset.
    pub ruleset: String,
    /// Every ruleset.
    pub rulesets: Vec<RulesetSummary>,
    /// The options as they were given.
    pub options: Options,
    /// The options as they apply.
    pub settings: Settings,
    /// What the store has done.
    pub activity: Activity,
}

impl Statistics {
    pub(super) fn new(snapshot: &Snapshot, activity: Activity) -> Self {
        let (explicit, total) =
            (snapshot.count(View::of(Origin::Explicit)), snapshot.count(View::ALL));
        let rulesets = snapshot.rulesets().iter().map(|(name, ruleset)| RulesetSummary {
            name: name.to_owned(),
            rules: ruleset.rules().count(),
            compiled: ruleset.is_compiled(),
        });
        let read_only = snapshot.0.read_only.triples.space(crate::terms::UNION);
        let terms = snapshot.dictionary().read().len();
        Self {
            explicit,
            inferred: total.saturating_sub(explicit),
            total,
            read_only: read_only.map_or(0, |space| space.len()),
            graphs: snapshot.graphs().len(),
            terms,
            stale: snapshot.is_stale(),
            paused: snapshot.is_paused(),
            ruleset: snapshot.rulesets().default_name().to_owned(),
            rulesets: rulesets.collect(),
            options: snapshot.options().clone(),
            settings: snapshot.reasoner().settings(),
            activity,
        }
    }

    /// The object that `pie stats` prints.
    pub fn to_value(&self) -> Value {
        let count = |count: u128| u64::try_from(count).map_or(json!(count as f64), Value::from);
        let rulesets = self.rulesets.iter().map(|ruleset| {
            json!({ "name": ruleset.name, "rules": ruleset.rules, "compiled": ruleset.compiled })
        });
        json!({
            "explicit": count(self.explicit),
            "inferred": count(self.inferred),
            "total": count(self.total),
            "read_only": self.read_only,
            "graphs": self.graphs,
            "terms": self.terms,
            "stale": self.stale,
            "paused": self.paused,
            "ruleset": self.ruleset,
            "rulesets": Value::from_iter(rulesets),
            "options": {
                "same_as": self.settings.same_as,
                "datatypes": self.settings.datatypes,
                "check": self.options.check,
                "max_inferred": self.options.max_inferred,
                "max_depth": self.options.max_depth,
                "reasoning": if self.options.on_demand { "on-demand" } else { "stored" },
            },
            "commits": self.activity.commits,
            "refusals": self.activity.refusals,
            "rounds": self.activity.rounds,
            "duplicates_avoided": self.activity.duplicates,
            "reasoning_seconds": self.activity.reasoning_time.as_secs_f64(),
            "inferences_by_rule": self.activity.inferences,
        })
    }

    /// [`Self::to_value`] as indented text.
    pub fn to_json(&self) -> String {
        format!("{:#}", self.to_value())
    }
}

impl std::fmt::Debug for Statistics {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.to_value().fmt(f)
    }
}
