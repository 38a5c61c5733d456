//! What a graph pattern binds, and whether it may be given its neighbour's values.

use hashbrown::HashSet;
use oxrdf::Variable;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::NamedNodePattern;

pub(super) type Variables = HashSet<Variable>;

/// The variables that some solution may bind.
pub(super) fn possible(pattern: &GraphPattern) -> Variables {
    let mut found = Variables::new();
    pattern.on_in_scope_variable(|variable| {
        if !found.contains(variable) {
            found.insert(variable.clone());
        }
    });
    found
}

/// Variables that every solution binds.
pub(super) fn certain(pattern: &GraphPattern) -> Variables {
    use GraphPattern::*;
    match pattern {
        Bgp { .. } | Path { .. } => possible(pattern),
        Join { left, right } | Lateral { left, right } => {
            let mut found = certain(left);
            found.extend(certain(right));
            found
        }
        Union { left, right } => &certain(left) & &certain(right),
        Graph { name, inner } => {
            let mut found = certain(inner);
            if let NamedNodePattern::Variable(name) = name {
                found.insert(name.clone());
            }
            found
        }
        Values { variables, bindings } => {
            let is_full = |at: &usize| bindings.iter().all(|row| row[*at].is_some());
            (0..variables.len()).filter(is_full).map(|at| variables[at].clone()).collect()
        }
        Project { inner, variables } | Group { inner, variables, .. } => {
            &certain(inner) & &variables.iter().cloned().collect()
        }
        LeftJoin { left: inner, .. }
        | Minus { left: inner, .. }
        | Filter { inner, .. }
        | Extend { inner, .. }
        | OrderBy { inner, .. }
        | Distinct { inner }
        | Reduced { inner }
        | Slice { inner, .. } => certain(inner),
        Service { .. } => Variables::new(),
    }
}

/// Whether evaluating `pattern` with values for some of `given` is the same as joining it with them.
pub(super) fn accepts(pattern: &GraphPattern, given: &Variables) -> bool {
    use GraphPattern::*;
    // Whether `inner` would bind all of these by itself, so that giving them changes nothing.
    let covers = |inner: &GraphPattern, used: Option<Variables>| {
        used.map(|used| &used & given)
            .is_some_and(|shared| shared.is_empty() || shared.is_subset(&certain(inner)))
    };
    match pattern {
        Bgp { .. } | Path { .. } | Values { .. } => true,
        Join { left, right } | Union { left, right } => {
            accepts(left, given) && accepts(right, given)
        }
        Graph { inner, .. } => accepts(inner, given),
        Filter { expr, inner } => covers(inner, mentioned(expr)) && accepts(inner, given),
        Extend { inner, variable, expression } => {
            !given.contains(variable)
                && covers(inner, mentioned(expression))
                && accepts(inner, given)
        }
        LeftJoin { left, right, expression } => {
            expression.as_ref().is_none_or(|condition| covers(left, mentioned(condition)))
                && covers(left, Some(possible(right)))
                && accepts(left, given)
                && accepts(right, given)
        }
        _ => false,
    }
}

/// Whether every solution comes from a statement of the active graph, and no subquery hides it.
pub(super) fn is_anchored(pattern: &GraphPattern) -> bool {
    use GraphPattern::*;
    let is_harmless = |side: &GraphPattern| matches!(side, Values { .. }) || is_anchored(side);
    match pattern {
        Bgp { .. } | Path { .. } => true,
        Join { left, right } => match (&**left, &**right) {
            (Values { .. }, other) | (other, Values { .. }) => is_anchored(other),
            _ => is_anchored(left) && is_anchored(right),
        },
        Union { left, right } => is_anchored(left) && is_anchored(right),
        LeftJoin { left, right, .. } | Minus { left, right } => {
            is_anchored(left) && is_harmless(right)
        }
        Filter { inner, .. } | Extend { inner, .. } => is_anchored(inner),
        _ => false,
    }
}

/// The variables of an expression, unless it has an `EXISTS`.
fn mentioned(expression: &Expression) -> Option<Variables> {
    // The one walk over expressions is for changing them, and this is rare enough to copy.
    let mut expression = expression.clone();
    let (mut found, mut pending) = (Variables::new(), vec![&mut expression]);
    while let Some(next) = pending.pop() {
        match next {
            Expression::Exists(_) => return None,
            Expression::Variable(variable) | Expression::Bound(variable) => {
                found.insert(variable.clone());
            }
            _ => pending.extend(operands(next)),
        }
    }
    Some(found)
}

pub(crate) fn operands(expression: &mut Expression) -> Vec<&mut Expression> {
    use Expression::*;
    match expression {
        NamedNode(_) | Literal(_) | Variable(_) | Bound(_) | Exists(_) => Vec::new(),
        UnaryPlus(a) | UnaryMinus(a) | Not(a) => vec![a],
        Or(a, b)
        | And(a, b)
        | Equal(a, b)
        | SameTerm(a, b)
        | Greater(a, b)
        | Less(a, b)
        | GreaterOrEqual(a, b)
        | LessOrEqual(a, b)
        | Add(a, b)
        | Subtract(a, b)
        | Multiply(a, b)
        | Divide(a, b) => vec![a, b],
        If(a, b, c) => vec![a, b, c],
        In(a, list) => std::iter::once(&mut **a).chain(list).collect(),
        Coalesce(list) | FunctionCall(_, list) => list.iter_mut().collect(),
    }
}

/// The patterns and the expressions directly inside a pattern.
pub(crate) fn children(
    pattern: &mut GraphPattern,
) -> (Vec<&mut GraphPattern>, Vec<&mut Expression>) {
    use GraphPattern::*;
    use spargebra::algebra::{AggregateExpression, OrderExpression};
    match pattern {
        Bgp { .. } | Path { .. } | Values { .. } => (Vec::new(), Vec::new()),
        Join { left, right }
        | Lateral { left, right }
        | Union { left, right }
        | Minus { left, right } => (vec![left, right], Vec::new()),
        LeftJoin { left, right, expression } => {
            (vec![left, right], expression.iter_mut().collect())
        }
        Filter { inner, expr: expression } | Extend { inner, expression, .. } => {
            (vec![inner], vec![expression])
        }
        OrderBy { inner, expression } => {
            let keys = expression.iter_mut();
            let keys = keys.map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key);
            (vec![inner], keys.collect())
        }
        Group { inner, aggregates, .. } => {
            let arguments = aggregates.iter_mut().filter_map(|(_, aggregate)| match aggregate {
                AggregateExpression::FunctionCall { expr, .. } => Some(expr),
                AggregateExpression::CountSolutions { .. } => None,
            });
            (vec![inner], arguments.collect())
        }
        Graph { inner, .. }
        | Project { inner, .. }
        | Distinct { inner }
        | Reduced { inner }
        | Slice { inner, .. }
        | Service { inner, .. } => (vec![inner], Vec::new()),
    }
}
