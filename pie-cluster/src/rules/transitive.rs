//! Rewrites transitivity, which as a plain join takes cubic time on a chain.
//!
//! One rule copies the edges, the statements that transitivity itself did not conclude, to a hidden
//! context. Another makes each path longer by one edge. Every statement of the relation is a path
//! over the edges, so the two conclude what the one did.

use pie_plan::{Atom, Conclusion, Constant, Constraint, Context, Rule, Term, Variable};

/// The rule for edges and the rule for paths, if `rule` is a transitivity. `number` sets it apart.
pub fn split(rule: &Rule, number: usize) -> Option<[Rule; 2]> {
    let found = pie_plan::plan(rule).transitivity?;
    // One graph also gets the paths of the union, whose edges it may lack.
    if !matches!(found.context, Context::Union | Context::Hidden(_)) {
        return None;
    }
    let mut base = Rule { body: found.guards, ..rule.clone() };
    let [x, y, z] = [0, 1, 2].map(|offset| Variable(rule.variables.len() as u32 + offset));
    base.variables.extend(["x", "y", "z"].map(str::to_owned));
    let link = |context: &Context, from, to| Atom {
        context: context.clone(),
        terms: [Term::Variable(from), found.predicate.clone(), Term::Variable(to)],
        span: rule.place.span,
    };
    let with = |premises: &[Atom], atom| {
        let mut rule = base.clone();
        rule.body.premises.extend_from_slice(premises);
        Rule { conclusions: vec![Conclusion { atom, constraints: Vec::new() }], ..rule }
    };
    let (relation, hidden) =
        (&found.context, &Context::Hidden(Constant(format!("!edges {number}"))));
    let edges = with(&[link(relation, x, y)], link(hidden, x, y));
    let mut paths = with(&[link(hidden, x, y), link(relation, y, z)], link(relation, x, z));
    if found.irreflexive {
        paths.body.constraints.push(Constraint::Different(x, Term::Variable(z)));
    }
    Some([edges, paths])
}
