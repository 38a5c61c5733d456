//! How many rows a triple pattern gives, from the store's indexes.
//!
//! The count for constants is the store's own. For a position that an earlier pattern binds, it is
//! the mean count over a few values that the position really takes.

use crate::graphs::Graphs;
use hashbrown::HashMap;
use oxrdf::{BlankNode, TermRef, Variable};
use pie_plan::kernel::NONE;
use pie_runtime::store::View;
use pie_runtime::terms::Id;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

const SAMPLES: usize = 6;
/// Neighbours in an index often share a term, so samples are taken this far apart.
const STRIDE: usize = 7;
/// The share of rows that is taken to pass a test.
pub(crate) const TEST: f64 = 0.5;

/// A triple pattern's constants, with `NONE` for its variables, or `None` if one is unknown.
pub(crate) type Constants = Option<[Id; 3]>;

/// Estimates over one graph.
pub(crate) struct Statistics<'a> {
    graphs: &'a Graphs,
    views: Vec<View>,
    known: HashMap<([Id; 3], [bool; 3]), f64>,
}

impl<'a> Statistics<'a> {
    pub fn new(graphs: &'a Graphs, views: Vec<View>) -> Self {
        Self { graphs, views, known: HashMap::new() }
    }

    /// The rows for each input row, which binds the variables at the positions in `bound`.
    pub fn rows(&mut self, constants: Constants, bound: [bool; 3]) -> f64 {
        let Some(constants) = constants else { return 0.0 };
        if (0..3).all(|at| bound[at] || constants[at] != NONE) {
            return TEST;
        }
        let Self { graphs, views, known } = self;
        *known.entry((constants, bound)).or_insert_with(|| {
            if bound == [false; 3] {
                return graphs.estimate(views, constants) as f64;
            }
            let (mut samples, mut sum) = (0, 0);
            for triple in graphs.triples(views, constants).step_by(STRIDE).take(SAMPLES) {
                let probe = [0, 1, 2].map(|at| if bound[at] { triple[at] } else { constants[at] });
                (samples, sum) = (samples + 1, sum + graphs.estimate(views, probe));
            }
            sum as f64 / f64::from(samples.max(1))
        })
    }
}

/// Which of the parts of a join to take next: the one that gives the fewest rows. A cross product
/// waits while a connected part is left, unless it has one row at most.
pub(crate) fn cheapest(
    parts: usize,
    is_connected: impl Fn(usize) -> bool,
    mut rows: impl FnMut(usize, bool) -> f64,
) -> usize {
    if parts == 1 {
        return 0;
    }
    let costs = (0..parts).map(|part| {
        let is_connected = is_connected(part);
        let rows = rows(part, is_connected);
        (!is_connected && rows > 1.0, rows, part)
    });
    costs.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map_or(0, |(.., part)| part)
}

/// A position of a triple pattern.
pub(crate) enum Position<'a> {
    Constant(TermRef<'a>),
    Variable(&'a Variable),
    Blank(&'a BlankNode),
}

/// Subject, predicate and object.
pub(crate) fn positions(triple: &TriplePattern) -> [Position<'_>; 3] {
    let [subject, object] = [&triple.subject, &triple.object].map(|term| match term {
        TermPattern::NamedNode(iri) => Position::Constant(iri.into()),
        TermPattern::Literal(literal) => Position::Constant(literal.into()),
        TermPattern::BlankNode(node) => Position::Blank(node),
        TermPattern::Variable(variable) => Position::Variable(variable),
    });
    let predicate = match &triple.predicate {
        NamedNodePattern::NamedNode(iri) => Position::Constant(iri.into()),
        NamedNodePattern::Variable(variable) => Position::Variable(variable),
    };
    [subject, predicate, object]
}

pub(crate) fn constants(graphs: &Graphs, triple: &TriplePattern) -> Constants {
    let [subject, predicate, object] = positions(triple).map(|position| match position {
        Position::Constant(term) => graphs.id(term),
        Position::Variable(_) | Position::Blank(_) => Some(NONE),
    });
    Some([subject?, predicate?, object?])
}
