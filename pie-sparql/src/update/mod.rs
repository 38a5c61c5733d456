//! SPARQL Update within one transaction. Each operation sees what those before it did.
//!
//! Only explicit statements are deleted, copied or cleared. One that names no graph is inserted
//! into the unnamed graph. It is deleted from every graph, since a pattern matches it in any.

mod changes;
mod commands;
mod modify;
mod upload;

pub use upload::upload;

use crate::budget::Budget;
use crate::text::{Text, parser};
use crate::vocabulary::{NIL, SYS};
use crate::{Error, FetchError, Fetched, UpdateOptions};
use changes::{Changes, graph_id};
use hashbrown::HashMap;
use oxrdf::{NamedNode, NamedNodeRef, TermRef};
use pie_plan::kernel::NONE;
use pie_runtime::batch::Batch;
use pie_runtime::io::{Input, Loader};
use pie_runtime::store::{self, Graph, Origin, Transaction, View};
use pie_runtime::terms::DEFAULT_GRAPH;
use spargebra::GraphUpdateOperation;
use spargebra::algebra::GraphTarget;
use spargebra::term::GraphName;
use std::sync::Arc;

/// Makes the operations of a SPARQL 1.1 update in a transaction, and does not commit it.
///
/// After an error the transaction is as it was.
pub fn update(
    transaction: &mut Transaction,
    text: &str,
    options: &UpdateOptions,
) -> Result<(), Error> {
    let budget = Budget::start(&options.query.limits);
    let text = Text::new(text, true)?;
    let own = transaction.control_mut().cancel.clone();
    let (outer, limits) = (own.clone(), budget.clone());
    transaction.control_mut().cancel =
        Some(Arc::new(move || limits.check().is_err() || outer.as_ref().is_some_and(|own| own())));
    let run = |transaction: &mut Transaction| {
        let parser = parser(transaction.namespaces(), options.query.base.as_deref())?;
        let updates = text.update(parser)?;
        let operations = || updates.iter().flat_map(|(update, _)| &update.operations);
        refuse_shared_labels(operations())?;
        if operations().any(commands::opens_schema) {
            transaction.schema_transaction()?;
        }
        updates.into_iter().try_for_each(|(update, transfers)| {
            let (depth, base) = (text.depth(), update.base_iri.map(|base| base.into_inner()));
            let mut request =
                Request { transaction, options, budget: &budget, depth, base, transfers };
            update.operations.into_iter().try_for_each(|operation| request.run(operation))
        })
    };
    let outcome = text.on_deep_stack(|| transaction.atomically(run));
    transaction.control_mut().cancel = own;
    match outcome {
        Err(Error::Store(store::Error::Cancelled)) => budget.check().and(outcome),
        _ => outcome,
    }
}

struct Request<'a> {
    transaction: &'a mut Transaction,
    options: &'a UpdateOptions,
    budget: &'a Budget,
    /// A bound on the depth of each operation's syntax tree.
    depth: usize,
    base: Option<String>,
    /// Whether the operations are those of an `ADD`, a `COPY` or a `MOVE`.
    transfers: bool,
}

impl Request<'_> {
    fn run(&mut self, operation: GraphUpdateOperation) -> Result<(), Error> {
        self.budget.check()?;
        match operation {
            GraphUpdateOperation::InsertData { data } => {
                let mut changes = self.changes();
                for quad in data {
                    let terms = [quad.subject.into(), quad.predicate.into(), quad.object];
                    let terms = terms.map(|term| changes.fresh(term));
                    changes.insert(terms, named(quad.graph_name).map(Into::into))?;
                }
                self.apply(changes)
            }
            GraphUpdateOperation::DeleteData { data } => {
                let mut changes = self.changes();
                for quad in data {
                    let terms = [quad.subject.into(), quad.predicate.into(), quad.object.into()];
                    changes.delete(terms, named(quad.graph_name).map(Into::into))?;
                }
                self.apply(changes)
            }
            GraphUpdateOperation::DeleteInsert { delete, insert, using, pattern } => {
                self.modify(delete, &insert, using, *pattern)
            }
            GraphUpdateOperation::Load { silent, source, destination } => {
                let loaded = self.load(&source, named(destination));
                if silent { Ok(()) } else { loaded }
            }
            // A graph exists while it has statements, so there is nothing to create.
            GraphUpdateOperation::Create { silent: true, .. } => Ok(()),
            GraphUpdateOperation::Create { graph, .. } => {
                match self.statements(&graph.clone().into())?.next() {
                    Some(_) => Err(Error::Invalid(format!("the graph {graph} exists already"))),
                    None => Ok(()),
                }
            }
            GraphUpdateOperation::Clear { graph, .. }
            | GraphUpdateOperation::Drop { graph, .. } => {
                let mut batch = Batch::default();
                self.statements(&graph)?.for_each(|quad| batch.push(quad));
                self.transaction.delete(batch);
                Ok(())
            }
        }
    }

    fn changes(&self) -> Changes {
        let options = Some(self.options).filter(|_| !self.transfers);
        Changes::new(self.transaction.dictionary(), options, self.budget)
    }

    /// The explicit statements of some graphs.
    fn statements(&mut self, target: &GraphTarget) -> Result<store::Quads, Error> {
        let snapshot = self.transaction.snapshot()?;
        let graph = match target {
            GraphTarget::AllGraphs => Graph::Union,
            GraphTarget::NamedGraphs => Graph::Named(NONE),
            GraphTarget::DefaultGraph => Graph::Default,
            GraphTarget::NamedNode(name) if NIL.contains(&name.as_str()) => Graph::Default,
            GraphTarget::NamedNode(name) => {
                let id = snapshot.dictionary().read().lookup_term(name.into());
                let Some(id) = id else { return Ok(Box::new(std::iter::empty())) };
                Graph::Named(id)
            }
        };
        Ok(snapshot.quads(View::of(Origin::Explicit).in_graph(graph), [NONE; 3]))
    }

    fn load(&mut self, source: &NamedNode, into: Option<NamedNode>) -> Result<(), Error> {
        let Fetched { reader, format } = self.fetch(source.as_ref())?;
        let dictionary = Arc::clone(self.transaction.dictionary());
        let id = |graph: &NamedNode| graph_id(&mut dictionary.write(), graph.into());
        let default = self.options.insert_graph.as_ref().map_or(Ok(DEFAULT_GRAPH), id)?;
        let into = into.as_ref().map(id).transpose()?;
        let input =
            Input::reader(source.as_str(), reader).with_format(format).with_base(source.as_str());
        let mut loader = Loader::new(&dictionary).with_default_graph(default).with_graph(into);
        self.transaction.store().install(|| loader.read(input))?;
        self.transaction.insert(loader.finish().batch);
        Ok(())
    }

    fn fetch(&self, iri: NamedNodeRef<'_>) -> Result<Fetched, Error> {
        let off =
            || Error::Refused(format!("cannot read {iri}: requests may not read files or URLs"));
        let fetch = self.options.fetch.as_ref().ok_or_else(off)?;
        fetch.fetch(iri.as_str()).map_err(|error| match error {
            FetchError::Refused(why) => Error::Refused(why),
            FetchError::Failed(why) => Error::Invalid(why),
        })
    }
}

/// SPARQL forbids one label in two `INSERT DATA`s. Clients do use one for all their commands.
fn refuse_shared_labels<'a>(
    operations: impl Iterator<Item = &'a GraphUpdateOperation>,
) -> Result<(), Error> {
    let mut owners = HashMap::new();
    for (number, operation) in operations.enumerate() {
        let GraphUpdateOperation::InsertData { data } = operation else { continue };
        let statements = data.iter().filter(|quad| !quad.predicate.as_str().starts_with(SYS));
        let ends = statements.flat_map(|quad| [TermRef::from(&quad.subject), quad.object.as_ref()]);
        let mut nodes = ends.filter(TermRef::is_blank_node);
        if let Some(node) = nodes.find(|node| *owners.entry(*node).or_insert(number) != number) {
            return Err(Error::Invalid(format!(
                "two operations cannot share the blank node {node}"
            )));
        }
    }
    Ok(())
}

fn named(graph: GraphName) -> Option<NamedNode> {
    match graph {
        GraphName::NamedNode(name) => Some(name),
        GraphName::DefaultGraph => None,
    }
}
