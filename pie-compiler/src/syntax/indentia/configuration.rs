//! Reads the `[query]` table of IndentiaDB's configuration. The other tables are not about rules.

use super::{POSITIONS, Value, Written};
use crate::Diagnostic;
use crate::syntax::lowering::{Lowered, Output, located};
use crate::syntax::text::{Names, literal, number};
use crate::syntax::{Options, span};
use pie_plan::{Program, Source, Span};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

type Node<'a> = Spanned<DeValue<'a>>;

/// Each level but `custom` is the name of a built-in ruleset.
const LEVELS: &[&str] = &["rdfs", "owl_rl", "owl_rl_full", "custom"];

/// The program, and the built-in ruleset that the file's level names.
pub(in crate::syntax) fn parse(
    source: &Source,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Program, Option<&'static str>) {
    let mut output = Output::new(source, diagnostics);
    let read = DeTable::parse(&source.text).map_err(|error| {
        let found =
            Diagnostic::error("syntax", format!("the file is not valid TOML: {}", error.message()));
        found.at(span(error.span().unwrap_or_default())).into()
    });
    let read = read.and_then(|root| {
        let query = root.get_ref().get("query").and_then(|query| query.get_ref().as_table());
        self::query(query.unwrap_or(root.get_ref()), options, &mut output)
    });
    let builtin = output.accept(read).flatten();
    (output.finish(options.context()), builtin)
}

fn query(
    query: &DeTable<'_>,
    options: &Options,
    output: &mut Output<'_>,
) -> Lowered<Option<&'static str>> {
    let (rules, level) = (query.get("custom_rules"), query.get("inference_level"));
    if rules.is_none() && level.is_none() {
        let message = "the file has neither `[[query.custom_rules]]` nor an `inference_level`";
        return Err(Diagnostic::error("no-rules", message).into());
    }
    for node in rules.into_iter().flat_map(each) {
        let id = node.get_ref().get("id").and_then(|id| id.get_ref().as_str());
        let lowered = rule(node).and_then(|rule| rule.lower(&Names::default(), options, output));
        if let Err(mut found) = located(lowered, place(node)) {
            found.rule = id.map(str::to_owned);
            output.report(*found);
        }
    }
    let is_rule = |node: &Node<'_>| node.get_ref().get("antecedent").is_some();
    for (key, value) in query.iter().filter(|(key, _)| key.get_ref() != "custom_rules") {
        if each(value).iter().any(is_rule) {
            let message = format!("`{}` holds a rule, which would not run", key.get_ref());
            let found = Diagnostic::error("malformed-rule", message).at(span(key.span()));
            output.report(found.help("rules go under `[[query.custom_rules]]`"));
        }
    }
    warn_of_settings(query, output);
    let Some(level) = level else { return Ok(None) };
    let name = text(level)?.to_ascii_lowercase();
    let &known = LEVELS.iter().find(|known| **known == name).ok_or_else(|| {
        mistake(level, format!("there is no level `{name}`"))
            .help(format!("the levels are {}", LEVELS.join(", ")))
    })?;
    Ok((known != "custom").then_some(known))
}

/// The settings that would change the result, and that a rule file cannot make.
fn warn_of_settings(query: &DeTable<'_>, output: &mut Output<'_>) {
    let depth = query.get("materialization").and_then(|table| table.get_ref().get("max_depth"));
    let off = query.get("inference").filter(|node| node.get_ref().as_bool() == Some(false));
    let settings = [
        (query.get("inference_graphs"), "inference_graphs", "use `--inference-graphs`"),
        (depth, "max_depth", "a closure is never cut short; `--max-inferred` refuses a large one"),
        (off, "inference", "use `--reasoning off`"),
    ];
    for (node, key, help) in settings {
        let Some(node) = node else { continue };
        let found =
            Diagnostic::warning("ignored-setting", format!("`{key}` has no effect in a rule file"));
        output.report(found.at(place(node)).help(help));
    }
}

fn rule(node: &Node<'_>) -> Lowered<Written> {
    let mut rule = Written { span: place(node), ..Written::default() };
    let known = ["id", "name", "description", "priority", "filter", "antecedent", "consequent"];
    for (key, value) in table(node, &known)? {
        rule.span.end = rule.span.end.max(place(value).end);
        match key.get_ref().as_ref() {
            "id" => rule.id = Some(text(value)?.to_owned()),
            "priority" if !is_whole(value.get_ref()) => {
                return Err(mistake(value, "a priority is a whole number").into());
            }
            "filter" => {
                let filters =
                    each(value).iter().map(|filter| Ok((text(filter)?.to_owned(), place(filter))));
                rule.filters = filters.collect::<Lowered<_>>()?;
            }
            "antecedent" => {
                rule.antecedents = each(value).iter().map(pattern).collect::<Lowered<_>>()?
            }
            "consequent" => {
                rule.consequents = each(value).iter().map(pattern).collect::<Lowered<_>>()?
            }
            _ => {}
        }
    }
    let ends = rule.antecedents.iter().chain(&rule.consequents).map(|(_, span)| span.end);
    rule.span.end = ends.fold(rule.span.end, u32::max);
    Ok(rule)
}

fn is_whole(value: &DeValue<'_>) -> bool {
    value.is_integer() || value.as_str().is_some_and(|text| text.trim().parse::<i64>().is_ok())
}

fn pattern(node: &Node<'_>) -> Lowered<([Value; 3], Span)> {
    let table = table(node, &POSITIONS)?;
    let end = table.values().map(|value| place(value).end).fold(place(node).end, u32::max);
    let [s, p, o] = POSITIONS.map(|key| {
        let value =
            table.get(key).ok_or_else(|| mistake(node, format!("the pattern has no `{key}`")))?;
        let term = match value.get_ref() {
            DeValue::String(text) => return Ok(Value::Text(text.to_string())),
            DeValue::Boolean(truth) => Some(literal(&truth.to_string(), "boolean")),
            DeValue::Integer(whole) => i128::from_str_radix(whole.as_str(), whole.radix())
                .ok()
                .map(|n| number(&n.to_string())),
            DeValue::Float(real) => {
                Some(number(real.as_str())).filter(|_| !real.as_str().contains('n'))
            }
            _ => None,
        };
        term.map(Value::Term)
            .ok_or_else(|| mistake(value, "a term is a string, a finite number or a boolean"))
    });
    Ok(([s?, p?, o?], Span { end, ..place(node) }))
}

/// A table that has only the known keys, so that a misspelt `filter` does not widen its rule.
fn table<'a, 'i>(node: &'a Node<'i>, known: &[&str]) -> Lowered<&'a DeTable<'i>> {
    let table = node.get_ref().as_table().ok_or_else(|| mistake(node, "expected a table"))?;
    match table.keys().find(|key| !known.contains(&key.get_ref().as_ref())) {
        Some(key) => {
            let found = Diagnostic::error(
                "malformed-rule",
                format!("there is no key `{}` here", key.get_ref()),
            );
            Err(found
                .at(span(key.span()))
                .help(format!("the keys are {}", known.join(", ")))
                .into())
        }
        None => Ok(table),
    }
}

/// The members of an array, or the one value that stands in its place.
fn each<'a, 'i>(node: &'a Node<'i>) -> &'a [Node<'i>] {
    node.get_ref().as_array().map_or(std::slice::from_ref(node), |array| array)
}

fn text<'a>(node: &'a Node<'_>) -> Lowered<&'a str> {
    node.get_ref().as_str().ok_or_else(|| mistake(node, "expected a string").into())
}

fn place(node: &Node<'_>) -> Span {
    span(node.span())
}

fn mistake(node: &Node<'_>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("malformed-rule", message).at(place(node))
}
