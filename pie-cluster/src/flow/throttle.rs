//! Keeps a worker's operators from running ahead of those that they feed.
//!
//! Timely has no back-pressure, so a join could fill the memory with rows that wait. Here only the
//! last operator that has work may run, which drains a dataflow from its end.

use std::cell::RefCell;
use std::collections::BTreeSet;
use timely::scheduling::Activator;

/// The operators of one dataflow on one worker, numbered as they are built.
#[derive(Default)]
pub struct Throttle {
    activators: RefCell<Vec<Activator>>,
    busy: RefCell<BTreeSet<usize>>,
}

impl Throttle {
    /// Adds an operator, and returns its number.
    pub fn register(&self, activator: Activator) -> usize {
        let mut activators = self.activators.borrow_mut();
        activators.push(activator);
        activators.len() - 1
    }

    /// Notes that `operator` has work, and says whether it may do some now.
    pub fn request(&self, operator: usize) -> bool {
        let mut busy = self.busy.borrow_mut();
        busy.insert(operator);
        busy.last() == Some(&operator)
    }

    /// Notes that `operator` has had a turn, and wakes the one whose turn is next.
    pub fn release(&self, operator: usize, has_work: bool) {
        let mut busy = self.busy.borrow_mut();
        if !has_work {
            busy.remove(&operator);
        }
        if let Some(&next) = busy.last() {
            self.activators.borrow()[next].activate();
        }
    }
}
