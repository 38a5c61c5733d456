//! The order in which rules can run, from which conclusions unify with which premises.
//!
//! Rules are linked through nodes that stand for sets of patterns, so the graph's size is linear
//! in the rules even where each of thousands of conclusions feeds each of thousands of premises.

use crate::{Atom, Constant, Context, Cycle, Link, Rule, RuleKind, components};
use std::collections::{HashMap, VecDeque};

/// The groups of mutually recursive rules. A group reads only from itself and earlier ones.
#[derive(Clone, Debug, Default)]
pub struct Strata {
    /// In evaluation order.
    pub groups: Vec<Group>,
}

/// Rules that all depend on each other, or one rule.
#[derive(Clone, Debug)]
pub struct Group {
    /// Positions in the list that was stratified.
    pub rules: Vec<usize>,
    /// Whether the group reads its own conclusions.
    pub recursive: bool,
    /// How many negations and aggregates lie on the longest path to it.
    pub stratum: u32,
    /// How many groups lie on the longest path to it. Groups of one level are independent.
    pub level: u32,
}

/// The conclusions that have constants at the positions `fixed`, and `values` at some of those.
#[derive(PartialEq, Eq, Hash)]
struct Bucket<'r> {
    context: &'r Context,
    fixed: u8,
    values: [Option<&'r Constant>; 3],
}

/// Edges lead from a rule to the buckets that it reads, and on to the rules that fill them.
struct Dependencies {
    edges: Vec<Vec<u32>>,
    links: Vec<Vec<Link>>,
}

/// Orders `rules`, or finds a cycle that makes that impossible.
pub fn stratify(rules: &[&Rule]) -> Result<Strata, Cycle> {
    let graph = Dependencies::of(rules);
    let (component, count) = components(graph.edges.len(), |node| &graph.edges[node as usize]);
    let mut members = vec![Vec::new(); count as usize];
    for (node, &number) in component.iter().enumerate() {
        members[number as usize].push(node);
    }
    let mut heights: Vec<(u32, u32)> = Vec::with_capacity(members.len());
    let mut groups = Vec::new();
    for (number, nodes) in members.iter().enumerate() {
        let (mut stratum, mut level) = (0, 0);
        for &node in nodes {
            // What no rule concludes can still be given, and lies in the lowest stratum.
            let is_nested = rules.get(node).is_some_and(|rule| rule.body.nested().next().is_some());
            stratum = stratum.max(is_nested.into());
            for (edge, &next) in graph.edges[node].iter().enumerate() {
                let negative = graph.links.get(node).is_some_and(|links| links[edge].negative);
                let below = component[next as usize] as usize;
                if below != number {
                    stratum = stratum.max(heights[below].0 + u32::from(negative));
                    level = level.max(heights[below].1);
                } else if negative {
                    return Err(graph.cycle(node, edge));
                }
            }
        }
        let own: Vec<usize> = nodes.iter().copied().filter(|&node| node < rules.len()).collect();
        heights.push((stratum, level + u32::from(!own.is_empty())));
        if !own.is_empty() {
            groups.push(Group { rules: own, recursive: nodes.len() > 1, stratum, level });
        }
    }
    groups.sort_by_key(|group| (group.stratum, group.level, group.rules[0]));
    Ok(Strata { groups })
}

fn fixed(atom: &Atom) -> u8 {
    (0..3).map(|at| u8::from(atom.terms[at].constant().is_some()) << at).sum()
}

fn values(atom: &Atom, positions: u8) -> [Option<&Constant>; 3] {
    [0, 1, 2].map(|at| atom.terms[at].constant().filter(|_| positions >> at & 1 == 1))
}

/// The contexts in which a conclusion in `context` can be read.
fn readers(context: &Context) -> Vec<&Context> {
    match context {
        Context::Union | Context::Default => vec![&Context::Union, &Context::Default],
        Context::Graph(_) => vec![context, &Context::Union],
        Context::Hidden(_) | Context::Table(..) => vec![context],
    }
}

impl Dependencies {
    fn of(rules: &[&Rule]) -> Self {
        let mut edges = vec![Vec::new(); rules.len()];
        let mut buckets: HashMap<Bucket<'_>, u32> = HashMap::new();
        for (number, rule) in rules.iter().enumerate() {
            let concluded = rule.conclusions.iter().filter(|_| rule.kind == RuleKind::Entailment);
            for atom in concluded.map(|conclusion| &conclusion.atom) {
                let fixed = fixed(atom);
                for context in readers(&atom.context) {
                    for compared in (0..8).filter(|compared| compared & !fixed == 0) {
                        let bucket = Bucket { context, fixed, values: values(atom, compared) };
                        let node = *buckets.entry(bucket).or_insert_with(|| {
                            edges.push(Vec::new());
                            edges.len() as u32 - 1
                        });
                        edges[node as usize].push(number as u32);
                    }
                }
            }
        }
        let mut links = vec![Vec::new(); rules.len()];
        for (number, rule) in rules.iter().enumerate() {
            let positive = rule.body.premises.iter().map(|atom| (atom, false));
            let negative = rule.body.nested_premises().into_iter().map(|atom| (atom, true));
            for (premise, (atom, negative)) in positive.chain(negative).enumerate() {
                for fixed in 0..8 {
                    let bucket =
                        Bucket { context: &atom.context, fixed, values: values(atom, fixed) };
                    if let Some(&node) = buckets.get(&bucket) {
                        edges[number].push(node);
                        links[number].push(Link { rule: number, premise, negative });
                    }
                }
            }
        }
        Self { edges, links }
    }

    /// A shortest cycle that starts with the given edge of `rule`.
    fn cycle(&self, rule: usize, edge: usize) -> Cycle {
        let start = self.edges[rule][edge] as usize;
        let mut came_from: HashMap<usize, (usize, usize)> = HashMap::from([(start, (rule, edge))]);
        let mut queue = VecDeque::from([start]);
        while let Some(node) = queue.pop_front().filter(|&node| node != rule) {
            for (edge, &next) in self.edges[node].iter().enumerate() {
                came_from.entry(next as usize).or_insert_with(|| {
                    queue.push_back(next as usize);
                    (node, edge)
                });
            }
        }
        let (mut links, mut node) = (Vec::new(), rule);
        while let Some((previous, edge)) = came_from.remove(&node) {
            links.extend(self.links.get(previous).map(|links| links[edge]));
            node = previous;
        }
        links.reverse();
        Cycle { links }
    }
}
