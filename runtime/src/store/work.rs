//! The next state of a store, while a transaction builds it.
//!
//! Operations change the asserted statements at once. The closure follows only when someone needs
//! it, or before the way of reasoning changes, so that each change meets the rules of its moment.

use super::active::{Active, either, settings_for};
use super::catalog::are_alike;
use super::dataset::Change;
use super::operation::Operation;
use super::scope::Scoped;
use super::{Activity, Catalog, Error, Options, Snapshot, State};
use crate::engine::{Closure, Control, Profile, Settings};
use crate::ruleset::Ruleset;
use crate::storage::{Facts, rows_in};
use std::sync::Arc;

/// How many violations of each check a refusal shows in full.
const SHOWN_VIOLATIONS: usize = 10;

/// A change of this many statements is worth waking threads for.
const LARGE: usize = 200;

/// What it takes to bring the closure up to date, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pending {
    Nothing,
    Statements,
    Rules,
    Everything,
}

#[derive(Clone)]
pub(super) struct Work {
    /// The state that the transaction started from.
    pub(super) origin: Arc<State>,
    /// The last state whose closure was up to date.
    settled: Arc<State>,
    pub(super) state: State,
    pending: Pending,
    pending_rows: usize,
    /// Whether it is a schema transaction.
    pub(super) schema: bool,
    /// The ruleset that serves this transaction in place of the default.
    borrowed: Option<Arc<Active>>,
    pub(super) profile: Profile,
    pub(super) activity: Activity,
}

impl Work {
    pub(super) fn new(origin: Arc<State>, schema: bool) -> Self {
        Self {
            settled: Arc::clone(&origin),
            state: State::clone(&origin),
            origin,
            pending: Pending::Nothing,
            pending_rows: 0,
            schema,
            borrowed: None,
            profile: Profile::default(),
            activity: Activity::default(),
        }
    }

    /// Whether settling is known to be worth more than one thread.
    pub(super) fn is_large(&self) -> bool {
        self.pending > Pending::Statements || self.pending_rows >= LARGE
    }

    /// After an error, the work must not be used again.
    pub(super) fn apply(&mut self, operation: &Operation, control: &Control) -> Result<(), Error> {
        match operation {
            Operation::Insert(change) => self.insert(change, self.schema),
            Operation::Import(change) => self.insert(change, true),
            Operation::Delete(change) => self.delete(change),
            Operation::Table(context, rows) => {
                let table = Facts::from(rows).space(*context).cloned();
                self.state.tables.set_space(*context, table);
                self.state.schema = Arc::default();
                self.changed(rows_in(rows));
            }
            Operation::Namespace(prefix, iri) => {
                if self.state.namespaces.get(prefix) != iri.as_ref() {
                    let namespaces = Arc::make_mut(&mut self.state.namespaces);
                    namespaces.remove(prefix);
                    namespaces.extend(iri.clone().map(|iri| (prefix.clone(), iri)));
                }
            }
            Operation::ClearNamespaces => self.state.namespaces = Arc::default(),
            Operation::Options(options) => {
                if !self.replace_options(options).infers_as(options) {
                    self.reinfer()?;
                }
            }
            Operation::AddRuleset(name, ruleset) => match self.state.catalog.get(name) {
                Ok(known) if are_alike(known, ruleset) => {}
                Ok(_) => return Err(Error::RulesetExists(name.clone())),
                Err(_) => self.put_ruleset(name, ruleset)?,
            },
            Operation::ReplaceRuleset(name, ruleset) => {
                let is_default = name == self.state.catalog.default_name();
                let switches = is_default && !are_alike(self.default_ruleset(), ruleset);
                self.put_ruleset(name, ruleset)?;
                if switches {
                    self.switch(control)?;
                }
            }
            Operation::RenameRuleset(from, to) => self.catalog().rename(from, to)?,
            Operation::RemoveRuleset(name) => self.catalog().remove(name)?,
            Operation::SetDefault(name) if name == self.state.catalog.default_name() => {}
            Operation::SetDefault(name) => {
                self.catalog().set_default(name)?;
                self.switch(control)?;
            }
            Operation::UseRuleset(name) => self.borrow(name, control)?,
            Operation::AddRules(rules) => {
                self.amend(self.default_ruleset().clone().union(rules.clone()), control)?;
                self.add_axioms(rules)?;
            }
            Operation::RemoveRules(ids) => {
                self.amend(self.default_ruleset().clone().without(ids)?, control)?;
            }
            Operation::Pause => {
                self.settle(control)?;
                (self.state.paused, self.state.stale) = (true, !self.state.options.on_demand);
            }
            Operation::Resume => {
                self.settle(control)?;
                self.state.paused = false;
            }
            Operation::Reinfer => self.reinfer()?,
            Operation::ReinferWith(name, ruleset, options) => {
                self.replace_options(options);
                (self.state.active, self.borrowed) = (self.fresh(ruleset)?, None);
                self.catalog().put(name, ruleset.clone())?;
                self.catalog().set_default(name)?;
                self.add_axioms(ruleset)?;
                self.reinfer()?;
            }
            Operation::CheckAgainst(name) => {
                let snapshot = Snapshot(self.settle(control)?);
                let violations = snapshot.check_against(name, SHOWN_VIOLATIONS, control)?;
                if !violations.rules.is_empty() {
                    return Err(Error::Inconsistent(violations));
                }
            }
        }
        Ok(())
    }

    pub(super) fn insert(&mut self, change: &Change, read_only: bool) {
        self.state.explicit.insert(change);
        if read_only {
            self.state.read_only.insert(change);
            self.state.schema = Arc::default();
        }
        self.changed(change.len());
    }

    pub(super) fn delete(&mut self, change: &Change) {
        if self.schema {
            self.state.read_only.remove(change);
            self.state.remove_axioms(change.iter());
            self.state.schema = Arc::default();
        }
        self.state.explicit.remove(&self.state.read_only.absent(change));
        self.changed(change.len());
    }

    fn changed(&mut self, rows: usize) {
        self.pending = self.pending.max(Pending::Statements);
        self.pending_rows += rows;
    }

    fn catalog(&mut self) -> &mut Catalog {
        Arc::make_mut(&mut self.state.catalog)
    }

    fn default_ruleset(&self) -> &Ruleset {
        self.state.catalog.default_ruleset()
    }

    fn fresh_settings(&self, ruleset: &Ruleset) -> Settings {
        settings_for(ruleset, &self.state.options, self.state.has_graphs())
    }

    fn fresh(&self, ruleset: &Ruleset) -> Result<Arc<Active>, Error> {
        Active::new(ruleset, &self.state.dictionary, self.fresh_settings(ruleset))
    }

    /// `ruleset` under settings that let it carry on from the present closure.
    fn carrying_on(&self, ruleset: &Ruleset) -> Result<Arc<Active>, Error> {
        let settings = either(self.fresh_settings(ruleset), self.state.active.reasoner.settings());
        Active::new(ruleset, &self.state.dictionary, settings)
    }

    fn replace_options(&mut self, options: &Options) -> Arc<Options> {
        let options = Options { threads: self.state.options.threads, ..options.clone() };
        std::mem::replace(&mut self.state.options, Arc::new(options))
    }

    fn put_ruleset(&mut self, name: &str, ruleset: &Ruleset) -> Result<(), Error> {
        // Rules that cannot run are refused now, and not when someone turns to them.
        self.fresh(ruleset)?;
        self.catalog().put(name, ruleset.clone())?;
        self.add_axioms(ruleset)
    }

    pub(super) fn add_axioms(&mut self, ruleset: &Ruleset) -> Result<(), Error> {
        if self.state.add_axioms(ruleset)? {
            self.state.schema = Arc::default();
            self.changed(0);
        }
        Ok(())
    }

    /// Turns to the catalog's default, and keeps the inferences of the ruleset before it.
    fn switch(&mut self, control: &Control) -> Result<(), Error> {
        let state = &self.state;
        let has_nothing = state.explicit.is_empty() && state.tables.is_empty() && !state.paused;
        let keeps = !has_nothing && !state.options.on_demand;
        if keeps {
            self.settle(control)?;
        }
        self.borrowed = None;
        self.state.schema = Arc::default();
        // Rules with negation cannot carry on from equality classes.
        match keeps.then(|| self.carrying_on(self.default_ruleset()).ok()).flatten() {
            Some(active) => {
                (self.state.active, self.state.stale) = (active, true);
                self.changed(0);
                Ok(())
            }
            None => {
                self.state.active = self.fresh(self.default_ruleset())?;
                self.reinfer()
            }
        }
    }

    fn borrow(&mut self, name: &str, control: &Control) -> Result<(), Error> {
        self.settle(control)?;
        self.borrowed = None;
        if name != self.state.catalog.default_name() {
            let borrowed = self.carrying_on(self.state.catalog.get(name)?)?;
            // The default will have to carry on from what the other leaves.
            self.state.active.with(borrowed.reasoner.settings())?;
            self.borrowed = Some(borrowed);
        }
        Ok(())
    }

    /// Replaces the default ruleset by one that shares most of its rules.
    pub(super) fn amend(&mut self, ruleset: Ruleset, control: &Control) -> Result<(), Error> {
        let name = self.state.catalog.default_name().to_owned();
        self.catalog().put(&name, ruleset.clone())?;
        if self.state.stale || self.state.paused || self.borrowed.is_some() {
            return self.switch(control);
        }
        self.state.active = self.fresh(&ruleset)?;
        self.state.schema = Arc::default();
        self.pending = self.pending.max(Pending::Rules);
        Ok(())
    }

    fn reinfer(&mut self) -> Result<(), Error> {
        let fresh =
            |active: &Arc<Active>| active.with(self.fresh_settings(active.reasoner.ruleset()));
        (self.state.active, self.borrowed) =
            (fresh(&self.state.active)?, self.borrowed.as_ref().map(fresh).transpose()?);
        self.state.schema = Arc::default();
        self.state.stale = false;
        self.pending = Pending::Everything;
        Ok(())
    }

    /// Brings the closure up to date, and gives the state. After an error it can be tried again.
    pub(super) fn settle(&mut self, control: &Control) -> Result<Arc<State>, Error> {
        if self.pending != Pending::Nothing {
            self.follow_settings()?;
            let unreasoned = self.state.paused && self.pending != Pending::Everything;
            self.state.stale |=
                !self.state.options.on_demand && (unreasoned || self.borrowed.is_some());
            let (closure, profile) = self.reason(control)?;
            (self.state.closure, self.state.checked) = (closure, false);
            (self.pending, self.pending_rows) = (Pending::Nothing, 0);
            self.activity.note(&profile);
            append(&mut self.profile, profile);
        }
        self.settled = Arc::new(self.state.clone());
        Ok(Arc::clone(&self.settled))
    }

    /// Gives the rulesets in use the settings that the data, and each other's inferences, need.
    fn follow_settings(&mut self) -> Result<(), Error> {
        let mut settings = self.state.active.reasoner.settings();
        for active in self.borrowed.iter().chain([&self.state.active]) {
            settings = either(settings, active.reasoner.settings());
            settings.named_graphs |= active.conflates_graphs() && self.state.has_graphs();
        }
        self.state.active = self.state.active.with(settings)?;
        self.borrowed = self.borrowed.as_ref().map(|active| active.with(settings)).transpose()?;
        Ok(())
    }

    fn reason(&self, control: &Control) -> Result<(Closure, Profile), Error> {
        let (state, earlier) = (&self.state, &*self.settled);
        let active = self.borrowed.as_ref().unwrap_or(&state.active);
        let reasoner = &active.reasoner;
        let exact = !state.stale && !state.paused && self.borrowed.is_none();
        // A first transaction is one whole run, to its limits and in its profile.
        let is_first = exact && earlier.is_new && earlier.explicit.is_empty();
        let starts_over = self.pending == Pending::Everything || is_first;
        let base = state.base(reasoner, (!starts_over).then_some(earlier));
        let spent = inferences(earlier).saturating_sub(inferences(&self.origin));
        let spent = if starts_over { 0 } else { spent as u64 };
        let control = &Control {
            max_inferred: control.max_inferred.map(|most| most.saturating_sub(spent)),
            ..control.clone()
        };
        let old = &earlier.closure;
        Ok(if state.options.on_demand {
            (Closure::unreasoned(base), Profile::default())
        } else if state.options.scope.is_narrow() && (starts_over || !state.paused) {
            let carries_on = exact && !starts_over && Arc::ptr_eq(&earlier.active, active);
            let mut scoped = Scoped::new(active, state, base, control);
            let (closure, mut profile) =
                (scoped.reason(carries_on.then_some(earlier))?, Profile::default());
            scoped.profiles.into_iter().for_each(|part| append(&mut profile, part));
            (closure, profile)
        } else if starts_over {
            reasoner.close(base, control)?
        } else if state.paused {
            (old.without_inference(base, &state.dictionary), Profile::default())
        } else if !exact {
            reasoner.update_stale(old, base, control)?
        } else if !Arc::ptr_eq(&earlier.active, &state.active) {
            reasoner.adopt(&earlier.active.reasoner, old, base, control)?
        } else {
            reasoner.update(old, base, control)?
        })
    }

    /// Refuses the settled state if it violates a check of the ruleset in use.
    pub(super) fn check(&mut self, control: &Control) -> Result<(), Error> {
        let active = self.borrowed.as_ref().unwrap_or(&self.state.active);
        let same_rules = Arc::ptr_eq(active, &self.origin.active);
        if self.state.checked && same_rules {
            return Ok(());
        }
        let stored = !self.state.options.on_demand && !self.origin.options.on_demand;
        let clean = (self.origin.checked && same_rules && stored).then_some(&*self.origin);
        let violations = self.state.violations(active, clean, SHOWN_VIOLATIONS, control)?;
        if !violations.rules.is_empty() {
            return Err(Error::Inconsistent(violations));
        }
        self.state.checked = self.borrowed.is_none();
        Ok(())
    }
}

/// About how many statements rules have added.
fn inferences(state: &State) -> usize {
    state.closure.facts.len().saturating_sub(state.closure.base.given.len())
}

fn append(total: &mut Profile, more: Profile) {
    total.rounds += more.rounds;
    total.time += more.time;
    if total.rules.is_empty() {
        total.rules = more.rules;
        return;
    }
    for rule in more.rules {
        let is_same = |known: &&mut crate::engine::RuleProfile| {
            known.id == rule.id && known.variants.len() == rule.variants.len()
        };
        let Some(known) = total.rules.iter_mut().find(is_same) else {
            total.rules.push(rule);
            continue;
        };
        known.variants.iter_mut().zip(rule.variants).for_each(|(sum, tally)| *sum += tally);
    }
}
