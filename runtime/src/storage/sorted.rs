//! Sorting rows, and set operations on sorted ones.
//!
//! Nothing here uses the thread pool, since indexes are built under a lock that its tasks wait for.

use pie_plan::kernel::{lower_bound, pack, unpack};

/// Below this, a comparison sort beats counting.
const RADIX_ROWS: usize = 2_048;
const DIGIT_BITS: u32 = 11;
/// How many rows are looked up at once.
const ABREAST: usize = 32;

/// Sorts `rows` and drops repeats.
pub fn normalise(rows: &mut Vec<u64>) {
    let descents = rows.windows(2).filter(|pair| pair[0] > pair[1]).count();
    if descents == 0 {
    } else if rows.len() < RADIX_ROWS {
        rows.sort_unstable();
    } else if descents < 8 {
        // Rules mostly conclude a few sorted stretches, which the stable sort merges.
        rows.sort();
    } else if rows.is_sorted_by_key(|&row| unpack(row).0) {
        return normalise_values(rows);
    } else {
        radix_sort(rows, u64::MAX);
    }
    rows.dedup();
}

/// Sorts the values under each key of rows whose keys are in order.
fn normalise_values(rows: &mut Vec<u64>) {
    let (mut start, mut kept, mut marks) = (0, 0, Vec::<u64>::new());
    while start < rows.len() {
        let key = unpack(rows[start]).0;
        let end = start + rows[start..].iter().take_while(|&&row| unpack(row).0 == key).count();
        let group = &mut rows[start..end];
        let bounds = |(low, high): (u64, u64), &row: &u64| (low.min(row), high.max(row));
        let (low, high) = group.iter().fold((u64::MAX, 0), bounds);
        let words = ((high - low) / 64 + 1) as usize;
        if group.len() > 64 && words <= 4 * group.len() {
            // The members of a class are dense among the ids, so a bitmap sorts them in one pass.
            marks.clear();
            marks.resize(words, 0);
            group
                .iter()
                .for_each(|row| marks[((row - low) / 64) as usize] |= 1 << ((row - low) % 64));
            for (word, &(mut bits)) in marks.iter().enumerate() {
                while bits != 0 {
                    rows[kept] = low + word as u64 * 64 + u64::from(bits.trailing_zeros());
                    (kept, bits) = (kept + 1, bits & (bits - 1));
                }
            }
        } else {
            group.sort_unstable();
            for at in start..end {
                if kept == 0 || rows[kept - 1] != rows[at] {
                    rows[kept] = rows[at];
                    kept += 1;
                }
            }
        }
        start = end;
    }
    rows.truncate(kept);
}

/// A stable sort by the bits in `mask`, which passes over only those that differ among the rows.
fn radix_sort(rows: &mut Vec<u64>, mask: u64) {
    let first = rows.first().copied().unwrap_or(0);
    let mut varying = rows.iter().fold(0, |bits, row| bits | row ^ first) & mask;
    let mut spare = vec![0; rows.len()];
    while varying != 0 {
        let shift = varying.trailing_zeros();
        let digit = |row: u64| (row >> shift) as usize % (1 << DIGIT_BITS);
        let mut starts = [0usize; 1 << DIGIT_BITS];
        rows.iter().for_each(|&row| starts[digit(row)] += 1);
        starts.iter_mut().fold(0, |before, start| before + std::mem::replace(start, before));
        for &row in rows.iter() {
            spare[starts[digit(row)]] = row;
            starts[digit(row)] += 1;
        }
        std::mem::swap(rows, &mut spare);
        varying &= u64::MAX.checked_shl(shift + DIGIT_BITS).unwrap_or(0);
    }
}

/// Sorted `rows` with each key and value exchanged, sorted again.
pub fn flip(rows: &[u64]) -> Vec<u64> {
    let mut flipped: Vec<u64> = rows.iter().map(|row| row.rotate_left(32)).collect();
    if rows.len() < RADIX_ROWS {
        flipped.sort_unstable();
    } else if !flipped.is_sorted() {
        // The new values are in order already.
        radix_sort(&mut flipped, pack(u32::MAX, 0));
    }
    flipped
}

/// The rows of either.
pub fn union<T: Copy + Ord>(left: &[T], right: &[T]) -> Vec<T> {
    const STRETCH: usize = 16;
    let mut both = Vec::with_capacity(left.len() + right.len());
    let (mut l, mut r) = (0, 0);
    while l < left.len() && r < right.len() {
        if left.get(l + STRETCH).is_some_and(|&ahead| ahead < right[r]) {
            let end = lower_bound(left, l + STRETCH, right[r]);
            both.extend_from_slice(&left[std::mem::replace(&mut l, end)..end]);
        } else if right.get(r + STRETCH).is_some_and(|&ahead| ahead < left[l]) {
            let end = lower_bound(right, r + STRETCH, left[l]);
            both.extend_from_slice(&right[std::mem::replace(&mut r, end)..end]);
        } else {
            let steps = (2 * STRETCH).min(left.len() - l).min(right.len() - r);
            both.extend((0..steps).map(|_| {
                let (a, b) = (left[l], right[r]);
                (l, r) = (l + usize::from(a <= b), r + usize::from(b <= a));
                a.min(b)
            }));
        }
    }
    both.extend_from_slice(&left[l..]);
    both.extend_from_slice(&right[r..]);
    both
}

/// Fills `both` with the rows of the two, which have none in common.
pub fn merge_into<'r, T: Copy + Ord>(mut left: &'r [T], mut right: &'r [T], mut both: &mut [T]) {
    const STRETCH: usize = 16;
    while !left.is_empty() && !right.is_empty() {
        if right[0] < left[0] {
            std::mem::swap(&mut left, &mut right);
        }
        let (mut l, mut r) = (0, 0);
        if left.get(STRETCH).is_some_and(|&ahead| ahead < right[0]) {
            l = lower_bound(left, STRETCH, right[0]);
            both[..l].copy_from_slice(&left[..l]);
        } else {
            for slot in &mut both[..(2 * STRETCH).min(left.len()).min(right.len())] {
                let (a, b) = (left[l], right[r]);
                (l, r) = (l + usize::from(a < b), r + usize::from(a >= b));
                *slot = a.min(b);
            }
        }
        (left, right, both) = (&left[l..], &right[r..], &mut both[l + r..]);
    }
    both.copy_from_slice(if left.is_empty() { right } else { left });
}

/// The rows of any of `parts`.
pub fn union_all<T: Copy + Ord>(mut parts: Vec<Vec<T>>) -> Vec<T> {
    parts.retain(|part| !part.is_empty());
    if parts.len() <= 1 {
        return parts.pop().unwrap_or_default();
    }
    if parts.windows(2).all(|pair| pair[0].last() < pair[1].first()) {
        return parts.concat();
    }
    let right = union_all(parts.split_off(parts.len() / 2));
    union(&union_all(parts), &right)
}

/// Keeps the rows for which being in `others` but not in `dead` equals `wanted`.
pub fn retain<T: Copy + Ord>(rows: &mut Vec<T>, others: &[T], dead: &[T], wanted: bool) {
    if !wanted && (others.last() < rows.first() || others.first() > rows.last()) {
        return;
    }
    let is_kept = |row: T, at: usize| {
        (others.get(at) == Some(&row) && (dead.is_empty() || dead.binary_search(&row).is_err()))
            == wanted
    };
    let (mut at, mut kept) = (0, 0);
    for start in (0..rows.len()).step_by(ABREAST) {
        let count = ABREAST.min(rows.len() - start);
        let end = lower_bound(others, at, rows[start + count - 1]);
        let mut places = [at; ABREAST];
        if count > 1 && end - at > 4 * ABREAST {
            search_abreast(others, end - at, &rows[start..start + count], &mut places);
        } else {
            for (place, &row) in places.iter_mut().zip(&rows[start..start + count - 1]) {
                at = lower_bound(others, at, row);
                *place = at;
            }
            places[count - 1] = end;
        }
        for (from, place) in (start..start + count).zip(places) {
            rows[kept] = rows[from];
            kept += usize::from(is_kept(rows[from], place));
        }
        at = end;
    }
    rows.truncate(kept);
}

/// Moves each place on to the first of `others` that is at least its row, which is at most `len`
/// further. The searches go in step, so that they wait for memory together.
fn search_abreast<T: Copy + Ord>(others: &[T], mut len: usize, rows: &[T], places: &mut [usize]) {
    while len > 0 {
        let step = len.div_ceil(2);
        for (place, &row) in places.iter_mut().zip(rows) {
            *place += step * usize::from(others[*place + step - 1] < row);
        }
        len -= step;
    }
}

/// The rows of `left` that `right` lacks.
pub fn difference<T: Copy + Ord>(left: &[T], right: &[T]) -> Vec<T> {
    let mut rest = Vec::with_capacity(left.len().saturating_sub(right.len()));
    if right.len() > left.len() / 8 {
        let mut at = 0;
        rest.extend(left.iter().filter(|&&row| {
            at = lower_bound(right, at, row);
            right.get(at) != Some(&row)
        }));
        return rest;
    }
    let mut from = 0;
    for &row in right {
        let at = lower_bound(left, from, row);
        rest.extend_from_slice(&left[from..at]);
        from = at + usize::from(left.get(at) == Some(&row));
    }
    rest.extend_from_slice(&left[from..]);
    rest
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    fn random(rng: &mut fastrand::Rng) -> Vec<u64> {
        let (keys, values) = (1 << rng.u32(0..20), 1 << rng.u32(0..31));
        let len = rng.usize(0..1 << rng.clone().u32(0..14));
        let mut rows: Vec<u64> = (0..len)
            .map(|_| pack(rng.u32(0..keys) << (rng.u32(0..2) * 11), rng.u32(0..values)))
            .collect();
        match rng.u8(0..3) {
            0 => rows.sort_by_key(|&row| unpack(row).0),
            1 => rows.chunks_mut(len / 3 + 1).for_each(<[u64]>::sort),
            _ => {}
        }
        rows
    }

    #[test]
    fn agrees_with_ordered_sets() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (mut left, mut right) = (random(&mut rng), random(&mut rng));
            right.extend(left.iter().filter(|_| rng.u8(0..9) == 0));
            let (a, b) = (BTreeSet::from_iter(left.clone()), BTreeSet::from_iter(right.clone()));
            normalise(&mut left);
            normalise(&mut right);
            assert!(left.iter().eq(&a));
            assert!(
                flip(&left)
                    .into_iter()
                    .eq(BTreeSet::from_iter(a.iter().map(|row| row.rotate_left(32))))
            );
            assert!(
                union_all(vec![left.clone(), right.clone(), left.clone()]).iter().eq(a.union(&b))
            );
            assert!(difference(&left, &right).iter().eq(a.difference(&b)));
            let (own, mut both) = (difference(&left, &right), vec![0; a.union(&b).count()]);
            merge_into(&own, &right, &mut both);
            assert!(both.iter().eq(a.union(&b)));
            retain(&mut left, &right, &[], true);
            assert!(left.iter().eq(a.intersection(&b)));
        }
    }
}
