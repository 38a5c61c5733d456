//! Everything that a store holds at one moment.
//!
//! A set of statements that is listed in [`State::sets`] is saved, restored and renumbered with no
//! further code.

use super::active::{Active, settings_for};
use super::compact::Census;
use super::dataset::{Dataset, triples_of, unpack_quad};
use super::scope::Scoped;
use super::{Catalog, Error, Options};
use crate::engine::{Base, Closure, Control, Reasoner, Violations};
use crate::ruleset::Ruleset;
use crate::storage::{Facts, Piles, Runs};
use crate::terms::{DEFAULT_GRAPH, Dictionary, Id, Kind, UNION};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

/// It is cheap to copy, and never changes once a reader can see it.
#[derive(Clone)]
pub(crate) struct State {
    pub(crate) dictionary: Arc<Dictionary>,
    pub(crate) explicit: Dataset,
    /// The part of `explicit` that only a schema transaction can delete.
    pub(crate) read_only: Dataset,
    /// Those of every ruleset ever added, each in its context and, if that is a graph, in [`UNION`].
    pub(crate) axioms: Facts,
    pub(crate) tables: Facts,
    pub(crate) closure: Closure,
    /// The default ruleset, under the settings that the closure needs.
    pub(crate) active: Arc<Active>,
    pub(crate) catalog: Arc<Catalog>,
    pub(crate) namespaces: Arc<BTreeMap<String, String>>,
    pub(crate) options: Arc<Options>,
    pub(crate) stale: bool,
    pub(crate) paused: bool,
    /// Whether the closure is known to violate no check of the default ruleset.
    pub(crate) checked: bool,
    /// Whether the store has yet to see a commit.
    pub(super) is_new: bool,
    pub(crate) census: Census,
    /// What follows from `read_only` and `axioms`, shared by the states that agree on them.
    pub(crate) schema: Arc<OnceLock<Closure>>,
}

/// The sets of a state, each with the name under which a durable store keeps it.
pub(crate) struct Sets<'s> {
    pub(crate) facts: Vec<(&'static str, &'s mut Facts)>,
    pub(crate) quads: Vec<(&'static str, &'s mut Runs<u128>)>,
}

impl State {
    /// A state with no statements, not even axioms.
    pub(crate) fn bare(catalog: Catalog, active: Arc<Active>, options: Options) -> Self {
        Self {
            dictionary: Arc::clone(active.reasoner.dictionary()),
            explicit: Dataset::default(),
            read_only: Dataset::default(),
            axioms: Facts::default(),
            tables: Facts::default(),
            closure: Closure::default(),
            active,
            catalog: Arc::new(catalog),
            namespaces: Arc::default(),
            options: Arc::new(options),
            stale: false,
            paused: false,
            checked: false,
            is_new: false,
            census: Census::default(),
            schema: Arc::default(),
        }
    }

    /// The state of a new store.
    pub(crate) fn new(name: &str, ruleset: Ruleset, options: Options) -> Result<Self, Error> {
        let settings = settings_for(&ruleset, &options, false);
        let active = Active::new(&ruleset, &Arc::default(), settings)?;
        let mut state = Self::bare(Catalog::new(name, ruleset.clone())?, active, options);
        state.is_new = true;
        state.add_axioms(&ruleset)?;
        let base = state.base(&state.active.reasoner, None);
        state.closure = if state.options.on_demand {
            Closure::unreasoned(base)
        } else {
            state.active.reasoner.close(base, &state.options.control())?.0
        };
        Ok(state)
    }

    /// Every set of statements. After a change to them, call [`Self::link`].
    pub(crate) fn sets(&mut self) -> Sets<'_> {
        // These two only repeat other sets.
        self.closure.base.given.set_space(UNION, None);
        self.closure.base.axioms = Facts::default();
        Sets {
            facts: vec![
                ("explicit", &mut self.explicit.triples),
                ("read-only", &mut self.read_only.triples),
                ("axioms", &mut self.axioms),
                ("tables", &mut self.tables),
                ("given", &mut self.closure.base.given),
                ("implied", &mut self.closure.implied),
                ("closure", &mut self.closure.facts),
            ],
            quads: vec![
                ("explicit-quads", &mut self.explicit.quads),
                ("read-only-quads", &mut self.read_only.quads),
            ],
        }
    }

    /// Restores what [`Self::sets`] left out.
    pub(crate) fn link(&mut self) {
        self.closure.base.given.set_space(UNION, self.explicit.triples.space(UNION).cloned());
        self.closure.base.axioms = self.axioms.clone();
        self.schema = Arc::default();
    }

    /// Adds the axioms of `ruleset`, and says whether any was new.
    pub(super) fn add_axioms(&mut self, ruleset: &Ruleset) -> Result<bool, Error> {
        Ok(!self.axioms.add(&self.active.reasoner.axioms(ruleset)?).is_empty())
    }

    /// Removes the axioms among some statements, each from its own graph.
    pub(super) fn remove_axioms(&mut self, quads: impl Iterator<Item = [Id; 4]>) {
        let single = |context, triple| {
            let mut piles = Piles::default();
            piles.push(context, triple);
            piles.into_delta()
        };
        for [subject, predicate, object, graph] in quads {
            let triple = [subject, predicate, object];
            if self.axioms.contains(graph, triple) {
                self.axioms.remove(&single(graph, triple));
                let holds = |graph| self.axioms.contains(graph, triple);
                if !holds(DEFAULT_GRAPH) && !graphs_in(&self.axioms).any(holds) {
                    self.axioms.remove(&single(UNION, triple));
                }
            }
        }
    }

    /// Whether a statement or an axiom has a named graph.
    pub(super) fn has_graphs(&self) -> bool {
        !self.explicit.quads.is_empty() || graphs_in(&self.axioms).next().is_some()
    }

    /// What `reasoner` starts from. With an `earlier` state, the work follows the change since.
    pub(crate) fn base(&self, reasoner: &Reasoner, earlier: Option<&Self>) -> Base {
        self.base_of(&self.explicit, reasoner, earlier)
    }

    /// [`Self::base`] with `dataset` for the explicit statements.
    pub(crate) fn base_of(
        &self,
        dataset: &Dataset,
        reasoner: &Reasoner,
        earlier: Option<&Self>,
    ) -> Base {
        let mut given = earlier.map(|state| state.closure.base.given.clone()).unwrap_or_default();
        let mut contexts: Vec<Id> = given.spaces().map(|(context, _)| context).collect();
        // A stale closure goes on holding the graphs that its earlier rulesets read.
        if !self.stale {
            let unread = contexts.drain(..).filter(|it| !reasoner.graph_contexts().contains(it));
            unread.for_each(|context| given.set_space(context, None));
        }
        contexts.extend(reasoner.graph_contexts());
        contexts.sort_unstable();
        contexts.dedup();
        let mut changes = None;
        for context in contexts.into_iter().filter(|&context| context != UNION) {
            let table = self.tables.space(context);
            let earlier = earlier.filter(|earlier| {
                given.space(context).is_some()
                    && earlier.tables.space(context).map(Arc::as_ptr) == table.map(Arc::as_ptr)
            });
            if context == DEFAULT_GRAPH {
                given.set_space(context, dataset.default_graph());
            } else if Kind::of(context) == Kind::Internal {
                given.set_space(context, table.cloned());
            } else if let Some(earlier) = earlier {
                let changes =
                    changes.get_or_insert_with(|| dataset.quads.since(&earlier.explicit.quads));
                let [added, removed] = changes.each_ref().map(|block| {
                    let rows = block.rows().iter().copied();
                    triples_of(rows.filter(|&row| unpack_quad(row)[3] == context), context)
                });
                given.remove(&self.tables.absent(&removed));
                given.add(&added);
            } else {
                given.set_space(context, table.cloned());
                given.add(&dataset.graph(context));
            }
        }
        given.set_space(UNION, dataset.triples.space(UNION).cloned());
        Base { given, axioms: self.axioms.clone() }
    }

    /// The closure with its inferences, which a store that reasons on demand must first compute.
    pub(crate) fn full_closure(&self, control: &Control) -> Result<Cow<'_, Closure>, Error> {
        if !self.options.on_demand {
            return Ok(Cow::Borrowed(&self.closure));
        }
        Ok(Cow::Owned(self.active.reasoner.close(self.closure.base.clone(), control)?.0))
    }

    /// The violations of `active`'s checks. `clean` is a state under those that is known to have none.
    pub(super) fn violations(
        &self,
        active: &Active,
        clean: Option<&Self>,
        keep: usize,
        control: &Control,
    ) -> Result<Violations, Error> {
        let clean = clean.filter(|clean| clean.options.scope == self.options.scope);
        if self.options.scope.is_narrow() {
            let base = self.base(&active.reasoner, Some(self));
            return Scoped::new(active, self, base, control).violations(clean, keep);
        }
        let closure = self.full_closure(control)?;
        Ok(active.reasoner.violations(&closure, clean.map(|clean| &clean.closure), keep)?)
    }

    /// What follows from the read-only statements and the axioms.
    pub(crate) fn schema(&self) -> &Closure {
        // It is computed outside the cell, whose lock the pool's threads might otherwise wait for.
        self.schema.get().unwrap_or_else(|| {
            let reasoner = &self.active.reasoner;
            let base = self.base_of(&self.read_only, reasoner, None);
            let closed = reasoner.close(base.clone(), &self.options.control());
            let closure = closed.map(|(closure, _)| closure).unwrap_or_else(|error| {
                tracing::warn!("no inference counts as read-only: {error}");
                Closure::unreasoned(base)
            });
            self.schema.get_or_init(|| closure)
        })
    }
}

/// The contexts that are named graphs.
pub(super) fn graphs_in(facts: &Facts) -> impl Iterator<Item = Id> {
    let contexts = facts.spaces().map(|(context, _)| context);
    contexts.take_while(|&context| Kind::of(context) != Kind::Internal)
}
