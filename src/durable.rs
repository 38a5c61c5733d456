//! Stores that last on disk.

use crate::catalog::Catalog;
use crate::store::name_of;
use crate::{Error, Store, StoreBuilder};
use pie_plan::Source;
use pie_runtime::ruleset::{Compiler, Ruleset as Rules};
use pie_runtime::store::{self, StoredRules};
use std::path::Path;
use std::sync::Arc;

impl StoreBuilder {
    /// Makes the store in `folder`, which is created if need be. Each commit is on disk before it
    /// returns, and the store remembers its rules' text and its options.
    ///
    /// ```
    /// use pie_reasoner::oxrdf::{NamedNode, Triple};
    /// use pie_reasoner::{Ruleset, Store};
    ///
    /// # let scratch = tempfile::tempdir()?;
    /// # let folder = scratch.path();
    /// let ex = |name| NamedNode::new_unchecked(format!("http://example.org/{name}"));
    /// let parent = Triple::new(ex("ada"), ex("parent"), ex("cleo"));
    ///
    /// let mut transaction = Store::builder(Ruleset::empty()).create(folder)?.begin();
    /// transaction.insert(&parent)?;
    /// transaction.commit()?;
    ///
    /// assert!(Store::open(folder)?.snapshot().contains(&parent));
    /// # Ok::<(), pie_reasoner::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Refused`](crate::ErrorKind::Refused) if the folder holds a store already,
    /// [`Io`](crate::ErrorKind::Io), or as for [`build`](Self::build).
    pub fn create(self, folder: impl AsRef<Path>) -> Result<Store, Error> {
        let (name, ruleset) = (name_of(&self.ruleset.inner), self.ruleset.inner);
        Ok(Store { inner: store::Store::create(folder.as_ref(), &name, ruleset, self.options)? })
    }

    /// Opens the store in `folder` if there is one, and otherwise [creates](Self::create) it.
    ///
    /// A store that exists keeps its own rulesets and options. Where it has the rules of this
    /// builder, it runs their code and needs no compiler for them.
    ///
    /// # Errors
    ///
    /// As for [`Store::open`] and [`create`](Self::create).
    pub fn open_or_create(self, folder: impl AsRef<Path>) -> Result<Store, Error> {
        let folder = folder.as_ref();
        if !store::Store::exists(folder) {
            return self.create(folder);
        }
        let catalog = Preferring { known: self.ruleset.inner, reader: self.options.stored_rules };
        Ok(Store { inner: store::Store::open(folder, &catalog, self.options.threads)? })
    }
}

impl Store {
    /// Opens the store in `folder` as its only writer, until the last clone and transaction are
    /// dropped. No reasoning is done. Rules that are not built in are compiled from their text.
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) if there is no store, [`InUse`](crate::ErrorKind::InUse)
    /// if a writer has it open, [`Data`](crate::ErrorKind::Data) if it is damaged or has a
    /// newer format, [`Rules`](crate::ErrorKind::Rules) if this build cannot make one of its rulesets,
    /// and [`Io`](crate::ErrorKind::Io).
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self { inner: store::Store::open(folder.as_ref(), &Catalog::default(), None)? })
    }

    /// Reads the store in `folder` as it is now, and holds no lock afterwards. Commits are refused.
    ///
    /// # Errors
    ///
    /// As for [`open`](Self::open).
    pub fn open_read_only(folder: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self {
            inner: store::Store::open_read_only(folder.as_ref(), &Catalog::default(), None)?,
        })
    }
}

/// Gives the parts of `known` for their own texts, with whatever code they have.
struct Preferring {
    known: Rules,
    /// What the builder would read rules from statements with.
    reader: Option<StoredRules>,
}

impl Compiler for Preferring {
    fn builtin(&self, name: &str) -> Option<Rules> {
        Catalog::default().builtin(name)
    }

    fn builtin_text(&self, name: &str) -> Option<String> {
        Catalog::default().builtin_text(name)
    }

    fn compile(&self, source: Source) -> Result<Rules, Box<dyn std::error::Error + Send + Sync>> {
        match self.known.parts().find(|part| part.program().source == source) {
            Some(part) => Ok(Arc::clone(part).into()),
            None => match &self.reader {
                Some(reader) => reader.0.compile(source),
                None => Catalog::default().compile(source),
            },
        }
    }

    fn stored_rules(&self) -> Option<StoredRules> {
        self.reader.clone().or_else(|| Catalog::default().stored_rules())
    }
}
