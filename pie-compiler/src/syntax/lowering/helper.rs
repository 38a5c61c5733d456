//! Hidden relations that a front end makes up, for what one rule cannot say.

use crate::syntax::vocabulary::{RDF, term};
use pie_plan::{Atom, Constant, Context, Span, Term};

/// A hidden relation, used as a set of terms, of pairs, of triples or of rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::syntax) struct Helper(Constant);

impl Helper {
    pub(super) fn new(scope: u64, number: usize) -> Self {
        Self(Constant(format!("<urn:pie:helper:{scope:016x}:{number}>")))
    }

    pub fn name(&self) -> Constant {
        self.0.clone()
    }

    pub fn member(&self, term: Term) -> Atom {
        self.triple([term, self::term(RDF, "type"), Term::Constant(self.name())])
    }

    pub fn pair(&self, from: Term, to: Term) -> Atom {
        self.triple([from, Term::Constant(self.name()), to])
    }

    pub fn cell(&self, row: Term, column: usize, value: Term) -> Atom {
        self.triple([row, Term::Constant(Constant::column(column as u32)), value])
    }

    pub fn triple(&self, terms: [Term; 3]) -> Atom {
        Atom { context: Context::Hidden(self.name()), terms, span: Span::default() }
    }
}
