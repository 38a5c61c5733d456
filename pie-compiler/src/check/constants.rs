//! Visits every constant of a program, for the checks that look at one term at a time.

use crate::Diagnostic;
use pie_plan::{Atom, Body, Constant, Constraint, Expression, Program, Term};

/// Reports the first error that `test` finds in each axiom and each rule.
pub(super) fn check(
    program: &Program,
    diagnostics: &mut Vec<Diagnostic>,
    test: fn(&Constant) -> Option<Diagnostic>,
) {
    for axiom in &program.axioms {
        let error = of_atom(axiom).find_map(test);
        diagnostics.extend(error.map(|error| super::point(error, axiom.span, "")));
    }
    for rule in &program.rules {
        let mut found = Vec::new();
        of_body(&rule.body, &mut found);
        for conclusion in &rule.conclusions {
            found.extend(of_atom(&conclusion.atom).chain(of_constraints(&conclusion.constraints)));
        }
        diagnostics.extend(found.into_iter().find_map(test).map(|error| super::about(rule, error)));
    }
}

fn of_atom(atom: &Atom) -> impl Iterator<Item = &Constant> {
    atom.terms.iter().filter_map(Term::constant)
}

fn of_constraints(constraints: &[Constraint]) -> impl Iterator<Item = &Constant> {
    constraints.iter().filter_map(|constraint| match constraint {
        Constraint::Different(_, term) => term.constant(),
        Constraint::NotBlank(_) => None,
    })
}

fn of_body<'a>(body: &'a Body, found: &mut Vec<&'a Constant>) {
    found.extend(body.premises.iter().flat_map(of_atom).chain(of_constraints(&body.constraints)));
    let measures = body.aggregates.iter().flat_map(|aggregate| &aggregate.measures);
    let mut expressions: Vec<_> = body.filters.iter().collect();
    expressions.extend(body.bindings.iter().map(|binding| &binding.expression));
    expressions.extend(measures.flat_map(|measure| &measure.expression));
    while let Some(expression) = expressions.pop() {
        match expression {
            Expression::Constant(constant) => found.push(constant),
            Expression::Call(_, arguments) => expressions.extend(arguments),
            Expression::Variable(_) => {}
        }
    }
    body.nested().for_each(|nested| of_body(nested, found));
}
