//! Lines and columns. LF, CRLF and CR each end a line, and columns count characters.

use std::fmt;
use std::io::{self, BufRead, Read};

/// A place in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// Counted from 1.
    pub line: u64,
    /// Counted from 1, in characters.
    pub column: u64,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// The position that follows the bytes seen so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Locator {
    lines: u64,
    columns: u64,
    after_cr: bool,
}

impl Locator {
    pub(crate) fn advance(&mut self, bytes: &[u8]) {
        let mut line_start = 0;
        for at in memchr::memchr2_iter(b'\n', b'\r', bytes) {
            let after_cr = at.checked_sub(1).map_or(self.after_cr, |before| bytes[before] == b'\r');
            self.lines += u64::from(bytes[at] == b'\r' || !after_cr);
            self.columns = 0;
            line_start = at + 1;
        }
        let characters = bytes[line_start..].iter().filter(|byte| **byte & 0xC0 != 0x80);
        self.columns += characters.count() as u64;
        self.after_cr = bytes.last().map_or(self.after_cr, |last| *last == b'\r');
    }

    pub(crate) fn position(&self) -> Position {
        Position { line: self.lines + 1, column: self.columns + 1 }
    }
}

/// A buffered reader that knows how far its consumer has come.
pub(crate) struct Tracked<R> {
    reader: io::BufReader<R>,
    pub(crate) locator: Locator,
    pub(crate) consumed: u64,
}

impl<R: Read> Tracked<R> {
    pub(crate) fn new(reader: R) -> Self {
        let reader = io::BufReader::with_capacity(1 << 16, reader);
        Self { reader, locator: Locator::default(), consumed: 0 }
    }
}

impl<R: Read> Read for Tracked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read> BufRead for Tracked<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.reader.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.locator.advance(&self.reader.buffer()[..count]);
        self.consumed += count as u64;
        self.reader.consume(count);
    }
}
