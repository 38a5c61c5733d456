//! Where to look for derivations.
//!
//! Breadth first finds a proof of the least height, and stops at that depth. But one statement can
//! have a derivation for each in the store, and a long transitive chain has cubically many. So it
//! has a budget, after which a guided search looks for any proof.

use super::graph::Graph;
use super::guide;
use super::rules::{Fact, Rules};
use crate::engine::{self, Limit, LimitError};
use crate::store::Error;
use hashbrown::{HashMap, HashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

/// The most derivations that a search looks at.
pub const MAX_STEPS: usize = 5_000_000;
/// The most derivations that are looked at to list them all.
pub const MAX_ALL_STEPS: usize = 50_000;
/// The most that are looked at to be sure that a proof is the shortest, and more for each level.
const EXACT_STEPS: [usize; 2] = [200_000, 100];
/// Until this many, a level is finished even when the height is known, for a proof of fewer steps.
const POLISH_STEPS: usize = 5_000;
/// Trying the rules on one more fact costs about as much as this many derivations.
const FACT_STEPS: usize = 10;
/// The guided search takes this many instances of each rule at first, and as many times more
/// whenever it comes back.
const QUOTA: usize = 32;

/// The outcome of a search.
pub(super) struct Found {
    pub graph: Graph,
    /// The derivations to show, for the nodes where that is not just the best.
    shown: HashMap<usize, Vec<usize>>,
    /// Whether it is all that was asked for: a shortest proof, or every derivation.
    pub is_exact: bool,
    pub is_all: bool,
}

impl Found {
    pub fn derivations(&self, node: usize) -> &[usize] {
        self.shown.get(&node).map_or(self.graph.nodes[node].best.as_slice(), Vec::as_slice)
    }

    /// The nodes to show, in the order in which a reader meets them.
    pub fn statements(&self) -> Vec<usize> {
        let (mut order, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![0]);
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                order.push(node);
                let steps = self.derivations(node).iter().map(|at| &self.graph.derivations[*at]);
                pending.extend(steps.flat_map(|step| &step.premises).rev());
            }
        }
        order
    }
}

struct Search<'r, 'a> {
    rules: &'r Rules<'a>,
    graph: Graph,
    steps: usize,
}

pub(super) fn shortest(rules: &Rules<'_>, goal: Fact) -> Result<Found, Error> {
    let mut search = Search::new(rules, goal, false);
    let is_exact = search.breadth_first()?;
    if !is_exact {
        let mut guided = Search::new(rules, goal, false);
        let length = |search: &Search<'_, '_>| search.graph.nodes[0].length;
        let budget = if length(&search).is_some() { EXACT_STEPS[0] } else { MAX_STEPS };
        let is_done = guided.guided(vec![0], budget)?;
        if length(&search).is_none() && !is_done {
            let met = LimitError { limit: Limit::ProofSteps(MAX_STEPS), rule: String::new() };
            return Err(engine::Error::Limit(met).into());
        }
        if length(&guided).is_some_and(|new| length(&search).is_none_or(|old| new < old)) {
            search = guided;
        }
    }
    Ok(Found { graph: search.graph, shown: HashMap::new(), is_exact, is_all: false })
}

/// Every derivation that does not need its own conclusion. Where they are too many, those of the
/// goal alone, with one proof of each premise.
pub(super) fn all(rules: &Rules<'_>, goal: Fact) -> Result<Found, Error> {
    let mut search = Search::new(rules, goal, true);
    let mut next = 0;
    while next < search.graph.nodes.len() && search.steps <= MAX_ALL_STEPS {
        if next == 0 || search.graph.nodes[next].ground.is_none() {
            search.expand(next, 0..usize::MAX, |search| search.steps > MAX_ALL_STEPS)?;
        }
        next += 1;
    }
    let is_exact = search.steps <= MAX_ALL_STEPS;
    if !is_exact {
        search = Search::new(rules, goal, true);
        search.expand(0, 0..usize::MAX, |search| search.steps > MAX_ALL_STEPS)?;
        search.guided((1..search.graph.nodes.len()).collect(), EXACT_STEPS[0] * 2)?;
    }
    let graph = search.graph;
    let listed = |node| {
        let is_sound = |derivation: &usize| graph.length(*derivation).is_some();
        let mut sound =
            if node == 0 { graph.nodes[0].derivations.clone() } else { graph.well_founded(node) };
        sound.retain(is_sound);
        sound.sort_by_key(|derivation| graph.length(*derivation));
        (node, sound)
    };
    let shown: HashMap<_, _> =
        (0..if is_exact { graph.nodes.len() } else { 1 }).map(listed).collect();
    if !is_exact && shown[&0].is_empty() {
        return Ok(Found { is_exact, is_all: true, ..shortest(rules, goal)? });
    }
    Ok(Found { graph, shown, is_exact, is_all: true })
}

impl<'r, 'a> Search<'r, 'a> {
    fn new(rules: &'r Rules<'a>, goal: Fact, withholds_goal: bool) -> Self {
        Self { rules, graph: Graph::new(rules, goal, withholds_goal), steps: 0 }
    }

    /// Adds a range of each rule's instances for a node, until there are `enough`. Says whether
    /// some rule has more.
    fn expand(
        &mut self,
        node: usize,
        range: std::ops::Range<usize>,
        enough: impl Fn(&Self) -> bool,
    ) -> Result<bool, Error> {
        let (rules, fact) = (self.rules, self.graph.nodes[node].fact);
        let mut has_more = false;
        self.steps += FACT_STEPS;
        for clause in rules.concluding(fact) {
            if enough(self) {
                break;
            }
            let mut seen = 0;
            rules.instances(clause, fact, &[], &mut |instance| {
                if range.contains(&seen) {
                    self.graph.add(rules, node, instance);
                }
                (seen, self.steps) = (seen + 1, self.steps + 1);
                has_more |= seen == range.end;
                if seen == range.end || enough(self) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })?;
        }
        Ok(has_more)
    }

    /// Says whether the goal's best proof is known to be of the least height, or to be none.
    ///
    /// Nodes are numbered as they are met, so each level is a range. Once the levels above `depth`
    /// are expanded, every proof of a height up to `depth` is known.
    fn breadth_first(&mut self) -> Result<bool, Error> {
        let (mut level, mut depth) = (0..1, 0);
        while !level.is_empty() {
            let is_found =
                |search: &Self| search.graph.height(0).is_some_and(|own| own <= depth + 1);
            let budget = EXACT_STEPS[0] + EXACT_STEPS[1] * depth;
            let is_over =
                |search: &Self| search.steps > if is_found(search) { POLISH_STEPS } else { budget };
            for node in level.clone() {
                let is_least =
                    |search: &Self| search.graph.height(node).is_some_and(|own| own <= 1);
                if !is_least(self) {
                    self.expand(node, 0..usize::MAX, |search| is_least(search) || is_over(search))?;
                }
                if is_over(self) {
                    break;
                }
            }
            if is_found(self) || is_over(self) {
                return Ok(is_found(self));
            }
            (level, depth) = (level.end..self.graph.nodes.len(), depth + 1);
        }
        Ok(true)
    }

    /// Looks for any proof of each of `goals`, first where the fewest premises lack one. Says
    /// whether it ended within `budget`.
    fn guided(&mut self, mut goals: Vec<usize>, budget: usize) -> Result<bool, Error> {
        // A task is a cost, a node, and how many of each rule's instances the node has so far.
        let mut tasks: BinaryHeap<_> = goals.iter().map(|&node| Reverse((0, node, 0))).collect();
        let mut done = HashSet::new();
        while let Some(Reverse((cost, node, taken))) = tasks.pop() {
            while goals.pop_if(|goal| self.graph.height(*goal).is_some()).is_some() {}
            if goals.is_empty() || self.steps > budget {
                return Ok(goals.is_empty());
            }
            let is_proved = |search: &Self| search.graph.height(node).is_some();
            if is_proved(self) || !done.insert((node, taken)) {
                continue;
            }
            let (known, quota) = (self.graph.derivations.len(), QUOTA.saturating_mul(taken.max(1)));
            let has_more = self
                .expand(node, taken..quota, |search| is_proved(search) || search.steps > budget)?;
            let guessed = self.graph.derivations.len();
            if has_more {
                tasks.push(Reverse((cost + 2, node, quota)));
            }
            // A first proof found among many is seldom short, so the guide is asked even then.
            if taken == 0 && (has_more || !is_proved(self)) {
                self.steps += guide::shortcuts(self.rules, &mut self.graph, node, has_more)?;
            }
            for (at, derivation) in self.graph.derivations.iter().enumerate().skip(known) {
                if self.graph.height(derivation.conclusion).is_some() {
                    continue;
                }
                let extra = if at < guessed { derivation.open.min(3).pow(2) } else { 0 };
                let is_wanted = |premise: &&usize| {
                    let own = &self.graph.nodes[**premise];
                    // The guide has split this one further, so its parts come first.
                    let is_inner = at >= guessed
                        && own.derivations.last().is_some_and(|last| *last >= guessed);
                    own.length.is_none() && **premise != 0 && !is_inner
                };
                let open = derivation.premises.iter().filter(is_wanted);
                tasks.extend(open.map(|&premise| Reverse((cost + extra, premise, 0))));
            }
        }
        Ok(true)
    }
}
