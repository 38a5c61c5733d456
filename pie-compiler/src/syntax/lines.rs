//! Turns byte offsets into spans and line numbers.

use pie_plan::{Place, Source, Span};
use std::ops::Range;

/// The span of a range of a source, which is never too long for one.
pub(crate) fn span(range: Range<usize>) -> Span {
    Span { start: range.start as u32, end: range.end as u32 }
}

/// Where a source's lines start, so that placing a rule does not scan the text again.
pub(crate) struct Lines<'a> {
    name: &'a str,
    breaks: Vec<u32>,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(source: &'a Source) -> Self {
        let breaks = source.text.match_indices('\n').map(|(offset, _)| offset as u32).collect();
        Self { name: &source.name, breaks }
    }

    /// The place of the rule whose name is at `span`.
    pub(crate) fn place(&self, span: Span) -> Place {
        let line = self.breaks.partition_point(|&offset| offset < span.start) as u32 + 1;
        Place { file: self.name.to_owned(), line, span }
    }
}
