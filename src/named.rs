//! A store's named rulesets, and pausing inference.

use crate::{Builtin, Error, Ruleset, Snapshot, Transaction};
use pie_runtime::ruleset::Origin;

impl Transaction {
    /// Gives the store another ruleset, which serves at once. Its axioms become the store's for good.
    ///
    /// ```
    /// use pie_reasoner::oxrdf::{NamedNode, Triple};
    /// use pie_reasoner::{Ruleset, Store};
    ///
    /// pie_reasoner::include_ruleset!(Family = "examples/family.pie");
    ///
    /// let ex = |name| NamedNode::new_unchecked(format!("http://example.org/{name}"));
    /// let store = Store::new(Ruleset::empty())?;
    /// let mut transaction = store.begin();
    /// transaction.insert(&Triple::new(ex("ada"), ex("parent"), ex("cleo")))?;
    /// transaction.add_ruleset("family", Family)?;
    /// transaction.set_default_ruleset("family")?;
    /// assert!(transaction.snapshot()?.is_stale());
    ///
    /// transaction.reinfer()?;
    /// assert_eq!(transaction.commit()?.snapshot().len(), 2);
    /// # Ok::<(), pie_reasoner::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Refused`](crate::ErrorKind::Refused) if other rules have that name, and
    /// [`Rules`](crate::ErrorKind::Rules) if these cannot run with the store's options.
    pub fn add_ruleset(&mut self, name: &str, ruleset: impl Into<Ruleset>) -> Result<(), Error> {
        Ok(self.inner().add_ruleset(name, ruleset.into().inner)?)
    }

    /// Gives a ruleset another name.
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound), or [`Refused`](crate::ErrorKind::Refused) if the new
    /// name is taken.
    pub fn rename_ruleset(&mut self, old: &str, new: &str) -> Result<(), Error> {
        Ok(self.inner().rename_ruleset(old, new)?)
    }

    /// Removes a ruleset. Its axioms stay.
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound), or [`Refused`](crate::ErrorKind::Refused) for the default.
    pub fn remove_ruleset(&mut self, name: &str) -> Result<(), Error> {
        Ok(self.inner().remove_ruleset(name)?)
    }

    /// Handles all later changes with this ruleset. A store that has statements keeps their
    /// inferences, and is [stale](Snapshot::is_stale).
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound), or [`Limit`](crate::ErrorKind::Limit) from the changes so far.
    pub fn set_default_ruleset(&mut self, name: &str) -> Result<(), Error> {
        Ok(self.inner().set_default_ruleset(name)?)
    }

    /// Handles the rest of this transaction with this ruleset, which makes the store
    /// [stale](Snapshot::is_stale).
    ///
    /// # Errors
    ///
    /// As for [`set_default_ruleset`](Self::set_default_ruleset).
    pub fn use_ruleset(&mut self, name: &str) -> Result<(), Error> {
        Ok(self.inner().use_ruleset(name)?)
    }

    /// Runs a named ruleset and its checks over all that holds so far, and keeps nothing of that.
    ///
    /// # Errors
    ///
    /// [`Inconsistent`](crate::ErrorKind::Inconsistent) with the violations, or as for
    /// [`set_default_ruleset`](Self::set_default_ruleset).
    pub fn check_against(&mut self, name: &str) -> Result<(), Error> {
        Ok(self.inner().check_against(name)?)
    }

    /// Infers nothing from later changes, in any transaction, until [`resume`](Self::resume). The
    /// store is [stale](Snapshot::is_stale) from here on.
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) from the changes so far.
    pub fn pause(&mut self) -> Result<(), Error> {
        Ok(self.inner().pause()?)
    }

    /// Infers from later changes again. Only [`reinfer`](Self::reinfer) catches up with the others.
    ///
    /// # Errors
    ///
    /// As for [`pause`](Self::pause).
    pub fn resume(&mut self) -> Result<(), Error> {
        Ok(self.inner().resume()?)
    }

    /// Has the commit drop all inferences and compute them again. Readers go on meanwhile.
    ///
    /// # Errors
    ///
    /// [`Rules`](crate::ErrorKind::Rules) if the rules cannot run with the store's options.
    pub fn reinfer(&mut self) -> Result<(), Error> {
        Ok(self.inner().reinfer()?)
    }
}

impl Snapshot {
    /// The store's rulesets with their names, in the order of those.
    pub fn rulesets(&self) -> impl Iterator<Item = (&str, Ruleset)> {
        self.inner.rulesets().iter().map(|(name, inner)| (name, Ruleset { inner: inner.clone() }))
    }

    /// The name of the ruleset that transactions use.
    pub fn default_ruleset(&self) -> &str {
        self.inner.rulesets().default_name()
    }

    /// Whether the inferences may differ from those of a fresh run, because inference was paused or
    /// another ruleset was used since the last [`reinfer`](Transaction::reinfer).
    pub fn is_stale(&self) -> bool {
        self.inner.is_stale()
    }

    /// Whether inference is [paused](Transaction::pause).
    pub fn is_paused(&self) -> bool {
        self.inner.is_paused()
    }
}

impl Ruleset {
    /// The text of each file and built-in ruleset that it was made from, one after the other.
    pub fn text(&self) -> String {
        text_of(&self.inner)
    }
}

/// [`Ruleset::text`].
pub fn text_of(ruleset: &pie_runtime::ruleset::Ruleset) -> String {
    let text = |origin| match origin {
        Origin::Builtin(name) => Builtin::named(&name).map(Builtin::to_pie).unwrap_or_default(),
        Origin::Text(source) => source.text,
    };
    Vec::from_iter(ruleset.origins().into_iter().map(text)).join("\n")
}
