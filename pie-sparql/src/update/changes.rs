//! What one operation deletes, inserts and commands, gathered before any of it is done.

use super::Request;
use super::commands::Command;
use crate::budget::Budget;
use crate::vocabulary::{NIL, RULESET_NAME};
use crate::{Error, UpdateOptions};
use hashbrown::HashMap;
use oxrdf::{BlankNode, NamedNode, Term, TermRef};
use pie_plan::kernel::NONE;
use pie_runtime::batch::Batch;
use pie_runtime::engine::is_legal;
use pie_runtime::store::{Graph, Origin, View};
use pie_runtime::terms::{DEFAULT_GRAPH, Dictionary, Id, Terms};
use std::mem::take;
use std::sync::Arc;

pub(super) struct Changes {
    dictionary: Arc<Dictionary>,
    budget: Budget,
    insert_graph: Option<Term>,
    remove_graphs: Vec<NamedNode>,
    deleted: Batch,
    /// Those of the deleted that name no graph, and so leave the named graphs too.
    unplaced: Vec<[Id; 3]>,
    /// Each command, after the statements that were written before it.
    commands: Vec<(Batch, Command)>,
    inserted: Batch,
    bytes: usize,
    /// The node that each label stands for, until [`Self::forget_labels`].
    labels: HashMap<BlankNode, BlankNode>,
    /// The number that sets this operation's new nodes apart, and how many it has made.
    scope: Option<u64>,
    nodes: u64,
}

impl Changes {
    pub fn new(
        dictionary: &Arc<Dictionary>,
        options: Option<&UpdateOptions>,
        budget: &Budget,
    ) -> Self {
        Self {
            dictionary: Arc::clone(dictionary),
            budget: budget.clone(),
            insert_graph: options.and_then(|options| Some(options.insert_graph.clone()?.into())),
            remove_graphs: options.map(|options| options.remove_graphs.clone()).unwrap_or_default(),
            deleted: Batch::default(),
            unplaced: Vec::new(),
            commands: Vec::new(),
            inserted: Batch::default(),
            bytes: 0,
            labels: HashMap::new(),
            scope: None,
            nodes: 0,
        }
    }

    /// A term as a request writes it, in which a blank node stands for a new one.
    pub fn fresh(&mut self, term: Term) -> Term {
        let Term::BlankNode(label) = term else { return term };
        let scope = *self.scope.get_or_insert_with(|| self.dictionary.write().next_scope());
        let node = self.labels.entry(label).or_insert_with(|| {
            self.nodes += 1;
            BlankNode::new_unchecked(format!("f{scope}_-{}", self.nodes - 1))
        });
        node.clone().into()
    }

    pub fn forget_labels(&mut self) {
        self.labels.clear();
    }

    /// Notes a command, or a statement if it is legal RDF.
    pub fn insert(&mut self, triple: [Term; 3], graph: Option<Term>) -> Result<(), Error> {
        if let Some(command) = Command::of(&triple)? {
            self.commands.push((take(&mut self.inserted), command));
            return self.charge(triple[2].to_string().len() + size_of::<(Batch, Command)>());
        }
        let graph = graph.as_ref().or(self.insert_graph.as_ref());
        triple.iter().chain(graph).try_for_each(refuse_ruleset_name)?;
        let mut terms = self.dictionary.write();
        let (before, mut bytes) = (terms.len(), size_of::<[Id; 4]>());
        let [subject, predicate, object] =
            triple.each_ref().map(|term| terms.intern_term(term.as_ref()));
        let ids = [subject?, predicate?, object?];
        if is_legal(ids) && !graph.is_some_and(Term::is_literal) {
            let graph =
                graph.map_or(Ok(DEFAULT_GRAPH), |name| graph_id(&mut terms, name.as_ref()))?;
            self.inserted.push([ids[0], ids[1], ids[2], graph]);
        }
        if terms.len() > before {
            bytes += ids.iter().map(|id| terms.bytes(*id).len()).sum::<usize>();
        }
        drop(terms);
        self.charge(bytes)
    }

    pub fn delete(&mut self, triple: [Term; 3], graph: Option<Term>) -> Result<(), Error> {
        triple.iter().chain(&graph).try_for_each(refuse_ruleset_name)?;
        let terms = self.dictionary.read();
        let ids = triple.each_ref().map(|term| terms.lookup_term(term.as_ref()));
        let [Some(subject), Some(predicate), Some(object)] = ids else { return Ok(()) };
        let id = |name: TermRef<'_>| {
            if is_nil(name) { Some(DEFAULT_GRAPH) } else { terms.lookup_term(name) }
        };
        let graphs: Vec<Id> = match graph {
            Some(name) => id(name.as_ref()).into_iter().collect(),
            None if self.remove_graphs.is_empty() => {
                self.unplaced.push([subject, predicate, object]);
                vec![DEFAULT_GRAPH]
            }
            None => self.remove_graphs.iter().filter_map(|name| id(name.into())).collect(),
        };
        drop(terms);
        graphs.iter().for_each(|graph| self.deleted.push([subject, predicate, object, *graph]));
        self.charge(graphs.len() * size_of::<[Id; 4]>())
    }

    fn charge(&mut self, bytes: usize) -> Result<(), Error> {
        self.bytes += bytes;
        self.budget.allows(self.bytes)
    }
}

impl Request<'_> {
    /// Deletes first, and then inserts and commands in the order written.
    pub(super) fn apply(&mut self, mut changes: Changes) -> Result<(), Error> {
        if !changes.unplaced.is_empty() {
            let snapshot = self.transaction.snapshot()?;
            if snapshot.has_named_graphs() {
                let named = View::of(Origin::Explicit).in_graph(Graph::Named(NONE));
                let held =
                    changes.unplaced.iter().flat_map(|triple| snapshot.quads(named, *triple));
                changes.deleted.quads.extend(held);
            }
        }
        self.transaction.delete(changes.deleted);
        for (before, command) in changes.commands {
            self.budget.check()?;
            self.transaction.insert(before);
            self.command(command)?;
        }
        self.transaction.insert(changes.inserted);
        Ok(())
    }
}

/// The id under which statements go into the graph with this name.
pub(super) fn graph_id(terms: &mut Terms, name: TermRef<'_>) -> Result<Id, Error> {
    if is_nil(name) { Ok(DEFAULT_GRAPH) } else { Ok(terms.intern_term(name)?) }
}

fn is_nil(name: TermRef<'_>) -> bool {
    matches!(name, TermRef::NamedNode(iri) if NIL.contains(&iri.as_str()))
}

fn refuse_ruleset_name(term: &Term) -> Result<(), Error> {
    match term {
        Term::NamedNode(iri) if iri.as_str().starts_with(RULESET_NAME) => Err(Error::Invalid(
            "`<_:name>` is not an IRI: it can only name a ruleset in a sys: command".into(),
        )),
        _ => Ok(()),
    }
}
