//! Stardog's `IF … THEN …` rules, and SPARQL's `CONSTRUCT` as a rule.
//!
//! Both are parsed by `spargebra` as a `CONSTRUCT`. Its pattern becomes a list of conjunctions, one
//! for each way to match it, and each of those a rule with the same Id.

mod expression;
mod group;
mod guard;
mod path;
mod pattern;
mod rule;
mod split;

use super::lowering::{Lowered, Output};
use super::rdf::Graph;
use super::text::{Names, offset, text_of, with_plain_spaces};
use super::{Options, span};
use crate::Diagnostic;
use pie_plan::Span;
use spargebra::{Query, SparqlParser};
use split::{Item, Splitter, Written};
use std::ops::Range;

/// Adds the rules in `text` to `output`, and gives the ranges that they take up.
///
/// The text is the source's own, unless it is the content of the statement that `owner` names.
pub(super) fn read(
    text: &str,
    mut names: Names,
    owner: Option<&str>,
    options: &Options,
    output: &mut Output<'_>,
) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    for item in Splitter::new(text) {
        let read = item.and_then(|item| match item {
            Item::Prefix(prefix, iri) => names.resolve(iri).map(|iri| names.declare(prefix, iri)),
            Item::Base(iri) => names.set_base(iri),
            Item::Other(range) if owner.is_some() => {
                Err(Diagnostic::error("syntax", "expected `IF`, or a prefix")
                    .at(span(range))
                    .into())
            }
            Item::Other(_) => Ok(()),
            Item::Rule(written) => {
                ranges.push(written.whole.clone());
                let place =
                    if owner.is_some() { Span::default() } else { span(written.whole.clone()) };
                let id = written.name.map(local_name).or(owner.filter(|name| !name.is_empty()));
                let lowered = guard::run(&text[written.whole.clone()], || {
                    rule::lower(parse(&written, text, &names)?, id, place, options, output)
                });
                super::lowering::located(
                    lowered,
                    span(written.whole.start..written.whole.start + 2),
                )
            }
        });
        if let Err(mut found) = read {
            if let Some(owner) = owner {
                found.labels.clear();
                found.message = format!("in the `rule:content` of `{owner}`: {}", found.message);
            }
            output.report(*found);
        }
        if output.is_hopeless() {
            break;
        }
    }
    ranges
}

/// Reads the rules that statements hold as `rule:content`.
pub(super) fn read_embedded(graph: &mut Graph<'_>, options: &Options, output: &mut Output<'_>) {
    let names = Names::with(&output.program.prefixes);
    for statement in graph.statements.iter().filter(|statement| statement.key == "stardog:content")
    {
        let [rule, _, content] = &statement.terms;
        graph.claim(rule);
        let owner = rule.as_iri().map_or("", local_name);
        let text = text_of(content).unwrap_or_else(|| content.0.clone());
        read(&text, names.clone(), Some(owner), options, output);
    }
    for rule in graph.instances("stardog:SPARQLRule") {
        if graph.get(rule, "stardog:content").is_none() {
            output.report(Diagnostic::error(
                "syntax",
                format!("the rule {} has no `rule:content`", rule.0),
            ));
        }
    }
}

fn local_name(name: &str) -> &str {
    name.trim_end_matches('>').rsplit(['#', '/', ':']).find(|part| !part.is_empty()).unwrap_or(name)
}

fn parse(written: &Written<'_>, text: &str, names: &Names) -> Lowered<Query> {
    let mut query = String::new();
    // Where each piece starts in the query, and in the text.
    let mut origins = Vec::new();
    for (keyword, range) in &written.pieces {
        query.push_str(keyword);
        origins.push((query.len(), range.start));
        query.push_str(&with_plain_spaces(&text[range.clone()]));
    }
    let invalid = |error: oxiri::IriParseError| Diagnostic::error("bad-iri", error.to_string());
    let mut parser = SparqlParser::new();
    if let Some(base) = names.base() {
        parser = parser.with_base_iri(base).map_err(invalid)?;
    }
    // Resolving each prefixed name here gives a better message than the parser's list of symbols.
    for (_, range) in &written.pieces {
        for (prefix, at) in split::prefixes(&text[range.clone()]) {
            let place = span(range.start + at..range.start + at + prefix.len() + 1);
            let iri = super::lowering::located(names.resolve(&format!("{prefix}:")), place)?;
            parser = parser.with_prefix(prefix, iri).map_err(invalid)?;
        }
    }
    parser.parse_query(&query).map_err(|error| {
        let error = error.to_string();
        let (at, expected) = position(&error, &query).unwrap_or((0, &error));
        let (from, to) = origins.iter().rfind(|(from, _)| *from <= at).unwrap_or(&origins[0]);
        let start = (to + at.saturating_sub(*from)).min(written.whole.end - 1);
        let expected = if expected.len() < 120 { format!(": {expected}") } else { String::new() };
        let message = format!("the rule is not valid SPARQL{expected}");
        Diagnostic::error("syntax", message).at(span(start..start + 1)).into()
    })
}

/// `spargebra` tells where an error is only in its text: `error at 1:5: expected …`.
fn position<'a>(error: &'a str, query: &str) -> Option<(usize, &'a str)> {
    let (place, expected) = error.strip_prefix("error at ")?.split_once(": ")?;
    let (line, column) = place.split_once(':')?;
    Some((offset(query, line.parse().ok()?, column.parse().ok()?), expected))
}
