//! SPARQL 1.1 queries on a snapshot, and updates in a transaction.

mod answers;

pub use answers::{Answers, ResultsFormat, Solution, Solutions, Triples};

use crate::catalog::Catalog;
use crate::{Error, ErrorKind, Snapshot, Transaction};
use oxrdf::{Term, Variable};
use pie_sparql::{LocalFiles, QueryOptions, Reasoning, UpdateOptions};
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

/// How to run a query or an update. By default inferences count, and there are no limits.
///
/// ```
/// use pie_reasoner::oxrdf::{Literal, Variable};
/// use pie_reasoner::{Answers, Ruleset, SparqlOptions, Store};
/// use std::time::Duration;
///
/// let options = SparqlOptions::new()
///     .bind(Variable::new_unchecked("age"), Literal::from(7))
///     .timeout(Duration::from_secs(30));
/// let snapshot = Store::new(Ruleset::empty())?.snapshot();
/// let answers = snapshot.query_with("ASK { FILTER(?age < 18) }", &options)?;
/// assert!(matches!(answers, Answers::Boolean(true)));
/// # Ok::<(), pie_reasoner::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct SparqlOptions {
    inner: QueryOptions,
    is_explicit_only: bool,
    is_on_demand: bool,
    reads_files: bool,
}

impl SparqlOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether patterns match inferred statements as well as explicit ones.
    pub fn inference(mut self, is_on: bool) -> Self {
        self.is_explicit_only = !is_on;
        self
    }

    /// Whether the request derives the inferences that it needs even where the store keeps its own.
    pub fn on_demand(mut self, is_on: bool) -> Self {
        self.is_on_demand = is_on;
        self
    }

    /// Reasons on demand with this [schema](Transaction::add_schema), in place of the ruleset.
    pub fn schema(mut self, name: impl Into<String>) -> Self {
        self.inner.demand.schema = Some(name.into());
        self
    }

    /// Answers from this graph, the read-only statements, and what follows from the two.
    pub fn provenance(mut self, graph: impl Into<oxrdf::NamedNode>) -> Self {
        self.inner.demand.provenance = Some(graph.into().into_string());
        self
    }

    fn resolved(&self) -> QueryOptions {
        let mut options = self.inner.clone();
        options.reasoning = match (self.is_explicit_only, self.is_on_demand) {
            (true, _) => Reasoning::Off,
            (false, true) => Reasoning::OnDemand,
            (false, false) => Reasoning::Stored,
        };
        options.demand.compiler = Some(Arc::new(Catalog::default()));
        options
    }

    /// Gives a variable this value wherever it occurs: the safe way to put a term into a request.
    pub fn bind(mut self, variable: Variable, term: impl Into<Term>) -> Self {
        self.inner.bindings.retain(|(bound, _)| *bound != variable);
        self.inner.bindings.push((variable, term.into()));
        self
    }

    /// Resolves relative IRIs against this one.
    pub fn base(mut self, iri: impl Into<String>) -> Self {
        self.inner.base = Some(iri.into());
        self
    }

    /// Gives up this long after the call, counting the time spent reading the answers.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.inner.limits.timeout = Some(limit);
        self
    }

    /// Gives up once `is_cancelled` returns true. It is called often, and from any thread.
    pub fn cancel_when(mut self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.inner.limits.cancel = Some(Arc::new(is_cancelled));
        self
    }

    /// Gives up if sorting, grouping and joining need more than about this many bytes.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.inner.limits.memory = Some(bytes);
        self
    }

    /// Lets `LOAD` and `sys:addRuleset` read any file that a `file:` IRI names.
    pub fn read_files(mut self, is_allowed: bool) -> Self {
        self.reads_files = is_allowed;
        self
    }
}

impl fmt::Debug for SparqlOptions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("SparqlOptions").finish_non_exhaustive()
    }
}

impl Snapshot {
    /// Answers a query. Rows and triples are computed as they are read.
    ///
    /// ```
    /// use pie_reasoner::{Answers, Store};
    ///
    /// pie_reasoner::include_ruleset!(Family = "examples/family.pie");
    ///
    /// let store = Store::new(Family)?;
    /// let mut transaction = store.begin();
    /// transaction.update("PREFIX : <http://example.org/> INSERT DATA { :ada :parent :cleo }")?;
    /// transaction.commit()?;
    ///
    /// let query = "SELECT ?who { ?x <http://example.org/ancestor> ?who }";
    /// let Answers::Solutions(mut rows) = store.snapshot().query(query)? else { panic!() };
    /// let row = rows.next().unwrap()?;
    /// assert_eq!(row.get("who").unwrap().to_string(), "<http://example.org/cleo>");
    /// # Ok::<(), pie_reasoner::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Sparql`](ErrorKind::Sparql) for a mistake in the query, and
    /// [`Refused`](ErrorKind::Refused) for a remote `SERVICE`.
    pub fn query(&self, query: &str) -> Result<Answers, Error> {
        self.query_with(query, &SparqlOptions::new())
    }

    /// [`query`](Self::query) with options.
    ///
    /// # Errors
    ///
    /// Also [`Limit`](ErrorKind::Limit), here or from the answers, if it is given up.
    pub fn query_with(&self, query: &str, options: &SparqlOptions) -> Result<Answers, Error> {
        Ok(Answers::new(pie_sparql::query(&self.inner, query, &options.resolved())?))
    }
}

impl Transaction {
    /// Makes the operations of an update, the `sys:` commands among them.
    ///
    /// # Errors
    ///
    /// As for [`Snapshot::query`], and those of each command. The transaction is then as it was.
    pub fn update(&mut self, update: &str) -> Result<(), Error> {
        self.update_with(update, &SparqlOptions::new())
    }

    /// [`update`](Self::update) with options.
    ///
    /// # Errors
    ///
    /// Also [`Limit`](ErrorKind::Limit) if it is given up.
    pub fn update_with(&mut self, update: &str, options: &SparqlOptions) -> Result<(), Error> {
        let options = UpdateOptions {
            query: options.resolved(),
            compiler: Some(Arc::new(Catalog::default())),
            fetch: options.reads_files.then(|| Arc::new(LocalFiles) as _),
            ..UpdateOptions::default()
        };
        Ok(pie_sparql::update(self.inner(), update, &options)?)
    }
}

#[doc(hidden)]
impl From<pie_sparql::Error> for Error {
    fn from(cause: pie_sparql::Error) -> Self {
        use pie_sparql::Error as Sparql;
        let kind = match cause {
            Sparql::Store(cause) => return cause.into(),
            Sparql::Data(cause) => return cause.into(),
            Sparql::Io(cause) => return cause.into(),
            Sparql::Syntax { .. } | Sparql::Invalid(_) => ErrorKind::Sparql,
            Sparql::Refused(_) => ErrorKind::Refused,
            Sparql::Timeout(_) | Sparql::Memory(_) | Sparql::Cancelled => ErrorKind::Limit,
        };
        Self::new(kind, cause)
    }
}
