//! Statements as they were asserted, with their graphs.
//!
//! Rules join over the union of all graphs, so that is always at hand. While there is no named
//! graph it is the default graph too, and nothing else is kept.

use crate::batch::Batch;
use crate::storage::{Block, Delta, Facts, Key, Pattern, Piles, Runs, Space};
use crate::storage::{PARALLEL_ROWS, rows_in, triples_in};
use crate::terms::{DEFAULT_GRAPH, Id, UNION};
use pie_plan::kernel::{NONE, unpack};
use rayon::slice::ParallelSliceMut;
use std::sync::Arc;

/// Some statements to insert or delete, sorted and distinct.
#[derive(Clone)]
pub(super) struct Change {
    /// Those of the default graph, in the context [`UNION`].
    pub(super) triples: Delta,
    pub(super) quads: Arc<Block<u128>>,
}

impl From<Batch> for Change {
    /// The rows stay in the batch's own vectors.
    fn from(batch: Batch) -> Self {
        let piles = batch.triples.into_iter().map(|(predicate, mut rows)| {
            let key = Key { context: UNION, predicate };
            rows.iter_mut().for_each(|row| *row = key.row(unpack(*row).0, unpack(*row).1));
            (key, rows)
        });
        let mut quads: Vec<u128> = batch.quads.into_iter().map(pack_quad).collect();
        if quads.len() < PARALLEL_ROWS {
            quads.sort_unstable();
        } else {
            quads.par_sort_unstable();
        }
        quads.dedup();
        Self { triples: Piles(piles.collect()).into_delta(), quads: Block::new(quads) }
    }
}

impl Change {
    pub(super) fn len(&self) -> usize {
        rows_in(&self.triples) + self.quads.rows().len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = [Id; 4]> {
        let triples = triples_in(&self.triples).map(|(_, triple)| in_graph(triple, DEFAULT_GRAPH));
        triples.chain(self.quads.rows().iter().map(|&row| unpack_quad(row)))
    }
}

/// A default graph and any number of named ones.
#[derive(Clone, Default)]
pub(crate) struct Dataset {
    /// [`UNION`], and [`DEFAULT_GRAPH`] while there are quads.
    pub(crate) triples: Facts,
    /// Rows of graph, predicate, subject and object. Flipped, the graph comes last.
    pub(crate) quads: Runs<u128>,
}

impl Dataset {
    pub(crate) fn is_empty(&self) -> bool {
        self.triples.is_empty()
    }

    /// The context of `triples` that holds the default graph.
    pub(crate) fn default_context(&self) -> Id {
        if self.quads.is_empty() { UNION } else { DEFAULT_GRAPH }
    }

    pub(crate) fn contains(&self, quad: [Id; 4]) -> bool {
        match quad[3] {
            DEFAULT_GRAPH => self.triples.contains(self.default_context(), triple_of(quad)),
            _ => self.quads.contains(pack_quad(quad)),
        }
    }

    /// The part of `change` that the set lacks.
    pub(super) fn absent(&self, change: &Change) -> Change {
        if self.is_empty() {
            return change.clone();
        }
        let triples = self.triples.absent(&moved(&change.triples, self.default_context()));
        let mut quads = change.quads.rows().to_vec();
        self.quads.keep_absent(&mut quads);
        Change { triples: moved(&triples, UNION), quads: Block::new(quads) }
    }

    pub(super) fn insert(&mut self, change: &Change) {
        if !change.quads.rows().is_empty() {
            let quads = if self.quads.is_empty() {
                self.triples.set_space(DEFAULT_GRAPH, self.triples.space(UNION).cloned());
                self.quads.insert(Arc::clone(&change.quads));
                Arc::clone(&change.quads)
            } else {
                self.quads.add(change.quads.rows().to_vec())
            };
            self.triples.add(&triples_of(quads.rows().iter().copied(), UNION));
        }
        if !self.quads.is_empty() {
            self.triples.add(&moved(&change.triples, DEFAULT_GRAPH));
        }
        self.triples.add(&change.triples);
    }

    pub(super) fn remove(&mut self, change: &Change) {
        if self.quads.is_empty() {
            return self.triples.remove(&change.triples);
        }
        self.quads.remove(change.quads.rows());
        self.triples.remove(&moved(&change.triples, DEFAULT_GRAPH));
        let mut gone = Piles::default();
        for triple in change.iter().map(triple_of) {
            if !self.triples.contains(DEFAULT_GRAPH, triple)
                && by_predicate(&self.quads, triple).next().is_none()
            {
                gone.push(UNION, triple);
            }
        }
        self.triples.remove(&gone.into_delta());
        if self.quads.is_empty() {
            self.triples.set_space(DEFAULT_GRAPH, None);
        }
    }

    /// The named graphs that have statements, in ascending order.
    pub(crate) fn graphs(&self) -> impl Iterator<Item = Id> {
        let from = |graph: Id| {
            self.quads.first_from(false, pack([graph, 0, 0, 0])).map(|row| unpack_quad(row)[3])
        };
        std::iter::successors(from(0), move |graph| from(graph + 1))
    }

    /// The triples of one named graph, as the context of that name.
    pub(crate) fn graph(&self, graph: Id) -> Delta {
        let (low, high) = bounds([graph, NONE, NONE, NONE]);
        triples_of(self.quads.range(false, low, high), graph)
    }

    /// The triples of the default graph.
    pub(crate) fn default_graph(&self) -> Option<Arc<Space>> {
        self.triples.space(self.default_context()).cloned()
    }

    /// At least the number of matches in a named graph, found without reading them.
    pub(super) fn estimate(&self, graph: Id, pattern: Pattern) -> usize {
        let (low, high) = bounds([graph, pattern[1], pattern[0], pattern[2]]);
        let in_graph = self.quads.count(false, low, high);
        if graph != NONE && is_prefix(pattern) {
            in_graph
        } else {
            in_graph.min(self.triples.count(UNION, pattern))
        }
    }

    /// The matches in one named graph, or in each if `graph` is [`NONE`].
    pub(super) fn named(&self, graph: Id, pattern: Pattern) -> super::Quads {
        let quads = self.quads.clone();
        let (low, high) = bounds([graph, pattern[1], pattern[0], pattern[2]]);
        let in_union = || self.triples.matches(UNION, pattern);
        if graph == NONE && pattern != [NONE; 3] {
            if is_prefix(pattern) {
                return Box::new(by_predicate(&quads, pattern));
            }
            return Box::new(in_union().flat_map(move |triple| by_predicate(&quads, triple)));
        }
        // Neither order of the quads starts with the pattern, so the union may be the shorter way.
        if !is_prefix(pattern) && self.triples.count(UNION, pattern) < quads.count(false, low, high)
        {
            let candidates = in_union().map(move |triple| in_graph(triple, graph));
            return Box::new(candidates.filter(move |&quad| quads.contains(pack_quad(quad))));
        }
        let fits = move |quad: &[Id; 4]| (0..3).all(|at| [NONE, quad[at]].contains(&pattern[at]));
        Box::new(quads.range(false, low, high).map(unpack_quad).filter(fits))
    }
}

/// Whether the bound terms come first in the order predicate, subject, object.
fn is_prefix([subject, predicate, object]: Pattern) -> bool {
    [predicate, subject, object].map(|term| term == NONE).is_sorted()
}

/// The matches in all named graphs of a pattern for which [`is_prefix`] holds.
fn by_predicate(
    quads: &Runs<u128>,
    [subject, predicate, object]: Pattern,
) -> impl Iterator<Item = [Id; 4]> + use<> {
    let (low, high) = bounds([predicate, subject, object, NONE]);
    quads.range(true, low, high).map(|row| unpack_quad(row.rotate_right(32)))
}

/// The least and the greatest row that start with the terms before the first [`NONE`].
fn bounds(terms: [Id; 4]) -> (u128, u128) {
    let bound = terms.iter().take_while(|&&term| term != NONE).count();
    let free = u128::MAX.checked_shr(32 * bound as u32).unwrap_or(0);
    (pack(terms) & !free, pack(terms) | free)
}

fn pack(terms: [Id; 4]) -> u128 {
    terms.into_iter().fold(0, |row, term| row << 32 | u128::from(term))
}

pub(crate) fn pack_quad([subject, predicate, object, graph]: [Id; 4]) -> u128 {
    pack([graph, predicate, subject, object])
}

pub(crate) fn unpack_quad(row: u128) -> [Id; 4] {
    [32, 64, 0, 96].map(|shift| (row >> shift) as Id)
}

pub(super) fn triple_of([subject, predicate, object, _]: [Id; 4]) -> [Id; 3] {
    [subject, predicate, object]
}

pub(super) fn in_graph([subject, predicate, object]: [Id; 3], graph: Id) -> [Id; 4] {
    [subject, predicate, object, graph]
}

/// The triples of some rows of quads, in one context.
pub(super) fn triples_of(rows: impl Iterator<Item = u128>, context: Id) -> Delta {
    let mut piles = Piles::default();
    rows.for_each(|row| piles.push(context, triple_of(unpack_quad(row))));
    piles.into_delta()
}

/// The same blocks, all of one context, in another.
pub(super) fn moved(delta: &Delta, context: Id) -> Delta {
    delta.iter().map(|(key, block)| (Key { context, ..*key }, Arc::clone(block))).collect()
}
