//! Equality, by `owl:sameAs` or by value: merges classes, and stores statements again with the
//! representatives.
//!
//! A statement with a replaced term stays in the arrangements, and every reader passes over it.

use super::{SAME_AS, Site};
use crate::flow::{self, Packet};
use crate::rules::{UNION, VALUES};
use crate::store::{Epoch, Shape};
use crate::terms::{Classes, Id};
use foldhash::HashSet;
use std::rc::Rc;

/// Past this many replaced terms, reading all statements is cheaper than looking each term up.
const MOST_LOOKUPS: usize = 256;

impl Site<'_> {
    /// Merges the terms that the statements from `start` on call the same, and returns those that
    /// no longer represent a class.
    pub(super) fn equate(&mut self, mut start: Epoch) -> Vec<Id> {
        let context = if self.options.same_as { UNION } else { VALUES };
        let mut replaced = Vec::new();
        // Once `owl:sameAs` has a new representative, that one's old statements are equalities too.
        let mut read = None;
        while let same_as = self.classes.representative(self.vocabulary.id(SAME_AS))
            && read.replace(same_as) != Some(same_as)
        {
            let pairs = self.store.view(start).scan([Shape::relation(context, same_as)]);
            let pairs = pairs.map(|[_, s, _, o]| [s, o].map(|it| self.classes.representative(it)));
            // Only a spanning forest need travel, however many pairs were stated.
            let mut forest = Classes::default();
            let links = pairs.filter(|&[left, right]| forest.merge(left, right).is_some());
            let own = Packet::with_rows(2, links.flatten().collect());
            for packet in flow::gather(self.worker, own) {
                let classes = Rc::make_mut(&mut self.classes);
                replaced.extend(packet.rows().filter_map(|pair| classes.merge(pair[0], pair[1])));
            }
            start = 0;
        }
        if !replaced.is_empty() {
            self.rewrite(&replaced);
        }
        replaced
    }

    /// Stores again each statement that has one of the `replaced` terms.
    fn rewrite(&mut self, replaced: &[Id]) {
        let mut shapes = Vec::from_iter(self.vocabulary.contexts().map(Shape::all));
        if replaced.len() <= MOST_LOOKUPS {
            let places = |&term| [0, 1, 2].map(|at| [0, 1, 2].map(|it| (it == at).then_some(term)));
            let terms = Vec::from_iter(replaced.iter().flat_map(places));
            let within = |all: Shape| terms.iter().map(move |&terms| Shape { terms, ..all });
            shapes = shapes.into_iter().flat_map(within).collect();
        }
        let replaced = HashSet::from_iter(replaced.iter().copied());
        let stale = self.store.view(0).scan(shapes);
        let stale =
            stale.filter(move |[_, terms @ ..]| terms.iter().any(|it| replaced.contains(it)));
        let Self { worker, store, classes, .. } = self;
        flow::run(worker, |dataflow| {
            store.insert(store.sift(dataflow.source(Packet::pack(4, stale)), classes));
        });
        store.commit(worker);
    }
}
