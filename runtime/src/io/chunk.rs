//! Cuts a text into chunks of whole lines.

use super::pipeline::Supply;
use pie_formats::{Cause, MAX_STATEMENT_BYTES};
use std::io::Read;

/// Small enough to stay in a core's cache between reading and parsing.
pub(super) const CHUNK_BYTES: usize = 1 << 19;

/// Whole lines of a text, and what stopped the reading after them.
#[derive(Default)]
pub(super) struct Chunk {
    /// Stays at its full length, so that it is zeroed only once.
    buffer: Vec<u8>,
    length: usize,
    pub(super) failure: Option<Cause>,
}

impl Chunk {
    pub(super) fn bytes(&self) -> &[u8] {
        &self.buffer[..self.length]
    }

    /// Reads until it holds `wanted` bytes or the text ends.
    fn read_to(&mut self, wanted: usize, text: &mut impl Read) -> Result<Supply, Cause> {
        while self.length < wanted {
            if self.length == self.buffer.len() {
                self.buffer.resize((self.length * 4).max(4096).min(wanted), 0);
            }
            let end = self.buffer.len().min(wanted);
            match text.read(&mut self.buffer[self.length..end])? {
                0 => return Ok(Supply::Ended),
                count => self.length += count,
            }
        }
        Ok(Supply::More)
    }
}

pub(super) struct Chunker<R> {
    pub(super) text: R,
    /// What was read beyond the last chunk.
    pub(super) rest: Vec<u8>,
    chunk_bytes: usize,
}

impl<R: Read> Chunker<R> {
    pub(super) fn new(text: R, chunk_bytes: usize) -> Self {
        Self { text, rest: Vec::new(), chunk_bytes }
    }

    /// Reads the next chunk, which ends where `cut` says, or else with the text.
    pub(super) fn fill(&mut self, chunk: &mut Chunk, cut: fn(&[u8]) -> Option<usize>) -> Supply {
        chunk.length = self.rest.len();
        chunk.buffer.resize(chunk.buffer.len().max(chunk.length), 0);
        chunk.buffer[..chunk.length].copy_from_slice(&self.rest);
        self.rest.clear();
        let end = loop {
            match chunk.read_to(self.chunk_bytes.max(chunk.length * 2), &mut self.text) {
                Ok(Supply::Ended) => return Supply::Ended,
                Ok(Supply::More) => match cut(chunk.bytes()) {
                    Some(end) => break end,
                    None if chunk.length <= MAX_STATEMENT_BYTES => continue,
                    None => chunk.failure = Some(Cause::endless_statement()),
                },
                Err(cause) => chunk.failure = Some(cause),
            }
            chunk.length = after_last_line(chunk.bytes()).unwrap_or(0);
            return Supply::Ended;
        };
        self.rest.extend_from_slice(&chunk.bytes()[end..]);
        chunk.length = end;
        Supply::More
    }
}

/// The end of the last whole line. A CR at the very end may be half of a CRLF.
pub(super) fn after_last_line(bytes: &[u8]) -> Option<usize> {
    let sure = bytes.strip_suffix(b"\r").unwrap_or(bytes);
    memchr::memrchr2(b'\n', b'\r', sure).map(|at| at + 1)
}
