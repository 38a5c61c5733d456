//! Lowers property paths. A repeated path is a transitive helper relation.

use super::pattern::Branch;
use super::rule::Lowerer;
use crate::diagnostic::wording::past_limit;
use crate::limits::MAX_NESTING;
use crate::syntax::lowering::{Lowered, call, fresh};
use pie_plan::{
    Aggregate, Atom, Binding, Body, Constant, Constraint, Context, Expression, Function, Term,
    Variable,
};
use spargebra::algebra::PropertyPathExpression as Path;
use std::collections::BTreeSet;

impl Lowerer<'_, '_> {
    /// The ways in which the path leads from one term to the other.
    pub fn path(
        &mut self,
        path: &Path,
        from: &Term,
        to: &Term,
        context: &Context,
        depth: usize,
    ) -> Lowered<Vec<Body>> {
        if depth > MAX_NESTING {
            return Err(past_limit("a path", MAX_NESTING, "operators").into());
        }
        let (span, depth) = (self.span, depth + 1);
        let step = |predicate| {
            let atom = Atom {
                context: context.clone(),
                terms: [from.clone(), predicate, to.clone()],
                span,
            };
            Body { premises: vec![atom], ..Body::default() }
        };
        let mut bodies = match path {
            Path::NamedNode(name) => vec![step(Term::Constant(Constant(name.to_string())))],
            Path::NegatedPropertySet(names) => {
                let predicate = fresh(&mut self.rule, "_");
                let others = names.iter().map(|name| Term::Constant(Constant(name.to_string())));
                let constraints =
                    others.map(|other| Constraint::Different(predicate, other)).collect();
                vec![Body { constraints, ..step(Term::Variable(predicate)) }]
            }
            Path::Reverse(inner) => self.path(inner, to, from, context, depth)?,
            Path::ZeroOrOne(inner) => self.path(inner, from, to, context, depth)?,
            Path::Alternative(first, second) => [
                self.path(first, from, to, context, depth)?,
                self.path(second, from, to, context, depth)?,
            ]
            .concat(),
            Path::Sequence(first, second) => {
                let middle = Term::Variable(fresh(&mut self.rule, "_"));
                let branch = |body| Branch { body, ..Branch::default() };
                let first: Vec<_> = self
                    .path(first, from, &middle, context, depth)?
                    .into_iter()
                    .map(branch)
                    .collect();
                let second: Vec<_> = self
                    .path(second, &middle, to, context, depth)?
                    .into_iter()
                    .map(branch)
                    .collect();
                self.join(&first, &second)?.into_iter().map(|branch| branch.body).collect()
            }
            Path::OneOrMore(inner) | Path::ZeroOrMore(inner) => {
                let closure = self.output.helper();
                let [x, y, z] =
                    ["x", "y", "z"].map(|name| Term::Variable(fresh(&mut self.rule, name)));
                for body in self.path(inner, &x, &y, context, depth)? {
                    self.emit(body, vec![closure.pair(x.clone(), y.clone())]);
                }
                let premises = vec![closure.pair(x.clone(), y.clone()), closure.pair(y, z.clone())];
                self.emit(Body { premises, ..Body::default() }, vec![closure.pair(x, z)]);
                vec![Body {
                    premises: vec![closure.pair(from.clone(), to.clone())],
                    ..Body::default()
                }]
            }
        };
        if matches!(path, Path::ZeroOrOne(_) | Path::ZeroOrMore(_)) {
            // A circle must not give the path of no steps a second time.
            let same =
                call(Function::SameTerm, [from, to].map(|end| Expression::from(end.clone())));
            bodies
                .iter_mut()
                .for_each(|body| body.filters.push(call(Function::Not, [same.clone()])));
            bodies.push(match (from, to) {
                (other, &Term::Variable(target)) | (&Term::Variable(target), other) => Body {
                    bindings: vec![Binding { expression: other.clone().into(), target }],
                    ..Body::default()
                },
                _ => Body { filters: vec![same], ..Body::default() },
            });
        }
        Ok(bodies)
    }
}

/// A path of no steps copies one end to the other. This turns each copy to start from the end that
/// the rest of the rule binds.
pub(super) fn orient(body: &mut Body, outer: &BTreeSet<Variable>) {
    let mut known = outer.clone();
    known.extend(body.premises.iter().flat_map(Atom::variables));
    known.extend(body.aggregates.iter().flat_map(Aggregate::outputs));
    let mut waiting: Vec<_> = body.bindings.iter_mut().collect();
    loop {
        let ready =
            waiting.iter().position(|binding| binding.expression.variables().is_subset(&known));
        let is_backward = |binding: &&mut Binding| {
            matches!(binding.expression, Expression::Variable(_)) && known.contains(&binding.target)
        };
        let Some(next) = ready.or_else(|| waiting.iter().position(is_backward)) else { break };
        let binding = waiting.remove(next);
        if let (None, Expression::Variable(source)) = (ready, &mut binding.expression) {
            std::mem::swap(source, &mut binding.target);
        }
        known.insert(binding.target);
    }
    body.negations.iter_mut().for_each(|negation| orient(negation, &known));
    body.aggregates.iter_mut().for_each(|aggregate| orient(&mut aggregate.body, &BTreeSet::new()));
}
