//! A term as spareval holds it, counted by the meter for as long as it lives.
//!
//! A term that the store knows is always its id, so values are equal exactly when their terms are.

use super::meter;
use oxrdf::Term;
use pie_runtime::terms::Id;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// A value's place in a row, with its share of the row and of the table that holds the row.
const VALUE_BYTES: usize = 56;

pub(super) struct Value(Form);

#[derive(Clone)]
enum Form {
    Stored(Id),
    Computed(Rc<Computed>),
}

/// A term that only the query has.
pub(super) struct Computed {
    pub term: Term,
    /// What it stands for, if it is a handle of `proof:`.
    pub parts: Vec<Value>,
}

impl Value {
    fn new(form: Form) -> Self {
        meter::hold(VALUE_BYTES);
        Self(form)
    }

    pub fn stored(id: Id) -> Self {
        Self::new(Form::Stored(id))
    }

    pub fn computed(term: Term, parts: Vec<Self>) -> Self {
        meter::hold(bytes(&term));
        Self::new(Form::Computed(Rc::new(Computed { term, parts })))
    }

    /// Its id, or else what the query computed.
    pub fn id(&self) -> Result<Id, &Computed> {
        match &self.0 {
            Form::Stored(id) => Ok(*id),
            Form::Computed(computed) => Err(computed),
        }
    }
}

/// The memory that a term takes.
pub(super) fn bytes(term: &Term) -> usize {
    size_of::<Computed>()
        + match term {
            Term::NamedNode(iri) => iri.as_str().len(),
            Term::BlankNode(node) => node.as_str().len(),
            Term::Literal(literal) => literal.value().len(),
        }
}

impl Clone for Value {
    fn clone(&self) -> Self {
        Self::new(self.0.clone())
    }
}

impl Drop for Value {
    fn drop(&mut self) {
        meter::release(VALUE_BYTES);
    }
}

impl Drop for Computed {
    fn drop(&mut self) {
        meter::release(bytes(&self.term));
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        meter::tick();
        self.id().map_err(|own| &own.term) == other.id().map_err(|other| &other.term)
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Form::Stored(id) => id.hash(state),
            Form::Computed(computed) => computed.term.hash(state),
        }
    }
}
