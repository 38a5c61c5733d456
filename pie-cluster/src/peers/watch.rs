//! Waits for this process's workers and for the other processes, and ends the wait at a failure.
//!
//! Every process sends a heartbeat from a thread of its own. So no wait here is longer than the
//! timeout, unless all the processes are alive and at work.

use super::{Hosts, frame};
use crate::ClusterError;
use crate::Share;
use crate::error::Failure;
use serde::{Deserialize, Serialize};
use std::io::ErrorKind;
use std::net::TcpStream;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

const HEARTBEAT: Duration = Duration::from_millis(250);

#[derive(Serialize, Deserialize)]
enum Message {
    Alive,
    /// Its part is whole, under a temporary name.
    Finished(Share),
    /// Its part has its name. This is its last message.
    Published,
    Failed(Failure),
}

enum Event {
    WorkerDone,
    Finished(usize, Share),
    Published,
    Failed(ClusterError),
}

/// How a thread of this process speaks to the [`Watch`].
#[derive(Clone)]
pub struct Alarm(Sender<Event>);

impl Alarm {
    /// Ends the run, and halts this thread for good: unwinding it would make timely's others panic.
    pub fn raise(&self, error: ClusterError) -> ! {
        self.report(Event::Failed(error));
        loop {
            thread::park();
        }
    }

    /// Says that one worker has done all its work.
    pub fn worker_done(&self) {
        self.report(Event::WorkerDone);
    }

    /// A report that comes after the run has ended has nobody to hear it, and needs nobody.
    fn report(&self, event: Event) {
        let _ = self.0.send(event);
    }
}

/// The control connections of one process.
pub struct Watch {
    process: usize,
    streams: Arc<Mutex<Vec<TcpStream>>>,
    alarm: Alarm,
    events: Receiver<Event>,
    workers_done: usize,
    shares: Vec<Option<Share>>,
    published: usize,
    is_cancelled: fn() -> bool,
}

impl Watch {
    /// Starts to listen on `control`. A peer that is silent for `timeout` is lost.
    pub fn new(
        hosts: &Arc<Hosts>,
        process: usize,
        control: Vec<Option<TcpStream>>,
        timeout: Duration,
        is_cancelled: fn() -> bool,
    ) -> Result<Self, ClusterError> {
        let (sender, events) = mpsc::channel();
        let alarm = Alarm(sender);
        let mut streams = Vec::new();
        for (peer, stream) in control.into_iter().enumerate() {
            let Some(stream) = stream else { continue };
            let reader = (stream.set_read_timeout(Some(timeout)))
                .and_then(|()| stream.set_write_timeout(Some(timeout)))
                .and_then(|()| stream.try_clone())
                .map_err(|error| hosts.lost(peer, format!("cannot be watched: {error}")))?;
            let (hosts, alarm) = (Arc::clone(hosts), alarm.clone());
            thread::spawn(move || alarm.report(follow(&reader, peer, &hosts, &alarm)));
            streams.push(stream);
        }
        let streams = Arc::new(Mutex::new(streams));
        let beating = Arc::downgrade(&streams);
        thread::spawn(move || {
            while beating.upgrade().map(|streams| tell(&streams, &Message::Alive)).is_some() {
                thread::sleep(HEARTBEAT);
            }
        });
        let shares = vec![None; hosts.count()];
        Ok(Self {
            process,
            streams,
            alarm,
            events,
            workers_done: 0,
            shares,
            published: 0,
            is_cancelled,
        })
    }

    /// The alarm for this process's threads.
    pub fn alarm(&self) -> Alarm {
        self.alarm.clone()
    }

    /// Waits until this process's workers are done.
    pub fn await_workers(&mut self, count: usize) -> Result<(), ClusterError> {
        self.wait(|watch| watch.workers_done == count)
    }

    /// Announces this process's share, and waits for those of all the others.
    pub fn finish(&mut self, own: Share) -> Result<Vec<Share>, ClusterError> {
        tell(&self.streams, &Message::Finished(own));
        self.shares[self.process] = Some(own);
        self.wait(|watch| watch.shares.iter().all(Option::is_some))?;
        Ok(self.shares.iter().flatten().copied().collect())
    }

    /// Announces that this process's part has its name, and waits until all have.
    pub fn publish(&mut self) -> Result<(), ClusterError> {
        tell(&self.streams, &Message::Published);
        self.wait(|watch| watch.published + 1 == watch.shares.len())
    }

    /// Tells the other processes why this one is leaving.
    pub fn fail(&self, error: &ClusterError) {
        tell(&self.streams, &Message::Failed(error.to_failure(self.process)));
    }

    fn wait(&mut self, is_over: impl Fn(&Self) -> bool) -> Result<(), ClusterError> {
        while !is_over(self) {
            if (self.is_cancelled)() {
                return Err(ClusterError::System("interrupted".to_owned()));
            }
            let Ok(event) = self.events.recv_timeout(HEARTBEAT) else { continue };
            match event {
                Event::WorkerDone => self.workers_done += 1,
                Event::Finished(process, share) => self.shares[process] = Some(share),
                Event::Published => self.published += 1,
                Event::Failed(error) => return Err(error),
            }
        }
        Ok(())
    }
}

/// A peer that cannot be told has gone, which the thread that follows it reports.
fn tell(streams: &Mutex<Vec<TcpStream>>, message: &Message) {
    for stream in streams.lock().unwrap_or_else(PoisonError::into_inner).iter() {
        let _ = frame::send(stream, message);
    }
}

/// Passes on what `peer` says, and returns how it ended.
fn follow(stream: &TcpStream, peer: usize, hosts: &Hosts, alarm: &Alarm) -> Event {
    loop {
        match frame::receive(stream) {
            Ok(Message::Alive) => {}
            Ok(Message::Finished(share)) => alarm.report(Event::Finished(peer, share)),
            Ok(Message::Published) => return Event::Published,
            Ok(Message::Failed(failure)) => return Event::Failed(failure.into()),
            Err(error) => {
                let reason = match error.kind() {
                    ErrorKind::WouldBlock | ErrorKind::TimedOut => "stopped answering",
                    _ => "ended before the run was finished",
                };
                return Event::Failed(hosts.lost(peer, reason));
            }
        }
    }
}
