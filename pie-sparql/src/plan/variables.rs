//! What a graph pattern binds, and whether it may be given its neighbour's values.

use hashbrown::HashSet;
use oxrdf::{Term, Variable};
use spargebra::algebra::{
    AggregateExpression, Expression, GraphPattern, OrderExpression, PropertyPathExpression,
};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern};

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
    let covers = |inner: &GraphPattern, used: Variables| {
        let shared = &used & given;
        shared.is_empty() || shared.is_subset(&certain(inner))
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
                && covers(left, possible(right))
                && accepts(left, given)
                && accepts(right, given)
        }
        _ => false,
    }
}

/// The solution that a path has by not moving from a constant end, as a table.
pub(super) fn standstill(pattern: &GraphPattern) -> Option<(TermPattern, GraphPattern)> {
    fn may_be_empty(path: &PropertyPathExpression) -> bool {
        use PropertyPathExpression::*;
        match path {
            ZeroOrMore(_) | ZeroOrOne(_) => true,
            Reverse(inner) | OneOrMore(inner) => may_be_empty(inner),
            Alternative(left, right) => may_be_empty(left) || may_be_empty(right),
            NamedNode(_) | Sequence(..) | NegatedPropertySet(_) => false,
        }
    }
    let GraphPattern::Path { subject, path, object } = pattern else { return None };
    let constant = |end: &TermPattern| GroundTerm::try_from(Term::try_from(end.clone()).ok()?).ok();
    let (end, other) =
        if constant(subject).is_some() { (subject, object) } else { (object, subject) };
    let term = constant(end).filter(|_| may_be_empty(path))?;
    let (variables, row) = match other {
        TermPattern::Variable(variable) => (vec![variable.clone()], vec![Some(term)]),
        _ if other == end => (Vec::new(), Vec::new()),
        _ => return None,
    };
    Some((end.clone(), GraphPattern::Values { variables, bindings: vec![row] }))
}

/// Whether it only joins triple patterns and paths.
pub(super) fn is_plain(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Join { left, right } => is_plain(left) && is_plain(right),
        _ => matches!(pattern, GraphPattern::Bgp { .. } | GraphPattern::Path { .. }),
    }
}

/// Whether every solution comes from a statement of the active graph, and no subquery hides it.
pub(crate) fn is_anchored(pattern: &GraphPattern) -> bool {
    use GraphPattern::*;
    let is_harmless = |side: &GraphPattern| matches!(side, Values { .. }) || is_anchored(side);
    match pattern {
        Bgp { patterns } => !patterns.is_empty(),
        Path { .. } => standstill(pattern).is_none(),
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

/// Every variable in an expression, those within `EXISTS` too.
fn mentioned(expression: &Expression) -> Variables {
    // The one walk is for changing what it visits, and this is rare enough to copy.
    mentioned_in(&mut GraphPattern::Filter { expr: expression.clone(), inner: Box::default() })
}

/// Every variable in a pattern.
pub(super) fn mentioned_in(pattern: &mut GraphPattern) -> Variables {
    let mut found = Variables::new();
    walk(pattern, &mut |part| match part {
        Part::Pattern(pattern) => found.extend(possible(pattern)),
        Part::Expression(Expression::Variable(variable) | Expression::Bound(variable)) => {
            found.insert(variable.clone());
        }
        Part::Expression(_) => {}
    });
    found
}

pub(super) enum Part<'a> {
    Pattern(&'a mut GraphPattern),
    Expression(&'a mut Expression),
}

/// Visits all that is in a pattern, each part before those inside it, without recursion.
pub(super) fn walk(pattern: &mut GraphPattern, visit: &mut dyn FnMut(Part<'_>)) {
    let mut patterns = vec![pattern];
    while let Some(pattern) = patterns.pop() {
        visit(Part::Pattern(pattern));
        let (inside, mut expressions) = children(pattern);
        patterns.extend(inside);
        while let Some(expression) = expressions.pop() {
            visit(Part::Expression(expression));
            match expression {
                Expression::Exists(pattern) => patterns.push(pattern),
                _ => expressions.extend(operands(expression)),
            }
        }
    }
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
