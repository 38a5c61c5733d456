//! A request as a handler sees it: past the guard, and with all of its body.

use super::media::{essence, negotiate};
use super::params::Params;
use crate::problem::Problem;
use crate::repositories::Repository;
use crate::{Shared, guard};
use axum::http::header::{ACCEPT, CONTENT_TYPE};
use axum::http::request::Parts;
use pie_sparql::Cancel;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub(crate) const FORM: &str = "application/x-www-form-urlencoded";

pub(crate) struct Call {
    pub shared: Arc<Shared>,
    pub request: Parts,
    /// The route's `{name}` segments.
    pub(super) segments: Vec<(String, String)>,
    pub params: Params,
    pub body: Vec<u8>,
    pub(super) start: Instant,
    /// Set when the client hangs up before its answer has begun.
    pub(super) is_abandoned: Arc<AtomicBool>,
}

impl Call {
    pub fn segment(&self, name: &str) -> Option<&str> {
        self.segments.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// The repository that the path names, or else the default one.
    pub fn repository(&self) -> Result<Arc<Repository>, Problem> {
        self.shared.repositories.get(self.segment("id").unwrap_or(&self.shared.config.repository))
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.request.headers.get(name)?.to_str().ok()
    }

    /// The body's media type, which is empty if the client gave none.
    pub fn media_type(&self) -> String {
        essence(self.header(CONTENT_TYPE.as_str()).unwrap_or_default())
    }

    pub fn has_form(&self) -> bool {
        self.media_type() == FORM
    }

    /// Adds the fields of the body to the parameters, if it is a form.
    ///
    /// Handlers ask for this, because many tools call every body a form.
    pub fn read_form(&mut self) -> Result<(), Problem> {
        if self.has_form() {
            self.params.read(&std::mem::take(&mut self.body))?;
        }
        Ok(())
    }

    /// The body as text, without a byte-order mark.
    pub fn text(&self) -> Result<String, Problem> {
        let broken = |cause: &dyn std::fmt::Display| {
            Problem::bad_request(format!("the body is not text in UTF-8: {cause}"))
        };
        let bytes = pie_formats::decode_text(&self.body).map_err(|cause| broken(&cause))?;
        let text = str::from_utf8(&bytes).map_err(|cause| broken(&cause))?;
        Ok(text.trim_start_matches('\u{FEFF}').to_owned())
    }

    /// The offer that the client likes best. RDF4J lets a parameter stand for the header.
    pub fn accepted<T: Copy>(
        &self,
        offers: &[(&'static str, T)],
    ) -> Result<(&'static str, T), Problem> {
        let headers = self.request.headers.get_all(ACCEPT).iter();
        let headers: Vec<_> = headers.filter_map(|value| value.to_str().ok()).collect();
        negotiate(self.params.one("Accept")?.unwrap_or(&headers.join(",")), offers)
    }

    /// The server's address as the client knows it, with no slash at the end.
    pub fn base_url(&self) -> String {
        let is_secure = self.header("x-forwarded-proto") == Some("https");
        let host = guard::host(&self.request).ok().flatten();
        let host = host.map_or_else(|| self.shared.address.to_string(), |host| host.to_string());
        format!("{}://{host}", if is_secure { "https" } else { "http" })
    }

    /// Tells whether the answer is no longer wanted, or the request is older than `limit`.
    pub fn cancel_after(&self, limit: Duration) -> Cancel {
        let start = self.start;
        let flags = [Arc::clone(&self.is_abandoned), Arc::clone(&self.shared.is_stopping)];
        Arc::new(move || {
            flags.iter().any(|flag| flag.load(Ordering::Relaxed)) || start.elapsed() > limit
        })
    }
}
