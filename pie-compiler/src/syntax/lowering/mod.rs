//! What the front ends other than `.pie` share in building a [`Program`].
//!
//! Everything made here depends on the source's text alone, so that a file always gives the same
//! program, and two different files never share a blank node or a helper relation.

mod bindings;
mod calls;
mod helper;

use super::Lines;
use super::vocabulary::{OWL, RDF, term};
use crate::Diagnostic;
use crate::diagnostic::wording::past_limit;
use crate::limits::{MAX_DIAGNOSTICS, MAX_EXPANDED_BYTES, MAX_RULES};
pub(super) use bindings::{
    drop_unused_bindings, fails, require_cells, spare_empty_cells, spare_failed_bindings,
};
pub(super) use calls::{balanced, boolean, call, cast, checked, named_function, not};
pub(super) use helper::Helper;
use pie_plan::{
    Atom, Body, Conclusion, Constant, Context, EQUALITY_ONLY, Program, Rule, RuleKind, Source,
    Span, Term, Variable,
};
use std::collections::HashMap;

/// The result of lowering a piece of a rule. A mistake ends that rule, and the next one is tried.
pub(super) type Lowered<T> = Result<T, Box<Diagnostic>>;

/// Points a mistake at `span`, unless it has a place already.
pub(super) fn located<T>(result: Lowered<T>, span: Span) -> Lowered<T> {
    result.map_err(|found| if found.labels.is_empty() { found.at(span).into() } else { found })
}

/// A program under construction.
pub(super) struct Output<'a> {
    pub program: Program,
    diagnostics: &'a mut Vec<Diagnostic>,
    errors: usize,
    term_bytes: usize,
    lines: Lines<'a>,
    scope: u64,
    helpers: usize,
    blank_nodes: HashMap<String, usize>,
    ids: HashMap<String, usize>,
}

impl<'a> Output<'a> {
    pub fn new(source: &'a Source, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        Self {
            program: Program::default(),
            diagnostics,
            errors: 0,
            term_bytes: 0,
            lines: Lines::new(source),
            scope: fingerprint(&source.text),
            helpers: 0,
            blank_nodes: HashMap::new(),
            ids: HashMap::new(),
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error());
        self.diagnostics.push(diagnostic);
    }

    /// The value, or `None` once its mistake is reported.
    pub fn accept<T>(&mut self, result: Lowered<T>) -> Option<T> {
        result.map_err(|found| self.report(*found)).ok()
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether reading on would only cost time, because the file is far past being usable.
    pub fn is_hopeless(&self) -> bool {
        self.errors > MAX_DIAGNOSTICS
            || self.program.rules.len() > MAX_RULES
            || self.term_bytes > MAX_EXPANDED_BYTES
    }

    /// Counts a use of a term, which a long prefix can make far larger than its text.
    pub fn count(&mut self, term: &Constant) -> Lowered<()> {
        self.term_bytes += term.0.len();
        if self.term_bytes > MAX_EXPANDED_BYTES {
            let whole = "the file, with its terms spelled out,";
            return Err(past_limit(whole, MAX_EXPANDED_BYTES, "bytes").into());
        }
        Ok(())
    }

    /// This file's blank node with that label.
    pub fn blank_node(&mut self, label: &str) -> Constant {
        let next = self.blank_nodes.len();
        let index = *self.blank_nodes.entry(label.to_owned()).or_insert(next);
        Constant(format!("_:r{:016x}n{index}", self.scope))
    }

    /// A relation that no other rule or file has.
    pub fn helper(&mut self) -> Helper {
        self.helpers += 1;
        Helper::new(self.scope, self.helpers)
    }

    /// An Id for a rule that has no name: what it concludes, with a number if that is taken.
    pub fn name_after(&mut self, conclusion: Option<&Atom>) -> String {
        let topic = conclusion.and_then(|Atom { terms: [_, predicate, object], .. }| {
            let topic = if *predicate == term(RDF, "type") { object } else { predicate };
            topic.constant()?.as_iri()?.rsplit(['/', '#', ':']).find(|part| !part.is_empty())
        });
        let name = topic.unwrap_or("rule");
        let count = self.ids.entry(name.to_owned()).or_default();
        *count += 1;
        if *count == 1 { name.to_owned() } else { format!("{name}#{count}") }
    }

    /// Adds a rule that was written at `span`, which is empty where the text has no places.
    /// One with nothing to match and no variables is a set of facts.
    pub fn add(&mut self, mut rule: Rule, span: Span) {
        let unconditional = rule.kind == RuleKind::Entailment && rule.body == Body::default();
        if unconditional && rule.free_variables().is_empty() {
            self.program.axioms.extend(rule.conclusions.into_iter().map(|fact| fact.atom));
            return;
        }
        rule.place = self.lines.place(span);
        if span == Span::default() {
            rule.place.line = 0;
        }
        self.program.rules.push(rule);
    }

    /// The finished program, whose rules that are not hidden read `context`.
    pub fn finish(mut self, context: Context) -> Program {
        if self.program.rules.len() > MAX_RULES {
            self.report(past_limit("the file", MAX_RULES, "rules"));
            return Program::default();
        }
        // Equality copies `x differentFrom y` to `x differentFrom x` when the two are the same.
        let mut rule = Rule { id: EQUALITY_ONLY.to_owned(), ..Rule::default() };
        let x = Term::Variable(fresh(&mut rule, "x"));
        let atom = |terms| Atom { context: context.clone(), terms, span: Span::default() };
        rule.body.premises.push(atom([x.clone(), term(OWL, "differentFrom"), x.clone()]));
        rule.conclusions.push(conclusion(atom([x, term(RDF, "type"), term(OWL, "Nothing")])));
        self.add(rule, Span::default());
        self.program
    }
}

/// FNV-1a, which unlike the standard library's hash is the same in every release.
fn fingerprint(text: &str) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

/// A variable that the rule does not use yet.
pub(super) fn fresh(rule: &mut Rule, name: &str) -> Variable {
    rule.variables.push(name.to_owned());
    Variable(rule.variables.len() as u32 - 1)
}

/// A conclusion with no constraints.
pub(super) fn conclusion(atom: Atom) -> Conclusion {
    Conclusion { atom, constraints: Vec::new() }
}
