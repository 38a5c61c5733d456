//! Builds plugins for rules that are already running in the interpreter.
//!
//! A build never outlives its rules: they own it, and it holds them only weakly.

use pie_compiler::plugin::Cache;
use pie_runtime::ruleset::Part;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// How long rules are in use before rustc is started. A shorter run would only lose a core to it.
const DELAY: Duration = Duration::from_secs(1);

/// The longest that a finished plugin goes unnoticed.
const POLL: Duration = Duration::from_millis(20);

/// The builds that one compiler and its clones have scheduled.
#[derive(Clone, Default)]
pub(crate) struct Builds {
    scheduled: Arc<Mutex<Vec<Weak<Build>>>>,
    /// Held while rustc runs, so that many new rulesets at once cannot take all the memory.
    turn: Arc<Mutex<()>>,
}

/// The thread that builds one plugin, and a channel whose closing tells it to stop.
struct Build(Mutex<Option<(Sender<()>, JoinHandle<()>)>>);

impl Builds {
    /// Arranges for `part` to get its plugin, if it lasts long enough.
    pub(super) fn schedule(&self, cache: Cache, part: &Arc<Part>) {
        let (wanted, stop) = mpsc::channel();
        let (weak, turn) = (Arc::downgrade(part), Arc::clone(&self.turn));
        let work = move || _ = build(&cache, &weak, &turn, &stop);
        let Ok(thread) = thread::Builder::new().name("pie-plugin".into()).spawn(work) else {
            return;
        };
        let build = Arc::new(Build(Mutex::new(Some((wanted, thread)))));
        let mut builds = self.scheduled.lock().unwrap_or_else(PoisonError::into_inner);
        builds.retain(|build| build.strong_count() > 0);
        builds.push(Arc::downgrade(&build));
        part.keep(Box::new(build));
    }

    /// Waits until no other build runs.
    pub(super) fn turn(&self) -> MutexGuard<'_, ()> {
        self.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends every build with its processes and files, for a program that exits without dropping.
    pub(crate) fn stop(&self) {
        let builds = self.scheduled.lock().unwrap_or_else(PoisonError::into_inner);
        builds.iter().filter_map(Weak::upgrade).for_each(|build| build.stop());
    }
}

impl Build {
    fn stop(&self) {
        let mut running = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((wanted, thread)) = running.take() {
            drop(wanted);
            // The thread itself gets here if it was the last to hold the rules.
            if thread.thread().id() != thread::current().id() {
                let _ = thread.join();
            }
        }
    }
}

impl Drop for Build {
    fn drop(&mut self) {
        self.stop();
    }
}

fn build(cache: &Cache, part: &Weak<Part>, turn: &Mutex<()>, stop: &Receiver<()>) -> Option<()> {
    let pause = |time| (stop.recv_timeout(time) == Err(RecvTimeoutError::Timeout)).then_some(());
    pause(DELAY)?;
    let _turn = loop {
        match turn.try_lock() {
            Err(TryLockError::WouldBlock) => pause(POLL)?,
            held => break held,
        }
    };
    let building = cache.start(part.upgrade()?.program()).ok()?;
    while !building.is_finished() {
        pause(POLL)?;
    }
    let library = building.wait().ok()?;
    super::attach(cache, &*part.upgrade()?, &library).ok()
}
