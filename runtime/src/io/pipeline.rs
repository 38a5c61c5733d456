//! Work on a stream in three steps, of which the middle one runs on all threads.
//!
//! Each thread carries one job from start to end, so a job stays in that core's cache, and memory
//! is one job to a thread. The threads are not the pool's own: a step may wait on the pool while
//! it holds a lock, and would deadlock if it could be handed another of these jobs meanwhile.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// How long a thread watches for its turn before it sleeps.
const PATIENCE: Duration = Duration::from_micros(300);

/// Whether a source has more to give.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Supply {
    More,
    Ended,
}

/// Fills jobs one at a time with `fill`, does `work` on several at once, and hands them to `commit`
/// in the order in which they were filled, until its first error. Jobs are reused.
pub(super) fn run<J, E: Send>(
    new_job: impl Fn() -> J + Sync,
    fill: impl FnMut(&mut J) -> Supply + Send,
    work: impl Fn(&mut J) + Sync,
    commit: impl FnMut(&mut J) -> Result<(), E> + Send,
) -> Result<(), E> {
    let source = Mutex::new(Source { fill, filled: 0, supply: Supply::More });
    let sink = Sink {
        state: Mutex::new(Committed { commit, count: 0, error: None, is_stopped: false }),
        turn: Condvar::new(),
        next: AtomicU64::new(0),
    };
    let carry = |job: &mut J, mut number: Option<u64>| {
        let _stop = StopOnPanic(&sink);
        while let Some(current) = number {
            work(job);
            number = sink.commit(job, current).then(|| lock(&source).fill(job)).flatten();
        }
    };
    let mut job = new_job();
    let first = lock(&source).fill(&mut job);
    let is_short = lock(&source).supply == Supply::Ended;
    thread::scope(|scope| {
        for _ in 1..if is_short { 1 } else { rayon::current_num_threads() } {
            // A thread that the system refuses leaves more for the others.
            let _ = thread::Builder::new().spawn_scoped(scope, || {
                let _stop = StopOnPanic(&sink);
                let mut job = new_job();
                let number = lock(&source).fill(&mut job);
                carry(&mut job, number);
            });
        }
        carry(&mut job, first);
    });
    lock(&sink.state).error.take().map_or(Ok(()), Err)
}

struct Source<F> {
    fill: F,
    filled: u64,
    supply: Supply,
}

impl<F> Source<F> {
    /// Fills the job and gives its number, unless the source has ended.
    fn fill<J>(&mut self, job: &mut J) -> Option<u64>
    where
        F: FnMut(&mut J) -> Supply,
    {
        (self.supply == Supply::More).then(|| {
            self.supply = (self.fill)(job);
            self.filled += 1;
            self.filled - 1
        })
    }
}

struct Sink<C, E> {
    state: Mutex<Committed<C, E>>,
    turn: Condvar,
    /// A copy of the count, to watch without the lock.
    next: AtomicU64,
}

struct Committed<C, E> {
    commit: C,
    count: u64,
    error: Option<E>,
    is_stopped: bool,
}

impl<C, E> Sink<C, E> {
    /// Waits for the job's turn, commits it, and says whether to go on.
    fn commit<J>(&self, job: &mut J, number: u64) -> bool
    where
        C: FnMut(&mut J) -> Result<(), E>,
    {
        // The turn mostly comes sooner than a sleeping thread would wake.
        let start = Instant::now();
        while self.next.load(Relaxed) != number && start.elapsed() < PATIENCE {
            thread::yield_now();
        }
        let is_early = |state: &mut Committed<C, E>| state.count != number && !state.is_stopped;
        let waited = self.turn.wait_while(lock(&self.state), is_early);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        if !state.is_stopped {
            state.error = (state.commit)(job).err();
            state.is_stopped = state.error.is_some();
            state.count += 1;
            self.next.store(state.count, Relaxed);
            self.turn.notify_all();
        }
        !state.is_stopped
    }
}

/// Keeps the other threads from waiting for a job that will never be committed.
struct StopOnPanic<'a, C, E>(&'a Sink<C, E>);

impl<C, E> Drop for StopOnPanic<'_, C, E> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(&self.0.state).is_stopped = true;
            self.0.turn.notify_all();
        }
    }
}

/// The scope passes a thread's panic on, so poison has nothing to add.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
