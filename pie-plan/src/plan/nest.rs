//! A loop nest under construction, in which each test rises to the outermost loop that it can.

use super::step::{Resource, Step};
use crate::{Term, Variable};
use std::collections::BTreeSet;

#[derive(Default)]
pub(super) struct Nest {
    /// Each level but the first starts with a step that binds variables. Its tests follow.
    levels: Vec<Vec<Step>>,
    /// The level at which each variable was bound and each cursor last moved.
    provided: Vec<(Resource, usize)>,
}

impl Nest {
    /// A nest inside loops that have bound `known`.
    pub(super) fn within(known: &BTreeSet<Variable>) -> Self {
        let provided = known.iter().map(|&variable| (Resource::Variable(variable), 0)).collect();
        Self { levels: vec![Vec::new()], provided }
    }

    fn level(&self, resource: Resource) -> Option<usize> {
        self.provided.iter().rev().find(|(known, _)| *known == resource).map(|&(_, level)| level)
    }

    /// The level from which the term is known.
    pub(super) fn known_from(&self, term: &Term) -> Option<usize> {
        term.variable().map_or(Some(0), |variable| self.level(Resource::Variable(variable)))
    }

    pub(super) fn knows(&self, variable: Variable) -> bool {
        self.level(Resource::Variable(variable)).is_some()
    }

    pub(super) fn known(&self) -> BTreeSet<Variable> {
        let variable = |(resource, _): &(Resource, usize)| match resource {
            Resource::Variable(variable) => Some(*variable),
            Resource::Cursor(_) => None,
        };
        self.provided.iter().filter_map(variable).collect()
    }

    /// Opens a new innermost level.
    pub(super) fn bind(&mut self, step: Step) {
        self.levels.push(Vec::new());
        self.put(self.levels.len() - 1, step);
    }

    /// Adds a test where the last thing that it needs becomes known.
    pub(super) fn test(&mut self, step: Step) {
        let level = step.needs().into_iter().filter_map(|needed| self.level(needed)).max();
        self.put(level.unwrap_or(0), step);
    }

    fn put(&mut self, level: usize, step: Step) {
        self.provided.extend(step.provides().into_iter().map(|resource| (resource, level)));
        self.levels[level].push(step);
    }

    /// The steps, followed by `head`. Loops whose variables nothing after them uses stop at their
    /// first match, so that a hub which only has to exist is not walked.
    pub(super) fn finish(self, head: Vec<Step>) -> Vec<Step> {
        let mut levels = self.levels;
        let mut steps = levels.remove(0);
        let mut needs: Vec<Vec<Resource>> =
            levels.iter().map(|level| level.iter().flat_map(Step::needs).collect()).collect();
        needs.push(head.iter().flat_map(Step::needs).collect());
        let mut at = 0;
        while at < levels.len() {
            let mut provided = Vec::new();
            let last = (at..levels.len()).find(|&last| {
                provided.extend(levels[last].iter().flat_map(Step::provides));
                !needs[last + 1..].iter().flatten().any(|needed| provided.contains(needed))
            });
            let block = levels[at..=last.unwrap_or(at)].concat();
            match (last, &block[..]) {
                (None, _) => steps.extend(block),
                (Some(_), [only]) if always_succeeds(only) => {}
                (Some(_), _) => steps.push(Step::Exists(block)),
            }
            at = last.unwrap_or(at) + 1;
        }
        steps.extend(head);
        steps
    }
}

/// Whether an earlier `Open` or `Seek` has already shown that the loop has a turn. New statements
/// are never opened, and a task's share of them may all be deleted.
fn always_succeeds(step: &Step) -> bool {
    match step {
        Step::NewPredicate(_) | Step::Values { within: None, .. } => true,
        Step::Pairs { cursor, .. } => *cursor != 0,
        _ => false,
    }
}
