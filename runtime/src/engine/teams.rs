//! The order in which rules run.
//!
//! A team is the rules of one round. The first team with work always goes next, which finishes each
//! stratum before the one above it. Within a stratum the order changes no result: it lets the schema
//! settle before instances are read, and gives each rule its input in few, large batches.

use super::form::Bound;
use super::goal::{Goal, Operand};
use super::{Error, Reasoner};
use crate::terms::Id;
use hashbrown::HashSet;
use pie_plan::{Rule, stratify};
use std::collections::BTreeSet;

/// Where a rule stands in the order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Team {
    pub(super) stratum: u32,
    level: u32,
    phase: u8,
    /// Sets apart a rule that runs alone.
    alone: Option<usize>,
}

/// A rule that a closure algorithm stands in for.
pub(super) struct Transitive {
    pub(super) context: Id,
    pub(super) predicate: Operand,
    pub(super) guards: Goal,
    pub(super) irreflexive: bool,
}

/// How one rule runs.
#[derive(Default)]
pub(super) struct Role {
    pub(super) team: Team,
    pub(super) transitive: Option<Transitive>,
    /// The variant that need not read what the rule itself concluded.
    pub(super) inherited: Option<usize>,
}

/// The order of a whole ruleset, and what its rules can do.
#[derive(Default)]
pub(super) struct Teams {
    /// One for each rule.
    pub(super) roles: Vec<Role>,
    pub(super) strata: u32,
    /// The entailment rules with a negation or an aggregate.
    pub(super) nested: Vec<usize>,
    /// Whether any rule concludes a computed term.
    pub(super) computes: bool,
    /// Up to this size, a class that grows can make a rule fire that did not before.
    pub(super) telling_size: usize,
}

impl Teams {
    pub(super) fn of(reasoner: &Reasoner) -> Result<Self, Error> {
        let bound = &reasoner.rules;
        let rules: Vec<&Rule> = bound.iter().map(Bound::rule).collect();
        let strata = stratify(&rules).map_err(|cycle| Error::Rules(cycle.describe(&rules)))?;
        let infers = |at: &usize| !bound[*at].is_check();
        let nested: Vec<usize> =
            (0..bound.len()).filter(infers).filter(|&at| bound[at].is_nested()).collect();
        if let Some(&first) = nested.first().filter(|_| reasoner.settings().same_as) {
            return Err(Error::Rules(format!(
                "the rule `{}` has a negation or an aggregate, which cannot be used with equality; \
                 use `--same-as off`",
                rules[first].id
            )));
        }

        let mut roles: Vec<Role> =
            bound.iter().map(|rule| role(reasoner, rule)).collect::<Result<_, _>>()?;
        let unguarded = |it: &&Transitive| it.guards.premises.is_empty();
        let closed: HashSet<(Id, Id)> = (roles.iter().filter_map(|role| role.transitive.as_ref()))
            .filter(unguarded)
            .filter_map(|it| Some((it.context, it.predicate.fixed()?.id)))
            .collect();
        for group in &strata.groups {
            for &at in &group.rules {
                let role = &mut roles[at];
                if role.transitive.is_none() {
                    role.inherited = inherited(reasoner, &bound[at], &closed)?;
                }
                let phase = match (bound[at].plan().is_schema, &role.transitive, role.inherited) {
                    (true, None, None) => 0,
                    (true, Some(_), _) => 1,
                    (true, None, Some(_)) => 2,
                    (false, None, Some(_)) => 3,
                    (false, None, None) => 4,
                    (false, Some(_), _) => 5,
                };
                let alone = (role.transitive.is_some() || role.inherited.is_some()).then_some(at);
                role.team = Team { stratum: group.stratum, level: group.level, phase, alone };
            }
        }
        let entailments = || bound.iter().filter(|rule| !rule.is_check());
        let telling = |rule: &Bound| match rule.goal.has_formulas() {
            true => usize::MAX,
            false => rule.conclusions.iter().map(|(_, tests)| tests.len()).max().unwrap_or(0),
        };
        Ok(Self {
            strata: 1 + nested.iter().map(|&at| roles[at].team.stratum).max().unwrap_or(0),
            roles,
            nested,
            computes: entailments().any(Bound::computes),
            telling_size: entailments().map(telling).max().unwrap_or(0),
        })
    }
}

/// Whether the rule's one conclusion goes to the very context that `read` is.
fn writes(rule: &Bound, read: Id) -> bool {
    rule.conclusions[0].0.context == read
}

fn role(reasoner: &Reasoner, rule: &Bound) -> Result<Role, Error> {
    let shape = rule.plan().transitivity.as_ref();
    let Some(shape) = shape.filter(|shape| writes(rule, reasoner.context(&shape.context))) else {
        return Ok(Role::default());
    };
    let transitive = Transitive {
        context: reasoner.context(&shape.context),
        predicate: reasoner.operand(&shape.predicate, true)?,
        guards: reasoner.goal(&shape.guards, &BTreeSet::new())?,
        irreflexive: shape.irreflexive,
    };
    Ok(Role { transitive: Some(transitive), ..Role::default() })
}

fn inherited(
    reasoner: &Reasoner,
    rule: &Bound,
    closed: &HashSet<(Id, Id)>,
) -> Result<Option<usize>, Error> {
    let Some(shape) = &rule.plan().inheritance else { return Ok(None) };
    let link = (reasoner.context(&shape.context), reasoner.constant(&shape.link)?);
    let applies =
        closed.contains(&link) && writes(rule, rule.goal.premises[shape.inherited].context);
    let leads = |variant: &pie_plan::Variant| {
        variant.twins.is_empty() && variant.leading.is_some_and(|it| it.position == shape.inherited)
    };
    Ok(rule.plan().variants.iter().position(leads).filter(|_| applies))
}
