//! Reads the batches of the arrangements, which never change.

use super::{Batch, Pair, Relation, Statement};
use crate::terms::Id;
use std::ops::Range;
use std::rc::Rc;

/// The statements that have these terms where one is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub context: Id,
    pub terms: [Option<Id>; 3],
}

/// Some batches on one worker. No statement is in two of them.
pub struct View {
    /// Those by subject, then those by object.
    batches: Vec<Batch>,
    by_subject: usize,
}

/// Neighbouring statements of one relation in one batch of a [`View`].
#[derive(Clone)]
pub struct Span {
    batch: usize,
    relation: Relation,
    pub pairs: Range<usize>,
}

impl View {
    pub(super) fn new(mut by_subject: Vec<Batch>, by_object: Vec<Batch>) -> Self {
        let count = by_subject.len();
        by_subject.extend(by_object);
        Self { batches: by_subject, by_subject: count }
    }

    /// Gives `found` the matches that this worker holds. Each match is at one worker alone.
    pub fn find(&self, shape: Shape, mut found: impl FnMut(Span)) {
        let Shape { context, terms: [subject, predicate, object] } = shape;
        let (batches, [first, second]) = match (subject, object) {
            (None, Some(_)) => (self.by_subject..self.batches.len(), [object, None]),
            _ => (0..self.by_subject, [subject, object]),
        };
        for batch in batches {
            let storage = &self.batches[batch].storage;
            for key in matching(&storage.keys, Some(context), predicate) {
                let (start, end) = storage.vals.bounds(key);
                let within = matching(&storage.vals.vals[start..end], first, second);
                if !within.is_empty() {
                    let pairs = start + within.start..start + within.end;
                    found(Span { batch, relation: storage.keys[key], pairs });
                }
            }
        }
    }

    /// The number of matches that this worker holds.
    pub fn count(&self, shape: Shape) -> u64 {
        let mut count = 0;
        self.find(shape, |span| count += span.pairs.len() as u64);
        count
    }

    /// Those of `statements` that are not held. This worker must own their subjects, and they must
    /// be sorted by context, predicate, subject and object.
    pub fn absent(&self, statements: &[Statement]) -> Vec<Statement> {
        let mut absent = Vec::new();
        let relation = |&[context, _, predicate, _]: &Statement| [context, predicate];
        for related in statements.chunk_by(|left, right| relation(left) == relation(right)) {
            let mut rests: Vec<&[Pair]> = (self.batches[..self.by_subject].iter())
                .filter_map(|batch| {
                    let key = batch.storage.keys.binary_search(&relation(&related[0])).ok()?;
                    let (start, end) = batch.storage.vals.bounds(key);
                    Some(&batch.storage.vals.vals[start..end])
                })
                .collect();
            absent.extend(related.iter().filter(|&&[_, subject, _, object]| {
                !rests.iter_mut().any(|rest| {
                    *rest = &rest[gallop(rest, |pair| *pair < [subject, object])..];
                    rest.first() == Some(&[subject, object])
                })
            }));
        }
        absent
    }

    /// The statement at one of a span's positions.
    #[inline]
    pub fn statement(&self, span: &Span, position: usize) -> Statement {
        let [context, predicate] = span.relation;
        let [first, second] = self.batches[span.batch].storage.vals.vals[position];
        if span.batch < self.by_subject {
            [context, first, predicate, second]
        } else {
            [context, second, predicate, first]
        }
    }

    /// The statements of the `shapes` that this worker holds.
    pub fn scan<I: IntoIterator<Item = Shape>>(
        self: Rc<Self>,
        shapes: I,
    ) -> impl Iterator<Item = Statement> + use<I> {
        let mut spans = Vec::new();
        shapes.into_iter().for_each(|shape| self.find(shape, |span| spans.push(span)));
        spans.into_iter().flat_map(move |span| {
            let view = Rc::clone(&self);
            span.pairs.clone().map(move |position| view.statement(&span, position))
        })
    }
}

impl Shape {
    /// All statements of a context.
    pub fn all(context: Id) -> Self {
        Self { context, terms: [None; 3] }
    }

    /// All statements of a context with this predicate.
    pub fn relation(context: Id, predicate: Id) -> Self {
        Self { context, terms: [None, Some(predicate), None] }
    }
}

/// The positions of the sorted pairs that start with `first`, and then end with `second`.
#[inline]
fn matching(pairs: &[Pair], first: Option<Id>, second: Option<Id>) -> Range<usize> {
    let Some(first) = first else { return 0..pairs.len() };
    let start = pairs.partition_point(|pair| *pair < [first, second.unwrap_or(Id::MIN)]);
    start..start + gallop(&pairs[start..], |pair| *pair <= [first, second.unwrap_or(Id::MAX)])
}

/// The same as `partition_point`, but quicker where that is near the start.
#[inline]
fn gallop(pairs: &[Pair], is_before: impl Fn(&Pair) -> bool) -> usize {
    let mut reach = 1;
    while pairs.get(reach - 1).is_some_and(&is_before) {
        reach *= 2;
    }
    reach / 2 + pairs[reach / 2..pairs.len().min(reach - 1)].partition_point(is_before)
}
