//! The closure of the schema alone, which retraction can lean on.
//!
//! Rules without negation are monotone, so what follows from a part of the base follows from all of
//! it. With the schema closed, most statements about an instance are one step from the base.

use super::{Base, Control, Reasoner};
use crate::storage::{Block, Delta, Facts, Key, Piles, Runs, rows_in};
use crate::terms::RDF_TYPE;
use pie_plan::kernel::NONE;
use std::sync::{Arc, Mutex, PoisonError};

/// A schema is closed if it has at most this many statements, and one for each hundred of the base.
const SMALL: usize = 1_000;
/// Its closure is given up beyond this many inferences for each of its statements.
const MOST_GROWTH: u64 = 100;
/// After the schema has changed, this many retractions go by before it is closed again.
const PATIENCE: u32 = 64;

struct Closed {
    /// The statements that it follows from.
    source: Delta,
    /// For each block of those, the relation that it is all of.
    whole: Vec<Option<Runs>>,
    axioms: Facts,
    facts: Arc<Facts>,
}

/// What a reasoner remembers of the last schema, and for how many retractions it will wait.
#[derive(Default)]
pub(super) struct Schema(Mutex<(Option<Closed>, u32)>);

impl Closed {
    fn of(reasoner: &Reasoner, base: &Base) -> Option<Self> {
        let leads = reasoner.forward.forms.iter().filter(|form| form.is_schema_led());
        let mut patterns = Vec::new();
        for line in leads.filter_map(|form| form.lead.as_ref()) {
            let [_, predicate, object] = line.terms.map(|term| term.fixed().map(|it| it.id));
            let class = object.filter(|_| predicate == Some(RDF_TYPE)).unwrap_or(NONE);
            patterns.extend(predicate.map(|predicate| (line.context, [NONE, predicate, class])));
        }
        patterns.sort_unstable();
        patterns.dedup();
        let size: usize = patterns.iter().map(|&(context, it)| base.given.count(context, it)).sum();
        if size == 0 || size + base.axioms.len() > SMALL + base.given.len() / 100 {
            return None;
        }
        let mut piles = Piles::default();
        for (context, pattern) in patterns {
            base.given.matches(context, pattern).for_each(|triple| piles.push(context, triple));
        }
        let source = piles.into_delta();
        let most = MOST_GROWTH * (rows_in(&source) + base.axioms.len()) as u64;
        let control = Control { max_inferred: Some(most), ..Control::default() };
        let part = Base { given: Facts::from(&source), axioms: base.axioms.clone() };
        let (closure, _) =
            reasoner.close(part, &control).ok().filter(|(it, _)| !it.has_classes())?;
        let all_of = |(key, block): &(Key, Arc<Block>)| {
            base.given.get(*key).filter(|runs| runs.len() == block.rows().len()).cloned()
        };
        let whole = source.iter().map(all_of).collect();
        Some(Self { source, whole, axioms: base.axioms.clone(), facts: Arc::new(closure.facts) })
    }

    fn is_part_of(&self, base: &Base) -> bool {
        let is_same = |key, then: &Option<Runs>| {
            then.as_ref().zip(base.given.get(key)).is_some_and(|(then, now)| now.is(then))
        };
        let changed =
            self.source.iter().zip(&self.whole).filter(|((key, _), then)| !is_same(*key, then));
        let doubtful = changed.map(|(block, _)| block.clone()).collect();
        base.given.absent(&doubtful).is_empty() && base.axioms.since(&self.axioms)[1].is_empty()
    }
}

impl Reasoner {
    /// Statements that follow from `base`, its axioms among them, if they are cheap to have.
    pub(super) fn closed_schema(&self, base: &Base) -> Option<Arc<Facts>> {
        if !self.teams.nested.is_empty() {
            return None;
        }
        // Closing may use the thread pool, whose other tasks must not wait for this lock.
        let lock = || self.schema.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (known, wait) = std::mem::take(&mut *lock());
        let (known, wait) = match known {
            Some(known) if known.is_part_of(base) => (Some(known), 0),
            None if wait == 0 => (Closed::of(self, base), PATIENCE),
            None => (None, wait - 1),
            Some(_) => (None, PATIENCE),
        };
        let facts = known.as_ref().map(|it| Arc::clone(&it.facts));
        *lock() = (known, wait);
        facts
    }
}
