//! Finds the matches of a rule that a change inside its negations and aggregates can affect.
//!
//! A nested body gives another answer only where one of its matches has come or gone. Joining each
//! changed statement with the premises around it gives the terms that such a match shares with the
//! rule. Leaving out the tests on the way can only find more.

use super::form::Bound;
use super::goal::{Goal, Line};
use super::solver::{Match, Search};
use super::world::World;
use crate::storage::{Delta, block_matches};
use crate::terms::Id;
use hashbrown::HashSet;
use pie_plan::kernel::{Flow, NONE, Stop};

/// Terms for some variables of `rule`, such that each affected match has those of one seed.
///
/// Each change comes with the world that has its statements.
pub(super) fn affected(rule: &Bound, changes: [(World<'_>, &Delta); 2]) -> Flow<Vec<Vec<Id>>> {
    let mut seeds = HashSet::new();
    let width = rule.rule().variables.len();
    for (shared, inner) in rule.goal.nested() {
        for (world, delta) in changes {
            let mut walk = Walk { world, delta, shared, width, seeds: &mut seeds };
            walk.descend(inner, &[])?;
        }
    }
    let everything = vec![NONE; width];
    Ok(if seeds.contains(&everything) { vec![everything] } else { seeds.into_iter().collect() })
}

struct Walk<'a, 'w> {
    world: World<'w>,
    delta: &'a Delta,
    shared: &'a [usize],
    width: usize,
    seeds: &'a mut HashSet<Vec<Id>>,
}

impl Walk<'_, '_> {
    fn descend(&mut self, goal: &Goal, around: &[&Line]) -> Flow {
        let lines: Vec<&Line> = around.iter().copied().chain(&goal.premises).collect();
        for changed in &goal.premises {
            let pattern = self.world.pattern(changed, &[]);
            for (key, block) in self.delta.iter().filter(|(key, _)| key.context == changed.context)
            {
                for triple in block_matches(*key, block, pattern) {
                    let mut terms = vec![NONE; self.width];
                    if changed.bind(triple, &mut terms) {
                        self.project(&lines, terms)?;
                    }
                }
            }
        }
        goal.nested().try_for_each(|(_, inner)| self.descend(inner, &lines))
    }

    /// Notes the shared terms of each match of `lines` that extends `terms`.
    fn project(&mut self, lines: &[&Line], terms: Vec<Id>) -> Flow {
        let (shared, width) = (self.shared, self.width);
        let seed = |terms: &[Id]| {
            let mut seed = vec![NONE; width];
            shared.iter().for_each(|&variable| seed[variable] = terms[variable]);
            seed
        };
        let is_open = |variable: usize| terms[variable] == NONE && shared.contains(&variable);
        let is_known = !lines.iter().flat_map(|line| line.variables()).any(is_open);
        if is_known && self.seeds.contains(&seed(&terms)) {
            return Ok(());
        }
        let flow = Search::new(self.world).join(lines, &mut Match::new(terms), &mut |found| {
            self.seeds.insert(seed(&found.terms));
            if is_known { Err(Stop) } else { Ok(()) }
        });
        flow.or_else(|_| self.world.budget.poll())
    }
}
