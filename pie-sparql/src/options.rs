//! What a caller can say about a request, beyond its text.

use oxrdf::{NamedNode, Term, Variable};
use pie_formats::Format;
use pie_runtime::ruleset::Compiler;
use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

/// Asked often, from any thread: whether to stop.
pub type Cancel = Arc<dyn Fn() -> bool + Send + Sync>;

/// When to give a request up. The default is never.
#[derive(Clone, Default)]
pub struct Limits {
    /// The time from the call to the last result.
    pub timeout: Option<Duration>,
    /// Stops the request once it returns true.
    pub cancel: Option<Cancel>,
    /// The bytes held at once to sort, group, join and remove duplicates, or as an update's
    /// changes. Results that stream out do not count.
    pub memory: Option<usize>,
}

/// Which statements patterns match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reasoning {
    /// The explicit statements and the stored inferences. A store that keeps none derives them.
    #[default]
    Stored,
    /// The explicit statements, and the inferences that the request needs, derived for it.
    OnDemand,
    /// The explicit statements alone.
    Off,
}

/// The graphs that a request reads, in place of its `FROM` or `USING` clauses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dataset {
    /// Merged into the default graph. Pseudo-graphs count.
    pub default: Vec<NamedNode>,
    /// What `GRAPH` ranges over.
    pub named: Vec<NamedNode>,
}

/// How to run a query, or the `WHERE` of an update.
#[derive(Clone, Default)]
pub struct QueryOptions {
    /// Whether inferences count.
    pub reasoning: Reasoning,
    /// The schema and the graphs to reason with on demand.
    pub demand: crate::DemandOptions,
    /// Gives one representative for each `owl:sameAs` class.
    pub disable_same_as: bool,
    /// Overrides the request's own dataset.
    pub dataset: Option<Dataset>,
    /// Variables that have these values wherever they occur.
    pub bindings: Vec<(Variable, Term)>,
    /// Resolves relative IRIs.
    pub base: Option<String>,
    /// Removes repeated rows from a query's results.
    pub distinct: bool,
    /// Skips this many of a query's rows or triples.
    pub offset: usize,
    /// Gives at most this many of a query's rows or triples.
    pub limit: Option<usize>,
    /// When to give up.
    pub limits: Limits,
}

/// How to run an update.
#[derive(Clone, Default)]
pub struct UpdateOptions {
    /// The base IRI, the limits on the whole update, and how each `WHERE` is matched.
    pub query: QueryOptions,
    /// Where statements go that name no graph, in place of the unnamed graph.
    pub insert_graph: Option<NamedNode>,
    /// Where statements are deleted that name no graph, in place of every graph.
    pub remove_graphs: Vec<NamedNode>,
    /// Makes rulesets for `sys:addRuleset`, which is refused without it.
    pub compiler: Option<Arc<dyn Compiler>>,
    /// Opens files and URLs for `LOAD` and `sys:addRuleset`. Without it none is opened.
    pub fetch: Option<Arc<dyn Fetch>>,
}

/// The only way from a request to a file or a URL.
pub trait Fetch: Send + Sync {
    /// Opens what `iri` names, exactly as the request spelled it.
    fn fetch(&self, iri: &str) -> Result<Fetched, FetchError>;
}

/// An open file or response.
pub struct Fetched {
    /// Its bytes.
    pub reader: Box<dyn Read + Send>,
    /// Its RDF format, if a media type told it. Otherwise the name and the content do.
    pub format: Option<Format>,
}

/// Why nothing was fetched. The message names the IRI.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FetchError {
    /// It is not allowed. `LOAD SILENT` hides this, like any failure.
    #[error("{0}")]
    Refused(String),
    /// It is allowed, but missing or unreadable.
    #[error("{0}")]
    Failed(String),
}
