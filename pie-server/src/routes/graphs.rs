//! The SPARQL Graph Store protocol, and the list of graphs.

use super::statements::{Selection, insert, remove, write};
use super::{Answer, sparql, statements};
use crate::http::Call;
use crate::problem::Problem;
use oxrdf::{GraphName, NamedNode};

/// It is a query, because on demand only reasoning tells whether rules fill a graph.
pub(super) fn list(call: &mut Call) -> Answer {
    let snapshot = call.repository()?.store.snapshot();
    sparql::answer(call, snapshot, "SELECT ?contextID { GRAPH ?contextID {} }")
}

pub(super) fn get(call: &mut Call) -> Answer {
    statements::read(call, call.repository()?.store.snapshot(), &selection(call)?)
}

pub(super) fn add(call: &mut Call) -> Answer {
    let selection = selection(call)?;
    write(call, |transaction| insert(call, transaction, &selection.graphs))
}

pub(super) fn replace(call: &mut Call) -> Answer {
    statements::replace_in(call, &selection(call)?)
}

pub(super) fn delete(call: &mut Call) -> Answer {
    let selection = selection(call)?;
    write(call, |transaction| remove(transaction, &selection))
}

/// `service` names its graph in a parameter. Any other path is its graph's name.
fn selection(call: &Call) -> Result<Selection, Problem> {
    let graph = if call.segment("graph") == Some("service") {
        match (call.params.iri("graph")?, call.params.has("default")) {
            (Some(graph), false) => graph.into(),
            (None, true) => GraphName::DefaultGraph,
            _ => return Err(Problem::bad_request("give either `graph` or `default`")),
        }
    } else {
        let url = call.base_url() + call.request.uri.path();
        NamedNode::new(url).map_err(Problem::bad_request)?.into()
    };
    Ok(Selection { terms: Default::default(), graphs: vec![graph] })
}
