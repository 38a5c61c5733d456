//! The axioms and rules among a store's statements, as a rule file.
//!
//! The file is then compiled, kept and built like any other. Its text depends only on the
//! statements that can be a part of an axiom or a rule, and not on their order.

use super::graph::{RULE_NAMESPACES, short};
use crate::Diagnostics;
use crate::syntax::Options;
use crate::syntax::detect::STORED;
use crate::syntax::vocabulary::{RDF, iri, is_rdfox};
use oxiri::Iri;
use pie_plan::{Constant, Source};
use std::fmt::Write;

/// Whether a statement with this predicate and object, in N-Triples, can be a part of an axiom or
/// a rule. Without an object, whether some statement with the predicate can.
pub fn may_hold_rules(predicate: &str, object: Option<&str>) -> bool {
    let predicate = Constant(predicate.to_owned());
    match short(&predicate).as_str() {
        "rdf:type" => object.is_none_or(|class| {
            class.starts_with("_:") || !short(&Constant(class.to_owned())).is_empty()
        }),
        "owl:sameAs" | "owl:differentFrom" | "rdfs:comment" | "rdfs:seeAlso"
        | "rdfs:isDefinedBy" => false,
        "" => is_rdfox(&predicate, "NamedGraph"),
        _ => true,
    }
}

/// The predicates that Stardog's and IndentiaDB's rules are written with, each with an object if
/// only that one counts. Terms are in N-Triples.
pub fn rule_patterns() -> Vec<(String, Option<String>)> {
    let [(_, stardog), (_, indentia)] = RULE_NAMESPACES;
    let parts = ["id", "filter", "antecedent", "consequent", "subject", "predicate", "object"];
    let predicates =
        parts.map(|part| iri(indentia, part)).into_iter().chain([iri(stardog, "content")]);
    let classes = [iri(indentia, "InferenceRule"), iri(stardog, "SPARQLRule")];
    let typed = classes.map(|class| (iri(RDF, "type").0, Some(class.0)));
    predicates.map(|predicate| (predicate.0, None)).chain(typed).collect()
}

/// A rule file with the axioms and rules that these triples state, and none of their facts.
///
/// Terms are in N-Triples, and blank nodes keep their labels. Rules that are written inside
/// strings may use the `prefixes`. `name` is for messages, and needs no extension.
///
/// # Errors
///
/// If the options are not valid.
pub fn source_of_triples<T: AsRef<str>>(
    name: &str,
    triples: impl IntoIterator<Item = [T; 3]>,
    prefixes: &[(String, String)],
    options: &Options,
) -> Result<Source, Diagnostics> {
    let mut kept: Vec<_> = triples
        .into_iter()
        .filter(|[_, p, o]| may_hold_rules(p.as_ref(), Some(o.as_ref())))
        .collect();
    // Of all the labels, only that of a SWRL rule is read.
    let has = |term: &T, key| short(&Constant(term.as_ref().to_owned())) == key;
    let rules = kept.iter().filter(|[_, p, _]| has(p, "swrl:head"));
    let rules: std::collections::HashSet<_> =
        rules.map(|[rule, ..]| rule.as_ref().to_owned()).collect();
    kept.retain(|[s, p, _]| !has(p, "rdfs:label") || rules.contains(s.as_ref()));
    let line = |[s, p, o]: &[T; 3]| format!("{} {} {} .\n", s.as_ref(), p.as_ref(), o.as_ref());
    let mut lines: Vec<_> = kept.iter().map(line).collect();
    lines.sort_unstable();
    lines.dedup();
    let mut text = String::from(STORED);
    for (prefix, iri) in prefixes
        .iter()
        .filter(|(prefix, iri)| is_prefix(prefix) && Iri::parse(iri.as_str()).is_ok())
    {
        let _ = writeln!(text, "@prefix {prefix}: <{iri}> .");
    }
    text.extend(lines);
    options.apply(Source { name: name.to_owned(), text })
}

/// A store's namespaces may have any name, and Turtle's may not.
fn is_prefix(name: &str) -> bool {
    !name.starts_with(|c: char| !c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
}
