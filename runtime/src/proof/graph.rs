//! The facts and derivations found so far, with the best proof of each fact among them.
//!
//! A fact's best derivation has only premises of smaller height, so following the best
//! derivations never goes in a circle.

use super::rules::{Fact, Ground, Instance, Rules};
use crate::terms::Id;
use hashbrown::HashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How long a proof is: its height first, and then the statements in its tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Length {
    pub height: usize,
    size: u64,
}

pub(super) struct Node {
    pub fact: Fact,
    pub ground: Option<Ground>,
    /// The length of its best proof, if it has one yet.
    pub length: Option<Length>,
    pub best: Option<usize>,
    pub derivations: Vec<usize>,
    /// The derivations that have it as a premise, once for each time.
    users: Vec<usize>,
}

pub(super) struct Derivation {
    pub conclusion: usize,
    pub clause: usize,
    pub bindings: Vec<Id>,
    pub premises: Vec<usize>,
    /// How many of its premises have no proof yet.
    pub open: usize,
}

/// The goal is node 0.
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub derivations: Vec<Derivation>,
    numbers: HashMap<Fact, usize>,
    /// Whether the goal is kept from counting as proved, so that no proof rests on it.
    withholds_goal: bool,
}

impl Graph {
    pub fn new(rules: &Rules<'_>, goal: Fact, withholds_goal: bool) -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            derivations: Vec::new(),
            numbers: HashMap::new(),
            withholds_goal,
        };
        graph.node(rules, goal);
        if withholds_goal {
            graph.nodes[0].length = None;
        }
        graph
    }

    pub fn height(&self, node: usize) -> Option<usize> {
        self.nodes[node].length.map(|length| length.height)
    }

    pub fn node(&mut self, rules: &Rules<'_>, fact: Fact) -> usize {
        *self.numbers.entry(fact).or_insert_with(|| {
            let ground = rules.ground(fact);
            let length = ground.map(|_| Length { height: 0, size: 1 });
            let (derivations, users) = (Vec::new(), Vec::new());
            self.nodes.push(Node { fact, ground, length, best: None, derivations, users });
            self.nodes.len() - 1
        })
    }

    /// Adds a derivation of a node, and improves the proofs that it can.
    pub fn add(&mut self, rules: &Rules<'_>, conclusion: usize, instance: Instance) -> usize {
        let (number, Instance { clause, bindings, premises }) = (self.derivations.len(), instance);
        let premises: Vec<_> = premises.into_iter().map(|fact| self.node(rules, fact)).collect();
        premises.iter().for_each(|premise| self.nodes[*premise].users.push(number));
        let open = premises.iter().filter(|premise| self.nodes[**premise].length.is_none()).count();
        self.nodes[conclusion].derivations.push(number);
        self.derivations.push(Derivation { conclusion, clause, bindings, premises, open });
        self.improve(number);
        number
    }

    /// The length of the best proof that ends in a derivation.
    pub fn length(&self, derivation: usize) -> Option<Length> {
        let Derivation { premises, open: 0, .. } = &self.derivations[derivation] else {
            return None;
        };
        premises.iter().try_fold(Length { height: 1, size: 1 }, |sum, premise| {
            let own = self.nodes[*premise].length?;
            let size = sum.size.saturating_add(own.size);
            Some(Length { height: sum.height.max(own.height + 1), size })
        })
    }

    /// Passes a new proof on to all that gain from it, the shortest first.
    fn improve(&mut self, derivation: usize) {
        let offer =
            |graph: &Self, derivation| Some(Reverse((graph.length(derivation)?, derivation)));
        let mut offers = BinaryHeap::from_iter(offer(self, derivation));
        while let Some(Reverse((length, derivation))) = offers.pop() {
            let conclusion = self.derivations[derivation].conclusion;
            let node = &mut self.nodes[conclusion];
            if node.length.is_some_and(|known| known <= length)
                || self.withholds_goal && conclusion == 0
            {
                continue;
            }
            node.best = Some(derivation);
            if node.length.replace(length).is_none() {
                node.users.iter().for_each(|user| self.derivations[*user].open -= 1);
            }
            offers
                .extend(self.nodes[conclusion].users.iter().filter_map(|user| offer(self, *user)));
        }
    }

    /// A node's derivations whose premises can all be proved without the node itself or the goal.
    pub fn well_founded(&self, banned: usize) -> Vec<usize> {
        let own = &self.nodes[banned].derivations;
        let height = self.height(banned).unwrap_or(0);
        if own
            .iter()
            .all(|derivation| self.length(*derivation).is_some_and(|own| own.height <= height))
        {
            return own.clone();
        }
        let mut open: Vec<_> = self.derivations.iter().map(|own| own.premises.len()).collect();
        // The two count as done, so that nothing follows from them.
        let mut is_proved = vec![false; self.nodes.len()];
        (is_proved[0], is_proved[banned]) = (true, true);
        let grounded = (0..self.nodes.len()).filter(|node| self.nodes[*node].ground.is_some());
        let bare = self.derivations.iter().filter(|own| own.premises.is_empty());
        let mut pending: Vec<_> = grounded.chain(bare.map(|own| own.conclusion)).collect();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_proved[node], true) {
                for &user in &self.nodes[node].users {
                    open[user] -= 1;
                    pending.extend((open[user] == 0).then(|| self.derivations[user].conclusion));
                }
            }
        }
        own.iter().copied().filter(|derivation| open[*derivation] == 0).collect()
    }
}
