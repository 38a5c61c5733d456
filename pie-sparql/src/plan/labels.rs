//! Makes `BNODE("label")` one node within a row, and another in each other row.
//!
//! spareval takes the label itself for the node. So we hash it with a random value that each row
//! gets before a run of `BIND`s, or before the columns of a `SELECT`.

use super::variables::operands;
use super::{Planner, extend};
use oxrdf::Variable;
use spargebra::algebra::{Expression, Function, GraphPattern};
use std::mem::take;

/// What the name of a variable for that value starts with.
const SALT: &str = " salt";

impl Planner<'_> {
    /// Rewrites the run of bindings that `pattern` ends with, unless that is done.
    pub(super) fn scope_labels(&mut self, mut pattern: &mut GraphPattern) {
        let mut labels = Vec::new();
        while let GraphPattern::Extend { inner, variable, expression } = pattern {
            if variable.as_str().starts_with(SALT) {
                return;
            }
            find_labels(expression, &mut labels);
            pattern = inner;
        }
        if labels.is_empty() {
            return;
        }
        let salt = Variable::new_unchecked(format!("{SALT}{}", self.hidden().as_str()));
        for arguments in labels {
            arguments.insert(0, salt.clone().into());
            let salted = Expression::FunctionCall(Function::Concat, take(arguments));
            arguments.push(Expression::FunctionCall(Function::Md5, vec![salted]));
        }
        let random = Expression::FunctionCall(Function::StrUuid, Vec::new());
        *pattern = extend(take(pattern), salt, random);
    }
}

/// Collects the argument lists of the calls of `BNODE` that have a label.
fn find_labels<'a>(expression: &'a mut Expression, labels: &mut Vec<&'a mut Vec<Expression>>) {
    let mut pending = vec![expression];
    while let Some(expression) = pending.pop() {
        match expression {
            Expression::FunctionCall(Function::BNode, arguments) => {
                labels.extend((!arguments.is_empty()).then_some(arguments));
            }
            other => pending.extend(operands(other)),
        }
    }
}
