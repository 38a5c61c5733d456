//! What clients ask before anything else. There are no users: any name goes with the token.

use super::Answer;
use crate::http::{Call, Reply};
use axum::http::header::AUTHORIZATION;
use serde_json::{Value, json};

pub(super) fn protocol(_: &mut Call) -> Answer {
    Ok(Reply::text(12))
}

pub(super) fn is_secured(call: &mut Call) -> Answer {
    Ok(Reply::json(&call.shared.guard.has_token().into()))
}

pub(super) fn user(_: &mut Call) -> Answer {
    Ok(describe("admin"))
}

/// GraphDB trades a password for a token. Ours are the same thing.
pub(super) fn log_in(call: &mut Call) -> Answer {
    let sent: Value = serde_json::from_slice(&call.body).unwrap_or_default();
    let password = call.header("x-graphdb-password").or(sent["password"].as_str());
    call.shared.guard.check_token(password.unwrap_or_default().as_bytes())?;
    let token = password.filter(|_| call.shared.guard.has_token()).unwrap_or("none");
    let name = call.segment("user").or(sent["username"].as_str()).unwrap_or("admin");
    Ok(describe(name).header(AUTHORIZATION, &format!("GDB {token}")))
}

fn describe(name: &str) -> Reply {
    Reply::json(&json!({
        "username": name,
        "authorities": ["ROLE_ADMIN"],
        "appSettings": {},
        "external": false,
    }))
}
