//! Sets of statements as immutable sorted runs.
//!
//! Nothing here changes in place once it is shared. A copy of a whole store is therefore a few
//! reference counts, and two versions are compared at a cost that follows their difference.

mod facts;
mod runs;
pub mod sorted;
mod space;

pub use facts::{
    Delta, Facts, Key, Pattern, Piles, block_matches, narrow, rows_in, triples_in, unite,
};
pub use runs::{Block, Layer, Row, Rows, Runs};
pub use space::Space;

use std::cell::Cell;

/// Work on fewer rows than this is not worth waking other threads for.
pub const PARALLEL_ROWS: usize = 20_000;

thread_local! {
    static IS_ALONE: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` without help from other threads, however large it turns out to be.
pub fn alone<T>(work: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_ALONE.set(self.0);
        }
    }
    let _restore = Restore(IS_ALONE.replace(true));
    work()
}

/// Maps `items`, on all threads if they stand for at least [`PARALLEL_ROWS`] `rows`.
pub fn map_each<T: Send, U: Send>(
    items: Vec<T>,
    rows: usize,
    map: impl Fn(T) -> U + Send + Sync,
) -> Vec<U> {
    use rayon::prelude::*;
    if rows < PARALLEL_ROWS || items.len() < 2 || IS_ALONE.get() {
        items.into_iter().map(map).collect()
    } else {
        items.into_par_iter().with_max_len(1).map(map).collect()
    }
}
