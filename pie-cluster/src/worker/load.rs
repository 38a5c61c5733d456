//! Loads the axioms and the input.
//!
//! It goes in waves, each committed before the next is read. So a fast reader cannot bury a slow
//! worker, and few statements at a time are in the bulky form that they have before a commit.

use super::Site;
use crate::flow::{self, Packet, Packets};
use crate::input::{Reader, Source, share};
use crate::job::Job;
use crate::terms::TextSet;
use std::cell::RefCell;
use std::iter;
use std::rc::Rc;

/// How many packets each worker reads in a wave.
const WAVE_PACKETS: usize = 8;

impl Site<'_> {
    /// Loads this worker's share of the tables and `sources`. Each process has `threads` workers.
    pub(super) fn load(&mut self, job: &Job, sources: &[Source], threads: usize) {
        let pieces = share(sources, self.worker.index(), self.worker.peers(), threads);
        let (reader, alarm) = (Reader::new(sources, pieces, &self.vocabulary), self.alarm.clone());
        let packets = reader.map(move |packet| packet.unwrap_or_else(|error| alarm.raise(error)));
        let tables = job.tables.iter().skip(self.worker.index()).step_by(self.worker.peers());
        let rows: Result<Vec<_>, _> = tables.map(|it| it.read(job, &self.vocabulary)).collect();
        let rows =
            rows.unwrap_or_else(|error| self.alarm.raise(error.into())).into_iter().flatten();
        let packets = Rc::new(RefCell::new(rows.chain(packets).peekable()));
        loop {
            let wave = Rc::clone(&packets);
            self.add(Box::new(iter::from_fn(move || wave.borrow_mut().next()).take(WAVE_PACKETS)));
            self.store.compact(self.store.now());
            let has_more = packets.borrow_mut().peek().is_some();
            if flow::sum(self.worker, vec![has_more.into()]) == [0] {
                return;
            }
        }
    }

    /// Loads this worker's share of the axioms.
    pub(super) fn load_axioms(&mut self, job: &Job) {
        let (mut packet, mut texts) = (Packet::new(4), TextSet::default());
        for axiom in job.ruleset.axioms().skip(self.worker.index()).step_by(self.worker.peers()) {
            let terms = axiom.terms.each_ref().map(|term| Some(texts.insert(&term.constant()?.0)));
            if let [Some(s), Some(p), Some(o)] = terms {
                let contexts = self.vocabulary.written(&axiom.context);
                contexts.for_each(|context| packet.push(&[context, s, p, o]));
            }
        }
        self.add(Box::new(iter::once(Packet { texts: texts.into_texts(), ..packet })));
    }

    /// Commits statements whose terms are positions in their packet's texts.
    fn add(&mut self, packets: Packets) {
        let Self { worker, store, dictionary, classes, .. } = self;
        flow::run(worker, |dataflow| {
            let statements = dataflow.source(packets).intern(dictionary, vec![1, 2, 3]);
            store.insert(store.sift(statements, classes));
        });
        store.commit(worker);
    }
}
