//! Listing, creating and deleting repositories, in RDF4J's way and under GraphDB's `/rest`.

use super::Answer;
use super::table::table;
use crate::http::{Call, Reply, multipart};
use crate::problem::Problem;
use crate::repositories::{Repository, Settings, Upload};
use axum::http::StatusCode;
use oxrdf::{Literal, NamedNode};
use pie_formats::Format;
use serde_json::{Value, json};

const TYPE: &str = "graphdb";
const SAIL: &str = "graphdb:SailRepository";

pub(super) fn list(call: &mut Call) -> Answer {
    let rows = call.shared.repositories.all().into_iter().map(|repository| {
        [
            NamedNode::new_unchecked(url(call, &repository)).into(),
            Literal::from(repository.id.as_str()).into(),
            Literal::from(repository.title.as_str()).into(),
            Literal::from(true).into(),
            Literal::from(!call.shared.config.read_only).into(),
        ]
    });
    table(call, ["uri", "id", "title", "readable", "writable"], rows)
}

pub(super) fn list_json(call: &mut Call) -> Answer {
    let entries = call.shared.repositories.all().into_iter().map(|repository| {
        json!({
            "id": repository.id,
            "title": repository.title,
            "uri": url(call, &repository),
            "externalUrl": url(call, &repository),
            "local": true,
            "type": TYPE,
            "sesameType": SAIL,
            "location": "",
            "readable": true,
            "writable": !call.shared.config.read_only,
            "unsupported": false,
            "state": "RUNNING",
        })
    });
    Ok(Reply::json(&entries.collect()))
}

pub(super) fn describe(call: &mut Call) -> Answer {
    call.accepted(&[("application/json", ())])?;
    let repository = call.repository()?;
    let snapshot = repository.store.snapshot();
    let params = [
        ("ruleset", snapshot.rulesets().default_name().to_owned()),
        ("checkForInconsistencies", snapshot.options().check.to_string()),
        ("disableSameAs", (!snapshot.reasoner().settings().same_as).to_string()),
    ];
    let params =
        params.map(|(name, value)| (name, json!({ "name": name, "label": name, "value": value })));
    Ok(Reply::json(&json!({
        "id": repository.id,
        "title": repository.title,
        "type": TYPE,
        "sesameType": SAIL,
        "location": "",
        "params": Value::from_iter(params),
    })))
}

pub(super) fn create(call: &mut Call) -> Answer {
    let settings = from_rdf(call, &call.body, Format::from_media_type(&call.media_type()))?;
    create_as(call, &settings, &[])?;
    Ok(Reply::done())
}

/// The configuration is JSON, or RDF in a form with the files that it names.
pub(super) fn create_json(call: &mut Call) -> Answer {
    if call.media_type() == "multipart/form-data" {
        let parts = multipart::parts(call.header("content-type").unwrap_or_default(), &call.body)?;
        let config = parts.iter().find(|part| part.name == "config");
        let config = config.ok_or_else(|| Problem::bad_request("the form has no `config`"))?;
        let uploads = parts.iter().filter_map(|part| {
            Some(Upload { name: part.file_name.as_deref()?, content: part.content })
        });
        create_as(call, &from_rdf(call, config.content, None)?, &uploads.collect::<Vec<_>>())?;
    } else {
        create_as(call, &Settings::from_json(&call.text()?)?, &[])?;
    }
    Ok(Reply::done().status(StatusCode::CREATED))
}

pub(super) fn delete(call: &mut Call) -> Answer {
    call.shared.repositories.delete(call, call.segment("id").unwrap_or_default())?;
    Ok(Reply::done())
}

fn from_rdf(call: &Call, bytes: &[u8], format: Option<Format>) -> Result<Settings, Problem> {
    let format = format.filter(|&format| format != Format::NTriples);
    Settings::from_rdf(bytes, format, call.shared.config.limits.body_bytes)
}

fn create_as(call: &Call, settings: &Settings, uploads: &[Upload<'_>]) -> Result<(), Problem> {
    // The path wins, so that one configuration can make several repositories.
    let id = call.segment("id").or(settings.id.as_deref());
    let id = id.ok_or_else(|| Problem::bad_request("the configuration gives no repository id"))?;
    call.shared.repositories.create(call, id, settings, uploads)
}

fn url(call: &Call, repository: &Repository) -> String {
    format!("{}/repositories/{}", call.base_url(), repository.id)
}
