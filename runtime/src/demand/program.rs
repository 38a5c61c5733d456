//! A rewriting as rules that the engine can run, and as text for people.

use super::clause::{Argument, Clause, Form, Line};
use super::rewrite::{Except, Extent, Guarded, Rewritten, Want};
use super::translate::{NAMESPACE, Rules};
use crate::terms::{Terms, UNION};
use hashbrown::HashSet;
use pie_plan::kernel::NONE;
use pie_plan::{Program, Rule, Show};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

pub(super) fn program(rules: &Rules, terms: &Terms, rewritten: &Rewritten) -> Program {
    // Clauses with one body become one rule, since a rule costs more to plan than to run.
    let mut plain: BTreeMap<_, (Option<usize>, BTreeSet<Line>)> = BTreeMap::new();
    let (mut others, mut seen) = (Vec::new(), HashSet::new());
    for Guarded { guard, clause, origin } in &rewritten.clauses {
        match clause.form {
            Form::Plain => {
                let premises = guard.iter().chain(&clause.premises).copied().collect();
                let Some(clause) = Clause { premises, ..clause.clone() }.with(|_| NONE) else {
                    continue;
                };
                // The engine's algorithm for transitivity wants a rule of one conclusion.
                let alone = origin.and(Some(clause.head).filter(|_| clause.premises.len() > 1));
                let entry = plain.entry((clause.premises, clause.tests, alone));
                entry.or_insert((*origin, BTreeSet::new())).1.insert(clause.head);
            }
            _ if !seen.insert((clause.form, *guard)) => {}
            Form::Inventing { rule } => others.push(rules.rules[rule].clone()),
            Form::Computing { rule, conclusion } => {
                let mut rule = rules.rules[rule].clone();
                rule.conclusions = vec![rule.conclusions.swap_remove(conclusion)];
                if let Some(guard) = guard {
                    let guard = without_computed(*guard, clause, &mut rule);
                    rule.body.premises.insert(0, rules.atom(terms, guard));
                }
                others.push(rule);
            }
        }
    }
    let plain = plain.into_iter().map(|((premises, tests, _), (origin, heads))| {
        rules.rule(terms, origin, (&premises, &tests), &Vec::from_iter(heads))
    });
    Program { rules: plain.chain(others).collect(), ..Program::default() }
}

/// A guard binds only what a premise does too, so that what was computed is still computed.
fn without_computed(guard: Line, clause: &Clause, rule: &mut Rule) -> Line {
    guard.map(&mut |variable| {
        if clause.premises.iter().flat_map(|line| line.variables()).any(|read| read == variable) {
            return Argument::Variable(variable);
        }
        rule.variables.push("wanted".to_owned());
        Argument::Variable(rule.variables.len() as u32 - 1)
    })
}

/// What each guard stands for, and then the rules.
pub(super) fn describe(
    rules: &Rules,
    terms: &Terms,
    rewritten: &Rewritten,
    prefixes: &[(String, String)],
) -> String {
    let prefixes = [&[("demand".to_owned(), NAMESPACE.to_owned())], prefixes].concat();
    let show = Show(&prefixes);
    let mut wants = Vec::from_iter(&rewritten.wants);
    wants.sort_by_key(|(_, id)| (terms.text(**id).len(), terms.text(**id)));
    let mut text = String::new();
    for (&Want { symbol, extent, except }, &guard) in wants {
        let name = |id| if id == NONE { "_".to_owned() } else { show.term(terms.text(id)) };
        let mut pattern = [NONE, symbol.predicate, symbol.class].map(name);
        let condition = match extent {
            Extent::All => String::new(),
            Extent::AllIfAsked => format!(", if {} holds", name(guard)),
            Extent::End(end) => {
                "x".clone_into(&mut pattern[end]);
                format!(", for each x of {}", name(guard))
            }
        };
        let hidden =
            terms.text(symbol.space).strip_prefix("!hidden ").filter(|_| symbol.space != UNION);
        let context =
            hidden.map_or_else(String::new, |name| format!(" [Context {}]", show.term(name)));
        let steps = if except == Except::Paths { ", a step at a time" } else { "" };
        let _ = writeln!(text, "Wanted: {}{context}{condition}{steps}", pattern.join(" "));
    }
    for rule in &program(rules, terms, rewritten).rules {
        let _ = writeln!(text, "\n{}", show.rule(rule).join("\n"));
    }
    text
}
