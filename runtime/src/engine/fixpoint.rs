//! Semi-naive evaluation: runs rules until none has anything left to read.
//!
//! Each statement that enters the closure is queued once for each variant that it can lead. So when
//! the agenda is empty, every match has been found by the variant of its last statement.

use super::budget::Budget;
use super::job::Job;
use super::members::Memberships;
use super::merge::merge;
use super::round::{Outcome, round};
use super::routes::Routes;
use super::sink::Purpose;
use super::teams::{Team, Transitive};
use super::work::{Unread, Work, open_relations};
use super::world::World;
use super::{Base, Closure, Error, Limit, Profile, Reasoner, RuleProfile, Tally, transitive};
use crate::storage::{Block, Delta, Facts, Key, map_each, narrow, rows_in, unite};
use crate::terms::{DEFAULT_GRAPH, Id, SYSTEM, UNION};
use hashbrown::{HashMap, HashSet};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A run from scratch looks for merged terms this many times before it builds indexes for that.
const SCANS: u32 = 8;

/// A closure on its way to the fixpoint.
pub(super) struct Run<'r> {
    pub(super) reasoner: &'r Reasoner,
    pub(super) budget: &'r Budget,
    pub(super) closure: Closure,
    /// Whether the closure may lack what its rules conclude. The shortcuts that count on a
    /// transitive relation being closed do not hold then.
    pub(super) is_stale: bool,
    agenda: BTreeMap<Team, Work>,
    /// The rules that are on the agenda whole.
    whole: HashSet<usize>,
    routes: Cow<'r, Routes>,
    /// What stands for each of the reasoner's constants, unless that is itself.
    resolved: HashMap<usize, Id>,
    /// Counts the times that statements left, after which what is queued may be gone.
    epoch: u32,
    scans: u32,
    members: Memberships,
    /// How many rounds of each computing rule have given something.
    productive: HashMap<usize, u32>,
    tallies: BTreeMap<usize, Tally>,
    rounds: u64,
}

impl<'r> Run<'r> {
    /// A run with nothing to do yet.
    pub(super) fn new(reasoner: &'r Reasoner, budget: &'r Budget, closure: Closure) -> Self {
        let world = World::new(reasoner, &closure, budget);
        Self {
            reasoner,
            budget,
            is_stale: false,
            agenda: BTreeMap::new(),
            whole: HashSet::new(),
            routes: reasoner.forward.routes_in(world),
            resolved: world.moved_constants(),
            epoch: 0,
            scans: 0,
            members: Memberships::default(),
            productive: HashMap::new(),
            tallies: BTreeMap::new(),
            rounds: 0,
            closure,
        }
    }

    /// A run in which every rule has yet to read all of `base`, whose relations it shares.
    pub(super) fn from_scratch(
        reasoner: &'r Reasoner,
        budget: &'r Budget,
        base: Base,
    ) -> Result<Self, Error> {
        let (always, mut facts) = (reasoner.vocabulary.always(), base.given.clone());
        let axioms = base.axioms.to_delta();
        if reasoner.default_graph != DEFAULT_GRAPH {
            facts.set_space(DEFAULT_GRAPH, None);
        }
        let pairs = reasoner.equality().and_then(|key| Some((key, facts.get(key)?.to_block())));
        let closure = Closure { base, implied: Facts::from(&always), facts };
        let mut run = Self { scans: SCANS, ..Self::new(reasoner, budget, closure) };
        (0..reasoner.rules.len()).for_each(|rule| run.schedule(rule));
        run.announce(Vec::from_iter(pairs), None)?;
        run.assert(axioms)?;
        run.assert(always)?;
        Ok(run)
    }

    pub(super) fn world(&self) -> World<'_> {
        World::new(self.reasoner, &self.closure, self.budget)
    }

    fn work(&mut self, rule: usize) -> &mut Work {
        self.agenda.entry(self.reasoner.teams.roles[rule].team).or_default()
    }

    /// Has the rule find all its matches.
    pub(super) fn schedule(&mut self, rule: usize) {
        if !self.reasoner.rules[rule].is_check() && self.whole.insert(rule) {
            self.work(rule).whole.push(rule);
        }
    }

    /// Has the rule find the matches that have the terms of a seed.
    pub(super) fn seed(&mut self, rule: usize, seeds: Vec<Vec<Id>>) {
        self.work(rule).seeded.push((rule, seeds));
    }

    /// Takes statements out. What they supported is the caller's concern.
    pub(super) fn remove(&mut self, delta: &Delta) {
        self.closure.facts.remove(delta);
        (self.epoch, self.members) = (self.epoch + 1, Memberships::default());
    }

    /// Adds statements of the grounds, as they were asserted.
    pub(super) fn assert(&mut self, mut delta: Delta) -> Result<(), Error> {
        let splits = self.reasoner.default_graph == DEFAULT_GRAPH;
        delta.retain(|(key, _)| key.context != SYSTEM && (splits || key.context != DEFAULT_GRAPH));
        let absent = self.closure.facts.absent(&self.closure.represent(delta));
        self.absorb(absent, None)
    }

    /// Adds statements that the closure lacks. The form `skipped` need not read them.
    pub(super) fn absorb(&mut self, delta: Delta, skipped: Option<usize>) -> Result<(), Error> {
        self.closure.facts.insert(&delta);
        self.announce(delta, skipped)
    }

    /// Queues statements that have just entered the closure, and merges what they make equal.
    fn announce(&mut self, mut delta: Delta, mut skipped: Option<usize>) -> Result<(), Error> {
        let equality = self.reasoner.equality();
        loop {
            self.publish(&delta, skipped.take());
            let Some((_, pairs)) = delta.iter().find(|(key, _)| Some(*key) == equality) else {
                break;
            };
            let telling_size = self.reasoner.teams.telling_size;
            let Some(merged) =
                merge(&mut self.closure.facts, pairs.rows(), telling_size, self.scans > 0)
            else {
                break;
            };
            (self.epoch, self.scans) = (self.epoch + 1, self.scans.saturating_sub(1));
            self.budget.count(-(merged.saved.min(self.budget.inferred() as usize) as i64));
            self.follow_constants();
            delta = merged.changed;
        }
        self.budget.verdict()
    }

    /// Reschedules the rules for whose constants other terms now stand.
    pub(super) fn follow_constants(&mut self) {
        let (reasoner, now) = (self.reasoner, self.world().moved_constants());
        if now != self.resolved {
            let before = std::mem::replace(&mut self.resolved, now.clone());
            for at in now.keys().chain(before.keys()).filter(|at| now.get(*at) != before.get(*at)) {
                reasoner.constants[*at].1.iter().for_each(|&rule| self.schedule(rule));
            }
            self.routes = reasoner.forward.routes_in(self.world());
        }
    }

    fn publish(&mut self, delta: &Delta, skipped: Option<usize>) {
        let (reasoner, epoch) = (self.reasoner, self.epoch);
        let world = World::new(reasoner, &self.closure, self.budget);
        for (key, block) in delta {
            self.routes.visit(*key, block.rows(), |form| {
                let at = reasoner.forward.forms[form].rule;
                let rule = &reasoner.rules[at];
                if Some(form) != skipped
                    && !rule.is_check()
                    && !self.whole.contains(&at)
                    && world.can_fire(rule)
                {
                    let work = self.agenda.entry(reasoner.teams.roles[at].team).or_default();
                    work.unread.push(Unread { form, key: *key, block: Arc::clone(block), epoch });
                }
            });
        }
    }

    /// Runs the rules up to `stratum` until they have nothing to add.
    pub(super) fn finish(&mut self, stratum: u32) -> Result<(), Error> {
        while let Some(first) = self.agenda.first_entry().filter(|it| it.key().stratum <= stratum) {
            let work = first.remove();
            self.step(work).map_err(|error| self.blame(error))?;
        }
        Ok(())
    }

    fn step(&mut self, mut work: Work) -> Result<(), Error> {
        let reasoner = self.reasoner;
        work.unread.retain(|it| !self.whole.contains(&reasoner.forward.forms[it.form].rule));
        for rule in &work.whole {
            self.whole.remove(rule);
        }
        self.drop_departed(&mut work.unread);
        let led = work.unread.first().map(|it| reasoner.forward.forms[it.form].rule);
        let first = led.or(work.whole.first().copied()).or(work.seeded.first().map(|it| it.0));
        let Some(first) = first else { return Ok(()) };
        let (role, forms) = (&reasoner.teams.roles[first], &reasoner.rules[first].forms);
        let delta = match role.transitive.as_ref().filter(|_| !self.is_stale) {
            Some(shape) => {
                let delta = self.close_transitive(forms.start, shape, &work);
                self.work(first).closing =
                    delta.iter().map(|(_, block)| Arc::clone(block)).collect();
                delta
            }
            None => self.join(work),
        };
        self.rounds += 1;
        self.budget.verdict()?;
        self.budget.count(rows_in(&delta) as i64);
        let words = &reasoner.vocabulary;
        let terms =
            if words.is_open { words.terms_in(reasoner.dictionary(), &delta) } else { Vec::new() };
        let inherited = role.inherited.filter(|_| !self.is_stale);
        self.absorb(delta, inherited.map(|variant| forms.start + variant))?;
        self.imply(&terms)?;
        if let Some(progress) = &self.budget.control.progress {
            progress(self.rounds, self.budget.inferred());
        }
        self.budget.afford(0).and_then(|()| self.budget.poll()).or_else(|_| self.budget.verdict())
    }

    /// Adds what holds of terms that now occur.
    pub(super) fn imply(&mut self, terms: &[Id]) -> Result<(), Error> {
        if terms.is_empty() {
            return Ok(());
        }
        let (reasoner, implied) = (self.reasoner, &mut self.closure.implied);
        let added = reasoner.vocabulary.update(reasoner.dictionary(), implied, terms, true)?;
        self.follow_constants();
        self.assert(added)
    }

    /// Leaves only the queued statements that the closure still has.
    fn drop_departed(&self, unread: &mut Vec<Unread>) {
        // An entry holds its block, so that no other can take the address.
        let mut narrowed = HashMap::new();
        unread.retain_mut(|it| {
            if it.epoch == self.epoch {
                return true;
            }
            let (_, left) = narrowed.entry((it.key, Arc::as_ptr(&it.block))).or_insert_with(|| {
                let runs = self.closure.facts.get(it.key);
                (
                    Arc::clone(&it.block),
                    runs.and_then(|runs| narrow(&it.block, |rows| runs.keep_present(rows))),
                )
            });
            left.clone().map(|left| it.block = left).is_some()
        });
    }

    fn join(&mut self, mut work: Work) -> Delta {
        let reasoner = self.reasoner;
        let (world, forms) =
            (World::new(reasoner, &self.closure, self.budget), &reasoner.forward.forms);
        let whole = work.whole.iter().map(|&rule| &reasoner.rules[rule]);
        let mut jobs: Vec<Job<'_>> =
            whole.filter(|rule| world.can_fire(rule)).map(|rule| Job::whole(world, rule)).collect();
        work.unread.sort_by_key(|it| it.form);
        for group in work.unread.chunk_by(|left, right| left.form == right.form) {
            let mut job = Job::new(&forms[group[0].form]);
            group.iter().for_each(|it| job.read(world, it.key, Arc::clone(&it.block).into()));
            jobs.push(job);
        }
        let seeded = |(rule, seeds): (usize, _)| Job {
            seeds,
            ..Job::new(&forms[reasoner.rules[rule].forms.start])
        };
        jobs.extend(work.seeded.into_iter().map(seeded));
        jobs.iter_mut().for_each(|job| job.again = self.productive.contains_key(&job.form.rule));
        let ran: Vec<(usize, usize)> =
            jobs.iter().map(|job| (job.form.rule, job.form.number)).collect();

        let Outcome { delta, jobs } = round(world, jobs, Purpose::Infer(&self.members));
        let mut computed = Vec::new();
        for ((at, number), (tally, findings)) in ran.into_iter().zip(jobs) {
            let rule = &reasoner.rules[at];
            *self.tallies.entry(rule.forms.start + number).or_default() += tally;
            if findings.gave_up {
                self.schedule(at);
            }
            if tally.new > 0 && rule.computes() && !computed.contains(&at) {
                computed.push(at);
                let rounds = self.productive.entry(at).or_default();
                *rounds += 1;
                self.budget.compute(&rule.rule().id, *rounds).ok();
            }
        }
        delta
    }

    fn close_transitive(&mut self, form: usize, shape: &Transitive, work: &Work) -> Delta {
        let (world, start) = (self.world(), self.budget.control.profile.then(Instant::now));
        let rule = &self.reasoner.rules[self.reasoner.forward.forms[form].rule];
        let variables = rule.rule().variables.len();
        let relations = open_relations(world, variables, shape, work).unwrap_or_default();
        let loops = |node| !shape.irreflexive || world.classes.is_shared(node);
        let size = |(key, new): &(Key, Option<Vec<u64>>)| match new {
            Some(rows) => rows.len(),
            None => world.facts.get(*key).map_or(0, |runs| runs.len()),
        };
        let rows = relations.iter().map(size).sum();
        let closed = map_each(relations, rows, |(key, new)| {
            let added =
                transitive::close(world.facts.get(key)?, new.as_deref(), &loops, world.budget);
            added.ok().filter(|rows| !rows.is_empty()).map(|rows| (key, Block::new(rows)))
        });
        let mut delta: Delta = closed.into_iter().flatten().collect();
        let new = rows_in(&delta) as u64;
        if shape.context != UNION && super::reasoner::is_graph(shape.context) {
            let copies = delta
                .iter()
                .map(|(key, block)| (Key { context: UNION, ..*key }, Arc::clone(block)));
            delta = unite([world.facts.absent(&copies.collect()), delta].concat());
        }
        let time = start.map_or(Duration::ZERO, |start| start.elapsed());
        *self.tallies.entry(form).or_default() += Tally { time, matches: new, new };
        delta
    }

    /// Names the busiest rule in an error that names none.
    fn blame(&self, mut error: Error) -> Error {
        if let Error::Limit(met) = &mut error
            && matches!(met.limit, Limit::Inferred(_))
        {
            let rules = self.profile(Duration::ZERO).rules;
            let busiest =
                rules.into_iter().max_by_key(|rule| (rule.total().new, rule.total().matches));
            met.rule = busiest.map(|rule| rule.id).unwrap_or_default();
        }
        error
    }

    /// The work so far, which took `time`.
    pub(super) fn profile(&self, time: Duration) -> Profile {
        let (mut rules, mut last) = (Vec::<RuleProfile>::new(), None);
        for (&form, &tally) in &self.tallies {
            let form = &self.reasoner.forward.forms[form];
            let rule = &self.reasoner.rules[form.rule];
            if last.replace(form.rule) != Some(form.rule) {
                let variants = vec![Tally::default(); rule.forms.len()];
                rules.push(RuleProfile { id: rule.rule().id.clone(), variants });
            }
            rules.last_mut().into_iter().for_each(|it| it.variants[form.number] = tally);
        }
        Profile { rounds: self.rounds, time, rules }
    }
}
