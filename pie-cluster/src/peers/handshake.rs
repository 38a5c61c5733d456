//! Connects every process to every other, and checks that they were started alike.
//!
//! A process dials those with lower numbers, and is dialled by the rest. One that has found a fault
//! stays a little longer, so that the others hear the cause and need not wait for their timeout.

use super::{Hosts, frame};
use crate::ClusterError;
use crate::error::Failure;
use serde::{Deserialize, Serialize};
use std::io::{self, ErrorKind};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::{Duration, Instant};

const RETRY: Duration = Duration::from_millis(20);
const ATTEMPT: Duration = Duration::from_secs(5);
const LINGER: Duration = Duration::from_secs(3);

/// What a process says of itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Introduction {
    pub process: usize,
    /// How many workers it can run.
    pub threads: usize,
    /// What all must agree on, in a fixed order.
    pub clauses: Vec<Clause>,
    /// Set if it cannot take part.
    pub failure: Option<Failure>,
}

/// Something that the processes must agree on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Clause {
    /// Its name in a message, which may differ between them.
    subject: String,
    value: String,
}

impl Clause {
    pub fn new(subject: impl Into<String>, value: impl ToString) -> Self {
        Self { subject: subject.into(), value: value.to_string() }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Purpose {
    Control,
    Data,
}

/// The connections to each process, with `None` for this one.
pub struct Meeting {
    pub control: Vec<Option<TcpStream>>,
    pub data: Vec<Option<TcpStream>>,
    /// The fewest that any process can run, since timely needs the same number in each.
    pub threads: usize,
}

enum Arrival {
    Greeted(Introduction, Purpose, TcpStream),
    Unreachable(usize, io::Error),
}

/// Meets all other processes. On an error, those that were met are still returned, to be told.
pub fn meet(
    hosts: &Hosts,
    own: Introduction,
    timeout: Duration,
) -> (Meeting, Result<(), ClusterError>) {
    let unmet = || (0..hosts.count()).map(|_| None).collect();
    let mut meeting = Meeting { control: unmet(), data: unmet(), threads: own.threads };
    let result = meeting.gather(hosts, &Arc::new(own), timeout);
    (meeting, result)
}

impl Meeting {
    fn gather(
        &mut self,
        hosts: &Hosts,
        own: &Arc<Introduction>,
        mut timeout: Duration,
    ) -> Result<(), ClusterError> {
        let (sender, arrivals) = mpsc::channel();
        if hosts.count() > 1 {
            listen(hosts.address(own.process), own, &sender)?;
        }
        for process in 0..own.process {
            let (address, own) = (hosts.address(process).to_owned(), Arc::downgrade(own));
            let sender = sender.clone();
            thread::spawn(move || dial(&address, process, &own, &sender));
        }

        let started = Instant::now();
        let mut fault = None;
        let mut causes = vec![String::new(); hosts.count()];
        while let Some(missing) = self.missing(own.process) {
            if fault.is_some() || own.failure.is_some() {
                timeout = timeout.min(started.elapsed() + LINGER);
            }
            let left = timeout.checked_sub(started.elapsed());
            match left.and_then(|left| arrivals.recv_timeout(left).ok()) {
                Some(Arrival::Unreachable(process, error)) => {
                    causes[process] = format!(" ({error})")
                }
                Some(Arrival::Greeted(other, purpose, stream)) => {
                    fault = fault.or(disagreement(own, &other));
                    self.admit(&other, purpose, stream);
                }
                None => {
                    let (seconds, cause) = (timeout.as_secs(), &causes[missing]);
                    let reason = format!("did not join within {seconds} s{cause}");
                    return Err(fault.unwrap_or_else(|| hosts.lost(missing, reason)));
                }
            }
        }
        fault.map_or(Ok(()), Err)
    }

    fn admit(&mut self, other: &Introduction, purpose: Purpose, stream: TcpStream) {
        self.threads = self.threads.min(other.threads);
        let streams = match purpose {
            Purpose::Control => &mut self.control,
            Purpose::Data => &mut self.data,
        };
        if let Some(slot) = streams.get_mut(other.process) {
            *slot = Some(stream);
        }
    }

    fn missing(&self, own: usize) -> Option<usize> {
        let is_met =
            |process: usize| self.control[process].is_some() && self.data[process].is_some();
        (0..self.control.len()).find(|&process| process != own && !is_met(process))
    }
}

fn disagreement(own: &Introduction, other: &Introduction) -> Option<ClusterError> {
    if let Some(failure) = &other.failure {
        return Some(failure.clone().into());
    }
    if own.process == other.process {
        return Some(ClusterError::Input(format!("two processes have the number {}", own.process)));
    }
    let [first, second] = if own.process < other.process { [own, other] } else { [other, own] };
    let (left, right) = first
        .clauses
        .iter()
        .zip(&second.clauses)
        .find(|(left, right)| left.value != right.value)?;
    Some(ClusterError::Mismatch {
        subject: left.subject.clone(),
        processes: [first.process, second.process],
        values: [left.value.clone(), right.value.clone()],
    })
}

/// Answers calls until `own` is dropped. Each has a thread, so that a silent one delays nobody.
fn listen(
    address: &str,
    own: &Arc<Introduction>,
    sender: &Sender<Arrival>,
) -> Result<(), ClusterError> {
    // The process of an earlier run may be just about to let go of the port.
    let (started, mut bound) = (Instant::now(), TcpListener::bind(address));
    while bound.as_ref().is_err_and(|it| it.kind() == ErrorKind::AddrInUse)
        && started.elapsed() < LINGER
    {
        thread::sleep(RETRY);
        bound = TcpListener::bind(address);
    }
    let listener = bound
        .and_then(|listener| listener.set_nonblocking(true).map(|()| listener))
        .map_err(|error| ClusterError::System(format!("cannot listen on {address}: {error}")))?;
    let (own, sender) = (Arc::downgrade(own), sender.clone());
    thread::spawn(move || {
        while let Some(own) = own.upgrade() {
            let Ok((stream, _)) = listener.accept() else {
                thread::sleep(RETRY);
                continue;
            };
            let (own, sender) = (Introduction::clone(&own), sender.clone());
            thread::spawn(move || answer(stream, &own).map(|arrival| sender.send(arrival).is_ok()));
        }
    });
    Ok(())
}

fn answer(stream: TcpStream, own: &Introduction) -> io::Result<Arrival> {
    prepare(&stream)?;
    let (other, purpose) = frame::receive(&stream)?;
    frame::send(&stream, own)?;
    Ok(Arrival::Greeted(other, purpose, stream))
}

/// Makes both connections to `process`, trying until `own` is dropped.
fn dial(address: &str, process: usize, own: &Weak<Introduction>, sender: &Sender<Arrival>) {
    let mut wanted = vec![Purpose::Data, Purpose::Control];
    while let (Some(&purpose), Some(own)) = (wanted.last(), own.upgrade()) {
        let arrival = match call(address, &own, purpose) {
            Ok(arrival) => {
                wanted.pop();
                arrival
            }
            Err(error) => {
                thread::sleep(RETRY);
                Arrival::Unreachable(process, error)
            }
        };
        if sender.send(arrival).is_err() {
            return;
        }
    }
}

fn call(address: &str, own: &Introduction, purpose: Purpose) -> io::Result<Arrival> {
    let mut connection = Err(io::Error::other("the name has no address"));
    for socket in address.to_socket_addrs()? {
        connection = connection.or_else(|_| TcpStream::connect_timeout(&socket, ATTEMPT));
    }
    let stream = connection?;
    prepare(&stream)?;
    frame::send(&stream, &(own, purpose))?;
    Ok(Arrival::Greeted(frame::receive(&stream)?, purpose, stream))
}

fn prepare(stream: &TcpStream) -> io::Result<()> {
    stream.set_nonblocking(false)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(ATTEMPT))
}
