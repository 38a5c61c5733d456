//! Gives a query the snapshot that it is to read: one with stored inferences, or one that has just
//! been given those that the query needs.

mod goals;
mod pragma;
mod versions;

pub(crate) use pragma::explicit_graph;

use crate::budget::Budget;
use crate::graphs::Graphs;
use crate::{Error, QueryOptions, Reasoning, plan};
use goals::Needs;
use oxrdf::NamedNode;
use pie_plan::Context;
use pie_runtime::engine::Control;
use pie_runtime::ruleset::Compiler;
use pie_runtime::storage::Delta;
use pie_runtime::store::{self, Asking, Graph, Snapshot};
use pie_runtime::terms::{Dictionary, Id};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use std::sync::Arc;

/// Reads tables as they now are, and gives each one's context and rows.
pub type Tables = Arc<dyn Fn(&Dictionary) -> Result<Vec<(Id, Delta)>, String> + Send + Sync>;

/// What a query that reasons on demand can choose. A schema or a provenance graph makes it one.
#[derive(Clone, Default)]
pub struct DemandOptions {
    /// The schema that stands in for the store's ruleset.
    pub schema: Option<String>,
    /// The OWL profile whose axioms count, in place of the schema's own.
    pub profile: Option<String>,
    /// Leaves only the graph with this IRI, the read-only statements, and what follows from them.
    pub provenance: Option<String>,
    /// Reads the rules of schemas, and has the text of built-in rulesets.
    pub compiler: Option<Arc<dyn Compiler>>,
    /// Called by each query.
    pub tables: Option<Tables>,
}

fn pattern(query: &mut Query) -> &mut GraphPattern {
    let (Query::Select { pattern, .. }
    | Query::Ask { pattern, .. }
    | Query::Construct { pattern, .. }
    | Query::Describe { pattern, .. }) = query;
    pattern
}

/// The snapshot that answers `query`, which is left with nothing but standard patterns.
pub(crate) fn prepare(
    snapshot: &Snapshot,
    query: &mut Query,
    options: &QueryOptions,
    budget: &Budget,
) -> Result<Snapshot, Error> {
    let DemandOptions { schema, provenance, .. } = &options.demand;
    let asks = options.reasoning == Reasoning::OnDemand || schema.is_some() || provenance.is_some();
    let mut answering = None;
    if options.reasoning != Reasoning::Off && (asks || snapshot.options().on_demand) {
        let mut needs = needs(query, options)?;
        // A graph that only rules write exists once they have concluded anything in it.
        if needs.tests_graphs && writes_graphs(&asked(snapshot, &options.demand)?) {
            needs = Needs::everything();
        }
        // A query that reads no statement, as one for the versions does, meets no broken schema.
        if !needs.goals.is_empty() {
            let asked = asked(snapshot, &options.demand)?;
            let only = only(&needs, &Graphs::new(&asked, query.dataset(), options));
            let derived = asked.derive(&needs.goals, only.as_deref(), &control(snapshot, budget));
            answering = Some(within(budget, derived)?);
        }
    }
    let answering = match answering {
        Some(derived) => derived,
        // Provenance hides the other graphs also from a query that needs no inference.
        None if provenance.is_some() => asked(snapshot, &options.demand)?,
        None => snapshot.clone(),
    };
    versions::answer(pattern(query), snapshot)?;
    pragma::apply(pattern(query), answering.has_inferences_in_graphs());
    Ok(answering)
}

/// The rules that would run if `query` reasoned on demand.
pub(crate) fn describe(
    snapshot: &Snapshot,
    query: &mut Query,
    options: &QueryOptions,
    budget: &Budget,
) -> Result<String, Error> {
    let goals =
        if options.reasoning == Reasoning::Off { Vec::new() } else { needs(query, options)?.goals };
    within(
        budget,
        asked(snapshot, &options.demand)?.derivation_plan(&goals, &control(snapshot, budget)),
    )
}

fn needs(query: &mut Query, options: &QueryOptions) -> Result<Needs, Error> {
    // A description follows blank nodes to any depth, so no pattern says what it reads.
    let describes = matches!(query, Query::Describe { .. });
    plan::size(pattern(query))?;
    Ok(if describes { Needs::everything() } else { Needs::of(pattern(query), &options.bindings) })
}

fn asked(snapshot: &Snapshot, options: &DemandOptions) -> Result<Snapshot, Error> {
    let tables = options.tables.as_ref().map(|read| read(snapshot.dictionary()));
    Ok(snapshot.on_demand(Asking {
        schema: options.schema.as_deref(),
        profile: options.profile.as_deref(),
        compiler: options.compiler.as_deref(),
        provenance: options.provenance.as_ref(),
        tables: &tables.transpose().map_err(Error::Invalid)?.unwrap_or_default(),
    })?)
}

fn writes_graphs(snapshot: &Snapshot) -> bool {
    let mut heads = snapshot.reasoner().ruleset().rules().flat_map(|rule| &rule.conclusions);
    heads.any(|head| matches!(head.atom.context, Context::Graph(_)))
}

/// The graphs that the query reads, if they are all named ones and all known.
fn only(needs: &Needs, graphs: &Graphs) -> Option<Vec<Id>> {
    let listed = if needs.reads_any_graph { graphs.listed()? } else { &[] };
    let named = needs.graphs.iter().chain(listed);
    let named = named.filter_map(|name: &NamedNode| graphs.named_view(name.as_ref().into()));
    let default = graphs.default_graph().iter().copied().filter(|_| needs.reads_default_graph);
    let id = |graph| if let Graph::Named(id) = graph { Some(id) } else { None };
    named.chain(default).map(|view| id(view.graph)).collect()
}

fn control(snapshot: &Snapshot, budget: &Budget) -> Control {
    let budget = budget.clone();
    let cancel = Arc::new(move || budget.check().is_err());
    Control { cancel: Some(cancel), ..snapshot.options().control() }
}

/// Reasoning knows only that it was cancelled. The budget knows why.
fn within<T>(budget: &Budget, result: Result<T, store::Error>) -> Result<T, Error> {
    result.or_else(|error| budget.check().and(Err(error.into())))
}
