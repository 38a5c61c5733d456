//! Refuses rules whose negations or aggregates leave them without one meaning.
//!
//! That depends on all the files in use, so the check takes a combination of programs.

use crate::{Diagnostic, Diagnostics};
use pie_plan::{
    Constant, Context, Cycle, EQUALITY_ONLY, Link, Program, Rule, RuleKind, Span, Term, stratify,
};
use std::fmt::Write;

/// The links of a cycle that are drawn. The rest are counted.
const DRAWN_LINKS: usize = 24;

/// Checks that programs can run together, less the rules whose Ids are `disabled`, with or without `owl:sameAs` as equality.
///
/// # Errors
///
/// If a rule depends on itself through a negation or an aggregate, or has one while equality is
/// on. The finding is placed in that rule's file.
pub fn check_combination(
    programs: &[&Program],
    disabled: &[String],
    same_as: bool,
) -> Result<(), Diagnostics> {
    match refusal(programs, disabled, same_as) {
        Some((program, found)) => Err(Diagnostics::new(&program.source, vec![found])),
        None => Ok(()),
    }
}

/// One file alone. Equality is left out, because the user may yet switch it off.
pub(super) fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.extend(refusal(&[program], &[], false).map(|(_, found)| found));
}

fn refusal<'a>(
    programs: &[&'a Program],
    disabled: &[String],
    same_as: bool,
) -> Option<(&'a Program, Diagnostic)> {
    let (owners, rules): (Vec<&Program>, Vec<&Rule>) = programs
        .iter()
        .flat_map(|program| program.rules.iter().map(move |rule| (*program, rule)))
        .filter(|(_, rule)| rule.id != EQUALITY_ONLY && !disabled.contains(&rule.id))
        .unzip();
    let first = rules.iter().position(|rule| {
        rule.kind == RuleKind::Entailment && rule.body.nested().next().is_some()
    })?;
    if same_as {
        return Some((owners[first], with_equality(rules[first], programs)));
    }
    let Cycle { mut links } = stratify(&rules).err()?;
    let negative = links.iter().position(|link| link.negative).unwrap_or(0);
    links.rotate_left(negative);
    Some((owners[links.first()?.rule], unstratified(&links, &rules, &owners)))
}

fn with_equality(rule: &Rule, programs: &[&Program]) -> Diagnostic {
    let feature = if rule.body.negations.is_empty() { "an aggregate" } else { "negation" };
    let message = format!("{feature} cannot be used while `owl:sameAs` is equality");
    let cause = programs.iter().find(|program| program.defaults.same_as);
    let cause = cause.map(|program| format!(", which `{}` turns on,", program.source.name));
    let help = format!(
        "equality{} can change any statement, so no negation or count would be final; \
         use `--same-as off`",
        cause.unwrap_or_default()
    );
    let found = Diagnostic::error("negation-with-equality", message).in_rule(&rule.id).help(help);
    if rule.place.line == 0 { found } else { found.at(rule.place.span) }
}

fn unstratified(links: &[Link], rules: &[&Rule], owners: &[&Program]) -> Diagnostic {
    let (rule, file) = (rules[links[0].rule], &owners[links[0].rule].source);
    let feature = if is_aggregated(rule, links[0].premise) { "an aggregate" } else { "a negation" };
    let message =
        format!("the rules are not stratified: `{}` depends on itself through {feature}", rule.id);
    let mut found = Diagnostic::error("unstratified", message).in_rule(&rule.id);
    let mut help = String::from("the cycle is\n");
    for (index, link) in links.iter().enumerate().take(DRAWN_LINKS) {
        let (rule, owner) = (rules[link.rule], owners[link.rule]);
        let verb = match (link.negative, is_aggregated(rule, link.premise)) {
            (false, _) => "reads",
            (true, false) => "negates",
            (true, true) => "aggregates",
        };
        let margin = if index == 0 { "┌─▶" } else { "│  " };
        let (place, premise) = (place(rule), premise(rule, link, owner));
        let _ = writeln!(help, "{margin} `{}` ({place}) {verb} {premise}, concluded by", rule.id);
        if owner.source.name == file.name && link.premise != Span::default() {
            found = found.label(link.premise, format!("`{}` {verb} this", rule.id));
        }
    }
    if let Some(more @ 1..) = links.len().checked_sub(DRAWN_LINKS) {
        let _ = writeln!(help, "│   {more} more rules, and then");
    }
    let _ = writeln!(help, "└── `{}` again", rule.id);
    match links.iter().map(|link| rules[link.rule]).find(|rule| is_generic(rule)) {
        Some(generic) => {
            let _ = write!(
                help,
                "`{}` concludes with a variable predicate or class, as built-in rulesets do, so it \
                 may conclude anything; use the ontology as rules (`-r ontology.ttl`) in its place",
                generic.id
            );
        }
        None => help.push_str("what is negated or aggregated must be complete before it is read"),
    }
    found.help(help)
}

fn is_aggregated(rule: &Rule, premise: Span) -> bool {
    let mut negated = rule.body.negations.iter().flat_map(|body| &body.premises);
    !rule.body.aggregates.is_empty() && !negated.any(|atom| atom.span == premise)
}

fn is_generic(rule: &Rule) -> bool {
    rule.conclusions.iter().map(|conclusion| &conclusion.atom).any(|atom| {
        let [_, predicate, object] = atom.terms.each_ref().map(Term::constant);
        let typed = |iri: &Constant| iri.0.ends_with("rdf-syntax-ns#type>");
        !matches!(atom.context, Context::Hidden(_))
            && predicate.is_none_or(|iri| typed(iri) && object.is_none())
    })
}

fn place(rule: &Rule) -> String {
    match rule.place.line {
        0 => rule.place.file.clone(),
        line => format!("{}:{line}", rule.place.file),
    }
}

/// The premise as written, where the language keeps a span for each.
fn premise(rule: &Rule, link: &Link, owner: &Program) -> String {
    let written = owner.source.text.get(link.premise.start as usize..link.premise.end as usize);
    match written.filter(|text| !text.is_empty() && link.premise != rule.place.span) {
        Some(text) => {
            format!("`{}`", text.split_whitespace().collect::<Vec<_>>().join(" "))
        }
        None => "a statement".to_owned(),
    }
}
