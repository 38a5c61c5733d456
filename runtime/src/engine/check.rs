//! Runs the consistency checks on a finished closure.
//!
//! Given an earlier closure without violations, only matches that the change can have made are
//! looked at: those with a new statement, and those whose required conclusions have changed.

use super::budget::Budget;
use super::closure::regrouped;
use super::form::Bound;
use super::goal::Line;
use super::job::{Job, jobs_for};
use super::merge::mentioning;
use super::nested::affected;
use super::round::round;
use super::sink::Purpose;
use super::world::World;
use super::{Closure, Error, Reasoner, Violated, Violations};
use crate::storage::{Delta, block_matches, unite};
use crate::terms::Id;
use hashbrown::HashSet;
use pie_plan::kernel::NONE;
use std::collections::{BTreeMap, BTreeSet};

/// Variants find a changed match more than once, so those are counted in a set, of at most this size.
const MOST_REMEMBERED: usize = 100_000;

/// The change since a closure without violations.
pub(super) struct Change<'c> {
    pub(super) old: World<'c>,
    /// New statements, and those about a class that has changed.
    pub(super) came: Delta,
    pub(super) went: Delta,
    pub(super) regrouped: HashSet<Id>,
}

/// The matches of one check.
#[derive(Default)]
pub(super) struct Found {
    pub(super) count: u64,
    pub(super) is_lower_bound: bool,
    pub(super) matches: BTreeSet<Vec<Id>>,
}

pub(super) struct Checker<'c> {
    pub(super) world: World<'c>,
    pub(super) closure: &'c Closure,
    pub(super) keep: usize,
}

impl Reasoner {
    /// The violations in `closure`, with `keep` of each check in full.
    ///
    /// `since` is an earlier closure that is known to have none.
    pub fn violations(
        &self,
        closure: &Closure,
        since: Option<&Closure>,
        keep: usize,
    ) -> Result<Violations, Error> {
        let budget = Budget::default();
        let world = World::new(self, closure, &budget);
        let old = since.map(|old| World::new(self, old, &budget));
        let change =
            old.filter(|old| old.moved_constants() == world.moved_constants()).map(|old| {
                let changes = closure.facts.since(old.facts);
                let regrouped = regrouped(&changes);
                let [came, went] = changes;
                let came = unite([came, mentioning(&closure.facts, &regrouped, false)].concat());
                let went = unite([went, mentioning(old.facts, &regrouped, false)].concat());
                Change { old, came, went, regrouped }
            });
        let checker = Checker { world, closure, keep };
        // A seed from the old closure names its representatives, which may be other ones now.
        let found =
            match change.as_ref().filter(|it| it.regrouped.is_empty() || !checker.has_nested()) {
                Some(change) => checker.changed(change),
                None => checker.whole(),
            };
        budget.verdict()?;
        let mut rules: Vec<Violated> =
            found.into_iter().map(|(at, it)| checker.report(&self.rules[at], it)).collect();
        if self.settings().datatypes {
            rules.extend(checker.two_values(change.as_ref()));
            rules.extend(checker.mistyped(change.as_ref()));
        }
        rules.retain(|rule| rule.count > 0);
        Ok(Violations { rules })
    }
}

impl Checker<'_> {
    fn checks(&self) -> impl Iterator<Item = (usize, &Bound)> {
        self.world.reasoner.rules.iter().enumerate().filter(|(_, rule)| rule.is_check())
    }

    /// Whether some check that can fire asks for what is absent.
    fn has_nested(&self) -> bool {
        self.checks().any(|(_, rule)| rule.is_nested() && self.can_fire(rule))
    }

    fn can_fire(&self, rule: &Bound) -> bool {
        self.world.needs_solver(rule) || self.world.can_fire(rule)
    }

    /// The job that completes the empty match, which needs no stored statement to lead it.
    fn unled(&self, rule: &Bound, seeds: Vec<Vec<Id>>) -> Job<'_> {
        Job { seeds, ..Job::new(&self.world.reasoner.forward.forms[rule.forms.start]) }
    }

    fn everything(&self, rule: &Bound) -> Job<'_> {
        match self.world.needs_solver(rule) {
            true => self.unled(rule, vec![vec![NONE; rule.rule().variables.len()]]),
            false => Job::whole(self.world, rule),
        }
    }

    fn whole(&self) -> BTreeMap<usize, Found> {
        let checks: Vec<_> = self.checks().filter(|(_, rule)| self.can_fire(rule)).collect();
        let jobs: Vec<Job<'_>> = checks.iter().map(|(_, rule)| self.everything(rule)).collect();
        // A variant reports each match once more for each twin that it stands in for.
        let repeats = |job: &Job<'_>| {
            if job.seeds.is_empty() { 1 + job.form.variant().twins.len() } else { 1 }
        };
        let repeats: Vec<usize> = jobs.iter().map(repeats).collect();
        let outcome = round(self.world, jobs, Purpose::Report(self.keep));
        let found =
            outcome.jobs.into_iter().zip(repeats).map(|((tally, findings), repeats)| Found {
                count: tally.matches.div_ceil(repeats as u64),
                is_lower_bound: findings.gave_up,
                matches: findings.reports,
            });
        checks.iter().map(|(at, _)| *at).zip(found).collect()
    }

    fn changed(&self, change: &Change<'_>) -> BTreeMap<usize, Found> {
        let (world, forward) = (self.world, &self.world.reasoner.forward);
        let is_led = |rule: &Bound, _| rule.is_check() && !world.needs_solver(rule);
        let mut jobs =
            jobs_for(world, (&forward.forms, &forward.routes_in(world)), &change.came, is_led);
        for (_, rule) in self.checks().filter(|(_, rule)| self.can_fire(rule)) {
            let mut seeds = affected(rule, [(world, &change.came), (change.old, &change.went)])
                .unwrap_or_default();
            if world.needs_solver(rule) {
                seeds.extend(self.seeds(rule, &change.came));
            }
            jobs.extend((!seeds.is_empty()).then(|| self.unled(rule, seeds)));
        }
        let rules: Vec<usize> = jobs.iter().map(|job| job.form.rule).collect();
        let most = self.keep.max(MOST_REMEMBERED);
        let mut found: BTreeMap<usize, Found> = BTreeMap::new();
        for (rule, (_, findings)) in
            rules.into_iter().zip(round(world, jobs, Purpose::Report(most)).jobs)
        {
            let found = found.entry(rule).or_default();
            found.is_lower_bound |= findings.reports.len() >= most;
            found.matches.extend(findings.reports);
            found.count = found.matches.len() as u64;
        }
        found
    }

    /// The terms that each new statement gives each premise. Where only a difference of values
    /// binds a variable, any new literal counts, so the whole check is run.
    fn seeds(&self, rule: &Bound, came: &Delta) -> Vec<Vec<Id>> {
        let blank = || vec![NONE; rule.rule().variables.len()];
        let words = &self.world.reasoner.vocabulary;
        let stored = || rule.goal.premises.iter().filter(|line| !words.is_difference(line));
        let is_stored =
            |variable| stored().flat_map(|line| line.variables()).any(|it| it == variable);
        let is_led =
            |line: &Line| line.terms[0] == line.terms[2] || line.variables().all(is_stored);
        if rule.is_nested() || !rule.goal.premises.iter().all(is_led) {
            return vec![blank()];
        }
        let mut seeds = Vec::new();
        for line in &rule.goal.premises {
            for (key, block) in came.iter().filter(|(key, _)| key.context == line.context) {
                for triple in block_matches(*key, block, self.world.pattern(line, &[])) {
                    let mut terms = blank();
                    seeds.extend(line.bind(triple, &mut terms).then_some(terms));
                }
            }
        }
        seeds
    }
}
