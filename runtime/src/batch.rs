//! Statements on their way into a store: unsorted, and perhaps repeated.

use crate::terms::{DEFAULT_GRAPH, Dictionary, Id, MAX_TERM_BYTES, TermError, push_term};
use hashbrown::HashMap;
use oxrdf::TermRef;
use std::ops::Range;

/// [`Unnumbered`] is worth numbering once it has this many statements, or this much text.
const ENOUGH_STATEMENTS: usize = 128;
const ENOUGH_BYTES: usize = 1 << 20;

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

/// Statements that came one at a time, as text. Numbering many together overlaps the waits for memory.
#[derive(Debug, Default)]
pub struct Unnumbered {
    texts: String,
    /// Where the subject, predicate, object and graph are in `texts`. The default graph has no text.
    statements: Vec<[Range<usize>; 4]>,
}

impl Unnumbered {
    /// Adds a statement, unless one of its terms is too long.
    pub fn push(
        &mut self,
        [subject, predicate, object]: [TermRef<'_>; 3],
        graph: Option<TermRef<'_>>,
    ) -> Result<(), TermError> {
        let before = self.texts.len();
        let places = [Some(subject), Some(predicate), Some(object), graph].map(|term| {
            let start = self.texts.len();
            term.into_iter().for_each(|term| push_term(&mut self.texts, term));
            start..self.texts.len()
        });
        if let Some(place) = places.iter().find(|place| place.len() > MAX_TERM_BYTES) {
            self.texts.truncate(before);
            return Err(TermError::TooLong(place.len()));
        }
        self.statements.push(places);
        Ok(())
    }

    /// Whether waiting for more statements would gain nothing.
    pub fn is_enough(&self) -> bool {
        self.statements.len() >= ENOUGH_STATEMENTS || self.texts.len() >= ENOUGH_BYTES
    }

    /// Moves the statements into `batch`. If the dictionary is full, some are left out.
    pub fn number(&mut self, dictionary: &Dictionary, batch: &mut Batch) -> Result<(), TermError> {
        if self.statements.is_empty() {
            return Ok(());
        }
        let mut terms = dictionary.write();
        let hashed = |place: Range<usize>| {
            let text = &self.texts[place];
            (text, terms.hasher().hash(text.as_bytes()))
        };
        let statements: Vec<_> = self.statements.drain(..).map(|it| it.map(hashed)).collect();
        terms.prefetch_texts(statements.iter().flatten().map(|&(_, hash)| hash));
        let numbered = statements.into_iter().try_for_each(|statement| {
            let [subject, predicate, object, graph] = statement.map(|(text, hash)| match text {
                "" => Ok(DEFAULT_GRAPH),
                _ => terms.intern_hashed(text, hash),
            });
            batch.push([subject?, predicate?, object?, graph?]);
            Ok(())
        });
        self.texts.clear();
        numbered
    }
}
