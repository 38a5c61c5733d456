//! Gathers the lines of one rule, and lowers them to the model.

use super::findings::Findings;
use super::items::{Kind, Node};
use super::pattern::{Name, Pattern, Test, Written};
use super::{mistakes, undecodable};
use crate::Diagnostic;
use crate::check::size::Size;
use crate::diagnostic::wording::past_limit;
use crate::limits::MAX_NAME_BYTES;
use crate::syntax::Lines;
use pie_plan::{Atom, Conclusion, Constraint, Rule, RuleKind, Span, Term, Variable};
use std::collections::HashMap;

/// A rule whose end has not been reached.
pub(super) struct Draft<'a> {
    rule: Rule,
    premises: Vec<Pattern<'a>>,
    conclusions: Vec<Pattern<'a>>,
    size: Size,
    dashes: Option<Span>,
    /// A second line of dashes. It is only an ornament, unless a pattern follows.
    more_dashes: Option<Span>,
    /// The number of errors in the file before this rule.
    errors: usize,
}

impl<'a> Draft<'a> {
    pub(super) fn new(start: &Node<'a>, lines: &Lines<'_>, findings: &mut Findings<'_>) -> Self {
        let errors = findings.errors();
        let kind =
            if start.child(Kind::check).is_some() { RuleKind::Check } else { RuleKind::Entailment };
        let name = start.child(Kind::name);
        let place = lines.place(name.as_ref().unwrap_or(start).span());
        let id = match name {
            None => findings.refuse(mistakes::no_rule_name(start)),
            Some(name) if name.text().len() > MAX_NAME_BYTES => findings.refuse(
                past_limit("the Id", MAX_NAME_BYTES, "bytes").at(name.span()).help("shorten it"),
            ),
            Some(name) => undecodable(&name)
                .map_or(Some(name.text().to_owned()), |error| findings.refuse(error)),
        };
        findings.rule.clone_from(&id);
        if let Some(rest) = start.child(Kind::stray_line) {
            findings.push(mistakes::text_after_name(&rest));
        }
        Self {
            rule: Rule { id: id.unwrap_or_default(), kind, place, ..Rule::default() },
            premises: Vec::new(),
            conclusions: Vec::new(),
            size: Size::default(),
            dashes: None,
            more_dashes: None,
            errors,
        }
    }

    /// Adds a line. `pattern` is `None` if it has a mistake.
    pub(super) fn pattern(
        &mut self,
        line: &Node<'a>,
        pattern: Option<Pattern<'a>>,
        findings: &mut Findings<'_>,
    ) {
        if let Some((second, first)) = self.more_dashes.take().zip(self.dashes) {
            findings.push(mistakes::second_dashes(second, first));
        }
        let was_within_limits = self.size.excess().is_none();
        let (side, count) = match self.dashes {
            None => (&mut self.premises, &mut self.size.premises),
            Some(_) => (&mut self.conclusions, &mut self.size.conclusions),
        };
        *count += 1;
        self.size.constraints += pattern.as_ref().map_or(0, |pattern| pattern.tests.len());
        match self.size.excess() {
            None => side.extend(pattern),
            Some(error) if was_within_limits => findings.push(error.at(line.span())),
            Some(_) => {}
        }
    }

    pub(super) fn dashes(&mut self, line: &Node<'a>, findings: &mut Findings<'_>) {
        if line.kind() == Kind::dashes_mistake {
            findings.push(mistakes::not_dashes(line));
        }
        let slot = if self.dashes.is_none() { &mut self.dashes } else { &mut self.more_dashes };
        *slot = Some(line.span());
    }

    /// The rule, if it has no mistake.
    pub(super) fn finish(self, findings: &mut Findings<'_>) -> Option<Rule> {
        let Self { mut rule, premises, conclusions, .. } = self;
        if self.dashes.is_none() && rule.kind == RuleKind::Entailment {
            findings.push(mistakes::no_dashes(rule.place.span));
        }
        if findings.errors() > self.errors {
            return None;
        }
        let mut scope = Scope::default();
        rule.body.premises = premises.iter().map(|premise| scope.atom(premise)).collect();
        // Only now, since a constraint may name the variables of later premises.
        let tests = premises.iter().flat_map(|premise| &premise.tests);
        rule.body.constraints = tests.filter_map(|test| scope.constraint(test, findings)).collect();
        let atoms: Vec<_> = conclusions.iter().map(|conclusion| scope.atom(conclusion)).collect();
        for (atom, pattern) in atoms.into_iter().zip(&conclusions) {
            let constraints =
                pattern.tests.iter().filter_map(|test| scope.constraint(test, findings)).collect();
            rule.conclusions.push(Conclusion { atom, constraints });
            if let Some(cut) = pattern.cut {
                findings.push(mistakes::misplaced_cut(cut));
            }
        }
        rule.variables = scope.names;
        for (index, premise) in premises.iter().enumerate() {
            if let Some(cut) = premise.cut.filter(|_| !pie_plan::has_twin(&rule, index)) {
                findings.push(cut_without_twin(cut));
            }
        }
        Some(rule)
    }
}

fn cut_without_twin(cut: Span) -> Diagnostic {
    Diagnostic::note("cut-without-twin", "`[Cut]` is ignored, as no other premise mirrors this one")
        .at(cut)
        .help("delete it: GraphDB obeys it, and its results then depend on the order of loading")
}

/// The variables that the patterns so far have, numbered in the order met.
#[derive(Default)]
struct Scope<'a> {
    names: Vec<String>,
    numbers: HashMap<&'a str, Variable>,
}

impl<'a> Scope<'a> {
    fn atom(&mut self, pattern: &Pattern<'a>) -> Atom {
        let terms = pattern.terms.each_ref().map(|term| match term {
            Written::Constant(constant) => Term::Constant(constant.clone()),
            Written::Variable(name) => {
                Term::Variable(*self.numbers.entry(name.text).or_insert_with(|| {
                    self.names.push(name.text.to_owned());
                    Variable(self.names.len() as u32 - 1)
                }))
            }
        });
        Atom { context: pattern.context.clone(), terms, span: pattern.span }
    }

    /// A test on a variable that is not in scope counts as true, and so is left out.
    fn constraint(&self, test: &Test<'a>, findings: &mut Findings<'_>) -> Option<Constraint> {
        let mut known = |name: &Name<'a>| {
            self.numbers
                .get(name.text)
                .copied()
                .or_else(|| findings.refuse(name.unknown(&self.names)))
        };
        let left = known(&test.left);
        Some(match &test.right {
            None => Constraint::NotBlank(left?),
            Some(Written::Constant(right)) => {
                Constraint::Different(left?, Term::Constant(right.clone()))
            }
            Some(Written::Variable(right)) => {
                let right = known(right);
                Constraint::Different(left?, Term::Variable(right?))
            }
        })
    }
}
