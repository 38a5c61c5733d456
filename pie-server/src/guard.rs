//! Decides whether a request is answered at all, before any of its body is read.
//!
//! A browser lets any page send requests to loopback, and a page can point its own name at it. So
//! `Origin` must be ours or allowed, and on loopback `Host` must be too.

use crate::StartError;
use crate::config::{Authentication, Config};
use crate::problem::Problem;
use axum::http::header::{AUTHORIZATION, HOST, ORIGIN};
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, StatusCode, Uri};
use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};
use std::net::IpAddr;

pub(crate) struct Guard {
    /// Digests are compared, so that the time of a comparison says nothing about the token.
    token: Option<[u8; 32]>,
    origins: Vec<String>,
    /// `None` where any name will do.
    hosts: Option<Vec<Authority>>,
}

impl Guard {
    pub fn new(config: &Config) -> Result<Self, StartError> {
        let token = match &config.authentication {
            Authentication::Loopback if !config.is_on_loopback() => {
                return Err(StartError::Exposed(config.bind));
            }
            Authentication::Token(token) => {
                if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
                    let cause = "the token must be visible ASCII characters, at least one";
                    return Err(StartError::Setting(cause.into()));
                }
                Some(Sha256::digest(token).into())
            }
            Authentication::Loopback | Authentication::Open => None,
        };
        let origins = config.origins.iter().map(|text| origin(text)).collect::<Result<_, _>>()?;
        let hosts = authorities(&config.hosts)?;
        let hosts = (config.is_on_loopback() || !hosts.is_empty()).then_some(hosts);
        Ok(Self { token, origins, hosts })
    }

    /// Checks `Host` and `Origin`, and gives the origin if it is an allowed foreign one.
    pub fn check_source(&self, request: &Parts) -> Result<Option<HeaderValue>, Problem> {
        let host = host(request)?;
        if let (Some(allowed), Some(host)) = (&self.hosts, &host) {
            let matches = |allowed: &Authority| {
                allowed.host().eq_ignore_ascii_case(host.host())
                    && (allowed.port().is_none() || allowed.port() == host.port())
            };
            if !is_loopback(host.host()) && !allowed.iter().any(matches) {
                return Err(Problem::forbidden(format!(
                    "this server does not answer to the name `{host}`; \
                     its operator can allow that with --allow-host"
                )));
            }
        }
        let mut foreign = None;
        for value in request.headers.get_all(ORIGIN) {
            let origin = String::from_utf8_lossy(value.as_bytes()).to_ascii_lowercase();
            let name = origin.strip_prefix("http://").or(origin.strip_prefix("https://"));
            if self.origins.contains(&origin) {
                foreign = Some(value.clone());
            } else if !name.zip(host.as_ref()).is_some_and(|(name, host)| host == name) {
                return Err(Problem::forbidden(format!(
                    "pages of `{origin}` may not call this server; \
                     its operator can allow that with --allow-origin"
                )));
            }
        }
        Ok(foreign)
    }

    /// Looks for the token after `Bearer` or `GDB`, or as the password of `Basic`.
    pub fn check_credentials(&self, headers: &HeaderMap) -> Result<(), Problem> {
        self.check_token(&credentials(headers).unwrap_or_default())
    }

    pub fn check_token(&self, given: &[u8]) -> Result<(), Problem> {
        if self.token.is_none_or(|token| token == <[u8; 32]>::from(Sha256::digest(given))) {
            return Ok(());
        }
        let message = "this server needs its token, after `Bearer` or as the password of `Basic`";
        Err(Problem::new(StatusCode::UNAUTHORIZED, message))
    }

    pub fn has_token(&self) -> bool {
        self.token.is_some()
    }
}

/// The name by which the client called. Only HTTP/1.0, which no browser speaks, has none.
pub(crate) fn host(request: &Parts) -> Result<Option<Authority>, Problem> {
    let unclear = || Problem::bad_request("the request needs exactly one valid `Host`");
    let mut values = request.headers.get_all(HOST).iter();
    let named = match (values.next(), values.next()) {
        (None, _) => None,
        (Some(value), None) => Some(value.to_str().ok().and_then(authority).ok_or_else(unclear)?),
        _ => return Err(unclear()),
    };
    match (named, request.uri.authority()) {
        (Some(named), Some(target)) if named != *target => Err(unclear()),
        (named, target) => Ok(named.or_else(|| target.cloned())),
    }
}

/// Reads the operator's list of `host` and `host:port`.
pub(crate) fn authorities(texts: &[String]) -> Result<Vec<Authority>, StartError> {
    let wrong = |text| StartError::Setting(format!("`{text}` is neither `host` nor `host:port`"));
    texts.iter().map(|text| authority(text).ok_or_else(|| wrong(text))).collect()
}

/// A host with or without a port, and nothing else.
pub(crate) fn authority(text: &str) -> Option<Authority> {
    let parsed: Authority = text.parse().ok()?;
    let is_plain = !text.contains(['@', '*']) && (parsed.host() == text || parsed.port().is_some());
    (is_plain && !parsed.host().is_empty()).then_some(parsed)
}

/// An origin as a browser would send it.
fn origin(text: &str) -> Result<String, StartError> {
    let uri = text.to_ascii_lowercase().parse::<Uri>().ok().filter(|uri| uri.path() == "/");
    let origin = uri.and_then(|uri| {
        let (scheme, name) = (uri.scheme_str()?, authority(uri.authority()?.as_str())?);
        Some(match (scheme, name.port_u16()) {
            ("http", Some(80)) | ("https", Some(443)) => format!("{scheme}://{}", name.host()),
            _ => format!("{scheme}://{name}"),
        })
    });
    origin.ok_or_else(|| {
        StartError::Setting(format!("`{text}` is not an origin, such as `https://app.example`"))
    })
}

fn is_loopback(host: &str) -> bool {
    let address = host.trim_start_matches('[').trim_end_matches(']').parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|ip| ip.is_loopback())
}

fn credentials(headers: &HeaderMap) -> Option<Vec<u8>> {
    let (scheme, rest) = headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    match scheme.to_ascii_lowercase().as_str() {
        "bearer" | "gdb" => Some(rest.trim().into()),
        "basic" => {
            let mut pair = BASE64_STANDARD.decode(rest.trim()).ok()?;
            let colon = pair.iter().position(|&byte| byte == b':')?;
            Some(pair.split_off(colon + 1))
        }
        _ => None,
    }
}
