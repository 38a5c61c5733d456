//! Every route, in one table. The router, the guard and the tests all read it.

mod graphs;
mod monitoring;
mod namespaces;
mod repositories;
mod schemas;
mod session;
mod sparql;
mod statements;
mod table;
mod transactions;
mod workbench;

use crate::http::{Call, Reply};
use crate::problem::Problem;
use Access::{Mixed, Public, Read, Write};

type Answer = Result<Reply, Problem>;

/// A method on a path.
pub struct Route {
    /// In upper case. `GET` stands for `HEAD` too.
    pub method: &'static str,
    /// With `{name}` for a segment that varies.
    pub path: &'static str,
    /// What it takes to be answered.
    pub access: Access,
    pub(crate) handler: fn(&mut Call) -> Answer,
}

/// What it takes to be answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Nothing, as the handler itself looks for the token.
    Public,
    /// The token, if there is one.
    Read,
    /// That, and a server that is not read-only.
    Write,
    /// As for `Read` or `Write`, by what the request holds.
    Mixed,
}

const fn route(
    method: &'static str,
    path: &'static str,
    access: Access,
    handler: fn(&mut Call) -> Answer,
) -> Route {
    Route { method, path, access, handler }
}

/// All that the server answers.
#[rustfmt::skip]
pub const ROUTES: &[Route] = &[
    route("GET", "/protocol", Read, session::protocol),
    route("GET", "/sparql", Read, sparql::query),
    route("POST", "/sparql", Mixed, sparql::query_or_update),
    route("GET", "/metrics", Read, monitoring::metrics),

    route("GET", "/repositories", Read, repositories::list),
    route("PUT", "/repositories/{id}", Write, repositories::create),
    route("DELETE", "/repositories/{id}", Write, repositories::delete),
    route("GET", "/repositories/{id}", Read, sparql::query),
    route("POST", "/repositories/{id}", Mixed, sparql::query_or_update),
    route("GET", "/repositories/{id}/statements", Read, statements::get),
    route("POST", "/repositories/{id}/statements", Write, statements::add),
    route("PUT", "/repositories/{id}/statements", Write, statements::replace),
    route("DELETE", "/repositories/{id}/statements", Write, statements::delete),
    route("GET", "/repositories/{id}/size", Read, statements::size),
    route("GET", "/repositories/{id}/contexts", Read, graphs::list),
    route("GET", "/repositories/{id}/rdf-graphs/{graph}", Read, graphs::get),
    route("POST", "/repositories/{id}/rdf-graphs/{graph}", Write, graphs::add),
    route("PUT", "/repositories/{id}/rdf-graphs/{graph}", Write, graphs::replace),
    route("DELETE", "/repositories/{id}/rdf-graphs/{graph}", Write, graphs::delete),
    route("GET", "/repositories/{id}/namespaces", Read, namespaces::list),
    route("DELETE", "/repositories/{id}/namespaces", Write, namespaces::delete),
    route("GET", "/repositories/{id}/namespaces/{prefix}", Read, namespaces::get),
    route("PUT", "/repositories/{id}/namespaces/{prefix}", Write, namespaces::set),
    route("DELETE", "/repositories/{id}/namespaces/{prefix}", Write, namespaces::delete),
    route("GET", "/repositories/{id}/schemas", Read, schemas::list),
    route("PUT", "/repositories/{id}/schemas/{schema}", Write, schemas::set),
    route("DELETE", "/repositories/{id}/schemas/{schema}", Write, schemas::delete),
    route("POST", "/repositories/{id}/transactions", Read, transactions::begin),
    route("PUT", "/repositories/{id}/transactions/{transaction}", Mixed, transactions::act),
    route("DELETE", "/repositories/{id}/transactions/{transaction}", Read, transactions::roll_back),
    route("GET", "/repositories/{id}/health", Read, monitoring::health),
    route("GET", "/repositories/{id}/stats", Read, monitoring::statistics),

    route("GET", "/rest/repositories", Read, repositories::list_json),
    route("POST", "/rest/repositories", Write, repositories::create_json),
    route("GET", "/rest/repositories/{id}", Read, repositories::describe),
    route("PUT", "/rest/repositories/{id}", Write, repositories::create_json),
    route("DELETE", "/rest/repositories/{id}", Write, repositories::delete),
    route("GET", "/rest/repositories/{id}/size", Read, monitoring::size),
    route("POST", "/rest/login", Public, session::log_in),
    route("POST", "/rest/login/{user}", Public, session::log_in),
    route("GET", "/rest/security", Read, session::is_secured),
    route("GET", "/rest/security/authenticated-user", Read, session::user),

    route("GET", "/", Read, workbench::file),
    route("GET", "/workbench/{file}", Read, workbench::file),
    route("POST", "/workbench/rules", Read, workbench::rules),
    route("GET", "/workbench/{id}/overview", Read, workbench::overview),
    route("GET", "/workbench/{id}/ruleset", Read, workbench::ruleset),
    route("POST", "/workbench/{id}/query", Read, workbench::query),
    route("GET", "/workbench/{id}/proof", Read, workbench::proof),
    route("GET", "/workbench/{id}/violations", Read, workbench::violations),
];
