//! One set of rows, as a few sorted blocks of geometrically falling size.
//!
//! A deleted row stays in its block, and is listed beside it until the two are next merged. No row
//! is live in two layers.

use super::{map_each, sorted};
use pie_plan::kernel::{MAX_RUNS, lower_bound};
use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

/// A layer is merged with the one before it until that is this many times larger.
const GROWTH: usize = 4;
/// Copying a layer this small costs less than searching one more.
const SMALL: usize = 128;
/// Work on a larger block is shared out in pieces of this many rows, which fit in a core's cache.
const PIECE: usize = 1 << 16;

/// A tuple of ids packed so that it sorts by its first.
pub trait Row: Copy + Default + Ord + Send + Sync + 'static {
    /// Sorted `rows` with each one's first id moved to its end, sorted again.
    fn flip(rows: &[Self]) -> Vec<Self>;
}

impl Row for u64 {
    fn flip(rows: &[Self]) -> Vec<Self> {
        sorted::flip(rows)
    }
}

impl Row for u128 {
    fn flip(rows: &[Self]) -> Vec<Self> {
        let mut flipped: Vec<Self> = rows.iter().map(|row| row.rotate_left(32)).collect();
        flipped.sort_unstable();
        flipped
    }
}

/// Sorted, distinct rows, and the same rows flipped once someone has asked for those.
#[derive(Debug)]
pub struct Block<R = u64> {
    rows: Vec<R>,
    flipped: OnceLock<Vec<R>>,
}

impl<R: Row> Block<R> {
    /// A block of `rows`, which must be sorted and distinct.
    pub fn new(mut rows: Vec<R>) -> Arc<Self> {
        debug_assert!(rows.is_sorted_by(|left, right| left < right));
        rows.shrink_to_fit();
        Arc::new(Self { rows, flipped: OnceLock::new() })
    }

    /// The rows as they were given.
    pub fn rows(&self) -> &[R] {
        &self.rows
    }

    /// The rows of `block`, which are copied only if it is shared.
    pub fn into_rows(block: Arc<Self>) -> Vec<R> {
        Arc::try_unwrap(block).map_or_else(|shared| shared.rows.clone(), |own| own.rows)
    }

    /// The rows, flipped or not.
    pub fn sorted(&self, flipped: bool) -> &[R] {
        if flipped { self.flipped.get_or_init(|| R::flip(&self.rows)) } else { &self.rows }
    }

    /// Combines two blocks. The flipped rows are combined too if that spares sorting most of them.
    fn combine(&self, other: &Self, how: fn(&[R], &[R]) -> Vec<R>) -> Arc<Self> {
        let larger = if self.rows.len() >= other.rows.len() { self } else { other };
        let flipped = larger.flipped.get().map(|_| how(self.sorted(true), other.sorted(true)));
        let flipped = flipped.map_or_else(OnceLock::new, OnceLock::from);
        Arc::new(Self { rows: how(&self.rows, &other.rows), flipped })
    }
}

/// A block, less some of its rows.
#[derive(Clone, Debug)]
pub struct Layer<R = u64> {
    /// The rows, deleted ones included.
    pub block: Arc<Block<R>>,
    dead: Option<Arc<Block<R>>>,
}

impl<R: Row> From<Arc<Block<R>>> for Layer<R> {
    fn from(block: Arc<Block<R>>) -> Self {
        Self { block, dead: None }
    }
}

impl<R: Row> Layer<R> {
    /// The deleted rows, flipped or not.
    pub fn dead(&self, flipped: bool) -> &[R] {
        self.dead.as_ref().map_or(&[], |dead| dead.sorted(flipped))
    }

    fn len(&self) -> usize {
        self.block.rows.len() - self.dead(false).len()
    }

    /// The live rows.
    pub fn live(&self) -> Arc<Block<R>> {
        match &self.dead {
            Some(dead) => self.block.combine(dead, sorted::difference),
            None => Arc::clone(&self.block),
        }
    }

    fn remove(&mut self, rows: &[R]) {
        let mut hit = rows.to_vec();
        sorted::retain(&mut hit, &self.block.rows, self.dead(false), true);
        if hit.is_empty() {
            return;
        }
        let (hit, before, size) = (Block::new(hit), self.dead(false).len(), self.block.rows.len());
        self.dead = Some(match &self.dead {
            Some(dead) => dead.combine(&hit, sorted::union),
            None => hit,
        });
        // Each deletion copies the list of the dead, which is worth it up to the root of the size.
        if before.saturating_mul(before) > 4 * size || self.dead(false).len() > size / 4 {
            *self = self.live().into();
        }
    }
}

/// A set of rows that is cheap to copy.
#[derive(Clone, Debug)]
pub struct Runs<R = u64> {
    layers: Arc<[Layer<R>]>,
    len: usize,
}

impl<R> Default for Runs<R> {
    fn default() -> Self {
        Self { layers: Arc::default(), len: 0 }
    }
}

impl<R: Row> Runs<R> {
    /// The number of rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The layers, of which there are at most [`MAX_RUNS`].
    pub fn layers(&self) -> &[Layer<R>] {
        &self.layers
    }

    /// Whether reading the set flipped would sort few rows.
    pub fn is_quick_to_flip(&self) -> bool {
        self.layers
            .iter()
            .all(|layer| layer.block.rows.len() < 4_096 || layer.block.flipped.get().is_some())
    }

    /// Whether the set holds `row`.
    pub fn contains(&self, row: R) -> bool {
        self.layers.iter().any(|layer| {
            layer.block.rows.binary_search(&row).is_ok()
                && layer.dead(false).binary_search(&row).is_err()
        })
    }

    /// Drops from sorted `rows` those that the set holds.
    pub fn keep_absent(&self, rows: &mut Vec<R>) {
        for layer in self.layers.iter() {
            sorted::retain(rows, &layer.block.rows, layer.dead(false), false);
        }
    }

    /// Those of sorted `rows` that the set lacks, unless that is all of them.
    pub fn absent(&self, rows: &[R]) -> Option<Vec<R>> {
        let left = map_each(rows.chunks(PIECE).collect(), rows.len(), |piece| {
            let mut left = piece.to_vec();
            self.keep_absent(&mut left);
            if left.len() < piece.len() { Cow::Owned(left) } else { Cow::Borrowed(piece) }
        });
        left.iter().any(|piece| matches!(piece, Cow::Owned(_))).then(|| left.concat())
    }

    /// Drops from sorted `rows` those that the set lacks.
    pub fn keep_present(&self, rows: &mut Vec<R>) {
        let mut absent = rows.clone();
        self.keep_absent(&mut absent);
        sorted::retain(rows, &absent, &[], false);
    }

    /// Adds a block, none of whose rows the set may hold.
    pub fn insert(&mut self, mut block: Arc<Block<R>>) {
        if block.rows.is_empty() {
            return;
        }
        self.len += block.rows.len();
        let mut layers = self.layers.to_vec();
        while let Some(last) = layers.last()
            && (last.len() < SMALL.max(GROWTH * block.rows.len()) || layers.len() == MAX_RUNS)
            // A large block of its own is kept as it is, since other sets may share it.
            && (block.rows.len() < SMALL.max(GROWTH * last.len()) || layers.len() >= MAX_RUNS / 2)
        {
            block = last.live().combine(&block, merge);
            layers.pop();
        }
        layers.push(block.into());
        layers.sort_by_key(|layer| std::cmp::Reverse(layer.len()));
        self.layers = layers.into();
    }

    /// Adds those of sorted `rows` that the set lacks, and gives them.
    pub fn add(&mut self, mut rows: Vec<R>) -> Arc<Block<R>> {
        if rows.len() <= 2 * PIECE {
            self.keep_absent(&mut rows);
        } else if let Some(fewer) = self.absent(&rows) {
            rows = fewer;
        }
        let block = Block::new(rows);
        self.insert(Arc::clone(&block));
        block
    }

    /// Removes those of sorted `rows` that the set holds.
    pub fn remove(&mut self, rows: &[R]) {
        let mut layers = self.layers.to_vec();
        layers.iter_mut().for_each(|layer| layer.remove(rows));
        layers.retain(|layer| layer.len() > 0);
        let len = layers.iter().map(Layer::len).sum();
        if len != self.len {
            *self = Self { layers: layers.into(), len };
        }
    }

    /// All rows, sorted.
    pub fn to_block(&self) -> Arc<Block<R>> {
        let blocks = self.layers.iter().rev().map(Layer::live);
        let merged = blocks.reduce(|small, large| Block::new(merge(&small.rows, &large.rows)));
        merged.unwrap_or_else(|| Block::new(Vec::new()))
    }

    /// The rows from `low` to `high`, both included, flipped or not. Each layer's come in order.
    pub fn range(&self, flipped: bool, low: R, high: R) -> Rows<R> {
        let layers = Arc::clone(&self.layers);
        Rows { layers, flipped, low, high, next_layer: 0, at: 0, end: 0, dead_at: 0 }
    }

    /// How many rows [`Self::range`] would give.
    pub fn count(&self, flipped: bool, low: R, high: R) -> usize {
        let among = |rows: &[R]| span(rows, low, high).len();
        let live =
            |layer: &Layer<R>| among(layer.block.sorted(flipped)) - among(layer.dead(flipped));
        self.layers.iter().map(live).sum()
    }

    /// The least row that is at least `low`, flipped or not.
    pub fn first_from(&self, flipped: bool, low: R) -> Option<R> {
        let first = |layer: &Layer<R>| {
            let (rows, dead) = (layer.block.sorted(flipped), layer.dead(flipped));
            let rest = &rows[rows.partition_point(|&row| row < low)..];
            rest.iter().copied().find(|row| dead.binary_search(row).is_err())
        };
        self.layers.iter().filter_map(first).min()
    }

    /// The rows that `self` has and `old` lacks, and those that `old` has and `self` lacks.
    pub fn since(&self, old: &Self) -> [Arc<Block<R>>; 2] {
        if old.is_empty() || self.is_empty() {
            return [self.to_block(), old.to_block()];
        }
        let only_in = |this: &Self, other: &Self| {
            let unshared = |layer: &Layer<R>| match other
                .layers
                .iter()
                .find(|twin| Arc::ptr_eq(&twin.block, &layer.block))
            {
                Some(twin) if std::ptr::eq(twin.dead(false), layer.dead(false)) => Vec::new(),
                Some(twin) => sorted::difference(twin.dead(false), layer.dead(false)),
                None => sorted::difference(&layer.block.rows, layer.dead(false)),
            };
            sorted::union_all(this.layers.iter().map(unshared).collect())
        };
        let (now, before) = (only_in(self, old), only_in(old, self));
        [sorted::difference(&now, &before), sorted::difference(&before, &now)].map(Block::new)
    }

    /// Whether the two are one version of a set, which is quicker to tell than equality.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.layers, &other.layers)
    }
}

/// The rows of two sorted sets that have none in common.
fn merge<R: Row>(left: &[R], right: &[R]) -> Vec<R> {
    let (large, mut small) = if left.len() < right.len() { (right, left) } else { (left, right) };
    if large.len() <= PIECE {
        return sorted::union(large, small);
    }
    let mut both = vec![R::default(); large.len() + small.len()];
    let (mut pieces, mut rest) = (Vec::new(), &mut both[..]);
    for (number, piece) in large.chunks(PIECE).enumerate() {
        let next = large.get((number + 1) * PIECE);
        let (among, later) =
            small.split_at(small.partition_point(|row| next.is_none_or(|it| row < it)));
        let (own, others) = rest.split_at_mut(piece.len() + among.len());
        pieces.push((piece, among, own));
        (small, rest) = (later, others);
    }
    map_each(pieces, large.len(), |(piece, among, own)| sorted::merge_into(piece, among, own));
    both
}

fn span<R: Row>(rows: &[R], low: R, high: R) -> std::ops::Range<usize> {
    let start = rows.partition_point(|&row| row < low);
    let end = lower_bound(rows, start, high);
    start..end + usize::from(rows.get(end) == Some(&high))
}

/// Some rows of a set, which it keeps alive.
#[derive(Clone, Debug)]
pub struct Rows<R = u64> {
    layers: Arc<[Layer<R>]>,
    flipped: bool,
    low: R,
    high: R,
    next_layer: usize,
    at: usize,
    end: usize,
    dead_at: usize,
}

impl<R: Row> Iterator for Rows<R> {
    type Item = R;

    #[inline]
    fn next(&mut self) -> Option<R> {
        loop {
            while self.at == self.end {
                let layer = self.layers.get(self.next_layer)?;
                let span = span(layer.block.sorted(self.flipped), self.low, self.high);
                (self.at, self.end) = (span.start, span.end);
                self.dead_at = layer.dead(self.flipped).partition_point(|&row| row < self.low);
                self.next_layer += 1;
            }
            let layer = &self.layers[self.next_layer - 1];
            let row = layer.block.sorted(self.flipped)[self.at];
            self.at += 1;
            if layer.dead(self.flipped).get(self.dead_at) != Some(&row) {
                return Some(row);
            }
            self.dead_at += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn large_blocks_are_sifted_and_merged_in_pieces() {
        let multiples = |of: usize| (0..900_000).step_by(of);
        let mut runs = Runs::<u64>::default();
        runs.add(multiples(3).collect());
        let added = runs.add(multiples(2).collect());
        assert!(added.rows().iter().copied().eq(multiples(2).filter(|row| row % 3 != 0)));
        let either = multiples(1).filter(|row| row % 2 == 0 || row % 3 == 0);
        assert!(runs.to_block().rows().iter().copied().eq(either));
        assert_eq!(runs.absent(&[1, 5, 7]), None);
    }

    #[test]
    fn follows_an_ordered_set_through_any_history() {
        let mut rng = fastrand::Rng::with_seed(2);
        let (mut runs, mut set) = (Runs::<u64>::default(), BTreeSet::new());
        for _ in 0..600 {
            let (old_runs, old_set) = (runs.clone(), set.clone());
            let len = 1 << rng.u32(0..11);
            let rows: BTreeSet<u64> =
                (0..len).map(|_| rng.u64(0..90) << 32 | rng.u64(0..90)).collect();
            if rng.bool() {
                runs.add(Vec::from_iter(rows.iter().copied()));
                set.extend(rows);
            } else {
                runs.remove(&Vec::from_iter(rows.iter().copied()));
                set.retain(|row| !rows.contains(row));
            }
            assert!(runs.layers().len() <= MAX_RUNS);
            assert_eq!(runs.len(), set.len());
            let [added, removed] = runs.since(&old_runs);
            assert!(added.rows().iter().eq(set.difference(&old_set)));
            assert!(removed.rows().iter().eq(old_set.difference(&set)));
            let (low, flipped) = (rng.u64(0..90) << 32, rng.bool());
            let turned = set.iter().map(|row| row.rotate_left(32 * u32::from(flipped)));
            let expected: BTreeSet<u64> =
                turned.filter(|row| (low..=low + 40).contains(row)).collect();
            assert_eq!(BTreeSet::from_iter(runs.range(flipped, low, low + 40)), expected);
            assert_eq!(runs.count(flipped, low, low + 40), expected.len());
            let first = runs.first_from(flipped, low).filter(|&row| row <= low + 40);
            assert_eq!(first, expected.first().copied());
        }
    }
}
