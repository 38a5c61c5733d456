//! The triples of a few graphs as one set, kept up at a cost that follows the store's changes.

use super::dataset::{Dataset, in_graph, moved, triple_of, unpack_quad};
use crate::storage::{Delta, Facts, Piles, triples_in};
use crate::terms::{DEFAULT_GRAPH, Dictionary, Id, UNION};

/// Stands for the unnamed graph in a list of graphs' IRIs.
pub const DEFAULT_GRAPH_NAME: &str = "default";

#[derive(Clone, Default)]
pub(super) struct Merge {
    pub(super) graphs: Vec<Id>,
    /// In the context [`UNION`].
    pub(super) triples: Facts,
    /// What they were taken from.
    source: Dataset,
}

impl Merge {
    /// The merge of `graphs` in `explicit`. `self` only spares work, and may be any merge.
    pub(super) fn advanced(&self, explicit: &Dataset, graphs: Vec<Id>) -> Self {
        let mut triples = Facts::default();
        if graphs == self.graphs {
            let [added, mut removed] =
                explicit.changes(&self.source, |graph| graphs.contains(&graph));
            let stays =
                |triple| graphs.iter().any(|&graph| explicit.contains(in_graph(triple, graph)));
            removed = united(
                triples_in(&removed).map(|(_, triple)| triple).filter(|&triple| !stays(triple)),
            );
            triples = self.triples.clone();
            triples.remove(&removed);
            triples.add(&united(triples_in(&added).map(|(_, triple)| triple)));
        } else {
            for &graph in &graphs {
                triples.add(&explicit.contents(graph));
            }
        }
        Self { graphs, triples, source: explicit.clone() }
    }
}

/// The ids of those of the named graphs that the store has met.
pub(super) fn graph_ids<'n>(
    dictionary: &Dictionary,
    names: impl IntoIterator<Item = &'n String>,
) -> Vec<Id> {
    let id = |name: &String| match name.as_str() {
        DEFAULT_GRAPH_NAME => Some(DEFAULT_GRAPH),
        iri => dictionary.lookup(&format!("<{iri}>")),
    };
    names.into_iter().filter_map(id).collect()
}

/// Some triples in the context [`UNION`].
pub(super) fn united(triples: impl IntoIterator<Item = [Id; 3]>) -> Delta {
    let mut piles = Piles::default();
    triples.into_iter().for_each(|triple| piles.push(UNION, triple));
    piles.into_delta()
}

impl Dataset {
    fn unnamed(&self) -> Facts {
        let mut facts = Facts::default();
        facts.set_space(DEFAULT_GRAPH, self.default_graph());
        facts
    }

    /// The triples of any one graph, in the context [`UNION`].
    pub(super) fn contents(&self, graph: Id) -> Delta {
        if graph != DEFAULT_GRAPH {
            return moved(&self.graph(graph), UNION);
        }
        moved(&self.unnamed().since(&Facts::default())[0], UNION)
    }

    /// What came and what went since `old` in the `wanted` graphs, each graph a context.
    pub(super) fn changes(&self, old: &Self, wanted: impl Fn(Id) -> bool) -> [Delta; 2] {
        let mut changes = self.quads.since(&old.quads).map(|block| {
            let mut piles = Piles::default();
            let quads = block.rows().iter().map(|&row| unpack_quad(row));
            quads
                .filter(|quad| wanted(quad[3]))
                .for_each(|quad| piles.push(quad[3], triple_of(quad)));
            piles.into_delta()
        });
        if wanted(DEFAULT_GRAPH) {
            let unnamed = self.unnamed().since(&old.unnamed());
            changes.iter_mut().zip(unnamed).for_each(|(named, unnamed)| named.extend(unnamed));
        }
        changes
    }
}
