//! A handler's answer, and its way from the handler's thread to the connection.
//!
//! The start of a streamed answer is held back, so that most failures still get their status. One
//! that comes later breaks the connection: a client never takes part of an answer for all of it.

use crate::problem::Problem;
use axum::body::{Body, Bytes};
use axum::http::header::{CONTENT_TYPE, HeaderName};
use axum::http::{HeaderValue, StatusCode};
use axum::response::Response;
use hyper::body::Frame;
use std::io::{self, Write};
use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};

const HELD_BYTES: usize = 1 << 20;
const CHUNK_BYTES: usize = 64 << 10;

type Out<'a> = &'a mut (dyn Write + Send);
type Writer = Box<dyn FnOnce(Out<'_>) -> Result<(), Problem>>;

pub(crate) struct Reply {
    response: Response,
    writer: Option<Writer>,
}

impl Reply {
    /// 204, the answer to a write.
    pub fn done() -> Self {
        Self { response: Response::default(), writer: None }.status(StatusCode::NO_CONTENT)
    }

    pub fn of(media_type: &str, body: impl Into<Body>) -> Self {
        let suffix = if media_type.starts_with("text/") { "; charset=utf-8" } else { "" };
        Self { response: Response::new(body.into()), writer: None }
            .header(CONTENT_TYPE, &format!("{media_type}{suffix}"))
    }

    pub fn text(text: impl ToString) -> Self {
        Self::of("text/plain", text.to_string())
    }

    pub fn json(value: &serde_json::Value) -> Self {
        Self::of("application/json", value.to_string())
    }

    pub fn stream(
        media_type: &str,
        writer: impl FnOnce(Out<'_>) -> Result<(), Problem> + 'static,
    ) -> Self {
        Self { writer: Some(Box::new(writer)), ..Self::of(media_type, ()) }
    }

    pub fn status(mut self, status: StatusCode) -> Self {
        *self.response.status_mut() = status;
        self
    }

    /// Adds a header, unless the value has characters that would end one.
    pub fn header(mut self, name: HeaderName, value: &str) -> Self {
        if let Ok(value) = HeaderValue::from_str(value) {
            self.response.headers_mut().append(name, value);
        }
        self
    }

    /// The response of a reply that does not stream.
    pub fn into_response(self) -> Response {
        self.response
    }

    /// Sends the response to `head`, and returns when all of its body has been taken.
    pub fn deliver(self, head: oneshot::Sender<Response>) {
        let Some(writer) = self.writer else {
            return drop(head.send(self.response));
        };
        let (chunks, receiver) = mpsc::channel(4);
        let held = Some((head, self.response, receiver));
        let mut sink = Sink { held, chunks, buffer: Vec::new(), runtime: Handle::current() };
        let outcome = writer(&mut sink);
        match (sink.held.take(), outcome) {
            (Some((head, response, _)), Ok(())) => {
                drop(head.send(response.map(|_| sink.buffer.into())));
            }
            (Some((head, ..)), Err(problem)) => drop(head.send(problem.into_response())),
            (None, Ok(())) => drop(sink.send(true)),
            (None, Err(problem)) => tracing::warn!(cause = ?problem.message, "answer broken off"),
        }
    }
}

struct Chunk {
    bytes: Bytes,
    is_last: bool,
}

struct Sink {
    held: Option<(oneshot::Sender<Response>, Response, mpsc::Receiver<Chunk>)>,
    chunks: mpsc::Sender<Chunk>,
    buffer: Vec<u8>,
    runtime: Handle,
}

impl Sink {
    fn send(&mut self, is_last: bool) -> io::Result<()> {
        if let Some((head, response, chunks)) = self.held.take() {
            drop(head.send(response.map(|_| Body::new(Chunks { chunks, is_done: false }))));
        }
        let chunk = Chunk { bytes: mem::take(&mut self.buffer).into(), is_last };
        self.runtime
            .block_on(self.chunks.send_timeout(chunk, super::MAX_SILENCE))
            .map_err(|_| io::Error::new(io::ErrorKind::BrokenPipe, "the client stopped reading"))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= if self.held.is_some() { HELD_BYTES } else { CHUNK_BYTES } {
            self.send(false)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A body that ends well only after the chunk that says it is the last.
struct Chunks {
    chunks: mpsc::Receiver<Chunk>,
    is_done: bool,
}

impl hyper::body::Body for Chunks {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        if self.is_done {
            return Poll::Ready(None);
        }
        Poll::Ready(Some(match ready!(self.chunks.poll_recv(context)) {
            Some(chunk) => {
                self.is_done = chunk.is_last;
                Ok(Frame::data(chunk.bytes))
            }
            None => Err(io::Error::other("the answer was broken off")),
        }))
    }
}
