//! The steps of a transaction as data, so that they can be made again on another state.

use super::dataset::Change;
use super::{Error, Options};
use crate::batch::Batch;
use crate::ruleset::Ruleset;
use crate::storage::{Delta, Piles, triples_in};
use crate::terms::{Dictionary, Id};

#[derive(Clone)]
pub(super) enum Operation {
    Insert(Change),
    Import(Change),
    Delete(Change),
    Table(Id, Delta),
    Namespace(String, Option<String>),
    ClearNamespaces,
    Options(Options),
    AddRuleset(String, Ruleset),
    ReplaceRuleset(String, Ruleset),
    RenameRuleset(String, String),
    RemoveRuleset(String),
    SetDefault(String),
    UseRuleset(String),
    AddRules(Ruleset),
    RemoveRules(Vec<String>),
    Pause,
    Resume,
    Reinfer,
    ReinferWith(String, Ruleset, Options),
    CheckAgainst(String),
}

impl Operation {
    /// The same operation, with its terms numbered by `to` in place of `from`.
    pub(super) fn translated(&self, from: &Dictionary, to: &Dictionary) -> Result<Self, Error> {
        let from = from.read();
        let term = |id| to.intern(from.text(id));
        let change = |change: &Change| {
            let mut batch = Batch::default();
            for [subject, predicate, object, graph] in change.iter() {
                batch.push([term(subject)?, term(predicate)?, term(object)?, term(graph)?]);
            }
            Ok::<_, Error>(Change::from(batch))
        };
        Ok(match self {
            Self::Insert(statements) => Self::Insert(change(statements)?),
            Self::Import(statements) => Self::Import(change(statements)?),
            Self::Delete(statements) => Self::Delete(change(statements)?),
            Self::Table(context, rows) => {
                let (context, mut piles) = (term(*context)?, Piles::default());
                for (_, [row, column, cell]) in triples_in(rows) {
                    piles.push(context, [term(row)?, term(column)?, term(cell)?]);
                }
                Self::Table(context, piles.into_delta())
            }
            other => other.clone(),
        })
    }
}
