//! The workbench's files, and the JSON that its panels show. Terms are in N-Triples.

use super::statements::Selection;
use super::{Answer, sparql};
use crate::http::{Call, Reply};
use crate::problem::Problem;
use oxrdf::{Term, Variable};
use pie_compiler::{Diagnostic, Diagnostics, Source, codegen};
use pie_plan::Context;
use pie_runtime::proof::{self, Basis, Statement};
use pie_runtime::ruleset::{Compiler, Origin as Written};
use pie_runtime::store::{Origin, Snapshot, View};
use pie_sparql::{Answers, Reasoning, Row};
use serde_json::{Value, json};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use std::collections::BTreeSet;

const MAX_ROWS: usize = 1000;
const MAX_EXAMPLES: usize = 20;
/// The editor asks at every pause in typing, and more code than this is too slow for that.
const MAX_SHOWN_PREMISES: usize = 20_000;

macro_rules! files {
    ($($name:literal: $media_type:literal),*) => {
        [$(($name, $media_type, include_str!(concat!("../../workbench/", $name)))),*]
    };
}

const FILES: &[(&str, &str, &str)] = &files! {
    "index.html": "text/html",
    "icon.svg": "image/svg+xml",
    "style.css": "text/css",
    "main.js": "text/javascript",
    "page.js": "text/javascript",
    "proof.js": "text/javascript",
    "query.js": "text/javascript",
    "reports.js": "text/javascript",
    "rules.js": "text/javascript"
};

pub(super) fn file(call: &mut Call) -> Answer {
    let wanted = call.segment("file").unwrap_or("index.html");
    let file = FILES.iter().find(|(name, ..)| *name == wanted);
    file.map(|&(_, media_type, content)| Reply::of(media_type, content))
        .ok_or_else(|| Problem::not_found(format!("the workbench has no `{wanted}`")))
}

/// The diagnostics of the rules in the body, and their Rust. Nothing is built or run.
pub(super) fn rules(call: &mut Call) -> Answer {
    call.shared.rules.check_size(call.body.len()).map_err(Problem::bad_request)?;
    let source = pie_compiler::decode("rules", &call.body).map_err(Problem::bad_request)?;
    let describe =
        |found: &Diagnostics| Value::from_iter(found.iter().map(|it| diagnostic(it, &source)));
    Ok(Reply::json(&match pie_compiler::compile(source.clone()) {
        Err(errors) => json!({ "diagnostics": describe(&errors), "rust": "" }),
        Ok(compiled) => {
            // Each premise leads a variant, which spells all of them out.
            let sizes = compiled.program.rules.iter().map(|rule| rule.body.premises.len().pow(2));
            let rust = if sizes.sum::<usize>() <= MAX_SHOWN_PREMISES {
                codegen::format(codegen::module(&compiled.program, &quote::quote!(kernel)))
            } else {
                "// This is too much code to show. `pie compile --emit rust` prints it.".into()
            };
            json!({ "diagnostics": describe(&compiled.warnings), "rust": rust })
        }
    }))
}

fn diagnostic(diagnostic: &Diagnostic, source: &Source) -> Value {
    let text =
        diagnostic.span().and_then(|span| source.text.get(span.start as usize..span.end as usize));
    json!({
        "severity": diagnostic.severity.name(),
        "message": diagnostic.message,
        "help": diagnostic.help,
        "line": diagnostic.position().map(|at| at.line),
        "column": diagnostic.position().map(|at| at.column),
        "length": text.map_or(0, |text| text.chars().count()),
    })
}

pub(super) fn overview(call: &mut Call) -> Answer {
    let repository = call.repository()?;
    let (snapshot, statistics) =
        (repository.store.snapshot(), repository.store.statistics().to_value());
    let ruleset = snapshot.rulesets().default_ruleset();
    let prefixes = snapshot.prefixes().into_iter();
    let costs = repository.costs().into_iter().map(|(id, cost)| {
        json!({ "id": id, "seconds": cost.time.as_secs_f64(), "matches": cost.matches, "inferred": cost.new })
    });
    Ok(Reply::json(&json!({
        "explicit": statistics["explicit"],
        "inferred": statistics["inferred"],
        "stale": snapshot.is_stale(),
        "compiled": ruleset.is_compiled(),
        "active": snapshot.rulesets().default_name(),
        "rulesets": Value::from_iter(snapshot.rulesets().iter().map(|(name, _)| name)),
        "prefixes": Value::from_iter(prefixes.map(|(name, iri)| [name, iri])),
        "rules": Value::from_iter(costs),
    })))
}

/// The text of one of the repository's rulesets.
pub(super) fn ruleset(call: &mut Call) -> Answer {
    let snapshot = call.repository()?.store.snapshot();
    let ruleset = snapshot.rulesets().get(call.params.one("name")?.unwrap_or_default())?;
    let texts = ruleset.origins().into_iter().filter_map(|origin| match origin {
        Written::Builtin(name) => call.shared.rules.builtin_text(&name),
        Written::Text(source) => Some(source.text),
    });
    Ok(Reply::text(texts.collect::<Vec<_>>().join("\n")))
}

/// A query's first rows, each with the inferred statements that it rests on.
pub(super) fn query(call: &mut Call) -> Answer {
    let (snapshot, text) = (call.repository()?.store.snapshot(), sparql::text(call, "query")?);
    let options = sparql::query_options(call)?;
    let (solutions, patterns) = match pie_sparql::query(&snapshot, &text, &options)? {
        Answers::Boolean(value) => return Ok(Reply::json(&json!({ "boolean": value }))),
        Answers::Solutions(rows) => (rows, pie_sparql::patterns(&snapshot, &text, &options)?),
        Answers::Triples(triples) => {
            let rows = triples.into_solutions();
            let column = |index: usize| rows.variables()[index].clone();
            let (subject, predicate, object) =
                (column(0).into(), column(1).into(), column(2).into());
            (rows, vec![TriplePattern { subject, predicate, object }])
        }
    };
    let columns = solutions.variables().to_vec();
    let (mut rows, mut bytes, mut more) = (Vec::new(), 0, false);
    for row in solutions {
        let row = row?;
        more = rows.len() == MAX_ROWS || bytes > call.shared.config.limits.result_bytes / 16;
        if more {
            break;
        }
        let (mut inferred, mut explicit) = (BTreeSet::new(), 0);
        for terms in patterns.iter().filter_map(|pattern| fill(pattern, &columns, &row)) {
            match origin(&snapshot, &terms) {
                Some(Origin::Explicit) => explicit += 1,
                Some(_) if options.reasoning != Reasoning::Off => {
                    inferred.insert(terms.map(|term| term.to_string()));
                }
                _ => {}
            }
        }
        let cells: Vec<_> = row.iter().map(|cell| cell.as_ref().map(Term::to_string)).collect();
        bytes += cells.iter().flatten().map(String::len).sum::<usize>();
        let is_explicit = explicit > 0 && explicit == patterns.len();
        rows.push(json!({ "cells": cells, "inferred": Value::from_iter(inferred), "explicit": is_explicit }));
    }
    let columns = Value::from_iter(columns.iter().map(Variable::as_str));
    Ok(Reply::json(&json!({ "columns": columns, "rows": rows, "more": more })))
}

/// The pattern with a row's values, if that leaves no variable.
fn fill(pattern: &TriplePattern, columns: &[Variable], row: &Row) -> Option<[Term; 3]> {
    let value =
        |variable: &Variable| row[columns.iter().position(|column| column == variable)?].clone();
    let term = |term: &TermPattern| match term {
        TermPattern::Variable(variable) => value(variable),
        TermPattern::BlankNode(_) => None,
        constant => constant.clone().try_into().ok(),
    };
    let predicate = match &pattern.predicate {
        NamedNodePattern::Variable(variable) => value(variable)?,
        NamedNodePattern::NamedNode(iri) => iri.clone().into(),
    };
    Some([term(&pattern.subject)?, predicate, term(&pattern.object)?])
}

fn origin(snapshot: &Snapshot, terms: &[Term; 3]) -> Option<Origin> {
    let selection = Selection { terms: terms.clone().map(Some), graphs: Vec::new() };
    let triple = selection.pattern(snapshot)?;
    if snapshot.contains(View::of(Origin::Explicit), triple) {
        return Some(Origin::Explicit);
    }
    snapshot.derive_pattern(triple).ok()?.contains(View::ALL, triple).then_some(Origin::Inferred)
}

/// One shortest proof, the statement itself first.
pub(super) fn proof(call: &mut Call) -> Answer {
    let (snapshot, selection) = (call.repository()?.store.snapshot(), Selection::of(call)?);
    let absent = || Problem::not_found("The repository does not hold this statement.");
    let triple =
        selection.pattern(&snapshot).filter(|_| selection.terms.iter().all(Option::is_some));
    let cancel = call.cancel_after(call.shared.config.limits.query_time);
    let options = proof::Options { all: false, cancel: Some(cancel) };
    let explanation = proof::explain(&snapshot, triple.ok_or_else(absent)?, &options)?;
    if !explanation.holds() {
        return Err(absent());
    }
    Ok(Reply::json(&json!({ "steps": Value::from_iter(explanation.statements.iter().map(step)) })))
}

fn step(statement: &Statement) -> Value {
    let derivation = statement.steps.first().filter(|_| statement.basis.is_none());
    let mut reason = match (&statement.basis, derivation) {
        (Some(Basis::Explicit(_)), _) => "explicit".into(),
        (Some(Basis::Axiom), _) => "axiom".into(),
        (Some(Basis::Table), _) => "in a table".into(),
        (Some(Basis::Datatype(rule)), _) => format!("by {rule}"),
        (None, Some(step)) => format!("by {}", step.rule),
        (None, None) => "inferred earlier, by other rules".into(),
    };
    if let Context::Hidden(name) = &statement.context {
        reason += &format!(", hidden in {}", name.0);
    }
    for absent in derivation.iter().flat_map(|step| &step.absent) {
        reason += &format!(", with no {absent}");
    }
    let premises = derivation.into_iter().flat_map(|step| {
        let members = step.groups.iter().flat_map(|group| &group.members);
        step.premises.iter().chain(members.flat_map(|member| &member.premises)).copied()
    });
    json!({ "statement": statement.triple, "reason": reason, "premises": Value::from_iter(premises) })
}

pub(super) fn violations(call: &mut Call) -> Answer {
    let found = call.repository()?.store.snapshot().violations(MAX_EXAMPLES)?;
    let checks = found.rules.iter().map(|check| {
        let examples =
            check.examples.iter().map(|it| json!({ "matched": it.matched, "missing": it.missing }));
        json!({ "rule": check.rule, "count": check.count, "examples": Value::from_iter(examples) })
    });
    Ok(Reply::json(&checks.collect()))
}
