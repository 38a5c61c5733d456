//! Rewrites a query's algebra so that spareval runs it in our order.
//!
//! spareval orders joins without looking at the data, but leaves a lateral join as it is. So each
//! join becomes a chain of lateral joins, which are nested loops over the indexes. Every rewriting
//! keeps the solutions; the statistics only choose among them.

mod join;
mod magic;
pub(crate) mod statistics;
mod variables;

pub(crate) use magic::is_magic;
pub(crate) use variables::{children, operands};

use crate::Error;
use crate::budget::Budget;
use crate::graphs::Graphs;
use crate::vocabulary::{REPLACE, RETAIN};
use hashbrown::HashMap;
use oxrdf::{BlankNode, Literal, NamedNode, Term, Variable};
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, Function, GraphPattern,
};
use spargebra::term::NamedNodePattern;
use std::mem::take;
use variables::{Variables, accepts, certain, is_anchored, possible};

/// The most triple patterns, paths, groups, filters and other parts of a graph pattern.
pub const MAX_PATTERNS: usize = 2_000;
/// spareval takes time exponential in the nesting of the `OPTIONAL`s that we leave to it.
const MAX_LOOSE_OPTIONALS: usize = 10;

/// The number of parts in a pattern, if that is within the limit.
pub(crate) fn size(pattern: &mut GraphPattern) -> Result<usize, Error> {
    let (mut size, mut patterns, mut expressions) = (0, vec![pattern], Vec::new());
    while let Some(pattern) = patterns.pop() {
        size += match pattern {
            GraphPattern::Bgp { patterns } => patterns.len(),
            GraphPattern::OrderBy { expression, .. } => expression.len(),
            GraphPattern::Join { .. } => 0,
            _ => 1,
        };
        let inside = children(pattern);
        patterns.extend(inside.0);
        expressions.extend(inside.1);
        while let Some(expression) = expressions.pop() {
            match expression {
                Expression::Exists(pattern) => patterns.push(pattern),
                _ => expressions.extend(operands(expression)),
            }
        }
    }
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
    let mut planner = Planner { graphs, bindings, budget, blanks: HashMap::new(), hidden: 0 };
    planner.pattern(pattern, &Scope::default())
}

struct Planner<'a> {
    graphs: &'a Graphs,
    bindings: &'a [(Variable, Term)],
    budget: &'a Budget,
    /// A blank node may join parts that the plan takes apart, so each becomes a variable.
    blanks: HashMap<BlankNode, Variable>,
    hidden: usize,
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
    loose_optionals: usize,
}

impl Scope {
    fn after(&self, pattern: &GraphPattern) -> Self {
        let mut given = possible(pattern);
        given.extend(self.given.iter().cloned());
        Self { given, graph: self.graph.clone(), ..*self }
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

    fn pattern(&mut self, pattern: &mut GraphPattern, scope: &Scope) -> Result<(), Error> {
        use GraphPattern::*;
        self.budget.check()?;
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
            Minus { left, right } => {
                self.pattern(left, scope)?;
                self.pattern(right, &Scope { is_subtracted: true, ..scope.clone() })?;
            }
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
                    self.expression(expression, &|| scope.after(patterns[0]))?;
                }
            }
        }
        Ok(())
    }

    fn expression(
        &mut self,
        expression: &mut Expression,
        scope: &dyn Fn() -> Scope,
    ) -> Result<(), Error> {
        let mut pending = vec![expression];
        while let Some(expression) = pending.pop() {
            if let Expression::Exists(pattern) = expression {
                self.pattern(pattern, &scope())?;
            }
            if let Expression::FunctionCall(function, arguments) = expression
                && matches!(function, Function::Custom(iri) if *iri == REPLACE)
            {
                if !(3..=4).contains(&arguments.len()) {
                    return Err(Error::Invalid("REPLACE takes 3 or 4 arguments".into()));
                }
                *function = Function::Replace;
            }
            pending.extend(operands(expression));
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
        let is_lookup = accepts(&right, &given) && !given.is_disjoint(&possible(&right));
        let mut inside = scope.after(&left);
        inside.loose_optionals += usize::from(!is_lookup);
        if inside.loose_optionals > MAX_LOOSE_OPTIONALS {
            return Err(Error::Invalid(format!(
                "more than {MAX_LOOSE_OPTIONALS} nested OPTIONALs hold subqueries, or are not \
                 joined to what is just before them"
            )));
        }
        self.pattern(&mut left, scope)?;
        self.pattern(&mut right, &inside)?;
        if let Some(expression) = &mut expression {
            self.expression(expression, &|| inside.after(&right))?;
        }
        let right = Box::new(self.metered(right));
        Ok(if is_lookup {
            lateral(left, GraphPattern::LeftJoin { left: Box::default(), right, expression })
        } else {
            GraphPattern::LeftJoin { left: Box::new(left), right, expression }
        })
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
        if is_anchored(&inner) {
            self.pattern(&mut inner, &Scope { graph: Some(name.clone()), ..scope.clone() })?;
            return Ok(within(&name, inner));
        }
        let (active, renamed) = match name {
            NamedNodePattern::Variable(name) => {
                let hidden = self.hidden();
                (hidden.clone().into(), Some((name, hidden)))
            }
            constant => (constant, None),
        };
        self.pattern(&mut inner, &Scope { graph: Some(active.clone()), ..scope.clone() })?;
        let each = lateral(within(&active, GraphPattern::default()), within(&active, inner));
        let Some((name, hidden)) = renamed else { return Ok(each) };
        let [named, actual] = [&name, &hidden].map(|name| Box::new(name.clone().into()));
        let unbound = Expression::Not(Box::new(Expression::Bound(name.clone())));
        let agree =
            Expression::Or(Box::new(unbound), Box::new(Expression::SameTerm(named, actual)));
        Ok(GraphPattern::Extend {
            inner: Box::new(GraphPattern::Filter { expr: agree, inner: Box::new(each) }),
            variable: name,
            expression: hidden.into(),
        })
    }

    /// Time and memory are counted by the values in rows, so a row that may be multiplied needs one.
    fn metered(&mut self, pattern: GraphPattern) -> GraphPattern {
        if !certain(&pattern).is_empty() {
            return pattern;
        }
        let (variable, expression) = (self.hidden(), Literal::from(true).into());
        GraphPattern::Extend { inner: Box::new(pattern), variable, expression }
    }
}

fn lateral(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    GraphPattern::Lateral { left: Box::new(left), right: Box::new(right) }
}

/// Makes `GROUP_CONCAT` take any term by its string, and count that against the memory limit.
fn charge_concatenation(aggregate: &mut AggregateExpression) {
    if let AggregateExpression::FunctionCall { name, expr, .. } = aggregate
        && let AggregateFunction::GroupConcat { separator } = name
    {
        let separator = Literal::from(separator.as_ref().map_or(1, String::len) as u64);
        let argument = std::mem::replace(expr, separator.clone().into());
        *expr = Expression::FunctionCall(
            Function::Custom(NamedNode::new_unchecked(RETAIN)),
            vec![Expression::FunctionCall(Function::Str, vec![argument]), separator.into()],
        );
    }
}
