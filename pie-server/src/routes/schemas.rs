//! A repository's named schemas, and what a request chooses about reasoning on demand.

use super::Answer;
use super::statements::write;
use crate::http::params::wrong;
use crate::http::{Call, Reply};
use crate::problem::Problem;
use oxrdf::NamedNodeRef;
use pie_runtime::store::{DEFAULT_GRAPH_NAME, Schema};
use pie_sparql::DemandOptions;

const PROFILES: [&str; 5] = ["rdfs", "ql", "rl", "el", "sl"];

pub(super) fn list(call: &mut Call) -> Answer {
    Ok(Reply::json(&call.repository()?.store.snapshot().describe_schemas()?.into()))
}

pub(super) fn set(call: &mut Call) -> Answer {
    let graphs = call.params.all("graph").into_iter().map(|text| graph("graph", text));
    let schema = Schema { graphs: graphs.collect::<Result<_, _>>()?, profile: profile(call)? };
    if schema.graphs.is_empty() {
        return Err(Problem::bad_request("the parameter `graph` is missing"));
    }
    let (name, is_default) = (name(call), call.params.flag("default")?);
    write(call, |transaction| {
        Ok(transaction.edit_schemas(|schemas| {
            schemas.put(name, schema)?;
            match is_default {
                Some(true) => schemas.set_default(Some(name)),
                Some(false) if schemas.default_name() == Some(name) => schemas.set_default(None),
                _ => Ok(()),
            }
        })?)
    })
}

pub(super) fn delete(call: &mut Call) -> Answer {
    write(call, |transaction| Ok(transaction.edit_schemas(|schemas| schemas.remove(name(call)))?))
}

pub(super) fn choices(call: &Call) -> Result<DemandOptions, Problem> {
    let config = &call.shared.config;
    let (schema, profile) = (call.params.one("schema")?.map(str::to_owned), profile(call)?);
    let provenance =
        call.params.one("provenance")?.map(|text| graph("provenance", text)).transpose()?;
    if config.fixed_reasoning && (schema.is_some() || profile.is_some() || provenance.is_some()) {
        return Err(Problem::forbidden("this server's operator has fixed how queries reason"));
    }
    let is_first = call.segment("id").is_none_or(|id| id == config.repository);
    let tables = config.tables.clone().filter(|_| is_first);
    Ok(DemandOptions {
        schema,
        profile,
        provenance,
        compiler: Some(call.shared.rules.clone()),
        tables,
    })
}

fn name(call: &Call) -> &str {
    call.segment("schema").unwrap_or_default()
}

fn profile(call: &Call) -> Result<Option<String>, Problem> {
    let known = |text: &str| PROFILES.contains(&text).then(|| text.to_owned());
    call.params.parsed("owl-profile", "`rdfs`, `ql`, `rl`, `el` or `sl`", known)
}

fn graph(parameter: &str, text: &str) -> Result<String, Problem> {
    let iri = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(text);
    if text == DEFAULT_GRAPH_NAME || NamedNodeRef::new(iri).is_ok() {
        return Ok(iri.to_owned());
    }
    Err(wrong(parameter, "an absolute IRI or `default`", text))
}
