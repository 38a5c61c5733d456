//! Splits a rule so that a binding without a value drops only the conclusions that use it.
//!
//! The engine fails a whole match when one binding fails. That is too much when the cause is an
//! empty cell of a table, or in SPARQL, where a failed `BIND` leaves its variable unbound.

use super::{balanced, boolean, call, not};
use crate::limits::{MAX_COMPUTATIONS, MAX_CONCLUSIONS};
use pie_plan::{Body, Conclusion, Context, Expression, Function, Rule, Variable};
use std::collections::{BTreeMap, BTreeSet};

/// Splits a rule so that an empty cell costs only the conclusions that depend on it. Any other
/// error in a binding still fails the match.
pub(in crate::syntax) fn spare_empty_cells(rule: Rule) -> Vec<Rule> {
    let cells = cells(&rule.body);
    if cells.is_empty() {
        return vec![rule];
    }
    split(rule, |body, unused| {
        for &index in unused {
            let sources = inputs(body, body.bindings[index].expression.variables());
            let tests: Vec<_> = sources.intersection(&cells).map(|&cell| lacks(cell)).collect();
            if !tests.is_empty() {
                let value = body.bindings[index].expression.clone();
                let arguments = [balanced(Function::Or, tests), boolean(false), value];
                body.bindings[index].expression = call(Function::If, arguments);
            }
        }
    })
}

/// Keeps the rows that have an empty cell for one of `groups` from being a group each.
pub(in crate::syntax) fn require_cells(body: &mut Body, groups: &[Variable]) {
    let cells = cells(body);
    for &group in groups.iter().filter(|group| cells.contains(group)) {
        body.filters.push(call(Function::SameTerm, [group, group].map(Expression::Variable)));
    }
}

/// The variables that may stand for an empty cell. A table of three columns is read like a graph.
fn cells(body: &Body) -> BTreeSet<Variable> {
    let tabular = |context: &Context| matches!(context, Context::Table(..) | Context::Graph(_));
    let atoms = body.premises.iter().filter(|atom| tabular(&atom.context));
    atoms.flat_map(|atom| atom.variables()).collect()
}

/// Splits a rule so that each conclusion computes only the bindings that it or the match needs.
pub(in crate::syntax) fn spare_failed_bindings(rule: Rule) -> Vec<Rule> {
    split(rule, |body, unused| {
        for &index in unused.iter().rev() {
            body.bindings.remove(index);
        }
    })
}

/// Drops the bindings that neither the match nor the `read` variables depend on.
pub(in crate::syntax) fn drop_unused_bindings(
    body: &mut Body,
    read: impl IntoIterator<Item = Variable>,
) {
    if !body.bindings.is_empty() {
        let needed = inputs(body, tested(body).into_iter().chain(read).collect());
        body.bindings.retain(|binding| needed.contains(&binding.target));
    }
}

/// True if the expression has no value.
pub(in crate::syntax) fn fails(expression: Expression) -> Expression {
    let defined = call(Function::SameTerm, [expression.clone(), expression]);
    not(call(Function::Coalesce, [defined, boolean(false)]))
}

fn lacks(cell: Variable) -> Expression {
    fails(Expression::Variable(cell))
}

/// Makes one rule of the conclusions that need the same bindings. `adapt` gets its body, and the
/// positions of the other bindings in rising order.
fn split(rule: Rule, adapt: impl Fn(&mut Body, &[usize])) -> Vec<Rule> {
    let bindings = &rule.body.bindings;
    // A rule past the limits is refused later, and must not cost much before that.
    let oversized = bindings.len() > MAX_COMPUTATIONS || rule.conclusions.len() > MAX_CONCLUSIONS;
    if bindings.is_empty() || rule.conclusions.is_empty() || oversized {
        return vec![rule];
    }
    let tested = tested(&rule.body);
    let mut groups: BTreeMap<Vec<usize>, Vec<Conclusion>> = BTreeMap::new();
    for conclusion in &rule.conclusions {
        let needed =
            inputs(&rule.body, conclusion.atom.variables().chain(tested.clone()).collect());
        let unused = (0..bindings.len()).filter(|&index| !needed.contains(&bindings[index].target));
        groups.entry(unused.collect()).or_default().push(conclusion.clone());
    }
    let mut rules: Vec<Rule> = Vec::new();
    for (unused, conclusions) in groups {
        let mut body = rule.body.clone();
        adapt(&mut body, &unused);
        match rules.iter_mut().find(|made| made.body == body) {
            Some(made) => made.conclusions.extend(conclusions),
            None => rules.push(Rule { body, conclusions, ..rule.clone() }),
        }
    }
    rules
}

/// The variables whose values decide whether the body matches.
fn tested(body: &Body) -> BTreeSet<Variable> {
    let mut tested = Body { bindings: Vec::new(), ..body.clone() }.mentioned();
    let mut targets = BTreeSet::new();
    tested.extend(body.bindings.iter().map(|b| b.target).filter(|&target| !targets.insert(target)));
    tested
}

/// The variables, with all that their bindings compute them from.
fn inputs(body: &Body, mut variables: BTreeSet<Variable>) -> BTreeSet<Variable> {
    let mut waiting: Vec<_> = variables.iter().copied().collect();
    while let Some(variable) = waiting.pop() {
        let bindings = body.bindings.iter().filter(|binding| binding.target == variable);
        let sources = bindings.flat_map(|binding| binding.expression.variables());
        waiting.extend(sources.filter(|&source| variables.insert(source)));
    }
    variables
}
