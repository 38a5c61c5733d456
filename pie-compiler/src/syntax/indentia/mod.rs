//! IndentiaDB's rules, from its configuration file and from statements.
//!
//! Both write a term as a string, and are read into one [`Written`] rule. A priority is accepted
//! and not used, since no order of firing changes a fixpoint.

mod configuration;

use super::lowering::{Lowered, Output, conclusion, fresh, located};
use super::rdf::Graph;
use super::text::{Names, literal, text_of};
use super::{Options, datalog};
use crate::Diagnostic;
pub(super) use configuration::parse;
use oxiri::Iri;
use pie_plan::{Atom, Constant, Rule, Span, Term, Variable};

/// The schemes that are not taken for an undeclared prefix, besides any that `//` follows.
const SCHEMES: &[&str] = &["urn", "mailto", "tag", "tel", "did", "doi", "geo", "file", "data"];

const POSITIONS: [&str; 3] = ["subject", "predicate", "object"];

/// A term as it was written.
enum Value {
    /// A variable, an IRI or a literal, told apart by its look.
    Text(String),
    Term(Constant),
}

#[derive(Default)]
struct Written {
    id: Option<String>,
    antecedents: Vec<([Value; 3], Span)>,
    consequents: Vec<([Value; 3], Span)>,
    filters: Vec<(String, Span)>,
    span: Span,
}

/// Reads each `rule:InferenceRule` among the statements.
pub(super) fn read_embedded(graph: &mut Graph<'_>, options: &Options, output: &mut Output<'_>) {
    let names = Names::with(&output.program.prefixes);
    for node in graph.instances("indentia:InferenceRule") {
        graph.claim(node);
        let own =
            node.as_iri().and_then(|iri| iri.rsplit(['#', '/', ':']).next()).map(str::to_owned);
        let id = graph.get(node, "indentia:id").and_then(text_of).or(own);
        let filters = graph.all(node, "indentia:filter").iter();
        let filters = filters
            .map(|filter| (text_of(filter).unwrap_or_else(|| filter.0.clone()), Span::default()));
        let mut written =
            Written { id: id.clone(), filters: filters.collect(), ..Written::default() };
        let read = patterns(graph, node, "indentia:antecedent").and_then(|antecedents| {
            written.antecedents = antecedents;
            written.consequents = patterns(graph, node, "indentia:consequent")?;
            written.lower(&names, options, output)
        });
        if let Err(mut found) = read {
            found.labels.clear();
            output.report(found.in_rule(id.unwrap_or_else(|| node.0.clone())));
        }
    }
}

fn patterns<'a>(
    graph: &mut Graph<'a>,
    rule: &'a Constant,
    key: &'static str,
) -> Lowered<Vec<([Value; 3], Span)>> {
    let mut patterns = Vec::new();
    for node in graph.all(rule, key).to_vec() {
        graph.claim(node);
        let [s, p, o] = ["indentia:subject", "indentia:predicate", "indentia:object"].map(|key| {
            let &[term] = graph.all(node, key) else {
                let message =
                    format!("a pattern needs exactly one `{}`", key.replace("indentia", "rule"));
                return Err(Diagnostic::error("malformed-rule", message));
            };
            // RDF has IRIs of its own, so in the object a string is a variable or itself.
            let text = text_of(term).filter(|text| {
                *term == literal(text, "string") && (key != "indentia:object" || is_variable(text))
            });
            Ok(text.map_or_else(|| Value::Term(term.clone()), Value::Text))
        });
        patterns.push(([s?, p?, o?], Span::default()));
    }
    Ok(patterns)
}

fn is_variable(text: &str) -> bool {
    let is_name = |name: &str| !name.is_empty() && !name.contains(char::is_whitespace);
    text.trim().strip_prefix('?').is_some_and(is_name)
}

impl Written {
    fn lower(self, names: &Names, options: &Options, output: &mut Output<'_>) -> Lowered<()> {
        for (patterns, part) in
            [(&self.antecedents, "antecedent"), (&self.consequents, "consequent")]
        {
            if patterns.is_empty() {
                return Err(Diagnostic::error(
                    "malformed-rule",
                    format!("the rule has no `{part}`"),
                )
                .into());
            }
            if patterns.len() > crate::limits::MAX_CONCLUSIONS {
                return Err(crate::diagnostic::wording::past_limit(
                    "the rule",
                    crate::limits::MAX_CONCLUSIONS,
                    "patterns",
                )
                .into());
            }
        }
        let mut rule = Rule::default();
        let mut atom = |(values, span): ([Value; 3], Span)| -> Lowered<Atom> {
            let mut position = POSITIONS.into_iter();
            let [s, p, o] = values
                .map(|value| term(value, position.next() == Some("object"), names, &mut rule));
            Ok(Atom {
                context: options.context(),
                terms: [located(s, span)?, located(p, span)?, located(o, span)?],
                span,
            })
        };
        let premises = self.antecedents.into_iter().map(&mut atom).collect::<Lowered<_>>()?;
        let head: Vec<_> = self.consequents.into_iter().map(atom).collect::<Lowered<_>>()?;
        rule.id = self.id.unwrap_or_else(|| output.name_after(head.first()));
        rule.body.premises = premises;
        rule.conclusions = head.into_iter().map(conclusion).collect();
        for (filter, span) in self.filters.iter().filter(|(filter, _)| !filter.trim().is_empty()) {
            rule = datalog::add_filter(rule, filter, names, output).map_err(|mut found| {
                found.labels.clear();
                found.message = format!("in the filter: {}", found.message);
                found.at(*span)
            })?;
        }
        output.add(rule, self.span);
        Ok(())
    }
}

fn term(value: Value, is_object: bool, names: &Names, rule: &mut Rule) -> Lowered<Term> {
    let text = match value {
        Value::Term(constant) => return Ok(Term::Constant(constant)),
        Value::Text(text) => text,
    };
    let trimmed = text.trim();
    if is_variable(trimmed) {
        let known = rule.variables.iter().position(|name| *name == trimmed[1..]);
        return Ok(Term::Variable(
            known.map_or_else(|| fresh(rule, &trimmed[1..]), |at| Variable(at as u32)),
        ));
    }
    let (scheme, rest) = trimmed.split_once(':').unwrap_or_default();
    let constant = if trimmed.starts_with('<') && trimmed.ends_with('>')
        || !scheme.is_empty() && names.namespace(scheme).is_some()
    {
        names.iri(trimmed)?
    } else if rest.starts_with("//") || SCHEMES.contains(&scheme) {
        names.iri(&format!("<{trimmed}>"))?
    } else if Iri::parse(trimmed).is_ok() {
        let help = format!(
            "write the full IRI, `<{trimmed}>` if this is one, or `\"{trimmed}\"` in quotes for a string"
        );
        return Err(Diagnostic::error(
            "unknown-prefix",
            format!("the prefix `{scheme}:` is not known"),
        )
        .help(help)
        .into());
    } else if !is_object {
        if trimmed != "a" {
            let message = format!("`{trimmed}` is neither a variable nor an IRI");
            return Err(Diagnostic::error("bad-iri", message)
                .help("a variable starts with `?`")
                .into());
        }
        names.iri("rdf:type")?
    } else if let Some(end) = trimmed.rfind('"').filter(|&end| end > 0 && trimmed.starts_with('"'))
    {
        let (quoted, suffix) = trimmed.split_at(end + 1);
        match suffix.strip_prefix("^^") {
            None if !suffix.is_empty() && !suffix.starts_with('@') => literal(&text, "string"),
            datatype => {
                names.literal(quoted, datatype.or(Some(suffix)).filter(|it| !it.is_empty()))?
            }
        }
    } else {
        literal(&text, "string")
    };
    Ok(Term::Constant(constant))
}
