//! Transactions that last for several requests.
//!
//! Each is a draft: it reads the state at its start with its own changes, and holds no writer up
//! until it commits. So a client that vanishes costs only memory, and that only until it expires.

use crate::config::Limits;
use crate::http::Call;
use crate::lock;
use crate::problem::Problem;
use crate::repositories::Repository;
use pie_runtime::storage::triples_in;
use pie_runtime::store::{Origin, Snapshot, Transaction, View};
use pie_runtime::terms::UNION;
use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Clients roll back after a refused commit has done so, and expect that to succeed.
const REMEMBERED_FAILURES: usize = 1024;

pub(crate) struct Transactions {
    limit: usize,
    idle: Duration,
    open: Mutex<HashMap<String, Arc<Open>>>,
    failed: Mutex<VecDeque<String>>,
}

struct Open {
    repository: Arc<Repository>,
    last_used: Mutex<Instant>,
    /// `None` once it has ended.
    draft: Mutex<Option<Draft>>,
}

pub(crate) struct Draft {
    pub transaction: Transaction,
    /// Whether a commit has anything to do.
    pub is_changed: bool,
    /// Whether what it wrote may depend on what it read.
    pub is_conditional: bool,
    is_serializable: bool,
    start: Snapshot,
}

impl Transactions {
    pub fn new(limits: &Limits) -> Self {
        let (open, failed) = Default::default();
        Self { limit: limits.transactions, idle: limits.transaction_idle, open, failed }
    }

    pub fn count(&self) -> usize {
        lock(&self.open).len()
    }

    /// Gives the new transaction's id, which cannot be guessed.
    pub fn begin(
        &self,
        repository: Arc<Repository>,
        is_serializable: bool,
    ) -> Result<String, Problem> {
        self.expire();
        let id = new_id()?;
        // Taken first, so that a commit in between counts as a later one.
        let start = repository.store.snapshot();
        let draft = Draft {
            transaction: repository.store.draft(),
            is_changed: false,
            is_conditional: false,
            is_serializable,
            start,
        };
        let mut open = lock(&self.open);
        if open.len() >= self.limit {
            return Err(Problem::busy(format!(
                "{} transactions are open, which is the limit (--max-transactions)",
                self.limit
            )));
        }
        let (last_used, draft) = (Instant::now().into(), Some(draft).into());
        open.insert(id.clone(), Arc::new(Open { repository, last_used, draft }));
        Ok(id)
    }

    /// Runs `work` on the transaction that the call names.
    pub fn with<T>(
        &self,
        call: &Call,
        work: impl FnOnce(&mut Draft) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let (id, open) = self.find(call)?;
        let mut slot = lock(&open.draft);
        // Out of its slot, so that a panic leaves nothing to commit.
        let mut draft = slot.take().ok_or_else(|| unknown(id))?;
        open.repository.supervise(&mut draft.transaction, call);
        let outcome = work(&mut draft);
        *lock(&open.last_used) = Instant::now();
        *slot = Some(draft);
        outcome
    }

    pub fn commit(&self, call: &Call) -> Result<(), Problem> {
        let (id, open) = self.find(call)?;
        let mut draft = lock(&open.draft).take().ok_or_else(|| unknown(id))?;
        open.repository.supervise(&mut draft.transaction, call);
        let outcome = match draft.is_changed {
            false => Ok(()),
            true => open.repository.commit(call, || {
                draft.check_conflicts(&open.repository.store.snapshot())?;
                Ok(draft.transaction)
            }),
        };
        self.end(id, outcome.is_err());
        outcome
    }

    pub fn roll_back(&self, call: &Call) -> Result<(), Problem> {
        if lock(&self.failed).iter().any(|id| Some(id.as_str()) == call.segment("transaction")) {
            return Ok(());
        }
        let (id, open) = self.find(call)?;
        // A commit that is under way has taken the draft, and cannot be called back.
        lock(&open.draft).take().ok_or_else(|| unknown(id))?;
        self.end(id, false);
        Ok(())
    }

    /// Rolls back those that have been idle for too long. A request holds the one that it uses.
    pub fn expire(&self) {
        let is_abandoned = |_: &String, open: &mut Arc<Open>| {
            Arc::strong_count(open) == 1 && lock(&open.last_used).elapsed() > self.idle
        };
        let expired: Vec<_> = lock(&self.open).extract_if(is_abandoned).collect();
        for (_, open) in expired {
            tracing::info!(repository = open.repository.id, "an idle transaction expired");
        }
    }

    pub fn end_all_of(&self, repository: &Arc<Repository>) {
        lock(&self.open).retain(|_, open| !Arc::ptr_eq(&open.repository, repository));
    }

    fn find<'c>(&self, call: &'c Call) -> Result<(&'c str, Arc<Open>), Problem> {
        self.expire();
        let (id, repository) =
            (call.segment("transaction").unwrap_or_default(), call.repository()?);
        let open = lock(&self.open).get(id).cloned();
        let open = open.filter(|open| Arc::ptr_eq(&open.repository, &repository));
        Ok((id, open.ok_or_else(|| unknown(id))?))
    }

    fn end(&self, id: &str, has_failed: bool) {
        lock(&self.open).remove(id);
        if has_failed {
            let mut failed = lock(&self.failed);
            failed.truncate(REMEMBERED_FAILURES - 1);
            failed.push_front(id.into());
        }
    }
}

impl Draft {
    /// Refuses to commit on top of `current` if that would lose another writer's update.
    fn check_conflicts(&mut self, current: &Snapshot) -> Result<(), Problem> {
        if self.start.is(current) {
            return Ok(());
        }
        if self.is_serializable || self.is_conditional && self.deletes_what_is_gone(current)? {
            return Err(Problem::conflict(
                "another transaction has changed what this one read; it was rolled back, so try again",
            ));
        }
        Ok(())
    }

    fn deletes_what_is_gone(&mut self, current: &Snapshot) -> Result<bool, Problem> {
        let own = self.transaction.snapshot()?;
        if !Arc::ptr_eq(own.dictionary(), self.start.dictionary()) {
            return Ok(true);
        }
        let [_, deleted] = own.closure().base.given.since(&self.start.closure().base.given);
        let renumber = |id| {
            let text = own.dictionary().read().text(id).to_owned();
            current.dictionary().lookup(&text)
        };
        let mut deleted = triples_in(&deleted).filter(|&(context, _)| context == UNION);
        Ok(deleted.any(|(_, triple)| match triple.map(renumber) {
            [Some(s), Some(p), Some(o)] => !current.contains(View::of(Origin::Explicit), [s, p, o]),
            _ => true,
        }))
    }
}

/// A random UUID, since RDF4J's tools expect that form.
fn new_id() -> Result<String, Problem> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(Problem::internal)?;
    let hex = format!("{:032x}", u128::from_be_bytes(bytes));
    Ok(format!("{}-{}-4{}-a{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..]))
}

fn unknown(id: &str) -> Problem {
    Problem::not_found(format!("there is no transaction `{id}`: it has ended, or expired"))
}
