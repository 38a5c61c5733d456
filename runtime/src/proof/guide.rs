//! Good guesses at a derivation, where a fact has too many to try.
//!
//! A guess only says where to look. What is added to the graph is always an instance of a rule.

use super::graph::Graph;
use super::rules::{Fact, Rules};
use crate::store::Error;
use crate::terms::{Id, SAME_AS};
use hashbrown::HashMap;
use pie_plan::kernel::NONE;
use std::collections::VecDeque;
use std::ops::ControlFlow;

/// The most links of one term that are tried, of those with any predicate.
const MAX_LINKS: usize = 4_096;

/// Adds the guesses for a node, and gives the work that took.
pub(super) fn shortcuts(
    rules: &Rules<'_>,
    graph: &mut Graph,
    node: usize,
    may_be_chain: bool,
) -> Result<usize, Error> {
    let (fact, mut work) = (graph.nodes[node].fact, 0);
    if let Some(original) = original(rules, fact) {
        let mut copy = fact;
        for at in (0..3).filter(|at| fact.triple[*at] != original[*at]) {
            let mut nearer = copy;
            nearer.triple[at] = original[at];
            derive(rules, graph, copy, &[nearer])?;
            copy = nearer;
        }
    }
    let links = [(fact.triple[1], false), (fact.triple[1], true), (NONE, true)];
    let mut paths = links.into_iter().filter(|_| may_be_chain);
    let Some(path) = paths.find_map(|link| path(rules, fact, link, &mut work)) else {
        return Ok(work);
    };
    // Halving the path gives the lowest tree.
    let link =
        |from: usize, to: usize| Fact { triple: [path[from], fact.triple[1], path[to]], ..fact };
    let mut spans = vec![(0, path.len() - 1)];
    while let Some((from, to)) = spans.pop() {
        let middle = usize::midpoint(from, to);
        if middle > from
            && derive(rules, graph, link(from, to), &[link(from, middle), link(middle, to)])?
        {
            spans.extend([(from, middle), (middle, to)]);
        }
    }
    Ok(work)
}

/// Adds a derivation of `fact` that has these premises, if there is one.
fn derive(
    rules: &Rules<'_>,
    graph: &mut Graph,
    fact: Fact,
    through: &[Fact],
) -> Result<bool, Error> {
    for clause in rules.concluding(fact) {
        let mut found = None;
        rules.instances(clause, fact, through, &mut |instance| {
            found = Some(instance);
            ControlFlow::Break(())
        })?;
        if let Some(instance) = found {
            let node = graph.node(rules, fact);
            graph.add(rules, node, instance);
            return Ok(true);
        }
    }
    Ok(false)
}

/// A given triple of which the fact is a copy over `owl:sameAs`.
fn original(rules: &Rules<'_>, Fact { context, triple }: Fact) -> Option<[Id; 3]> {
    let closure = Some(rules.closure).filter(|closure| closure.has_classes())?;
    if triple[1] == SAME_AS {
        return None;
    }
    let (predicates, object) = (closure.members(triple[1]), closure.representative(triple[2]));
    let subjects = closure.members(triple[0]).into_iter();
    let patterns =
        subjects.flat_map(|subject| predicates.iter().map(move |own| [subject, *own, NONE]));
    let mut given = patterns.flat_map(|pattern| closure.base.given.matches(context, pattern));
    given.find(|found| closure.representative(found[2]) == object)
}

/// The fewest terms from the fact's subject to its object, each linked to the next by the fact's
/// predicate, and by a given triple that has the predicate `key`, perhaps in either direction.
fn path(
    rules: &Rules<'_>,
    fact: Fact,
    (key, either_way): (Id, bool),
    work: &mut usize,
) -> Option<Vec<Id>> {
    let ([start, predicate, end], given) = (fact.triple, &rules.closure.base.given);
    let holds = |from, to| rules.holds(Fact { triple: [from, predicate, to], ..fact });
    let (mut before, mut pending) = (HashMap::new(), VecDeque::from([start]));
    while let Some(from) = pending.pop_front().filter(|_| !before.contains_key(&end)) {
        let most = if key == NONE { MAX_LINKS } else { usize::MAX };
        let forward = given.matches(fact.context, [from, key, NONE]).map(|link| link[2]).take(most);
        let backward =
            either_way.then(|| given.matches(fact.context, [NONE, key, from]).take(most));
        for to in forward.chain(backward.into_iter().flatten().map(|link| link[0])) {
            *work += 1;
            let is_new = to != from && !before.contains_key(&to) && (to != start || to == end);
            // A path of one link would be the fact itself.
            if is_new
                && [from, to] != [start, end]
                && holds(from, to)
                && (to == end || holds(to, end))
            {
                before.insert(to, from);
                pending.push_back(to);
            }
        }
    }
    let mut path = vec![end, *before.get(&end)?];
    while path[path.len() - 1] != start {
        path.push(before[&path[path.len() - 1]]);
    }
    path.reverse();
    Some(path)
}
