//! Named schemas: graphs whose axioms and rules a query can reason with, in place of the ruleset.

use super::active::{Active, settings_for};
use super::merge::{Merge, graph_ids};
use super::version::version;
use super::{Error, Graph, MAX_NAME_BYTES, Origin, Snapshot, Transaction, View, lock};
use crate::demand::are_equal;
use crate::ruleset::Compiler;
use crate::terms::{DEFAULT_GRAPH, UNION};
use hashbrown::HashMap;
use pie_plan::kernel::NONE;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

/// The most schemas in one store.
pub const MAX_SCHEMAS: usize = 1_000;

/// Stands for whichever schema is the default. A schema of this name becomes the default.
pub const DEFAULT_SCHEMA_NAME: &str = "default";

/// Where the axioms and rules of a schema are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schema {
    /// By IRI, or as [`super::DEFAULT_GRAPH_NAME`].
    pub graphs: BTreeSet<String>,
    /// The OWL profile whose axioms count, if not all do.
    pub profile: Option<String>,
}

/// A store's schemas.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schemas {
    named: BTreeMap<String, Schema>,
    default: Option<String>,
}

/// Why a schema cannot be defined or used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SchemaError {
    /// The store has no schema of this name.
    #[error("the store has no schema {name:?}; it has {}", if known.is_empty() { "none".to_owned() } else { known.join(", ") })]
    Unknown {
        /// The name that was asked for.
        name: String,
        /// The names that the store has.
        known: Vec<String>,
    },
    /// The name cannot be a schema's.
    #[error("a schema's name has 1 to {MAX_NAME_BYTES} bytes and no control characters")]
    Name,
    /// The store has [`MAX_SCHEMAS`] already.
    #[error("a store holds at most {MAX_SCHEMAS} schemas")]
    TooMany,
    /// Its graphs hold rules that are not valid.
    #[error("the schema {name:?} is broken:\n{diagnostic}")]
    Broken {
        /// The schema's name.
        name: String,
        /// What the compiler said.
        diagnostic: String,
    },
}

impl Schemas {
    /// The schemas, in the order of their names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Schema)> {
        self.named.iter().map(|(name, schema)| (name.as_str(), schema))
    }

    /// The schema of queries that reason on demand and name none. Without one they use the ruleset.
    pub fn default_name(&self) -> Option<&str> {
        self.default.as_deref()
    }

    /// The schema with this name.
    pub fn get(&self, name: &str) -> Result<&Schema, SchemaError> {
        let unknown = || SchemaError::Unknown {
            name: name.to_owned(),
            known: self.named.keys().cloned().collect(),
        };
        self.named.get(name).ok_or_else(unknown)
    }

    /// Adds a schema, or replaces the one of that name.
    pub fn put(&mut self, name: &str, schema: Schema) -> Result<(), SchemaError> {
        if name.is_empty() || name.len() > MAX_NAME_BYTES || name.contains(char::is_control) {
            return Err(SchemaError::Name);
        }
        if self.named.len() >= MAX_SCHEMAS && !self.named.contains_key(name) {
            return Err(SchemaError::TooMany);
        }
        self.named.insert(name.to_owned(), schema);
        if name == DEFAULT_SCHEMA_NAME { self.set_default(Some(name)) } else { Ok(()) }
    }

    /// Removes a schema. If it was the default, there is then none.
    pub fn remove(&mut self, name: &str) -> Result<(), SchemaError> {
        self.get(name)?;
        self.named.remove(name);
        self.default.take_if(|default| default == name);
        Ok(())
    }

    /// Makes a schema the default, or with `None` leaves none.
    pub fn set_default(&mut self, name: Option<&str>) -> Result<(), SchemaError> {
        name.map(|name| self.get(name)).transpose()?;
        self.default = name.map(str::to_owned);
        Ok(())
    }
}

/// The rules last made of each schema, under each profile. Any state can check whether they fit it.
#[derive(Default)]
pub(super) struct SchemaCache(Mutex<HashMap<(String, Option<String>), Translation>>);

#[derive(Clone)]
struct Translation {
    content: Merge,
    /// Stardog's rules may use them without declaring them.
    prefixes: Vec<(String, String)>,
    rules: Arc<Active>,
}

impl Transaction {
    /// Adds, removes or redefines schemas. If `edit` fails, nothing changes.
    pub fn edit_schemas(
        &mut self,
        edit: impl FnOnce(&mut Schemas) -> Result<(), SchemaError>,
    ) -> Result<(), Error> {
        let mut options = self.options().clone();
        edit(&mut options.schemas)?;
        self.set_options(options)
    }
}

impl Snapshot {
    /// An object for each schema: its name, version, profile and graphs, and whether it is the default.
    pub fn describe_schemas(&self) -> Result<Vec<Value>, Error> {
        let schemas = &self.options().schemas;
        let describe = |(name, schema): (&str, &Schema)| {
            Ok(json!({
                "name": name,
                "version": format!("{:016x}", self.schema_version(name)?),
                "profile": schema.profile.as_deref().unwrap_or("sl"),
                "graphs": schema.graphs,
                "default": schemas.default_name() == Some(name),
            }))
        };
        schemas.iter().map(describe).collect()
    }

    /// Whether the graph with this IRI, or the default graph, has an explicit statement.
    pub fn has_graph(&self, name: &String) -> bool {
        let view = |graph| {
            View::of(Origin::Explicit).in_graph(if graph == DEFAULT_GRAPH {
                Graph::Default
            } else {
                Graph::Named(graph)
            })
        };
        graph_ids(self.dictionary(), [name])
            .into_iter()
            .any(|graph| self.estimate(view(graph), [NONE; 3]) > 0)
    }

    /// A hash of the statements in a schema's graphs, whatever their order and their blank nodes' labels.
    pub fn schema_version(&self, name: &str) -> Result<u64, Error> {
        let content = self.schema_content(name, &Merge::default())?;
        Ok(version(&self.dictionary().read(), content.triples.matches(UNION, [NONE; 3])))
    }

    fn schema_content(&self, name: &str, earlier: &Merge) -> Result<Merge, Error> {
        let graphs = &self.options().schemas.get(name)?.graphs;
        Ok(earlier.advanced(&self.0.explicit, graph_ids(self.dictionary(), graphs)))
    }

    /// The rules of a schema as its graphs now stand. `profile` overrides the schema's own.
    pub(super) fn schema_rules(
        &self,
        name: &str,
        profile: Option<&str>,
        compiler: Option<&dyn Compiler>,
    ) -> Result<Arc<Active>, Error> {
        let (schemas, cache) = (&self.options().schemas, &self.0.active.schemas.0);
        let key =
            (name.to_owned(), profile.map(str::to_owned).or(schemas.get(name)?.profile.clone()));
        let broken = |diagnostic| SchemaError::Broken { name: name.to_owned(), diagnostic };
        let compiler =
            compiler.ok_or_else(|| broken("nothing here can read its rules".to_owned()))?;
        let cached = lock(cache).get(&key).cloned();
        let content = self.schema_content(
            name,
            cached.as_ref().map_or(&Merge::default(), |cached| &cached.content),
        )?;
        let prefixes = Vec::from_iter(self.namespaces().clone());
        let settings =
            |ruleset: &_| settings_for(ruleset, self.options(), !self.0.explicit.quads.is_empty());
        let fits = |cached: &Translation| {
            let is_set_up = |active: &Arc<Active>| {
                active.reasoner.settings() == settings(active.reasoner.ruleset())
            };
            are_equal(&cached.content.triples, &content.triples)
                && cached.prefixes == prefixes
                && is_set_up(&cached.rules)
        };
        let rules = cached.filter(fits).map(|cached| Ok(cached.rules)).unwrap_or_else(|| {
            let terms = self.dictionary().read();
            let triples = content.triples.matches(UNION, [NONE; 3]);
            let triples =
                Vec::from_iter(triples.map(|triple| triple.map(|id| terms.text(id).to_owned())));
            drop(terms);
            let ruleset = compiler.schema(name, &triples, &prefixes, key.1.as_deref());
            let ruleset = ruleset.map_err(|error| broken(error.to_string()))?;
            Active::new(&ruleset, self.dictionary(), settings(&ruleset))
                .map_err(|error| broken(error.to_string()))
        });
        let mut cache = lock(cache);
        cache.retain(|(name, _), _| schemas.get(name).is_ok());
        let rules = rules?;
        cache.insert(key, Translation { content, prefixes, rules: Arc::clone(&rules) });
        Ok(rules)
    }
}
