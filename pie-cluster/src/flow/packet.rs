//! The one type of record in every dataflow: some rows of ids, and some texts.
//!
//! With one type, timely's operators are compiled once, and its costs for each record are shared
//! by thousands of rows.

use crate::terms::{Id, Texts};
use serde::{Deserialize, Serialize};
use std::slice::{ChunksExact, ChunksExactMut};

/// How many rows an operator gathers before it passes them on.
pub const PACKET_ROWS: usize = 8192;

/// Packets that are made when they are asked for.
pub type Packets = Box<dyn Iterator<Item = Packet>>;

/// Rows of one width.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Packet {
    /// The worker that an exchange sends it to.
    pub to: usize,
    /// The worker that sent a question or its answer.
    pub from: usize,
    /// Tells the next operator what the rows are for.
    pub tag: usize,
    /// The ids in each row: at least one, if there are any rows.
    pub width: usize,
    /// The rows, one after another.
    pub ids: Vec<Id>,
    /// After [`Flow::spell`](super::Flow::spell), the sorted ids that `texts` belong to.
    pub spelled: Vec<Id>,
    pub texts: Texts,
}

impl Packet {
    /// A packet without rows.
    pub fn new(width: usize) -> Self {
        Self::with_rows(width, Vec::new())
    }

    /// A packet of the rows in `ids`.
    pub fn with_rows(width: usize, ids: Vec<Id>) -> Self {
        Self { width, ids, ..Self::default() }
    }

    /// Packs rows as they are asked for.
    pub fn pack<R: AsRef<[Id]>>(width: usize, rows: impl Iterator<Item = R> + 'static) -> Packets {
        let mut rows = rows.fuse();
        Box::new(std::iter::from_fn(move || {
            let mut packet = Self::new(width);
            rows.by_ref().take(PACKET_ROWS).for_each(|row| packet.push(row.as_ref()));
            (!packet.is_empty()).then_some(packet)
        }))
    }

    pub fn len(&self) -> usize {
        self.ids.len() / self.width.max(1)
    }

    pub fn is_empty(&self) -> bool {
        self.ids.is_empty() && self.texts.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.ids.len() >= PACKET_ROWS * self.width
    }

    pub fn row(&self, index: usize) -> &[Id] {
        &self.ids[index * self.width..][..self.width]
    }

    pub fn rows(&self) -> ChunksExact<'_, Id> {
        self.ids.chunks_exact(self.width.max(1))
    }

    pub fn rows_mut(&mut self) -> ChunksExactMut<'_, Id> {
        self.ids.chunks_exact_mut(self.width.max(1))
    }

    pub fn push(&mut self, row: &[Id]) {
        self.ids.extend_from_slice(row);
    }

    /// Adds a copy of `row`, to be changed.
    pub fn push_mut(&mut self, row: &[Id]) -> &mut [Id] {
        let start = self.ids.len();
        self.push(row);
        &mut self.ids[start..]
    }

    /// The rows that pass `test`, without the texts.
    pub fn filtered(&self, mut test: impl FnMut(&[Id]) -> bool) -> Self {
        let mut kept = Self { tag: self.tag, ..Self::new(self.width) };
        self.rows().filter(|row| test(row)).for_each(|row| kept.push(row));
        kept
    }

    /// The text of an id in a column that was spelled.
    pub fn text(&self, id: Id) -> &str {
        self.texts.get(self.spelled.partition_point(|&other| other < id))
    }
}
