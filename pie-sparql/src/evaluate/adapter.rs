//! A request's graphs as the dataset that spareval reads.

use super::meter;
use super::value::Value;
use crate::budget::Budget;
use crate::demand::explicit_graph;
use crate::graphs::Graphs;
use crate::literals;
use hashbrown::HashMap;
use oxrdf::{BlankNode, Term};
use pie_plan::kernel::NONE;
use pie_runtime::store::View;
use pie_runtime::terms::Id;
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};
use std::cell::RefCell;
use std::convert::Infallible;
use std::iter;

pub(super) type Quads = Box<dyn Iterator<Item = InternalQuad<Value>>>;

pub(super) struct Adapter {
    pub graphs: Graphs,
    pub budget: Budget,
    /// What each graph's name turned out to mean.
    views: RefCell<HashMap<Value, Vec<View>>>,
}

impl Adapter {
    pub fn new(graphs: Graphs, budget: Budget) -> Self {
        Self { graphs, budget, views: RefCell::default() }
    }

    pub fn value(&self, term: Term) -> Value {
        self.graphs
            .id(term.as_ref())
            .map_or_else(|| Value::computed(term, Vec::new()), Value::stored)
    }

    fn term(&self, value: &Value) -> Term {
        meter::tick();
        match value.id() {
            Ok(id) => self.graphs.term(id).unwrap_or_else(|| BlankNode::default().into()),
            Err(computed) => computed.term.clone(),
        }
    }

    fn views(&self, name: &Value) -> Vec<View> {
        let mut views = self.views.borrow_mut();
        views
            .entry(name.clone())
            .or_insert_with(|| self.graphs.views(self.term(name).as_ref()))
            .clone()
    }

    fn names(&self) -> Vec<Value> {
        match self.graphs.listed() {
            Some(listed) => listed.iter().map(|name| self.value(name.clone().into())).collect(),
            None => self.graphs.snapshot().graphs().into_iter().map(Value::stored).collect(),
        }
    }

    fn named_graph(&self, name: Value, pattern: [Id; 3]) -> Quads {
        let triples = self.graphs.triples(&self.views(&name), pattern);
        Box::new(triples.map(move |triple| quad(triple, Some(name.clone()))))
    }

    fn quads(&self, terms: [Option<&Value>; 3], graph: Option<Option<&Value>>) -> Quads {
        meter::tick();
        let ids = terms.map(|term| term.map_or(Ok(NONE), Value::id));
        let [Ok(subject), Ok(predicate), Ok(object)] = ids else {
            return self.proof_quads(terms, graph.flatten()).unwrap_or(Box::new(iter::empty()));
        };
        let pattern = [subject, predicate, object];
        match graph {
            Some(None) => {
                let triples = self.graphs.triples(self.graphs.default_graph(), pattern);
                Box::new(triples.map(|triple| quad(triple, None)))
            }
            Some(Some(name)) => self.named_graph(name.clone(), pattern),
            None if self.graphs.listed().is_some() => {
                let each = self.names().into_iter().map(|name| self.named_graph(name, pattern));
                Box::new(each.collect::<Vec<_>>().into_iter().flatten())
            }
            None => Box::new(
                self.graphs
                    .quads(pattern)
                    .map(|[s, p, o, g]| quad([s, p, o], Some(Value::stored(g)))),
            ),
        }
    }
}

fn quad(triple: [Id; 3], graph_name: Option<Value>) -> InternalQuad<Value> {
    let [subject, predicate, object] = triple.map(Value::stored);
    InternalQuad { subject, predicate, object, graph_name }
}

impl QueryableDataset<'static> for Adapter {
    type InternalTerm = Value;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Value>,
        predicate: Option<&Value>,
        object: Option<&Value>,
        graph_name: Option<Option<&Value>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Value>, Infallible>> + use<> {
        self.quads([subject, predicate, object], graph_name).map(Ok)
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Value, Infallible>> + use<> {
        self.names().into_iter().map(Ok)
    }

    fn contains_internal_graph_name(&self, name: &Value) -> Result<bool, Infallible> {
        Ok(match self.graphs.listed() {
            _ if explicit_graph(self.term(name).as_ref()).is_some() => !self.views(name).is_empty(),
            Some(_) => self.names().contains(name),
            None => self.named_graph(name.clone(), [NONE; 3]).next().is_some(),
        })
    }

    fn internalize_term(&self, term: Term) -> Result<Value, Infallible> {
        // A blank node among the caller's bindings comes as an IRI that is spelled like one.
        let label =
            if let Term::NamedNode(iri) = &term { iri.as_str().strip_prefix("_:") } else { None };
        let term = label.map(BlankNode::new_unchecked).map_or(term, Term::from);
        Ok(self.value(literals::unsealed(term)))
    }

    fn externalize_expression_term(&self, value: Value) -> Result<ExpressionTerm, Infallible> {
        let term = self.term(&value);
        literals::note_read(&term);
        Ok(super::numbers::read(term))
    }

    fn externalize_term(&self, value: Value) -> Result<Term, Infallible> {
        Ok(self.term(&value))
    }
}
