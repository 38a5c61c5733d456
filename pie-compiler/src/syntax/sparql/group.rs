//! Lowers grouped subqueries.
//!
//! An aggregate of the rule model groups one conjunction. Where a pattern has several, their
//! matches are first written as the rows of a helper relation, each row a node of its own.

use super::expression::no_value;
use super::pattern::{Branch, Scope};
use super::rule::{Lowerer, identity, unsupported};
use crate::syntax::lowering::{Lowered, call, drop_unused_bindings, fresh};
use crate::syntax::text::{literal, number};
use pie_plan::{
    Aggregate, AggregateFunction, Binding, Body, Expression, Function, Measure, Term, Variable,
};
use spargebra::algebra::{self, AggregateExpression, GraphPattern};
use spargebra::term;

impl Lowerer<'_, '_> {
    pub fn group(
        &mut self,
        inner: &GraphPattern,
        keys: &[term::Variable],
        aggregates: &[(term::Variable, AggregateExpression)],
        scope: &mut Scope,
    ) -> Lowered<Vec<Branch>> {
        let (mut grouped, mut measures, mut arguments) =
            (Branch::default(), Vec::new(), Vec::new());
        for (name, aggregate) in aggregates {
            let (measure, argument) =
                measure(aggregate, self.declare(name.as_str(), &mut grouped, scope))?;
            match argument {
                Some(argument) => self.note_tolerated(argument, true),
                None if measure.distinct => inner.on_in_scope_variable(|name| {
                    self.tolerated.insert(name.as_str().to_owned());
                }),
                None => {}
            }
            measures.push(measure);
            arguments.push(argument);
        }
        let mut own = Scope { is_counted: true, ..self.narrowed(keys, scope) };
        let mut rows = Vec::new();
        for branch in self.pattern(inner, &mut own)? {
            if keys.iter().any(|key| !branch.bound.contains_key(key.as_str())) {
                return Err(unsupported("a `GROUP BY` or `DISTINCT` variable that may be unbound"));
            }
            let value = |(argument, measure): (&Option<_>, &Measure)| match *argument {
                Some(argument) => self.expression(argument, &branch, &own, &[]).map(Some),
                None => Ok(measure.distinct.then(|| solution(&branch))),
            };
            let values = arguments.iter().zip(&measures).map(value).collect::<Lowered<Vec<_>>>()?;
            rows.push((branch.body, values));
        }
        let mut groups: Vec<_> =
            keys.iter().map(|key| self.declare(key.as_str(), &mut grouped, scope)).collect();
        groups.sort_unstable();
        groups.dedup();
        let has_values =
            measures.iter().zip(&arguments).map(|(it, of)| it.distinct || of.is_some());
        let (mut body, values) = match <[_; 1]>::try_from(rows) {
            Ok([only]) => only,
            Err(rows) => self.tabulate(rows, &groups, has_values),
        };
        let read =
            values.iter().flatten().flat_map(Expression::variables).chain(groups.iter().copied());
        drop_unused_bindings(&mut body, read);
        measures.iter_mut().zip(values).for_each(|(measure, value)| measure.expression = value);
        let aggregate = Aggregate { body, groups, measures };
        let empty = keys.is_empty().then(|| empty_group(&aggregate, grouped.clone()));
        grouped.body.aggregates.push(aggregate);
        Ok([grouped].into_iter().chain(empty).collect())
    }

    /// Where matches are counted, `DISTINCT` is a grouping that computes nothing.
    pub fn distinct(&mut self, inner: &GraphPattern, scope: &mut Scope) -> Lowered<Vec<Branch>> {
        let mut keys = Vec::new();
        inner.on_in_scope_variable(|name| keys.push(name.clone()));
        let mut branches = self.group(inner, &keys, &[], scope)?;
        branches.truncate(1);
        Ok(branches)
    }

    /// Writes each match as a row. Gives the body that reads a row, and each measure's value in it.
    fn tabulate(
        &mut self,
        rows: Vec<(Body, Vec<Option<Expression>>)>,
        groups: &[Variable],
        has_values: impl Iterator<Item = bool>,
    ) -> (Body, Vec<Option<Expression>>) {
        let table = self.output.helper();
        // The table's own name stands in a cell that has no value.
        let absent = Expression::Constant(table.name());
        let row = fresh(&mut self.rule, "_row");
        let cells: Vec<_> = has_values.map(|has| has.then(|| fresh(&mut self.rule, "_"))).collect();
        let mut columns: Vec<_> = groups.iter().chain(cells.iter().flatten()).copied().collect();
        columns.extend(columns.is_empty().then_some(row));
        let cell =
            |(column, &value)| table.cell(Term::Variable(row), column, Term::Variable(value));
        let atoms: Vec<_> = columns.iter().enumerate().map(cell).collect();
        for (index, (mut body, values)) in rows.into_iter().enumerate() {
            body.bindings
                .push(Binding { expression: identity(&body, &table.name(), [index]), target: row });
            for (value, &target) in values.into_iter().flatten().zip(cells.iter().flatten()) {
                body.bindings.push(Binding {
                    expression: call(Function::Coalesce, [value, absent.clone()]),
                    target,
                });
            }
            self.emit(body, atoms.clone());
        }
        let value = |cell| {
            let is_absent = call(Function::SameTerm, [Expression::Variable(cell), absent.clone()]);
            call(Function::If, [is_absent, no_value(), Expression::Variable(cell)])
        };
        (
            Body { premises: atoms, ..Body::default() },
            cells.into_iter().map(|cell| cell.map(value)).collect(),
        )
    }
}

/// One term for each solution. Matches that differ only in a blank node of the pattern, or in what a
/// subquery does not select, are one solution.
fn solution(branch: &Branch) -> Expression {
    let pair = |(name, &variable): (&String, &Variable)| {
        [Expression::Constant(literal(name, "string")), Expression::Variable(variable)]
    };
    Expression::Call(Function::Skolem, branch.bound.iter().flat_map(pair).collect())
}

/// Without `GROUP BY`, SPARQL has one solution even when nothing matches.
fn empty_group(aggregate: &Aggregate, mut branch: Branch) -> Branch {
    use AggregateFunction::{Average, Count, GroupConcat, Sum};
    branch.body.negations.push(aggregate.body.clone());
    for &Measure { function, target, .. } in &aggregate.measures {
        let value = match function {
            Count | Sum | Average => number("0"),
            GroupConcat => literal("", "string"),
            _ => {
                branch.bound.retain(|_, variable| *variable != target);
                continue;
            }
        };
        branch.body.bindings.push(Binding { expression: Expression::Constant(value), target });
    }
    branch
}

/// A measure that still lacks its expression, and that expression as written.
fn measure(
    aggregate: &AggregateExpression,
    target: Variable,
) -> Lowered<(Measure, Option<&algebra::Expression>)> {
    use algebra::AggregateFunction as Written;
    let (name, distinct, argument) = match aggregate {
        AggregateExpression::CountSolutions { distinct } => (&Written::Count, *distinct, None),
        AggregateExpression::FunctionCall { name, expr, distinct } => (name, *distinct, Some(expr)),
    };
    let function = AggregateFunction::from_name(&name.to_string())
        .ok_or_else(|| unsupported("a custom aggregate"))?;
    let separator =
        if let Written::GroupConcat { separator } = name { separator.clone() } else { None };
    Ok((Measure { function, distinct, expression: None, separator, target }, argument))
}
