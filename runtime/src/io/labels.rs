//! The labels that a document's blank nodes get in the store.
//!
//! In a dictionary's fourth document, `_:x` becomes `_:f3_x`, and nodes with no label become
//! `_:f3_-0`, `_:f3_-1` and so on. No label in a document starts with a hyphen, and none that a
//! rule names or invents starts with `f`.

use crate::terms::Dictionary;
use hashbrown::HashMap;
use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
use pie_formats::{Format, portable_label};
use std::borrow::Cow;

#[derive(Clone, Copy)]
pub(super) struct Labels {
    scope: u64,
    is_kept: bool,
    anonymous: u64,
}

impl Labels {
    /// With `is_kept`, the document's own labels stay as they are.
    pub(super) fn new(scope: u64, is_kept: bool) -> Self {
        Self { scope, is_kept, anonymous: 0 }
    }

    /// What stands before a label of the document's own.
    pub(super) fn prefix(&self) -> String {
        if self.is_kept { "_:".to_owned() } else { format!("_:f{}_", self.scope) }
    }

    /// The canonical text of the next node with no label.
    pub(super) fn next_anonymous(&mut self) -> String {
        self.anonymous += 1;
        format!("_:f{}_-{}", self.scope, self.anonymous - 1)
    }

    /// Takes over for what a library parses of the document.
    pub(super) fn for_library<'d>(
        &self,
        dictionary: Option<&'d Dictionary>,
        format: Format,
    ) -> Settler<'d> {
        let is_terse = matches!(format, Format::Turtle | Format::TriG);
        Settler { labels: *self, dictionary, is_terse, random: HashMap::new() }
    }
}

/// Makes the labels that the libraries give repeatable, and valid in N-Triples.
pub(super) struct Settler<'d> {
    labels: Labels,
    /// Has the labels that our own parser met, if it read any of the document.
    dictionary: Option<&'d Dictionary>,
    /// Whether the labels are valid as they are, and our own parser may have met some already.
    is_terse: bool,
    /// The numbers of the nodes that a parser labelled at random.
    random: HashMap<u128, u64>,
}

impl Settler<'_> {
    pub(super) fn settled(&mut self, mut quad: Quad) -> Quad {
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            self.settle(node);
        }
        if let Term::BlankNode(node) = &mut quad.object {
            self.settle(node);
        }
        if let GraphName::BlankNode(node) = &mut quad.graph_name {
            self.settle(node);
        }
        quad
    }

    fn settle(&mut self, node: &mut BlankNode) {
        if self.labels.is_kept {
            return;
        }
        if let Some(id) = node.as_ref().unique_id().filter(|id| id >> 64 != 0) {
            // A label of the document's own may look random too.
            let met = |it: &Dictionary| it.lookup(&(self.labels.prefix() + node.as_str()));
            if !self.is_terse || self.dictionary.and_then(met).is_none() {
                let next = self.labels.anonymous + self.random.len() as u64;
                *node =
                    BlankNode::new_unchecked(format!("-{}", self.random.entry(id).or_insert(next)));
            }
        } else if !self.is_terse
            && let Cow::Owned(label) = portable_label(node.as_str(), Format::NTriples)
        {
            *node = BlankNode::new_unchecked(label);
        }
    }
}
