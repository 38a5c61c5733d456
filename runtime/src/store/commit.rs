//! What a commit did. Nothing is worked out until it is asked for.

use super::dataset::{Change, in_graph, triple_of};
use super::operation::Operation;
use super::{Snapshot, State};
use crate::engine::{Profile, is_legal};
use crate::storage::triples_in;
use crate::terms::{Dictionary, Id, UNION};
use std::sync::{Arc, OnceLock};

/// The report of a commit. It keeps the states before and after it in memory.
pub struct Commit {
    before: Snapshot,
    after: Snapshot,
    profile: Profile,
    deleted: Vec<Change>,
    changes: OnceLock<[Vec<[Id; 3]>; 2]>,
}

impl Commit {
    pub(super) fn new(
        before: Arc<State>,
        after: Arc<State>,
        profile: Profile,
        operations: Vec<Operation>,
    ) -> Self {
        let deleted = operations.into_iter().filter_map(|operation| match operation {
            Operation::Delete(change) => Some(change),
            _ => None,
        });
        let (before, after) = (Snapshot(before), Snapshot(after));
        Self { before, after, profile, deleted: deleted.collect(), changes: OnceLock::new() }
    }

    /// The dictionary of every id in this report. The store may have a new one by now.
    pub fn dictionary(&self) -> &Arc<Dictionary> {
        self.after.dictionary()
    }

    /// The store just before the commit.
    pub fn before(&self) -> &Snapshot {
        &self.before
    }

    /// The store just after the commit.
    pub fn snapshot(&self) -> &Snapshot {
        &self.after
    }

    /// What each rule did.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// The triples that hold now and did not before, explicit or inferred.
    pub fn added(&self) -> &[[Id; 3]] {
        &self.changes()[0]
    }

    /// The triples that held before and do not now, explicit or inferred.
    pub fn removed(&self) -> &[[Id; 3]] {
        &self.changes()[1]
    }

    fn changes(&self) -> &[Vec<[Id; 3]>; 2] {
        self.changes.get_or_init(|| {
            let mut changes = self.after.closure().since(self.before.closure(), UNION);
            changes.iter_mut().for_each(|triples| triples.retain(|&triple| is_legal(triple)));
            changes
        })
    }

    /// The explicit statements that came and those that went, with their graphs.
    pub fn explicit_changes(&self) -> [Vec<[Id; 4]>; 2] {
        let [old, new] = [&self.before, &self.after].map(|snapshot| &snapshot.0.explicit);
        let quad = |(graph, triple)| in_graph(triple, graph);
        new.changes(old, |_| true).map(|delta| triples_in(&delta).map(quad).collect())
    }

    /// The triples that were to be deleted, are explicit in no graph, and hold because rules infer them.
    pub fn still_inferred(&self) -> Vec<[Id; 3]> {
        let state = &self.after.0;
        let inferred = |&triple: &[Id; 3]| {
            state.closure.contains(UNION, triple)
                && !state.explicit.triples.contains(UNION, triple)
                && !state.axioms.contains(UNION, triple)
        };
        distinct(self.deleted.iter().flat_map(Change::iter).map(triple_of).filter(inferred))
    }

    /// The statements that were to be deleted, and that their graphs never held, nor rules inferred.
    pub fn not_found(&self) -> Vec<[Id; 4]> {
        let state = &self.before.0;
        let unknown = |&quad: &[Id; 4]| {
            !state.explicit.contains(quad)
                && (state.explicit.triples.contains(UNION, triple_of(quad))
                    || !state.closure.contains(UNION, triple_of(quad)))
        };
        distinct(self.deleted.iter().flat_map(Change::iter).filter(unknown))
    }

    /// The statements that were to be deleted, and stay because they are read-only or axioms.
    pub fn kept_read_only(&self) -> Vec<[Id; 4]> {
        let state = &self.after.0;
        let kept = |&quad: &[Id; 4]| {
            state.read_only.contains(quad) || state.axioms.contains(quad[3], triple_of(quad))
        };
        distinct(self.deleted.iter().flat_map(Change::iter).filter(kept))
    }
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

impl std::fmt::Debug for Commit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Commit").field("rounds", &self.profile.rounds).finish_non_exhaustive()
    }
}
