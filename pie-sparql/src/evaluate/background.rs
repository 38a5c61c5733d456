//! Runs spareval on a thread of its own, a few batches of results ahead of the reader.
//!
//! The thread has the stack that the plan needs. It also lets the answers move between threads,
//! which spareval's iterators cannot, and lets the reader give up on time whatever spareval does.

use super::adapter::Adapter;
use super::{meter, value};
use crate::budget::Budget;
use crate::graphs::Graphs;
use crate::text::deep_thread;
use crate::vocabulary::RETAIN;
use crate::{Answers, Error, Row, Solutions, Triples, literals, plan};
use oxrdf::{NamedNode, Term, Triple, Variable};
use spareval::{CancellationToken, QueryEvaluationError, QueryEvaluator, QueryResults};
use spargebra::Query;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};
use std::{io, mem, vec};

/// A batch is sent once it takes this many bytes, or has waited for [`PATIENCE`].
const BATCH_BYTES: usize = 64 << 10;
const PATIENCE: Duration = Duration::from_millis(20);

type Message<T> = Result<T, Error>;

/// The results that the thread sends. An empty batch ends them.
struct Stream<T> {
    batches: Option<Receiver<Message<Vec<T>>>>,
    batch: vec::IntoIter<T>,
    budget: Budget,
}

pub(crate) fn in_background(
    query: Query,
    levels: usize,
    graphs: Graphs,
    budget: Budget,
    bindings: Vec<(Variable, Term)>,
) -> Result<Answers, Error> {
    let (sender, start) = sync_channel(1);
    let own = budget.clone();
    deep_thread(levels).spawn(move || {
        let mut outlet = Outlet { start: sender, budget: own.clone(), fail: None };
        let outcome = meter::run(own.clone(), |token| {
            let results = execute(query, Adapter::new(graphs, own), &bindings, token)?;
            outlet.send(results)
        });
        if let Err(error) = outcome {
            match outlet.fail {
                Some(fail) => fail(error),
                None => drop(outlet.start.send(Err(error))),
            }
        }
    })?;
    receive(&start, &budget)
}

fn execute(
    mut query: Query,
    adapter: Adapter,
    bindings: &[(Variable, Term)],
    token: CancellationToken,
) -> Result<QueryResults<'static>, Error> {
    let (Query::Select { pattern, .. }
    | Query::Ask { pattern, .. }
    | Query::Construct { pattern, .. }
    | Query::Describe { pattern, .. }) = &mut query;
    plan::plan(pattern, &adapter.graphs, bindings, &adapter.budget)?;
    let evaluator = super::numbers::define(literals::define(QueryEvaluator::new()))
        .with_cancellation_token(token)
        .with_custom_function(NamedNode::new_unchecked(RETAIN), retain);
    evaluator.prepare(&query).execute(adapter).map_err(mistake)
}

/// Charges a string and a separator of some length for the rest of the query.
fn retain(arguments: &[Term]) -> Option<Term> {
    let [text @ Term::Literal(own), Term::Literal(separator)] = arguments else { return None };
    meter::hold(own.value().len() + separator.value().parse().unwrap_or(0));
    Some(text.clone())
}

fn mistake(error: QueryEvaluationError) -> Error {
    match error {
        QueryEvaluationError::Cancelled => Error::Cancelled,
        QueryEvaluationError::UnsupportedCustomFunction(iri) => {
            Error::Invalid(format!("there is no function {iri}"))
        }
        other => Error::Invalid(other.to_string()),
    }
}

/// The thread's end of the channels.
struct Outlet {
    start: SyncSender<Message<Answers>>,
    budget: Budget,
    /// Where an error goes once a stream has started.
    fail: Option<Box<dyn FnOnce(Error)>>,
}

impl Outlet {
    fn send(&mut self, results: QueryResults<'_>) -> Result<(), Error> {
        match results {
            QueryResults::Boolean(value) => {
                meter::verdict()?;
                self.start.send(Ok(Answers::Boolean(value))).map_err(|_| Error::Cancelled)
            }
            QueryResults::Solutions(solutions) => {
                let variables = solutions.variables().to_vec();
                let width = variables.len();
                let rows = solutions.map(|solution| {
                    let mut row: Row = solution.map_err(mistake)?.values().to_vec();
                    row.resize(width, None);
                    let bytes = row.iter().flatten().map(value::bytes).sum::<usize>();
                    Ok((row, bytes + size_of::<Row>()))
                });
                self.stream(rows, |rows| {
                    Answers::Solutions(Solutions { variables, rows: Box::new(rows) })
                })
            }
            QueryResults::Graph(triples) => {
                let triples = triples.map(|triple| {
                    let triple = triple.map_err(mistake)?;
                    let bytes = value::bytes(&triple.object) + size_of::<Triple>();
                    Ok((triple, bytes))
                });
                self.stream(triples, |triples| Answers::Triples(Triples(Box::new(triples))))
            }
        }
    }

    /// Sends items that come with their sizes. The stream starts with the first, so that a query
    /// which fails before it has any result fails at once.
    fn stream<T: Send + 'static>(
        &mut self,
        items: impl Iterator<Item = Result<(T, usize), Error>>,
        wrap: impl FnOnce(Stream<T>) -> Answers,
    ) -> Result<(), Error> {
        let mut items = items.map(|item| meter::verdict().and(item)).fuse();
        let first = Vec::from_iter(items.next().transpose()?.map(|(item, _)| item));
        let (sender, batches) = sync_channel(2);
        let stream = Stream {
            batches: Some(batches),
            batch: first.into_iter(),
            budget: self.budget.clone(),
        };
        let errors = sender.clone();
        self.fail = Some(Box::new(move |error| drop(errors.send(Err(error)))));
        self.start.send(Ok(wrap(stream))).map_err(|_| Error::Cancelled)?;

        let send = |batch| sender.send(Ok(batch)).map_err(|_| Error::Cancelled);
        let (mut batch, mut bytes, mut sent) = (Vec::new(), 0, Instant::now());
        for item in items {
            let (item, size) = item?;
            batch.push(item);
            bytes += size;
            if bytes >= BATCH_BYTES || sent.elapsed() >= PATIENCE {
                send(mem::take(&mut batch))?;
                (bytes, sent) = (0, Instant::now());
            }
        }
        if !batch.is_empty() {
            send(batch)?;
        }
        meter::verdict()?;
        send(Vec::new())
    }
}

fn receive<T>(channel: &Receiver<Message<T>>, budget: &Budget) -> Message<T> {
    loop {
        match channel.recv_timeout(PATIENCE) {
            Ok(message) => return message,
            Err(RecvTimeoutError::Timeout) => budget.check().inspect_err(|_| budget.abandon())?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(io::Error::other("the query's thread failed").into());
            }
        }
    }
}

impl<T> Iterator for Stream<T> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.batch.len() == 0 {
            let batches = self.batches.take()?;
            match receive(&batches, &self.budget) {
                Ok(batch) => self.batch = batch.into_iter(),
                Err(error) => return Some(Err(error)),
            }
            self.batches = (self.batch.len() > 0).then_some(batches);
        }
        self.batch.next().map(Ok)
    }
}

impl<T> Drop for Stream<T> {
    fn drop(&mut self) {
        self.budget.abandon();
    }
}
