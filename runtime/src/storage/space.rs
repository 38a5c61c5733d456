//! The relations of one context.

use super::{Block, Key, Runs, sorted};
use crate::terms::Id;
use hashbrown::HashMap;
use pie_plan::kernel::{NONE, pack, unpack};
use std::sync::{Arc, OnceLock};

/// A change copies one shard, so that its cost hardly grows with the number of predicates.
const SHARDS: usize = 32;

/// Up to this many predicates, trying each is cheaper than an index from terms to predicates.
const FEW_PREDICATES: usize = 128;

/// A set of triples, by predicate. Its rows are those of [`Key::row`].
#[derive(Clone, Debug, Default)]
pub struct Space {
    shards: [Option<Arc<HashMap<Id, Runs>>>; SHARDS],
    predicates: Runs,
    /// For subjects and for objects, rows of a term and a predicate that it has stood with.
    /// Deletions leave them, so they may say too much.
    mentions: [OnceLock<Runs>; 2],
    len: usize,
}

impl Space {
    /// The number of triples.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The relation of `predicate`, unless it is empty.
    #[inline]
    pub fn get(&self, predicate: Id) -> Option<&Runs> {
        self.shards[predicate as usize % SHARDS].as_ref()?.get(&predicate)
    }

    /// The relations, by ascending predicate.
    pub fn relations(&self) -> impl Iterator<Item = (Id, &Runs)> {
        // An index is built from this under a lock that other tasks wait for.
        let predicates = super::alone(|| self.predicates.to_block());
        (0..predicates.rows().len()).filter_map(move |at| {
            let predicate = predicates.rows()[at] as Id;
            Some((predicate, self.get(predicate)?))
        })
    }

    /// The number of relations.
    pub fn predicate_count(&self) -> usize {
        self.predicates.len()
    }

    /// The least predicate from `from` on that may link the two, each of which may be [`NONE`].
    pub fn next_predicate(&self, subject: Id, object: Id, from: Id) -> Option<Id> {
        let (side, term) = if subject == NONE { (1, object) } else { (0, subject) };
        if term == NONE || self.predicates.len() <= FEW_PREDICATES {
            return self.predicates.first_from(false, from.into()).map(|found| found as Id);
        }
        let index = self.mentions[side].get_or_init(|| {
            let mut rows = Vec::new();
            for (predicate, runs) in self.relations() {
                let blocks = runs.layers().iter().map(|layer| layer.block.rows());
                blocks.for_each(|block| note(&mut rows, side, predicate, block));
            }
            sorted::normalise(&mut rows);
            let mut index = Runs::default();
            index.insert(Block::new(rows));
            index
        });
        let (found, predicate) = unpack(index.first_from(false, pack(term, from))?);
        (found == term).then_some(predicate)
    }

    /// Replaces some relations, each given with the rows that it has gained.
    pub(super) fn replace<'r>(&mut self, changes: impl Iterator<Item = (Id, Runs, &'r [u64])>) {
        let (mut came, mut went) = (Vec::new(), Vec::new());
        let mut mentions = [Vec::new(), Vec::new()];
        for (predicate, runs, gained) in changes {
            for side in (0..2).filter(|&side| self.mentions[side].get().is_some()) {
                note(&mut mentions[side], side, predicate, gained);
            }
            let shard =
                Arc::make_mut(self.shards[predicate as usize % SHARDS].get_or_insert_default());
            let len = runs.len();
            let old =
                if len == 0 { shard.remove(&predicate) } else { shard.insert(predicate, runs) };
            match (&old, len) {
                (None, 1..) => came.push(predicate.into()),
                (Some(_), 0) => went.push(predicate.into()),
                _ => {}
            }
            self.len = self.len + len - old.map_or(0, |old| old.len());
        }
        if !came.is_empty() || !went.is_empty() {
            came.sort_unstable();
            went.sort_unstable();
            self.predicates.remove(&went);
            self.predicates.insert(Block::new(came));
        }
        for (index, mut rows) in self.mentions.iter_mut().zip(mentions) {
            if index.get().is_some_and(|index| index.len() > 2 * self.len + FEW_PREDICATES) {
                index.take();
            } else if let Some(index) = index.get_mut() {
                sorted::normalise(&mut rows);
                index.add(rows);
            }
        }
    }

    /// The relations that may differ between `old` and `self`, as they were and as they are.
    pub(super) fn changed<'s>(
        &'s self,
        old: &'s Self,
    ) -> impl Iterator<Item = (Id, Option<&'s Runs>, Option<&'s Runs>)> {
        let pointer = |shard: &Option<Arc<_>>| shard.as_ref().map(Arc::as_ptr);
        let shards = old.shards.iter().zip(&self.shards);
        shards.filter(move |(before, now)| pointer(before) != pointer(now)).flat_map(
            |(before, now)| {
                let kept = now.iter().flat_map(|now| now.iter());
                let kept =
                    kept.map(|(&predicate, runs)| (predicate, old.get(predicate), Some(runs)));
                let gone = before.iter().flat_map(|before| before.iter());
                let gone = gone.filter(|(predicate, _)| self.get(**predicate).is_none());
                kept.filter(|(_, before, now)| !before.zip(*now).is_some_and(|(a, b)| a.is(b)))
                    .chain(gone.map(|(&predicate, runs)| (predicate, Some(runs), None)))
            },
        )
    }
}

/// Notes that the subjects (`side` 0) or the objects of `rows` stand with `predicate`.
fn note(mentions: &mut Vec<u64>, side: usize, predicate: Id, rows: &[u64]) {
    let key = Key { context: NONE, predicate };
    for &row in rows {
        let mention = pack(key.triple(row)[2 * side], predicate);
        if mentions.last() != Some(&mention) {
            mentions.push(mention);
        }
    }
}
