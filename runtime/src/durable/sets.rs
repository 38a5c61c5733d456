//! The change to each of a state's sets of statements, as sorted blocks.
//!
//! A block that several sets share is written once, and they share it again when it is read.

use super::file::Fault;
use super::stream::{Input, Output, out_of_range};
use super::terms::Counts;
use crate::storage::{Block, Delta, Facts, Key, Runs};
use crate::store::State;
use crate::terms::Id;
use hashbrown::HashMap;
use pie_plan::kernel::{pack, unpack};
use std::sync::Arc;

const END: u64 = 0;
const ADD_TRIPLES: u64 = 1;
const REMOVE_TRIPLES: u64 = 2;
const ADD_QUADS: u64 = 3;
const REMOVE_QUADS: u64 = 4;

/// How many rows are encoded between two looks at the buffer.
const GROUP: usize = 16_384;

/// Writes what leads from `old`, or from nothing, to `new`, all of whose terms `terms` counts.
pub(super) fn write(
    out: &mut Output<'_>,
    old: Option<&State>,
    new: &State,
    terms: Counts,
) -> Result<(), Fault> {
    terms.0.into_iter().for_each(|count| out.number(count));
    let (mut old, mut new) = (old.cloned(), new.clone());
    let (old, new) = (old.as_mut().map(State::sets), new.sets());
    let mut written = Written::default();
    for (at, (name, facts)) in new.facts.into_iter().enumerate() {
        let changes = match &old {
            Some(old) => facts.since(old.facts[at].1),
            None => [layers(facts), Delta::new()],
        };
        for (tag, delta) in [ADD_TRIPLES, REMOVE_TRIPLES].into_iter().zip(changes) {
            if !delta.is_empty() {
                write_head(out, tag, name, delta.len());
            }
            for (key, block) in delta {
                out.number(key.context);
                out.number(key.predicate);
                written.block(out, block)?;
            }
        }
    }
    for (at, (name, quads)) in new.quads.into_iter().enumerate() {
        let changes = quads.since(old.as_ref().map_or(&Runs::default(), |old| old.quads[at].1));
        for (tag, block) in [ADD_QUADS, REMOVE_QUADS].into_iter().zip(changes) {
            if !block.rows().is_empty() {
                write_head(out, tag, name, block.rows().len());
                write_rows(out, block.rows(), |row| {
                    [96, 64, 32, 0].map(|bits| (row >> bits) as Id)
                })?;
            }
        }
    }
    out.number(END);
    Ok(())
}

fn write_head(out: &mut Output<'_>, tag: u64, name: &str, count: usize) {
    out.number(tag);
    out.text(name.as_bytes());
    out.number(count as u64);
}

/// Unlike a true delta, this has a block for each layer.
fn layers(facts: &Facts) -> Delta {
    let relations = facts.relations();
    relations.flat_map(|(key, runs)| runs.layers().iter().map(move |at| (key, at.live()))).collect()
}

/// A block's length, and its first and last rows.
type Outline = (usize, [Option<u64>; 2]);

/// The blocks so far, with their numbers.
#[derive(Default)]
struct Written {
    blocks: HashMap<Outline, (Arc<Block>, u64)>,
    count: u64,
}

impl Written {
    fn block(&mut self, out: &mut Output<'_>, block: Arc<Block>) -> Result<(), Fault> {
        let rows = block.rows();
        let outline = (rows.len(), [rows.first().copied(), rows.last().copied()]);
        if let Some((_, number)) =
            self.blocks.get(&outline).filter(|(known, _)| known.rows() == rows)
        {
            out.number(*number);
            return Ok(());
        }
        out.number(0u64);
        out.number(rows.len() as u64);
        write_rows(out, rows, |row| unpack(row).into())?;
        self.count += 1;
        self.blocks.insert(outline, (block, self.count));
        Ok(())
    }
}

/// Each id is written as its signed distance from the one above it, which is mostly small.
fn write_rows<R: Copy, const N: usize>(
    out: &mut Output<'_>,
    rows: &[R],
    ids: impl Fn(R) -> [Id; N],
) -> Result<(), Fault> {
    let mut above = [0; N];
    for group in rows.chunks(GROUP) {
        for &row in group {
            for (id, above) in ids(row).into_iter().zip(&mut above) {
                let step = id.wrapping_sub(std::mem::replace(above, id)).cast_signed();
                out.number((step << 1 ^ step >> 31).cast_unsigned());
            }
        }
        out.spill()?;
    }
    Ok(())
}

fn read_rows<R: Copy + Ord, const N: usize>(
    input: &mut Input,
    terms: Counts,
    row: impl Fn([Id; N]) -> R,
) -> Result<Vec<R>, Fault> {
    let (count, mut ids, mut rows) = (input.number()?, [0 as Id; N], Vec::new());
    rows.try_reserve_exact(usize::try_from(count).unwrap_or(usize::MAX))
        .map_err(|_| out_of_range())?;
    for _ in 0..count {
        for id in &mut ids {
            let step = input.small()?;
            *id = id.wrapping_add(step >> 1 ^ (step & 1).wrapping_neg());
        }
        if !ids.iter().all(|&id| terms.has(id)) || rows.last() >= Some(&row(ids)) {
            return Err(Fault::damaged("a statement is out of place"));
        }
        rows.push(row(ids));
    }
    Ok(rows)
}

/// The sets that have been read so far, by name.
#[derive(Default)]
pub(super) struct Restored {
    facts: HashMap<String, Facts>,
    quads: HashMap<String, Runs<u128>>,
    /// The terms that they may use.
    pub(super) terms: Counts,
}

pub(super) fn read(input: &mut Input, sets: &mut Restored) -> Result<(), Fault> {
    for count in &mut sets.terms.0 {
        *count = input.small()?.max(*count);
    }
    let (terms, mut blocks) = (sets.terms, Vec::new());
    loop {
        match input.number()? {
            END => return Ok(()),
            tag @ (ADD_TRIPLES | REMOVE_TRIPLES) => {
                let facts = sets.facts.entry(input.text()?).or_default();
                let change = if tag == ADD_TRIPLES { Facts::insert } else { Facts::remove };
                for _ in 0..input.number()? {
                    change(facts, &vec![read_relation(input, terms, &mut blocks)?]);
                }
            }
            tag @ (ADD_QUADS | REMOVE_QUADS) => {
                let quads = sets.quads.entry(input.text()?).or_default();
                let row =
                    |ids: [Id; 4]| ids.into_iter().fold(0, |row, id| row << 32 | u128::from(id));
                let rows = read_rows(input, terms, row)?;
                if tag == ADD_QUADS { quads.insert(Block::new(rows)) } else { quads.remove(&rows) }
            }
            _ => return Err(out_of_range()),
        }
    }
}

fn read_relation(
    input: &mut Input,
    terms: Counts,
    blocks: &mut Vec<Arc<Block>>,
) -> Result<(Key, Arc<Block>), Fault> {
    let key = Key { context: input.small()?, predicate: input.small()? };
    let mut number = input.small()? as usize;
    if number == 0 {
        blocks.push(Block::new(read_rows(input, terms, |[key, value]| pack(key, value))?));
        number = blocks.len();
    }
    let block =
        blocks.get(number - 1).filter(|_| terms.has(key.context) && terms.has(key.predicate));
    Ok((key, Arc::clone(block.ok_or_else(out_of_range)?)))
}

impl Restored {
    pub(super) fn restore(mut self, state: &mut State) -> Result<(), Fault> {
        let sets = state.sets();
        for (name, facts) in sets.facts {
            *facts = self.facts.remove(name).unwrap_or_default();
        }
        for (name, quads) in sets.quads {
            *quads = self.quads.remove(name).unwrap_or_default();
        }
        state.link();
        match self.facts.keys().chain(self.quads.keys()).next() {
            Some(name) => Err(Fault::Damaged(format!("it has an unknown set {name:?}"))),
            None => Ok(()),
        }
    }
}
