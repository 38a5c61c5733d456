//! The order in which the premises of a conjunction pass their terms to each other.

use super::clause::Line;
use crate::storage::Facts;
use hashbrown::HashMap;
use pie_plan::kernel::NONE;

/// The most premises that are joined to find the terms for which another is wanted.
const MAX_REASONS: usize = 8;

/// Past this many premises, they are taken as written, since choosing takes quadratic time.
const MAX_CHOICES: usize = 64;

/// A premise, and what is known of it when its turn comes.
pub(super) struct Step {
    pub(super) line: Line,
    /// The position of its subject or its object, if that is known.
    pub(super) end: Option<usize>,
    /// The guard, and the earlier premises that give that end its terms.
    pub(super) reasons: Vec<Line>,
}

/// Takes first what is bound, and failing that what a constant or its size makes the narrowest.
pub(super) fn order(
    guard: Option<Line>,
    premises: &[Line],
    facts: &Facts,
    is_derived: impl Fn(Line) -> bool,
) -> Vec<Step> {
    let start = Vec::from_iter(guard);
    // For each bound variable, the lines that bind and test it.
    let mut bound: HashMap<u32, Vec<Line>> = start
        .iter()
        .flat_map(|line| line.variables())
        .map(|known| (known, start.clone()))
        .collect();
    let (mut rest, mut steps) = (premises.to_vec(), Vec::new());
    while !rest.is_empty() {
        let joined = |line: Line| {
            let known = |end: usize| Some((end, bound.get(&line.arguments[end].variable()?)?));
            known(0).or_else(|| known(2))
        };
        let cost = |&at: &usize| {
            let line = rest[at];
            let open = line.variables().filter(|variable| !bound.contains_key(variable)).count();
            match joined(line) {
                Some(_) => (0, open, is_derived(line)),
                None if rest.len() == 1 => (1, 0, false),
                None => {
                    let size = facts.count(line.context, line.pattern());
                    (1 + u8::from(constant_end(line).is_none()), size, is_derived(line))
                }
            }
        };
        let next = (0..rest.len().min(MAX_CHOICES)).min_by_key(cost).unwrap_or(0);
        let line = rest.remove(next);
        let (end, reasons) = match joined(line) {
            Some((end, reasons)) => (Some(end), reasons.clone()),
            None => (constant_end(line), start.clone()),
        };
        let longer = [&reasons[..], &[line]].concat();
        if longer.len() <= MAX_REASONS {
            let only = line
                .variables()
                .min()
                .filter(|&first| line.variables().all(|other| other == first));
            for variable in line.variables() {
                if only.is_some() && end.is_some() || !bound.contains_key(&variable) {
                    bound.insert(variable, longer.clone());
                }
            }
        }
        steps.push(Step { line, end, reasons });
    }
    steps
}

/// An end that is a constant. A class is no such end, being a part of the symbol.
fn constant_end(line: Line) -> Option<usize> {
    let [subject, _, object] = line.pattern();
    let by_object = (object != NONE && line.symbol().class == NONE).then_some(2);
    (subject != NONE).then_some(0).or(by_object)
}
