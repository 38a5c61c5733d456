//! Recognises the rules that a plain join would run in cubic time.

use crate::{Atom, Body, Constant, Constraint, Context, Rule, RuleKind, Term, Variable};

/// `x p y`, `y p z` give `x p z`, wherever some guards that are not about the three hold.
#[derive(Clone, Debug)]
pub struct Transitivity {
    /// The relation's context.
    pub context: Context,
    /// The relation's predicate, which the guards bind if it is a variable.
    pub predicate: Term,
    /// The other premises and constraints.
    pub guards: Body,
    /// Whether the rule asks for `x != z`.
    pub irreflexive: bool,
}

/// One premise is concluded again with a term moved along a link, as in
/// `x type c`, `c subClassOf d` give `x type d`.
///
/// Where the link is transitive, what the rule concludes cannot give it more by that premise.
#[derive(Clone, Debug)]
pub struct Inheritance {
    /// The position of the premise that is concluded again.
    pub inherited: usize,
    /// The link's context.
    pub context: Context,
    /// The link's predicate.
    pub link: Constant,
}

/// The rule's only conclusion, if the rule is of premises and constraints alone.
fn sole_conclusion(rule: &Rule) -> Option<(&Atom, Vec<&Constraint>)> {
    let [conclusion] = &rule.conclusions[..] else { return None };
    let constraints = rule.body.constraints.iter().chain(&conclusion.constraints).collect();
    (rule.kind == RuleKind::Entailment && rule.body.is_plain() && rule.free_variables().is_empty())
        .then_some((&conclusion.atom, constraints))
}

fn separates(constraint: &Constraint, one: Variable, other: Variable) -> bool {
    matches!(constraint, Constraint::Different(left, Term::Variable(right))
        if [*left, *right] == [one, other] || [*left, *right] == [other, one])
}

pub(super) fn transitivity(rule: &Rule) -> Option<Transitivity> {
    let (head, constraints) = sole_conclusion(rule)?;
    let ends = |atom: &Atom| {
        let alike = atom.context == head.context && atom.terms[1] == head.terms[1];
        atom.terms[0].variable().zip(atom.terms[2].variable()).filter(|_| alike)
    };
    let (x, z) = ends(head)?;
    let premises = &rule.body.premises;
    let (_, y) = premises.iter().filter_map(ends).find(|&(from, _)| from == x)?;
    let on_path = |variable: Variable| [x, y, z].contains(&variable);
    let (path, guards): (Vec<&Atom>, Vec<&Atom>) =
        premises.iter().partition(|atom| atom.variables().any(on_path));
    let steps: Vec<_> = path.into_iter().map(ends).collect();
    let (first, second) = (Some((x, y)), Some((y, z)));
    if x == y || y == z || x == z || steps != [first, second] && steps != [second, first] {
        return None;
    }
    let (about_path, others): (Vec<&Constraint>, Vec<&Constraint>) =
        constraints.into_iter().partition(|constraint| constraint.variables().any(on_path));
    // Where x = y or y = z the conclusion is a premise, so those two constraints change nothing.
    let harmless = |test: &&Constraint| {
        separates(test, x, y) || separates(test, y, z) || separates(test, x, z)
    };
    let guards = Body {
        premises: guards.into_iter().cloned().collect(),
        constraints: others.into_iter().cloned().collect(),
        ..Body::default()
    };
    let known = head.terms[1].variable().is_none_or(|variable| guards.bound().contains(&variable));
    (known && about_path.iter().all(harmless)).then(|| Transitivity {
        context: head.context.clone(),
        predicate: head.terms[1].clone(),
        irreflexive: about_path.iter().any(|test| separates(test, x, z)),
        guards,
    })
}

pub(super) fn inheritance(rule: &Rule) -> Option<Inheritance> {
    let (head, constraints) = sole_conclusion(rule)?;
    let [first, second] = &rule.body.premises[..] else { return None };
    [(0, first, second), (1, second, first)].into_iter().find_map(|(inherited, premise, link)| {
        let mut moved = premise.terms.iter().zip(&head.terms).filter(|(old, new)| old != new);
        let (old, new) = moved.next()?;
        let (old, new) = (old.variable()?, new.variable()?);
        let ends = (link.terms[0].variable()?, link.terms[2].variable()?);
        let uses = |variable| premise.variables().filter(|&used| used == variable).count();
        let allowed = |test: &&Constraint| {
            separates(test, old, new) || test.variables().all(|variable| variable != old)
        };
        let fits = moved.next().is_none()
            && premise.context == head.context
            && (ends == (old, new) || ends == (new, old))
            && (uses(old), uses(new)) == (1, 0)
            && constraints.iter().all(allowed);
        let predicate = link.terms[1].constant().filter(|_| fits)?;
        Some(Inheritance { inherited, context: link.context.clone(), link: predicate.clone() })
    })
}
