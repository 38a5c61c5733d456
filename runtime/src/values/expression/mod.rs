//! Evaluates the expressions of filters, bindings and aggregates.
//!
//! An error is `None`, as SPARQL's operators can recover from one. A value that is too long is not
//! such an error: nothing catches it, and it ends the run.

mod cast;
mod compare;
mod functions;
mod number;
mod pattern;
mod strings;
mod temporal;
mod value;

use super::invented::skolem_label;
use pattern::Pattern;
use pie_plan::{Expression, Function, Variable};
use std::cell::Cell;
use value::Operand;

pub(super) use compare::SortKey;
pub(super) use number::Number;
pub(super) use value::{Value, lexical_form};

/// The greatest length of a computed value, which stops a rule that doubles a string for ever.
pub const MAX_VALUE_BYTES: usize = 16 << 20;

/// An expression made a value longer than [`MAX_VALUE_BYTES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a computed value is longer than {} MiB", MAX_VALUE_BYTES >> 20)]
pub struct TooLong;

/// An expression that is ready to be evaluated many times.
#[derive(Debug)]
pub struct Evaluator(Node);

#[derive(Debug)]
enum Node {
    Variable(Variable),
    /// `None` for a constant that is no term.
    Constant(Option<Operand<'static>>),
    Call(Function, Vec<Node>),
    /// `REGEX` or `REPLACE`, with the arguments other than the pattern and its flags.
    Match(Box<PatternNode>, Vec<Node>),
}

#[derive(Debug)]
enum PatternNode {
    /// `None` for a constant pattern that is not valid.
    Fixed(Option<Pattern>),
    Computed(Node, Option<Node>),
}

impl Evaluator {
    /// Reads the constants and compiles the constant patterns of `expression`.
    pub fn new(expression: &Expression) -> Self {
        Self(Node::new(expression))
    }

    /// The text of the expression's value, or `None` if evaluating it is an error.
    pub fn evaluate<'t>(
        &self,
        term_of: &dyn Fn(Variable) -> &'t str,
    ) -> Result<Option<String>, TooLong> {
        let scope = Scope { term_of, too_long: Cell::new(false) };
        let result = scope.operand(&self.0).map(|operand| operand.into_text().into_owned());
        if scope.too_long.get() { Err(TooLong) } else { Ok(result) }
    }

    /// The effective boolean value of the expression, or false if evaluating it is an error.
    pub fn test<'t>(&self, term_of: &dyn Fn(Variable) -> &'t str) -> bool {
        let scope = Scope { term_of, too_long: Cell::new(false) };
        scope.truth(&self.0) == Some(true) && !scope.too_long.get()
    }
}

impl Node {
    fn new(expression: &Expression) -> Self {
        match expression {
            Expression::Variable(variable) => Self::Variable(*variable),
            Expression::Constant(constant) => {
                Self::Constant(Operand::parse(&constant.0).map(Operand::into_owned))
            }
            Expression::Call(function, arguments) => {
                let mut arguments: Vec<Self> = arguments.iter().map(Self::new).collect();
                let flags = match (function, arguments.len()) {
                    (Function::Regex, 2) | (Function::Replace, 3) => None,
                    (Function::Regex, 3) | (Function::Replace, 4) => arguments.pop(),
                    _ => return Self::Call(*function, arguments),
                };
                Self::Match(Box::new(PatternNode::new(arguments.remove(1), flags)), arguments)
            }
        }
    }
}

impl PatternNode {
    fn new(pattern: Node, flags: Option<Node>) -> Self {
        match (pattern, flags) {
            (Node::Constant(Some(pattern)), None) => {
                Self::Fixed(Pattern::new(&pattern.value, None))
            }
            (Node::Constant(Some(pattern)), Some(Node::Constant(Some(flags)))) => {
                Self::Fixed(Pattern::new(&pattern.value, Some(&flags.value)))
            }
            (pattern, flags) => Self::Computed(pattern, flags),
        }
    }
}

/// One evaluation, for one match.
struct Scope<'s, 't> {
    term_of: &'s dyn Fn(Variable) -> &'t str,
    too_long: Cell<bool>,
}

impl<'t> Scope<'_, 't> {
    fn operand<'a>(&self, node: &'a Node) -> Option<Operand<'a>>
    where
        't: 'a,
    {
        use Function::{Coalesce, If, StrDt};
        let value = match node {
            Node::Variable(variable) => return Operand::parse((self.term_of)(*variable)),
            Node::Constant(constant) => return constant.as_ref().map(Operand::borrowed),
            Node::Match(pattern, arguments) => self.matched(pattern, arguments)?,
            Node::Call(function, arguments) => match (function, arguments.as_slice()) {
                (If, [test, yes, no]) => {
                    return self.operand(if self.truth(test)? { yes } else { no });
                }
                (Coalesce, _) => return arguments.iter().find_map(|node| self.operand(node)),
                (StrDt, [lexical, datatype]) => {
                    return cast::with_datatype(&self.value(lexical)?, &self.value(datatype)?);
                }
                (Function::Cast, [source, datatype]) => {
                    return cast::cast(self.operand(source)?, &self.value(datatype)?);
                }
                _ => self.call(*function, arguments)?,
            },
        };
        self.bounded(value.length() <= MAX_VALUE_BYTES)?;
        Some(value.into())
    }

    fn value<'a>(&self, node: &'a Node) -> Option<Value<'a>>
    where
        't: 'a,
    {
        self.operand(node).map(|operand| operand.value)
    }

    fn truth(&self, node: &Node) -> Option<bool> {
        self.operand(node)?.truth()
    }

    fn bounded(&self, within_limit: bool) -> Option<()> {
        self.too_long.set(self.too_long.get() || !within_limit);
        within_limit.then_some(())
    }

    fn call<'a>(&self, function: Function, arguments: &'a [Node]) -> Option<Value<'a>>
    where
        't: 'a,
    {
        let truths = || arguments.iter().map(|node| self.truth(node));
        match (function, arguments) {
            (Function::Or, _) => any_is(true, truths()),
            (Function::And, _) => any_is(false, truths()),
            (Function::In, [tested, members @ ..]) => {
                let tested = self.value(tested);
                let equal = |member| compare::equal(tested.as_ref()?, &self.value(member)?);
                any_is(true, members.iter().map(equal))
            }
            (Function::SameTerm, [left, right]) => {
                let (left, right) = (self.operand(left)?, self.operand(right)?);
                Some(Value::Boolean(left.into_text() == right.into_text()))
            }
            (Function::Skolem, _) => {
                let texts = arguments.iter().map(|node| Some(self.operand(node)?.into_text()));
                let texts: Vec<_> = texts.collect::<Option<_>>()?;
                Some(Value::Blank(skolem_label(texts.iter().map(|text| &**text)).into()))
            }
            (Function::Concat, _) => {
                let mut length = 0;
                strings::concat(arguments.iter().map(|node| {
                    let part = self.value(node)?;
                    length += part.length();
                    self.bounded(length <= MAX_VALUE_BYTES).map(|()| part)
                }))
            }
            (Function::SubStr, [source, start, length]) => {
                let length = self.value(length)?;
                strings::substring(self.value(source)?, &self.value(start)?, Some(&length))
            }
            (_, [only]) => functions::unary(function, self.operand(only)?),
            (_, [left, right]) => {
                functions::binary(function, self.value(left)?, self.value(right)?)
            }
            _ => None,
        }
    }

    fn matched<'a>(&self, pattern: &'a PatternNode, arguments: &'a [Node]) -> Option<Value<'a>>
    where
        't: 'a,
    {
        let computed;
        let pattern = match pattern {
            PatternNode::Fixed(pattern) => pattern.as_ref()?,
            PatternNode::Computed(pattern, flags) => {
                let flags = match flags {
                    Some(flags) => Some(self.value(flags)?),
                    None => None,
                };
                computed = Pattern::new(&self.value(pattern)?, flags.as_ref())?;
                &computed
            }
        };
        let Value::String(text, language) = self.value(arguments.first()?)? else { return None };
        let Some(replacement) = arguments.get(1) else {
            return Some(Value::Boolean(pattern.is_match(&text)));
        };
        let replaced = pattern.replace(&text, self.value(replacement)?.as_simple()?)?;
        Some(Value::String(replaced.into(), language))
    }
}

/// `decisive` if any truth is that, even beside an error: `||` for true, and `&&` for false.
fn any_is<'a>(decisive: bool, truths: impl Iterator<Item = Option<bool>>) -> Option<Value<'a>> {
    let mut otherwise = Some(!decisive);
    for truth in truths {
        match truth {
            Some(truth) if truth == decisive => return Some(Value::Boolean(decisive)),
            Some(_) => {}
            None => otherwise = None,
        }
    }
    otherwise.map(Value::Boolean)
}
