//! Warns of a rule whose outcome does not depend on the data.

use crate::Diagnostic;
use crate::diagnostic::wording::quoted;
use pie_plan::{Body, Constraint, Program, Rule, RuleKind, Term};

pub(super) fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    for rule in &program.rules {
        let warnings = [without_conclusions(rule), self_difference(rule)];
        diagnostics
            .extend(warnings.into_iter().flatten().map(|warning| super::about(rule, warning)));
    }
}

fn without_conclusions(rule: &Rule) -> Option<Diagnostic> {
    match rule.kind {
        _ if !rule.conclusions.is_empty() => None,
        RuleKind::Entailment => Some(
            Diagnostic::warning(
                "no-conclusions",
                "this rule has no conclusions, so it does nothing",
            )
            .help("add one, or make it a `Consistency:` check to forbid what it matches"),
        ),
        RuleKind::Check => (rule.body == Body::default()).then(|| {
            Diagnostic::warning("empty-check", "this check is empty, so it always fails")
                .help("add the premises that must not match")
        }),
    }
}

fn self_difference(rule: &Rule) -> Option<Diagnostic> {
    let guards = rule.conclusions.iter().flat_map(|conclusion| &conclusion.constraints);
    let variable =
        rule.body.constraints.iter().chain(guards).find_map(|constraint| match constraint {
            Constraint::Different(left, Term::Variable(right)) if left == right => Some(left),
            _ => None,
        })?;
    let name = &rule.variables[variable.index()];
    let message = format!("the constraint {} never holds", quoted(&format!("{name} != {name}")));
    Some(
        Diagnostic::warning("impossible-constraint", message)
            .help("compare two different variables"),
    )
}
