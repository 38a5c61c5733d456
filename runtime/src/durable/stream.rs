//! Numbers and texts as a stream of bytes, cut into chunks.
//!
//! A number is in LEB128. A text is its length and its bytes. Nothing that is read is trusted for
//! the size of an allocation.

use super::file::Fault;

/// With its page's header, a chunk just fills a power of two, which is what redb allocates.
const CHUNK_BYTES: usize = (256 << 10) - 64;

type Put<'p> = &'p mut dyn FnMut(&[u8]) -> Result<(), Fault>;
/// Adds the next chunk to a buffer, and says whether there was one.
type Take = Box<dyn FnMut(&mut Vec<u8>) -> Result<bool, Fault>>;

pub(super) struct Output<'p> {
    buffer: Vec<u8>,
    written: u64,
    put: Put<'p>,
}

impl<'p> Output<'p> {
    pub(super) fn new(put: Put<'p>) -> Self {
        Self { buffer: Vec::new(), written: 0, put }
    }

    #[inline]
    pub(super) fn number(&mut self, number: impl Into<u64>) {
        let mut number = number.into();
        while number >= 0x80 {
            self.buffer.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.buffer.push(number as u8);
    }

    #[inline]
    pub(super) fn text(&mut self, text: &[u8]) {
        self.number(text.len() as u64);
        self.buffer.extend_from_slice(text);
    }

    /// Hands over the chunks that are full.
    pub(super) fn spill(&mut self) -> Result<(), Fault> {
        self.buffer.chunks_exact(CHUNK_BYTES).try_for_each(&mut self.put)?;
        let full = self.buffer.len() / CHUNK_BYTES * CHUNK_BYTES;
        self.buffer.drain(..full);
        self.written += full as u64;
        Ok(())
    }

    /// Hands over the rest, and gives the size of all.
    pub(super) fn finish(self) -> Result<u64, Fault> {
        self.buffer.chunks(CHUNK_BYTES).try_for_each(self.put)?;
        Ok(self.written + self.buffer.len() as u64)
    }
}

pub(super) struct Input {
    buffer: Vec<u8>,
    at: usize,
    taken: u64,
    take: Take,
}

impl Input {
    pub(super) fn new(take: Take) -> Self {
        Self { buffer: Vec::new(), at: 0, taken: 0, take }
    }

    /// The size of the chunks that have been opened.
    pub(super) fn bytes_read(&self) -> u64 {
        self.taken
    }

    pub(super) fn is_at_end(&mut self) -> Result<bool, Fault> {
        while self.at == self.buffer.len() {
            self.buffer.clear();
            self.at = 0;
            if !(self.take)(&mut self.buffer)? {
                return Ok(true);
            }
            self.taken += self.buffer.len() as u64;
        }
        Ok(false)
    }

    #[cold]
    fn refill(&mut self) -> Result<(), Fault> {
        if self.is_at_end()? { Err(Fault::damaged("it ends too soon")) } else { Ok(()) }
    }

    #[inline]
    pub(super) fn number(&mut self) -> Result<u64, Fault> {
        let (mut number, mut shift) = (0, 0);
        while shift < 64 {
            let Some(&byte) = self.buffer.get(self.at) else {
                self.refill()?;
                continue;
            };
            self.at += 1;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
            shift += 7;
        }
        Err(out_of_range())
    }

    #[inline]
    pub(super) fn small(&mut self) -> Result<u32, Fault> {
        u32::try_from(self.number()?).map_err(|_| out_of_range())
    }

    /// Adds the bytes of a text to `text`.
    #[inline]
    pub(super) fn text_into(&mut self, text: &mut Vec<u8>) -> Result<(), Fault> {
        let mut left = usize::try_from(self.number()?).map_err(|_| out_of_range())?;
        loop {
            let step = left.min(self.buffer.len() - self.at);
            text.extend_from_slice(&self.buffer[self.at..self.at + step]);
            (self.at, left) = (self.at + step, left - step);
            if left == 0 {
                return Ok(());
            }
            self.refill()?;
        }
    }

    pub(super) fn text(&mut self) -> Result<String, Fault> {
        let mut text = Vec::new();
        self.text_into(&mut text)?;
        String::from_utf8(text).map_err(|_| Fault::damaged("a text is not UTF-8"))
    }
}

#[cold]
pub(super) fn out_of_range() -> Fault {
    Fault::damaged("a number is out of range")
}
