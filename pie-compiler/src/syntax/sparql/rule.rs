//! Turns a parsed `CONSTRUCT` into rules.

use super::pattern::{Branch, Scope};
use crate::Diagnostic;
use crate::syntax::Options;
use crate::syntax::lowering::{Lowered, Output, boolean, conclusion, fresh, spare_failed_bindings};
use crate::syntax::text::number;
use pie_plan::{
    Aggregate, Atom, Binding, Body, Constant, Context, Expression, Function, Rule, Span, Term,
    Variable,
};
use spargebra::Query;
use spargebra::term::{TermPattern, TriplePattern};
use std::collections::{BTreeMap, BTreeSet};

/// The state of lowering one rule.
pub(super) struct Lowerer<'a, 'b> {
    pub output: &'a mut Output<'b>,
    /// The Id and the variables that all of its rules share.
    pub rule: Rule,
    pub span: Span,
    /// The names that some pattern has bound so far. Any other in an expression is a mistake.
    pub seen: BTreeSet<String>,
    /// The names whose lack of a value some expression can notice.
    pub tolerated: BTreeSet<String>,
    pub depth: usize,
    pub steps: usize,
}

pub(super) fn unsupported(what: &str) -> Box<Diagnostic> {
    Diagnostic::error("unsupported", format!("a rule cannot have {what}")).into()
}

pub(super) fn lower(
    query: Query,
    id: Option<&str>,
    span: Span,
    options: &Options,
    output: &mut Output<'_>,
) -> Lowered<()> {
    let Query::Construct { template, dataset, pattern, .. } = query else {
        return Err(unsupported("a form other than `CONSTRUCT`"));
    };
    let written = options.context();
    let read = match dataset.as_ref().map(|dataset| dataset.default.as_slice()) {
        None | Some([]) => written.clone(),
        Some([graph]) => Context::Graph(Constant(graph.to_string())),
        Some(_) => return Err(unsupported("several `FROM` clauses")),
    };
    let (seen, tolerated) = Default::default();
    let mut lowerer =
        Lowerer { output, rule: Rule::default(), span, seen, tolerated, depth: 0, steps: 0 };
    let mut scope = Scope::new(written);
    let head: Vec<_> = template.iter().map(|triple| lowerer.atom(triple, &mut scope)).collect();
    lowerer.rule.id = id.map_or_else(|| lowerer.output.name_after(head.first()), str::to_owned);
    // A blank node in the template is a fresh node, and none of the pattern's.
    let (nodes, names): (BTreeMap<_, _>, _) =
        scope.names.into_iter().partition(|(name, _)| name.starts_with("_:"));
    let mut scope = Scope { names, is_counted: !nodes.is_empty(), ..Scope::new(read) };
    let wanted = scope.names.clone();
    let lowered = lowerer.pattern(&pattern, &mut scope).and_then(|branches| {
        wanted.keys().try_for_each(|name| lowerer.require_seen(name, "a conclusion"))?;
        lowerer.conclude(branches, &head, &nodes.into_values().collect());
        Ok(())
    });
    lowered.map_err(|found| found.in_rule(&lowerer.rule.id).into())
}

impl Lowerer<'_, '_> {
    fn conclude(&mut self, branches: Vec<Branch>, head: &[Atom], nodes: &BTreeSet<Variable>) {
        let maker = self.output.helper().name();
        for (index, Branch { mut body, bound }) in branches.into_iter().enumerate() {
            for &target in nodes {
                let expression = identity(&body, &maker, [index, target.index()]);
                body.bindings.push(Binding { expression, target });
            }
            let bound: BTreeSet<_> = bound.into_values().chain(nodes.iter().copied()).collect();
            let atoms = head.iter().filter(|atom| atom.variables().all(|v| bound.contains(&v)));
            self.emit(body, atoms.cloned().collect());
        }
    }

    /// Adds the rules that conclude `head` from `body`.
    pub fn emit(&mut self, mut body: Body, mut head: Vec<Atom>) {
        if head.is_empty() {
            return;
        }
        super::path::orient(&mut body, &BTreeSet::new());
        // A constant in a pattern serves both the join and the check for strata better.
        for Binding { expression, target } in &body.bindings {
            let Expression::Constant(value) = expression else { continue };
            let terms = body.premises.iter_mut().chain(&mut head).flat_map(|atom| &mut atom.terms);
            for term in terms.filter(|term| term.variable() == Some(*target)) {
                *term = Term::Constant(value.clone());
            }
        }
        let conclusions = head.into_iter().map(conclusion).collect();
        for mut rule in spare_failed_bindings(Rule { body, conclusions, ..self.rule.clone() }) {
            // With an empty body it would become axioms, which a store keeps when the rule goes.
            if rule.body == Body::default() {
                rule.body.filters.push(boolean(true));
            }
            self.output.add(rule, self.span);
        }
    }

    pub fn require_seen(&self, name: &str, user: &str) -> Lowered<()> {
        if self.seen.contains(name) {
            return Ok(());
        }
        let message = format!("{user} needs `?{name}`, but nothing before it binds it");
        let help = "check its spelling, and put each `BIND` after the patterns that it reads";
        Err(Diagnostic::error("unbound-variable", message).help(help).into())
    }

    pub fn variable(&mut self, name: &str, scope: &mut Scope) -> Variable {
        // The parser makes up random names for blank nodes and aggregates.
        let is_random = name.len() > 24 && name.bytes().all(|byte| byte.is_ascii_hexdigit());
        let shown = if name.starts_with("_:") || is_random { "_" } else { name };
        *scope.names.entry(name.to_owned()).or_insert_with(|| fresh(&mut self.rule, shown))
    }

    pub fn term(&mut self, term: &TermPattern, scope: &mut Scope) -> Term {
        match term {
            TermPattern::Variable(variable) => {
                Term::Variable(self.variable(variable.as_str(), scope))
            }
            TermPattern::BlankNode(node) => Term::Variable(self.variable(&node.to_string(), scope)),
            constant => Term::Constant(Constant(constant.to_string())),
        }
    }

    pub fn atom(&mut self, triple: &TriplePattern, scope: &mut Scope) -> Atom {
        let terms = [&triple.subject, &triple.predicate.clone().into(), &triple.object];
        let terms = terms.map(|term| self.term(term, scope));
        Atom { context: scope.context.clone(), terms, span: self.span }
    }
}

/// A blank node of its own for each match of the body. The other arguments tell bodies apart.
pub(super) fn identity<const N: usize>(
    body: &Body,
    maker: &Constant,
    places: [usize; N],
) -> Expression {
    let groups = body.aggregates.iter().flat_map(Aggregate::outputs);
    let matched: BTreeSet<_> =
        body.premises.iter().flat_map(Atom::variables).chain(groups).collect();
    let fixed = [maker.clone()].into_iter().chain(places.map(|place| number(&place.to_string())));
    let arguments =
        fixed.map(Expression::Constant).chain(matched.into_iter().map(Expression::Variable));
    Expression::Call(Function::Skolem, arguments.collect())
}
