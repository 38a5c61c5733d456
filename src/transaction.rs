//! Changes to a store, and the report of a commit.

use crate::pattern::graph_term;
use crate::snapshot::triple_of;
use crate::{Error, Ruleset, Snapshot};
use oxrdf::{GraphNameRef, QuadRef, Triple, TripleRef};
use pie_runtime::batch::{Batch, Unnumbered};
use pie_runtime::store;
use pie_runtime::terms::{Id, TermError};

/// Changes that a store takes whole or not at all, in the order made. Dropping it rolls them back.
///
/// ```
/// use pie_reasoner::Store;
/// use pie_reasoner::oxrdf::{NamedNode, Triple};
///
/// pie_reasoner::include_ruleset!(Family = "examples/family.pie");
///
/// let ex = |name| NamedNode::new_unchecked(format!("http://example.org/{name}"));
/// let parent = Triple::new(ex("ada"), ex("parent"), ex("cleo"));
/// let store = Store::new(Family)?;
///
/// let mut transaction = store.begin();
/// transaction.insert(&parent)?;
/// assert_eq!(transaction.commit()?.added().count(), 2);
///
/// // What was inferred from a statement leaves with it.
/// let mut transaction = store.begin();
/// transaction.remove(&parent)?;
/// assert_eq!(transaction.commit()?.removed().count(), 2);
/// # Ok::<(), pie_reasoner::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "a transaction that is not committed is rolled back"]
pub struct Transaction {
    inner: store::Transaction,
    /// Statements that came one at a time, and that are all to be inserted or all to be removed.
    pending: Batch,
    /// The latest of those.
    unnumbered: Unnumbered,
    is_removing: bool,
    /// Why some of them were left out, which refuses the commit.
    failure: Option<TermError>,
}

/// What a commit changed, worked out when it is asked for. It keeps the store's states before and
/// after it in memory.
#[derive(Debug)]
pub struct Commit {
    pub(crate) inner: store::Commit,
}

impl Transaction {
    pub(crate) fn new(inner: store::Transaction) -> Self {
        let (pending, unnumbered) = Default::default();
        Self { inner, pending, unnumbered, is_removing: false, failure: None }
    }

    /// Inserts a statement into the default graph.
    ///
    /// # Errors
    ///
    /// [`Data`](crate::ErrorKind::Data) if a term is past the limit on length.
    pub fn insert<'a>(&mut self, triple: impl Into<TripleRef<'a>>) -> Result<(), Error> {
        self.insert_quad(triple.into().in_graph(GraphNameRef::DefaultGraph))
    }

    /// Inserts a statement into its graph.
    ///
    /// # Errors
    ///
    /// As for [`insert`](Self::insert).
    pub fn insert_quad<'a>(&mut self, quad: impl Into<QuadRef<'a>>) -> Result<(), Error> {
        self.push(quad.into(), false)
    }

    /// Removes an explicit statement from the default graph. It still holds if rules infer it.
    ///
    /// # Errors
    ///
    /// As for [`insert`](Self::insert).
    pub fn remove<'a>(&mut self, triple: impl Into<TripleRef<'a>>) -> Result<(), Error> {
        self.remove_quad(triple.into().in_graph(GraphNameRef::DefaultGraph))
    }

    /// Removes an explicit statement from its graph.
    ///
    /// # Errors
    ///
    /// As for [`insert`](Self::insert).
    pub fn remove_quad<'a>(&mut self, quad: impl Into<QuadRef<'a>>) -> Result<(), Error> {
        self.push(quad.into(), true)
    }

    /// Puts other rules in place of the store's, and infers everything again. The axioms of the old
    /// ones stay.
    ///
    /// # Errors
    ///
    /// [`Rules`](crate::ErrorKind::Rules) if they cannot run with the store's options.
    pub fn set_ruleset(&mut self, ruleset: impl Into<Ruleset>) -> Result<(), Error> {
        let inner = self.inner();
        let name = inner.rulesets().default_name().to_owned();
        let options = inner.options().clone();
        Ok(inner.reinfer_with(&name, ruleset.into().inner, options)?)
    }

    /// Adds rules to the store's, and infers what follows without starting over.
    ///
    /// # Errors
    ///
    /// [`Rules`](crate::ErrorKind::Rules) or [`Limit`](crate::ErrorKind::Limit).
    pub fn add_rules(&mut self, rules: impl Into<Ruleset>) -> Result<(), Error> {
        Ok(self.inner().add_rules(rules.into().inner)?)
    }

    /// Removes rules by Id, and retracts what needed them.
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) for an Id that no rule has.
    pub fn remove_rules(
        &mut self,
        ids: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<(), Error> {
        Ok(self.inner().remove_rules(ids)?)
    }

    /// What a commit would leave, inferences included. Violations are not looked for.
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if reasoning passes one.
    pub fn snapshot(&mut self) -> Result<Snapshot, Error> {
        Ok(Snapshot { inner: self.inner().snapshot()? })
    }

    /// Brings the inferences up to date, and makes the changes visible.
    ///
    /// # Errors
    ///
    /// [`Inconsistent`](crate::ErrorKind::Inconsistent) if the store checks,
    /// [`Limit`](crate::ErrorKind::Limit), or in a durable store [`Io`](crate::ErrorKind::Io). The
    /// store is then as it was.
    pub fn commit(mut self) -> Result<Commit, Error> {
        self.inner();
        self.failure.map_or(Ok(()), Err)?;
        Ok(Commit { inner: self.inner.commit()? })
    }

    /// The transaction at the level of ids, with every change so far in it.
    pub(crate) fn inner(&mut self) -> &mut store::Transaction {
        self.number();
        match std::mem::take(&mut self.pending) {
            batch if self.is_removing => self.inner.delete(batch),
            batch => self.inner.insert(batch),
        }
        &mut self.inner
    }

    fn push(&mut self, quad: QuadRef<'_>, is_removing: bool) -> Result<(), Error> {
        if is_removing != self.is_removing {
            self.inner();
            self.is_removing = is_removing;
        }
        let triple = [quad.subject.into(), quad.predicate.into(), quad.object];
        self.unnumbered.push(triple, graph_term(quad.graph_name))?;
        if self.unnumbered.is_enough() {
            self.number();
        }
        Ok(self.failure.clone().map_or(Ok(()), Err)?)
    }

    fn number(&mut self) {
        if let Err(error) = self.unnumbered.number(self.inner.dictionary(), &mut self.pending) {
            self.failure = Some(error);
        }
    }
}

impl Commit {
    /// The triples that hold now and did not before, explicit or inferred.
    pub fn added(&self) -> impl Iterator<Item = Triple> + '_ {
        self.triples(self.inner.added().iter().copied())
    }

    /// The triples that held before and do not now, explicit or inferred.
    pub fn removed(&self) -> impl Iterator<Item = Triple> + '_ {
        self.triples(self.inner.removed().iter().copied())
    }

    /// The triples that were removed, and that hold all the same because rules infer them.
    pub fn still_inferred(&self) -> impl Iterator<Item = Triple> + '_ {
        self.triples(self.inner.still_inferred().into_iter())
    }

    /// The store just after this commit.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { inner: self.inner.snapshot().clone() }
    }

    fn triples(&self, ids: impl Iterator<Item = [Id; 3]>) -> impl Iterator<Item = Triple> {
        ids.filter_map(|triple| triple_of(&self.inner.dictionary().read(), triple))
    }
}
