//! Reading one premise's relation.
//!
//! A cursor narrows in steps: `open` picks the relation, `seek` a key in it, and `values` or `has`
//! read under that key. Generated code takes each step in the outermost loop that can.

use super::search::skip_dead;
use super::{Host, MAX_RUNS, NONE, Order, Run, Sorted, lower_bound, pack, unpack};
use std::cell::Cell;

/// A position in a relation.
pub struct Cursor<'h, 'a> {
    host: &'h Host<'a>,
    context: u32,
    predicate: u32,
    wanted: Order,
    size: usize,
    /// Runs are fetched on first use, since that may make the store build an index.
    fetched: bool,
    sorted: Sorted<'a>,
    key: u32,
    next_key: u32,
    /// The rows of each run under `key`.
    ranges: [(usize, usize); MAX_RUNS],
    /// Where the last search among them ended.
    marks: [Cell<usize>; MAX_RUNS],
}

impl<'h, 'a> Cursor<'h, 'a> {
    #[inline(never)]
    pub(super) fn new(host: &'h Host<'a>, context: u32, order: Order) -> Self {
        Self {
            host,
            context,
            predicate: NONE,
            wanted: order,
            size: 0,
            fetched: false,
            sorted: Sorted { order, count: 0, runs: [Run::new(&[], &[]); MAX_RUNS] },
            key: NONE,
            next_key: 0,
            ranges: [(0, 0); MAX_RUNS],
            marks: [const { Cell::new(0) }; MAX_RUNS],
        }
    }

    #[inline(never)]
    pub(super) fn over_new(host: &'h Host<'a>, order: Order) -> Self {
        let mut cursor = Self::new(host, NONE, order);
        cursor.predicate = host.new_predicate;
        cursor
    }

    /// The predicate of the open relation.
    #[inline]
    pub fn predicate(&self) -> u32 {
        self.predicate
    }

    /// Moves to the relation of `predicate`, and says whether it has statements.
    #[inline]
    pub fn open(&mut self, predicate: u32) -> bool {
        if predicate != self.predicate {
            self.size = self.host.size(self.context, predicate);
            (self.predicate, self.fetched) = (predicate, false);
        }
        self.size != 0
    }

    #[inline]
    fn fetch(&mut self) {
        if !self.fetched {
            self.sorted.order = self.wanted;
            self.host.sorted(self.context, self.predicate, &mut self.sorted);
            self.fetched = true;
        }
    }

    /// Moves to `key`, and says whether it has values.
    #[inline(never)]
    pub fn seek(&mut self, key: u32) -> bool {
        self.fetch();
        self.key = key;
        let mut found = false;
        let runs = &self.sorted.runs[..self.sorted.count];
        for ((run, range), mark) in runs.iter().zip(&mut self.ranges).zip(&self.marks) {
            let rows = run.rows.get();
            let mut start = lower_bound(rows, range.0, pack(key, 0));
            let mut end = start;
            if rows.get(start).is_some_and(|&row| unpack(row).0 == key) {
                end = lower_bound(rows, start + 1, pack(key, NONE));
                start = skip_dead(&rows[..end], run.dead.get(), start);
                found |= start < end;
            }
            *range = (start, end);
            mark.set(start);
        }
        found
    }

    /// Makes `next_key` start again from the least key.
    #[inline]
    pub fn rewind(&mut self) {
        self.fetch();
        self.next_key = 0;
    }

    /// Moves to the next key.
    #[inline(never)]
    pub fn next_key(&mut self) -> Option<u32> {
        let key = self.key_from(self.next_key)?;
        self.seek(key);
        self.next_key = key + 1;
        Some(key)
    }

    /// Moves to the next key that is a value of `other`, skipping ahead on both sides.
    #[inline(never)]
    pub fn next_key_in(&mut self, other: &Cursor<'_, '_>) -> Option<u32> {
        loop {
            let key = self.key_from(self.next_key)?;
            self.next_key = other.value_from(key)?;
            if self.next_key == key {
                self.seek(key);
                self.next_key += 1;
                return Some(key);
            }
        }
    }

    #[inline]
    fn key_from(&mut self, from: u32) -> Option<u32> {
        let mut least = NONE;
        for (run, range) in self.sorted.runs[..self.sorted.count].iter().zip(&mut self.ranges) {
            let rows = run.rows.get();
            let at = lower_bound(rows, range.1, pack(from, 0));
            *range = (at, at);
            if let Some(&row) = rows.get(skip_dead(rows, run.dead.get(), at)) {
                least = least.min(unpack(row).0);
            }
        }
        (least != NONE).then_some(least)
    }

    /// The least value under the key that is at least `from`.
    #[inline]
    fn value_from(&self, from: u32) -> Option<u32> {
        let mut least = NONE;
        let runs = &self.sorted.runs[..self.sorted.count];
        for ((run, &(start, end)), mark) in runs.iter().zip(&self.ranges).zip(&self.marks) {
            if start < end {
                let rows = &run.rows.get()[start..end];
                let at = lower_bound(rows, mark.get() - start, pack(self.key, from));
                mark.set(start + at);
                if let Some(&row) = rows.get(skip_dead(rows, run.dead.get(), at)) {
                    least = least.min(unpack(row).1);
                }
            }
        }
        (least != NONE).then_some(least)
    }

    /// Whether the key has this value.
    #[inline(never)]
    pub fn has(&self, value: u32) -> bool {
        self.value_from(value) == Some(value)
    }

    /// Whether the relation holds this statement. It moves the cursor.
    #[inline(never)]
    pub fn contains(&mut self, subject: u32, object: u32) -> bool {
        self.fetch();
        let row = pack(subject, object).rotate_left(self.rotation());
        let runs = &self.sorted.runs[..self.sorted.count];
        runs.iter().zip(&mut self.ranges).any(|(run, range)| {
            let rows = run.rows.get();
            range.0 = lower_bound(rows, range.0, row);
            rows.get(range.0) == Some(&row) && run.dead.get().binary_search(&row).is_err()
        })
    }

    /// The values under the key.
    #[inline]
    pub fn values(&self) -> impl Iterator<Item = u32> {
        self.rows().map(|row| unpack(row).1)
    }

    /// Every subject with its object. It moves the cursor.
    #[inline]
    pub fn pairs(&mut self) -> impl Iterator<Item = (u32, u32)> {
        self.widen();
        let rotation = self.rotation();
        self.rows().map(move |row| unpack(row.rotate_left(rotation)))
    }

    #[inline(never)]
    fn widen(&mut self) {
        self.fetch();
        for (run, range) in self.sorted.runs[..self.sorted.count].iter().zip(&mut self.ranges) {
            *range = (0, run.rows.get().len());
        }
    }

    #[inline]
    fn rotation(&self) -> u32 {
        if self.sorted.order == Order::Object { 32 } else { 0 }
    }

    /// The live rows in `ranges`. The loop's state stays in registers, and is a plain slice.
    #[inline]
    fn rows(&self) -> impl Iterator<Item = u64> {
        let (mut rows, mut run, mut at): (&[u64], usize, usize) = (&[], 0, 0);
        std::iter::from_fn(move || {
            if rows.is_empty() {
                if run >= self.sorted.count {
                    return None;
                }
                (rows, run, at) = self.stretch(run, at);
            }
            let (&row, rest) = rows.split_first()?;
            rows = rest;
            Some(row)
        })
    }

    /// The next unbroken stretch of live rows, and where to go on after it.
    #[inline(never)]
    fn stretch(&self, mut run: usize, mut at: usize) -> (&'a [u64], usize, usize) {
        while run < self.sorted.count {
            let (start, end) = self.ranges[run];
            let rows = &self.sorted.runs[run].rows.get()[..end];
            let dead = self.sorted.runs[run].dead.get();
            let start = skip_dead(rows, dead, start.max(at));
            if start < end {
                return match dead.get(dead.partition_point(|&row| row < rows[start])) {
                    Some(&gap) if gap <= rows[end - 1] => {
                        let stop = lower_bound(rows, start, gap);
                        (&rows[start..stop], run, stop)
                    }
                    _ => (&rows[start..], run + 1, 0),
                };
            }
            (run, at) = (run + 1, 0);
        }
        (&[], run, 0)
    }
}

/// The values that both cursors have under their keys, at a cost that follows the smaller side.
#[inline]
pub fn meet(left: &Cursor<'_, '_>, right: &Cursor<'_, '_>) -> impl Iterator<Item = u32> {
    let mut from = 0;
    std::iter::from_fn(move || {
        let value = next_shared(left, right, from)?;
        from = value + 1;
        Some(value)
    })
}

#[inline(never)]
fn next_shared(left: &Cursor<'_, '_>, right: &Cursor<'_, '_>, mut from: u32) -> Option<u32> {
    loop {
        let value = left.value_from(from)?;
        from = right.value_from(value)?;
        if from == value {
            return Some(value);
        }
    }
}
