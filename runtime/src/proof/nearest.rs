//! Why a statement does not hold: the rules that came nearest to concluding it.
//!
//! For each rule, the parts of its body are added one at a time, and a part that would leave no
//! match is set aside as lacking. Each premise that touches the statement gets a turn to go first.

use super::Miss;
use super::describe::{Describer, place};
use super::rules::{Fact, Rules};
use crate::store::Error;
use crate::terms::{Id, Kind};
use pie_plan::kernel::NONE;
use pie_plan::{Atom, Body, Rule, Term, Variable};
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::ControlFlow;

/// The most rules to show.
const MAX_MISSES: usize = 5;
/// The most premises of one rule that get a turn to go first.
const MAX_STARTS: usize = 4;
/// The most matches that are tried for one that does not beg the question.
const MAX_MATCHES: usize = 64;

/// A match of some of a rule's body.
struct Attempt<'a> {
    rule: &'a Rule,
    bindings: Vec<Id>,
    matched: Body,
    missing: Vec<&'a Atom>,
    failed: Vec<Body>,
    /// The subject of the statement.
    subject: Id,
}

impl Attempt<'_> {
    /// The less the nearer.
    fn distance(&self) -> impl Ord + use<> {
        let open = self.missing.iter().flat_map(|atom| atom.variables());
        let open = open.filter(|variable| self.bindings[variable.index()] == NONE).count();
        let matched = self.matched.premises.len();
        // A lacking statement about the subject is likelier to be the slip than a lacking axiom.
        let is_about =
            |atom: &&&Atom| atom.variables().any(|own| self.bindings[own.index()] == self.subject);
        let remote = self.missing.len() - self.missing.iter().filter(is_about).count();
        (matched == 0, self.missing.len() + self.failed.len(), remote, open, Reverse(matched))
    }
}

pub(super) fn misses(
    rules: &Rules<'_>,
    goal: Fact,
    describer: &Describer<'_, '_>,
) -> Result<Vec<Miss>, Error> {
    let mut nearest = Vec::new();
    for clause in rules.writing(goal.context, rules.closure.members(goal.triple[1])) {
        let rule = rules.rule(clause);
        let head = &rule.conclusions[rules.clauses[clause].conclusion];
        let mut given = vec![NONE; rule.variables.len()];
        let is_invented = |variable: &Variable, given: &[Id]| {
            given[variable.index()] == NONE || Kind::of(given[variable.index()]) == Kind::Blank
        };
        // Equality has no part in it: what holds for one member of a class holds for all.
        if rule.place.file.is_empty() && rule.id.starts_with("eq-")
            || !unify(rules, &head.atom, goal.triple, &mut given)?
            || !rule.free_variables().iter().all(|variable| is_invented(variable, &given))
        {
            continue;
        }
        let mut body = rule.body.clone();
        body.constraints.extend(head.constraints.iter().cloned());
        let touches =
            |at: &usize| body.premises[*at].variables().any(|own| given[own.index()] != NONE);
        let mut starts: Vec<_> =
            (0..body.premises.len()).filter(touches).take(MAX_STARTS).collect();
        starts.resize(starts.len().max(1), 0);
        let attempts =
            starts.into_iter().map(|start| attempt(rules, rule, &body, &given, start, goal));
        let attempts = attempts.collect::<Result<Vec<_>, _>>()?;
        nearest.extend(attempts.into_iter().flatten().min_by_key(Attempt::distance));
    }
    nearest.sort_by_key(Attempt::distance);
    Ok(nearest.iter().take(MAX_MISSES).map(|attempt| describe(attempt, describer)).collect())
}

/// Unifies a pattern with a triple, up to equality.
fn unify(
    rules: &Rules<'_>,
    atom: &Atom,
    triple: [Id; 3],
    bindings: &mut [Id],
) -> Result<bool, Error> {
    for (term, id) in atom.terms.iter().zip(triple) {
        let own = match term {
            Term::Constant(constant) => rules.reasoner.constant(constant)?,
            Term::Variable(variable) => {
                let slot = &mut bindings[variable.index()];
                *slot = if *slot == NONE { id } else { *slot };
                *slot
            }
        };
        if rules.closure.representative(own) != rules.closure.representative(id) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn attempt<'a>(
    rules: &Rules<'_>,
    rule: &'a Rule,
    body: &Body,
    given: &[Id],
    start: usize,
    goal: Fact,
) -> Result<Option<Attempt<'a>>, Error> {
    let has_match = |body: &Body| {
        let mut found = false;
        rules.solve(body, given, &mut |_| {
            found = true;
            Ok(ControlFlow::Break(()))
        })?;
        Ok::<_, Error>(found)
    };
    let known = (0..given.len()).filter(|at| given[*at] != NONE).map(|at| Variable(at as u32));
    let bound =
        |body: &Body| body.bound().into_iter().chain(known.clone()).collect::<BTreeSet<_>>();
    let (mut matched, mut missing, mut failed) = (Body::default(), Vec::new(), Vec::new());

    let mut left: Vec<_> = rule.body.premises.iter().collect();
    let mut next = start;
    while next < left.len() {
        let premise = left.remove(next);
        let bound = bound(&matched);
        // Any match at all of a premise that is cut off from the statement would say nothing.
        let is_connected = premise.variables().next().is_none()
            || premise.variables().any(|own| bound.contains(&own));
        let is_cut_off = !is_connected && !missing.is_empty();
        matched.premises.push(premise.clone());
        if is_cut_off || !has_match(&matched)? {
            matched.premises.pop();
            missing.push(premise);
        }
        let bound: BTreeSet<_> = bound.into_iter().chain(matched.bound()).collect();
        next = left
            .iter()
            .position(|atom| atom.variables().any(|own| bound.contains(&own)))
            .unwrap_or(0);
    }

    let (mut tests, outer) = (conditions(body), body.bound());
    let is_ready = |test: &Body, bound: &BTreeSet<Variable>| {
        let inputs = &test.mentioned() & &outer;
        inputs.iter().all(|own| bound.contains(own) || test.bound().contains(own))
    };
    while let Some(at) = tests.iter().position(|test| is_ready(test, &bound(&matched))) {
        let (test, mut both) = (tests.remove(at), matched.clone());
        both.aggregates.extend(test.aggregates.iter().cloned());
        both.bindings.extend(test.bindings.iter().cloned());
        both.constraints.extend(test.constraints.iter().cloned());
        both.filters.extend(test.filters.iter().cloned());
        both.negations.extend(test.negations.iter().cloned());
        if has_match(&both)? { matched = both } else { failed.push(test) }
    }

    let (mut chosen, mut tried) = (None, 0);
    rules.solve(&matched, given, &mut |found| {
        let mut bindings = given.to_vec();
        for at in matched.bound().iter().map(|own| own.index()).filter(|at| given[*at] == NONE) {
            bindings[at] = found[at];
        }
        let mut begs = false;
        for atom in &missing {
            let is_ground = atom.variables().all(|own| bindings[own.index()] != NONE);
            let is_visible = rules.reasoner.context(&atom.context) == goal.context;
            begs |= is_ground && is_visible && unify(rules, atom, goal.triple, &mut bindings)?;
        }
        (chosen, tried) = ((!begs).then_some(bindings), tried + 1);
        Ok(if begs && tried < MAX_MATCHES {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        })
    })?;
    // A rule that lacks nothing invents another node than the statement has, or the store is stale.
    let chosen =
        chosen.filter(|_| missing.len() + failed.len() > 0 || rule.free_variables().is_empty());
    Ok(chosen.map(|bindings| Attempt {
        rule,
        bindings,
        matched,
        missing,
        failed,
        subject: goal.triple[0],
    }))
}

/// Each part of a body other than its premises, as a body of its own.
fn conditions(body: &Body) -> Vec<Body> {
    fn each<T: Clone>(
        parts: &[T],
        field: fn(&mut Body) -> &mut Vec<T>,
    ) -> impl Iterator<Item = Body> {
        parts.iter().map(move |part| {
            let mut alone = Body::default();
            field(&mut alone).push(part.clone());
            alone
        })
    }
    each(&body.aggregates, |alone| &mut alone.aggregates)
        .chain(each(&body.bindings, |alone| &mut alone.bindings))
        .chain(each(&body.constraints, |alone| &mut alone.constraints))
        .chain(each(&body.filters, |alone| &mut alone.filters))
        .chain(each(&body.negations, |alone| &mut alone.negations))
        .collect()
}

fn describe(attempt: &Attempt<'_>, describer: &Describer<'_, '_>) -> Miss {
    let Attempt { rule, bindings, matched, missing, failed, .. } = attempt;
    let (show, filled) = (describer.show(), describer.filled(rule, bindings));
    // A row that lacks one cell is lacking as a whole.
    let (lacking, matched): (Vec<_>, Vec<_>) =
        matched.premises.iter().partition(|atom| missing.iter().any(|cell| cell.shares_row(atom)));
    Miss {
        rule: rule.id.clone(),
        place: place(rule),
        bindings: describer.bindings(rule, bindings),
        matched: show.premises(&filled, matched),
        missing: show.premises(&filled, missing.iter().copied().chain(lacking)),
        failed: failed.iter().flat_map(|test| show.body(&filled, test)).collect(),
    }
}
