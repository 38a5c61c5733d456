//! What a pattern is about, as far as that is known before any data is read.

use crate::terms::{DEFAULT_GRAPH, Id, Kind, RDF_TYPE, UNION};
use pie_plan::kernel::NONE;
use std::collections::BTreeMap;

/// A predicate, or a class. [`NONE`] stands for any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Symbol {
    /// A hidden context, a table, or [`UNION`] for all that is visible.
    pub(super) space: Id,
    pub(super) predicate: Id,
    /// The object, if the predicate is `rdf:type`.
    pub(super) class: Id,
}

impl Symbol {
    pub(super) fn new(context: Id, predicate: Id, object: Id) -> Self {
        let is_graph = context == DEFAULT_GRAPH || Kind::of(context) != Kind::Internal;
        let class = if predicate == RDF_TYPE { object } else { NONE };
        Self { space: if is_graph { UNION } else { context }, predicate, class }
    }

    /// Whether it stands for several predicates or classes.
    pub(super) fn is_wild(self) -> bool {
        self.predicate == NONE || self.predicate == RDF_TYPE && self.class == NONE
    }

    /// The symbols that include this one, itself among them.
    pub(super) fn and_wider(self) -> [Self; 3] {
        [self, Self { class: NONE, ..self }, Self { predicate: NONE, class: NONE, ..self }]
    }
}

/// Numbers filed under symbols.
#[derive(Debug, Default)]
pub(super) struct Index(BTreeMap<Symbol, Vec<usize>>);

impl Index {
    /// Files `numbers`, and tells whether the symbol is new.
    pub(super) fn add(&mut self, symbol: Symbol, numbers: impl IntoIterator<Item = usize>) -> bool {
        let is_new = !self.0.contains_key(&symbol);
        self.0.entry(symbol).or_default().extend(numbers);
        is_new
    }

    pub(super) fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.0.keys().copied()
    }

    /// The entries that can be about a statement that `symbol` is about.
    pub(super) fn overlapping(&self, symbol: Symbol) -> impl Iterator<Item = (Symbol, &[usize])> {
        // NONE sorts last, so a symbol comes straight after those that it includes.
        let first = |id| if id == NONE { 0 } else { id };
        let low =
            Symbol { predicate: first(symbol.predicate), class: first(symbol.class), ..symbol };
        let wider = symbol.and_wider();
        let distinct = (1..3).filter(move |&at| wider[at] != wider[at - 1]);
        let wider = distinct.filter_map(move |at| self.0.get_key_value(&wider[at]));
        self.0.range(low..=symbol).chain(wider).map(|(symbol, numbers)| (*symbol, &numbers[..]))
    }

    /// The numbers of [`Self::overlapping`].
    pub(super) fn numbers(&self, symbol: Symbol) -> impl Iterator<Item = usize> {
        self.overlapping(symbol).flat_map(|(_, numbers)| numbers).copied()
    }

    pub(super) fn overlaps(&self, symbol: Symbol) -> bool {
        self.overlapping(symbol).next().is_some()
    }
}
