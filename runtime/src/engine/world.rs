//! What rules see while they run: statements that stand still, and terms that they may add to.

use super::budget::Budget;
use super::classes::Classes;
use super::form::Bound;
use super::goal::{Fixed, Formula, Line, Operand};
use super::{Closure, Error, Limit, Reasoner};
use crate::storage::{Facts, Key, Pattern, Runs};
use crate::terms::{Id, MAX_TERM_BYTES};
use crate::values::{invented_depth, invented_label};
use pie_plan::kernel::{Flow, NONE, Stop, is_blank};
use pie_plan::{Rule, Variable};

/// A long value counts as one made term for each stretch of this many bytes.
pub const BYTES_OF_A_TERM: usize = 256;

/// One state of a closure, as one run reads it.
#[derive(Clone, Copy)]
pub(super) struct World<'w> {
    pub(super) reasoner: &'w Reasoner,
    pub(super) budget: &'w Budget,
    pub(super) facts: &'w Facts,
    /// Statements that variants read along with `facts`.
    pub(super) also: Option<&'w Facts>,
    pub(super) classes: Classes<'w>,
    /// Tells which literals occur, unless constants are to match as they are written.
    pub(super) implied: Option<&'w Facts>,
}

impl<'w> World<'w> {
    pub(super) fn new(reasoner: &'w Reasoner, closure: &'w Closure, budget: &'w Budget) -> Self {
        let implied = reasoner.settings().datatypes.then_some(&closure.implied);
        Self {
            reasoner,
            budget,
            facts: &closure.facts,
            also: None,
            classes: closure.classes(),
            implied,
        }
    }

    /// Whether another term may stand for a constant.
    pub(super) fn moves_constants(self) -> bool {
        self.classes.exist() || self.implied.is_some()
    }

    /// The stored term that stands for a constant.
    #[inline]
    pub(super) fn resolve(self, fixed: Fixed) -> Id {
        let occurring = match self.implied {
            Some(implied) if fixed.value != NONE => {
                self.reasoner.vocabulary.spellings(implied, fixed.value).next()
            }
            _ => None,
        };
        self.classes.representative(occurring.unwrap_or(fixed.id))
    }

    /// The line with the terms that its variables have, which are [`NONE`] past the end of `terms`.
    #[inline]
    pub(super) fn pattern(self, line: &Line, terms: &[Id]) -> Pattern {
        line.terms.map(|operand| match operand {
            Operand::Variable(variable) => terms.get(variable).copied().unwrap_or(NONE),
            Operand::Fixed(fixed) => self.resolve(fixed),
        })
    }

    /// The parts of one relation.
    #[inline]
    pub(super) fn relation(self, key: Key) -> impl Iterator<Item = &'w Runs> {
        self.facts.get(key).into_iter().chain(self.also.and_then(|also| also.get(key)))
    }

    /// Whether each premise of the rule that names its predicate has statements to read.
    pub(super) fn can_fire(self, rule: &Bound) -> bool {
        rule.goal.premises.iter().all(|line| {
            line.terms[1].fixed().is_none_or(|predicate| {
                let key = Key { context: line.context, predicate: self.resolve(predicate) };
                self.relation(key).next().is_some()
            })
        })
    }

    /// Whether the formula is true, given the term of each of its variables.
    pub(super) fn test(self, formula: &Formula, term_of: impl Fn(usize) -> Id) -> bool {
        let terms = self.reasoner.dictionary().read();
        formula.evaluator.test(&|variable| terms.text(term_of(variable.index())))
    }

    /// The text of the formula's value, unless that is an error.
    pub(super) fn evaluate(
        self,
        rule: &str,
        formula: &Formula,
        term_of: impl Fn(usize) -> Id,
    ) -> Flow<Option<String>> {
        let terms = self.reasoner.dictionary().read();
        let value = formula.evaluator.evaluate(&|variable| terms.text(term_of(variable.index())));
        value.map_err(|_| self.budget.exceed(Limit::ValueBytes, rule))
    }

    /// The id of a value that `rule` computed. If `again`, it may have done so from its own values.
    pub(super) fn intern(self, rule: &str, text: &str, again: bool) -> Flow<Id> {
        if text.len() > MAX_TERM_BYTES {
            return Err(self.budget.exceed(Limit::ValueBytes, rule));
        }
        let dictionary = self.reasoner.dictionary();
        if text.starts_with('_') {
            self.budget.invent(rule, invented_depth(text))?;
        }
        if let Some(id) = dictionary.lookup(text) {
            return Ok(id);
        }
        if again && !text.starts_with('_') {
            self.budget.make(rule, 1 + (text.len() / BYTES_OF_A_TERM) as u64)?;
        }
        dictionary.write().intern(text).map_err(|error| self.budget.fail(error))
    }

    /// The stored term for the node that `rule` invents for the variable `free` in a match.
    pub(super) fn invent(self, rule: &Bound, free: usize, matched: &[Id]) -> Flow<Id> {
        let label = self.reasoner.label(rule.fingerprint, free, matched);
        Ok(self.classes.representative(self.intern(&rule.rule().id, &label, false)?))
    }

    /// Whether the term is a node that a rule invented.
    pub(super) fn is_invented(self, term: Id) -> bool {
        is_blank(term) && invented_depth(self.reasoner.dictionary().read().text(term)) > 0
    }

    /// The outcome of some work, which may have been stopped for a reason of the caller's own.
    pub(super) fn outcome<T>(self, flow: Flow<T>) -> Result<Result<T, Stop>, Error> {
        self.budget.verdict().map(|()| flow)
    }
}

impl Reasoner {
    fn label(&self, fingerprint: u64, free: usize, matched: &[Id]) -> String {
        let terms = self.dictionary().read();
        invented_label(fingerprint, free as u32, matched.iter().map(|&id| terms.text(id)))
    }

    /// The node that `rule` invents for `free` when its variables have the terms `bindings`.
    pub fn invent(&self, rule: &Rule, free: Variable, bindings: &[Id]) -> Result<Id, Error> {
        let matched: Vec<Id> = rule.body.bound().iter().map(|it| bindings[it.index()]).collect();
        Ok(self.dictionary().intern(&self.label(rule.fingerprint(), free.index(), &matched))?)
    }
}

impl World<'_> {
    /// What stands for each of the reasoner's constants, by its position, unless that is itself.
    pub(super) fn moved_constants(self) -> hashbrown::HashMap<usize, Id> {
        let constants =
            self.reasoner.constants.iter().enumerate().take_while(|_| self.moves_constants());
        let resolved = constants.map(|(at, (fixed, _))| (at, fixed.id, self.resolve(*fixed)));
        resolved.filter(|(_, own, now)| own != now).map(|(at, _, now)| (at, now)).collect()
    }
}
