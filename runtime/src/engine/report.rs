//! Puts the matches of a check in the terms that the user wrote.

use super::check::{Checker, Found};
use super::form::Bound;
use super::solver::{Match, Search};
use super::{Violated, Violation};
use crate::terms::{Id, SAME_AS};
use pie_plan::kernel::NONE;
use pie_plan::{Context, Term};

impl Checker<'_> {
    pub(super) fn text(&self, triple: [Id; 3]) -> [String; 3] {
        let terms = self.world.reasoner.dictionary().read();
        triple.map(|term| terms.text(term).to_owned())
    }

    pub(super) fn report(&self, rule: &Bound, found: Found) -> Violated {
        let examples = found.matches.iter().take(self.keep).map(|it| self.violation(rule, it));
        let mut examples: Vec<Violation> = examples.collect();
        examples.sort();
        let (id, place) = (rule.rule().id.clone(), Some(rule.rule().place.clone()));
        Violated {
            rule: id,
            place,
            count: found.count,
            is_lower_bound: found.is_lower_bound,
            examples,
        }
    }

    /// A match in the terms that the user wrote, where equal ones stand for those.
    fn violation(&self, bound: &Bound, matched: &[Id]) -> Violation {
        let (world, rule) = (self.world, bound.rule());
        let mut terms = vec![NONE; rule.variables.len()];
        bound.matched.iter().zip(matched).for_each(|(&variable, &term)| terms[variable] = term);
        let chosen =
            world.classes.choose(&bound.goal.tests, |it| terms[it], |_| None).unwrap_or_default();
        let is_visible =
            |context: &Context| !matches!(context, Context::Hidden(_) | Context::Table(..));
        let has_visible = rule.body.premises.iter().any(|atom| is_visible(&atom.context));
        let (mut shown, mut equalities) = (Vec::new(), Vec::new());
        let mut first_shown = vec![NONE; terms.len()];
        for (atom, line) in rule.body.premises.iter().zip(&bound.goal.premises) {
            let stored = world.pattern(line, &terms);
            let mut triple = self.closure.asserted(line.context, stored).unwrap_or(stored);
            for (term, variable) in triple.iter_mut().zip(line.terms.map(|it| it.variable())) {
                let Some(variable) = variable else { continue };
                *term = chosen.iter().find(|it| it.0 == variable).map_or(*term, |it| it.1);
                match first_shown[variable] {
                    NONE => first_shown[variable] = *term,
                    other if other != *term => equalities.push([other, SAME_AS, *term]),
                    _ => {}
                }
            }
            if (is_visible(&atom.context) || !has_visible) && !shown.contains(&triple) {
                shown.push(triple);
            }
        }
        equalities.retain(|it| !shown.contains(it));
        let matched = shown.into_iter().chain(equalities).map(|it| self.text(it)).collect();
        Violation { matched, missing: self.missing(bound, terms) }
    }

    /// The conclusions that have no match by themselves, or all if they only have none together.
    fn missing(&self, bound: &Bound, terms: Vec<Id>) -> Vec<[String; 3]> {
        let rule = bound.rule();
        let Some(required) = bound.goal.negations.last().filter(|_| !rule.conclusions.is_empty())
        else {
            return Vec::new();
        };
        let search = Search::for_rule(self.world, bound, false);
        let is_matched = |line| {
            search
                .join(&[line], &mut Match::new(terms.clone()), &mut |_| Err(pie_plan::kernel::Stop))
                .is_err()
        };
        let matched: Vec<bool> = required.goal.premises.iter().map(is_matched).collect();
        let all = matched.iter().all(|&it| it);
        let texts = self.world.reasoner.dictionary().read();
        let show = |term: &Term| match term {
            Term::Constant(constant) => constant.0.clone(),
            Term::Variable(it) if terms[it.index()] == NONE => {
                format!("?{}", rule.variables[it.index()])
            }
            Term::Variable(it) => texts.text(terms[it.index()]).to_owned(),
        };
        let lines =
            rule.conclusions.iter().zip(matched).filter(|(_, is_matched)| all || !is_matched);
        lines.map(|(line, _)| line.atom.terms.each_ref().map(show)).collect()
    }
}
