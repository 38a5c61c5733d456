//! Lowers a graph pattern to the conjunctions whose matches together are its solutions.
//!
//! In one conjunction a name is either bound in every match or in none, so whatever SPARQL does
//! with unbound variables is decided here and not when the rule runs.

use super::rule::{Lowerer, unsupported};
use crate::diagnostic::wording::past_limit;
use crate::limits::MAX_ALTERNATIVES;
use crate::syntax::lowering::{Lowered, drop_unused_bindings, fresh};
use crate::syntax::text::number;
use pie_plan::{Binding, Body, Constant, Context, Expression, Term, Variable};
use spargebra::algebra::{self, GraphPattern};
use spargebra::term::{self, GroundTerm, NamedNodePattern};
use std::collections::BTreeMap;

/// The patterns that may follow one another in a group, or lie inside one another.
const MAX_DEPTH: usize = 256;

/// The conjunctions that may be made on the way to a rule's.
const MAX_STEPS: usize = 64 * MAX_ALTERNATIVES;

/// Up to this many rows of `VALUES` are a rule each. More are facts of a helper relation.
const FEW_ROWS: usize = 8;

/// One way to match a pattern.
#[derive(Clone, Default)]
pub(super) struct Branch {
    pub body: Body,
    pub bound: BTreeMap<String, Variable>,
}

/// What names mean in a query, a subquery or an `EXISTS`.
pub(super) struct Scope {
    pub names: BTreeMap<String, Variable>,
    /// What is bound around an `EXISTS`, and so visible to the expressions in it.
    pub outer: BTreeMap<String, Variable>,
    pub context: Context,
    /// Whether it matters how many matches give one solution.
    pub is_counted: bool,
}

impl Scope {
    pub fn new(context: Context) -> Self {
        Self { names: BTreeMap::new(), outer: BTreeMap::new(), context, is_counted: false }
    }
}

impl Branch {
    pub fn and(mut self, other: &Body) -> Self {
        let (body, other) = (&mut self.body, other.clone());
        body.premises.extend(other.premises);
        body.constraints.extend(other.constraints);
        body.filters.extend(other.filters);
        body.bindings.extend(other.bindings);
        body.negations.extend(other.negations);
        body.aggregates.extend(other.aggregates);
        self
    }

    pub fn unless(mut self, others: impl IntoIterator<Item = Branch>) -> Self {
        self.body.negations.extend(others.into_iter().map(|other| other.body));
        self
    }
}

impl Lowerer<'_, '_> {
    pub fn pattern(&mut self, pattern: &GraphPattern, scope: &mut Scope) -> Lowered<Vec<Branch>> {
        if self.depth == MAX_DEPTH {
            return Err(past_limit("a group of the rule", MAX_DEPTH, "parts").into());
        }
        self.depth += 1;
        let branches = self.operator(pattern, scope)?;
        self.depth -= 1;
        self.count(branches.len())?;
        Ok(branches)
    }

    /// Refuses to make too many conjunctions, at once or in all.
    pub fn count(&mut self, branches: usize) -> Lowered<()> {
        self.steps += 1 + branches;
        if branches > MAX_ALTERNATIVES || self.steps > MAX_STEPS {
            let found = past_limit("the rule", MAX_ALTERNATIVES, "ways to match");
            return Err(found.help("give a `UNION` or an `OPTIONAL` a rule of its own").into());
        }
        Ok(())
    }

    fn operator(&mut self, pattern: &GraphPattern, scope: &mut Scope) -> Lowered<Vec<Branch>> {
        use GraphPattern as P;
        match pattern {
            P::Bgp { patterns } => {
                let premises = patterns.iter().map(|triple| self.atom(triple, scope)).collect();
                Ok(self.binding_all(pattern, vec![Body { premises, ..Body::default() }], scope))
            }
            P::Path { subject, path, object } => {
                let (from, to) = (self.term(subject, scope), self.term(object, scope));
                let bodies = self.path(path, &from, &to, &scope.context, 0)?;
                Ok(self.binding_all(pattern, bodies, scope))
            }
            P::Join { left, right } => {
                let (left, right) = (self.pattern(left, scope)?, self.pattern(right, scope)?);
                self.join(&left, &right)
            }
            P::Union { .. } => self.union(pattern, scope),
            P::LeftJoin { left, right, expression } => {
                self.optional(left, right, expression.as_ref(), scope)
            }
            P::Minus { left, right } => self.minus(left, right, scope),
            P::Filter { expr, inner } => {
                self.note_condition(expr);
                let branches = self.pattern(inner, scope)?;
                self.filter(branches, expr, scope)
            }
            P::Extend { inner, variable, expression } => {
                self.bind(inner, variable.as_str(), expression, scope)
            }
            P::Values { variables, bindings } => Ok(self.values(variables, bindings, scope)),
            P::Graph { name: NamedNodePattern::NamedNode(graph), inner } => {
                let around = std::mem::replace(
                    &mut scope.context,
                    Context::Graph(Constant(graph.to_string())),
                );
                let branches = self.pattern(inner, scope);
                scope.context = around;
                branches
            }
            P::Project { inner, variables } => self.project(inner, variables, scope),
            P::Group { inner, variables, aggregates } => {
                self.group(inner, variables, aggregates, scope)
            }
            P::Distinct { inner } if scope.is_counted => self.distinct(inner, scope),
            P::Distinct { inner } | P::Reduced { inner } | P::OrderBy { inner, .. } => {
                self.pattern(inner, scope)
            }
            P::Graph { .. } => Err(unsupported("a variable after `GRAPH`")),
            P::Slice { .. } => Err(unsupported("`LIMIT` or `OFFSET`")),
            _ => Err(unsupported("`SERVICE`")),
        }
    }

    /// The bodies as branches that bind all of the pattern's names.
    fn binding_all(
        &mut self,
        pattern: &GraphPattern,
        bodies: Vec<Body>,
        scope: &mut Scope,
    ) -> Vec<Branch> {
        let mut branch = Branch::default();
        pattern.on_in_scope_variable(|name| _ = self.declare(name.as_str(), &mut branch, scope));
        bodies.into_iter().map(|body| Branch { body, bound: branch.bound.clone() }).collect()
    }

    /// Notes that the branch binds the name.
    pub fn declare(&mut self, name: &str, branch: &mut Branch, scope: &mut Scope) -> Variable {
        let variable = self.variable(name, scope);
        self.seen.insert(name.to_owned());
        branch.bound.insert(name.to_owned(), variable);
        variable
    }

    pub fn join(&mut self, left: &[Branch], right: &[Branch]) -> Lowered<Vec<Branch>> {
        self.count(left.len() * right.len())?;
        let pairs = left.iter().flat_map(|left| right.iter().map(move |right| (left, right)));
        let joined = pairs.map(|(left, right)| {
            let mut both = left.clone().and(&right.body);
            both.bound.extend(right.bound.clone());
            both
        });
        Ok(joined.collect())
    }

    fn union(&mut self, mut pattern: &GraphPattern, scope: &mut Scope) -> Lowered<Vec<Branch>> {
        let mut alternatives = Vec::new();
        while let GraphPattern::Union { left, right } = pattern {
            alternatives.push(right.as_ref());
            pattern = left;
        }
        let mut branches = self.pattern(pattern, scope)?;
        for alternative in alternatives.into_iter().rev() {
            branches.extend(self.pattern(alternative, scope)?);
        }
        Ok(branches)
    }

    fn optional(
        &mut self,
        left: &GraphPattern,
        right: &GraphPattern,
        condition: Option<&algebra::Expression>,
        scope: &mut Scope,
    ) -> Lowered<Vec<Branch>> {
        condition.inspect(|condition| self.note_condition(condition));
        let (required, extra) = (self.pattern(left, scope)?, self.pattern(right, scope)?);
        let mut branches = self.join(&required, &extra)?;
        if let Some(condition) = condition {
            branches = self.filter(branches, condition, scope)?;
        }
        for branch in required {
            let matches = self.within(&branch, right, condition, false, scope)?;
            branches.push(branch.unless(matches));
        }
        Ok(branches)
    }

    fn minus(
        &mut self,
        left: &GraphPattern,
        right: &GraphPattern,
        scope: &mut Scope,
    ) -> Lowered<Vec<Branch>> {
        let mut branches = Vec::new();
        for branch in self.pattern(left, scope)? {
            let mut removed = self.within(&branch, right, None, false, scope)?;
            removed.retain(|other| other.bound.keys().any(|name| branch.bound.contains_key(name)));
            branches.push(branch.unless(removed));
        }
        Ok(branches)
    }

    /// The matches of a pattern that agree with a match of `branch` and pass the condition. Their
    /// other variables are local. In an `EXISTS`, expressions see the branch's variables too.
    pub fn within(
        &mut self,
        branch: &Branch,
        pattern: &GraphPattern,
        condition: Option<&algebra::Expression>,
        is_exists: bool,
        scope: &Scope,
    ) -> Lowered<Vec<Branch>> {
        let mut known = scope.outer.clone();
        known.extend(branch.bound.clone());
        let outer = if is_exists { known.clone() } else { scope.outer.clone() };
        let mut inner = Scope { names: known.clone(), outer, ..Scope::new(scope.context.clone()) };
        let mut matches = self.pattern(pattern, &mut inner)?;
        if let Some(condition) = condition {
            inner.outer = known.clone();
            matches = self.filter(matches, condition, &inner)?;
        }
        matches
            .iter_mut()
            .for_each(|found| drop_unused_bindings(&mut found.body, known.values().copied()));
        Ok(matches)
    }

    fn project(
        &mut self,
        inner: &GraphPattern,
        names: &[term::Variable],
        scope: &mut Scope,
    ) -> Lowered<Vec<Branch>> {
        let mut own = self.narrowed(names, scope);
        let kept = own.names.clone();
        let mut branches = self.pattern(inner, &mut own)?;
        branches
            .iter_mut()
            .for_each(|branch| branch.bound.retain(|name, _| kept.contains_key(name)));
        Ok(branches)
    }

    /// A scope that shares only these names with the one around it.
    pub fn narrowed(&mut self, shared: &[term::Variable], scope: &mut Scope) -> Scope {
        let names = shared
            .iter()
            .map(|name| (name.as_str().to_owned(), self.variable(name.as_str(), scope)));
        Scope {
            names: names.collect(),
            is_counted: scope.is_counted,
            ..Scope::new(scope.context.clone())
        }
    }

    fn values(
        &mut self,
        names: &[term::Variable],
        rows: &[Vec<Option<GroundTerm>>],
        scope: &mut Scope,
    ) -> Vec<Branch> {
        self.seen.extend(names.iter().map(|name| name.as_str().to_owned()));
        // Many rows share a branch, if they leave the same columns undefined.
        let mut tables: BTreeMap<Vec<bool>, _> = BTreeMap::new();
        let mut branches = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            let cells = names
                .iter()
                .zip(row)
                .filter_map(|(name, cell)| Some((name.as_str(), cell.as_ref()?)));
            let cells: Vec<_> =
                cells.map(|(name, cell)| (name, Constant(cell.to_string()))).collect();
            let mut branch = Branch::default();
            if rows.len() <= FEW_ROWS || cells.is_empty() {
                for (name, cell) in cells {
                    let target = self.declare(name, &mut branch, scope);
                    branch
                        .body
                        .bindings
                        .push(Binding { expression: Expression::Constant(cell), target });
                }
                branches.push(branch);
                continue;
            }
            let table =
                tables.entry(row.iter().map(Option::is_some).collect()).or_insert_with(|| {
                    let (table, row) =
                        (self.output.helper(), Term::Variable(fresh(&mut self.rule, "_row")));
                    for (column, (name, _)) in cells.iter().enumerate() {
                        let cell = Term::Variable(self.declare(name, &mut branch, scope));
                        branch.body.premises.push(table.cell(row.clone(), column, cell));
                    }
                    branches.push(branch);
                    table
                });
            let row = Term::Constant(number(&index.to_string()));
            let facts = cells
                .into_iter()
                .enumerate()
                .map(|(column, (_, cell))| table.cell(row.clone(), column, Term::Constant(cell)));
            self.output.program.axioms.extend(facts);
        }
        branches
    }
}
