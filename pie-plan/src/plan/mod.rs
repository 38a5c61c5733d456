//! Turns a rule into variants, one for each premise that can meet a new statement.
//!
//! A plan depends on its rule alone. The compiler and the runtime each make it, and get the same.

mod join;
mod nest;
mod roles;
mod shape;
mod step;
mod terms;
mod twins;

pub use shape::{Inheritance, Transitivity};
pub use step::{Access, Column, Leading, Resource, Slot, Step, Value, Variant};
pub use twins::has_twin;

use crate::{Atom, Body, Constraint, Rule, RuleKind, Variable};
use join::Join;
use roles::Roles;
use std::collections::BTreeSet;
use twins::Renaming;

/// How to run one rule.
#[derive(Clone, Debug)]
pub struct Plan {
    /// At least one. Any of them finds all matches when all statements are new.
    pub variants: Vec<Variant>,
    /// Whether the rule reads schema premises alone, so that it is cheap and should run early.
    pub is_schema: bool,
    /// Set if a closure algorithm can stand in for the variants.
    pub transitivity: Option<Transitivity>,
    /// Set if the rule may not need to read its own conclusions.
    pub inheritance: Option<Inheritance>,
}

/// Plans `rule`, which must be safe: the body binds each variable that it tests or computes with.
pub fn plan(rule: &Rule) -> Plan {
    let roles = Roles::of(rule);
    let body = rule.condition();
    let count = body.premises.len();
    let mut covered = vec![false; count];
    let mut variants = Vec::new();
    for position in 0..count {
        if !covered[position] {
            let later = (position + 1..count).filter(|&other| !covered[other]);
            let twins: Vec<(usize, Renaming)> = later
                .filter_map(|other| Some((other, twins::swap(rule, position, other)?)))
                .collect();
            twins.iter().for_each(|(other, _)| covered[*other] = true);
            variants.push(forward(rule, &roles, &body, Some(position), twins));
        }
    }
    if count == 0 {
        variants.push(forward(rule, &roles, &body, None, Vec::new()));
    }
    Plan {
        variants,
        is_schema: body.premises.iter().all(|premise| roles.is_schema(premise)),
        transitivity: shape::transitivity(rule),
        inheritance: shape::inheritance(rule),
    }
}

/// The variant that reads statements which match one conclusion of `rule`, and concludes those
/// that the rule supports.
pub fn plan_backward(rule: &Rule, position: usize) -> Variant {
    let roles = Roles::of(rule);
    let conclusion = &rule.conclusions[position];
    let mut body = rule.body.clone();
    body.constraints.extend_from_slice(&conclusion.constraints);
    let matched = Vec::from_iter(body.bound());
    let mut variant = Variant { variables: rule.variables.len(), ..Variant::default() };
    variant.leading = Some(Leading { position, is_schema: roles.is_schema(&conclusion.atom) });

    let mut join = Join::new(&roles, &mut variant, &body, &BTreeSet::new());
    let tested = conclusion.constraints.iter().flat_map(Constraint::variables);
    let used: BTreeSet<Variable> = conclusion.atom.variables().chain(tested).collect();
    let free = &rule.free_variables() & &used;
    let read: BTreeSet<Variable> = body.premises.iter().flat_map(Atom::variables).collect();
    let targets: BTreeSet<Variable> = body.bindings.iter().map(|binding| binding.target).collect();
    join.computations.computed = &(&targets - &read) | &free;
    join.computations.inventions = free.into_iter().map(|node| (node, matched.clone())).collect();
    join.add(&conclusion.atom, true);
    body.premises.iter().for_each(|premise| join.add(premise, false));
    join.run();
    let nest = join.nest;
    let head = vec![emit(&mut variant, &conclusion.atom)];
    variant.steps = nest.finish(head);
    variant
}

fn forward(
    rule: &Rule,
    roles: &Roles,
    body: &Body,
    leading: Option<usize>,
    twins: Vec<(usize, Renaming)>,
) -> Variant {
    let mut variant = Variant { variables: rule.variables.len(), ..Variant::default() };
    variant.leading = leading
        .map(|position| Leading { position, is_schema: roles.is_schema(&body.premises[position]) });
    variant.twins = twins.iter().map(|(position, _)| *position).collect();

    let mut join = Join::new(roles, &mut variant, body, &BTreeSet::new());
    leading.into_iter().for_each(|position| join.add(&body.premises[position], true));
    let others = body.premises.iter().enumerate().filter(|(at, _)| Some(*at) != leading);
    others.for_each(|(_, premise)| join.add(premise, false));
    join.run();
    let nest = join.nest;

    let mut head = Head { variant: &mut variant, steps: Vec::new(), seen: Vec::new() };
    head.fire(rule, Renaming::default());
    twins.into_iter().for_each(|(_, renaming)| head.fire(rule, renaming));
    let head = head.steps;
    variant.steps = nest.finish(head);
    variant
}

fn emit(variant: &mut Variant, atom: &Atom) -> Step {
    let context = variant.slot(Slot::Write(atom.context.clone()));
    variant.outputs.push(context);
    let terms = atom.terms.each_ref().map(|term| variant.value(term));
    Step::Emit { output: variant.outputs.len() - 1, terms }
}

/// What a variant does with a match.
struct Head<'v> {
    variant: &'v mut Variant,
    steps: Vec<Step>,
    /// The conclusions so far. A swapped match often repeats one.
    seen: Vec<(Atom, BTreeSet<Constraint>)>,
}

impl Head<'_> {
    /// Adds the rule's head for the match that `renaming` makes of the one that was found.
    fn fire(&mut self, rule: &Rule, mut renaming: Renaming) {
        let arguments: Vec<Variable> =
            rule.body.bound().into_iter().map(|variable| renaming.variable(variable)).collect();
        if rule.kind == RuleKind::Check {
            return self.steps.push(Step::Report(arguments));
        }
        let first = self.steps.is_empty();
        for free in rule.free_variables() {
            let variable = if first { free } else { self.variant.fresh_variable() };
            renaming.0.insert(free, variable);
            self.steps.push(Step::Invent { free, arguments: arguments.clone(), variable });
        }
        for conclusion in &rule.conclusions {
            let atom = Atom { span: crate::Span::default(), ..renaming.atom(&conclusion.atom) };
            let line = (atom, renaming.constraints(&conclusion.constraints));
            if self.seen.contains(&line) {
                continue;
            }
            let (atom, own) = &line;
            let mut steps: Vec<Step> =
                own.iter().map(|test| self.variant.constraint(test)).collect();
            if own.is_empty() {
                self.steps.push(emit(self.variant, atom));
            } else {
                let all = own | &renaming.constraints(&rule.body.constraints);
                steps.extend(self.variant.choice(Vec::from_iter(all)));
                steps.push(emit(self.variant, atom));
                self.steps.push(Step::Branch(steps));
            }
            self.seen.push(line);
        }
    }
}

/// A hash of some plans that is the same in every build, by which a plugin is told to be stale.
pub fn fingerprint<'p>(plans: impl IntoIterator<Item = &'p Plan>) -> u64 {
    let variants: Vec<&[Variant]> = plans.into_iter().map(|plan| &plan.variants[..]).collect();
    crate::wire::stable_hash(format!("{variants:?}").as_bytes())
}
