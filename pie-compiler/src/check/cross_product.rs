//! Warns of premises that share no variable, whose matches multiply.

use crate::Diagnostic;
use pie_plan::{Atom, Body, Program, Variable};
use std::collections::BTreeSet;

pub(super) fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    for rule in &program.rules {
        let Some((first, apart)) = disconnected(&rule.body) else { continue };
        let warning = Diagnostic::warning("cross-product", "these premises share no variable");
        let warning = super::point(warning, apart.span, "...is paired with each match of this");
        let warning = super::point(warning, first.span, "each match of this...");
        let help = "look for a misspelt variable, or add a premise that links them";
        diagnostics.push(super::about(rule, warning.help(help)));
    }
}

/// The first premise with variables, and the first that no chain of variables links to it.
fn disconnected(body: &Body) -> Option<(&Atom, &Atom)> {
    let first = body.premises.iter().find(|premise| premise.variables().next().is_some())?;
    let premises = body.premises.iter().map(|premise| premise.variables().collect());
    let aggregates = body.aggregates.iter().map(|aggregate| aggregate.outputs().collect());
    let bindings = body.bindings.iter().map(|binding| {
        binding.expression.variables().into_iter().chain([binding.target]).collect()
    });
    let mut links: Vec<Vec<Variable>> = premises.chain(aggregates).chain(bindings).collect();
    let mut reached: BTreeSet<_> = first.variables().collect();
    while let Some(index) =
        links.iter().position(|link| link.iter().any(|variable| reached.contains(variable)))
    {
        reached.extend(links.swap_remove(index));
    }
    let apart = body
        .premises
        .iter()
        .find(|premise| premise.variables().any(|variable| !reached.contains(&variable)))?;
    Some((first, apart))
}
