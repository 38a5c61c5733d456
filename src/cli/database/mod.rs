//! The commands on a durable store. Each that writes is one transaction.

pub mod delete;
mod keeping;
pub mod load;
pub mod reinfer;
pub mod rules;
pub mod stats;

use crate::options::{Reasoning, describe_scope};
use crate::outcome::{Failure, tell};
use crate::progress::Progress;
use keeping::Keeping;
use pie_reasoner::__private::name_of;
use pie_runtime::store::{Commit, Error, Origin, Snapshot, StorageError, Store, Transaction, View};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The arguments of a command that changes statements.
#[derive(clap::Args)]
#[command(next_help_heading = "Store")]
pub struct Writer {
    /// The store's folder
    #[arg(long, value_name = "DIR")]
    db: PathBuf,

    /// Use this one of the store's rulesets for this transaction, which makes the store stale
    #[arg(long = "use", value_name = "NAME")]
    borrowed: Option<String>,

    /// Allow read-only statements to be deleted, and make inserted ones read-only
    #[arg(long)]
    schema_transaction: bool,

    #[command(flatten)]
    keeping: Keeping,

    #[command(flatten)]
    pub reasoning: Reasoning,
}

impl Writer {
    /// A transaction on the store, which must exist.
    pub fn begin(&self) -> Result<Transaction, Failure> {
        let store = Store::open(&self.db, &*self.reasoning.compiler(), None)?;
        refuse_other_rules(&self.db, &self.reasoning, self.keeping.on_demand(), &store.snapshot())?;
        self.prepare(begin(&store, &self.reasoning))
    }

    /// [`Self::begin`], on a new store if there is none.
    fn begin_or_create(&self) -> Result<Transaction, Failure> {
        if Store::exists(&self.db) {
            return self.begin();
        }
        refuse_file(&self.db)?;
        let (ruleset, options) =
            (self.reasoning.ruleset()?, self.keeping.over(self.reasoning.options()));
        match Store::create_on_commit(&self.db, &name_of(&ruleset), ruleset, options) {
            // Another command has just made it.
            Err(Error::Storage(StorageError::Exists(_))) => self.begin(),
            store => self.prepare(store?.begin()),
        }
    }

    fn prepare(&self, mut transaction: Transaction) -> Result<Transaction, Failure> {
        if self.schema_transaction {
            transaction.schema_transaction()?;
        }
        if let Some(name) = &self.borrowed {
            transaction.use_ruleset(name)?;
        }
        Ok(transaction)
    }
}

/// A transaction under the limits and the check that were given, or else the store's.
pub fn begin(store: &Store, reasoning: &Reasoning) -> Transaction {
    let mut transaction = store.begin();
    let options = reasoning.over(transaction.options().clone());
    *transaction.control_mut() = options.control();
    transaction.set_check(options.check);
    transaction
}

pub fn refuse_file(folder: &Path) -> Result<(), Failure> {
    if folder.exists() && !folder.is_dir() {
        return Err(Failure::usage(format!("--db: {} is not a folder", folder.display())));
    }
    Ok(())
}

/// Options that would change what follows are not taken in passing, nor ignored.
pub fn refuse_other_rules(
    folder: &Path,
    reasoning: &Reasoning,
    on_demand: Option<bool>,
    stored: &Snapshot,
) -> Result<(), Failure> {
    let (catalog, settings) = (stored.rulesets(), stored.reasoner().settings());
    let (asked, name) = (reasoning.options(), catalog.default_name());
    let ruleset = reasoning.ruleset_or(catalog.default_ruleset())?;
    let own = stored.options();
    let switch = |is_on| if is_on { "on" } else { "off" };
    let has = if catalog.name_of(&ruleset) != Some(name) {
        format!("the ruleset {name:?}, whose rules are not these")
    } else if asked.same_as.is_some_and(|asked| asked != settings.same_as) {
        format!("--same-as {}", switch(settings.same_as))
    } else if asked.datatypes.is_some_and(|asked| asked != settings.datatypes) {
        format!("--datatypes {}", switch(settings.datatypes))
    } else if reasoning.over(own.clone()).stored_rules != own.stored_rules {
        format!("--stored-rules {}", switch(own.stored_rules.is_some()))
    } else if on_demand.is_some_and(|asked| asked != own.on_demand) {
        format!("--reasoning {}", if own.on_demand { "on-demand" } else { "stored" })
    } else if reasoning.over(own.clone()).scope != own.scope {
        describe_scope(&own.scope)
    } else {
        return Ok(());
    };
    Err(Failure::usage(format!(
        "the store in {folder} has {has}; leave the option out to keep that, or change the store \
         first by giving it to `pie reinfer --db {folder}`",
        folder = folder.display()
    )))
}

/// Commits, and says what the store now holds.
pub fn commit(mut transaction: Transaction) -> Result<Commit, Failure> {
    let progress = Progress::new("reasoning");
    transaction.set_progress(Arc::new(progress.rounds()));
    let commit = transaction.commit()?;
    drop(progress);
    let [explicit, inferred] = [Origin::Explicit, Origin::Inferred].map(|origin| {
        let [old, new] = [commit.before(), commit.snapshot()].map(|at| at.count(View::of(origin)));
        format!("{new} ({:+})", new.wrapping_sub(old).cast_signed())
    });
    tell(&format!("committed: {explicit} explicit, {inferred} inferred\n"));
    warn_if_stale(commit.snapshot());
    // The process ends soon, and the system takes the memory back at once.
    std::mem::forget(commit.snapshot().clone());
    Ok(commit)
}

pub fn warn_if_stale(snapshot: &Snapshot) {
    if snapshot.is_stale() {
        tell("warning: the store's inferences are stale; run `pie reinfer`\n");
    }
}
