//! A store at one moment. Later commits never show in it.

use super::active::{Active, either, settings_for};
use super::{Catalog, Error, Options, State};
use crate::engine::{Closure, Control, Reasoner, Violations};
use crate::storage::{Facts, Piles};
use crate::terms::{Dictionary, Id, SAME_AS, UNION};
use pie_plan::kernel::NONE;
use std::collections::BTreeMap;
use std::sync::Arc;

/// One state of a store, which it keeps in memory.
#[derive(Clone)]
pub struct Snapshot(pub(crate) Arc<State>);

impl Snapshot {
    /// The dictionary of its ids. Another snapshot of the same store may have another.
    pub fn dictionary(&self) -> &Arc<Dictionary> {
        &self.0.dictionary
    }

    /// The default ruleset, ready to run.
    pub fn reasoner(&self) -> &Reasoner {
        &self.0.active.reasoner
    }

    /// The statements, hidden and generalised ones too.
    pub fn closure(&self) -> &Closure {
        &self.0.closure
    }

    /// Whether inference was paused or the ruleset switched since the last `reinfer`.
    pub fn is_stale(&self) -> bool {
        self.0.stale
    }

    /// Whether inference is paused.
    pub fn is_paused(&self) -> bool {
        self.0.paused
    }

    /// The named rulesets.
    pub fn rulesets(&self) -> &Catalog {
        &self.0.catalog
    }

    /// The IRI of each prefix.
    pub fn namespaces(&self) -> &BTreeMap<String, String> {
        &self.0.namespaces
    }

    /// The prefixes for people to use: the namespaces, and then those of the rules.
    pub fn prefixes(&self) -> BTreeMap<String, String> {
        self.reasoner().ruleset().prefixes().into_iter().chain(self.namespaces().clone()).collect()
    }

    /// The store's options.
    pub fn options(&self) -> &Options {
        &self.0.options
    }

    /// The rows of the tables, each table a context.
    pub fn tables(&self) -> &Facts {
        &self.0.tables
    }

    /// Whether the two are one state.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Whether the statement, with its graph, is explicit and only a schema transaction can delete it.
    pub fn is_read_only(&self, quad: [Id; 4]) -> bool {
        self.0.read_only.contains(quad)
    }

    /// The violations of the default ruleset: all are counted, and `keep` are kept for each check.
    pub fn violations(&self, keep: usize) -> Result<Violations, Error> {
        self.0.violations(&self.0.active, None, keep, &self.options().control())
    }

    /// [`Self::violations`] of a named ruleset, once its rules have run on all that the store holds.
    pub fn violations_against(&self, name: &str, keep: usize) -> Result<Violations, Error> {
        self.check_against(name, keep, &self.options().control())
    }

    pub(super) fn check_against(
        &self,
        name: &str,
        keep: usize,
        control: &Control,
    ) -> Result<Violations, Error> {
        let (state, ruleset) = (&self.0, self.rulesets().get(name)?);
        if name == self.rulesets().default_name() && !state.stale {
            return state.violations(&state.active, None, keep, control);
        }
        let own = settings_for(ruleset, &state.options, state.has_graphs());
        let active = |settings| Active::new(ruleset, &state.dictionary, settings);
        let active = active(either(own, self.reasoner().settings())).or_else(|_| active(own))?;
        if state.options.scope.is_narrow() {
            return state.violations(&active, None, keep, control);
        }
        let closure = state.full_closure(control)?;
        let mut base = state.base(&active.reasoner, None);
        base.given.set_space(UNION, closure.facts.space(UNION).cloned());
        if closure.has_classes() {
            let mut links = Piles::default();
            for [class, ..] in closure.facts.matches(UNION, [NONE, SAME_AS, NONE]) {
                let members = closure.members(class).into_iter();
                members.for_each(|member| links.push(UNION, [class, SAME_AS, member]));
            }
            base.given.add(&links.into_delta());
        }
        let (closure, _) = active.reasoner.close(base, control)?;
        Ok(active.reasoner.violations(&closure, None, keep)?)
    }
}

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Snapshot")
            .field("ruleset", &self.rulesets().default_name())
            .field("stale", &self.is_stale())
            .finish_non_exhaustive()
    }
}
