//! A store's scope and its schemas, as members of the options in its description.

use crate::store::{Schema, Schemas, Scope};
use serde_json::{Value, json};
use std::collections::BTreeSet;

pub(super) fn describe_scope(scope: &Scope) -> Value {
    json!({ "graphs": scope.graphs, "per_graph": scope.per_graph })
}

pub(super) fn restore_scope(saved: &Value) -> Scope {
    Scope { graphs: graphs(saved), per_graph: saved["per_graph"] == true }
}

pub(super) fn describe_schemas(schemas: &Schemas) -> Value {
    let describe = |schema: &Schema| json!({ "graphs": schema.graphs, "profile": schema.profile });
    let named = Value::from_iter(schemas.iter().map(|(name, schema)| (name, describe(schema))));
    json!({ "named": named, "default": schemas.default_name() })
}

/// What was saved was valid, so nothing is refused here.
pub(super) fn restore_schemas(saved: &Value) -> Schemas {
    let mut schemas = Schemas::default();
    for (name, schema) in saved["named"].as_object().into_iter().flatten() {
        let profile = schema["profile"].as_str().map(str::to_owned);
        schemas.put(name, Schema { graphs: graphs(schema), profile }).ok();
    }
    schemas.set_default(saved["default"].as_str()).ok();
    schemas
}

fn graphs(saved: &Value) -> BTreeSet<String> {
    let names = saved["graphs"].as_array().into_iter().flatten();
    names.filter_map(Value::as_str).map(str::to_owned).collect()
}
