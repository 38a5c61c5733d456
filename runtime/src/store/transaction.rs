//! Changes that a store takes whole or not at all.

use super::dataset::Change;
use super::operation::Operation;
use super::turn::Turn;
use super::work::Work;
use super::{Catalog, Commit, Error, Options, Snapshot, State, Store, lock, stored_rules};
use crate::batch::Batch;
use crate::engine::{Control, Profile};
use crate::ruleset::Ruleset;
use crate::storage::{Delta, PARALLEL_ROWS};
use crate::terms::{Dictionary, Id};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Operations take effect in their order, and one that fails changes nothing. Dropping the
/// transaction rolls it back.
#[must_use = "a transaction that is not committed is rolled back"]
pub struct Transaction {
    store: Store,
    work: Work,
    operations: Vec<Operation>,
    /// A draft has none until it commits.
    turn: Option<Turn>,
    _draft: Option<Arc<()>>,
    control: Control,
    check: bool,
}

impl Transaction {
    pub(super) fn new(store: &Store, turn: Option<Turn>) -> Self {
        turn.iter().for_each(|turn| store.tidy(turn));
        let draft = turn.is_none().then(|| Arc::clone(&store.0.drafts));
        let origin = store.current();
        Self {
            store: store.clone(),
            control: origin.options.control(),
            check: origin.options.check,
            work: Work::new(origin, false),
            operations: Vec::new(),
            turn,
            _draft: draft,
        }
    }

    /// The dictionary that numbers the terms of this transaction's batches.
    pub fn dictionary(&self) -> &Arc<Dictionary> {
        &self.work.state.dictionary
    }

    /// The store that it belongs to.
    pub fn store(&self) -> &Store {
        &self.store
    }

    /// The rulesets, with this transaction's changes.
    pub fn rulesets(&self) -> &Catalog {
        &self.work.state.catalog
    }

    /// The store's options, with this transaction's changes.
    pub fn options(&self) -> &Options {
        &self.work.state.options
    }

    /// The IRI of each prefix, with this transaction's changes.
    pub fn namespaces(&self) -> &BTreeMap<String, String> {
        &self.work.state.namespaces
    }

    /// What each rule has done so far.
    pub fn profile(&self) -> &Profile {
        &self.work.profile
    }

    /// Inserts statements.
    pub fn insert(&mut self, batch: Batch) {
        self.change(batch, Operation::Insert, |work, change| work.insert(change, work.schema));
    }

    /// Inserts statements that only a schema transaction can delete.
    pub fn import(&mut self, batch: Batch) {
        self.change(batch, Operation::Import, |work, change| work.insert(change, true));
    }

    /// Deletes statements, each from its own graph. Read-only and merely inferred ones stay.
    pub fn delete(&mut self, batch: Batch) {
        self.change(batch, Operation::Delete, Work::delete);
    }

    fn change(
        &mut self,
        batch: Batch,
        name: fn(Change) -> Operation,
        make: fn(&mut Work, &Change),
    ) {
        if !batch.is_empty() {
            let change = self.store.install_if(batch.len() >= PARALLEL_ROWS, || {
                let change = Change::from(batch);
                make(&mut self.work, &change);
                change
            });
            self.operations.push(name(change));
        }
    }

    /// Lets all of this transaction, earlier operations too, delete read-only statements and
    /// axioms, and makes what it inserts read-only.
    pub fn schema_transaction(&mut self) -> Result<(), Error> {
        if !self.work.schema {
            self.replay(Arc::clone(&self.work.origin), true)?;
        }
        Ok(())
    }

    /// Replaces the rows of the table whose context is `context`.
    pub fn set_table(&mut self, context: Id, rows: Delta) -> Result<(), Error> {
        self.run(Operation::Table(context, rows))
    }

    /// Binds a prefix, or with `None` removes it.
    pub fn set_namespace(&mut self, prefix: &str, iri: Option<&str>) {
        self.run_infallible(Operation::Namespace(prefix.to_owned(), iri.map(str::to_owned)));
    }

    /// Binds those of a document's prefixes that are still free.
    pub fn bind_prefixes(&mut self, prefixes: &BTreeMap<String, String>) {
        for (prefix, iri) in prefixes {
            if !self.namespaces().contains_key(prefix) {
                self.set_namespace(prefix, Some(iri));
            }
        }
    }

    /// Removes every prefix.
    pub fn clear_namespaces(&mut self) {
        self.run_infallible(Operation::ClearNamespaces);
    }

    /// Changes the store's options from this transaction on, and reinfers if that changes what follows.
    pub fn set_options(&mut self, options: Options) -> Result<(), Error> {
        self.run(Operation::Options(options)).map(|()| self.follow_options())
    }

    fn follow_options(&mut self) {
        let Control { cancel, progress, .. } = std::mem::take(&mut self.control);
        self.control = Control { cancel, progress, ..self.options().control() };
        self.check = self.options().check;
    }

    /// The limits, the cancellation and the progress report of this transaction alone.
    pub fn control_mut(&mut self) -> &mut Control {
        &mut self.control
    }

    /// Has `progress` called with the rounds and the inferences so far.
    pub fn set_progress(&mut self, progress: Arc<dyn Fn(u64, u64) + Send + Sync>) {
        self.control.progress = Some(progress);
    }

    /// Overrides [`Options::check`] for this transaction alone.
    pub fn set_check(&mut self, check: bool) {
        self.check = check;
    }

    /// Adds a ruleset and its axioms. Adding the same one under the same name does nothing.
    pub fn add_ruleset(&mut self, name: &str, ruleset: Ruleset) -> Result<(), Error> {
        self.run(Operation::AddRuleset(name.to_owned(), ruleset))
    }

    /// Adds a ruleset, or replaces the one of that name. Replacing the default is a switch.
    pub fn replace_ruleset(&mut self, name: &str, ruleset: Ruleset) -> Result<(), Error> {
        self.run(Operation::ReplaceRuleset(name.to_owned(), ruleset))
    }

    /// Gives a ruleset another name.
    pub fn rename_ruleset(&mut self, from: &str, to: &str) -> Result<(), Error> {
        self.run(Operation::RenameRuleset(from.to_owned(), to.to_owned()))
    }

    /// Removes a ruleset other than the default. Its axioms stay.
    pub fn remove_ruleset(&mut self, name: &str) -> Result<(), Error> {
        self.run(Operation::RemoveRuleset(name.to_owned()))
    }

    /// Switches to another ruleset. A store that has statements is then stale.
    pub fn set_default_ruleset(&mut self, name: &str) -> Result<(), Error> {
        self.run(Operation::SetDefault(name.to_owned()))
    }

    /// Handles the rest of this transaction with another ruleset, which makes the store stale.
    pub fn use_ruleset(&mut self, name: &str) -> Result<(), Error> {
        self.run(Operation::UseRuleset(name.to_owned()))
    }

    /// Adds rules to the default ruleset, and infers what follows without starting over.
    pub fn add_rules(&mut self, rules: Ruleset) -> Result<(), Error> {
        self.run(Operation::AddRules(rules))
    }

    /// Removes rules from the default ruleset by Id, and retracts what needed them.
    pub fn remove_rules(&mut self, ids: impl IntoIterator<Item: AsRef<str>>) -> Result<(), Error> {
        let ids = ids.into_iter().map(|id| id.as_ref().to_owned());
        self.run(Operation::RemoveRules(ids.collect()))
    }

    /// Stops inference for this and later transactions, which makes the store stale.
    pub fn pause(&mut self) -> Result<(), Error> {
        self.run(Operation::Pause)
    }

    /// Infers again from later changes. The store stays stale until [`Self::reinfer`].
    pub fn resume(&mut self) -> Result<(), Error> {
        self.run(Operation::Resume)
    }

    /// Drops all inferences and computes them again.
    pub fn reinfer(&mut self) -> Result<(), Error> {
        self.run(Operation::Reinfer)
    }

    /// Replaces or adds a ruleset, makes it the default, sets the options and reinfers, as one step.
    pub fn reinfer_with(
        &mut self,
        name: &str,
        ruleset: Ruleset,
        options: Options,
    ) -> Result<(), Error> {
        let operation = Operation::ReinferWith(name.to_owned(), ruleset, options);
        self.run(operation).map(|()| self.follow_options())
    }

    /// Fails with [`Error::Inconsistent`] if the statements so far violate a check of that ruleset.
    pub fn check_against(&mut self, name: &str) -> Result<(), Error> {
        self.run(Operation::CheckAgainst(name.to_owned()))
    }

    /// Makes several operations as one: if `operations` fails, none of them was made.
    pub fn atomically<E>(
        &mut self,
        operations: impl FnOnce(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        let (work, made) = (self.work.clone(), self.operations.len());
        operations(self).inspect_err(|_| {
            self.work = work;
            self.operations.truncate(made);
        })
    }

    /// What a commit would leave, inferences included. No check is made.
    pub fn snapshot(&mut self) -> Result<Snapshot, Error> {
        self.follow_stored_rules()?;
        let large = self.work.is_large();
        self.store.install_if(large, || self.work.settle(&self.control)).map(Snapshot)
    }

    /// Makes the changes visible and, in a durable store, lasting.
    pub fn commit(mut self) -> Result<Commit, Error> {
        let _turn = self.turn.take().unwrap_or_else(|| self.store.0.turns.take());
        let before = self.store.current();
        let mut next = self.finish(&before).inspect_err(|error| self.refused(error))?;
        next.is_new = false;
        let sizes = [&*before, &next].map(|state| state.closure.facts.len());
        let is_due = next.census.update(&next.dictionary, sizes[0], sizes[1]);
        let swept = if is_due { self.store.swept(&next)? } else { None };
        let after = Arc::new(next);
        self.work.activity.commits = 1;
        self.store.publish(&before, swept.as_ref().unwrap_or(&after), &self.work.activity)?;
        Ok(Commit::new(before, after, self.work.profile, self.operations))
    }

    fn finish(&mut self, current: &Arc<State>) -> Result<State, Error> {
        if !Arc::ptr_eq(current, &self.work.origin) {
            self.check |= current.options.check && !self.work.origin.options.check;
            self.replay(Arc::clone(current), self.work.schema)?;
        }
        self.follow_stored_rules()?;
        let large = self.work.is_large();
        self.store.install_if(large, || {
            self.work.settle(&self.control)?;
            if self.check {
                self.work.check(&self.control)?;
            }
            Ok(self.work.state.clone())
        })
    }

    /// It is no operation, because a replay must read the rules of the state that it meets.
    fn follow_stored_rules(&mut self) -> Result<(), Error> {
        if let Some(part) = stored_rules::renewed(&self.work.state, &self.work.origin)? {
            let mut work = self.work.clone();
            work.add_axioms(&part)?;
            let ruleset = stored_rules::chosen(work.state.catalog.default_ruleset()).union(part);
            self.store.install(|| work.amend(ruleset, &self.control))?;
            self.work = work;
        }
        Ok(())
    }

    fn refused(&self, error: &Error) {
        if matches!(error, Error::Inconsistent(_) | Error::Limit(_)) {
            tracing::warn!("refused a transaction: {error}");
            lock(&self.store.0.activity).refusals += 1;
        }
    }

    fn run(&mut self, operation: Operation) -> Result<(), Error> {
        let mut work = self.work.clone();
        let applied = self.store.install(|| work.apply(&operation, &self.control));
        applied.inspect_err(|error| self.refused(error))?;
        self.work = work;
        self.operations.push(operation);
        Ok(())
    }

    /// Spares the copy of the work, which would make each of many prefixes copy all the others.
    fn run_infallible(&mut self, operation: Operation) {
        if self.work.apply(&operation, &self.control).is_ok() {
            self.operations.push(operation);
        }
    }

    /// Makes all operations again, starting from `origin`.
    fn replay(&mut self, origin: Arc<State>, schema: bool) -> Result<(), Error> {
        let mut operations = self.operations.clone();
        if !Arc::ptr_eq(&origin.dictionary, self.dictionary()) {
            for operation in &mut operations {
                *operation = operation.translated(self.dictionary(), &origin.dictionary)?;
            }
        }
        let mut work = Work::new(origin, schema);
        self.store.install_if(self.work.is_large(), || {
            operations.iter().try_for_each(|operation| work.apply(operation, &self.control))
        })?;
        (self.work, self.operations) = (work, operations);
        Ok(())
    }
}

impl std::fmt::Debug for Transaction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let operations = self.operations.len();
        f.debug_struct("Transaction").field("operations", &operations).finish_non_exhaustive()
    }
}
