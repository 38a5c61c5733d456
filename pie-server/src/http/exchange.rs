//! The way of every request: the guard, the body within its limit, a thread for the handler, and
//! then the log. No route is reached by another way.

use super::params::Params;
use super::{Call, MAX_SILENCE, Reply};
use crate::Shared;
use crate::config::Limits;
use crate::problem::Problem;
use crate::routes::{Access, ROUTES, Route};
use axum::Router;
use axum::body::Body;
use axum::extract::{FromRequestParts, RawPathParams, Request};
use axum::http::header::{self, HeaderName};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, StatusCode};
use axum::response::Response;
use axum::routing::any;
use http_body_util::BodyExt;
use hyper::body::Body as _;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};
use tokio::time::timeout;

const MAX_HANDLERS: usize = 256;
const MAX_WAIT: Duration = Duration::from_secs(30);
/// How many bodies of the largest size may be in memory at once.
const MAX_FULL_BODIES: usize = 8;
const MAX_PUBLIC_BODY_BYTES: usize = 16 << 10;
/// How long a refused client may go on sending, so that it gets to read why it was refused.
const LINGER: Duration = Duration::from_secs(5);

/// Nothing that we serve may be framed, cached, sniffed or made to run a script of a user's.
const HEADERS: [(HeaderName, &str); 4] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::CACHE_CONTROL, "no-store"),
    (header::VARY, "Accept, Origin"),
];

/// What all requests together may hold.
pub(crate) struct Capacity {
    handlers: Arc<Semaphore>,
    body_bytes: Arc<Semaphore>,
    /// Fewer than the handlers, so that writers who wait for their turn never keep readers out.
    pub writers: Semaphore,
}

impl Capacity {
    pub fn new(limits: &Limits) -> Self {
        let bytes = limits.body_bytes.saturating_mul(MAX_FULL_BODIES);
        Self {
            handlers: Arc::new(Semaphore::new(MAX_HANDLERS)),
            writers: Semaphore::new(MAX_HANDLERS / 2),
            body_bytes: Arc::new(Semaphore::new(bytes.clamp(64 << 20, Semaphore::MAX_PERMITS))),
        }
    }
}

pub(crate) fn router(shared: &Arc<Shared>) -> Router {
    let serve = |path| {
        let shared = Arc::clone(shared);
        any(move |request: Request| exchange(shared, path, request))
    };
    let paths: BTreeSet<_> = ROUTES.iter().map(|route| route.path).collect();
    let router = paths.into_iter().fold(Router::new(), |router, path| {
        // Users paste an endpoint with a slash at its end, and GraphDB takes it.
        let router = match path {
            "/" => router,
            _ => router.route(&format!("{path}/"), serve(path)),
        };
        router.route(path, serve(path))
    });
    router.fallback_service(serve("unknown"))
}

async fn exchange(shared: Arc<Shared>, path: &'static str, request: Request) -> Response {
    let start = Instant::now();
    let (request, mut body) = request.into_parts();
    let (method, uri) = (request.method.clone(), request.uri.clone());
    let source = shared.guard.check_source(&request);
    let answer = match &source {
        Err(problem) => Err(problem.clone()),
        Ok(Some(_)) if method == Method::OPTIONS => Ok(preflight(&request)),
        Ok(_) => answer(&shared, path, request, &mut body).await,
    };
    let mut response = answer.unwrap_or_else(Problem::into_response);
    if !body.is_end_stream() {
        let discard = async move { while let Some(Ok(_)) = body.frame().await {} };
        tokio::spawn(timeout(LINGER, discard));
    }

    let status = response.status();
    let headers = response.headers_mut();
    headers.extend(HEADERS.map(|(name, value)| (name, HeaderValue::from_static(value))));
    if let Ok(Some(origin)) = source {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        let exposed = HeaderValue::from_static("Location, Authorization");
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, exposed);
    }
    if status == StatusCode::METHOD_NOT_ALLOWED {
        headers.extend(HeaderValue::try_from(methods(path)).map(|value| (header::ALLOW, value)));
    }

    let time = start.elapsed();
    shared.metrics.count_request(&method, path, status, time);
    // The query string is left out: it holds users' data.
    let (path, status) = (uri.path(), status.as_u16());
    match response.extensions().get::<Problem>().map(Problem::summary) {
        Some(cause) if status == 500 => tracing::error!(%method, path, status, cause, "failed"),
        Some(cause) => tracing::info!(%method, path, status, cause, "refused"),
        None => tracing::debug!(%method, path, status, ?time, "answered"),
    }
    response
}

async fn answer(
    shared: &Arc<Shared>,
    path: &str,
    mut request: Parts,
    body: &mut Body,
) -> Result<Response, Problem> {
    let route = find(path, &request);
    let is_public = route.as_ref().is_ok_and(|route| route.access == Access::Public);
    if !is_public {
        shared.guard.check_credentials(&request.headers)?;
    }
    let route = route?;
    if route.access == Access::Write {
        shared.check_writable()?;
    }
    let segments = RawPathParams::from_request_parts(&mut request, &())
        .await
        .map_err(|_| Problem::bad_request("the path is not UTF-8 after its `%` escapes"))?;
    let segments = segments.iter().map(|(name, value)| (name.into(), value.into())).collect();
    let mut params = Params::default();
    params.read(request.uri.query().unwrap_or_default().as_bytes())?;

    let limit = if is_public { MAX_PUBLIC_BODY_BYTES } else { shared.config.limits.body_bytes };
    let (body, memory) = read_body(body, limit, &shared.capacity.body_bytes).await?;
    let Ok(Ok(thread)) =
        timeout(MAX_WAIT, Arc::clone(&shared.capacity.handlers).acquire_owned()).await
    else {
        return Err(Problem::busy(format!("{MAX_HANDLERS} requests are being answered")));
    };

    let start = Instant::now();
    let mut interest = Interest(Some(Arc::default()));
    let is_abandoned = interest.0.clone().unwrap_or_default();
    let mut call =
        Call { shared: Arc::clone(shared), request, segments, params, body, start, is_abandoned };
    let (head, response) = oneshot::channel();
    tokio::task::spawn_blocking(move || {
        let _held = (thread, memory);
        match (route.handler)(&mut call) {
            Ok(reply) => reply.deliver(head),
            Err(problem) => drop(head.send(problem.into_response())),
        }
    });
    let response = response.await.map_err(|_| Problem::internal("the handler panicked"));
    // From here on, a writer finds out by itself that the client has gone.
    interest.0 = None;
    response
}

/// Tells the handler when the connection's task drops the request.
struct Interest(Option<Arc<AtomicBool>>);

impl Drop for Interest {
    fn drop(&mut self) {
        if let Some(is_abandoned) = &self.0 {
            is_abandoned.store(true, Ordering::Relaxed);
        }
    }
}

fn find(path: &str, request: &Parts) -> Result<&'static Route, Problem> {
    let method = if request.method == Method::HEAD { "GET" } else { request.method.as_str() };
    let route = ROUTES.iter().find(|route| route.path == path && route.method == method);
    route.ok_or_else(|| match methods(path) {
        none if none.is_empty() => {
            Problem::not_found(format!("there is nothing at `{}`", request.uri.path()))
        }
        methods => {
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, format!("this path takes {methods}"))
        }
    })
}

fn methods(path: &str) -> String {
    let routes = ROUTES.iter().filter(|route| route.path == path);
    routes.map(|route| route.method).collect::<Vec<_>>().join(", ")
}

fn preflight(request: &Parts) -> Response {
    let asked = request.headers.get(header::ACCESS_CONTROL_REQUEST_HEADERS);
    let asked = asked.and_then(|value| value.to_str().ok()).unwrap_or_default();
    Reply::done()
        .header(header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, PUT, DELETE")
        .header(header::ACCESS_CONTROL_ALLOW_HEADERS, asked)
        .header(header::ACCESS_CONTROL_MAX_AGE, "600")
        .into_response()
}

/// The whole body, with the share of `memory` that it takes.
async fn read_body(
    body: &mut Body,
    limit: usize,
    memory: &Arc<Semaphore>,
) -> Result<(Vec<u8>, OwnedSemaphorePermit), Problem> {
    let too_large = || {
        Problem::too_large(format!(
            "the body has more than {limit} bytes, which is the limit (--max-body)"
        ))
    };
    let reserve = |bytes: usize| {
        let permit = Arc::clone(memory).try_acquire_many_owned(bytes as u32);
        permit.map_err(|_| Problem::busy("too many large bodies are on their way"))
    };
    if body.size_hint().lower() > limit as u64 {
        return Err(too_large());
    }
    let (mut bytes, mut share) = (Vec::new(), reserve(0)?);
    let silent = |_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the rest of the body did not come");
    while let Some(frame) = timeout(MAX_SILENCE, body.frame()).await.map_err(silent)? {
        let frame = frame.map_err(|_| Problem::bad_request("the body was broken off"))?;
        let data = frame.into_data().unwrap_or_default();
        if bytes.len() + data.len() > limit {
            return Err(too_large());
        }
        share.merge(reserve(data.len())?);
        bytes.extend_from_slice(&data);
    }
    Ok((bytes, share))
}
