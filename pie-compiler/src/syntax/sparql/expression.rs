//! Lowers `FILTER`, `BIND` and the expressions in them.
//!
//! An `EXISTS` is no expression in the rule model. A branch is split into the case where it holds
//! and the case where it does not, and in each it is a constant.

use super::pattern::{Branch, Scope};
use super::rule::{Lowerer, unsupported};
use crate::diagnostic::wording::past_limit;
use crate::limits::MAX_NESTING;
use crate::syntax::lowering::{
    Lowered, balanced, boolean, call, cast, checked, fails, named_function, not,
};
use pie_plan::{Binding, Body, Constant, Expression, Function};
use spargebra::algebra::{self, Expression as Written, GraphPattern};

/// Whether each `EXISTS` of an expression holds.
type Truths<'a> = Vec<(&'a GraphPattern, bool)>;

/// An expression that always fails, as an unbound variable does.
pub(super) fn no_value() -> Expression {
    call(Function::Coalesce, [])
}

impl Lowerer<'_, '_> {
    pub fn filter(
        &mut self,
        mut branches: Vec<Branch>,
        condition: &Written,
        scope: &Scope,
    ) -> Lowered<Vec<Branch>> {
        for conjunct in conjuncts(condition) {
            let mut passed = Vec::new();
            for branch in branches {
                match conjunct {
                    Written::Exists(pattern) => {
                        passed.extend(self.assume(branch, pattern, true, scope)?)
                    }
                    Written::Not(inner) if let Written::Exists(pattern) = inner.as_ref() => {
                        passed.extend(self.assume(branch, pattern, false, scope)?);
                    }
                    _ => {
                        for (mut branch, test) in self.cases(branch, conjunct, scope)? {
                            if test != boolean(false) {
                                branch.body.filters.extend((test != boolean(true)).then_some(test));
                                passed.push(branch);
                            }
                        }
                    }
                }
                self.count(passed.len().min(1))?;
            }
            self.count(passed.len())?;
            branches = passed;
        }
        Ok(branches)
    }

    /// A `BIND` that fails leaves its name unbound. That is a branch of its own only if something
    /// can notice; otherwise what needs the value is dropped with the match.
    pub fn bind(
        &mut self,
        inner: &GraphPattern,
        name: &str,
        value: &Written,
        scope: &mut Scope,
    ) -> Lowered<Vec<Branch>> {
        let is_tolerated = self.tolerated.contains(name);
        self.note_tolerated(value, is_tolerated);
        let mut branches = Vec::new();
        for branch in self.pattern(inner, scope)? {
            for (mut branch, expression) in self.cases(branch, value, scope)? {
                self.seen.insert(name.to_owned());
                if expression == no_value() {
                    branches.push(branch);
                    continue;
                }
                if is_tolerated && matches!(expression, Expression::Call(..)) {
                    let mut failed = branch.clone();
                    failed.body.filters.push(fails(expression.clone()));
                    branches.push(failed);
                    branch
                        .body
                        .filters
                        .push(not(fails(Expression::Variable(self.variable(name, scope)))));
                }
                let target = self.declare(name, &mut branch, scope);
                branch.body.bindings.push(Binding { expression, target });
                branches.push(branch);
            }
        }
        Ok(branches)
    }

    /// Notes the names that may be unbound in a match that passes this filter.
    pub fn note_condition(&mut self, condition: &Written) {
        conjuncts(condition).into_iter().for_each(|conjunct| self.note_tolerated(conjunct, false));
    }

    /// Notes the names that may be unbound without making the expression fail. With `all`, the
    /// expression's own failure is noticed, and so is that of each name in it.
    pub fn note_tolerated(&mut self, expression: &Written, all: bool) {
        let mut waiting = vec![(expression, all)];
        while let Some((expression, all)) = waiting.pop() {
            match expression {
                Written::Bound(name) => _ = self.tolerated.insert(name.as_str().to_owned()),
                Written::Variable(name) if all => {
                    _ = self.tolerated.insert(name.as_str().to_owned())
                }
                Written::If(test, then, otherwise) => {
                    waiting.extend([(&**test, all), (then, true), (otherwise, true)])
                }
                Written::In(tested, members) => {
                    waiting.push((tested, all));
                    waiting.extend(members.iter().map(|member| (member, true)));
                }
                _ => {
                    let all = all
                        || matches!(
                            expression,
                            Written::Coalesce(_) | Written::Or(..) | Written::And(..)
                        );
                    waiting.extend(operands(expression).into_iter().map(|operand| (operand, all)));
                }
            }
        }
    }

    /// The branch, given that the pattern has a match or that it has none.
    fn assume(
        &mut self,
        branch: Branch,
        pattern: &GraphPattern,
        holds: bool,
        scope: &Scope,
    ) -> Lowered<Vec<Branch>> {
        let matches = self.within(&branch, pattern, None, true, scope)?;
        Ok(match (holds, scope.is_counted) {
            (false, _) => vec![branch.unless(matches)],
            (true, false) => matches.iter().map(|found| branch.clone().and(&found.body)).collect(),
            // A join would count the branch's match once for each of the pattern's.
            (true, true) => {
                let negations = matches.into_iter().map(|found| found.body).collect();
                vec![branch.unless([Branch {
                    body: Body { negations, ..Body::default() },
                    ..Branch::default()
                }])]
            }
        })
    }

    /// The expression in each case of its `EXISTS`.
    fn cases(
        &mut self,
        branch: Branch,
        expression: &Written,
        scope: &Scope,
    ) -> Lowered<Vec<(Branch, Expression)>> {
        let mut cases = vec![(branch, Truths::new())];
        let mut waiting = vec![expression];
        while let Some(part) = waiting.pop() {
            waiting.extend(operands(part));
            let Written::Exists(pattern) = part else { continue };
            for (branch, truths) in std::mem::take(&mut cases) {
                for holds in [true, false] {
                    let truths = [truths.as_slice(), &[(pattern, holds)]].concat();
                    let assumed = self.assume(branch.clone(), pattern, holds, scope)?;
                    cases.extend(assumed.into_iter().map(|branch| (branch, truths.clone())));
                }
            }
            self.count(cases.len())?;
        }
        let lower = |(branch, truths): (Branch, Truths<'_>)| {
            self.expression(expression, &branch, scope, &truths).map(|lowered| (branch, lowered))
        };
        cases.into_iter().map(lower).collect()
    }

    pub fn expression(
        &self,
        expression: &Written,
        branch: &Branch,
        scope: &Scope,
        truths: &[(&GraphPattern, bool)],
    ) -> Lowered<Expression> {
        Reader { lowerer: self, branch, scope, truths }.read(expression, 0)
    }
}

struct Reader<'a, 'b> {
    lowerer: &'a Lowerer<'a, 'b>,
    branch: &'a Branch,
    scope: &'a Scope,
    truths: &'a [(&'a GraphPattern, bool)],
}

impl Reader<'_, '_> {
    fn read(&self, expression: &Written, depth: usize) -> Lowered<Expression> {
        if depth > MAX_NESTING {
            return Err(past_limit("an expression", MAX_NESTING, "levels").into());
        }
        let arguments =
            operands(expression).into_iter().map(|operand| self.read(operand, depth + 1));
        let arguments = arguments.collect::<Lowered<Vec<_>>>()?;
        let function = match expression {
            Written::NamedNode(iri) => return Ok(Expression::Constant(Constant(iri.to_string()))),
            Written::Literal(literal) => {
                return Ok(Expression::Constant(Constant(literal.to_string())));
            }
            Written::Variable(name) => {
                return Ok(self.value(name.as_str())?.unwrap_or_else(no_value));
            }
            Written::Bound(name) => return Ok(boolean(self.value(name.as_str())?.is_some())),
            Written::Exists(pattern) => {
                let truth = self.truths.iter().find(|(known, _)| std::ptr::eq(*known, &**pattern));
                return truth
                    .map(|&(_, holds)| boolean(holds))
                    .ok_or_else(|| unsupported("`EXISTS` in an aggregate"));
            }
            Written::FunctionCall(algebra::Function::Custom(iri), _) => {
                return cast(Constant(iri.to_string()), arguments);
            }
            Written::FunctionCall(function, _) => named_function(&function.to_string())?,
            Written::Or(..) => return Ok(balanced(Function::Or, arguments)),
            Written::And(..) => return Ok(balanced(Function::And, arguments)),
            Written::Not(_) if arguments == [boolean(true)] => return Ok(boolean(false)),
            Written::Not(_) if arguments == [boolean(false)] => return Ok(boolean(true)),
            Written::Not(_) => Function::Not,
            Written::Equal(..) => Function::Equal,
            Written::SameTerm(..) => Function::SameTerm,
            Written::Greater(..) => Function::Greater,
            Written::GreaterOrEqual(..) => Function::GreaterOrEqual,
            Written::Less(..) => Function::Less,
            Written::LessOrEqual(..) => Function::LessOrEqual,
            Written::In(..) => Function::In,
            Written::Add(..) => Function::Add,
            Written::Subtract(..) => Function::Subtract,
            Written::Multiply(..) => Function::Multiply,
            Written::Divide(..) => Function::Divide,
            Written::UnaryPlus(_) => Function::UnaryPlus,
            Written::UnaryMinus(_) => Function::UnaryMinus,
            Written::If(..) => Function::If,
            Written::Coalesce(_) => Function::Coalesce,
        };
        checked(function, arguments)
    }

    fn value(&self, name: &str) -> Lowered<Option<Expression>> {
        self.lowerer.require_seen(name, "an expression")?;
        Ok(self
            .branch
            .bound
            .get(name)
            .or(self.scope.outer.get(name))
            .copied()
            .map(Expression::Variable))
    }
}

fn conjuncts(condition: &Written) -> Vec<&Written> {
    if matches!(condition, Written::And(..)) { operands(condition) } else { vec![condition] }
}

/// The direct operands. A chain of `&&`, or of `||`, counts as one operation.
fn operands(expression: &Written) -> Vec<&Written> {
    use Written as W;
    match expression {
        W::Or(..) | W::And(..) => {
            let (mut chain, mut rest) = (Vec::new(), expression);
            while let (W::Or(left, right), W::Or(..)) | (W::And(left, right), W::And(..)) =
                (rest, expression)
            {
                chain.push(&**right);
                rest = left;
            }
            chain.into_iter().chain([rest]).rev().collect()
        }
        W::NamedNode(_) | W::Literal(_) | W::Variable(_) | W::Bound(_) | W::Exists(_) => Vec::new(),
        W::UnaryPlus(a) | W::UnaryMinus(a) | W::Not(a) => vec![a],
        W::Equal(a, b)
        | W::SameTerm(a, b)
        | W::Greater(a, b)
        | W::GreaterOrEqual(a, b)
        | W::Less(a, b)
        | W::LessOrEqual(a, b)
        | W::Add(a, b)
        | W::Subtract(a, b)
        | W::Multiply(a, b)
        | W::Divide(a, b) => vec![a, b],
        W::If(a, b, c) => vec![a, b, c],
        W::In(a, list) => [&**a].into_iter().chain(list).collect(),
        W::Coalesce(list) | W::FunctionCall(_, list) => list.iter().collect(),
    }
}
