//! Shows that a statement follows from the new base, so that retraction need not pass through it.
//!
//! A proof here ends in the base and uses neither equality nor negation, so it is well-founded
//! whatever else is retracted. Failing to find one is always safe: the statement is then taken out,
//! and put back if it still follows.

use super::form::Bound;
use super::job::{Job, jobs_for};
use super::round::round;
use super::routes::Routes;
use super::sink::Purpose;
use super::solver::{Match, Search};
use super::world::World;
use super::{Closure, Error};
use crate::storage::{Delta, Facts, Key, Piles, rows_in, triples_in};
use crate::terms::Id;
use hashbrown::HashMap;
use pie_plan::kernel::{NONE, Stop};
use std::cmp::Reverse;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The height of the tallest proof that is looked for.
const MOST_HEIGHT: u32 = 8;
/// The matches of one rule that are tried for one statement.
const MOST_MATCHES: u32 = 8;
/// The matches that are tried in all for one statement.
const MOST_STEPS: u32 = 4_000;
/// After this many statements in a row have had no proof, the schema itself is changing.
const MOST_FAILURES: u32 = 16;
/// The proofs that are remembered.
const MOST_REMEMBERED: usize = 10_000;

type Statement = (Id, [Id; 3]);

/// The base statements from which some schema statements were shown to follow. That stays true of
/// the rules, so a later commit only has to see whether the base still has them.
#[derive(Default)]
pub(super) struct Proofs(Mutex<HashMap<Statement, Vec<Statement>>>);

impl Proofs {
    fn lock(&self) -> MutexGuard<'_, HashMap<Statement, Vec<Statement>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Looks for proofs during one retraction.
pub(super) struct Prover<'p> {
    /// The closure before the change, which suggests the steps.
    old: World<'p>,
    /// Has the base after the change.
    new: &'p Closure,
    /// Follows from that base.
    schema: Option<Arc<Facts>>,
    backward: &'p Routes,
    forward: &'p Routes,
    failures: u32,
}

fn is_monotone(rule: &Bound) -> bool {
    !rule.is_nested() && rule.free.is_empty()
}

impl<'p> Prover<'p> {
    /// A prover with the routes of the old closure.
    pub(super) fn new(
        old: World<'p>,
        new: &'p Closure,
        [forward, backward]: [&'p Routes; 2],
    ) -> Self {
        Self {
            old,
            new,
            schema: old.reasoner.closed_schema(&new.base),
            backward,
            forward,
            failures: 0,
        }
    }

    /// The candidates that are not shown to stay.
    pub(super) fn sift(&mut self, candidates: &Delta) -> Result<Delta, Error> {
        let mut open = self.apart(candidates);
        let all = Facts::from(&open);
        for ground in self.schema.as_deref().into_iter().chain(self.new.grounds()) {
            open = ground.absent(&open);
        }
        if !open.is_empty() {
            open = self.without_step(open)?;
        }
        if !open.is_empty() {
            open = self.without_proof(open)?;
        }
        let mut shown = all;
        shown.remove(&open);
        Ok(shown.absent(candidates))
    }

    /// The statements none of whose terms has an equal. Another may stand for several, of which the
    /// base supports only some, and the equality may itself rest on the rest.
    fn apart(&self, delta: &Delta) -> Delta {
        if !self.old.classes.exist() {
            return delta.clone();
        }
        let mut piles = Piles::default();
        let plain = triples_in(delta).filter(|(_, triple)| self.is_apart(*triple));
        plain.for_each(|(context, triple)| piles.push(context, triple));
        piles.into_delta()
    }

    fn is_apart(&self, triple: [Id; 3]) -> bool {
        !triple.iter().any(|&term| self.old.classes.is_shared(term))
    }

    /// Drops the statements that one rule concludes from the base, all in one batch.
    fn without_step(&self, open: Delta) -> Result<Delta, Error> {
        let base = World {
            facts: &self.new.base.given,
            also: Some(self.schema.as_deref().unwrap_or(&self.new.base.axioms)),
            classes: Default::default(),
            implied: None,
            ..self.old
        };
        let backward = base.reasoner.backward()?;
        unsupported(base, &backward.routes, &open, |rule, _| is_monotone(rule))
    }

    /// Drops the schema statements that have a taller proof. Losing one of those, even for a
    /// moment, would take with it every instance that it speaks of.
    fn without_proof(&mut self, open: Delta) -> Result<Delta, Error> {
        let (old, reasoner) = (self.old, self.old.reasoner);
        let mut jobs = jobs_for(old, (&reasoner.forward.forms, self.forward), &open, |rule, _| {
            !rule.is_check()
        });
        jobs.retain(|job| job.form.is_schema_led());
        let mut schema = Piles::default();
        for lead in jobs.iter().flat_map(|job| job.triples(old)) {
            schema.push(lead.0, lead.1);
        }
        let mut shown = Piles::default();
        for statement in triples_in(&schema.into_delta()) {
            if self.failures >= MOST_FAILURES {
                break;
            } else if self.is_provable(statement)? {
                shown.push(statement.0, statement.1);
                self.failures = 0;
            } else {
                self.failures += 1;
            }
        }
        Ok(Facts::from(&shown.into_delta()).absent(&open))
    }

    fn is_provable(&self, statement: Statement) -> Result<bool, Error> {
        let proofs = &self.old.reasoner.proofs;
        let stands = |leaves: &Vec<Statement>| leaves.iter().all(|&leaf| self.is_ground(leaf));
        if proofs.lock().get(&statement).is_some_and(stands) {
            return Ok(true);
        }
        let forms = &self.old.reasoner.backward()?.forms;
        let mut attempt =
            Attempt { prover: self, forms, failed: HashMap::new(), steps: 0, leaves: Vec::new() };
        let is_proven = (1..=MOST_HEIGHT).any(|height| attempt.prove(statement, height));
        if is_proven {
            let mut proofs = proofs.lock();
            if proofs.len() >= MOST_REMEMBERED {
                proofs.clear();
            }
            proofs.insert(statement, attempt.leaves);
        }
        self.old.budget.verdict().map(|()| is_proven)
    }

    fn is_ground(&self, (context, triple): Statement) -> bool {
        self.new.grounds().iter().any(|facts| facts.contains(context, triple))
    }
}

/// Those of `open` that none of the `wanted` rules concludes in one step from `world`.
///
/// Each variant is asked only about what those before it left, and those that have helped go first.
pub(super) fn unsupported(
    world: World<'_>,
    routes: &Routes,
    open: &Delta,
    wanted: impl Fn(&Bound, usize) -> bool,
) -> Result<Delta, Error> {
    let mut jobs = jobs_for(world, (&world.reasoner.backward()?.forms, routes), open, wanted);
    jobs.sort_by_cached_key(|job| Reverse(job.form.successes.load(Relaxed)));
    let mut left = Facts::from(open);
    for all in jobs {
        let mut job = Job::new(all.form);
        for (key, runs) in all.leads.iter().filter_map(|it| Some((it.key, left.get(it.key)?))) {
            runs.layers().iter().for_each(|layer| job.read(world, key, layer.clone()));
        }
        if !job.leads.is_empty() {
            let purpose = Purpose::Support(&left, job.rows() as u64);
            let shown = round(world, vec![job], purpose).delta;
            all.form.successes.fetch_add(rows_in(&shown), Relaxed);
            left.remove(&shown);
        }
    }
    world.budget.verdict().map(|()| left.to_delta())
}

/// The search for one proof, by iterative deepening.
struct Attempt<'a, 'p> {
    prover: &'a Prover<'p>,
    forms: &'a [super::form::Form],
    /// The height up to which each statement has been tried.
    failed: HashMap<Statement, u32>,
    steps: u32,
    leaves: Vec<Statement>,
}

impl Attempt<'_, '_> {
    fn prove(&mut self, statement @ (context, triple): Statement, height: u32) -> bool {
        if !self.prover.is_apart(triple) {
            return false;
        } else if self.prover.is_ground(statement) {
            self.leaves.push(statement);
            return true;
        } else if self.steps >= MOST_STEPS
            || self.failed.get(&statement).copied().unwrap_or(0) >= height
        {
            return false;
        }
        self.failed.insert(statement, height);
        let key = Key { context, predicate: triple[1] };
        let mut forms = Vec::new();
        self.prover.backward.visit(key, &[key.row(triple[0], triple[2])], |form| forms.push(form));
        let is_proven = forms.into_iter().any(|form| self.prove_by(form, triple, height));
        if is_proven {
            self.failed.remove(&statement);
        }
        is_proven
    }

    fn prove_by(&mut self, form: usize, triple: [Id; 3], height: u32) -> bool {
        let (world, form) = (self.prover.old, &self.forms[form]);
        let rule = &world.reasoner.rules[form.rule];
        let (line, tests) = &rule.conclusions[form.number];
        let mut terms = vec![NONE; rule.rule().variables.len()];
        let applies = is_monotone(rule)
            && !rule.computes()
            && world.can_fire(rule)
            && line.bind(triple, &mut terms)
            && world.pattern(line, &terms) == triple;
        if !applies {
            return false;
        }
        let (mut matches, mut is_proven) = (0, false);
        let mut try_match = |found: &mut Match| {
            let before = self.leaves.len();
            (matches, self.steps) = (matches + 1, self.steps + 1);
            let mut premises =
                rule.goal.premises.iter().map(|it| (it.context, world.pattern(it, &found.terms)));
            is_proven = found.meets(world, tests) && premises.all(|it| self.prove(it, height - 1));
            if !is_proven {
                self.leaves.truncate(before);
            }
            if is_proven || matches >= MOST_MATCHES { Err(Stop) } else { Ok(()) }
        };
        Search::new(world).solve(&rule.goal, &mut Match::new(terms), &mut try_match).ok();
        is_proven
    }
}
