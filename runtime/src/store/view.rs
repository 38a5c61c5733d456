//! Reading a snapshot by graph and by origin. Only legal RDF comes out.
//!
//! A triple that is explicit in some graph does not count as inferred. The other triples of the
//! closure lie in the default graph, unless a rule wrote them to a named one.

use super::dataset::{in_graph, triple_of};
use super::state::graphs_in;
use super::{Snapshot, State};
use crate::engine::{Closure, is_legal};
use crate::storage::Pattern;
use crate::terms::{DEFAULT_GRAPH, Id, Kind, UNION};
use pie_plan::kernel::NONE;
use std::sync::Arc;

/// Subject, predicate and object. It keeps alive what it reads.
pub type Triples = Box<dyn Iterator<Item = [Id; 3]> + Send>;
/// Subject, predicate, object and graph. It keeps alive what it reads.
pub type Quads = Box<dyn Iterator<Item = [Id; 4]> + Send>;

/// Which graphs to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Graph {
    /// All of them.
    #[default]
    Union,
    /// The unnamed graph.
    Default,
    /// One named graph, or each of them for [`NONE`].
    Named(Id),
}

/// Which statements to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Origin {
    /// Explicit and inferred ones.
    #[default]
    All,
    /// Those that were inserted or imported.
    Explicit,
    /// The others, axioms among them.
    Inferred,
    /// Imported statements, axioms, and what follows from those alone.
    ReadOnly,
    /// The others.
    ReadWrite,
}

/// A part of a snapshot's statements. The default is all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct View {
    /// Which graphs.
    pub graph: Graph,
    /// Which statements.
    pub origin: Origin,
    /// Whether an inference is given for each term of an `owl:sameAs` class, or for only one.
    pub expand: bool,
}

impl View {
    /// Every statement.
    pub const ALL: Self = Self::of(Origin::All);

    /// The statements of one origin, in all graphs.
    pub const fn of(origin: Origin) -> Self {
        Self { graph: Graph::Union, origin, expand: true }
    }

    /// The same view of other graphs.
    pub const fn in_graph(self, graph: Graph) -> Self {
        Self { graph, ..self }
    }
}

impl Default for View {
    fn default() -> Self {
        Self::ALL
    }
}

impl Snapshot {
    /// The matching triples. None comes twice, unless the view is of each named graph.
    pub fn triples(&self, view: View, pattern: Pattern) -> Triples {
        let (state, explicit) = (&self.0, &self.0.explicit);
        let context = match view.graph {
            Graph::Union => UNION,
            Graph::Default => explicit.default_context(),
            Graph::Named(graph) => {
                return Box::new(self.named(view, graph, pattern).map(triple_of));
            }
        };
        if view.origin == Origin::Explicit {
            return Box::new(explicit.triples.matches(context, pattern));
        }
        let source = if view.origin == Origin::ReadOnly { state.schema() } else { &state.closure };
        let mut triples = legal_matches(source, UNION, pattern, view.expand);
        if view.graph == Graph::Default && self.has_named_graphs() {
            let state = Arc::clone(state);
            triples = Box::new(triples.filter(move |&triple| state.is_in_default(triple)));
        }
        if view.origin == Origin::All {
            return triples;
        }
        let state = Arc::clone(state);
        Box::new(triples.filter(move |&triple| match view.origin {
            Origin::ReadOnly => state.closure.contains(UNION, triple),
            Origin::ReadWrite => !state.schema().contains(UNION, triple),
            _ => !state.explicit.triples.contains(context, triple),
        }))
    }

    /// The matching statements, once for each graph that holds them.
    pub fn quads(&self, view: View, pattern: Pattern) -> Quads {
        if let Graph::Named(graph) = view.graph {
            return self.named(view, graph, pattern);
        }
        let default = self.triples(view.in_graph(Graph::Default), pattern);
        let default = default.map(|triple| in_graph(triple, DEFAULT_GRAPH));
        if view.graph == Graph::Default || !self.has_named_graphs() {
            return Box::new(default);
        }
        Box::new(default.chain(self.named(view, NONE, pattern)))
    }

    /// Whether the view holds the triple.
    pub fn contains(&self, view: View, triple: [Id; 3]) -> bool {
        match (view.graph, view.origin) {
            (Graph::Union, Origin::All) => {
                is_legal(triple) && self.0.closure.contains(UNION, triple)
            }
            (Graph::Union, Origin::Explicit) => self.0.explicit.triples.contains(UNION, triple),
            _ => self.triples(view, triple).next().is_some(),
        }
    }

    /// About how many triples match, found without reading them.
    pub fn estimate(&self, view: View, pattern: Pattern) -> usize {
        let (explicit, closure) = (&self.0.explicit, &self.0.closure);
        let stored = |context| closure.facts.count(context, representatives(closure, pattern));
        match (view.graph, view.origin) {
            (Graph::Union, Origin::Explicit) => explicit.triples.count(UNION, pattern),
            (Graph::Default, Origin::Explicit) => {
                explicit.triples.count(explicit.default_context(), pattern)
            }
            (Graph::Named(graph), Origin::Explicit) => explicit.estimate(graph, pattern),
            (Graph::Named(graph), _) => {
                let ruled = self.0.ruled_graphs(graph).map(stored).sum();
                explicit.estimate(graph, pattern).max(ruled)
            }
            _ => stored(UNION),
        }
    }

    /// How many triples [`Self::triples`] gives. The plain views are counted without expanding.
    pub fn count(&self, view: View) -> u128 {
        let explicit =
            || self.estimate(View { origin: Origin::Explicit, ..view }, [NONE; 3]) as u128;
        let whole =
            view.graph == Graph::Union || view.graph == Graph::Default && !self.has_named_graphs();
        let plain = whole && (view.expand || !self.0.closure.has_classes());
        match view.origin {
            Origin::Explicit if view.graph != Graph::Named(NONE) => explicit(),
            Origin::All if plain => self.0.closure.count_legal(UNION),
            Origin::Inferred if plain => {
                self.0.closure.count_legal(UNION).saturating_sub(explicit())
            }
            _ => self.triples(view, [NONE; 3]).count() as u128,
        }
    }

    /// How many statements [`Self::quads`] gives.
    pub fn count_quads(&self, view: View) -> u128 {
        if view.graph != Graph::Union || !self.has_named_graphs() {
            return self.count(view);
        }
        let named = match view.origin {
            Origin::Explicit => self.0.explicit.quads.len(),
            _ => self.named(view, NONE, [NONE; 3]).count(),
        };
        if matches!(view.origin, Origin::All | Origin::Inferred)
            && self.0.ruled_graphs(NONE).next().is_none()
            && !self.0.has_default_context()
        {
            let explicit = (view.origin == Origin::All).then_some(View::of(Origin::Explicit));
            return self.count(View { origin: Origin::Inferred, ..view })
                + explicit.map_or(0, |view| self.count_quads(view));
        }
        self.count(view.in_graph(Graph::Default)) + named as u128
    }

    /// The named graphs that hold a statement, in ascending order.
    pub fn graphs(&self) -> Vec<Id> {
        let written = |&graph: &Id| self.named(View::ALL, graph, [NONE; 3]).next().is_some();
        let mut graphs: Vec<Id> = self.0.ruled_graphs(NONE).filter(written).collect();
        graphs.extend(self.0.explicit.graphs());
        graphs.sort_unstable();
        graphs.dedup();
        graphs
    }

    /// Whether the default graph may differ from the union.
    pub fn has_named_graphs(&self) -> bool {
        !self.0.explicit.quads.is_empty() || self.0.ruled_graphs(NONE).next().is_some()
    }

    fn named(&self, view: View, graph: Id, pattern: Pattern) -> Quads {
        let state = Arc::clone(&self.0);
        let explicit: Quads = match view.origin {
            Origin::Inferred => Box::new(std::iter::empty()),
            Origin::ReadOnly => state.read_only.named(graph, pattern),
            Origin::All | Origin::Explicit => state.explicit.named(graph, pattern),
            Origin::ReadWrite => {
                let (all, read_only) =
                    (state.explicit.named(graph, pattern), state.read_only.clone());
                Box::new(all.filter(move |&quad| !read_only.contains(quad)))
            }
        };
        let ruled: Vec<Id> = state.ruled_graphs(graph).collect();
        if view.origin == Origin::Explicit || ruled.is_empty() {
            return explicit;
        }
        let inferred = ruled.into_iter().flat_map(move |graph| {
            let triples = legal_matches(&state.closure, graph, pattern, view.expand);
            let state = Arc::clone(&state);
            let wanted = move |&triple: &[Id; 3]| {
                !state.closure.base.given.contains(graph, triple)
                    && match view.origin {
                        Origin::ReadOnly => state.schema().contains(graph, triple),
                        Origin::ReadWrite => !state.schema().contains(graph, triple),
                        _ => true,
                    }
            };
            triples.filter(wanted).map(move |triple| in_graph(triple, graph))
        });
        Box::new(explicit.chain(inferred))
    }
}

impl State {
    /// The named graphs that rules read or write: all for [`NONE`], or else the one if it is such.
    fn ruled_graphs(&self, wanted: Id) -> impl Iterator<Item = Id> {
        graphs_in(&self.closure.facts).filter(move |graph| [NONE, *graph].contains(&wanted))
    }

    /// Whether the closure has the default graph's inferences in a context of their own.
    fn has_default_context(&self) -> bool {
        self.options.scope.per_graph
            || self.active.reasoner.graph_contexts().contains(&DEFAULT_GRAPH)
    }

    /// Whether a triple of the union lies in the default graph.
    fn is_in_default(&self, triple: [Id; 3]) -> bool {
        self.explicit.contains(in_graph(triple, DEFAULT_GRAPH))
            || self.has_default_context() && self.closure.contains(DEFAULT_GRAPH, triple)
            || !self.explicit.triples.contains(UNION, triple)
                && !self.ruled_graphs(NONE).any(|graph| self.closure.contains(graph, triple))
    }
}

fn representatives(closure: &Closure, pattern: Pattern) -> Pattern {
    pattern.map(|term| if term == NONE { NONE } else { closure.representative(term) })
}

fn legal_matches(closure: &Closure, context: Id, pattern: Pattern, expand: bool) -> Triples {
    if !closure.has_classes() {
        return Box::new(
            closure.facts.matches(context, pattern).filter(|&triple| is_legal(triple)),
        );
    }
    if expand {
        return Box::new(closure.matches(context, pattern).filter(|&triple| is_legal(triple)));
    }
    let stored = closure.facts.matches(context, representatives(closure, pattern));
    let closure = closure.clone();
    let shown = stored.map(move |stored| {
        let mut triple =
            [0, 1, 2].map(|at| if pattern[at] == NONE { stored[at] } else { pattern[at] });
        // A literal can stand for a class that has a blank node, which can be a subject.
        if pattern[0] == NONE && Kind::of(triple[0]) == Kind::Literal {
            let mut members = closure.members(triple[0]).into_iter();
            triple[0] = members.find(|&term| Kind::of(term) != Kind::Literal).unwrap_or(triple[0]);
        }
        triple
    });
    Box::new(shown.filter(|&triple| is_legal(triple)))
}
