//! Reading a store, with `oxrdf` terms in and out.

use crate::{Error, Pattern, Violations};
use oxrdf::{GraphName, NamedOrBlankNode, Quad, TermRef, Triple, TripleRef};
use pie_plan::{Constant, Term, Variable};
use pie_runtime::store::{self, View};
use pie_runtime::terms::{Id, Terms};
use std::collections::HashMap;
use std::sync::Arc;

/// A store at one moment. Later commits never show in it, and cloning it is cheap.
///
/// Only legal RDF comes out, and a statement about equal terms comes once for each of them.
///
/// ```
/// use pie_reasoner::oxrdf::{NamedNode, Triple};
/// use pie_reasoner::{Pattern, Store};
///
/// pie_reasoner::include_ruleset!(Family = "examples/family.pie");
///
/// let ex = |name| NamedNode::new_unchecked(format!("http://example.org/{name}"));
/// let store = Store::new(Family)?;
/// let before = store.snapshot();
/// let mut transaction = store.begin();
/// transaction.insert(&Triple::new(ex("ada"), ex("parent"), ex("cleo")))?;
/// let after = transaction.commit()?.snapshot();
///
/// let inferred: Vec<_> = after.triples(Pattern::all().inferred()).collect();
/// assert_eq!(inferred, [Triple::new(ex("ada"), ex("ancestor"), ex("cleo"))]);
/// assert!(before.is_empty());
/// # Ok::<(), pie_reasoner::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub(crate) inner: store::Snapshot,
}

impl Snapshot {
    /// The number of distinct triples, explicit and inferred. Equal terms are counted without being
    /// spelled out, which is why it can be so large.
    pub fn len(&self) -> u128 {
        self.inner.count(View::ALL)
    }

    /// Whether no triple holds.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the triple holds, in any graph or by inference.
    pub fn contains<'a>(&self, triple: impl Into<TripleRef<'a>>) -> bool {
        self.ids(triple.into()).is_some_and(|ids| self.inner.contains(View::ALL, ids))
    }

    /// The matching triples, each once, in no particular order.
    pub fn triples(&self, pattern: Pattern) -> impl Iterator<Item = Triple> + Send + use<> {
        let dictionary = Arc::clone(self.inner.dictionary());
        let resolved = pattern.resolve(&dictionary.read());
        let found = resolved.map(|(view, ids)| self.inner.triples(view, ids));
        found.into_iter().flatten().filter_map(move |ids| triple_of(&dictionary.read(), ids))
    }

    /// The matching statements, once for each graph that holds them.
    pub fn quads(&self, pattern: Pattern) -> impl Iterator<Item = Quad> + Send + use<> {
        let dictionary = Arc::clone(self.inner.dictionary());
        let resolved = pattern.resolve(&dictionary.read());
        let found = resolved.map(|(view, ids)| self.inner.quads(view, ids));
        found.into_iter().flatten().filter_map(move |ids| quad_of(&dictionary.read(), ids))
    }

    /// Runs the consistency checks. All violations are counted, and `keep` are kept for each rule.
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if reasoning passes one.
    pub fn violations(&self, keep: usize) -> Result<Violations, Error> {
        Ok(Violations::new(self.inner.violations(keep)?))
    }

    /// Whether all of `goal` holds at once, its blank nodes standing for any term.
    ///
    /// # Errors
    ///
    /// As for [`unmatched`](Self::unmatched).
    pub fn entails(&self, goal: &[Triple]) -> Result<bool, Error> {
        Ok(self.unmatched(goal)?.is_empty())
    }

    /// The statements that keep `goal` from being [entailed](Self::entails), which are none if it is.
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if reasoning passes one.
    pub fn unmatched<'g>(&self, goal: &'g [Triple]) -> Result<Vec<&'g Triple>, Error> {
        let mut variables = HashMap::new();
        let mut term = |term: TermRef<'g>| match term {
            TermRef::BlankNode(node) => {
                let next = Variable(variables.len() as u32);
                Term::Variable(*variables.entry(node).or_insert(next))
            }
            constant => Term::Constant(Constant(constant.to_string())),
        };
        let patterns: Vec<_> =
            goal.iter().map(|triple| terms_of(triple.as_ref()).map(&mut term)).collect();
        let whole = self.derive(Pattern::all())?.inner;
        let unmatched = whole.reasoner().unmatched(whole.closure(), &patterns)?;
        Ok(unmatched.into_iter().map(|index| &goal[index]).collect())
    }

    /// The ids of a triple's terms, if the store knows them all.
    pub(crate) fn ids(&self, triple: TripleRef<'_>) -> Option<[Id; 3]> {
        let terms = self.inner.dictionary().read();
        let [subject, predicate, object] = terms_of(triple).map(|term| terms.lookup_term(term));
        Some([subject?, predicate?, object?])
    }
}

pub(crate) fn terms_of(triple: TripleRef<'_>) -> [TermRef<'_>; 3] {
    [triple.subject.into(), triple.predicate.into(), triple.object]
}

/// The triple with these ids, if it is legal RDF.
pub(crate) fn triple_of(terms: &Terms, [subject, predicate, object]: [Id; 3]) -> Option<Triple> {
    Triple::from_terms(terms.term(subject)?, terms.term(predicate)?, terms.term(object)?).ok()
}

pub(crate) fn quad_of(terms: &Terms, [subject, predicate, object, graph]: [Id; 4]) -> Option<Quad> {
    let graph = match terms.term(graph) {
        Some(name) => NamedOrBlankNode::try_from(name).ok()?.into(),
        None => GraphName::DefaultGraph,
    };
    Some(triple_of(terms, [subject, predicate, object])?.in_graph(graph))
}
