//! Readies expressions for spareval, whose time to prepare one grows with the square of its depth.

use super::variables::operands;
use super::{Planner, Scope};
use crate::vocabulary::{CAST, DIVIDE, MULTIPLY, REPLACE, RETAIN};
use crate::{Error, literals};
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, NamedNodeRef};
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, Function};
use std::mem::{discriminant, replace};

/// The deepest expression. A chain of `||` or `&&` counts only as the logarithm of its length.
const MAX_DEPTH: usize = 256;

/// The datatypes that restrict `xsd:integer`.
const INTEGERS: [NamedNodeRef<'_>; 12] = [
    xsd::LONG,
    xsd::INT,
    xsd::SHORT,
    xsd::BYTE,
    xsd::UNSIGNED_LONG,
    xsd::UNSIGNED_INT,
    xsd::UNSIGNED_SHORT,
    xsd::UNSIGNED_BYTE,
    xsd::POSITIVE_INTEGER,
    xsd::NEGATIVE_INTEGER,
    xsd::NON_POSITIVE_INTEGER,
    xsd::NON_NEGATIVE_INTEGER,
];

impl Planner<'_> {
    /// `scope` gives what surrounds an `EXISTS`.
    pub(super) fn expression(
        &mut self,
        expression: &mut Expression,
        scope: &dyn Fn() -> Scope,
        depth: usize,
    ) -> Result<(), Error> {
        self.count()?;
        if depth > MAX_DEPTH {
            return Err(Error::Invalid(format!(
                "an expression is more than {MAX_DEPTH} operators deep"
            )));
        }
        let copies = self.copies;
        match expression {
            Expression::Exists(pattern) => return self.pattern(pattern, &scope()),
            Expression::Or(..) => balance(expression, Expression::Or),
            Expression::And(..) => balance(expression, Expression::And),
            Expression::Multiply(left, right) => *expression = call(MULTIPLY, [left, right]),
            Expression::Divide(left, right) => *expression = call(DIVIDE, [left, right]),
            Expression::In(_, list) => self.copies = copies.saturating_mul(list.len().max(1)),
            Expression::FunctionCall(function, arguments) if matches!(&*function, Function::Custom(iri) if *iri == REPLACE) =>
            {
                if !(3..=4).contains(&arguments.len()) {
                    return Err(Error::Invalid("REPLACE takes 3 or 4 arguments".into()));
                }
                *function = Function::Replace;
            }
            Expression::FunctionCall(Function::Custom(iri), arguments)
                if INTEGERS.contains(&iri.as_ref()) =>
            {
                let [source] = &mut arguments[..] else {
                    return Err(Error::Invalid(format!("the cast {iri} takes 1 argument")));
                };
                *expression = cast(source, iri);
            }
            _ => {}
        }
        for operand in operands(expression) {
            self.expression(operand, scope, depth + 1)?;
            self.copies = copies;
        }
        literals::keep_in_call(expression);
        Ok(())
    }
}

/// Moves an operator's operands into a call of one of our functions.
fn call(name: &str, operands: [&mut Expression; 2]) -> Expression {
    let arguments = operands.map(|operand| replace(operand, Literal::from(true).into()));
    Expression::FunctionCall(Function::Custom(NamedNode::new_unchecked(name)), arguments.into())
}

/// `STRDT` puts back the datatype, which spareval takes off the function's result.
fn cast(source: &mut Expression, datatype: &NamedNode) -> Expression {
    let number = call(CAST, [source, &mut datatype.clone().into()]);
    let text = Expression::FunctionCall(Function::Str, vec![number]);
    Expression::FunctionCall(Function::StrDt, vec![text, datatype.clone().into()])
}

/// Regroups a chain of one associative operator as a balanced tree.
fn balance(chain: &mut Expression, operator: fn(Box<Expression>, Box<Expression>) -> Expression) {
    let kind = discriminant(chain);
    let (mut members, mut pending) = (Vec::new(), vec![replace(chain, Literal::from(true).into())]);
    while let Some(next) = pending.pop() {
        let is_link = discriminant(&next) == kind;
        match next {
            Expression::Or(left, right) | Expression::And(left, right) if is_link => {
                pending.extend([*right, *left])
            }
            member => members.push(member),
        }
    }
    while members.len() > 1 {
        let mut level = std::mem::take(&mut members).into_iter();
        while let Some(left) = level.next() {
            members.push(match level.next() {
                Some(right) => operator(Box::new(left), Box::new(right)),
                None => left,
            });
        }
    }
    *chain = members.remove(0);
}

/// Makes `GROUP_CONCAT` take any term by its string, and count that against the memory limit.
pub(super) fn charge_concatenation(aggregate: &mut AggregateExpression) {
    if let AggregateExpression::FunctionCall { name, expr, .. } = aggregate
        && let AggregateFunction::GroupConcat { separator } = name
    {
        let separator = Literal::from(separator.as_ref().map_or(1, String::len) as u64);
        let argument = replace(expr, separator.clone().into());
        *expr = Expression::FunctionCall(
            Function::Custom(NamedNode::new_unchecked(RETAIN)),
            vec![Expression::FunctionCall(Function::Str, vec![argument]), separator.into()],
        );
    }
}
