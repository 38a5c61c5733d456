//! Triples in any number of contexts.

use super::{Block, Runs, Space, map_each, sorted};
use crate::terms::{Id, RDF_TYPE};
use hashbrown::HashMap;
use pie_plan::kernel::{NONE, Order, pack, unpack};
use std::sync::Arc;

/// Names a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key {
    /// Its context.
    pub context: Id,
    /// Its predicate.
    pub predicate: Id,
}

impl Key {
    /// The order in which the relation's rows are kept. The other is built when first needed.
    ///
    /// Rules read and conclude `rdf:type` a class at a time, so that one is kept by object.
    #[inline]
    pub fn order(self) -> Order {
        if self.predicate == RDF_TYPE { Order::Object } else { Order::Subject }
    }

    /// Whether reading the relation in `order` means reading it flipped.
    #[inline]
    pub fn flips(self, order: Order) -> bool {
        order != Order::Any && order != self.order()
    }

    /// The row for a subject and an object.
    #[inline]
    pub fn row(self, subject: Id, object: Id) -> u64 {
        if self.predicate == RDF_TYPE { pack(object, subject) } else { pack(subject, object) }
    }

    /// The triple that a row stands for.
    #[inline]
    pub fn triple(self, row: u64) -> [Id; 3] {
        let (subject, object) = unpack(self.row(unpack(row).0, unpack(row).1));
        [subject, self.predicate, object]
    }

    /// The arguments of [`Runs::range`] for a subject and an object, each of which may be [`NONE`].
    pub fn bounds(self, subject: Id, object: Id) -> (bool, u64, u64) {
        match unpack(self.row(subject, object)) {
            (NONE, NONE) => (false, 0, u64::MAX),
            (key, NONE) => (false, pack(key, 0), pack(key, NONE)),
            (NONE, value) => (true, pack(value, 0), pack(value, NONE)),
            (key, value) => (false, pack(key, value), pack(key, value)),
        }
    }

    /// The triples of `runs`, this key's relation, that have the given subject and object.
    pub fn matches(
        self,
        runs: &Runs,
        subject: Id,
        object: Id,
    ) -> impl Iterator<Item = [Id; 3]> + use<> {
        let (flipped, low, high) = self.bounds(subject, object);
        let rotation = 32 * u32::from(flipped);
        runs.range(flipped, low, high).map(move |row| self.triple(row.rotate_left(rotation)))
    }
}

/// Subject, predicate and object, in which [`NONE`] stands for any term.
pub type Pattern = [Id; 3];

/// Some statements, as at most one block for each relation.
pub type Delta = Vec<(Key, Arc<Block>)>;

/// Statements being gathered, in any order and with repeats.
#[derive(Debug, Default)]
pub struct Piles(pub HashMap<Key, Vec<u64>>);

impl Piles {
    /// Adds a triple in `context`.
    pub fn push(&mut self, context: Id, [subject, predicate, object]: [Id; 3]) {
        let key = Key { context, predicate };
        self.0.entry(key).or_default().push(key.row(subject, object));
    }

    /// Adds the statements of `delta`.
    pub fn extend(&mut self, delta: &Delta) {
        for (key, block) in delta {
            self.0.entry(*key).or_default().extend_from_slice(block.rows());
        }
    }

    /// The statements, sorted and distinct.
    pub fn into_delta(self) -> Delta {
        let mut piles = Vec::from_iter(self.0.into_iter().filter(|(_, rows)| !rows.is_empty()));
        piles.sort_unstable_by_key(|(key, _)| *key);
        let rows = piles.iter().map(|(_, rows)| rows.len()).sum();
        map_each(piles, rows, |(key, mut rows)| {
            sorted::normalise(&mut rows);
            (key, Block::new(rows))
        })
    }
}

/// A set of triples for each of some contexts. It is cheap to copy.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// Sorted by context.
    spaces: Vec<(Id, Arc<Space>)>,
}

impl From<&Delta> for Facts {
    fn from(delta: &Delta) -> Self {
        let mut facts = Self::default();
        facts.insert(delta);
        facts
    }
}

impl Facts {
    /// The number of statements in all contexts.
    pub fn len(&self) -> usize {
        self.spaces.iter().map(|(_, space)| space.len()).sum()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The triples of one context.
    #[inline]
    pub fn space(&self, context: Id) -> Option<&Arc<Space>> {
        let at = self.spaces.binary_search_by_key(&context, |(known, _)| *known).ok()?;
        Some(&self.spaces[at].1)
    }

    /// The contexts with their triples.
    pub fn spaces(&self) -> impl Iterator<Item = (Id, &Arc<Space>)> {
        self.spaces.iter().map(|(context, space)| (*context, space))
    }

    /// Replaces the triples of one context.
    pub fn set_space(&mut self, context: Id, space: Option<Arc<Space>>) {
        self.spaces.retain(|(known, _)| *known != context);
        let at = self.spaces.partition_point(|(known, _)| *known < context);
        self.spaces.splice(at..at, space.map(|space| (context, space)));
    }

    /// One relation, unless it is empty.
    #[inline]
    pub fn get(&self, key: Key) -> Option<&Runs> {
        self.space(key.context)?.get(key.predicate)
    }

    /// Every relation, by ascending key.
    pub fn relations(&self) -> impl Iterator<Item = (Key, &Runs)> {
        self.spaces().flat_map(|(context, space)| {
            space.relations().map(move |(predicate, runs)| (Key { context, predicate }, runs))
        })
    }

    /// All statements. A relation of one block shares it.
    pub fn to_delta(&self) -> Delta {
        self.relations().map(|(key, runs)| (key, runs.to_block())).collect()
    }

    /// Whether `context` holds the triple.
    pub fn contains(&self, context: Id, [subject, predicate, object]: [Id; 3]) -> bool {
        let key = Key { context, predicate };
        self.get(key).is_some_and(|runs| runs.contains(key.row(subject, object)))
    }

    /// The triples of `context` that match. The iterator does not borrow the set.
    pub fn matches(&self, context: Id, pattern: Pattern) -> impl Iterator<Item = [Id; 3]> + use<> {
        let [subject, predicate, object] = pattern;
        let (space, mut from) = (self.space(context).cloned(), Some(0));
        let relations = std::iter::from_fn(move || {
            let space = space.as_ref()?;
            let found = match from.take()? {
                _ if predicate != NONE => predicate,
                start => space
                    .next_predicate(subject, object, start)
                    .inspect(|at| from = Some(at + 1))?,
            };
            let key = Key { context, predicate: found };
            Some(space.get(found).map(|runs| key.matches(runs, subject, object)))
        });
        relations.flatten().flatten()
    }

    /// How many triples [`Self::matches`] would give.
    pub fn count(&self, context: Id, [subject, predicate, object]: Pattern) -> usize {
        let Some(space) = self.space(context) else { return 0 };
        let of = |predicate| {
            let (flipped, low, high) = Key { context, predicate }.bounds(subject, object);
            space.get(predicate).map_or(0, |runs| runs.count(flipped, low, high))
        };
        let next = |from| space.next_predicate(subject, object, from);
        match [subject, predicate, object] {
            [NONE, NONE, NONE] => space.len(),
            [_, NONE, _] => std::iter::successors(next(0), |at| next(at + 1)).map(of).sum(),
            _ => of(predicate),
        }
    }

    /// The statements of `delta` that the set lacks.
    pub fn absent(&self, delta: &Delta) -> Delta {
        self.filter(delta, |runs, block| match runs.and_then(|runs| runs.absent(block.rows())) {
            Some(rows) => (!rows.is_empty()).then(|| Block::new(rows)),
            None => (!block.rows().is_empty()).then(|| Arc::clone(block)),
        })
    }

    /// The statements of `delta` that the set holds.
    pub fn present(&self, delta: &Delta) -> Delta {
        self.filter(delta, |runs, block| {
            runs.and_then(|runs| narrow(block, |rows| runs.keep_present(rows)))
        })
    }

    /// The work of looking `delta` up, in rows. One that is far from the last costs as much as many.
    fn cost_of(&self, delta: &Delta) -> usize {
        let rows = rows_in(delta);
        rows.max(self.len().min(32 * rows))
    }

    fn filter(
        &self,
        delta: &Delta,
        keep: impl Fn(Option<&Runs>, &Arc<Block>) -> Option<Arc<Block>> + Sync,
    ) -> Delta {
        let kept = map_each(delta.iter().collect(), self.cost_of(delta), |(key, block)| {
            Some((*key, keep(self.get(*key), block)?))
        });
        kept.into_iter().flatten().collect()
    }

    /// Adds the statements of `delta`, none of which the set may hold.
    pub fn insert(&mut self, delta: &Delta) {
        self.change(delta, true);
    }

    /// Adds the statements of `delta` that the set lacks, and gives those.
    pub fn add(&mut self, delta: &Delta) -> Delta {
        let absent = self.absent(delta);
        self.insert(&absent);
        absent
    }

    /// Removes the statements of `delta` that the set holds.
    pub fn remove(&mut self, delta: &Delta) {
        self.change(delta, false);
    }

    fn change(&mut self, delta: &Delta, adds: bool) {
        let mut changed = map_each(delta.iter().collect(), self.cost_of(delta), |(key, block)| {
            let mut runs = self.get(*key).cloned().unwrap_or_default();
            if adds {
                runs.insert(Arc::clone(block));
            } else {
                runs.remove(block.rows());
            }
            (*key, runs, if adds { block.rows() } else { &[] })
        });
        changed.sort_by_key(|(key, ..)| key.context);
        for group in changed.chunk_by_mut(|left, right| left.0.context == right.0.context) {
            let context = group[0].0.context;
            let at = self.spaces.partition_point(|(known, _)| *known < context);
            if self.space(context).is_none() {
                self.spaces.insert(at, (context, Arc::default()));
            }
            let changes = group
                .iter_mut()
                .map(|(key, runs, rows)| (key.predicate, std::mem::take(runs), *rows));
            Arc::make_mut(&mut self.spaces[at].1).replace(changes);
        }
    }

    /// The statements that `self` has and `old` lacks, and those that `old` has and `self` lacks.
    pub fn since(&self, old: &Self) -> [Delta; 2] {
        let (no_space, no_runs) = (Space::default(), Runs::default());
        let gone = old.spaces().filter(|(context, _)| self.space(*context).is_none());
        let mut changes = [Delta::new(), Delta::new()];
        for (context, _) in self.spaces().chain(gone) {
            let [before, now] =
                [old, self].map(|facts| facts.space(context).map_or(&no_space, |space| space));
            for (predicate, before, now) in now.changed(before) {
                let blocks = now.unwrap_or(&no_runs).since(before.unwrap_or(&no_runs));
                for (delta, block) in changes.iter_mut().zip(blocks) {
                    delta.extend(
                        (!block.rows().is_empty()).then_some((Key { context, predicate }, block)),
                    );
                }
            }
        }
        changes.iter_mut().for_each(|delta| delta.sort_unstable_by_key(|(key, _)| *key));
        changes
    }
}

/// The number of statements in `delta`.
pub fn rows_in(delta: &Delta) -> usize {
    delta.iter().map(|(_, block)| block.rows().len()).sum()
}

/// Each statement of `delta`, with its context.
pub fn triples_in(delta: &Delta) -> impl Iterator<Item = (Id, [Id; 3])> + '_ {
    delta
        .iter()
        .flat_map(|(key, block)| block.rows().iter().map(|&row| (key.context, key.triple(row))))
}

/// What `keep` leaves of a block, which is shared if that is all of it.
pub fn narrow(block: &Arc<Block>, keep: impl FnOnce(&mut Vec<u64>)) -> Option<Arc<Block>> {
    let mut rows = block.rows().to_vec();
    keep(&mut rows);
    match rows.len() {
        0 => None,
        len if len == block.rows().len() => Some(Arc::clone(block)),
        _ => Some(Block::new(rows)),
    }
}

/// The statements of some blocks, of which several may be of one relation.
pub fn unite(mut blocks: Delta) -> Delta {
    blocks.sort_by_key(|(key, _)| *key);
    let unite = |group: &[(Key, Arc<Block>)]| match group {
        [only] => only.clone(),
        _ => {
            let parts = group.iter().map(|(_, block)| block.rows().to_vec()).collect();
            (group[0].0, Block::new(sorted::union_all(parts)))
        }
    };
    blocks.chunk_by(|left, right| left.0 == right.0).map(unite).collect()
}

/// The triples of a block of the relation `key` that match. It builds no index.
pub fn block_matches(key: Key, block: &Block, pattern: Pattern) -> impl Iterator<Item = [Id; 3]> {
    let rows = match (block.rows(), key.bounds(pattern[0], pattern[2])) {
        _ if ![NONE, key.predicate].contains(&pattern[1]) => &[],
        (rows, (true, ..)) => rows,
        (rows, (false, low, high)) => {
            &rows[rows.partition_point(|&row| row < low)..rows.partition_point(|&row| row <= high)]
        }
    };
    let fits = move |triple: &[Id; 3]| (0..3).all(|at| [NONE, triple[at]].contains(&pattern[at]));
    rows.iter().map(move |&row| key.triple(row)).filter(fits)
}
