//! The classes of equal terms. Every worker has all of them, and makes the same merges in the same
//! order, so all agree on each representative.

use super::{Id, Kind};
use foldhash::HashMap;
use std::collections::VecDeque;

/// The classes that have more than one member.
#[derive(Clone, Default)]
pub struct Classes {
    /// For each member but the representative itself.
    representatives: HashMap<Id, Id>,
    /// By representative, with the blank nodes last.
    members: HashMap<Id, VecDeque<Id>>,
}

impl Classes {
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    #[inline]
    pub fn representative(&self, id: Id) -> Id {
        if self.is_empty() { id } else { self.representatives.get(&id).copied().unwrap_or(id) }
    }

    /// Whether another term represents this one. A statement that has it was stored again.
    #[inline]
    pub fn is_replaced(&self, id: Id) -> bool {
        !self.is_empty() && self.representatives.contains_key(&id)
    }

    /// The size of the class that `id` represents.
    pub fn size(&self, id: Id) -> usize {
        self.members.get(&id).map_or(1, VecDeque::len)
    }

    /// One member of the class that `id` represents. Blank nodes come last.
    pub fn member(&self, id: Id, position: usize) -> Id {
        self.members.get(&id).map_or(id, |members| members[position])
    }

    /// Each class, with its representative.
    pub fn iter(&self) -> impl Iterator<Item = (Id, &VecDeque<Id>)> {
        self.members.iter().map(|(&representative, members)| (representative, members))
    }

    /// Joins the classes of two terms, and returns the term that no longer represents one.
    pub fn merge(&mut self, left: Id, right: Id) -> Option<Id> {
        let mut pair = [left, right].map(|id| self.representative(id));
        // A name comes first, so that nodes invented for the class do not nest ever deeper.
        pair.sort_by_key(|&id| (Kind::of(id) == Kind::Blank, std::cmp::Reverse(self.size(id)), id));
        let [kept, replaced] = pair;
        if kept == replaced {
            return None;
        }
        let moved = self.members.remove(&replaced).unwrap_or_else(|| [replaced].into());
        let members = self.members.entry(kept).or_insert_with(|| [kept].into());
        for member in moved {
            self.representatives.insert(member, kept);
            match Kind::of(member) {
                Kind::Blank => members.push_back(member),
                _ => members.push_front(member),
            }
        }
        Some(replaced)
    }
}
