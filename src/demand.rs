//! Reasoning at query time, scopes and named schemas.

use crate::{Error, ErrorKind, Pattern, Snapshot, StoreBuilder, Transaction};
use oxrdf::GraphNameRef;
use pie_runtime::store::{DEFAULT_GRAPH_NAME, Schema, SchemaError, Schemas};

/// How the store knows a graph. A blank node is no name that could be given again.
fn graph_name<'g>(graph: impl Into<GraphNameRef<'g>>) -> Option<String> {
    match graph.into() {
        GraphNameRef::NamedNode(iri) => Some(iri.as_str().to_owned()),
        GraphNameRef::DefaultGraph => Some(DEFAULT_GRAPH_NAME.to_owned()),
        GraphNameRef::BlankNode(_) => None,
    }
}

impl StoreBuilder {
    /// Sets whether inferences are left to queries, so that none is stored and a write does no
    /// reasoning. SPARQL then derives what it needs; other reads go through [`Snapshot::derive`].
    ///
    /// ```
    /// use pie_reasoner::oxrdf::{NamedNode, Triple};
    /// use pie_reasoner::{Pattern, Store};
    ///
    /// pie_reasoner::include_ruleset!(Family = "examples/family.pie");
    ///
    /// let ex = |name| NamedNode::new_unchecked(format!("http://example.org/{name}"));
    /// let store = Store::builder(Family).on_demand(true).build()?;
    /// let mut transaction = store.begin();
    /// transaction.insert(&Triple::new(ex("ada"), ex("parent"), ex("cleo")))?;
    /// let snapshot = transaction.commit()?.snapshot();
    ///
    /// let inferred = Triple::new(ex("ada"), ex("ancestor"), ex("cleo"));
    /// assert!(!snapshot.contains(&inferred));
    /// assert!(snapshot.derive(Pattern::all())?.contains(&inferred));
    /// # Ok::<(), pie_reasoner::Error>(())
    /// ```
    pub fn on_demand(mut self, is_on: bool) -> Self {
        self.options.on_demand = is_on;
        self
    }

    /// Lets this graph feed the rules. Once any is named, no other does.
    pub fn inference_graph<'g>(mut self, graph: impl Into<oxrdf::NamedNodeRef<'g>>) -> Self {
        self.options.scope.graphs.extend(graph_name(graph.into()));
        self
    }

    /// [`inference_graph`](Self::inference_graph) for the default graph.
    pub fn inference_default_graph(mut self) -> Self {
        self.options.scope.graphs.extend(graph_name(GraphNameRef::DefaultGraph));
        self
    }

    /// Sets whether each other graph is closed together with the
    /// [inference graphs](Self::inference_graph), apart from the rest, and holds its own inferences.
    pub fn per_graph(mut self, is_on: bool) -> Self {
        self.options.scope.per_graph = is_on;
        self
    }
}

impl Snapshot {
    /// A snapshot that has every inference that matches `pattern`, and perhaps others. Unless the
    /// store [reasons on demand](StoreBuilder::on_demand), that is this one.
    ///
    /// # Errors
    ///
    /// [`Limit`](ErrorKind::Limit) if reasoning passes one.
    pub fn derive(&self, pattern: Pattern) -> Result<Self, Error> {
        // A term that the store has not met may yet be computed by a rule.
        let resolved = pattern.resolve(&self.inner.dictionary().read());
        let ids = resolved.map_or([pie_plan::kernel::NONE; 3], |(_, ids)| ids);
        Ok(Self { inner: self.inner.derive_pattern(ids)? })
    }

    /// The names of the schemas, in order.
    pub fn schemas(&self) -> impl Iterator<Item = &str> {
        self.inner.options().schemas.iter().map(|(name, _)| name)
    }

    /// A hash of the statements in a schema's graphs, whatever order they were loaded in.
    ///
    /// # Errors
    ///
    /// [`NotFound`](ErrorKind::NotFound) if there is no such schema.
    pub fn schema_version(&self, name: &str) -> Result<u64, Error> {
        Ok(self.inner.schema_version(name)?)
    }
}

impl Transaction {
    /// Names a set of graphs whose axioms and rules a query can reason with, in place of the
    /// store's ruleset. It replaces any schema of that name.
    ///
    /// # Errors
    ///
    /// [`Refused`](ErrorKind::Refused) for a name that is empty or too long, for one schema too
    /// many, and for a graph that is named by a blank node.
    pub fn add_schema<'g>(
        &mut self,
        name: &str,
        graphs: impl IntoIterator<Item = impl Into<GraphNameRef<'g>>>,
    ) -> Result<(), Error> {
        let graphs = graphs.into_iter().map(graph_name).collect::<Option<_>>();
        let refusal =
            || Error::new(ErrorKind::Refused, "a blank node cannot name a schema's graph");
        let schema = Schema { graphs: graphs.ok_or_else(refusal)?, profile: None };
        self.edit_schemas(|schemas| schemas.put(name, schema))
    }

    /// Removes a schema. Its graphs stay.
    ///
    /// # Errors
    ///
    /// [`NotFound`](ErrorKind::NotFound) if there is no such schema.
    pub fn remove_schema(&mut self, name: &str) -> Result<(), Error> {
        self.edit_schemas(|schemas| schemas.remove(name))
    }

    /// Sets the schema of queries that reason on demand and name none. With `None` they use the
    /// store's ruleset.
    ///
    /// # Errors
    ///
    /// [`NotFound`](ErrorKind::NotFound) if there is no such schema.
    pub fn set_default_schema(&mut self, name: Option<&str>) -> Result<(), Error> {
        self.edit_schemas(|schemas| schemas.set_default(name))
    }

    fn edit_schemas(
        &mut self,
        edit: impl FnOnce(&mut Schemas) -> Result<(), SchemaError>,
    ) -> Result<(), Error> {
        Ok(self.inner().edit_schemas(edit)?)
    }
}
