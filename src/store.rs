//! The store, and how one is set up.

use crate::{Error, Ruleset, Snapshot, Transaction};
use pie_runtime::ruleset::Origin;
use pie_runtime::store::{self, MAX_NAME_BYTES, Options};
use std::path::Path;

/// Statements together with all that rules infer from them.
///
/// One transaction writes at a time, and readers never wait. Clones share one store, on any thread.
/// The crate's front page has an example.
#[derive(Clone, Debug)]
pub struct Store {
    pub(crate) inner: store::Store,
}

/// The options of a new [`Store`].
///
/// ```
/// use pie_reasoner::{Ruleset, Store};
///
/// let store = Store::builder(Ruleset::empty()).same_as(true).check(true).threads(2).build()?;
/// assert!(store.snapshot().is_empty());
/// # Ok::<(), pie_reasoner::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct StoreBuilder {
    pub(crate) ruleset: Ruleset,
    pub(crate) options: Options,
}

impl Store {
    /// An empty store in memory, with the options that the ruleset asks for.
    ///
    /// # Errors
    ///
    /// As for [`StoreBuilder::build`].
    pub fn new(ruleset: impl Into<Ruleset>) -> Result<Self, Error> {
        Self::builder(ruleset).build()
    }

    /// Starts to set up a store with other options.
    pub fn builder(ruleset: impl Into<Ruleset>) -> StoreBuilder {
        StoreBuilder { ruleset: ruleset.into(), options: Options::default() }
    }

    /// Starts a transaction. It waits for the one before it to end, so a thread must not start a
    /// second while it holds one.
    pub fn begin(&self) -> Transaction {
        Transaction::new(self.inner.begin())
    }

    /// The store as the last commit left it.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { inner: self.inner.snapshot() }
    }
}

impl StoreBuilder {
    /// Sets whether `owl:sameAs` is equality. By default the ruleset says.
    pub fn same_as(mut self, is_on: bool) -> Self {
        self.options.same_as = Some(is_on);
        self
    }

    /// Sets whether literals are compared by value. By default the ruleset says.
    pub fn datatypes(mut self, is_on: bool) -> Self {
        self.options.datatypes = Some(is_on);
        self
    }

    /// Sets whether a transaction that leaves a violation is refused. By default it is not.
    pub fn check(mut self, is_on: bool) -> Self {
        self.options.check = is_on;
        self
    }

    /// Refuses a transaction that stores more inferences than this.
    pub fn max_inferred(mut self, limit: u64) -> Self {
        self.options.max_inferred = Some(limit);
        self
    }

    /// Refuses a transaction that nests invented nodes deeper than this.
    pub fn max_depth(mut self, limit: u32) -> Self {
        self.options.max_depth = Some(limit);
        self
    }

    /// Gives the store this many threads of its own. By default it uses the current `rayon` pool.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// Makes the store, in memory.
    ///
    /// # Errors
    ///
    /// [`Rules`](crate::ErrorKind::Rules) if the rules cannot run together or with these options,
    /// and [`Limit`](crate::ErrorKind::Limit) if their axioms alone pass a limit.
    pub fn build(self) -> Result<Store, Error> {
        let ruleset = self.ruleset.inner;
        #[cfg(feature = "compiler")]
        crate::ruleset::check_combination(&ruleset, self.options.same_as)
            .map_err(|cycle| Error::new(crate::ErrorKind::Rules, cycle))?;
        Ok(Store { inner: store::Store::new(&name_of(&ruleset), ruleset, self.options)? })
    }
}

/// What a store calls a ruleset: the built-in names and file stems that make it, joined by `+`.
pub fn name_of(ruleset: &pie_runtime::ruleset::Ruleset) -> String {
    let name = |origin| match origin {
        Origin::Builtin(name) => name,
        Origin::Text(source) => {
            Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy().into_owned()
        }
    };
    let whole = Vec::from_iter(ruleset.origins().into_iter().map(name)).join("+");
    let is_valid = (1..=MAX_NAME_BYTES).contains(&whole.len()) && !whole.contains(char::is_control);
    if is_valid { whole } else { "default".to_owned() }
}
