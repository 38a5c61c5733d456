//! Statements on their way into a store: unsorted, and perhaps repeated.

use crate::terms::{DEFAULT_GRAPH, Id};
use hashbrown::HashMap;

/// Statements as ids of one dictionary.
#[derive(Debug, Default)]
pub struct Batch {
    /// The default graph: for each predicate, rows of `subject << 32 | object`.
    pub triples: HashMap<Id, Vec<u64>>,
    /// The named graphs: subject, predicate, object and graph.
    pub quads: Vec<[Id; 4]>,
}

impl Batch {
    /// Adds a statement, given as subject, predicate, object and graph.
    #[inline]
    pub fn push(&mut self, [subject, predicate, object, graph]: [Id; 4]) {
        if graph == DEFAULT_GRAPH {
            let row = u64::from(subject) << 32 | u64::from(object);
            self.triples.entry(predicate).or_default().push(row);
        } else {
            self.quads.push([subject, predicate, object, graph]);
        }
    }

    /// Moves all of `other` into this batch.
    pub fn append(&mut self, mut other: Self) {
        for (predicate, mut rows) in other.triples {
            match self.triples.get_mut(&predicate) {
                Some(held) => held.append(&mut rows),
                None => drop(self.triples.insert(predicate, rows)),
            }
        }
        self.quads.append(&mut other.quads);
    }

    /// The number of statements, repeats included.
    pub fn len(&self) -> usize {
        self.triples.values().map(Vec::len).sum::<usize>() + self.quads.len()
    }

    /// Whether it holds no statement.
    pub fn is_empty(&self) -> bool {
        self.quads.is_empty() && self.triples.values().all(Vec::is_empty)
    }
}
