//! Dropping the terms that no statement uses, so that memory follows the store and not its history.
//!
//! A sweep reads every statement, so one is made only after the dictionary has doubled or the
//! store has halved. Earlier snapshots keep the dictionary that they had.

use super::active::Active;
use super::dataset::{pack_quad, unpack_quad};
use super::turn::Turn;
use super::{Activity, Error, State, Store};
use crate::storage::{Block, Facts, Key, PARALLEL_ROWS, Runs};
use crate::terms::{Dictionary, Id, Kind, Renumbering, Terms, index};
use hashbrown::HashMap;
use pie_plan::kernel::{pack, unpack};
use std::sync::Arc;

/// What a term costs beyond its text.
const TERM_BYTES: u64 = 16;
/// Less garbage than this is not worth a sweep.
const SLACK_BYTES: u64 = 128 << 10;
/// More files than a draft will ever read, each of which has its own blank nodes.
const DRAFT_SCOPES: u64 = 1 << 32;

/// How the dictionary has grown since all of it was known to be needed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Census {
    counted: [u32; 4],
    bytes: u64,
    /// The bytes of terms, and the number of statements, after the last sweep.
    pub(crate) baseline: (u64, u64),
}

impl Census {
    /// Counts the new terms of a commit that led from `before` statements to `after`, and says
    /// whether a sweep is due.
    pub(super) fn update(&mut self, dictionary: &Dictionary, before: usize, after: usize) -> bool {
        self.count(&dictionary.read());
        let (bytes, statements) = self.baseline;
        let doubled = self.bytes > 2 * bytes + SLACK_BYTES + after as u64;
        let halved = (after as u64) < statements / 2 && self.bytes > SLACK_BYTES;
        if doubled || halved {
            self.baseline = (self.bytes, after as u64);
        }
        // The terms of a bulk load are in use, and it is spared the look.
        halved || doubled && after <= 2 * before + PARALLEL_ROWS
    }

    pub(super) fn count(&mut self, terms: &Terms) {
        for (kind, counted) in Kind::ALL.into_iter().zip(&mut self.counted) {
            let new = std::mem::replace(counted, terms.count(kind))..*counted;
            self.bytes += new.map(|index| weight(terms, kind.id(index))).sum::<u64>();
        }
    }
}

fn weight(terms: &Terms, id: Id) -> u64 {
    terms.bytes(id).len() as u64 + TERM_BYTES
}

impl Store {
    /// Sweeps if transactions that were never committed have doubled the number of terms.
    pub(super) fn tidy(&self, _: &Turn) {
        let old = self.current();
        let counted: usize = old.census.counted.iter().map(|&count| count as usize).sum();
        let slack = (SLACK_BYTES / TERM_BYTES) as usize + old.closure.facts.len() / 16;
        if old.dictionary.read().len() <= 2 * counted + slack {
            return;
        }
        let mut state = State::clone(&old);
        state.census.count(&state.dictionary.read());
        let tidied = self.swept(&state).and_then(|swept| {
            self.publish(&old, &swept.unwrap_or_else(|| Arc::new(state)), &Activity::default())
        });
        if let Err(error) = tidied {
            tracing::debug!("unused terms are kept for now: {error}");
        }
    }

    /// `state` with a new dictionary, if much of its own is garbage.
    pub(super) fn swept(&self, state: &State) -> Result<Option<Arc<State>>, Error> {
        let Some(compacted) = compacted(state)? else { return Ok(None) };
        // Open drafts go on numbering their files' blank nodes in the old dictionary.
        let gap = if Arc::strong_count(&self.0.drafts) > 1 { DRAFT_SCOPES } else { 0 };
        let scopes = state.dictionary.read().scopes() + gap;
        compacted.dictionary.write().set_scopes(scopes);
        Ok(Some(Arc::new(compacted)))
    }
}

fn compacted(state: &State) -> Result<Option<State>, Error> {
    let mut state = state.clone();
    let (old, census) = (Arc::clone(&state.dictionary), state.census);
    let mut sets = state.sets();
    // A snapshot's queries may have added terms since the census, but no statement has those.
    let mut used = census.counted.map(|count| vec![false; count as usize]);
    let mut mark = |id: Id| used[Kind::of(id) as usize][index(id)] = true;
    for (key, runs) in sets.facts.iter().flat_map(|(_, facts)| facts.relations()) {
        let pairs = runs.range(false, 0, u64::MAX).map(unpack);
        pairs.chain([(key.context, key.predicate)]).flat_map(<[Id; 2]>::from).for_each(&mut mark);
    }
    for (_, quads) in &sets.quads {
        quads.range(false, 0, u128::MAX).flat_map(unpack_quad).for_each(&mut mark);
    }
    let is_used = |id: Id| used[Kind::of(id) as usize].get(index(id)) == Some(&true);
    let terms = old.read();
    let all =
        Kind::ALL.into_iter().flat_map(|kind| (0..terms.count(kind)).map(move |at| kind.id(at)));
    let needed: u64 = all.filter(|&id| is_used(id)).map(|id| weight(&terms, id)).sum();
    if needed > census.bytes / 4 * 3 {
        return Ok(None);
    }
    let (dictionary, renumbering) = terms.compacted(is_used);
    drop(terms);

    let mut shared = HashMap::new();
    for (_, facts) in &mut sets.facts {
        **facts = renumbered(facts, &renumbering, &mut shared);
    }
    for (_, quads) in sets.quads {
        let renumber = |&row: &u128| pack_quad(unpack_quad(row).map(|id| renumbering.get(id)));
        let rows = std::mem::take(quads).to_block().rows().iter().map(renumber).collect();
        Runs::insert(quads, Block::new(rows));
    }
    state.dictionary = Arc::new(dictionary);
    let reasoner = &state.active.reasoner;
    state.active = Active::new(reasoner.ruleset(), &state.dictionary, reasoner.settings())?;
    state.link();
    state.census = Census::default();
    state.census.count(&state.dictionary.read());
    state.census.baseline = (state.census.bytes, state.closure.facts.len() as u64);
    Ok(Some(state))
}

/// The numbering keeps order, so rows stay sorted. Blocks that were `shared` stay so.
fn renumbered(
    facts: &Facts,
    renumbering: &Renumbering,
    shared: &mut HashMap<*const Block, Arc<Block>>,
) -> Facts {
    let renumber = |block: Arc<Block>| {
        let rows = block.rows().iter().map(|&row| unpack(row));
        Block::new(rows.map(|(a, b)| pack(renumbering.get(a), renumbering.get(b))).collect())
    };
    let mut new = Facts::default();
    for (key, runs) in facts.relations() {
        let [context, predicate] = [key.context, key.predicate].map(|id| renumbering.get(id));
        for layer in runs.layers() {
            let block = if layer.dead(false).is_empty() {
                let known = shared.entry(Arc::as_ptr(&layer.block));
                Arc::clone(known.or_insert_with(|| renumber(layer.live())))
            } else {
                renumber(layer.live())
            };
            new.insert(&vec![(Key { context, predicate }, block)]);
        }
    }
    new
}
