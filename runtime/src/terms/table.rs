//! The hash table from a term's text to its id.
//!
//! A slot holds an id and enough of its hash to place it, so the table grows without reading any
//! text. It is cut into shards that grow one at a time, so growing never doubles the memory in use.

use super::Id;
use std::hash::{BuildHasher, Hasher};

const SHARDS: usize = 64;
const FIRST_SLOTS: usize = 8;
const EMPTY: u64 = 0;

/// Hashes texts as one dictionary does, without its lock.
#[derive(Clone, Debug, Default)]
pub struct TextHasher(foldhash::quality::RandomState);

impl TextHasher {
    /// The hash of a canonical text.
    #[inline]
    pub fn hash(&self, text: &[u8]) -> u64 {
        let mut hasher = self.0.build_hasher();
        hasher.write(text);
        hasher.finish()
    }
}

pub(super) struct Table {
    shards: [Shard; SHARDS],
}

/// Linear probing over slots of `tag << 32 | id`, of which at least a quarter are empty.
struct Shard {
    slots: Box<[u64]>,
    len: usize,
}

impl Table {
    pub(super) fn new() -> Self {
        Self { shards: std::array::from_fn(|_| Shard::with_slots(FIRST_SLOTS)) }
    }

    /// The id with this hash that `is_wanted` accepts, or else the slot for [`Self::insert`].
    #[inline]
    pub(super) fn find(&self, hash: u64, is_wanted: impl Fn(Id) -> bool) -> Result<Id, usize> {
        let tag = tag(hash);
        self.shards[hash as usize % SHARDS]
            .find(tag, |slot| slot >> 32 == tag && is_wanted(slot as Id))
    }

    /// Fills the slot that the last [`Self::find`] of this hash gave.
    #[inline]
    pub(super) fn insert(&mut self, hash: u64, vacant: usize, id: Id) {
        let shard = &mut self.shards[hash as usize % SHARDS];
        shard.slots[vacant] = tag(hash) << 32 | u64::from(id);
        shard.len += 1;
        if shard.len * 4 > shard.slots.len() * 3 {
            shard.grow();
        }
    }

    /// The id that most likely has this hash, found without reading any text.
    #[inline]
    pub(super) fn guess(&self, hash: u64) -> Option<Id> {
        self.find(hash, |_| true).ok()
    }

    /// Pulls the slots of these hashes into the cache, with the misses overlapping.
    #[inline]
    pub(super) fn prefetch(&self, hashes: impl Iterator<Item = u64>) {
        let slots = hashes.map(|hash| {
            let shard = &self.shards[hash as usize % SHARDS];
            shard.slots[shard.home(tag(hash))]
        });
        std::hint::black_box(slots.fold(0, |all, slot| all ^ slot));
    }
}

/// Never zero, so that a full slot is never [`EMPTY`].
fn tag(hash: u64) -> u64 {
    hash >> 32 | 1
}

impl Shard {
    fn with_slots(count: usize) -> Self {
        Self { slots: vec![EMPTY; count].into(), len: 0 }
    }

    #[inline]
    fn home(&self, tag: u64) -> usize {
        ((tag * self.slots.len() as u64) >> 32) as usize
    }

    #[inline]
    fn find(&self, tag: u64, is_wanted: impl Fn(u64) -> bool) -> Result<Id, usize> {
        let mut at = self.home(tag);
        loop {
            match self.slots[at] {
                EMPTY => return Err(at),
                slot if is_wanted(slot) => return Ok(slot as Id),
                _ => at = if at + 1 == self.slots.len() { 0 } else { at + 1 },
            }
        }
    }

    #[cold]
    fn grow(&mut self) {
        let mut grown = Self { len: self.len, ..Self::with_slots(self.slots.len() / 2 * 3) };
        for &slot in self.slots.iter().filter(|slot| **slot != EMPTY) {
            if let Err(vacant) = grown.find(slot >> 32, |_| false) {
                grown.slots[vacant] = slot;
            }
        }
        *self = grown;
    }
}
