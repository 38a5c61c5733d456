//! What a command that only reads works on: files, a store or both, under rules.
//!
//! Nothing is committed, so a durable store stays as it was whatever the options say.

use super::{Files, Reasoning};
use crate::outcome::Failure;
use crate::profile::Phases;
use crate::progress::Progress;
use pie_runtime::engine::Profile;
use pie_runtime::store::{self, Options, Snapshot, Store, Transaction};
use std::sync::Arc;

/// How many violations of each rule `--check` shows.
const SHOWN: usize = 5;

#[derive(clap::Args)]
pub struct Data {
    #[command(flatten)]
    pub files: Files,

    /// Read the store in this folder, together with any files. The store is not changed
    #[cfg(feature = "storage")]
    #[arg(long, value_name = "DIR", help_heading = "Input")]
    db: Option<std::path::PathBuf>,

    #[command(flatten)]
    pub reasoning: Reasoning,
}

/// The closure, and what it took.
pub struct Reasoned {
    pub snapshot: Snapshot,
    pub profile: Profile,
    pub phases: Phases,
}

impl Data {
    /// The closure.
    pub fn snapshot(&self) -> Result<Snapshot, Failure> {
        self.snapshot_with(|_| {})
    }

    /// The closure, under options that `adjust` has the last word on.
    pub fn snapshot_with(&self, adjust: impl FnOnce(&mut Options)) -> Result<Snapshot, Failure> {
        Ok(self.reason(adjust)?.snapshot)
    }

    /// [`Self::snapshot_with`], and where the time went.
    pub fn reason(&self, adjust: impl FnOnce(&mut Options)) -> Result<Reasoned, Failure> {
        let is_stdin = |path: &std::path::PathBuf| path.as_os_str() == "-";
        if self.files.reads_stdin() && self.reasoning.rulesets.iter().any(is_stdin) {
            return Err(Failure::usage("standard input cannot be both the rules and the data"));
        }
        let mut phases = Phases::start();
        let mut transaction = self.begin(adjust)?;
        phases.end("rules");
        self.files.load(&mut transaction)?;
        phases.end("load");

        let progress = Progress::new("reasoning");
        transaction.set_progress(Arc::new(progress.rounds()));
        let snapshot = transaction.snapshot()?;
        super::tables::warn_of_empty(&snapshot);
        if self.reasoning.check && snapshot.options().check {
            let found = snapshot.violations(SHOWN)?;
            if !found.rules.is_empty() {
                return Err(store::Error::Inconsistent(found).into());
            }
        }
        super::warn_of_empty_graphs(&snapshot, &snapshot.options().scope.graphs);
        phases.end("reason");
        // The process ends soon, and the system takes the memory back at once.
        std::mem::forget(snapshot.clone());
        Ok(Reasoned { snapshot, profile: transaction.profile().clone(), phases })
    }

    fn begin(&self, adjust: impl FnOnce(&mut Options)) -> Result<Transaction, Failure> {
        #[cfg(feature = "storage")]
        if let Some(folder) = &self.db {
            return self.begin_in(folder, adjust);
        }
        if self.files.is_empty() {
            return Err(Failure::usage("there is no data; name a FILE, or `-` for standard input"));
        }
        let (ruleset, mut options) = (self.reasoning.ruleset()?, self.reasoning.options());
        adjust(&mut options);
        Ok(Store::new(&pie_reasoner::__private::name_of(&ruleset), ruleset, options)?.draft())
    }

    #[cfg(feature = "storage")]
    fn begin_in(
        &self,
        folder: &std::path::Path,
        adjust: impl FnOnce(&mut Options),
    ) -> Result<Transaction, Failure> {
        let store = Store::open_read_only(folder, &*self.reasoning.compiler(), None)?;
        let (stored, mut transaction) = (store.snapshot(), store.draft());
        let mut options = self.reasoning.over(stored.options().clone());
        adjust(&mut options);
        let ruleset = self.reasoning.ruleset_or(stored.rulesets().default_ruleset())?;
        let name = stored.rulesets().default_name();
        if stored.rulesets().name_of(&ruleset) == Some(name) {
            crate::database::warn_if_stale(&stored);
            transaction.set_options(options)?;
        } else {
            transaction.reinfer_with(name, ruleset, options)?;
        }
        Ok(transaction)
    }
}
