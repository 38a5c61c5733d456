//! Rewrites a query's algebra so that spareval runs it in our order.
//!
//! spareval orders joins without looking at the data, but leaves a lateral join as it is. So each
//! join becomes a chain of lateral joins, which are nested loops over the indexes. Every rewriting
//! keeps the solutions; the statistics only choose among them.

mod expression;
mod join;
mod labels;
mod magic;
pub(crate) mod statistics;
mod variables;

pub(crate) use magic::is_magic;
pub(crate) use variables::{children, is_anchored, operands};

use crate::budget::Budget;
use crate::graphs::Graphs;
use crate::{Error, literals};
use expression::charge_concatenation;
use hashbrown::HashMap;
use oxrdf::{BlankNode, Literal, Term, Variable};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::NamedNodePattern;
use std::mem::take;
use variables::{Part, Variables, accepts, certain, is_plain, mentioned_in, possible, walk};

/// The most triple patterns, paths, groups, filters and other parts of a graph pattern.
pub const MAX_PATTERNS: usize = 2_000;
/// The most terms, operators and patterns in a plan. `IN` repeats its left side for each member.
const MAX_PARTS: usize = 2_000_000;
/// spareval takes time exponential in the nesting of the `OPTIONAL`s that we leave to it.
const MAX_LOOSE_OPTIONALS: usize = 10;

/// The number of parts in a pattern, if that is within the limit.
pub(crate) fn size(pattern: &mut GraphPattern) -> Result<usize, Error> {
    let mut size = 0;
    walk(pattern, &mut |part| {
        size += match part {
            Part::Pattern(GraphPattern::Bgp { patterns }) => patterns.len(),
            Part::Pattern(GraphPattern::OrderBy { expression, .. }) => expression.len(),
            Part::Pattern(GraphPattern::Join { .. }) | Part::Expression(_) => 0,
            Part::Pattern(_) => 1,
        };
    });
    if size > MAX_PATTERNS {
        let message = format!("the query has {size} patterns, and the limit is {MAX_PATTERNS}");
        return Err(Error::Invalid(message));
    }
    Ok(size)
}

pub(crate) fn plan(
    pattern: &mut GraphPattern,
    graphs: &Graphs,
    bindings: &[(Variable, Term)],
    budget: &Budget,
) -> Result<(), Error> {
    let mut planner = Planner {
        graphs,
        bindings,
        budget,
        blanks: HashMap::new(),
        hidden: 0,
        copies: 1,
        parts: 0,
    };
    planner.pattern(pattern, &Scope::default())
}

struct Planner<'a> {
    graphs: &'a Graphs,
    bindings: &'a [(Variable, Term)],
    budget: &'a Budget,
    /// A blank node may join parts that the plan takes apart, so each becomes a variable.
    blanks: HashMap<BlankNode, Variable>,
    hidden: usize,
    /// How many times spareval will copy the part that is being planned.
    copies: usize,
    /// The size of the plan so far, with those copies.
    parts: usize,
}

/// What surrounds a pattern.
#[derive(Clone, Default)]
struct Scope {
    /// The active graph, unless it is the default one.
    graph: Option<NamedNodePattern>,
    /// Variables that are likely to have values when the pattern is evaluated.
    given: Variables,
    /// Whether it is the right side of a `MINUS`, where one more variable changes the meaning.
    is_subtracted: bool,
    /// Whether rows carry the name of a graph that a `GRAPH ?g` around it chose.
    names_graph: bool,
    loose_optionals: usize,
}

impl Scope {
    fn after(&self, pattern: &GraphPattern) -> Self {
        let mut given = possible(pattern);
        given.extend(self.given.iter().cloned());
        Self { given, graph: self.graph.clone(), ..*self }
    }

    fn within(&self, graph: &NamedNodePattern) -> Self {
        let names_graph = self.names_graph || matches!(graph, NamedNodePattern::Variable(_));
        Self { graph: Some(graph.clone()), names_graph, ..self.clone() }
    }

    fn graph_variable(&self) -> Option<&Variable> {
        match &self.graph {
            Some(NamedNodePattern::Variable(variable)) => Some(variable),
            _ => None,
        }
    }
}

impl Planner<'_> {
    /// A variable that no query can name.
    fn hidden(&mut self) -> Variable {
        self.hidden += 1;
        Variable::new_unchecked(format!(" {}", self.hidden))
    }

    fn count(&mut self) -> Result<(), Error> {
        self.parts = self.parts.saturating_add(self.copies);
        if self.parts > MAX_PARTS {
            return Err(Error::Invalid(format!(
                "the query expands to more than {MAX_PARTS} parts"
            )));
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: &mut GraphPattern, scope: &Scope) -> Result<(), Error> {
        use GraphPattern::*;
        self.budget.check()?;
        self.count()?;
        match pattern {
            Bgp { .. } | Path { .. } | Join { .. } | Values { .. } => {
                *pattern = self.join(take(pattern), scope)?;
            }
            LeftJoin { left, right, expression } => {
                *pattern = self.optional(take(left), take(right), expression.take(), scope)?;
            }
            Graph { name, inner } => *pattern = self.graph(name.clone(), take(inner), scope)?,
            Lateral { left, right } => {
                self.pattern(left, scope)?;
                self.pattern(right, &scope.after(left))?;
            }
            Minus { left, right } => *pattern = self.minus(take(left), take(right), scope)?,
            Project { inner, variables } => {
                // The name of the active graph must reach the patterns of a subquery.
                let name = scope.graph_variable().filter(|name| !variables.contains(name));
                variables.extend(name.cloned());
                let mut scope = scope.clone();
                scope.given.retain(|variable| variables.contains(variable));
                self.pattern(inner, &scope)?;
            }
            Service { silent: true, .. } => *pattern = GraphPattern::default(),
            Service { name, .. } => {
                return Err(Error::Refused(format!("SERVICE {name}: remote services are off")));
            }
            _ => {
                self.scope_labels(pattern);
                if let Group { aggregates, .. } = pattern {
                    aggregates
                        .iter_mut()
                        .for_each(|(_, aggregate)| charge_concatenation(aggregate));
                }
                let (mut patterns, expressions) = children(pattern);
                for inner in &mut patterns {
                    self.pattern(inner, scope)?;
                }
                for expression in expressions {
                    self.expression(expression, &|| scope.after(patterns[0]), 0)?;
                }
                literals::keep_in_rows(pattern);
            }
        }
        Ok(())
    }

    /// Looks the optional part up for each row where that is allowed.
    fn optional(
        &mut self,
        mut left: GraphPattern,
        mut right: GraphPattern,
        mut expression: Option<Expression>,
        scope: &Scope,
    ) -> Result<GraphPattern, Error> {
        let given = possible(&left);
        let is_lookup = accepts(&right, &given);
        let after = scope.after(&left);
        let mut inside = if is_lookup { after.clone() } else { scope.clone() };
        inside.loose_optionals += usize::from(!is_lookup);
        if inside.loose_optionals > MAX_LOOSE_OPTIONALS {
            return Err(Error::Invalid(format!(
                "more than {MAX_LOOSE_OPTIONALS} nested OPTIONALs hold subqueries or MINUS, or use \
                 variables from further out"
            )));
        }
        self.pattern(&mut left, scope)?;
        self.pattern(&mut right, &inside)?;
        if let Some(expression) = &mut expression {
            self.expression(expression, &|| after.after(&right), 0)?;
        }
        let right = self.metered(right);
        Ok(if is_lookup {
            let right = Box::new(right);
            lateral(left, GraphPattern::LeftJoin { left: Box::default(), right, expression })
        } else {
            let right = join::sealed(right, &scope.given, scope);
            GraphPattern::LeftJoin { left: Box::new(left), right, expression }
        })
    }

    /// Rows that share no variable do not subtract. Within `GRAPH ?g` all rows share the graph's
    /// name, so there we subtract once for each variable that both sides might bind.
    fn minus(
        &mut self,
        mut left: GraphPattern,
        right: GraphPattern,
        scope: &Scope,
    ) -> Result<GraphPattern, Error> {
        let is_exact = !scope.names_graph || !certain(&left).is_disjoint(&certain(&right));
        let shared = (&possible(&left) & &possible(&right)).into_iter().map(Some);
        let cases: Vec<_> = if is_exact { vec![None] } else { shared.collect() };
        self.pattern(&mut left, scope)?;
        for case in cases {
            let mut right = right.clone();
            self.pattern(&mut right, &Scope { is_subtracted: true, ..scope.clone() })?;
            if let Some(is_bound) = case.map(Expression::Bound) {
                let mark = self.hidden();
                right = GraphPattern::Filter { expr: is_bound.clone(), inner: Box::new(right) };
                [left, right] =
                    [left, right].map(|side| extend(side, mark.clone(), is_bound.clone()));
            }
            left = GraphPattern::Minus { left: Box::new(left), right: Box::new(right) };
        }
        Ok(left)
    }

    /// spareval moves a `GRAPH` down to the triple patterns. Where that would lose the graph's
    /// name, we loop over the graphs as the standard does.
    fn graph(
        &mut self,
        name: NamedNodePattern,
        mut inner: GraphPattern,
        scope: &Scope,
    ) -> Result<GraphPattern, Error> {
        let within = |name: &NamedNodePattern, inner| GraphPattern::Graph {
            name: name.clone(),
            inner: Box::new(inner),
        };
        let is_named_inside = |inner: &mut GraphPattern| match &name {
            NamedNodePattern::Variable(name) => {
                !is_plain(inner) && mentioned_in(inner).contains(name)
            }
            NamedNodePattern::NamedNode(_) => false,
        };
        if is_anchored(&inner) && !is_named_inside(&mut inner) {
            self.pattern(&mut inner, &scope.within(&name))?;
            return Ok(within(&name, inner));
        }
        let (active, renamed) = match name {
            NamedNodePattern::Variable(name) => {
                let hidden = self.hidden();
                (hidden.clone().into(), Some((name, hidden)))
            }
            constant => (constant, None),
        };
        self.pattern(&mut inner, &scope.within(&active))?;
        let each = lateral(within(&active, GraphPattern::default()), within(&active, inner));
        let Some((name, hidden)) = renamed else { return Ok(each) };
        let [named, actual] = [&name, &hidden].map(|name| Box::new(name.clone().into()));
        let unbound = Expression::Not(Box::new(Expression::Bound(name.clone())));
        let agree =
            Expression::Or(Box::new(unbound), Box::new(Expression::SameTerm(named, actual)));
        Ok(extend(GraphPattern::Filter { expr: agree, inner: Box::new(each) }, name, hidden.into()))
    }

    /// Time and memory are counted by the values in rows, so a row that may be multiplied needs one.
    fn metered(&mut self, pattern: GraphPattern) -> GraphPattern {
        if !certain(&pattern).is_empty() {
            return pattern;
        }
        extend(pattern, self.hidden(), Literal::from(true).into())
    }
}

fn extend(inner: GraphPattern, variable: Variable, expression: Expression) -> GraphPattern {
    GraphPattern::Extend { inner: Box::new(inner), variable, expression }
}

fn lateral(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    GraphPattern::Lateral { left: Box::new(left), right: Box::new(right) }
}
