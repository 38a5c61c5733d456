//! One process of a run, from the meeting with the others to the manifest.

use crate::job::Prepared;
use crate::output::Part;
use crate::peers::{Alarm, Clause, Introduction, Link, Watch, meet};
use crate::worker::{self, Report};
use crate::{ClusterError, Hosts, Job, Outcome, Share};
use std::mem;
use std::net::TcpStream;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use timely::WorkerConfig;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::{AllocatorBuilder, ProcessBuilder};
use timely::communication::{Hooks, initialize_from};
use timely::worker::Worker;

/// Timely would keep every buffer that a burst of traffic once needed.
const SPARE_BUFFERS: usize = 1;

/// This process's place in a cluster.
#[derive(Clone, Debug)]
pub struct Process {
    hosts: Arc<Hosts>,
    number: usize,
    threads: NonZeroUsize,
    timeout: Duration,
}

impl Process {
    /// The process on line `number` of `hosts`, counted from 0.
    ///
    /// All processes run as many workers as the one with the fewest `threads`. One that does not
    /// join within `timeout`, or is then silent for that long, ends the run.
    pub fn new(
        hosts: Hosts,
        number: usize,
        threads: NonZeroUsize,
        timeout: Duration,
    ) -> Result<Self, ClusterError> {
        let last = hosts.count() - 1;
        if number > last {
            let message = format!("there is no process {number}: the hosts file has 0 to {last}");
            return Err(ClusterError::Input(message));
        }
        Ok(Self { hosts: Arc::new(hosts), number, threads, timeout })
    }

    /// Does this process's share of `job`, unless `is_cancelled` turns true.
    ///
    /// Timely's threads cannot be stopped without a panic, so some stay parked afterwards, with
    /// their memory and connections. The program should end soon after this returns.
    pub fn run(&self, job: Job, is_cancelled: fn() -> bool) -> Result<Outcome, ClusterError> {
        let prepared = Prepared::new(job).and_then(|it| Ok((it.clauses()?, it)));
        let (clauses, prepared) = prepared.inspect_err(|error| self.withdraw(error))?;
        let mut own = self.introduction();
        own.clauses.extend(clauses);
        let (meeting, agreement) = meet(&self.hosts, own, self.timeout);
        let mut watch =
            Watch::new(&self.hosts, self.number, meeting.control, self.timeout, is_cancelled)?;
        agreement
            .and_then(|()| self.take_part(prepared, meeting.data, meeting.threads, &mut watch))
            .inspect_err(|error| watch.fail(error))
    }

    /// Tells the processes that can be reached in a few seconds why this one will not take part.
    pub fn withdraw(&self, cause: &ClusterError) {
        let failure = Some(cause.to_failure(self.number));
        // Whatever else is wrong, the caller has this cause to report.
        let _ = meet(&self.hosts, Introduction { failure, ..self.introduction() }, self.timeout);
    }

    fn introduction(&self) -> Introduction {
        let clauses = vec![
            Clause::new("the version of pie", env!("CARGO_PKG_VERSION")),
            Clause::new("the number of hosts", self.hosts.count()),
        ];
        Introduction { process: self.number, threads: self.threads.get(), clauses, failure: None }
    }

    fn take_part(
        &self,
        prepared: Prepared,
        connections: Vec<Option<TcpStream>>,
        threads: usize,
        watch: &mut Watch,
    ) -> Result<Outcome, ClusterError> {
        let directory = prepared.job.directory.as_deref();
        let part = directory.map(|it| Part::create(it, self.number)).transpose()?;
        let sent = Arc::new(AtomicU64::new(0));
        let allocators = self.connect(connections, threads, &watch.alarm(), &sent)?;
        let (writer, (sender, reports)) = (part.as_ref().map(Part::writer), mpsc::channel());
        spawn(allocators, watch.alarm(), move |worker, alarm| {
            // Nobody listens once the run has failed.
            let _ = sender.send(worker::work(worker, &prepared, threads, writer.clone(), alarm));
        })?;
        watch.await_workers(threads)?;

        let mut share = Share { bytes_sent: sent.load(Ordering::Relaxed), ..Share::default() };
        let mut violations = None;
        for report in reports.try_iter() {
            match report {
                Report::Statements(count) => share.statements += count,
                Report::Violations(found) => violations = Some(found),
            }
        }
        let mut part = part.filter(|_| violations.is_none());
        share.bytes = part.as_ref().map_or(Ok(0), Part::finish)?;
        let shares = watch.finish(share)?;
        part.as_mut().map_or(Ok(()), |part| part.name(shares.len()))?;
        watch.publish()?;
        part.map_or(Ok(()), |part| part.certify(&shares))?;
        Ok(violations.map_or(Outcome::Closed(shares), Outcome::Inconsistent))
    }

    /// Hands the data connections over to timely.
    fn connect(
        &self,
        connections: Vec<Option<TcpStream>>,
        threads: usize,
        alarm: &Alarm,
        sent: &Arc<AtomicU64>,
    ) -> Result<Vec<AllocatorBuilder>, ClusterError> {
        let link = |(process, stream): (usize, Option<TcpStream>)| {
            let (hosts, alarm, sent) = (Arc::clone(&self.hosts), alarm.clone(), Arc::clone(sent));
            Some(Link { stream: stream?, process, hosts, alarm, sent })
        };
        let links = connections.into_iter().enumerate().map(link).collect();
        let mut hooks = Hooks::default();
        hooks.refill.limit = Some(SPARE_BUFFERS);
        let local = ProcessBuilder::new_typed_vector(threads, hooks.refill.clone(), None);
        let (allocators, guard) =
            initialize_networking_from_sockets(local, links, self.number, threads, hooks)
                .map_err(|error| ClusterError::System(format!("cannot connect: {error}")))?;
        // Dropping it would wait for the threads that a link has halted.
        mem::forget(guard);
        Ok(allocators.into_iter().map(AllocatorBuilder::Tcp).collect())
    }
}

/// Starts a thread for each worker. However `work` ends, `alarm` hears of it.
fn spawn(
    allocators: Vec<AllocatorBuilder>,
    alarm: Alarm,
    work: impl Fn(&mut Worker, &Alarm) + Send + Sync + 'static,
) -> Result<(), ClusterError> {
    let threads = initialize_from(allocators, Box::new(()), move |allocator| {
        // Without a clock, a worker would spin while it waits.
        let mut worker = Worker::new(WorkerConfig::default(), allocator, Some(Instant::now()));
        if catch_unwind(AssertUnwindSafe(|| work(&mut worker, &alarm))).is_err() {
            alarm.raise(ClusterError::System("a worker met an internal error".to_owned()));
        }
        // Slower workers may still send to it.
        mem::forget(worker);
        alarm.worker_done();
    });
    // Dropping them would wait for a worker that has raised the alarm.
    let refused = |error| ClusterError::System(format!("cannot start a thread: {error}"));
    threads.map(mem::forget).map_err(refused)
}
