//! Writes or counts the closure. Each statement falls to the worker that owns its subject's
//! representative, so the parts cannot overlap.

use super::Site;
use crate::flow::{self, Packet};
use crate::operators::expand;
use crate::output::PartWriter;
use crate::rules::UNION;
use crate::store::Statement;
use crate::terms::{Id, Kind};
use foldhash::HashMap;
use std::cell::Cell;
use std::rc::Rc;

/// How much text a worker gathers for one write.
const WRITE_BYTES: usize = 1 << 20;

impl Site<'_> {
    /// How many statements [`Self::write`] would write, found without expanding any class.
    pub(super) fn count(&self) -> u128 {
        let legal = |term: Id| [0, 1, 2].map(|at| u128::from(Kind::of(term).is_legal_at(at)));
        let mut by_class: HashMap<Id, [u128; 3]> = HashMap::default();
        for (class, members) in self.classes.iter() {
            let count = |at: usize| members.iter().map(|&member| legal(member)[at]).sum();
            by_class.insert(class, [0, 1, 2].map(count));
        }
        let choices = |(at, term)| by_class.get(&term).copied().unwrap_or_else(|| legal(term))[at];
        let expanded = |[_, terms @ ..]: Statement| -> u128 {
            terms.into_iter().enumerate().map(choices).product()
        };
        self.store.current(UNION, &self.classes).map(expanded).sum()
    }

    /// Adds this worker's statements to `part`, and returns their number.
    pub(super) fn write(&mut self, part: PartWriter) -> u128 {
        let triples = Packet::pack(
            3,
            self.store.current(UNION, &self.classes).map(|[_, triple @ ..]| triple),
        );
        let written = Rc::new(Cell::new(0));
        let (tally, alarm, mut lines) = (Rc::clone(&written), self.alarm.clone(), String::new());
        let write = move |packet: Packet| {
            for (number, row) in (1..).zip(packet.rows()) {
                row.iter().for_each(|&term| lines.extend([packet.text(term), " "]));
                lines.push_str(".\n");
                if lines.len() >= WRITE_BYTES || number == packet.len() {
                    part.write(&lines).unwrap_or_else(|error| alarm.raise(error));
                    lines.clear();
                }
            }
            tally.set(tally.get() + packet.len() as u128);
        };
        let Self { worker, classes, dictionary, .. } = self;
        flow::run(worker, |dataflow| {
            let legal = (0..3).fold(dataflow.source(triples), |rows, at| {
                let rows =
                    if classes.is_empty() { rows } else { expand(rows, at, Rc::clone(classes)) };
                rows.map(move |packet| packet.filtered(|row| Kind::of(row[at]).is_legal_at(at)))
            });
            legal.spell(dictionary, vec![0, 1, 2]).sink(write);
        });
        written.get()
    }
}
