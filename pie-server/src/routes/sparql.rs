//! The SPARQL protocol, with RDF4J's and GraphDB's parameters.

use super::Answer;
use super::statements::{RDF, write};
use super::table::RESULTS;
use crate::http::params::{boolean, wrong};
use crate::http::{Call, Reply};
use crate::problem::Problem;
use memchr::memmem;
use oxrdf::Variable;
use pie_runtime::store::Snapshot;
use pie_sparql::{Answers, Dataset, Limits, QueryOptions, Reasoning, ResultsFormat, UpdateOptions};
use std::time::Duration;

const INFERENCE_HEADER: &str = "X-IndentiaDB-Inference";

pub(super) fn query(call: &mut Call) -> Answer {
    let (repository, text) = (call.repository()?, text(call, "query")?);
    answer(call, repository.store.snapshot(), &text)
}

pub(super) fn update(call: &mut Call) -> Answer {
    call.shared.check_writable()?;
    let (text, options) = (text(call, "update")?, update_options(call)?);
    write(call, |transaction| Ok(pie_sparql::update(transaction, &text, &options)?))
}

pub(super) fn query_or_update(call: &mut Call) -> Answer {
    if is_update(call) { update(call) } else { query(call) }
}

pub(super) fn is_update(call: &Call) -> bool {
    let body = &call.body;
    let has_field = || body.starts_with(b"update=") || memmem::find(body, b"&update=").is_some();
    call.media_type() == "application/sparql-update"
        || call.params.has("update")
        || call.has_form() && has_field()
}

/// The request's `query` or `update`, from the body or a parameter.
pub(super) fn text(call: &mut Call, kind: &str) -> Result<String, Problem> {
    call.read_form()?;
    let (media_type, own) = (call.media_type(), format!("application/sparql-{kind}"));
    let parameter = call.params.one(kind)?;
    if media_type == own && !call.body.is_empty() {
        return call.text();
    }
    match parameter {
        Some(text) => Ok(text.into()),
        None if call.body.is_empty() => {
            Err(Problem::bad_request(format!("the parameter `{kind}` is missing")))
        }
        None => Err(Problem::unsupported(format!("send a form or `{own}`, not `{media_type}`"))),
    }
}

pub(super) fn answer(call: &Call, snapshot: Snapshot, text: &str) -> Answer {
    let answers = pie_sparql::query(&snapshot, text, &query_options(call)?)?;
    let (media_type, format) = match answers {
        Answers::Triples(triples) => {
            let (media_type, format) = call.accepted(&RDF)?;
            return Ok(Reply::stream(media_type, move |out| {
                Ok(triples.write(format, snapshot.namespaces(), out)?)
            }));
        }
        Answers::Solutions(_) => call.accepted(&RESULTS)?,
        // A boolean in CSV is the bare word.
        Answers::Boolean(_) => {
            call.accepted(&[&RESULTS[..], &[("text/boolean", ResultsFormat::Csv)]].concat())?
        }
    };
    Ok(Reply::stream(media_type, move |out| Ok(answers.write(format, out)?)))
}

pub(super) fn query_options(call: &Call) -> Result<QueryOptions, Problem> {
    let params = &call.params;
    Ok(QueryOptions {
        distinct: params.flag("distinct")?.unwrap_or(false),
        offset: params.number("offset")?.unwrap_or(0),
        limit: params.number("limit")?.filter(|&limit| limit > 0),
        ..matching(call, ["default-graph-uri", "named-graph-uri"])?
    })
}

pub(super) fn update_options(call: &Call) -> Result<UpdateOptions, Problem> {
    Ok(UpdateOptions {
        query: matching(call, ["using-graph-uri", "using-named-graph-uri"])?,
        insert_graph: call.params.graph("insert-graph-uri")?,
        remove_graphs: call.params.graphs("remove-graph-uri")?,
        ..command_options(call)
    })
}

/// What `sys:` commands may reach.
pub(super) fn command_options(call: &Call) -> UpdateOptions {
    UpdateOptions {
        compiler: Some(call.shared.rules.clone()),
        fetch: Some(call.shared.sources.clone()),
        ..UpdateOptions::default()
    }
}

/// What queries and updates share. The two names are those of the dataset's parameters.
fn matching(call: &Call, [default, named]: [&str; 2]) -> Result<QueryOptions, Problem> {
    let (params, limits) = (&call.params, &call.shared.config.limits);
    let is_sparql = |name: &str| name.eq_ignore_ascii_case("sparql").then_some(());
    params.parsed("queryLn", "`sparql`", is_sparql)?;
    let dataset = Dataset { default: params.graphs(default)?, named: params.graphs(named)? };
    let binding = |(name, term)| match Variable::new(name) {
        Ok(variable) => Ok((variable, term)),
        Err(_) => Err(wrong("$", "followed by a variable's name", name)),
    };
    let seconds = |text: &str| Duration::try_from_secs_f64(text.parse().ok()?).ok();
    let timeout = params.parsed("timeout", "a number of seconds", seconds)?;
    let timeout = timeout.filter(|time| !time.is_zero()).unwrap_or(Duration::MAX);
    Ok(QueryOptions {
        reasoning: reasoning(call)?,
        demand: super::schemas::choices(call)?,
        disable_same_as: params.flag("sameAs")? == Some(false),
        dataset: (dataset != Dataset::default()).then_some(dataset),
        bindings: params.bindings()?.into_iter().map(binding).collect::<Result<_, _>>()?,
        base: params.iri("baseURI")?.map(|base| base.into_string()),
        limits: Limits {
            timeout: Some(timeout.min(limits.query_time)),
            cancel: Some(call.cancel_after(Duration::MAX)),
            memory: Some(limits.result_bytes),
        },
        ..QueryOptions::default()
    })
}

/// What `reasoning`, `infer` and IndentiaDB's header ask for, which must agree.
pub(super) fn reasoning(call: &Call) -> Result<Reasoning, Problem> {
    let usual = call.shared.config.reasoning;
    let on = if usual == Reasoning::Off { Reasoning::Stored } else { usual };
    let read = |text: &str| match text.to_ascii_lowercase().as_str() {
        "stored" => Some(Reasoning::Stored),
        "on-demand" => Some(Reasoning::OnDemand),
        flag => boolean(flag).map(|is_on| if is_on { on } else { Reasoning::Off }),
    };
    let expected = "`true`, `false`, `stored` or `on-demand`";
    let header = call.header(INFERENCE_HEADER);
    let asked = [
        call.params.parsed("reasoning", expected, read)?,
        call.params.parsed("infer", expected, read)?,
        header
            .map(|it| read(it).ok_or_else(|| wrong(INFERENCE_HEADER, expected, it)))
            .transpose()?,
    ];
    let mut asked = asked.into_iter().flatten();
    let chosen = asked.next().unwrap_or(usual);
    if asked.any(|other| (other == Reasoning::Off) != (chosen == Reasoning::Off)) {
        return Err(Problem::bad_request("the request asks for inference both on and off"));
    }
    let picks_rules = ["schema", "owl-profile"].iter().any(|name| call.params.has(name));
    if call.shared.config.fixed_reasoning && (chosen != usual || picks_rules) {
        return Err(Problem::forbidden("this server's operator has fixed how queries reason"));
    }
    Ok(chosen)
}
