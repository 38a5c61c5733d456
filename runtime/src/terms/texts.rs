//! The texts of one kind of term, by index.
//!
//! Texts lie end to end in pages of a fixed number of terms, each allocated at its exact size. So
//! a term costs four bytes beyond its text, and growing never copies more than one page.

use super::MAX_TERM_BYTES;
use std::ops::Range;

const PAGE_TERMS: usize = 256;
const _: () = assert!(PAGE_TERMS as u64 * MAX_TERM_BYTES as u64 <= u32::MAX as u64);

#[derive(Default)]
pub(super) struct Texts {
    full_pages: Vec<Box<str>>,
    last_page: String,
    /// Where each text ends within its page.
    ends: Vec<u32>,
}

impl Texts {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> &str {
        let (page, range) = self.place(index);
        &page[range]
    }

    /// Like `get`, but does not touch the text, which is seldom in the cache.
    #[inline]
    pub(super) fn bytes(&self, index: usize) -> &[u8] {
        let (page, range) = self.place(index);
        &page.as_bytes()[range]
    }

    #[inline]
    fn place(&self, index: usize) -> (&str, Range<usize>) {
        let start = if index.is_multiple_of(PAGE_TERMS) { 0 } else { self.ends[index - 1] };
        let page = self.full_pages.get(index / PAGE_TERMS).map_or(&*self.last_page, |page| page);
        (page, start as usize..self.ends[index] as usize)
    }

    /// Adds a text of at most [`MAX_TERM_BYTES`].
    #[inline]
    pub(super) fn push(&mut self, text: &str) {
        self.last_page.push_str(text);
        self.ends.push(self.last_page.len() as u32);
        if self.ends.len().is_multiple_of(PAGE_TERMS) {
            self.full_pages.push(self.last_page.as_str().into());
            self.last_page.clear();
            self.last_page.shrink_to(1 << 20);
        }
    }
}
