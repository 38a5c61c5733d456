//! Says whether a closure holds a graph whose blank nodes stand for any term.

use super::budget::Budget;
use super::fixpoint::Run;
use super::goal::Line;
use super::merge::Forest;
use super::solver::{Match, Search};
use super::{Closure, Error, Reasoner};
use crate::storage::Piles;
use crate::terms::{Id, UNION};
use pie_plan::kernel::{NONE, Stop};
use pie_plan::{Atom, Context, Span, Term};
use std::collections::BTreeMap;

/// The search goes one call deeper for each statement, and this is ample for one.
const STACK_PER_STATEMENT: usize = 8 << 10;

/// Of a larger set of connected statements, only the first that fails is named.
const MOST_RETRIED: usize = 200;

impl Reasoner {
    /// The positions of the statements of `goal` that cannot be matched, so none if it holds.
    ///
    /// Of statements that only fail together, the later ones are named. Each literal and `rdf:_n`
    /// of the goal counts as occurring.
    pub fn unmatched(&self, closure: &Closure, goal: &[[Term; 3]]) -> Result<Vec<usize>, Error> {
        let atom = |terms: &[Term; 3]| Atom {
            context: Context::Union,
            terms: terms.clone(),
            span: Span::default(),
        };
        let lines: Vec<Line> =
            goal.iter().map(|it| self.line(&atom(it))).collect::<Result<_, _>>()?;
        let mut named = Piles::default();
        for fixed in lines.iter().flat_map(|line| line.terms).filter_map(|term| term.fixed()) {
            named.push(UNION, [fixed.id; 3]);
        }
        let budget = Budget::new(&Default::default(), closure.facts.len());
        let mut run = Run::new(self, &budget, closure.clone());
        run.imply(&self.vocabulary.terms_in(self.dictionary(), &named.into_delta()))?;
        run.finish(u32::MAX)?;

        let world = run.world();
        let width = lines.iter().flat_map(Line::variables).max().map_or(0, |last| last + 1);
        let find = || {
            let mut search = Search::new(world);
            search.sees_difference = true;
            let mut so_far = Match::new(vec![NONE; width]);
            let mut holds = |group: &[usize]| {
                let lines: Vec<&Line> = group.iter().map(|&at| &lines[at]).collect();
                search.join(&lines, &mut so_far, &mut |_| Err(Stop)).is_err()
            };
            let mut unmatched: Vec<usize> =
                connected(&lines).iter().flat_map(|it| failing(it, &mut holds)).collect();
            unmatched.sort_unstable();
            unmatched
        };
        let builder =
            std::thread::Builder::new().stack_size((1 << 20) + goal.len() * STACK_PER_STATEMENT);
        std::thread::scope(|scope| match builder.spawn_scoped(scope, find) {
            Ok(thread) => {
                Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            }
            Err(cause) => Err(Error::Rules(format!("the goal is too large to search: {cause}"))),
        })
    }
}

/// The positions of the lines, in groups that share no variable.
fn connected(lines: &[Line]) -> Vec<Vec<usize>> {
    let mut forest = Forest::default();
    for line in lines {
        for (left, right) in line.variables().zip(line.variables().skip(1)) {
            forest.join(left as Id, right as Id);
        }
    }
    let (mut ground, mut groups) = (Vec::new(), BTreeMap::<Id, Vec<usize>>::new());
    for (at, line) in lines.iter().enumerate() {
        match line.variables().next() {
            Some(variable) => groups.entry(forest.root(variable as Id)).or_default().push(at),
            None => ground.push(vec![at]),
        }
    }
    ground.extend(groups.into_values());
    ground
}

/// The statements without which the rest of a group can be matched.
fn failing(group: &[usize], holds: &mut impl FnMut(&[usize]) -> bool) -> Vec<usize> {
    if holds(group) {
        return Vec::new();
    }
    let (mut kept, mut failed): (Vec<usize>, Vec<usize>) =
        group.iter().partition(|&&at| holds(&[at]));
    if group.len() > MOST_RETRIED && !failed.is_empty() {
        return failed;
    }
    while !holds(&kept) {
        let lengths: Vec<usize> = (1..=kept.len()).collect();
        failed.push(kept.remove(lengths.partition_point(|&length| holds(&kept[..length]))));
        if group.len() > MOST_RETRIED {
            break;
        }
    }
    failed
}
