//! Bitmaps of what a run has already concluded about its busiest classes.
//!
//! Most `rdf:type` conclusions are repeats. Ids are dense, so one bit tells that, where sorting the
//! row and searching for it would cost ten times as much. A set bit means that the statement is in
//! the closure or on its way there. A clear one means nothing, so threads may lose each other's bits.

use super::world::World;
use crate::terms::{INDEX_BITS, Id, Kind, index};
use hashbrown::HashMap;
use pie_plan::kernel::unpack;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// Fewer rows of one class at a time are not worth looking its bitmap up for.
const LEAST_ROWS: usize = 32;
/// A class gets a bitmap after this many conclusions, and one more for each word that it takes.
const LEAST_CONCLUSIONS: usize = 1_024;

/// Members of one class, by their kind and their number in it.
pub(super) struct Members([Vec<AtomicU64>; 4]);

enum Entry {
    /// How many more conclusions the class needs.
    Awaited(usize),
    Made(Arc<Members>),
}

/// The bitmaps of one run, and how many words they take. They hold until a statement is removed.
#[derive(Default)]
pub(super) struct Memberships(Mutex<(HashMap<Id, Entry>, usize)>);

impl Memberships {
    /// The bitmap for some rows of member and class, if they have one class that is concluded often.
    pub(super) fn of(&self, world: World<'_>, rows: &[u64]) -> Option<Arc<Members>> {
        let class = unpack(*rows.get(LEAST_ROWS)?).1;
        if rows.iter().fold(0, |differing, &row| differing | unpack(row).1 ^ class) != 0 {
            return None;
        }
        let (entries, used) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let words = |kind| world.reasoner.dictionary().read().count(kind).div_ceil(64) as usize;
        let size = || Kind::ALL.into_iter().map(words).sum::<usize>();
        let entry =
            entries.entry(class).or_insert_with(|| Entry::Awaited(LEAST_CONCLUSIONS + size()));
        match entry {
            Entry::Made(members) => return Some(Arc::clone(members)),
            Entry::Awaited(left) if *left > rows.len() => *left -= rows.len(),
            // Together they stay below a byte for each statement.
            Entry::Awaited(left) if *used > world.facts.len() / 8 => *left = usize::MAX,
            Entry::Awaited(_) => {
                let clear = |kind| (0..words(kind)).map(|_| AtomicU64::new(0)).collect();
                *entry = Entry::Made(Arc::new(Members(Kind::ALL.map(clear))));
                *used += size();
            }
        }
        None
    }
}

impl Members {
    /// Adds those rows of member and class that may be new to `pile`, as they are stored.
    pub(super) fn keep_new(&self, rows: &[u64], pile: &mut Vec<u64>) {
        for &row in rows {
            let member = unpack(row).0;
            // A term that was made after the bitmap has no bit.
            if let Some(word) = self.0[(member >> INDEX_BITS) as usize].get(index(member) / 64) {
                let (bits, bit) = (word.load(Relaxed), 1 << (member % 64));
                if bits & bit != 0 {
                    continue;
                }
                word.store(bits | bit, Relaxed);
            }
            pile.push(row.rotate_left(32));
        }
    }
}
