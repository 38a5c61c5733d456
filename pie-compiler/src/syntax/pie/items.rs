//! Runs the grammar over a text, one item at a time, so that no tree of the whole file is held.

use crate::syntax::span;
use pest::Parser;
use pest::iterators::Pair;
use pie_plan::Span;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/pie/grammar.pest"]
struct Grammar;

/// The name of a rule of the grammar.
pub(super) type Kind = Rule;

/// A match of a rule of the grammar.
#[derive(Clone)]
pub(super) struct Node<'a> {
    pair: Pair<'a, Kind>,
    /// Where in the source the parser was started.
    base: usize,
}

impl<'a> Node<'a> {
    /// The first item of `text` at or after `offset`, or `None` at the end.
    pub(super) fn next(entry: Kind, text: &'a str, offset: usize) -> Option<Self> {
        let mut pairs =
            Grammar::parse(entry, &text[offset..]).expect("an entry point takes any text");
        pairs
            .next()
            .filter(|pair| pair.as_rule() != Kind::EOI)
            .map(|pair| Self { pair, base: offset })
    }

    pub(super) fn kind(&self) -> Kind {
        self.pair.as_rule()
    }

    /// The matched text, less any space at its end.
    pub(super) fn text(&self) -> &'a str {
        self.pair.as_str().trim_end_matches([' ', '\t'])
    }

    /// Where [`Self::text`] is.
    pub(super) fn span(&self) -> Span {
        let start = self.base + self.pair.as_span().start();
        span(start..start + self.text().len())
    }

    /// Where the next item is to be looked for.
    pub(super) fn end(&self) -> usize {
        self.base + self.pair.as_span().end()
    }

    pub(super) fn children(&self) -> impl Iterator<Item = Self> + use<'a> {
        let base = self.base;
        self.pair.clone().into_inner().map(move |pair| Self { pair, base })
    }

    /// The first child of this kind.
    pub(super) fn child(&self, kind: Kind) -> Option<Self> {
        self.children().find(|child| child.kind() == kind)
    }
}
