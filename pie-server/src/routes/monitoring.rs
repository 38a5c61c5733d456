//! Metrics, statistics and health.

use super::Answer;
use crate::http::{Call, Reply};
use crate::problem::Problem;
use serde_json::json;

pub(super) fn metrics(call: &mut Call) -> Answer {
    // What is written is valid in both formats, and a browser shows only the second.
    let offers =
        [("text/plain", "version=0.0.4"), ("application/openmetrics-text", "version=1.0.0")];
    let (media_type, version) = call.accepted(&offers)?;
    let text = crate::metrics::render(&call.shared).map_err(Problem::internal)?;
    Ok(Reply::of(&format!("{media_type}; {version}"), text))
}

pub(super) fn statistics(call: &mut Call) -> Answer {
    Ok(Reply::of("application/json", call.repository()?.store.statistics().to_json()))
}

pub(super) fn size(call: &mut Call) -> Answer {
    let all = call.repository()?.store.statistics().to_value();
    let size = ["explicit", "inferred", "total"].map(|key| (key, all[key].clone()));
    Ok(Reply::json(&size.into_iter().collect()))
}

pub(super) fn health(call: &mut Call) -> Answer {
    Ok(Reply::json(&json!({ "name": call.repository()?.id, "status": "green", "components": [] })))
}
