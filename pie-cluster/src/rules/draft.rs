//! The rules that run in place of those that the user wrote.

use super::{difference, transitive};
use crate::job::Prepared;
use pie_plan::{Body, Rule, RuleKind};

/// What a rule is to transitivity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It has no part in it.
    Plain,
    /// Its last premise need not match what a rule for paths concluded.
    Edges,
    Paths,
}

/// A rule that is still in the form of the model.
pub struct Draft {
    pub rule: Rule,
    /// What makes it fire.
    pub condition: Body,
    /// The position in the job of the rule that it stands for.
    pub origin: usize,
    pub stratum: u32,
    pub role: Role,
}

/// The drafts for a job, in the order of its rules.
pub fn drafts(Prepared { job, rules, strata, .. }: &Prepared) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for (origin, (rule, &stratum)) in rules.iter().zip(strata).enumerate() {
        let draft = |rule: &Rule, role| Draft {
            rule: rule.clone(),
            condition: rule.condition(),
            origin,
            stratum,
            role,
        };
        match rule.kind {
            RuleKind::Check if !job.options.check => {}
            RuleKind::Check if job.options.datatypes => {
                let cases = difference::cases(&rule.condition()).into_iter();
                drafts
                    .extend(cases.map(|condition| Draft { condition, ..draft(rule, Role::Plain) }));
            }
            _ => match transitive::split(rule, origin) {
                Some([edges, paths]) => {
                    drafts.extend([draft(&edges, Role::Edges), draft(&paths, Role::Paths)])
                }
                None => drafts.push(draft(rule, Role::Plain)),
            },
        }
    }
    drafts
}
