//! Refuses a program that passes a limit, before any pass can spend long on it.

use crate::Diagnostic;
use crate::diagnostic::wording::past_limit;
use crate::limits::{MAX_CONCLUSIONS, MAX_CONSTRAINTS, MAX_PREMISES, MAX_RULES, MAX_TERM_BYTES};
use pie_plan::{Body, Constant, Program};

pub(super) fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.extend(too_many_rules(program));
    for rule in &program.rules {
        let guards = rule.conclusions.iter().map(|conclusion| conclusion.constraints.len());
        let mut size =
            Size { premises: 0, conclusions: rule.conclusions.len(), constraints: guards.sum() };
        size.add(&rule.body);
        diagnostics.extend(size.excess().map(|error| super::about(rule, error)));
    }
    super::constants::check(program, diagnostics, overlong_term);
}

/// The parts of one rule, counted.
#[derive(Default)]
pub(crate) struct Size {
    pub(crate) premises: usize,
    pub(crate) conclusions: usize,
    pub(crate) constraints: usize,
}

impl Size {
    fn add(&mut self, body: &Body) {
        self.premises += body.premises.len();
        self.constraints += body.constraints.len();
        body.nested().for_each(|nested| self.add(nested));
    }

    /// The error for the first limit that is passed.
    pub(crate) fn excess(&self) -> Option<Diagnostic> {
        let counts = [
            (self.premises, MAX_PREMISES, "premises"),
            (self.conclusions, MAX_CONCLUSIONS, "conclusions"),
            (self.constraints, MAX_CONSTRAINTS, "constraints"),
        ];
        let (_, limit, parts) = counts.into_iter().find(|(count, limit, _)| count > limit)?;
        Some(past_limit("the rule", limit, parts).help("split it into several rules"))
    }
}

pub(crate) fn too_many_rules(program: &Program) -> Option<Diagnostic> {
    let error = |rule| super::about(rule, past_limit("the file", MAX_RULES, "rules"));
    Some(error(program.rules.get(MAX_RULES)?).help("let one rule read what varies from the data"))
}

pub(crate) fn overlong_term(term: &Constant) -> Option<Diagnostic> {
    (term.0.len() > MAX_TERM_BYTES).then(|| {
        past_limit("the term", MAX_TERM_BYTES, "bytes")
            .help("keep it in the data, and match it with a variable")
    })
}
