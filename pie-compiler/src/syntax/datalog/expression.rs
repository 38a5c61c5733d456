//! Lowers SPARQL's expressions as Datalog embeds them.

use super::clause::Clause;
use super::grammar::{Node, Rule as Syntax, children, first};
use crate::syntax::lowering::{
    Lowered, balanced, cast, checked, fails, located, named_function, not,
};
use pie_plan::{Expression, Function};

impl Clause<'_, '_> {
    pub(super) fn expression(&mut self, mut node: Node<'_>) -> Lowered<Expression> {
        // Most levels of precedence hold one operand. A loop passes them without using the stack.
        while is_level(node.as_rule()) && children(node.clone()).nth(1).is_none() {
            node = first(children(node))?;
        }
        let span = self.span(&node);
        let lowered = match node.as_rule() {
            Syntax::expression => self.operands(node).map(|all| balanced(Function::Or, all)),
            Syntax::conjunction => self.operands(node).map(|all| balanced(Function::And, all)),
            Syntax::comparison | Syntax::sum | Syntax::product => self.operations(node),
            Syntax::unary => self.unary(node),
            Syntax::call => self.call(node),
            _ => self.term(node).map(Expression::from),
        };
        located(lowered, span)
    }

    fn operands(&mut self, node: Node<'_>) -> Lowered<Vec<Expression>> {
        children(node).map(|operand| self.expression(operand)).collect()
    }

    /// Operators of one precedence, from left to right.
    fn operations(&mut self, node: Node<'_>) -> Lowered<Expression> {
        let mut parts = children(node);
        let mut left = self.expression(first(&mut parts)?)?;
        while let Some(operator) = parts.next() {
            let negated = operator.as_rule() == Syntax::not_key || operator.as_str() == "!=";
            let mut arguments = vec![left];
            let function = match operator.as_rule() {
                Syntax::arguments | Syntax::not_key => {
                    arguments.extend(self.operands(parts.next().unwrap_or(operator))?);
                    Function::In
                }
                _ => {
                    arguments.push(self.expression(first(&mut parts)?)?);
                    named_function(operator.as_str().trim_start_matches('!'))?
                }
            };
            left = checked(function, arguments)?;
            if negated {
                left = not(left);
            }
        }
        Ok(left)
    }

    fn unary(&mut self, node: Node<'_>) -> Lowered<Expression> {
        let mut parts = children(node);
        let function = match first(&mut parts)?.as_str() {
            "!" => Function::Not,
            "+" => Function::UnaryPlus,
            _ => Function::UnaryMinus,
        };
        checked(function, vec![self.expression(first(parts)?)?])
    }

    fn call(&mut self, node: Node<'_>) -> Lowered<Expression> {
        let mut parts = children(node);
        let name = first(&mut parts)?;
        let arguments = self.operands(first(parts)?)?;
        if name.as_rule() != Syntax::name {
            return cast(self.names.iri(name.as_str())?, arguments);
        }
        match arguments.as_slice() {
            // Only an empty cell leaves a variable without a value.
            [variable @ Expression::Variable(_)] if name.as_str().eq_ignore_ascii_case("BOUND") => {
                Ok(not(fails(variable.clone())))
            }
            _ => checked(named_function(name.as_str())?, arguments),
        }
    }
}

fn is_level(rule: Syntax) -> bool {
    use Syntax::{comparison, conjunction, expression, product, sum};
    matches!(rule, expression | conjunction | comparison | sum | product)
}
