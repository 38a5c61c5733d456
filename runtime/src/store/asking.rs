//! Snapshots that are made for one query: under a schema, over one graph, and with the inferences
//! that the query needs.

use super::active::Active;
use super::dataset::{Change, in_graph};
use super::merge::graph_ids;
use super::scope::{Scope, Scoped};
use super::state::graphs_in;
use super::{DEFAULT_SCHEMA_NAME, Error, Snapshot, State};
use crate::batch::Batch;
use crate::demand::{Demand, Goal};
use crate::engine::{Closure, Control};
use crate::ruleset::Compiler;
use crate::storage::{Delta, Facts, Pattern, triples_in};
use crate::terms::{DEFAULT_GRAPH, Id};
use pie_plan::kernel::NONE;
use pie_plan::{Constant, Term, Variable};
use std::sync::Arc;

/// What a query chooses about reasoning on demand.
#[derive(Clone, Copy, Default)]
pub struct Asking<'a> {
    /// The schema that stands in for the ruleset. By default the store's default, if it has one.
    pub schema: Option<&'a str>,
    /// The OWL profile whose axioms count, in place of the schema's own.
    pub profile: Option<&'a str>,
    /// Reads the rules of a schema.
    pub compiler: Option<&'a dyn Compiler>,
    /// Leaves only this graph and the read-only statements.
    pub provenance: Option<&'a String>,
    /// Tables as they now are, each with its context.
    pub tables: &'a [(Id, Delta)],
}

impl Snapshot {
    /// The same statements without inferences, ready for [`Self::derive`].
    pub fn on_demand(&self, asking: Asking<'_>) -> Result<Self, Error> {
        let mut state = State::clone(&self.0);
        let default = self.options().schemas.default_name();
        let schema = asking.schema.filter(|&name| name != DEFAULT_SCHEMA_NAME).or(default);
        if let Some(name) = schema {
            state.active = self.schema_rules(name, asking.profile, asking.compiler)?;
            state.axioms = Facts::default();
            state.add_axioms(&state.active.reasoner.ruleset().clone())?;
        }
        if let Some(name) = asking.provenance {
            let mut batch = Batch::default();
            for graph in graph_ids(self.dictionary(), [name]) {
                for (_, triple) in triples_in(&state.explicit.contents(graph)) {
                    // Rules that read the default graph alone are to see it too.
                    [graph, DEFAULT_GRAPH]
                        .into_iter()
                        .for_each(|graph| batch.push(in_graph(triple, graph)));
                }
            }
            state.explicit = state.read_only.clone();
            state.explicit.insert(&Change::from(batch));
            Arc::make_mut(&mut state.options).scope = Scope::default();
            // What other queries have cached is for all the graphs, and stays theirs.
            let reasoner = &state.active.reasoner;
            state.active = Active::new(reasoner.ruleset(), self.dictionary(), reasoner.settings())?;
        }
        for (context, rows) in asking.tables {
            state.tables.set_space(*context, Facts::from(rows).space(*context).cloned());
        }
        let same_statements = asking.provenance.is_none();
        let base = state.base(&state.active.reasoner, same_statements.then_some(&*self.0));
        if schema.is_some() || !asking.tables.is_empty() {
            state.schema = Arc::default();
        }
        state.closure = Closure::unreasoned(base);
        Arc::make_mut(&mut state.options).on_demand = true;
        state.stale = false;
        Ok(Self(Arc::new(state)))
    }

    /// A snapshot in which each goal has all its matches. One that stores its inferences is that.
    ///
    /// `only` names the graphs that will be read, if those are known and the default graph is not.
    pub fn derive(
        &self,
        goals: &[Goal],
        only: Option<&[Id]>,
        control: &Control,
    ) -> Result<Self, Error> {
        let (state, scope) = (&*self.0, &self.options().scope);
        if !state.options.on_demand {
            return Ok(self.clone());
        }
        let derive = |base: &_| {
            Ok::<_, Error>(self.demand()?.derive(self.reasoner(), base, goals, control)?)
        };
        Ok(self.with_closure(if scope.is_narrow() {
            let mut scoped = Scoped::of(state, control);
            let shared =
                if scope.per_graph { scoped.shared()? } else { derive(&scoped.base(None))? };
            scoped.visible(&shared, only)?
        } else {
            derive(&state.closure.base)?
        }))
    }

    /// [`Self::derive`] for one pattern, under the store's own ruleset and limits.
    pub fn derive_pattern(&self, pattern: Pattern) -> Result<Self, Error> {
        if !self.options().on_demand {
            return Ok(self.clone());
        }
        let term = |at: usize| match pattern[at] {
            NONE => Term::Variable(Variable(at as u32)),
            id => Term::Constant(Constant(self.dictionary().read().text(id).to_owned())),
        };
        self.derive(&[vec![[0, 1, 2].map(term)]], None, &self.options().control())
    }

    /// The rules that [`Self::derive`] would run, for people to read.
    pub fn derivation_plan(&self, goals: &[Goal], control: &Control) -> Result<String, Error> {
        let (state, scope) = (&*self.0, &self.options().scope);
        if scope.per_graph {
            return Ok(
                "Each graph that the query reads is closed with the shared ones, by every rule.\n"
                    .into(),
            );
        }
        let narrowed = scope.is_narrow().then(|| Scoped::of(state, control).base(None));
        let base = narrowed.as_ref().unwrap_or(&state.closure.base);
        let mut prefixes = Vec::from_iter(self.namespaces().clone());
        prefixes.extend(self.reasoner().ruleset().prefixes());
        Ok(self.demand()?.plan(self.reasoner(), base, goals, &prefixes, control)?)
    }

    /// A snapshot whose closure is one that the rules made in full, as a proof of `triple` needs.
    pub fn for_proof(&self, triple: [Id; 3], control: &Control) -> Result<Self, Error> {
        let mut snapshot = match (self.options().scope.is_narrow(), self.options().on_demand) {
            (false, false) => return Ok(self.clone()),
            (false, true) => self.with_closure(self.0.full_closure(control)?.into_owned()),
            (true, _) => self.with_closure(Scoped::of(&self.0, control).holding(triple)?),
        };
        Arc::make_mut(&mut Arc::make_mut(&mut snapshot.0).options).scope = Scope::default();
        Ok(snapshot)
    }

    /// Whether a named graph may hold more than its explicit statements.
    pub fn has_inferences_in_graphs(&self) -> bool {
        graphs_in(&self.0.closure.facts).next().is_some()
    }

    fn with_closure(&self, closure: Closure) -> Self {
        let mut state = State { closure, ..State::clone(&self.0) };
        Arc::make_mut(&mut state.options).on_demand = false;
        Self(Arc::new(state))
    }

    fn demand(&self) -> Result<&Demand, Error> {
        let cell = &self.0.active.demand;
        if let Some(demand) = cell.get() {
            return Ok(demand);
        }
        let demand = Demand::new(self.reasoner())?;
        Ok(cell.get_or_init(|| demand))
    }
}
