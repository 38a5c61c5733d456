//! What is waiting for one team of rules.

use super::solver::{Match, Search};
use super::teams::Transitive;
use super::world::World;
use crate::storage::{Block, Key, block_matches, sorted};
use crate::terms::Id;
use hashbrown::HashSet;
use pie_plan::kernel::{Flow, NONE};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Statements that a variant has yet to read.
pub(super) struct Unread {
    pub(super) form: usize,
    pub(super) key: Key,
    pub(super) block: Arc<Block>,
    /// The run's epoch when they were queued.
    pub(super) epoch: u32,
}

/// What a team has to do.
#[derive(Default)]
pub(super) struct Work {
    /// Rules that must look at everything.
    pub(super) whole: Vec<usize>,
    pub(super) unread: Vec<Unread>,
    pub(super) seeded: Vec<(usize, Vec<Vec<Id>>)>,
    /// What a transitive rule itself concluded last. It may match the guards, but opens no relation.
    pub(super) closing: Vec<Arc<Block>>,
}

/// The relations that a transitive rule has to close, each with its new rows unless all are.
pub(super) fn open_relations(
    world: World<'_>,
    variables: usize,
    shape: &Transitive,
    work: &Work,
) -> Flow<Vec<(Key, Option<Vec<u64>>)>> {
    let search = Search::new(world);
    let blank = || vec![NONE; variables];
    let key_in = |terms: &[Id]| {
        let named = shape.predicate.fixed().map(|fixed| world.resolve(fixed));
        let predicate = named.or(shape.predicate.variable().map(|it| terms[it])).unwrap_or(NONE);
        Key { context: shape.context, predicate }
    };
    let mut starts = Vec::from_iter((!work.whole.is_empty()).then(blank));
    let mut edges: BTreeMap<Key, Vec<&Arc<Block>>> = BTreeMap::new();
    let closing: HashSet<_> = work.closing.iter().map(Arc::as_ptr).collect();
    for Unread { key, block, .. } in &work.unread {
        for guard in shape.guards.premises.iter().filter(|guard| guard.context == key.context) {
            for triple in block_matches(*key, block, world.pattern(guard, &[])) {
                let mut terms = blank();
                starts.extend(guard.bind(triple, &mut terms).then_some(terms));
            }
        }
        if closing.contains(&Arc::as_ptr(block)) {
            continue;
        }
        let blocks = edges.entry(*key).or_default();
        // Each variant of the rule has queued the same block.
        if !blocks.last().is_some_and(|last| Arc::ptr_eq(last, block)) {
            blocks.push(block);
        }
    }
    let mut open = BTreeMap::new();
    for terms in starts {
        search.solve(&shape.guards, &mut Match::new(terms), &mut |it| {
            open.insert(key_in(&it.terms), None);
            Ok(())
        })?;
    }
    for (key, blocks) in edges {
        let mut terms = blank();
        shape.predicate.variable().into_iter().for_each(|it| terms[it] = key.predicate);
        if key == key_in(&terms)
            && !open.contains_key(&key)
            && search.holds(&shape.guards, &mut Match::new(terms))?
        {
            open.insert(
                key,
                Some(sorted::union_all(blocks.iter().map(|it| it.rows().to_vec()).collect())),
            );
        }
    }
    Ok(open.into_iter().collect())
}
