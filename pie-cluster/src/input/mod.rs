//! Shares the input out among the workers, and reads each one's share into packets.
//!
//! All workers compute the same division from the same sizes, so each byte is read by exactly one.

mod read;
mod source;
mod table;

pub use read::Reader;
pub use source::Source;

use source::Form;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// What one worker reads of one file.
#[derive(Debug, PartialEq, Eq)]
pub struct Piece {
    /// The file's position among the sources, which is also the scope of its blank nodes.
    pub file: usize,
    /// The bytes in which the lines to read start, or `None` for the whole file.
    pub range: Option<Range<u64>>,
}

/// The pieces for one of `peers` workers, of which each process has `threads`.
pub fn share(sources: &[Source], worker: usize, peers: usize, threads: usize) -> Vec<Piece> {
    let of_form = |form| sources.iter().enumerate().filter(move |(_, source)| source.form == form);
    let mut pieces = Vec::new();
    if worker.is_multiple_of(threads) {
        pieces.extend(of_form(Form::Stream).map(|(file, _)| Piece { file, range: None }));
    }

    let mut whole = Vec::from_iter(of_form(Form::Whole));
    whole.sort_by_key(|(_, source)| Reverse(source.size));
    let mut loads = BinaryHeap::from_iter((0..peers).map(|reader| Reverse((0, reader))));
    for (file, source) in whole {
        let Some(Reverse((load, reader))) = loads.pop() else { break };
        loads.push(Reverse((load + source.size, reader)));
        pieces.extend((reader == worker).then_some(Piece { file, range: None }));
    }

    // The files of lines are cut as if they were one.
    let total: u128 = of_form(Form::Lines).map(|(_, source)| u128::from(source.size)).sum();
    let mut cuts = [worker, worker + 1].map(|cut| (total * cut as u128 / peers as u128) as u64);
    for (file, source) in of_form(Form::Lines) {
        let range = cuts[0]..cuts[1].min(source.size);
        pieces.extend((!range.is_empty()).then_some(Piece { file, range: Some(range) }));
        cuts = cuts.map(|cut| cut.saturating_sub(source.size));
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_cut_evenly_and_other_files_go_whole() {
        let source = |(form, size)| Source {
            path: "".into(),
            format: None,
            base: None,
            form,
            size,
            hash: 0,
        };
        let sources = [(Form::Lines, 10), (Form::Whole, 5), (Form::Lines, 50), (Form::Whole, 9)];
        let sources = sources.map(source);
        let piece = |file, range| Piece { file, range };
        assert_eq!(
            [0, 1, 2].map(|worker| share(&sources, worker, 3, 1)),
            [
                vec![piece(3, None), piece(0, Some(0..10)), piece(2, Some(0..10))],
                vec![piece(1, None), piece(2, Some(10..30))],
                vec![piece(2, Some(30..50))],
            ]
        );
    }
}
