//! Finds what may fall with some statements: the first half of delete and rederive.
//!
//! The forward variants run on the old closure, with the doomed statements as their leading rows.
//! Whatever they conclude is doomed too, unless it is shown to follow from the new base. A class
//! whose equality is doomed is dissolved, and dooms every statement that mentions it.

use super::job::{Job, jobs_for};
use super::merge::mentioning;
use super::round::round;
use super::routes::Routes;
use super::sink::Purpose;
use super::support::Prover;
use super::world::World;
use super::{Closure, Error};
use crate::storage::{Delta, Facts, rows_in, unite};
use crate::terms::Id;
use hashbrown::HashSet;
use pie_plan::kernel::unpack;
use std::borrow::Cow;

/// Retraction always may do this much work, in conclusions, before starting over is considered.
const LEAST_ALLOWANCE: u64 = 1_000_000;

/// Why retraction did not finish.
pub(super) enum Halt {
    /// Closing the new base from scratch is cheaper, or is the only way to be exact.
    StartOver,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// What may have fallen.
#[derive(Default)]
pub(super) struct Doomed {
    pub(super) statements: Facts,
    /// The representatives of the classes that may have split.
    pub(super) classes: HashSet<Id>,
}

/// One retraction from one closure.
pub(super) struct Retraction<'r> {
    pub(super) old: World<'r>,
    forward: Cow<'r, Routes>,
    backward: Cow<'r, Routes>,
    /// How many more conclusions it may draw, unless it must finish whatever it costs.
    allowance: Option<u64>,
}

impl<'r> Retraction<'r> {
    pub(super) fn new(old: World<'r>, may_start_over: bool) -> Result<Self, Error> {
        Ok(Self {
            old,
            forward: old.reasoner.forward.routes_in(old),
            backward: old.reasoner.backward()?.routes_in(old),
            allowance: may_start_over.then(|| LEAST_ALLOWANCE + old.facts.len() as u64),
        })
    }

    /// Starts over if that is allowed.
    pub(super) fn insist(&self, is_exact: bool) -> Result<(), Halt> {
        if is_exact || self.allowance.is_none() { Ok(()) } else { Err(Halt::StartOver) }
    }

    /// The conclusions of `jobs` in `world` that `among` has and `seen` lacks.
    pub(super) fn conclusions<'j>(
        &mut self,
        world: World<'j>,
        jobs: Vec<Job<'j>>,
        among: &'j Facts,
        seen: Option<&'j Facts>,
    ) -> Result<Delta, Halt> {
        let outcome =
            round(world, jobs, Purpose::Find(among, seen, self.allowance.unwrap_or(u64::MAX)));
        world.budget.verdict()?;
        for (tally, findings) in &outcome.jobs {
            // The node may have been invented under another representative, and so another label.
            self.insist(!findings.gave_up && !findings.invented_for_class)?;
            self.spend(tally.matches)?;
        }
        Ok(outcome.delta)
    }

    fn spend(&mut self, work: u64) -> Result<(), Halt> {
        let left = self.allowance.map(|left| left.checked_sub(work).ok_or(Halt::StartOver));
        self.allowance = left.transpose()?;
        Ok(())
    }

    /// What of `now` the rules of `stratum` may have concluded only through `gone`, which has left
    /// it, or through `candidates`, which are themselves in doubt.
    pub(super) fn spread(
        &mut self,
        now: &Closure,
        stratum: u32,
        mut gone: Delta,
        mut candidates: Delta,
    ) -> Result<Doomed, Halt> {
        let (old, reasoner) = (self.old, self.old.reasoner);
        let (forward, backward) = (self.forward.clone(), self.backward.clone());
        let mut prover = Prover::new(old, now, [&forward, &backward]);
        let (mut doomed, mut seen) = (Doomed::default(), Facts::default());
        while !gone.is_empty() || !candidates.is_empty() {
            // Where rules conclude terms that imply statements, those can support each other.
            let words = &reasoner.vocabulary;
            let implies = || !words.terms_in(reasoner.dictionary(), &candidates).is_empty();
            self.insist(!words.is_open || !old.classes.exist() && !implies())?;
            let mut falling = prover.sift(&seen.add(&candidates))?;
            let mut latest = falling.clone();
            while let Some(more) = self.dissolve(&latest, &mut doomed.classes)? {
                latest = seen.add(&now.facts.present(&more));
                falling = unite([falling, latest.clone()].concat());
            }
            // Each doomed statement is also removed, looked for again, and perhaps put back.
            self.spend(4 * rows_in(&falling) as u64)?;
            doomed.statements.insert(&falling);
            gone.extend(falling);
            let in_stratum = |rule: &super::form::Bound, at: usize| {
                !rule.is_check() && reasoner.teams.roles[at].team.stratum == stratum
            };
            let jobs = jobs_for(
                old,
                (&reasoner.forward.forms, &forward),
                &std::mem::take(&mut gone),
                in_stratum,
            );
            candidates = self.conclusions(old, jobs, &now.facts, Some(&seen))?;
        }
        Ok(doomed)
    }

    /// Notes the classes whose equality is among `falling`, and gives the statements about them.
    fn dissolve(&self, falling: &Delta, classes: &mut HashSet<Id>) -> Result<Option<Delta>, Halt> {
        let (old, reasoner) = (self.old, self.old.reasoner);
        let equality = reasoner.equality();
        let rows =
            falling.iter().filter(|(key, _)| Some(*key) == equality).flat_map(|(_, it)| it.rows());
        let terms = rows.map(|&row| unpack(row).0);
        let split: HashSet<Id> =
            terms.filter(|&it| old.classes.is_shared(it) && classes.insert(it)).collect();
        if split.is_empty() {
            return Ok(None);
        }
        // A statement about a member comes back through a premise or a constant that is that member,
        // unless the rule made the member itself.
        let mut members = split.iter().flat_map(|&class| old.classes.members(class));
        self.insist(!reasoner.teams.computes && !members.any(|it| old.is_invented(it)))?;
        Ok(Some(mentioning(old.facts, &split, false)))
    }
}
