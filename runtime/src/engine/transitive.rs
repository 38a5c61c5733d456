//! Closes a relation under transitivity, at a cost that follows the result.
//!
//! A join would find each pair once for every node between its ends. Here a few new edges are each
//! extended both ways, and many have the whole relation closed by its components.

use super::budget::Budget;
use crate::storage::{Runs, sorted};
use crate::terms::Id;
use hashbrown::HashMap;
use pie_plan::components;
use pie_plan::kernel::{Flow, NONE, pack, unpack};

/// The pairs that `relation` lacks, in order. Two of its rows that are not in `new` must lead only
/// to a row that it has. `None` says that all are new.
///
/// `loops` says whether a node on a cycle is related to itself.
pub(super) fn close(
    relation: &Runs,
    new: Option<&[u64]>,
    loops: &dyn Fn(Id) -> bool,
    budget: &Budget,
) -> Flow<Vec<u64>> {
    let few = new.filter(|new| new.len() <= relation.len() / 16);
    match few.and_then(|new| extend(relation, new, loops)) {
        Some(rows) => Ok(rows),
        None => by_components(relation, loops, budget),
    }
}

/// Links all that reaches each new edge to all that it reaches, until nothing is added. It gives up
/// once that has cost as much as starting over would.
fn extend(relation: &Runs, new: &[u64], loops: &dyn Fn(Id) -> bool) -> Option<Vec<u64>> {
    let (mut closed, mut added) = (relation.clone(), Vec::new());
    let mut allowance = 2 * relation.len();
    loop {
        let neighbours = |flipped: bool, node: Id| -> Vec<Id> {
            let rows = closed.range(flipped, pack(node, 0), pack(node, NONE));
            rows.map(|row| unpack(row).1).chain([node]).collect()
        };
        let mut rows = Vec::new();
        for (from, to) in new.iter().map(|&row| unpack(row)) {
            let (sources, targets) = (neighbours(true, from), neighbours(false, to));
            allowance = allowance.checked_sub(sources.len().saturating_mul(targets.len()))?;
            for source in sources {
                let linked = targets.iter().filter(|&&target| target != source || loops(source));
                rows.extend(linked.map(|&target| pack(source, target)));
            }
        }
        sorted::normalise(&mut rows);
        let block = closed.add(rows);
        if block.rows().is_empty() {
            return Some(sorted::union_all(added));
        }
        added.push(block.rows().to_vec());
    }
}

/// Finds what each strongly connected component reaches, from the sinks up.
fn by_components(relation: &Runs, loops: &dyn Fn(Id) -> bool, budget: &Budget) -> Flow<Vec<u64>> {
    let block = relation.to_block();
    let rows = block.rows();
    let graph = Graph::of(rows);
    let (component, count) = components(graph.nodes.len(), |node| graph.successors(node));
    let mut order: Vec<u32> = (0..graph.nodes.len() as u32).collect();
    order.sort_by_key(|&node| component[node as usize]);

    // What each component reaches lies at `spans` in `reached`, in ascending order.
    let (mut reached, mut spans) = (Vec::<u32>::new(), Vec::with_capacity(count as usize));
    let (mut marks, mut successors) = (vec![NONE; graph.nodes.len()], Vec::new());
    let mut pairs = 0;
    let groups =
        order.chunk_by(|&left, &right| component[left as usize] == component[right as usize]);
    for (number, members) in (0..).zip(groups) {
        let start = reached.len();
        successors.clear();
        successors.extend(members.iter().flat_map(|&member| graph.successors(member)));
        // Nearer components come first, and make those that they reach needless.
        successors.sort_unstable_by_key(|&next: &u32| std::cmp::Reverse(component[next as usize]));
        for &next in &successors {
            if std::mem::replace(&mut marks[next as usize], number) == number {
                continue;
            }
            reached.push(next);
            let beyond: Option<&(usize, usize)> = spans.get(component[next as usize] as usize);
            for at in beyond.map_or(0..0, |&(from, to)| from..to) {
                let node = reached[at];
                if std::mem::replace(&mut marks[node as usize], number) != number {
                    reached.push(node);
                }
            }
        }
        reached[start..].sort();
        spans.push((start, reached.len()));
        pairs += members.len() * (reached.len() - start);
        budget.afford(pairs.saturating_sub(rows.len() + graph.nodes.len()) as u64)?;
        if number % 1024 == 0 {
            budget.poll()?;
        }
    }

    let mut added = Vec::with_capacity(pairs.saturating_sub(rows.len()));
    for (node, &source) in (0..).zip(&graph.nodes) {
        let (from, to) = spans[component[node as usize] as usize];
        let mut known = graph.successors(node).iter().peekable();
        for &target in &reached[from..to] {
            if known.next_if_eq(&&target).is_none() && (target != node || loops(source)) {
                added.push(pack(source, graph.nodes[target as usize]));
            }
        }
    }
    Ok(added)
}

/// A relation with its terms numbered densely, in their order.
struct Graph {
    nodes: Vec<Id>,
    /// Where each node's edges start, and then their number.
    starts: Vec<usize>,
    targets: Vec<u32>,
}

impl Graph {
    fn of(rows: &[u64]) -> Self {
        let mut numbers: HashMap<Id, u32> = HashMap::new();
        numbers.extend(rows.iter().map(|&row| (unpack(row).1, 0)));
        let by_source = || rows.chunk_by(|&left, &right| unpack(left).0 == unpack(right).0);
        numbers.extend(by_source().map(|edges| (unpack(edges[0]).0, 0)));
        let mut nodes: Vec<Id> = numbers.keys().copied().collect();
        nodes.sort_unstable();
        numbers.extend(nodes.iter().copied().zip(0..));
        let mut starts = vec![0; nodes.len() + 1];
        by_source()
            .for_each(|edges| starts[numbers[&unpack(edges[0]).0] as usize + 1] = edges.len());
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        Self { nodes, starts, targets: rows.iter().map(|&row| numbers[&unpack(row).1]).collect() }
    }

    fn successors(&self, node: u32) -> &[u32] {
        &self.targets[self.starts[node as usize]..self.starts[node as usize + 1]]
    }
}
