//! Rows, and searching sorted slices of them.

/// The row with this key and value.
#[inline]
pub const fn pack(key: u32, value: u32) -> u64 {
    (key as u64) << 32 | value as u64
}

/// A row's key and value.
#[inline]
pub const fn unpack(row: u64) -> (u32, u32) {
    ((row >> 32) as u32, row as u32)
}

/// The position of the first row that is at least `target`.
///
/// Joins mostly probe in ascending order, so the search gallops on from `hint`, the last answer.
#[inline]
pub fn lower_bound<T: Copy + Ord>(rows: &[T], hint: usize, target: T) -> usize {
    let mut low = hint.min(rows.len());
    if low > 0 && rows[low - 1] >= target {
        return search(rows, target);
    }
    for _ in 0..2 {
        if low == rows.len() || rows[low] >= target {
            return low;
        }
        low += 1;
    }
    let mut step = 4;
    while low + step < rows.len() && rows[low + step] < target {
        low += step + 1;
        step *= 4;
        if step > FAR {
            return search(rows, target);
        }
    }
    low + rows[low..rows.len().min(low + step)].partition_point(|&row| row < target)
}

/// Beyond this distance a hint is of no help.
const FAR: usize = 1_024;

/// [`lower_bound`] without a hint. It always probes the same rows first, so those stay in the cache,
/// and it probes several at a time, so that it waits for memory half as often.
#[inline(never)]
fn search<T: Copy + Ord>(rows: &[T], target: T) -> usize {
    let (mut low, mut len) = (0, rows.len());
    while len > 32 {
        let quarter = len / 4;
        let passed = (1..4).filter(|&nth| rows[low + nth * quarter] < target).count();
        low += passed * quarter;
        len -= 3 * quarter;
    }
    low + rows[low..low + len].iter().filter(|&&row| row < target).count()
}

/// The position of the first row from `at` on that is not in `dead`.
#[inline]
pub(super) fn skip_dead(rows: &[u64], dead: &[u64], mut at: usize) -> usize {
    if !dead.is_empty() && at < rows.len() {
        let mut next = dead.partition_point(|&row| row < rows[at]);
        while next < dead.len() && at < rows.len() && dead[next] == rows[at] {
            (at, next) = (at + 1, next + 1);
        }
    }
    at
}
