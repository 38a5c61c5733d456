//! Makes terms equal, by rewriting the statements of all but one of them.

use super::classes::{CLASSES, Classes};
use crate::storage::{Block, Delta, Facts, Key, Piles, map_each, rows_in, triples_in};
use crate::terms::{Id, Kind, RDF_TYPE, SAME_AS, SYSTEM};
use hashbrown::{HashMap, HashSet};
use pie_plan::kernel::{NONE, unpack};
use std::cmp::Reverse;

/// Looking a term up in a relation costs about as much as scanning this many rows.
const ROWS_PER_PROBE: usize = 64;

/// Disjoint sets of terms. A term that is not in it stands alone.
#[derive(Default)]
pub(super) struct Forest {
    parents: HashMap<Id, Id>,
}

impl Forest {
    /// The number of joins that united two sets.
    pub(super) fn len(&self) -> usize {
        self.parents.len()
    }

    pub(super) fn root(&mut self, term: Id) -> Id {
        let mut root = term;
        while let Some(&parent) = self.parents.get(&root) {
            root = parent;
        }
        let mut on_path = term;
        while let Some(parent) = self.parents.get_mut(&on_path).filter(|parent| **parent != root) {
            on_path = std::mem::replace(parent, root);
        }
        root
    }

    /// Unites the sets of the two, and says whether they were apart.
    pub(super) fn join(&mut self, left: Id, right: Id) -> bool {
        let (left, right) = (self.root(left), self.root(right));
        left != right && self.parents.insert(left.max(right), left.min(right)).is_none()
    }
}

/// What merging did to the statements.
pub(super) struct Merged {
    /// Statements that rules must read as if they were new.
    pub(super) changed: Delta,
    /// How many fewer there are.
    pub(super) saved: usize,
}

/// Merges the classes of each pair of representatives in `pairs`, if any two differ.
///
/// A class that was at most `telling_size` large has its statements read again. If `scan`, finding
/// statements builds no index.
pub(super) fn merge(
    facts: &mut Facts,
    pairs: &[u64],
    telling_size: usize,
    scan: bool,
) -> Option<Merged> {
    let mut forest = Forest::default();
    for (left, right) in pairs.iter().map(|&row| unpack(row)).filter(|(left, right)| left != right)
    {
        forest.join(left, right);
    }
    if forest.len() == 0 {
        return None;
    }
    let mut groups: HashMap<Id, Vec<Id>> = HashMap::new();
    for term in Vec::from_iter(forest.parents.keys().copied()) {
        let root = forest.root(term);
        groups.entry(root).or_insert_with(|| vec![root]).push(term);
    }

    let classes = Classes::of(facts);
    let (mut moves, mut touched) = (HashMap::new(), HashSet::new());
    let (mut left, mut joined) = (Piles::default(), Piles::default());
    for group in groups.into_values() {
        let winner = group.iter().copied().min_by_key(|&it| rank(classes, it)).unwrap_or(NONE);
        let named = || classes.named_members(winner).take(telling_size.saturating_add(1)).count();
        let gains_name = group.iter().any(|&it| it != winner && Kind::of(it) < Kind::Blank);
        if classes.size(winner) <= telling_size || gains_name && named() <= telling_size {
            touched.insert(winner);
        }
        for loser in group.into_iter().filter(|&it| it != winner) {
            moves.insert(loser, winner);
            for member in classes.members(loser) {
                left.push(SYSTEM, [member, CLASSES.predicate, loser]);
                joined.push(SYSTEM, [member, CLASSES.predicate, winner]);
            }
        }
    }
    touched.extend(moves.keys());

    let (mut stale, mut changed) = (Piles::default(), Piles::default());
    for (context, triple) in triples_in(&mentioning(facts, &touched, scan)) {
        let moved = triple.map(|term| moves.get(&term).copied().unwrap_or(term));
        changed.push(context, moved);
        if moved != triple {
            stale.push(context, triple);
        }
    }
    let (stale, changed) = (stale.into_delta(), changed.into_delta());
    facts.remove(&left.into_delta());
    facts.insert(&joined.into_delta());
    facts.remove(&stale);
    let saved = rows_in(&stale) - rows_in(&facts.add(&changed));
    Some(Merged { changed, saved })
}

/// The least of these represents a class. The engine's own predicates never move, a representative
/// is blank only if all members are, and otherwise the smaller class is the one that is rewritten.
fn rank(classes: Classes<'_>, term: Id) -> impl Ord {
    (term != SAME_AS, term != RDF_TYPE, Kind::of(term), Reverse(classes.size(term)), term)
}

/// The statements that have one of `terms` in any position. If `scan`, it builds no index.
pub(super) fn mentioning(facts: &Facts, terms: &HashSet<Id>, scan: bool) -> Delta {
    let spaces = || facts.spaces().filter(|(context, _)| *context != SYSTEM);
    let probes: usize = spaces().map(|(_, space)| space.predicate_count().min(128)).sum();
    if terms.is_empty() || !scan && terms.len() * probes * ROWS_PER_PROBE < facts.len() {
        let mut piles = Piles::default();
        for (&term, (context, _)) in
            terms.iter().flat_map(|term| spaces().map(move |it| (term, it)))
        {
            for pattern in [[term, NONE, NONE], [NONE, term, NONE], [NONE, NONE, term]] {
                facts.matches(context, pattern).for_each(|triple| piles.push(context, triple));
            }
        }
        return piles.into_delta();
    }
    // Ids count up from zero, so their low bits make a filter that rules out most rows.
    let mask = (terms.len() * 32).next_power_of_two().max(1 << 16) - 1;
    let mut filter = vec![0u64; mask / 64 + 1];
    terms.iter().for_each(|&term| filter[(term as usize & mask) / 64] |= 1 << (term % 64));
    let has = |term: Id| {
        filter[(term as usize & mask) / 64] >> (term % 64) & 1 == 1 && terms.contains(&term)
    };
    let relations = facts.relations().filter(|(key, _)| key.context != SYSTEM).collect();
    let found = map_each(relations, facts.len(), |(key, runs): (Key, _)| {
        let all = has(key.predicate);
        let mut rows: Vec<u64> = Vec::new();
        for layer in runs.layers() {
            let mentions = |&&row: &&u64| all || has(unpack(row).0) || has(unpack(row).1);
            let is_live = |row: &&u64| layer.dead(false).binary_search(row).is_err();
            rows.extend(layer.block.rows().iter().filter(mentions).filter(is_live));
        }
        rows.sort();
        (!rows.is_empty()).then(|| (key, Block::new(rows)))
    });
    found.into_iter().flatten().collect()
}
