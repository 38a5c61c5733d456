//! What `owl:sameAs` means, as rules that a proof can cite. They have their names in OWL 2 RL.

use crate::engine::Reasoner;
use pie_plan::{Atom, Body, Conclusion, Constant, Constraint, Context, Rule, Span, Term, Variable};
use std::collections::BTreeSet;

/// Where literals of one value are linked while `owl:sameAs` is an ordinary property.
pub(super) fn values() -> Context {
    Context::Graph(Constant("!values".into()))
}

/// The rules of equality that the ruleset does not spell out. Without classes none can apply.
pub(super) fn rules(reasoner: &Reasoner, has_classes: bool) -> Vec<Rule> {
    if !has_classes {
        return Vec::new();
    }
    let ruleset = reasoner.ruleset();
    let links = if reasoner.settings().same_as { Context::Union } else { values() };
    let variable = |number: usize| Term::Variable(Variable(number as u32));
    let atom =
        |context: &Context, terms| Atom { context: context.clone(), terms, span: Span::default() };
    let same = |left, right| {
        let same_as = Term::Constant(Constant::iri("http://www.w3.org/2002/07/owl#sameAs"));
        atom(&links, [variable(left), same_as, variable(right)])
    };
    let mut rules = vec![
        rule("eq-sym", &["x", "y"], vec![same(0, 1)], same(1, 0)),
        rule("eq-trans", &["x", "y", "z"], vec![same(0, 1), same(1, 2)], same(0, 2)),
    ];
    let read = ruleset.rules().flat_map(|rule| &rule.body.premises).map(|atom| &atom.context);
    for context in read.chain([&Context::Union]).collect::<BTreeSet<_>>() {
        for (at, id) in ["eq-rep-s", "eq-rep-p", "eq-rep-o"].into_iter().enumerate() {
            let copy = [0, 1, 2].map(|own| variable(if own == at { 3 } else { own }));
            let premises = vec![same(at, 3), atom(context, [0, 1, 2].map(variable))];
            let names = ["s", "p", "o", ["s2", "p2", "o2"][at]];
            let mut rule = rule(id, &names, premises, atom(context, copy));
            rule.body.constraints.push(Constraint::Different(Variable(at as u32), variable(3)));
            rules.push(rule);
        }
    }
    rules.retain(|ours| {
        !ruleset.rules().any(|theirs| theirs.id == ours.id && are_alike(ours, theirs))
    });
    rules
}

fn rule(id: &str, variables: &[&str], premises: Vec<Atom>, conclusion: Atom) -> Rule {
    Rule {
        id: id.to_owned(),
        variables: variables.iter().map(|name| (*name).to_owned()).collect(),
        body: Body { premises, ..Body::default() },
        conclusions: vec![Conclusion { atom: conclusion, constraints: Vec::new() }],
        ..Rule::default()
    }
}

/// Whether two rules have the same patterns, but for the names of their variables.
fn are_alike(ours: &Rule, theirs: &Rule) -> bool {
    fn shape<'a>(rule: &'a Rule) -> Vec<(&'a Context, [Result<usize, &'a Term>; 3])> {
        let atoms =
            || rule.body.premises.iter().chain(rule.conclusions.iter().map(|line| &line.atom));
        let first = |term: &'a Term| {
            let at = atoms().flat_map(|atom| &atom.terms).position(|other| other == term);
            at.filter(|_| term.variable().is_some()).ok_or(term)
        };
        atoms().map(|atom| (&atom.context, atom.terms.each_ref().map(first))).collect()
    }
    let only_skips_itself =
        |test: &Constraint| matches!(test, Constraint::Different(_, Term::Variable(_)));
    theirs.body.is_plain()
        && theirs.body.constraints.iter().all(only_skips_itself)
        && theirs.body.constraints.len() <= ours.body.constraints.len()
        && theirs.conclusions.iter().all(|line| line.constraints.is_empty())
        && shape(ours) == shape(theirs)
}
