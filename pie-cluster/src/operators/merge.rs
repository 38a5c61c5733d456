//! Joins and subtracts two streams of rows. Both wait until the second stream is complete.

use crate::flow::{Flow, Operator, Packet, Packets};
use crate::rules::Columns;
use crate::terms::Id;
use foldhash::{HashMap, HashSet};
use std::rc::Rc;

/// The tag of the second stream's packets.
const SECOND: usize = 1;

/// The rows of the second stream, by key, one after another.
type Table = HashMap<Vec<Id>, Vec<Id>>;

struct Merge {
    /// The key's columns in the first stream and in the second.
    keys: [Vec<usize>; 2],
    /// For a join, the column of the first stream that each column of the second stands for.
    outputs: Option<Vec<usize>>,
    first: Vec<Packet>,
    second: Table,
}

/// Sends rows that agree on `columns` to one worker.
pub fn partition(rows: Flow<'_>, columns: Vec<usize>, peers: usize) -> Flow<'_> {
    rows.route(move |row| {
        // The standard hashers may differ between machines, and this must not.
        let mix = |hash: u64, &column: &usize| {
            (hash.rotate_left(26) ^ row[column]).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        Some((columns.iter().fold(0, mix) >> 32) as usize % peers)
    })
}

/// Drops each row that agrees on `columns` with an earlier one of its packet.
pub fn project<'scope>(rows: Flow<'scope>, columns: &[usize]) -> Flow<'scope> {
    let columns = columns.to_vec();
    rows.map(move |packet| {
        let mut seen = HashSet::default();
        packet.filtered(|row| seen.insert(key(&columns, row)))
    })
}

/// The `rows` that agree on `shared` with none of `found`.
pub fn subtract<'scope>(
    rows: Flow<'scope>,
    found: Flow<'scope>,
    shared: &[usize],
    peers: usize,
) -> Flow<'scope> {
    merge(rows, project(found, shared), [shared.to_vec(), shared.to_vec()], None, peers)
}

/// Extends `rows`, which hold the columns `known`, with `groups`, whose columns are `outputs`.
pub fn join<'scope>(
    rows: Flow<'scope>,
    groups: Flow<'scope>,
    outputs: &[usize],
    known: &Columns,
    peers: usize,
) -> Flow<'scope> {
    let shared = outputs.iter().copied().zip(0..).filter(|(column, _)| known.contains(column));
    let (first, second) = shared.unzip();
    merge(rows, groups, [first, second], Some(outputs.to_vec()), peers)
}

/// Turns `groups`, whose columns are `outputs`, into rows of `width` columns.
pub fn widen<'scope>(groups: Flow<'scope>, outputs: &[usize], width: usize) -> Flow<'scope> {
    let outputs = outputs.to_vec();
    groups.flat_map(move |groups| {
        let rows = groups.rows().filter_map(|group| place(vec![0; width], &outputs, group));
        Packet::pack(width, Vec::from_iter(rows).into_iter())
    })
}

/// Puts a group's terms in the columns `outputs`, unless two of those are one and the terms differ.
fn place(mut row: Vec<Id>, outputs: &[usize], group: &[Id]) -> Option<Vec<Id>> {
    let pairs = || outputs.iter().zip(group);
    pairs().for_each(|(&column, &term)| row[column] = term);
    pairs().all(|(&column, &term)| row[column] == term).then_some(row)
}

fn merge<'scope>(
    first: Flow<'scope>,
    second: Flow<'scope>,
    keys: [Vec<usize>; 2],
    outputs: Option<Vec<usize>>,
    peers: usize,
) -> Flow<'scope> {
    let second = second.map(|packet| Packet { tag: SECOND, ..packet });
    let both = if keys[0].is_empty() {
        first.concat(second.broadcast())
    } else {
        partition(first, keys[0].clone(), peers).concat(partition(second, keys[1].clone(), peers))
    };
    both.apply(Box::new(Merge { keys, outputs, first: Vec::new(), second: Table::default() }))
}

fn key(columns: &[usize], row: &[Id]) -> Vec<Id> {
    columns.iter().map(|&column| row[column]).collect()
}

impl Operator for Merge {
    fn receive(&mut self, packet: Packet) -> Packets {
        if packet.tag == SECOND {
            let kept = self.outputs.as_ref().map_or(0, |_| packet.width);
            for row in packet.rows() {
                self.second.entry(key(&self.keys[1], row)).or_default().extend(&row[..kept]);
            }
        } else {
            self.first.push(packet);
        }
        Box::new(std::iter::empty())
    }

    fn finish(&mut self) -> Packets {
        let (packets, table) = (std::mem::take(&mut self.first), std::mem::take(&mut self.second));
        let columns = std::mem::take(&mut self.keys[0]);
        let Some(outputs) = self.outputs.take() else {
            let is_absent = move |row: &[Id]| !table.contains_key(&key(&columns, row));
            return Box::new(packets.into_iter().map(move |packet| packet.filtered(&is_absent)));
        };
        let width = packets.first().map_or(1, |packet| packet.width);
        let rows = packets.into_iter().flat_map(|it| Vec::from_iter(it.rows().map(<[Id]>::to_vec)));
        let table: HashMap<_, Rc<[Id]>> = table.into_iter().map(|(k, v)| (k, v.into())).collect();
        let outputs: Rc<[usize]> = outputs.into();
        let joined = rows.flat_map(move |row| {
            let groups = table.get(&key(&columns, &row)).cloned().unwrap_or_default();
            let outputs = Rc::clone(&outputs);
            let starts = (0..groups.len()).step_by(outputs.len().max(1));
            starts.filter_map(move |start| place(row.clone(), &outputs, &groups[start..]))
        });
        Packet::pack(width, joined)
    }
}
