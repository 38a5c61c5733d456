//! Warns of a variable that looks like a misspelling of another.
//!
//! A misspelt variable is never an error: in a premise it matches anything, and in a conclusion it
//! invents a node. So only a variable that joins nothing is suspected, and only with a second sign.

use crate::Diagnostic;
use crate::diagnostic::wording::{is_slip, quoted};
use pie_plan::{Atom, Body, Constraint, Program, Rule, RuleKind, Span, Term, Variable};

/// Shorter names differ by one letter on purpose.
const TELLING_LENGTH: usize = 4;

pub(super) fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    for rule in &program.rules {
        let uses = uses(rule);
        let slips =
            uses.iter().filter_map(|suspect| Some((suspect, meant(suspect, &uses, rule.kind)?)));
        for (suspect, meant) in slips {
            let effect = match rule.kind {
                RuleKind::Entailment if !suspect.is_bound => {
                    "is in no premise, so it invents a node"
                }
                _ => "is joined to nothing, so it matches any term",
            };
            let warning = Diagnostic::warning("slip", format!("{} {effect}", quoted(suspect.name)));
            let span = narrow(&program.source.text, suspect.first.span, suspect.name);
            let help =
                format!("did you mean {}? If not, start its name with `_`", quoted(meant.name));
            diagnostics.push(super::about(rule, super::point(warning, span, "").help(help)));
        }
    }
}

/// How a rule uses one of its variables.
struct Use<'a> {
    name: &'a str,
    /// The first pattern that has it.
    first: &'a Atom,
    is_bound: bool,
    is_alone: bool,
}

/// The variables that stand in the rule's patterns, less those marked as meant with `_`.
fn uses(rule: &Rule) -> Vec<Use<'_>> {
    let mut counts = vec![0_usize; rule.variables.len()];
    let mut firsts = vec![None; rule.variables.len()];
    let heads = rule.conclusions.iter().map(|conclusion| &conclusion.atom);
    for atom in rule.body.premises.iter().chain(heads) {
        for variable in atom.terms.iter().filter_map(Term::variable) {
            counts[variable.index()] += 1;
            firsts[variable.index()].get_or_insert(atom);
        }
    }
    let guards = rule.conclusions.iter().flat_map(|conclusion| &conclusion.constraints);
    let elsewhere = Body { premises: Vec::new(), ..rule.body.clone() }.mentioned();
    for variable in guards.flat_map(Constraint::variables).chain(elsewhere) {
        counts[variable.index()] += 1;
    }
    let bound = rule.body.bound();
    let named = rule
        .variables
        .iter()
        .enumerate()
        .filter(|(_, name)| !name.trim_start_matches('?').starts_with('_'));
    named
        .filter_map(|(index, name)| {
            let is_bound = bound.contains(&Variable(index as u32));
            Some(Use { name, first: firsts[index]?, is_bound, is_alone: counts[index] == 1 })
        })
        .collect()
}

/// The variable that `suspect` was probably meant to be.
fn meant<'a, 'b>(suspect: &Use<'_>, uses: &'a [Use<'b>], kind: RuleKind) -> Option<&'a Use<'b>> {
    if suspect.is_bound && !suspect.is_alone {
        return None;
    }
    // Of two lone look-alikes, the later is taken for the slip.
    let is_model = |other: &Use<'_>| match (other.is_bound, other.is_alone) {
        (true, false) => true,
        (false, false) => !suspect.is_bound && suspect.is_alone,
        (_, true) => other.first.span < suspect.first.span,
    };
    let alike = uses.iter().find(|other| is_model(other) && look_alike(suspect.name, other.name));
    // A node that is invented and never described, while a matched term goes unused.
    let is_idle_invention = kind == RuleKind::Entailment && !suspect.is_bound && suspect.is_alone;
    alike
        .or_else(|| uses.iter().find(|other| is_idle_invention && other.is_bound && other.is_alone))
}

fn look_alike(a: &str, b: &str) -> bool {
    // `class1`, `class2` and `classA` are a series.
    let stem =
        |name: &str| name.trim_end_matches(|c: char| c.is_numeric() || c.is_uppercase()).len();
    let is_series = a[..stem(a)] == b[..stem(b)];
    let is_telling = a.len().max(b.len()) >= TELLING_LENGTH && !is_series;
    (is_telling || a.eq_ignore_ascii_case(b)) && is_slip(a, b)
}

/// The span of the variable `name` within a pattern, or else the whole pattern.
fn narrow(text: &str, pattern: Span, name: &str) -> Span {
    let written = text.get(pattern.start as usize..pattern.end as usize).unwrap_or_default();
    let is_edge = |c: Option<char>| c.is_none_or(|c| c.is_whitespace() || "?$,[]()".contains(c));
    let found = written.match_indices(name).map(|(at, _)| at).find(|&at| {
        is_edge(written[..at].chars().next_back())
            && is_edge(written[at + name.len()..].chars().next())
    });
    found.map_or(pattern, |at| {
        let start = pattern.start + at as u32;
        Span { start, end: start + name.len() as u32 }
    })
}
