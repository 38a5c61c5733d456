//! The statements, in two differential arrangements that are spread over the workers.
//!
//! Each statement is held twice: by subject at the subject's owner, and by object at the object's.
//! `rdf:type` is the exception, and stays with its subject in both, because a few classes would
//! draw most statements to a few workers. Statements are only ever added.

mod view;

pub use view::{Shape, Span, View};

use crate::flow::{Flow, Packet};
use crate::terms::{Classes, Id, owner};
use differential_dataflow::difference::Present;
use differential_dataflow::operators::arrange::TraceAgent;
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::trace::TraceReader;
use differential_dataflow::trace::implementations::{ValBatcher, ValSpine};
use std::cell::RefCell;
use std::rc::Rc;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::Probe;
use timely::dataflow::{InputHandleVec, ProbeHandle};
use timely::progress::frontier::AntichainRef;
use timely::worker::Worker;

/// A context's number, then subject, predicate and object.
pub type Statement = [Id; 4];

/// How many commits there have been.
pub type Epoch = u64;

/// A context and a predicate.
type Relation = [Id; 2];
/// A subject and an object, in the order of the arrangement.
type Pair = [Id; 2];
type Update = ((Relation, Pair), Epoch, Present);
type Spine = ValSpine<Relation, Pair, Epoch, Present>;
type Batch = <Spine as TraceReader>::Batch;

/// Which worker holds what.
#[derive(Clone, Copy)]
pub struct Layout {
    pub peers: usize,
    pub rdf_type: Id,
}

impl Layout {
    /// The one worker that holds all matches of a pattern, if there is one.
    #[inline]
    pub fn holder(self, terms: [Option<Id>; 3]) -> Option<usize> {
        match terms {
            [Some(subject), _, _] => Some(owner(subject, self.peers)),
            [None, Some(predicate), Some(object)] if predicate != self.rdf_type => {
                Some(owner(object, self.peers))
            }
            _ => None,
        }
    }
}

/// One worker's part of the statements.
pub struct Store {
    pub layout: Layout,
    input: Rc<RefCell<InputHandleVec<Epoch, Update>>>,
    probe: ProbeHandle<Epoch>,
    by_subject: TraceAgent<Spine>,
    by_object: TraceAgent<Spine>,
}

impl Store {
    /// Installs the dataflow that arranges statements.
    pub fn new(worker: &mut Worker, layout: Layout) -> Self {
        let mut input = InputHandleVec::<Epoch, Update>::new();
        let probe = ProbeHandle::new();
        let holder = move |(([_, predicate], [object, subject]), ..): &Update| {
            let holder = layout.holder([None, Some(*predicate), Some(*object)]);
            holder.unwrap_or_else(|| owner(*subject, layout.peers)) as u64
        };
        let (by_subject, by_object) = worker.dataflow(|scope| {
            let added = input.to_stream(scope);
            let by_subject =
                arrange_core::<_, _, _, Spine>(added, Pipeline, "BySubject", ValBatcher::new);
            let reversed = by_subject
                .clone()
                .as_collection(|relation, [subject, object]| (*relation, [*object, *subject]));
            let pact = Exchange::new(holder);
            let by_object =
                arrange_core::<_, _, _, Spine>(reversed.inner, pact, "ByObject", ValBatcher::new);
            by_object.stream.probe_with(&probe);
            (by_subject.trace, by_object.trace)
        });
        Self { layout, input: Rc::new(RefCell::new(input)), probe, by_subject, by_object }
    }

    /// The epoch of the next commit.
    pub fn now(&self) -> Epoch {
        *self.input.borrow().time()
    }

    /// Takes a stream of [`Statement`]s to their subjects' owners, with representatives for their
    /// terms, and drops those that are held. One may come out more than once.
    pub fn sift<'scope>(&self, statements: Flow<'scope>, classes: &Rc<Classes>) -> Flow<'scope> {
        let (classes, peers, held) = (Rc::clone(classes), self.layout.peers, self.view(0));
        let distinct = move |mut packet: Packet| {
            let rows: &mut [Statement] = packet.ids.as_chunks_mut().0;
            for [_, terms @ ..] in rows.iter_mut() {
                *terms = terms.map(|term| classes.representative(term));
            }
            rows.sort_unstable_by_key(|&[context, s, p, o]| [context, p, s, o]);
            let unique = rows.chunk_by(|left, right| left == right).flat_map(|equal| equal[0]);
            Packet::with_rows(4, unique.collect())
        };
        let absent = move |packet: Packet| {
            Packet::with_rows(4, held.absent(packet.ids.as_chunks().0).into_flattened())
        };
        statements.map(distinct).route(move |row| Some(owner(row[1], peers))).map(absent)
    }

    /// Has the next commit add statements that were sifted since the last one.
    pub fn insert(&self, statements: Flow<'_>) {
        let input = Rc::clone(&self.input);
        statements.sink(move |packet| {
            let mut input = input.borrow_mut();
            let now = *input.time();
            for &[context, subject, predicate, object] in packet.ids.as_chunks().0 {
                input.send((([context, predicate], [subject, object]), now, Present));
            }
        });
    }

    /// Makes what all workers have inserted visible.
    pub fn commit(&mut self, worker: &mut Worker) {
        let next = self.now() + 1;
        self.input.borrow_mut().advance_to(next);
        while self.probe.less_than(&next) {
            worker.step_or_park(None);
        }
    }

    /// Lets the arrangements merge what was committed before `end`, so that no view can part it.
    pub fn compact(&mut self, end: Epoch) {
        for trace in [&mut self.by_subject, &mut self.by_object] {
            trace.set_logical_compaction(AntichainRef::new(&[end]));
            trace.set_physical_compaction(AntichainRef::new(&[end]));
        }
    }

    /// This worker's statements in `context` that have no replaced term.
    pub fn current(
        &self,
        context: Id,
        classes: &Rc<Classes>,
    ) -> impl Iterator<Item = Statement> + use<> {
        let classes = Rc::clone(classes);
        (self.view(0).scan([Shape::all(context)]))
            .filter(move |[_, terms @ ..]| !terms.iter().any(|&term| classes.is_replaced(term)))
    }

    /// This worker's part of what was committed at `start` or later.
    pub fn view(&self, start: Epoch) -> Rc<View> {
        self.view_of(|epoch| epoch >= start)
    }

    /// This worker's part of what was committed in the epochs that are wanted.
    pub fn view_of(&self, is_wanted: impl Fn(Epoch) -> bool) -> Rc<View> {
        let batches = |trace: &TraceAgent<Spine>| {
            let mut batches = Vec::new();
            trace.map_spans(|span| {
                if span.lower().iter().any(|&first| is_wanted(first)) {
                    batches.extend(span.inner.clone());
                }
            });
            batches
        };
        Rc::new(View::new(batches(&self.by_subject), batches(&self.by_object)))
    }
}
