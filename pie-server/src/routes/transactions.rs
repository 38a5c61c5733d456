//! RDF4J's transactions: one URL for each, and an `action` for each request.

use super::statements::{self, Selection};
use super::{Answer, sparql};
use crate::http::params::wrong;
use crate::http::{Call, Reply};
use crate::problem::Problem;
use crate::transactions::Draft;
use axum::http::StatusCode;
use axum::http::header::LOCATION;
use memchr::memmem;
use pie_runtime::store::Snapshot;

pub(super) fn begin(call: &mut Call) -> Answer {
    call.read_form()?;
    let levels = ["isolation-level", "transaction-setting__IsolationLevel"];
    let mut levels = levels.into_iter().flat_map(|name| call.params.all(name));
    let is_serializable = levels.any(|level| level.to_uppercase().ends_with("SERIALIZABLE"));
    let repository = call.repository()?;
    let url = format!("{}/repositories/{}/transactions", call.base_url(), repository.id);
    let id = call.shared.transactions.begin(repository, is_serializable)?;
    Ok(Reply::done().status(StatusCode::CREATED).header(LOCATION, &format!("{url}/{id}")))
}

pub(super) fn roll_back(call: &mut Call) -> Answer {
    call.shared.transactions.roll_back(call)?;
    Ok(Reply::done())
}

pub(super) fn act(call: &mut Call) -> Answer {
    if !call.params.has("action") {
        call.read_form()?;
    }
    let action = call.params.one("action")?.unwrap_or_default().to_ascii_uppercase();
    match action.as_str() {
        "ADD" => change(call, |draft| {
            statements::insert(call, &mut draft.transaction, &call.params.contexts()?)
        }),
        "DELETE" => change(call, |draft| statements::remove_listed(call, &mut draft.transaction)),
        "UPDATE" => update(call),
        "GET" => statements::read(call, snapshot(call)?, &Selection::of(call)?),
        "SIZE" => statements::count(call, &snapshot(call)?),
        "QUERY" => {
            let text = sparql::text(call, "query")?;
            sparql::answer(call, snapshot(call)?, &text)
        }
        // RDF4J's client pings at half of the time that this gives.
        "PING" => call.shared.transactions.with(call, |_| {
            Ok(Reply::text(call.shared.config.limits.transaction_idle.as_millis()))
        }),
        "PREPARE" => snapshot(call).map(|_| Reply::text("")),
        "COMMIT" => call.shared.transactions.commit(call).map(|()| Reply::text("")),
        "ROLLBACK" => roll_back(call),
        _ => Err(wrong("action", "ADD, DELETE, GET, SIZE, QUERY, UPDATE, PING or COMMIT", &action)),
    }
}

fn snapshot(call: &Call) -> Result<Snapshot, Problem> {
    call.shared.transactions.with(call, |draft| Ok(draft.transaction.snapshot()?))
}

fn change(call: &Call, work: impl FnOnce(&mut Draft) -> Result<(), Problem>) -> Answer {
    call.shared.check_writable()?;
    call.shared.transactions.with(call, |draft| {
        work(draft)?;
        draft.is_changed = true;
        Ok(Reply::text(""))
    })
}

fn update(call: &mut Call) -> Answer {
    let (text, options) = (sparql::text(call, "update")?, sparql::update_options(call)?);
    change(call, |draft| {
        // The word inside a literal costs only a check that was not needed.
        let has_where = memmem::find(text.to_ascii_lowercase().as_bytes(), b"where").is_some();
        draft.is_conditional |= has_where;
        Ok(pie_sparql::update(&mut draft.transaction, &text, &options)?)
    })
}
