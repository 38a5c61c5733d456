//! Classes of equal terms.
//!
//! Stored statements mention representatives alone. The classes are one more relation, from each
//! other member to its representative, so they are shared, compared and saved like statements.

use super::goal::{Operand, Test};
use crate::storage::{Facts, Key, Runs};
use crate::terms::{Id, Kind, SAME_AS, SYSTEM};
use pie_plan::kernel::{NONE, is_blank, pack, unpack};

/// Rows of a member and its representative.
pub(super) const CLASSES: Key = Key { context: SYSTEM, predicate: SAME_AS };

/// The classes of one closure.
#[derive(Clone, Copy, Default)]
pub(super) struct Classes<'f>(Option<&'f Runs>);

impl<'f> Classes<'f> {
    pub(super) fn of(facts: &'f Facts) -> Self {
        Self(facts.get(CLASSES))
    }

    /// Whether any two terms are equal.
    #[inline]
    pub(super) fn exist(self) -> bool {
        self.0.is_some()
    }

    #[inline]
    pub(super) fn representative(self, term: Id) -> Id {
        match self.0.and_then(|runs| runs.first_from(false, pack(term, 0))).map(unpack) {
            Some((member, representative)) if member == term => representative,
            _ => term,
        }
    }

    /// Whether a representative stands for other terms too.
    #[inline]
    pub(super) fn is_shared(self, representative: Id) -> bool {
        let first = self.0.and_then(|runs| runs.first_from(true, pack(representative, 0)));
        first.is_some_and(|row| unpack(row).0 == representative)
    }

    /// The members of a representative's class, itself first.
    pub(super) fn members(self, representative: Id) -> impl Iterator<Item = Id> + use<> {
        self.members_among(representative, 0, NONE)
    }

    /// The members that are IRIs or literals.
    pub(super) fn named_members(self, representative: Id) -> impl Iterator<Item = Id> + use<> {
        self.members_among(representative, 0, Kind::Blank.id(0) - 1)
    }

    /// The members that are literals.
    pub(super) fn literals(self, representative: Id) -> impl Iterator<Item = Id> + use<> {
        self.members_among(representative, Kind::Literal.id(0), Kind::Blank.id(0) - 1)
    }

    fn members_among(self, of: Id, low: Id, high: Id) -> impl Iterator<Item = Id> + use<> {
        let others = self.0.map(|runs| runs.range(true, pack(of, low), pack(of, high)));
        let own = (low..=high).contains(&of).then_some(of);
        own.into_iter().chain(others.into_iter().flatten().map(|row| unpack(row).1))
    }

    /// The number of members.
    pub(super) fn size(self, of: Id) -> usize {
        1 + self.0.map_or(0, |runs| runs.count(true, pack(of, 0), pack(of, NONE)))
    }

    /// The representatives that stand for other terms too.
    pub(super) fn shared(self) -> impl Iterator<Item = Id> + use<'f> {
        let from = move |id: Id| Some(unpack(self.0?.first_from(true, pack(id, 0))?).0);
        std::iter::successors(from(0), move |&id| from(id + 1))
    }

    /// A member for each variable of `tests` with which they all hold, if there is such a choice.
    ///
    /// `class` gives a variable's representative, and `pin` the member that it must take, if any.
    pub(super) fn choose(
        self,
        tests: &[Test],
        class: impl Fn(usize) -> Id,
        pin: impl Fn(usize) -> Option<Id>,
    ) -> Option<Vec<(usize, Id)>> {
        let mut variables: Vec<usize> = tests.iter().flat_map(Test::variables).collect();
        variables.sort_unstable();
        variables.dedup();
        // Each test rules out one member at most, so one more than there are tests is enough.
        let candidates = |&variable: &usize| match pin(variable) {
            Some(member) => vec![member],
            None if tests.contains(&Test::NotBlank(variable)) => {
                self.named_members(class(variable)).take(tests.len() + 1).collect()
            }
            None => self.members(class(variable)).take(tests.len() + 1).collect(),
        };
        let candidates: Vec<Vec<Id>> = variables.iter().map(candidates).collect();
        let mut chosen = Vec::with_capacity(variables.len());
        assign(tests, &variables, &candidates, &mut chosen).then_some(chosen)
    }
}

fn assign(
    tests: &[Test],
    variables: &[usize],
    candidates: &[Vec<Id>],
    chosen: &mut Vec<(usize, Id)>,
) -> bool {
    let Some(&variable) = variables.get(chosen.len()) else { return true };
    for &member in &candidates[chosen.len()] {
        chosen.push((variable, member));
        let of = |wanted| chosen.iter().find(|(known, _)| *known == wanted).map(|(_, id)| *id);
        let possible = |test: &Test| match *test {
            Test::NotBlank(tested) => !of(tested).is_some_and(is_blank),
            Test::Different(left, Operand::Fixed(right)) => of(left) != Some(right.id),
            Test::Different(left, Operand::Variable(right)) => {
                of(left).is_none_or(|left| Some(left) != of(right))
            }
        };
        if tests.iter().all(possible) && assign(tests, variables, candidates, chosen) {
            return true;
        }
        chosen.pop();
    }
    false
}
