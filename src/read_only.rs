//! The statements that only a schema transaction can change.

use crate::snapshot::quad_of;
use crate::{Commit, Error, Transaction};
use oxrdf::Quad;

impl Transaction {
    /// Makes this a schema transaction, its earlier changes included: what it inserts becomes
    /// read-only, and it may remove read-only statements and axioms. This is how to import an ontology.
    ///
    /// ```
    /// use pie_reasoner::oxrdf::{NamedNode, Triple, vocab::rdfs};
    /// use pie_reasoner::{Ruleset, Store};
    ///
    /// let ex = |name| NamedNode::new_unchecked(format!("http://example.org/{name}"));
    /// let schema = Triple::new(ex("Oak"), rdfs::SUB_CLASS_OF, ex("Tree"));
    /// let store = Store::new(Ruleset::empty())?;
    ///
    /// let mut transaction = store.begin();
    /// transaction.schema_transaction()?;
    /// transaction.insert(&schema)?;
    /// transaction.commit()?;
    ///
    /// let mut transaction = store.begin();
    /// transaction.remove(&schema)?;
    /// assert_eq!(transaction.commit()?.kept_read_only().count(), 1);
    /// assert!(store.snapshot().contains(&schema));
    /// # Ok::<(), pie_reasoner::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Any that the earlier changes now give.
    pub fn schema_transaction(&mut self) -> Result<(), Error> {
        Ok(self.inner().schema_transaction()?)
    }
}

impl Commit {
    /// The statements that were removed, and that stay because they are read-only or axioms.
    pub fn kept_read_only(&self) -> impl Iterator<Item = Quad> + '_ {
        let kept = self.inner.kept_read_only().into_iter();
        kept.filter_map(|quad| quad_of(&self.inner.dictionary().read(), quad))
    }
}
