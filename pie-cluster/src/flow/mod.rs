//! Timely dataflows over [`Packet`]s.
//!
//! Each of these dataflows has one timestamp, and runs to its end. All workers must build the same
//! ones in the same order, so only what all of them know may shape a dataflow.

mod consult;
mod packet;
mod throttle;

pub use packet::{PACKET_ROWS, Packet, Packets};

use crate::terms::Id;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::iter;
use std::rc::Rc;
use throttle::Throttle;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::generic::operator::empty;
use timely::dataflow::operators::{Concat, Exchange, Operator as _};
use timely::dataflow::{Scope, Stream};
use timely::worker::Worker;

type Builder = CapacityContainerBuilder<Vec<Packet>>;

/// What one worker does with the packets that reach it.
pub trait Operator: 'static {
    /// Takes a packet in.
    fn receive(&mut self, packet: Packet) -> Packets;

    /// Called once, when no more packets can come from any worker.
    fn finish(&mut self) -> Packets {
        Box::new(iter::empty())
    }

    /// Whether it can take a packet now. If not, a later operator's progress must change that.
    fn is_ready(&self) -> bool {
        true
    }
}

impl<F: FnMut(Packet) -> Packets + 'static> Operator for F {
    fn receive(&mut self, packet: Packet) -> Packets {
        self(packet)
    }
}

/// A dataflow that is being built.
pub struct Dataflow<'scope> {
    scope: Scope<'scope, ()>,
    throttle: Rc<Throttle>,
}

/// A stream of packets in a dataflow.
#[derive(Clone)]
pub struct Flow<'scope> {
    stream: Stream<'scope, (), Vec<Packet>>,
    throttle: Rc<Throttle>,
}

/// Builds a dataflow, and runs it until it has ended on this worker.
pub fn run(worker: &mut Worker, build: impl FnOnce(&Dataflow<'_>)) {
    let mut build = Some(build);
    run_dyn(worker, &mut |dataflow| build.take().into_iter().for_each(|build| build(dataflow)));
}

fn run_dyn(worker: &mut Worker, build: &mut dyn FnMut(&Dataflow<'_>)) {
    let index = worker.next_dataflow_index();
    worker.dataflow(|scope| build(&Dataflow { scope, throttle: Rc::default() }));
    while worker.installed_dataflows().contains(&index) {
        worker.step_or_park(None);
    }
}

/// Runs a dataflow, and returns the packets that come out of it on this worker.
pub fn collect(
    worker: &mut Worker,
    build: impl for<'scope> FnOnce(&Dataflow<'scope>) -> Flow<'scope>,
) -> Vec<Packet> {
    let packets = Rc::new(RefCell::new(Vec::new()));
    let sink = Rc::clone(&packets);
    run(worker, |dataflow| build(dataflow).sink(move |packet| sink.borrow_mut().push(packet)));
    packets.take()
}

/// Gives every worker the packets of all of them, in the order of the workers.
pub fn gather(worker: &mut Worker, own: Packet) -> Vec<Packet> {
    let own = Packet { from: worker.index(), ..own };
    let mut packets =
        collect(worker, |dataflow| dataflow.source(Box::new(iter::once(own))).broadcast());
    packets.sort_by_key(|packet| packet.from);
    packets
}

/// Gives every worker the sums of the numbers of all of them, position by position.
pub fn sum(worker: &mut Worker, own: Vec<u64>) -> Vec<u64> {
    let mut sums = vec![0_u64; own.len()];
    for packet in gather(worker, Packet::with_rows(1, own)) {
        sums.iter_mut().zip(packet.ids).for_each(|(sum, term)| *sum = sum.saturating_add(term));
    }
    sums
}

impl<'scope> Dataflow<'scope> {
    /// The stream of the packets that each worker gives.
    pub fn source(&self, packets: Packets) -> Flow<'scope> {
        let nothing = Flow { stream: empty(self.scope), throttle: Rc::clone(&self.throttle) };
        nothing.apply(Box::new(Source(Some(packets))))
    }

    /// The stream of one row, from which a join starts.
    pub fn unit(&self, width: usize) -> Flow<'scope> {
        let row = (self.scope.index() == 0).then(|| vec![0; width]);
        self.source(Packet::pack(width, row.into_iter()))
    }
}

struct Source(Option<Packets>);

impl Operator for Source {
    fn receive(&mut self, packet: Packet) -> Packets {
        Box::new(iter::once(packet))
    }

    fn finish(&mut self) -> Packets {
        Box::new(self.0.take().into_iter().flatten())
    }
}

/// An operator with the work that it has yet to do.
struct Stage {
    operator: Box<dyn Operator>,
    waiting: VecDeque<Packet>,
    output: Option<Packets>,
    is_finished: bool,
}

impl Stage {
    fn has_work(&self, input_ended: bool) -> bool {
        self.output.is_some() || !self.waiting.is_empty() || input_ended && !self.is_finished
    }

    fn is_stalled(&self) -> bool {
        self.output.is_none() && !self.operator.is_ready()
    }

    /// Works until it has made a packet's worth of rows, or cannot go on.
    fn take_turn(&mut self, input_ended: bool) -> Vec<Packet> {
        let (mut made, mut rows) = (Vec::new(), 0);
        while rows < PACKET_ROWS && self.has_work(input_ended) && !self.is_stalled() {
            match self.output.as_mut().map(Iterator::next) {
                Some(Some(packet)) if packet.is_empty() => {}
                Some(Some(packet)) => {
                    rows += packet.len().max(packet.texts.len());
                    made.push(packet);
                }
                Some(None) => self.output = None,
                None => {
                    self.is_finished = self.waiting.is_empty();
                    self.output = Some(match self.waiting.pop_front() {
                        Some(packet) => self.operator.receive(packet),
                        None => self.operator.finish(),
                    });
                }
            }
        }
        made
    }
}

impl Flow<'_> {
    /// Passes the stream through `operator`, on the worker where each packet is.
    pub fn apply(self, operator: Box<dyn Operator>) -> Self {
        let (scope, throttle) = (self.stream.scope(), Rc::clone(&self.throttle));
        let mut stage =
            Stage { operator, waiting: VecDeque::new(), output: None, is_finished: false };
        let stream = self.stream.unary_frontier::<Builder, _, _, _>(
            Pipeline,
            "Stage",
            |capability, info| {
                let number = throttle.register(scope.activator_for(info.address));
                let mut capability = Some(capability);
                move |(input, frontier), output| {
                    input.for_each(|_, packets| stage.waiting.extend(packets.drain(..)));
                    let ended = frontier.is_empty();
                    if let Some(capability) = &capability
                        && stage.has_work(ended)
                        && throttle.request(number)
                        && !stage.is_stalled()
                    {
                        output
                            .session(capability)
                            .give_iterator(stage.take_turn(ended).into_iter());
                        throttle.release(number, stage.has_work(ended));
                    }
                    capability.take_if(|_| ended && !stage.has_work(ended));
                }
            },
        );
        Self { stream, throttle: self.throttle }
    }

    /// Turns each packet into any number of packets.
    pub fn flat_map(self, logic: impl FnMut(Packet) -> Packets + 'static) -> Self {
        self.apply(Box::new(logic))
    }

    /// Turns each packet into another.
    pub fn map(self, mut logic: impl FnMut(Packet) -> Packet + 'static) -> Self {
        self.flat_map(move |packet| Box::new(iter::once(logic(packet))))
    }

    /// Ends the stream.
    pub fn sink(self, mut logic: impl FnMut(Packet) + 'static) {
        self.flat_map(move |packet| {
            logic(packet);
            Box::new(iter::empty())
        });
    }

    /// The packets of both streams.
    pub fn concat(self, other: Self) -> Self {
        Self { stream: self.stream.concat(other.stream), throttle: self.throttle }
    }

    /// Sends each row to the worker that `destination` names, or for `None` to all of them.
    pub fn route(self, destination: impl Fn(&[Id]) -> Option<usize> + 'static) -> Self {
        let peers = self.peers();
        if peers == 1 {
            return self;
        }
        let split = move |packet: Packet| -> Packets {
            let part = |to| Packet { to, tag: packet.tag, ..Packet::new(packet.width) };
            let mut parts: Vec<Packet> = (0..peers).map(part).collect();
            for row in packet.rows() {
                match destination(row) {
                    Some(worker) => parts[worker].push(row),
                    None => parts.iter_mut().for_each(|part| part.push(row)),
                }
            }
            Box::new(parts.into_iter())
        };
        self.flat_map(split).exchange()
    }

    /// Sends each packet, whole, to all workers.
    pub fn broadcast(self) -> Self {
        let peers = self.peers();
        self.flat_map(move |packet| {
            Box::new((0..peers).map(move |to| Packet { to, ..packet.clone() }))
        })
        .exchange()
    }

    fn exchange(self) -> Self {
        Self { stream: self.stream.exchange(|packet| packet.to as u64), throttle: self.throttle }
    }

    fn peers(&self) -> usize {
        self.stream.scope().peers()
    }
}
