//! Refuses rules whose negations or aggregates leave them without one meaning.
//!
//! That depends on all the files in use, so the check takes a combination of programs.

use crate::{Diagnostic, Diagnostics};
use pie_plan::{Atom, Cycle, EQUALITY_ONLY, Program, Rule, RuleKind, Show, Span, stratify};

/// The links of a cycle that are marked in the file's text.
const LABELLED_LINKS: usize = 24;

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
    let cycle = stratify(&rules).err()?;
    Some((owners[cycle.links[0].rule], unstratified(&cycle, &rules, &owners)))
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

fn unstratified(cycle: &Cycle, rules: &[&Rule], owners: &[&Program]) -> Diagnostic {
    let first = cycle.links[0].rule;
    let mut found =
        Diagnostic::error("unstratified", cycle.summary(rules)).in_rule(&rules[first].id);
    for link in cycle.links.iter().take(LABELLED_LINKS) {
        let span = link.atom(rules).span;
        if owners[link.rule].source.name == owners[first].source.name && span != Span::default() {
            found =
                found.label(span, format!("`{}` {} this", rules[link.rule].id, link.verb(rules)));
        }
    }
    found.help(
        cycle.draw(rules, |link| quote(rules[link.rule], link.atom(rules), owners[link.rule])),
    )
}

/// The premise as written, where the language keeps a span for each.
fn quote(rule: &Rule, premise: &Atom, owner: &Program) -> String {
    let written = owner.source.text.get(premise.span.start as usize..premise.span.end as usize);
    match written.filter(|text| !text.is_empty() && premise.span != rule.place.span) {
        Some(text) => text.split_whitespace().collect::<Vec<_>>().join(" "),
        None => Show(&owner.prefixes).atom(rule, premise),
    }
}
