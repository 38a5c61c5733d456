//! Where the time went: the table of `--profile` and the JSON of `--stats`.

use crate::options::Reasoned;
use pie_runtime::engine::{Profile, RuleProfile, Tally};
use pie_runtime::store::{Origin, View};
use serde_json::{Map, Value, json};
use std::cmp::Reverse;
use std::time::{Duration, Instant};

/// The time of each phase of a command.
pub struct Phases {
    started: Instant,
    finished: Vec<(&'static str, Duration)>,
}

impl Phases {
    /// Starts the first phase.
    pub fn start() -> Self {
        Self { started: Instant::now(), finished: Vec::new() }
    }

    /// Gives `name` to the time since the last phase ended.
    pub fn end(&mut self, name: &'static str) {
        let before: Duration = self.finished.iter().map(|&(_, time)| time).sum();
        self.finished.push((name, self.started.elapsed().saturating_sub(before)));
    }

    fn to_json(&self) -> Value {
        let phases = self.finished.iter().copied().chain([("total", self.started.elapsed())]);
        phases.map(|(name, time)| (name, time.as_secs_f64())).collect()
    }
}

/// Each rule that did any work, with its variants under it, the busiest first.
pub fn table(profile: &Profile) -> String {
    let busiest = |tally: &Tally| Reverse((tally.time, tally.matches));
    let row = |tally: &Tally, name: &str| {
        let (time, Tally { matches, new, .. }) = (tally.time.as_secs_f64() * 1e3, tally);
        format!("{time:>10.3} {matches:>13} {new:>13} {:>13}  {name}\n", duplicates(tally))
    };
    let mut rules: Vec<_> = profile.rules.iter().map(|rule| (total(rule), rule)).collect();
    rules.retain(|(total, _)| total.matches > 0 || !total.time.is_zero());
    rules.sort_by_key(|(total, _)| busiest(total));

    let mut text =
        format!("{:>10} {:>13} {:>13} {:>13}  rule\n", "time (ms)", "matches", "new", "duplicates");
    for (total, rule) in rules {
        text += &row(&total, &rule.id);
        let mut variants: Vec<_> = rule.variants.iter().zip(1..).collect();
        variants.sort_by_key(|(tally, _)| busiest(tally));
        text.extend(
            variants.iter().map(|(tally, number)| row(tally, &format!("  variant {number}"))),
        );
    }
    text + &format!("{} rounds in {:.3} s\n", profile.rounds, profile.time.as_secs_f64())
}

/// The figures of a run.
pub fn stats(Reasoned { snapshot, profile, phases }: &Reasoned) -> Value {
    let [explicit, all] =
        [Origin::Explicit, Origin::All].map(|origin| snapshot.count(View::of(origin)));
    let is_compiled = snapshot.reasoner().ruleset().is_compiled();
    let number = |count: u128| u64::try_from(count).map_or(json!(count as f64), Value::from);
    // Several rules may share an Id.
    let mut by_rule = Map::new();
    for rule in &profile.rules {
        let before = by_rule.get(&rule.id).and_then(Value::as_u64).unwrap_or_default();
        by_rule.insert(rule.id.clone(), (before + total(rule).new).into());
    }
    let mut seconds = phases.to_json();
    seconds["fixpoint"] = profile.time.as_secs_f64().into();
    json!({
        "explicit": number(explicit),
        "inferred": number(all.saturating_sub(explicit)),
        "total": number(all),
        "inferred_by_rule": by_rule,
        "rounds": profile.rounds,
        "duplicates": profile.rules.iter().map(|rule| duplicates(&total(rule))).sum::<u64>(),
        "engine": if is_compiled { "compiled" } else { "interpreted" },
        "seconds": seconds,
        "peak_memory_bytes": peak_memory(),
    })
}

fn total(rule: &RuleProfile) -> Tally {
    let variants = || rule.variants.iter();
    Tally {
        time: variants().map(|tally| tally.time).sum(),
        matches: variants().map(|tally| tally.matches).sum(),
        new: variants().map(|tally| tally.new).sum(),
    }
}

fn duplicates(tally: &Tally) -> u64 {
    tally.matches.saturating_sub(tally.new)
}

/// The most bytes that the process has had resident, where the system tells.
fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim_end_matches("kB").trim().parse::<u64>().ok()? * 1024)
}
