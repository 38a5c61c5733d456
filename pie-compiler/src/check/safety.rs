//! Refuses a rule that needs a variable which nothing binds.
//!
//! After this pass a body can be evaluated in some order: premises and aggregates first, then each
//! binding once its inputs have values, then the tests.

use crate::Diagnostic;
use crate::limits::MAX_COMPUTATIONS;
use crate::syntax::span;
use pie_plan::{Aggregate, Atom, Body, Program, Rule, RuleKind, Span, Variable};
use std::collections::{BTreeMap, BTreeSet};

/// The variables without a value, and what needs each.
type Unbound = BTreeMap<Variable, &'static str>;

pub(super) fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    // The rules that one written rule was split into repeat its mistakes.
    let mut reported = BTreeSet::new();
    for rule in &program.rules {
        for found in mistakes(rule, &program.source.text) {
            if reported.insert((&rule.id, found.message.clone())) {
                diagnostics.push(found.in_rule(&rule.id));
            }
        }
    }
}

fn mistakes(rule: &Rule, text: &str) -> Vec<Diagnostic> {
    let at = |found: Diagnostic, span| if rule.place.line == 0 { found } else { found.at(span) };
    if computations(&rule.body) > MAX_COMPUTATIONS {
        let message = format!(
            "the rule has more than {MAX_COMPUTATIONS} filters, bindings, negations and aggregates"
        );
        return vec![at(Diagnostic::error("limit", message), rule.place.span)];
    }
    let mut unbound = Unbound::new();
    let bound = evaluate(&rule.body, &BTreeSet::new(), &mut unbound);
    if rule.kind == RuleKind::Entailment {
        require(rule.free_variables(), &bound, "a conclusion", &mut unbound);
    }
    let describe = |(variable, user): (Variable, &str)| {
        let name = &rule.variables[variable.index()];
        let message = format!("{user} needs `?{name}`, but nothing binds it");
        let help = if rule.variables.iter().filter(|other| *other == name).count() > 1 {
            "a variable is local to its aggregate unless it is grouped, and to its `NOT EXISTS`"
        } else {
            "check its spelling, or add a premise that matches it"
        };
        at(Diagnostic::error("unbound-variable", message).help(help), find(name, rule, text))
    };
    unbound.into_iter().take(MAX_COMPUTATIONS).map(describe).collect()
}

fn computations(body: &Body) -> usize {
    let measures: usize = body.aggregates.iter().map(|aggregate| aggregate.measures.len()).sum();
    let nested: usize = body.nested().map(|inner| 1 + computations(inner)).sum();
    body.filters.len() + body.bindings.len() + measures + nested
}

/// The variables that have values after `body`, given those of `outer`.
fn evaluate(body: &Body, outer: &BTreeSet<Variable>, unbound: &mut Unbound) -> BTreeSet<Variable> {
    let mut bound = outer.clone();
    bound.extend(body.premises.iter().flat_map(Atom::variables));
    bound.extend(body.aggregates.iter().flat_map(Aggregate::outputs));
    let mut waiting: Vec<_> = body
        .bindings
        .iter()
        .map(|binding| (binding.expression.variables(), binding.target))
        .collect();
    while let Some(ready) = waiting.iter().position(|(inputs, _)| inputs.is_subset(&bound)) {
        bound.insert(waiting.remove(ready).1);
    }
    // Blame the inputs that no binding gives. If there are none, the bindings form a circle.
    let targets: BTreeSet<_> = waiting.iter().map(|(_, target)| *target).collect();
    let inputs: BTreeSet<_> = waiting.into_iter().flat_map(|(inputs, _)| inputs).collect();
    let missing = &(&inputs - &bound) - &targets;
    require(if missing.is_empty() { inputs } else { missing }, &bound, "a binding", unbound);
    bound.extend(targets);

    require(body.filters.iter().flat_map(|filter| filter.variables()), &bound, "a filter", unbound);
    for negation in &body.negations {
        evaluate(negation, &bound, unbound);
    }
    for aggregate in &body.aggregates {
        let inner = evaluate(&aggregate.body, &BTreeSet::new(), unbound);
        let measured = aggregate.measures.iter().flat_map(|measure| &measure.expression);
        let needed = measured.flat_map(|value| value.variables()).chain(aggregate.groups.clone());
        require(needed, &inner, "an aggregate", unbound);
    }
    bound
}

fn require(
    needed: impl IntoIterator<Item = Variable>,
    bound: &BTreeSet<Variable>,
    user: &'static str,
    unbound: &mut Unbound,
) {
    for variable in needed.into_iter().filter(|variable| !bound.contains(variable)) {
        unbound.entry(variable).or_insert(user);
    }
}

/// Where the rule first writes `?name`, or else the whole rule. Expressions carry no spans.
fn find(name: &str, rule: &Rule, text: &str) -> Span {
    let (whole, wanted) = (rule.place.span, format!("?{name}"));
    let written = text.get(whole.start as usize..whole.end as usize).unwrap_or_default();
    let continues =
        |end: usize| written[end..].starts_with(|c: char| c.is_alphanumeric() || c == '_');
    let mut starts = written.match_indices(&wanted).map(|(start, _)| start);
    starts.find(|start| !continues(start + wanted.len())).map_or(whole, |start| {
        let start = whole.start as usize + start;
        span(start..start + wanted.len())
    })
}
