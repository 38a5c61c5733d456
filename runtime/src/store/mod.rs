//! A live store: one writer at a time, and readers who never wait.
//!
//! The store is a pointer to an immutable `State`. A transaction builds the next state beside it,
//! and a commit moves the pointer. Unless it says that it is stale, each state holds the least
//! fixpoint of its default ruleset over its explicit statements and axioms.

mod active;
mod asking;
mod catalog;
mod commit;
mod compact;
mod dataset;
mod error;
mod merge;
mod operation;
mod options;
mod schemas;
mod scope;
mod snapshot;
mod state;
mod statistics;
mod stored_rules;
mod transaction;
mod turn;
mod version;
mod view;
mod work;

#[cfg(feature = "storage")]
pub(crate) use active::Active;
pub use asking::Asking;
pub use catalog::{Catalog, MAX_NAME_BYTES, MAX_RULESETS};
pub use commit::Commit;
pub use error::{Error, StorageError};
pub use merge::DEFAULT_GRAPH_NAME;
pub use options::Options;
pub use schemas::{DEFAULT_SCHEMA_NAME, MAX_SCHEMAS, Schema, SchemaError, Schemas};
pub use scope::Scope;
pub use snapshot::Snapshot;
pub(crate) use state::State;
pub use statistics::{Activity, RulesetSummary, Statistics};
pub use stored_rules::{RuleReader, StoredRules};
pub use transaction::Transaction;
pub use view::{Graph, Origin, Quads, Triples, View};

use crate::ruleset::Ruleset;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use turn::Turns;

/// Statements with their inferences. Copies share one store.
#[derive(Clone)]
pub struct Store(Arc<Shared>);

struct Shared {
    /// Locked only to copy or replace the pointer.
    current: Mutex<Arc<State>>,
    turns: Arc<Turns>,
    journal: Mutex<Option<Box<dyn Journal>>>,
    activity: Mutex<Activity>,
    pool: Option<rayon::ThreadPool>,
    /// Each open draft holds a copy.
    drafts: Arc<()>,
}

/// Where a durable store keeps its states.
pub(crate) trait Journal: Send {
    /// Makes `new`, which follows `old` by `activity`, outlast the process.
    fn record(&mut self, old: &State, new: &State, activity: &Activity) -> Result<(), Error>;

    /// Where its files are.
    #[cfg(feature = "storage")]
    fn folder(&self) -> &std::path::Path;
}

impl Store {
    /// An empty store in memory, whose default ruleset is called `name`.
    pub fn new(name: &str, ruleset: Ruleset, options: Options) -> Result<Self, Error> {
        Self::from_parts(State::new(name, ruleset, options)?, Activity::default(), None)
    }

    pub(crate) fn from_parts(
        mut state: State,
        activity: Activity,
        journal: Option<Box<dyn Journal>>,
    ) -> Result<Self, Error> {
        state.census.count(&state.dictionary.read());
        let builder = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = state.options.threads.map(builder).transpose();
        Ok(Self(Arc::new(Shared {
            pool: pool.map_err(|error| Error::Threads(error.to_string()))?,
            current: Mutex::new(Arc::new(state)),
            turns: Arc::default(),
            journal: Mutex::new(journal),
            activity: Mutex::new(activity),
            drafts: Arc::default(),
        })))
    }

    /// The last committed state.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.current())
    }

    /// Starts a transaction, once the one before it has ended.
    pub fn begin(&self) -> Transaction {
        Transaction::new(self, Some(self.0.turns.take()))
    }

    /// [`Self::begin`], unless that would wait for longer than `timeout`.
    pub fn try_begin(&self, timeout: Duration) -> Option<Transaction> {
        Some(Transaction::new(self, Some(self.0.turns.take_within(timeout)?)))
    }

    /// Starts a transaction that keeps no writer waiting. It reads the state of this moment with
    /// its own changes, and its commit makes those changes to the state of that moment.
    pub fn draft(&self) -> Transaction {
        if let Some(turn) = self.0.turns.take_within(Duration::ZERO) {
            self.tidy(&turn);
        }
        Transaction::new(self, None)
    }

    /// What the store holds, and what it has done.
    pub fn statistics(&self) -> Statistics {
        let activity = lock(&self.0.activity).clone();
        Statistics::new(&self.snapshot(), activity)
    }

    /// Runs `work`, such as a loader, on the threads that [`Options::threads`] allows.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.0.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// [`Self::install`] if the work is `large`. Waking a thread costs more than a small commit.
    fn install_if<T: Send>(&self, large: bool, work: impl FnOnce() -> T + Send) -> T {
        match &self.0.pool {
            Some(_) if !large => crate::storage::alone(work),
            _ => self.install(work),
        }
    }

    pub(crate) fn journal(&self) -> MutexGuard<'_, Option<Box<dyn Journal>>> {
        lock(&self.0.journal)
    }

    fn current(&self) -> Arc<State> {
        Arc::clone(&lock(&self.0.current))
    }

    /// Replaces `old`, which is the current state. The caller has the writer's turn.
    fn publish(&self, old: &State, new: &Arc<State>, activity: &Activity) -> Result<(), Error> {
        if let Some(journal) = self.journal().as_mut() {
            journal.record(old, new, activity)?;
        }
        *lock(&self.0.current) = Arc::clone(new);
        lock(&self.0.activity).add(activity);
        Ok(())
    }
}

impl std::fmt::Debug for Store {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Store").field(&self.snapshot()).finish()
    }
}

/// What these locks guard is replaced whole, so poison means nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
