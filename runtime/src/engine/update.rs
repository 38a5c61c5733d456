//! From a base to its closure: from scratch, or from the closure of another base or other rules.

use super::budget::Budget;
use super::classes::CLASSES;
use super::fixpoint::Run;
use super::form::Bound;
use super::job::Job;
use super::merge::mentioning;
use super::nested::affected;
use super::retract::{Doomed, Halt, Retraction};
use super::support::unsupported;
use super::world::World;
use super::{Base, Closure, Control, Error, Profile, Reasoner};
use crate::storage::{Delta, Facts, Piles, rows_in, triples_in, unite};
use crate::terms::{Id, SYSTEM};
use hashbrown::{HashMap, HashSet};
use pie_plan::kernel::NONE;
use std::time::Instant;

/// How one ruleset differs from the one that made a closure.
#[derive(Default)]
struct Revision<'r> {
    /// Positions in the new one.
    added: Vec<usize>,
    /// The old one, and positions in it.
    removed: Option<(&'r Reasoner, Vec<usize>)>,
}

impl Reasoner {
    /// The closure of `base`. Large rounds run on the current thread pool.
    pub fn close(&self, base: Base, control: &Control) -> Result<(Closure, Profile), Error> {
        self.close_after(base, control, 0)
    }

    /// The closure of `base`, given that of another base, at a cost that follows the change.
    pub fn update(
        &self,
        old: &Closure,
        base: Base,
        control: &Control,
    ) -> Result<(Closure, Profile), Error> {
        self.revise(old, base, control, &Revision::default(), true)
    }

    /// [`Self::update`] for a closure that other rules had a part in. It never starts over, so it
    /// keeps their inferences.
    pub fn update_stale(
        &self,
        old: &Closure,
        base: Base,
        control: &Control,
    ) -> Result<(Closure, Profile), Error> {
        self.revise(old, base, control, &Revision::default(), false)
    }

    /// [`Self::update`] for a closure that `previous` made, at a cost that follows what the rules
    /// that only one of the two has conclude.
    pub fn adopt(
        &self,
        previous: &Self,
        old: &Closure,
        base: Base,
        control: &Control,
    ) -> Result<(Closure, Profile), Error> {
        if self.vocabulary != previous.vocabulary || self.default_graph != previous.default_graph {
            return self.close_after(base, control, old.inferences());
        }
        let revision = Revision {
            added: self.beyond(previous),
            removed: Some((previous, previous.beyond(self))),
        };
        self.revise(old, base, control, &revision, true)
    }

    /// `start` with all that the rules add to it, whatever made it.
    pub(crate) fn extend(&self, start: &Closure, control: &Control) -> Result<Closure, Error> {
        let budget = Budget::new(control, start.base.len());
        let mut run = Run::new(self, &budget, start.clone());
        (0..self.rules.len()).for_each(|rule| run.schedule(rule));
        run.finish(u32::MAX)?;
        Ok(run.closure)
    }

    /// The entailment rules that `other` lacks.
    fn beyond(&self, other: &Self) -> Vec<usize> {
        let mut theirs: HashMap<&str, Vec<_>> = HashMap::new();
        other.rules.iter().for_each(|it| theirs.entry(&*it.rule().id).or_default().push(it.rule()));
        let is_shared =
            |rule: &pie_plan::Rule| theirs.get(&*rule.id).is_some_and(|it| it.contains(&rule));
        let rules = self.rules.iter().enumerate();
        rules.filter(|(_, it)| !it.is_check() && !is_shared(it.rule())).map(|(at, _)| at).collect()
    }

    /// Closes `base`, counting only the inferences beyond the `replaced` ones against the limit.
    fn close_after(
        &self,
        base: Base,
        control: &Control,
        replaced: usize,
    ) -> Result<(Closure, Profile), Error> {
        let (start, budget) = (Instant::now(), Budget::new(control, base.len()));
        let mut terms = self.vocabulary.terms_of(self.dictionary(), &base.given);
        terms.extend(self.vocabulary.terms_of(self.dictionary(), &base.axioms));
        terms.sort_unstable();
        terms.dedup();
        let mut run = Run::from_scratch(self, &budget, base)?;
        run.imply(&terms)?;
        budget.count(-(replaced as i64));
        run.finish(u32::MAX)?;
        let profile = run.profile(start.elapsed());
        Ok((run.closure, profile))
    }

    fn revise(
        &self,
        old: &Closure,
        base: Base,
        control: &Control,
        revision: &Revision<'_>,
        may_start_over: bool,
    ) -> Result<(Closure, Profile), Error> {
        // Every rule would read every statement once for each of its premises.
        if may_start_over && old.base.given.is_empty() && base.given.len() > old.facts.len() {
            return self.close_after(base, control, old.inferences());
        }
        let (start, budget) = (Instant::now(), Budget::new(control, base.len()));
        let mut run = Run::new(self, &budget, old.clone());
        (run.closure.base, run.is_stale) = (base.clone(), !may_start_over);
        let world = World::new(self, old, &budget);
        let mut update =
            Update { old: world, run, may_start_over, retraction: None, missing: Facts::default() };
        match update.apply(old, revision) {
            Ok(()) => {
                let profile = update.run.profile(start.elapsed());
                Ok((update.run.closure, profile))
            }
            Err(Halt::StartOver) => {
                drop(update);
                self.close_after(base, control, old.inferences())
            }
            Err(Halt::Failed(error)) => Err(error),
        }
    }
}

impl Closure {
    /// About how many statements rules have added.
    fn inferences(&self) -> usize {
        self.facts.len().saturating_sub(self.base.given.len())
    }
}

/// Delete and rederive, a stratum at a time.
struct Update<'u> {
    old: World<'u>,
    run: Run<'u>,
    may_start_over: bool,
    /// Made when first needed, since an insertion needs no backward variants.
    retraction: Option<Retraction<'u>>,
    /// What was taken out and has not come back.
    missing: Facts,
}

impl<'u> Update<'u> {
    fn retraction(&mut self) -> Result<&mut Retraction<'u>, Error> {
        let made = self.retraction.take();
        Ok(self
            .retraction
            .insert(made.map_or_else(|| Retraction::new(self.old, self.may_start_over), Ok)?))
    }

    fn apply(&mut self, old: &Closure, revision: &Revision<'_>) -> Result<(), Halt> {
        let reasoner = self.old.reasoner;
        let [added, removed] = self.change_grounds(old)?;
        let mut candidates = old.facts.present(&old.represent(removed));
        if let Some((previous, rules)) =
            revision.removed.as_ref().filter(|(_, rules)| !rules.is_empty())
        {
            let world = World::new(previous, old, self.old.budget);
            let jobs = rules.iter().map(|&rule| Job::whole(world, &previous.rules[rule])).collect();
            let concluded = self.retraction()?.conclusions(world, jobs, &old.facts, None)?;
            candidates = unite([candidates, concluded].concat());
        }
        revision.added.iter().for_each(|&rule| self.run.schedule(rule));

        self.retract(0, Delta::new(), candidates)?;
        self.run.follow_constants();
        self.run.assert(added)?;
        self.run.finish(0)?;
        for stratum in 1..reasoner.teams.strata {
            self.reconsider(stratum)?;
            self.run.finish(stratum)?;
        }
        // Negations and aggregates are kept up by statements, which a change of classes rewrites.
        let [before, now] =
            [old, &self.run.closure].map(|it| it.facts.get(CLASSES).cloned().unwrap_or_default());
        let regrouped =
            || !now.is(&before) && now.since(&before).iter().any(|it| !it.rows().is_empty());
        let moved = || self.old.moved_constants() != self.run.world().moved_constants();
        if self.may_start_over && !reasoner.teams.nested.is_empty() && (regrouped() || moved()) {
            return Err(Halt::StartOver);
        }
        Ok(())
    }

    /// Brings the implied statements in line with the new base, and gives the change of the grounds.
    fn change_grounds(&mut self, old: &Closure) -> Result<[Delta; 2], Halt> {
        let (reasoner, now) = (self.old.reasoner, &mut self.run.closure);
        let (words, dictionary) = (&reasoner.vocabulary, reasoner.dictionary());
        let [added, removed] = now.base_since(old);
        let (came, mut went) =
            (words.terms_in(dictionary, &added), words.terms_in(dictionary, &removed));
        went.retain(|&term| {
            [&now.base.given, &now.base.axioms].iter().all(|it| !mentions(it, term))
        });
        if came.is_empty() && went.is_empty() {
            return Ok([added, removed]);
        }
        words.update(dictionary, &mut now.implied, &went, false)?;
        words.update(dictionary, &mut now.implied, &came, true)?;
        Ok(now.base_since(old))
    }

    /// Retracts and reschedules what the changes of the strata below mean for `stratum`.
    fn reconsider(&mut self, stratum: u32) -> Result<(), Halt> {
        let (old, reasoner) = (self.old, self.old.reasoner);
        let [came, went] = self.run.closure.facts.since(old.facts);
        let mut jobs = Vec::new();
        let in_stratum = |rule: &&usize| reasoner.teams.roles[**rule].team.stratum == stratum;
        for &at in reasoner.teams.nested.iter().filter(in_stratum) {
            let rule = &reasoner.rules[at];
            let seeds =
                affected(rule, [(self.run.world(), &came), (old, &went)]).unwrap_or_default();
            old.budget.verdict()?;
            if !seeds.is_empty() {
                self.run.seed(at, seeds.clone());
                jobs.push(Job { seeds, ..Job::new(&reasoner.forward.forms[rule.forms.start]) });
            }
        }
        let now = self.run.closure.facts.clone();
        let candidates = self.retraction()?.conclusions(old, jobs, &now, None)?;
        drop(now);
        self.retract(stratum, went, candidates)
    }

    /// Takes out what may have fallen, and puts back what has a step from the rest.
    fn retract(&mut self, stratum: u32, gone: Delta, candidates: Delta) -> Result<(), Halt> {
        if gone.is_empty() && candidates.is_empty() && self.missing.is_empty() {
            return Ok(());
        }
        let now = self.run.closure.clone();
        let retraction = self.retraction()?;
        let Doomed { statements, classes } = retraction.spread(&now, stratum, gone, candidates)?;
        drop(now);
        let doomed = statements.to_delta();
        self.run.remove(&doomed);
        self.run.budget.count(-(rows_in(&doomed) as i64));
        self.missing.add(&doomed);
        let asserted = self.dissolve(&classes, &doomed);
        self.run.follow_constants();
        self.run.assert(asserted)?;
        Ok(self.rederive(stratum)?)
    }

    /// Splits the classes into their members, and gives the statements of the grounds to assert
    /// again: those about the members, and those that a doomed statement stood for.
    fn dissolve(&mut self, classes: &HashSet<Id>, doomed: &Delta) -> Delta {
        let (old, reasoner) = (self.old.classes, self.old.reasoner);
        if !old.exist() {
            return Delta::new();
        }
        let (mut rows, mut members, mut asserted) =
            (Piles::default(), HashSet::new(), Piles::default());
        for (context, triple) in
            triples_in(doomed).filter(|(_, it)| !it.iter().any(|term| classes.contains(term)))
        {
            self.run
                .closure
                .asserted(context, triple)
                .into_iter()
                .for_each(|it| asserted.push(context, it));
        }
        for &class in classes {
            for member in old.members(class) {
                rows.push(SYSTEM, [member, CLASSES.predicate, class]);
                members.insert(member);
            }
        }
        self.run.remove(&rows.into_delta());
        for (fixed, rules) in reasoner.constants.iter().take_while(|_| !classes.is_empty()) {
            if classes.contains(&self.old.resolve(*fixed)) {
                rules.iter().for_each(|&rule| self.run.schedule(rule));
            }
        }
        for ground in self.run.closure.grounds() {
            asserted.extend(&mentioning(ground, &members, false));
        }
        asserted.into_delta()
    }

    fn rederive(&mut self, stratum: u32) -> Result<(), Error> {
        let (world, reasoner) = (self.run.world(), self.old.reasoner);
        let missing = world.facts.absent(&self.missing.to_delta());
        let routes = reasoner.backward()?.routes_in(world);
        let is_due = |_: &Bound, at: usize| reasoner.teams.roles[at].team.stratum <= stratum;
        self.missing = Facts::from(&unsupported(world, &routes, &missing, is_due)?);
        let supported = self.missing.absent(&missing);
        self.run.budget.count(rows_in(&supported) as i64);
        self.run.absorb(supported, None)
    }
}

/// Whether any statement has the term.
fn mentions(facts: &Facts, term: Id) -> bool {
    let patterns = [[NONE, term, NONE], [NONE, NONE, term], [term, NONE, NONE]];
    facts
        .spaces()
        .any(|(context, _)| patterns.iter().any(|&it| facts.matches(context, it).next().is_some()))
}
