//! Cuts a text into chunks of whole lines.

use super::pipeline::Supply;
use pie_formats::Cause;
use std::io::Read;

/// Small enough to stay in a core's cache between reading and parsing.
pub(super) const CHUNK_BYTES: usize = 1 << 20;

/// Whole lines of a text, or what stopped the reading.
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

    /// Ends a supply of chunks before the text ends.
    pub(super) fn leave_empty(&mut self) -> Supply {
        self.length = 0;
        Supply::Ended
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

/// Where a text may be cut, if anywhere.
type Cut = fn(&[u8]) -> Option<usize>;

pub(super) struct Chunker<R> {
    pub(super) text: R,
    /// What was read beyond the last chunk. At the end, it is text too long to be cut, if anything.
    pub(super) rest: Vec<u8>,
    cut: Cut,
    usual_bytes: usize,
    most_bytes: usize,
}

impl<R: Read> Chunker<R> {
    pub(super) fn new(text: R, cut: Cut, usual_bytes: usize, most_bytes: usize) -> Self {
        Self { text, rest: Vec::new(), cut, usual_bytes, most_bytes }
    }

    /// Reads the next chunk, which ends at a cut or with the text.
    pub(super) fn fill(&mut self, chunk: &mut Chunk) -> Supply {
        chunk.length = self.rest.len();
        chunk.buffer.resize(chunk.buffer.len().max(chunk.length), 0);
        chunk.buffer[..chunk.length].copy_from_slice(&self.rest);
        self.rest.clear();
        let (end, supply) = loop {
            match chunk.read_to(self.usual_bytes.max(chunk.length * 2), &mut self.text) {
                Ok(Supply::Ended) => break (chunk.length, Supply::Ended),
                Ok(Supply::More) => match (self.cut)(chunk.bytes()) {
                    Some(end) => break (end, Supply::More),
                    None if chunk.length > self.most_bytes => break (0, Supply::Ended),
                    None => {}
                },
                Err(cause) => {
                    chunk.failure = Some(cause);
                    break (0, Supply::Ended);
                }
            }
        };
        self.rest.extend_from_slice(&chunk.bytes()[end..]);
        chunk.length = end;
        supply
    }
}

/// How many lines end in a text.
pub(super) fn count_lines(text: &[u8]) -> u64 {
    let lone = memchr::memchr_iter(b'\r', text).filter(|at| text.get(at + 1) != Some(&b'\n'));
    (memchr::memchr_iter(b'\n', text).count() + lone.count()) as u64
}

/// The end of the last whole line. A CR at the very end may be half of a CRLF.
pub(super) fn after_last_line(bytes: &[u8]) -> Option<usize> {
    let sure = bytes.strip_suffix(b"\r").unwrap_or(bytes);
    memchr::memrchr2(b'\n', b'\r', sure).map(|at| at + 1)
}
