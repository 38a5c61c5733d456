//! A request's dataset as views of a snapshot: the one place where patterns reach the store.
//!
//! The default graph is a set. However many views make it up, each triple comes once.

use crate::demand::explicit_graph;
use crate::vocabulary::{NIL, ONTO};
use crate::{QueryOptions, Reasoning};
use hashbrown::HashSet;
use oxrdf::{NamedNode, NamedNodeRef, Term, TermRef};
use pie_plan::kernel::NONE;
use pie_runtime::ruleset::Compiler;
use pie_runtime::store::{Graph, Origin, Snapshot, View};
use pie_runtime::terms::{Id, Kind, index};
use spargebra::algebra::QueryDataset;
use std::iter;
use std::sync::Arc;

pub(crate) type Matches<T> = Box<dyn Iterator<Item = T> + Send>;

pub(crate) struct Graphs {
    snapshot: Snapshot,
    /// The size of the dictionary when the request began. It may grow meanwhile, and a term must
    /// not have an id at one moment and none at another.
    known: [u32; 4],
    default: Vec<View>,
    /// What `GRAPH` ranges over, unless that is every named graph.
    named: Option<Vec<NamedNode>>,
    /// How a graph that is no pseudo-graph is seen.
    plain: View,
    reasoning: Reasoning,
    compiler: Option<Arc<dyn Compiler>>,
}

/// What an IRI in a dataset asks for.
enum Clause {
    Origin(Origin),
    Representatives,
    Unnamed,
    Graph,
}

fn clause(iri: &str) -> Clause {
    match iri.strip_prefix(ONTO) {
        Some("explicit") => Clause::Origin(Origin::Explicit),
        Some("implicit") => Clause::Origin(Origin::Inferred),
        Some("readonly") => Clause::Origin(Origin::ReadOnly),
        Some("readwrite") => Clause::Origin(Origin::ReadWrite),
        Some("disable-sameAs") => Clause::Representatives,
        _ if NIL.contains(&iri) => Clause::Unnamed,
        _ => Clause::Graph,
    }
}

impl Graphs {
    pub fn new(snapshot: &Snapshot, own: Option<&QueryDataset>, options: &QueryOptions) -> Self {
        let origin = match options.reasoning {
            Reasoning::Off => Origin::Explicit,
            Reasoning::Stored | Reasoning::OnDemand => Origin::All,
        };
        let plain = View { graph: Graph::Union, origin, expand: !options.disable_same_as };
        let known = {
            let terms = snapshot.dictionary().read();
            Kind::ALL.map(|kind| terms.count(kind))
        };
        let (snapshot, reasoning) = (snapshot.clone(), options.reasoning);
        let compiler = options.demand.compiler.clone();
        let mut graphs =
            Self { snapshot, known, default: vec![plain], named: None, plain, reasoning, compiler };
        match (&options.dataset, own) {
            (Some(given), _) => graphs.restrict(&given.default, Some(&given.named)),
            (None, Some(own)) => graphs.restrict(&own.default, own.named.as_deref()),
            (None, None) => {}
        }
        graphs
    }

    /// Pseudo-graphs filter the other graphs of the dataset, or the whole store if it has none.
    fn restrict(&mut self, default: &[NamedNode], named: Option<&[NamedNode]>) {
        let (mut origins, mut graphs, mut names_graphs) = (Vec::new(), Vec::new(), false);
        for iri in distinct(default) {
            match clause(iri.as_str()) {
                Clause::Origin(origin) => origins.push(origin),
                Clause::Representatives => self.plain.expand = false,
                Clause::Unnamed | Clause::Graph => {
                    names_graphs = true;
                    graphs.extend(self.named_view(iri.as_ref().into()).map(|view| view.graph));
                }
            }
        }
        if let [origin] = origins[..] {
            self.plain.origin = origin;
        } else if origins.is_empty() {
            origins.push(self.plain.origin);
        }
        if names_graphs || named.is_some_and(|named| !named.is_empty()) {
            self.named = named.map(|named| distinct(named).cloned().collect());
        }
        if !names_graphs && (!default.is_empty() || self.named.is_none()) {
            graphs.push(Graph::Union);
        }
        let expand = self.plain.expand;
        let views = |graph| origins.iter().map(move |&origin| View { graph, origin, expand });
        self.default = graphs.into_iter().flat_map(views).collect();
    }

    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    /// What has the text of the snapshot's built-in rulesets.
    pub fn compiler(&self) -> Option<&dyn Compiler> {
        self.compiler.as_deref()
    }

    /// The id of a term, if the store could hold it.
    pub fn id(&self, term: TermRef<'_>) -> Option<Id> {
        let id = self.snapshot.dictionary().read().lookup_term(term)?;
        (index(id) < self.known[Kind::of(id) as usize] as usize).then_some(id)
    }

    /// The term of an id that the store gave.
    pub fn term(&self, id: Id) -> Option<Term> {
        self.snapshot.dictionary().read().term(id)
    }

    /// The views that make up the default graph.
    pub fn default_graph(&self) -> &[View] {
        &self.default
    }

    /// The view of each named graph of the store.
    pub fn everything(&self) -> View {
        self.plain.in_graph(Graph::Named(NONE))
    }

    /// What `GRAPH name` reads, if it is in the dataset.
    pub fn named_view(&self, name: TermRef<'_>) -> Option<View> {
        let is_listed = |listed: &Vec<NamedNode>| listed.iter().any(|iri| name == iri.into());
        if !self.named.as_ref().is_none_or(is_listed) {
            return None;
        }
        let kind =
            if let TermRef::NamedNode(iri) = name { clause(iri.as_str()) } else { Clause::Graph };
        Some(match kind {
            Clause::Origin(origin) => View { origin, ..self.plain },
            Clause::Representatives => View { expand: false, ..self.plain },
            Clause::Unnamed => View { graph: Graph::Default, ..self.plain },
            Clause::Graph => View { graph: Graph::Named(self.id(name)?), ..self.plain },
        })
    }

    /// [`Self::named_view`], or the explicit part of a graph if the name stands for that.
    pub fn views(&self, name: TermRef<'_>) -> Vec<View> {
        let mut views = match explicit_graph(name) {
            None => return Vec::from_iter(self.named_view(name)),
            Some("") => self.default.clone(),
            Some(iri) => Vec::from_iter(self.named_view(NamedNodeRef::new_unchecked(iri).into())),
        };
        views.retain(|view| view.origin != Origin::Inferred);
        views.into_iter().map(|view| View { origin: Origin::Explicit, ..view }).collect()
    }

    /// The graphs that `FROM NAMED` lists, or `None` if it is every named graph of the store.
    pub fn listed(&self) -> Option<&[NamedNode]> {
        self.named.as_deref()
    }

    /// The triples of the merge of some views that match a pattern.
    pub fn triples(&self, views: &[View], pattern: [Id; 3]) -> Matches<[Id; 3]> {
        match *views {
            [] => Box::new(iter::empty()),
            [view] => self.permitted(view, self.snapshot.triples(view, pattern), |triple| *triple),
            _ => {
                let each = (0..views.len()).map(|at| {
                    let (snapshot, earlier) = (self.snapshot.clone(), views[..at].to_vec());
                    self.triples(&views[at..=at], pattern).filter(move |triple| {
                        !earlier.iter().any(|view| snapshot.contains(*view, *triple))
                    })
                });
                Box::new(each.collect::<Vec<_>>().into_iter().flatten())
            }
        }
    }

    /// The statements of the store's named graphs that match a pattern.
    pub fn quads(&self, pattern: [Id; 3]) -> Matches<[Id; 4]> {
        let quads = self.snapshot.quads(self.everything(), pattern);
        self.permitted(self.everything(), quads, |quad| [quad[0], quad[1], quad[2]])
    }

    /// About how many triples [`Self::triples`] would give.
    pub fn estimate(&self, views: &[View], pattern: [Id; 3]) -> usize {
        views.iter().map(|view| self.snapshot.estimate(*view, pattern)).sum()
    }

    /// With reasoning off, a pseudo-graph does not bring the inferences back.
    fn permitted<T: 'static>(
        &self,
        view: View,
        matches: Matches<T>,
        triple: fn(&T) -> [Id; 3],
    ) -> Matches<T> {
        if self.reasoning != Reasoning::Off || view.origin == Origin::Explicit {
            return matches;
        }
        let (snapshot, explicit) =
            (self.snapshot.clone(), View { origin: Origin::Explicit, ..view });
        Box::new(matches.filter(move |found| snapshot.contains(explicit, triple(found))))
    }
}

fn distinct(iris: &[NamedNode]) -> impl Iterator<Item = &NamedNode> {
    let mut seen = HashSet::new();
    iris.iter().filter(move |iri| seen.insert(*iri))
}
