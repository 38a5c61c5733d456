//! A query from its text to its answers.

use crate::budget::Budget;
use crate::graphs::Graphs;
use crate::text::{Text, parser};
use crate::{Answers, Error, QueryOptions, Solutions, Triples, demand, evaluate, plan};
use pie_runtime::store::Snapshot;
use spargebra::Query;
use spargebra::algebra::GraphPattern;

/// Answers a SPARQL 1.1 query. Rows and triples are computed as they are read.
pub fn query(snapshot: &Snapshot, text: &str, options: &QueryOptions) -> Result<Answers, Error> {
    let budget = Budget::start(&options.limits);
    let text = Text::new(text, false)?;
    let answers = text.on_deep_stack(|| {
        let mut query = text.query(parser(snapshot.namespaces(), options.base.as_deref())?)?;
        if let (Query::Select { pattern, .. }, true) = (&mut query, options.distinct) {
            *pattern = GraphPattern::Distinct { inner: Box::new(std::mem::take(pattern)) };
        }
        answer(snapshot, query, text.depth(), options, budget)
    })?;
    Ok(match answers {
        _ if options.offset == 0 && options.limit.is_none() => answers,
        Answers::Boolean(_) => answers,
        Answers::Solutions(Solutions { variables, rows }) => {
            Answers::Solutions(Solutions { variables, rows: Box::new(page(rows, options)) })
        }
        Answers::Triples(triples) => Answers::Triples(Triples(Box::new(page(triples, options)))),
    })
}

/// The rules that would run if the query reasoned on demand, for people to read.
pub fn query_plan(
    snapshot: &Snapshot,
    text: &str,
    options: &QueryOptions,
) -> Result<String, Error> {
    let (budget, text) = (Budget::start(&options.limits), Text::new(text, false)?);
    text.on_deep_stack(|| {
        let mut query = text.query(parser(snapshot.namespaces(), options.base.as_deref())?)?;
        demand::describe(snapshot, &mut query, options, &budget)
    })
}

/// Evaluates a parsed query, whose syntax tree is at most `depth` deep.
pub(crate) fn answer(
    snapshot: &Snapshot,
    mut query: Query,
    depth: usize,
    options: &QueryOptions,
    budget: Budget,
) -> Result<Answers, Error> {
    budget.check()?;
    let snapshot = &demand::prepare(snapshot, &mut query, options, &budget)?;
    let graphs = Graphs::new(snapshot, query.dataset(), options);
    if let Query::Select { pattern, .. } = &query
        && options.bindings.is_empty()
        && let Some(conjunction) = evaluate::Conjunction::of(pattern)
    {
        return Ok(Answers::Solutions(conjunction.solutions(graphs, budget)));
    }
    if let Query::Construct { pattern, .. } = &mut query {
        project_bindings(pattern, options);
    }
    let (Query::Select { pattern, dataset, .. }
    | Query::Ask { pattern, dataset, .. }
    | Query::Construct { pattern, dataset, .. }
    | Query::Describe { pattern, dataset, .. }) = &mut query;
    *dataset = None;
    let bindings = options.bindings.clone();
    // The plan is deeper than the syntax tree by the length of its chains of joins.
    let levels = depth + plan::size(pattern)?;
    evaluate::in_background(query, levels, graphs, budget, bindings)
}

/// The parser projects the pattern's own variables, and a template may use the caller's too.
fn project_bindings(pattern: &mut GraphPattern, options: &QueryOptions) {
    match pattern {
        GraphPattern::Slice { inner, .. } => project_bindings(inner, options),
        GraphPattern::Project { variables, .. } => {
            for (variable, _) in &options.bindings {
                if !variables.contains(variable) {
                    variables.push(variable.clone());
                }
            }
        }
        _ => {}
    }
}

/// The part of a stream that `offset` and `limit` ask for. An error is never skipped.
fn page<T, I: Iterator<Item = Result<T, Error>>>(
    stream: I,
    options: &QueryOptions,
) -> impl Iterator<Item = Result<T, Error>> + use<T, I> {
    let offset = options.offset;
    let wanted = stream.enumerate().filter(move |(at, item)| *at >= offset || item.is_err());
    wanted.map(|(_, item)| item).take(options.limit.unwrap_or(usize::MAX))
}
