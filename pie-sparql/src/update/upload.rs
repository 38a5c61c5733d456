//! RDF that a client sends with `sys:` commands among its statements.

use super::Request;
use super::commands::{Command, VERBS};
use crate::budget::Budget;
use crate::vocabulary::SYS;
use crate::{Error, UpdateOptions};
use pie_formats::Input;
use pie_runtime::batch::Batch;
use pie_runtime::store::Transaction;
use pie_runtime::terms::{Dictionary, Id};

/// Inserts the statements of `batch`, and runs the commands among them.
///
/// A batch has no order, so if it has commands, they are read again from `document`, which it came
/// from. Those before its first plain statement run before the insertion, and the others after.
/// After an error the transaction is as it was.
pub fn upload(
    transaction: &mut Transaction,
    mut batch: Batch,
    document: Input<'_>,
    options: &UpdateOptions,
) -> Result<(), Error> {
    if !drop_commands(&mut batch, transaction.dictionary()) {
        transaction.insert(batch);
        return Ok(());
    }
    let (mut before, mut after, mut has_begun) = (Vec::new(), Vec::new(), false);
    for quad in document.quads()? {
        let quad = quad?;
        match Command::of(&[quad.subject.into(), quad.predicate.into(), quad.object])? {
            Some(command) if has_begun => after.push(command),
            Some(command) => before.push(command),
            None => has_begun = true,
        }
    }
    let budget = &Budget::start(&options.query.limits);
    transaction.atomically(|transaction| {
        let mut request =
            Request { transaction, options, budget, depth: 0, base: None, transfers: false };
        before.into_iter().try_for_each(|command| request.command(command))?;
        request.transaction.insert(batch);
        after.into_iter().try_for_each(|command| request.command(command))
    })
}

/// Tells whether there were any.
fn drop_commands(batch: &mut Batch, dictionary: &Dictionary) -> bool {
    let id = |verb| dictionary.lookup(&format!("<{SYS}{verb}>"));
    let (verbs, before): (Vec<Id>, _) = (VERBS.into_iter().filter_map(id).collect(), batch.len());
    batch.triples.retain(|predicate, _| !verbs.contains(predicate));
    batch.quads.retain(|quad| !verbs.contains(&quad[1]));
    batch.len() < before
}
