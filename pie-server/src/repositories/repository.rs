//! One repository. Every change to it goes through [`Repository::commit`], one at a time.

use crate::http::Call;
use crate::lock;
use crate::problem::Problem;
use pie_runtime::engine::{Profile, Tally};
use pie_runtime::store::{Store, Transaction};
use std::collections::BTreeMap;
use std::sync::Mutex;
use tokio::runtime::Handle;
use tokio::sync::MutexGuard;

pub(crate) struct Repository {
    pub id: String,
    pub title: String,
    pub store: Store,
    /// Whether the command line opened it, so that its `--check` applies.
    pub(super) is_operators: bool,
    /// The writers' queue. It holds whether the repository was deleted.
    turn: tokio::sync::Mutex<bool>,
    costs: Mutex<Costs>,
}

/// What the rules of the default ruleset have cost since it became that, or the server started.
#[derive(Default)]
struct Costs {
    ruleset: String,
    rules: BTreeMap<String, Tally>,
}

impl Repository {
    pub(super) fn new(id: &str, title: &str, store: Store) -> Self {
        Self {
            id: id.into(),
            title: title.into(),
            store,
            is_operators: false,
            turn: false.into(),
            costs: Mutex::default(),
        }
    }

    /// Makes `change` as one transaction.
    pub fn write(
        &self,
        call: &Call,
        change: impl FnOnce(&mut Transaction) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        self.commit(call, || {
            let mut transaction = self.store.begin();
            self.supervise(&mut transaction, call);
            change(&mut transaction)?;
            Ok(transaction)
        })
    }

    /// Commits what `prepare` gives. Nobody else commits from the call of `prepare` on.
    pub fn commit(
        &self,
        call: &Call,
        prepare: impl FnOnce() -> Result<Transaction, Problem>,
    ) -> Result<(), Problem> {
        call.shared.check_writable()?;
        let _turn = self.take_turn(call)?;
        let commit = prepare()?.commit()?;
        self.note_costs(commit.profile());
        Ok(())
    }

    /// Puts the transaction under the operator's limits and the request's, and has it time its rules.
    pub fn supervise(&self, transaction: &mut Transaction, call: &Call) {
        let given = &call.shared.template.options;
        if self.is_operators && given.check {
            transaction.set_check(true);
        }
        let control = transaction.control_mut();
        control.max_inferred = given.max_inferred.or(control.max_inferred);
        control.max_depth = given.max_depth.or(control.max_depth);
        control.profile = true;
        control.cancel = Some(call.cancel_after(call.shared.config.limits.write_time));
    }

    /// Lets the writers before this call finish, and refuses those after it.
    pub(super) fn close(&self, call: &Call) -> Result<(), Problem> {
        *self.take_turn(call)? = true;
        self.store.close();
        Ok(())
    }

    pub fn costs(&self) -> BTreeMap<String, Tally> {
        lock(&self.costs).rules.clone()
    }

    pub(super) fn note_costs(&self, profile: &Profile) {
        let (snapshot, mut costs) = (self.store.snapshot(), lock(&self.costs));
        let ruleset = snapshot.rulesets().default_name();
        if costs.ruleset != ruleset {
            *costs = Costs { ruleset: ruleset.into(), rules: BTreeMap::new() };
        }
        for rule in &profile.rules {
            for tally in rule.variants.iter().filter(|tally| !tally.time.is_zero()) {
                let total = costs.rules.entry(rule.id.clone()).or_default();
                total.time += tally.time;
                total.matches += tally.matches;
                total.new += tally.new;
            }
        }
    }

    fn take_turn(&self, call: &Call) -> Result<MutexGuard<'_, bool>, Problem> {
        let place = call.shared.capacity.writers.try_acquire();
        let _place = place.map_err(|_| Problem::busy("too many writers wait for their turn"))?;
        let limit = call.shared.config.limits.write_time;
        let turn = Handle::current().block_on(tokio::time::timeout(limit, self.turn.lock()));
        match turn {
            Err(_) => Err(Problem::busy("other writers took all the time (--write-timeout)")),
            Ok(is_deleted) if *is_deleted => Err(super::unknown(&self.id)),
            Ok(_) if call.cancel_after(limit)() => Err(Problem::busy("the request was cancelled")),
            Ok(turn) => Ok(turn),
        }
    }
}
