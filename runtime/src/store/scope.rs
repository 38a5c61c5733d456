//! Reasoning over some graphs only, or over each graph apart.
//!
//! The state's closure is then only what readers see: the explicit statements, the inferences with
//! equality spelled out, and a context for each graph that has inferences of its own. The rules work
//! on other closures. That of the shared graphs is cached; a tenant's is an update of it, which
//! shares its runs and is dropped once the difference has been taken.

use super::active::Active;
use super::dataset::in_graph;
use super::merge::{Merge, graph_ids, united};
use super::{Error, State, lock};
use crate::demand::are_equal;
use crate::engine::{Base, Closure, Control, Profile, Violations, is_legal};
use crate::storage::{Delta, Facts, Piles, triples_in};
use crate::terms::{DEFAULT_GRAPH, Id, Kind, UNION};
use pie_plan::kernel::NONE;
use std::collections::BTreeSet;
use std::sync::Mutex;

/// Which graphs the rules read. By default, all of them together.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scope {
    /// The only graphs that feed the rules, by IRI or as [`super::DEFAULT_GRAPH_NAME`].
    pub graphs: BTreeSet<String>,
    /// Whether each other graph is closed together with those, apart from the rest.
    pub per_graph: bool,
}

impl Scope {
    /// Whether it differs from the default.
    pub fn is_narrow(&self) -> bool {
        self.per_graph || !self.graphs.is_empty()
    }
}

/// The last merge and closure of the shared graphs. Any state can start from them.
#[derive(Default)]
pub(super) struct ScopeCache {
    merge: Mutex<Merge>,
    closure: Mutex<Option<Closure>>,
}

/// A state, as rules with a scope see it.
pub(super) struct Scoped<'s> {
    active: &'s Active,
    state: &'s State,
    /// What the rules would start from without a scope.
    whole: Base,
    merge: Merge,
    control: &'s Control,
    pub(super) profiles: Vec<Profile>,
}

impl<'s> Scoped<'s> {
    pub(super) fn new(
        active: &'s Active,
        state: &'s State,
        whole: Base,
        control: &'s Control,
    ) -> Self {
        let graphs = graph_ids(&state.dictionary, &state.options.scope.graphs);
        let cached = lock(&active.scope.merge).clone();
        let merge = cached.advanced(&state.explicit, graphs);
        *lock(&active.scope.merge) = merge.clone();
        Self { active, state, whole, merge, control, profiles: Vec::new() }
    }

    /// A state whose closure is up to date, under its own rules.
    pub(super) fn of(state: &'s State, control: &'s Control) -> Self {
        Self::new(&state.active, state, state.closure.base.clone(), control)
    }

    /// What the rules start from: the shared graphs, and perhaps a tenant's, as their default graph.
    pub(super) fn base(&self, tenant: Option<Id>) -> Base {
        let mut given = self.merge.triples.clone();
        tenant.into_iter().for_each(|graph| drop(given.add(&self.state.explicit.contents(graph))));
        for &context in self.active.reasoner.graph_contexts() {
            let space = match context {
                DEFAULT_GRAPH => given.space(UNION),
                _ if tenant == Some(context) || self.merge.graphs.contains(&context) => {
                    self.whole.given.space(context)
                }
                _ => self.state.tables.space(context),
            };
            given.set_space(context, space.cloned());
        }
        Base { given, axioms: self.whole.axioms.clone() }
    }

    /// The closure of the shared graphs.
    pub(super) fn shared(&mut self) -> Result<Closure, Error> {
        let (reasoner, cache) = (&self.active.reasoner, &self.active.scope.closure);
        let cached = lock(cache).clone();
        let (closure, profile) = match cached {
            Some(cached) => reasoner.update(&cached, self.base(None), self.control)?,
            None => reasoner.close(self.base(None), self.control)?,
        };
        *lock(cache) = Some(closure.clone());
        self.profiles.push(profile);
        Ok(closure)
    }

    fn tenant(&mut self, shared: &Closure, graph: Id) -> Result<Closure, Error> {
        let base = self.base(Some(graph));
        let (closure, profile) = self.active.reasoner.update(shared, base, self.control)?;
        self.profiles.push(profile);
        Ok(closure)
    }

    fn is_tenant(&self, graph: Id) -> bool {
        self.state.options.scope.per_graph && !self.merge.graphs.contains(&graph)
    }

    /// The graphs that are closed apart: all, or those that differ in `earlier`.
    fn tenants(&self, earlier: Option<&State>) -> BTreeSet<Id> {
        let (explicit, is_tenant) = (&self.state.explicit, |graph| self.is_tenant(graph));
        match earlier {
            _ if !self.state.options.scope.per_graph => BTreeSet::new(),
            Some(earlier) => {
                let changes = explicit.changes(&earlier.explicit, is_tenant);
                changes.iter().flatten().map(|(key, _)| key.context).collect()
            }
            None => {
                explicit.graphs().chain([DEFAULT_GRAPH]).filter(|&graph| is_tenant(graph)).collect()
            }
        }
    }

    /// The inferences that lie in graphs of their own: those of `tenants`, or, where there are no
    /// tenants, what rules wrote to named graphs. Also gives those graphs.
    fn layers(
        &mut self,
        shared: &Closure,
        tenants: BTreeSet<Id>,
    ) -> Result<(Facts, BTreeSet<Id>), Error> {
        let named = self.active.reasoner.graph_contexts().iter().copied();
        let named = named.filter(|&context| Kind::of(context) != Kind::Internal);
        let graphs = if self.state.options.scope.per_graph { tenants } else { named.collect() };
        let mut piles = Piles::default();
        for &graph in &graphs {
            let triples = if self.state.options.scope.per_graph {
                let [added, _] = self.tenant(shared, graph)?.since(shared, UNION);
                added
            } else {
                shared.matches(graph, [NONE; 3]).collect()
            };
            let is_new = |&triple: &[Id; 3]| {
                is_legal(triple) && !self.state.explicit.contains(in_graph(triple, graph))
            };
            triples.into_iter().filter(is_new).for_each(|triple| piles.push(graph, triple));
        }
        Ok((Facts::from(&piles.into_delta()), graphs))
    }

    /// What readers see, given all or a part of the shared closure. With `only`, those graphs alone
    /// are complete.
    pub(super) fn visible(
        &mut self,
        shared: &Closure,
        only: Option<&[Id]>,
    ) -> Result<Closure, Error> {
        let tenants = match only {
            Some(only) => only.iter().copied().filter(|&graph| self.is_tenant(graph)).collect(),
            None => self.tenants(None),
        };
        let (mut facts, _) = self.layers(shared, tenants)?;
        if only.is_none() {
            let given = Base { given: shared.base.given.clone(), axioms: Facts::default() };
            let [common, _] = shared.since(&Closure::unreasoned(given), UNION);
            let own = facts.spaces().flat_map(|(graph, _)| facts.matches(graph, [NONE; 3]));
            let inferred = united(own.chain(common));
            facts.set_space(UNION, self.state.explicit.triples.space(UNION).cloned());
            facts.add(&inferred);
        }
        Ok(Closure { base: self.whole.clone(), facts, ..Closure::default() })
    }

    /// What readers see. `earlier` is a state under the same rules and scope.
    pub(super) fn reason(&mut self, earlier: Option<&State>) -> Result<Closure, Error> {
        let before =
            earlier.map(|earlier| Scoped::of(earlier, self.control).shared()).transpose()?;
        let shared = self.shared()?;
        let Some((earlier, before)) =
            earlier.zip(before).filter(|(_, before)| self.spares_tenants(before, &shared))
        else {
            return self.visible(&shared, None);
        };
        let mut facts = earlier.closure.facts.clone();
        let (layers, graphs) = self.layers(&shared, self.tenants(Some(earlier)))?;
        let mut replaced = Facts::default();
        graphs.into_iter().for_each(|graph| replaced.set_space(graph, facts.space(graph).cloned()));
        let own = layers.since(&replaced);
        facts.remove(&own[1]);
        facts.add(&own[0]);

        let [now, then] = [self.state, earlier].map(|state| {
            let mut union = Facts::default();
            union.set_space(UNION, state.explicit.triples.space(UNION).cloned());
            union
        });
        let (explicit, common) = (now.since(&then), shared.since(&before, UNION));
        let [came, went] = [0, 1].map(|side| {
            let stated = triples_in(&own[side]).chain(triples_in(&explicit[side]));
            stated.map(|(_, triple)| triple).chain(common[side].iter().copied())
        });
        let went = now.absent(&united(went.filter(|&triple| !shared.contains(UNION, triple))));
        facts.remove(&in_no_layer(&facts, &went));
        facts.add(&united(came));
        Ok(Closure { base: self.whole.clone(), facts, ..Closure::default() })
    }

    /// Whether a tenant that has not changed itself has the inferences that it had.
    fn spares_tenants(&self, before: &Closure, shared: &Closure) -> bool {
        !self.state.options.scope.per_graph
            || are_equal(&before.base.given, &shared.base.given)
                && are_equal(&before.base.axioms, &shared.base.axioms)
    }

    /// The violations of the shared graphs or, if they have none, those of every tenant.
    /// `clean` is a state under the same rules and scope that is known to have none.
    pub(super) fn violations(
        &mut self,
        clean: Option<&State>,
        keep: usize,
    ) -> Result<Violations, Error> {
        let before = clean.map(|clean| Scoped::of(clean, self.control).shared()).transpose()?;
        let (reasoner, shared) = (&self.active.reasoner, self.shared()?);
        let mut all = reasoner.violations(&shared, before.as_ref(), keep)?;
        if !all.rules.is_empty() {
            return Ok(all);
        }
        let spared = before.is_some_and(|before| self.spares_tenants(&before, &shared));
        for graph in self.tenants(clean.filter(|_| spared)) {
            for found in
                reasoner.violations(&self.tenant(&shared, graph)?, Some(&shared), keep)?.rules
            {
                let same = all
                    .rules
                    .iter_mut()
                    .find(|known| known.rule == found.rule && known.place == found.place);
                let Some(known) = same else {
                    all.rules.push(found);
                    continue;
                };
                known.count += found.count;
                known.examples.extend(found.examples);
                known.examples.truncate(keep);
            }
        }
        Ok(all)
    }

    /// A closure that the rules worked on and that holds the triple, or else the shared one.
    pub(super) fn holding(&mut self, triple: [Id; 3]) -> Result<Closure, Error> {
        let shared = self.shared()?;
        let stored = !self.state.options.on_demand;
        for graph in self.tenants(None).into_iter().filter(|_| !shared.contains(UNION, triple)) {
            let is_shown = self.state.closure.contains(graph, triple)
                || self.state.explicit.contains(in_graph(triple, graph));
            if is_shown || !stored {
                let closure = self.tenant(&shared, graph)?;
                if closure.contains(UNION, triple) {
                    return Ok(closure);
                }
            }
        }
        Ok(shared)
    }
}

/// Those of `triples` that no graph's own context in `facts` has.
fn in_no_layer(facts: &Facts, triples: &Delta) -> Delta {
    let candidates = Facts::from(triples);
    let layers = facts.spaces().filter(|(context, _)| *context != UNION && !triples.is_empty());
    // Whichever is smaller is looked up in the other, since there may be thousands of graphs.
    let held = layers.flat_map(|(graph, layer)| {
        let sides = [(facts, graph), (&candidates, UNION)];
        let [(few, within), (many, context)] =
            if layer.len() < candidates.len() { sides } else { [sides[1], sides[0]] };
        few.matches(within, [NONE; 3]).filter(move |&triple| many.contains(context, triple))
    });
    Facts::from(&united(held)).absent(triples)
}
