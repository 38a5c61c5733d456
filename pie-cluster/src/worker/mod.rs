//! What one worker does in a run.
//!
//! Every function here that takes part in a dataflow is called by all workers, in the same order,
//! and returns to each what it needs to make the same next call.

mod check;
mod datatypes;
mod equality;
mod fixpoint;
mod implied;
mod load;
mod write;

use crate::budget::Budget;
use crate::job::{Options, Prepared};
use crate::output::PartWriter;
use crate::peers::Alarm;
use crate::rules::{Rule, Vocabulary, drafts};
use crate::store::{Layout, Store};
use crate::terms::{Classes, Dictionary};
use implied::Implied;
use pie_plan::RuleKind;
use pie_runtime::engine::Violations;
use std::rc::Rc;
use timely::worker::Worker;

const RDF_TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
const SAME_AS: &str = "<http://www.w3.org/2002/07/owl#sameAs>";

/// How a worker's part of a run ended.
pub enum Report {
    /// It wrote or counted this many statements.
    Statements(u128),
    /// The workers found these together.
    Violations(Violations),
}

/// A worker with all that it holds.
struct Site<'w> {
    worker: &'w mut Worker,
    alarm: &'w Alarm,
    options: Options,
    dictionary: Rc<Dictionary>,
    vocabulary: Vocabulary,
    store: Store,
    classes: Rc<Classes>,
    implied: Rc<Implied>,
    budget: Rc<Budget>,
}

/// Does one worker's part of a run. A failure goes to `alarm`, and then this never returns.
pub fn work(
    worker: &mut Worker,
    prepared: &Prepared,
    threads: usize,
    part: Option<PartWriter>,
    alarm: &Alarm,
) -> Report {
    let Prepared { job, sources, .. } = prepared;
    let (options, peers) = (job.options, worker.peers());
    let dictionary = Dictionary::new(worker.index(), peers, options.datatypes, alarm.clone());
    let dictionary = Rc::new(dictionary);
    let drafts = drafts(prepared);
    let known = [RDF_TYPE, SAME_AS].into_iter().chain(implied::constants());
    let mut vocabulary = Vocabulary::new(worker, &dictionary, &drafts, known);
    let (checks, rules): (Vec<Rule>, Vec<Rule>) = (drafts.into_iter())
        .map(|draft| Rule::new(draft, &mut vocabulary))
        .partition(|rule| rule.source.kind == RuleKind::Check);
    let store = Store::new(worker, Layout { peers, rdf_type: vocabulary.id(RDF_TYPE) });
    let implied = Rc::new(Implied::new(job, &dictionary, &vocabulary));
    let (classes, budget) =
        (Rc::default(), Rc::new(Budget::new(&prepared.rules, options, peers, alarm)));
    let mut site =
        Site { worker, alarm, options, dictionary, vocabulary, store, classes, implied, budget };

    site.load_axioms(job);
    site.load(job, sources, threads);
    site.close(&rules);
    let violations = options.check.then(|| site.check(&checks));
    match (violations.filter(|found| !found.rules.is_empty()), part) {
        (Some(violations), _) => Report::Violations(violations),
        (None, Some(part)) => Report::Statements(site.write(part)),
        (None, None) => Report::Statements(site.count()),
    }
}
