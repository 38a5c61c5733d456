//! Which statements to read.

use oxrdf::{GraphName, GraphNameRef, NamedNode, NamedOrBlankNode, Term, TermRef};
use pie_plan::kernel::NONE;
use pie_runtime::store::{Graph, Origin, View};
use pie_runtime::terms::{Id, Terms};

/// Selects statements by their terms, graph and origin.
///
/// ```
/// use pie_reasoner::Pattern;
/// use pie_reasoner::oxrdf::vocab::rdf;
///
/// let inferred_types = Pattern::all().predicate(rdf::TYPE).inferred();
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Pattern {
    terms: [Option<Term>; 3],
    graph: Option<GraphName>,
    origin: Origin,
}

impl Pattern {
    /// Every statement: those of all graphs, and the inferences.
    pub fn all() -> Self {
        Self { terms: [None, None, None], graph: None, origin: Origin::All }
    }

    /// Only those with this subject.
    pub fn subject(self, subject: impl Into<NamedOrBlankNode>) -> Self {
        self.with(0, subject.into().into())
    }

    /// Only those with this predicate.
    pub fn predicate(self, predicate: impl Into<NamedNode>) -> Self {
        self.with(1, predicate.into().into())
    }

    /// Only those with this object.
    pub fn object(self, object: impl Into<Term>) -> Self {
        self.with(2, object.into())
    }

    /// Only those in this graph. Inferences are in the default graph.
    pub fn graph(self, graph: impl Into<GraphName>) -> Self {
        Self { graph: Some(graph.into()), ..self }
    }

    /// Only those that were inserted.
    pub fn explicit(self) -> Self {
        Self { origin: Origin::Explicit, ..self }
    }

    /// Only those that were not inserted: inferences and axioms.
    pub fn inferred(self) -> Self {
        Self { origin: Origin::Inferred, ..self }
    }

    fn with(mut self, position: usize, term: Term) -> Self {
        self.terms[position] = Some(term);
        self
    }

    /// The pattern in ids, or nothing if it names a term that no statement has.
    pub(crate) fn resolve(&self, terms: &Terms) -> Option<(View, [Id; 3])> {
        let id = |term: &Option<Term>| {
            term.as_ref().map_or(Some(NONE), |term| terms.lookup_term(term.as_ref()))
        };
        let graph = match self.graph.as_ref().map(|graph| graph_term(graph.as_ref())) {
            None => Graph::Union,
            Some(None) => Graph::Default,
            Some(Some(name)) => Graph::Named(terms.lookup_term(name)?),
        };
        let [subject, predicate, object] = &self.terms;
        let view = View { graph, origin: self.origin, expand: true };
        Some((view, [id(subject)?, id(predicate)?, id(object)?]))
    }
}

/// The term that names a graph. The default graph has none.
pub(crate) fn graph_term(graph: GraphNameRef<'_>) -> Option<TermRef<'_>> {
    match graph {
        GraphNameRef::NamedNode(name) => Some(name.into()),
        GraphNameRef::BlankNode(name) => Some(name.into()),
        GraphNameRef::DefaultGraph => None,
    }
}
