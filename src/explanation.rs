//! Proofs, and the reasons why there is none.

use crate::snapshot::{quad_of, terms_of};
use crate::{Error, Snapshot};
use oxrdf::{Quad, TripleRef};
use pie_runtime::proof::{self, Options};
use std::fmt;

/// Why a triple holds, or which rules came nearest to it. It displays as a text tree.
///
/// ```
/// use pie_reasoner::Store;
/// use pie_reasoner::oxrdf::{NamedNode, Triple};
///
/// pie_reasoner::include_ruleset!(Family = "examples/family.pie");
///
/// let ex = |name| NamedNode::new_unchecked(format!("http://example.org/{name}"));
/// let store = Store::new(Family)?;
/// let mut transaction = store.begin();
/// transaction.insert(&Triple::new(ex("ada"), ex("parent"), ex("cleo")))?;
/// let snapshot = transaction.commit()?.snapshot();
///
/// let explanation = snapshot.explain(&Triple::new(ex("ada"), ex("ancestor"), ex("cleo")))?;
/// assert!(explanation.holds());
/// assert_eq!(explanation.steps().next().unwrap().rule, "parent");
/// println!("{explanation}");
/// # Ok::<(), pie_reasoner::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Explanation {
    inner: proof::Explanation,
}

/// One use of a rule in a proof. Terms are in N-Triples, since a step need not be legal RDF.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProofStep {
    /// The rule's Id.
    pub rule: String,
    /// The name and the term of each of its variables.
    pub bindings: Vec<(String, String)>,
    /// Its premises, and then those of the members of its aggregates' groups.
    pub premises: Vec<[String; 3]>,
    /// What it infers.
    pub conclusion: [String; 3],
}

impl Explanation {
    /// Whether the store holds the triple.
    pub fn holds(&self) -> bool {
        self.inner.holds()
    }

    /// The steps of the proof, starting with those that conclude the triple itself.
    pub fn steps(&self) -> impl Iterator<Item = ProofStep> {
        let statements = &self.inner.statements;
        statements.iter().flat_map(move |conclusion| {
            conclusion.steps.iter().map(move |step| ProofStep {
                rule: step.rule.clone(),
                bindings: step.bindings.clone(),
                premises: step.all_premises().map(|at| statements[at].triple.clone()).collect(),
                conclusion: conclusion.triple.clone(),
            })
        })
    }

    /// All of it as JSON, as `pie explain --format json` prints it.
    pub fn to_json(&self) -> String {
        format!("{:#}", self.inner.to_json())
    }

    /// A drawing in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        self.inner.to_dot()
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(formatter)
    }
}

impl Snapshot {
    /// A shortest proof of a triple, or the rules that came nearest if it does not hold.
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if the search for a proof had to give up.
    pub fn explain<'a>(&self, triple: impl Into<TripleRef<'a>>) -> Result<Explanation, Error> {
        self.explanation(triple.into(), false)
    }

    /// [`explain`](Self::explain), with every derivation of each statement in the proof.
    ///
    /// # Errors
    ///
    /// As for [`explain`](Self::explain).
    pub fn explain_all<'a>(&self, triple: impl Into<TripleRef<'a>>) -> Result<Explanation, Error> {
        self.explanation(triple.into(), true)
    }

    /// The explicit statements on which a shortest proof of a triple rests. There are none if it
    /// does not hold, or follows from axioms alone.
    ///
    /// # Errors
    ///
    /// As for [`explain`](Self::explain).
    pub fn support<'a>(&self, triple: impl Into<TripleRef<'a>>) -> Result<Vec<Quad>, Error> {
        let Some(ids) = self.ids(triple.into()) else { return Ok(Vec::new()) };
        let quads = proof::support(&self.inner, ids)?;
        let terms = self.inner.dictionary().read();
        Ok(quads.into_iter().filter_map(|quad| quad_of(&terms, quad)).collect())
    }

    fn explanation(&self, triple: TripleRef<'_>, all: bool) -> Result<Explanation, Error> {
        let [subject, predicate, object] =
            terms_of(triple).map(|term| self.inner.dictionary().write().intern_term(term));
        let options = Options { all, ..Options::default() };
        Ok(Explanation {
            inner: proof::explain(&self.inner, [subject?, predicate?, object?], &options)?,
        })
    }
}
