//! Finds premises that a renaming of variables maps onto each other.
//!
//! If the renaming maps the whole body onto itself, each match that the second premise would lead
//! to is the image of one that the first leads to, so one variant does the work of both.

use crate::{Atom, Body, Constraint, Rule, RuleKind, Term, Variable};
use std::collections::{BTreeMap, BTreeSet};

/// The search is exponential at worst. Giving up only keeps a variant that could have gone.
const MOST_TRIES: u32 = 2_000;

/// A one-to-one map of a body's variables. Those that it lacks stay as they are.
#[derive(Clone, Debug, Default)]
pub(super) struct Renaming(pub(super) BTreeMap<Variable, Variable>);

impl Renaming {
    pub(super) fn variable(&self, variable: Variable) -> Variable {
        self.0.get(&variable).copied().unwrap_or(variable)
    }

    fn term(&self, term: &Term) -> Term {
        term.variable().map_or_else(|| term.clone(), |old| Term::Variable(self.variable(old)))
    }

    pub(super) fn atom(&self, atom: &Atom) -> Atom {
        Atom { terms: atom.terms.each_ref().map(|term| self.term(term)), ..atom.clone() }
    }

    /// The renamed constraints, each once, with `x != y` and `y != x` written alike.
    pub(super) fn constraints(&self, constraints: &[Constraint]) -> BTreeSet<Constraint> {
        let rename = |constraint: &Constraint| match constraint {
            Constraint::NotBlank(left) => Constraint::NotBlank(self.variable(*left)),
            Constraint::Different(left, right) => match (self.variable(*left), self.term(right)) {
                (left, Term::Variable(right)) if right < left => {
                    Constraint::Different(right, Term::Variable(left))
                }
                (left, right) => Constraint::Different(left, right),
            },
        };
        constraints.iter().map(rename).collect()
    }

    /// This renaming, extended to map `from` onto `to`.
    fn extended(&self, from: &Atom, to: &Atom) -> Option<Self> {
        let alike = |(from, to): (&Term, &Term)| from.constant() == to.constant();
        if from.context != to.context || !from.terms.iter().zip(&to.terms).all(alike) {
            return None;
        }
        let mut map = self.0.clone();
        for (from, to) in from.variables().zip(to.variables()) {
            match map.get(&from) {
                Some(&known) if known == to => {}
                None if !map.values().any(|&taken| taken == to) => drop(map.insert(from, to)),
                _ => return None,
            }
        }
        Some(Self(map))
    }
}

/// Whether another premise of `rule` does the work of the variant that `premise` would lead.
pub fn has_twin(rule: &Rule, premise: usize) -> bool {
    (0..rule.body.premises.len())
        .any(|other| other != premise && swap(rule, premise, other).is_some())
}

/// A renaming of the body onto itself that maps the premise `from` onto the premise `to`.
pub(super) fn swap(rule: &Rule, from: usize, to: usize) -> Option<Renaming> {
    let body = &rule.body;
    let looks_for_conclusions = rule.kind == RuleKind::Check && !rule.conclusions.is_empty();
    if looks_for_conclusions || !body.is_plain() {
        return None;
    }
    let start = Renaming::default().extended(body.premises.get(from)?, body.premises.get(to)?)?;
    complete(body, &body.premises, &start, &mut { MOST_TRIES })
}

fn complete(body: &Body, left: &[Atom], so_far: &Renaming, tries: &mut u32) -> Option<Renaming> {
    let Some((next, left)) = left.split_first() else {
        let same = Renaming::default().constraints(&body.constraints);
        return (so_far.constraints(&body.constraints) == same).then(|| so_far.clone());
    };
    body.premises.iter().find_map(|image| {
        *tries = tries.checked_sub(1)?;
        complete(body, left, &so_far.extended(next, image)?, tries)
    })
}
