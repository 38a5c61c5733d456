//! Joins many rows with a premise that has few matches, by sending those to every worker.
//!
//! The rows stay where they are. If they went to the matches instead, all the instances of a class
//! would go to the one worker that holds its schema.

use super::lookup::{Index, Lookup};
use crate::flow::{Dataflow, Flow, Operator, Packet, Packets};
use crate::store::{Shape, View};
use crate::terms::Id;
use std::cell::OnceCell;
use std::iter;
use std::ops::Range;
use std::rc::Rc;

/// All matches of a premise, sorted by their terms at the given positions.
struct Replica(Vec<([Id; 3], [Id; 3])>);

/// Extends rows. It holds them back, and so those before it, until the replica is whole.
struct Probe {
    lookup: Rc<Lookup>,
    replica: Rc<OnceCell<Rc<Replica>>>,
}

/// Fills the replica.
struct Fill {
    given: [bool; 3],
    entries: Vec<([Id; 3], [Id; 3])>,
    replica: Rc<OnceCell<Rc<Replica>>>,
}

/// Does what [`Lookup::extend`] does, without moving the rows.
pub fn extend<'scope>(
    dataflow: &Dataflow<'scope>,
    lookup: Lookup,
    rows: Flow<'scope>,
    view: Rc<View>,
) -> Flow<'scope> {
    let (shape, given, replica) = (lookup.shape, lookup.given, Rc::default());
    // The probe is built first, because only a later operator can run while it waits.
    let rows =
        rows.apply(Box::new(Probe { lookup: Rc::new(lookup), replica: Rc::clone(&replica) }));
    let matches = Packet::pack(3, view.scan([shape]).map(|[_, terms @ ..]| terms));
    let fill = Fill { given, entries: Vec::new(), replica };
    dataflow.source(matches).broadcast().apply(Box::new(fill));
    rows
}

impl Index for Replica {
    type Span = Range<usize>;

    fn seek(&self, shape: Shape, spans: &mut Vec<Range<usize>>) {
        let wanted = shape.terms.map(Option::unwrap_or_default);
        let start = self.0.partition_point(|(key, _)| *key < wanted);
        spans.push(start..start + self.0[start..].iter().take_while(|it| it.0 == wanted).count());
    }

    fn take(&self, span: &mut Range<usize>) -> Option<[Id; 3]> {
        span.next().map(|position| self.0[position].1)
    }
}

impl Operator for Probe {
    fn receive(&mut self, packet: Packet) -> Packets {
        self.lookup.matches(self.replica.get().expect("it is ready"), packet)
    }

    fn is_ready(&self) -> bool {
        self.replica.get().is_some()
    }
}

impl Operator for Fill {
    fn receive(&mut self, packet: Packet) -> Packets {
        let key = |terms: [Id; 3]| [0, 1, 2].map(|at| if self.given[at] { terms[at] } else { 0 });
        self.entries.extend(packet.ids.as_chunks().0.iter().map(|&terms| (key(terms), terms)));
        Box::new(iter::empty())
    }

    fn finish(&mut self) -> Packets {
        self.entries.sort_unstable();
        self.replica.get_or_init(|| Rc::new(Replica(std::mem::take(&mut self.entries))));
        Box::new(iter::empty())
    }
}
