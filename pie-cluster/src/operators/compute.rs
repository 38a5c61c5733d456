//! The operators that need the texts of terms: filters, bindings and invented nodes.

use super::Builder;
use crate::budget::Budget;
use crate::flow::{Flow, Packet};
use crate::rules::Computation;
use crate::terms::{Id, TextSet};
use pie_runtime::engine::Limit;
use pie_runtime::values::invented_label;
use std::rc::Rc;

/// Stops the run when a rule makes a term that is past a limit.
#[derive(Clone)]
pub struct Guard {
    /// The rule's origin.
    rule: usize,
    budget: Rc<Budget>,
}

impl Guard {
    /// The value of `computation` for a row whose inputs were spelled.
    pub fn evaluate(
        &self,
        computation: &Computation,
        packet: &Packet,
        row: &[Id],
    ) -> Option<String> {
        let value = computation.evaluator.evaluate(&|variable| packet.text(row[variable.index()]));
        value.unwrap_or_else(|_| self.budget.exceed(Limit::ValueBytes, self.rule))
    }
}

impl<'scope> Builder<'_, 'scope> {
    pub(super) fn guard(&self) -> Guard {
        Guard { rule: self.rule.origin, budget: Rc::clone(self.budget) }
    }

    /// Gives ids to the terms that the rule has made in `columns`.
    pub(super) fn intern(&self, rows: Flow<'scope>, columns: Vec<usize>) -> Flow<'scope> {
        let Guard { rule, budget } = self.guard();
        rows.intern_with(
            &self.round.dictionary,
            columns,
            Box::new(move |text| budget.make(rule, text)),
        )
    }

    pub(super) fn filter(&self, rows: Flow<'scope>, filter: &Computation) -> Flow<'scope> {
        let evaluator = Rc::clone(&filter.evaluator);
        rows.spell(&self.round.dictionary, filter.inputs.clone()).map(move |packet| {
            packet.filtered(|row| evaluator.test(&|variable| packet.text(row[variable.index()])))
        })
    }

    pub(super) fn compare(
        &self,
        rows: Flow<'scope>,
        value: &Computation,
        column: usize,
    ) -> Flow<'scope> {
        let (guard, value) = (self.guard(), value.clone());
        let inputs = value.inputs.iter().copied().chain([column]).collect();
        rows.spell(&self.round.dictionary, inputs).map(move |packet| {
            packet.filtered(|row| {
                guard
                    .evaluate(&value, &packet, row)
                    .is_some_and(|it| it == packet.text(row[column]))
            })
        })
    }

    pub(super) fn bind(
        &self,
        rows: Flow<'scope>,
        value: &Computation,
        target: usize,
    ) -> Flow<'scope> {
        let (guard, value) = (self.guard(), value.clone());
        self.compute(rows, value.inputs.clone(), target, move |packet, row| {
            guard.evaluate(&value, packet, row)
        })
    }

    /// Binds each free variable of the rule to its node for the match.
    pub(super) fn invent(&self, matches: Flow<'scope>) -> Flow<'scope> {
        self.rule.invented.iter().fold(matches, |matches, &column| {
            let fingerprint = self.rule.source.fingerprint();
            let inputs = Vec::from_iter(self.rule.query.bound.iter().copied());
            self.compute(matches, inputs.clone(), column, move |packet, row| {
                let arguments = inputs.iter().map(|&input| packet.text(row[input]));
                Some(invented_label(fingerprint, column as u32, arguments))
            })
        })
    }

    fn compute(
        &self,
        rows: Flow<'scope>,
        inputs: Vec<usize>,
        target: usize,
        value: impl Fn(&Packet, &[Id]) -> Option<String> + 'static,
    ) -> Flow<'scope> {
        let bound = move |packet: Packet| {
            let (mut output, mut texts) = (Packet::new(packet.width), TextSet::default());
            for row in packet.rows() {
                if let Some(text) = value(&packet, row) {
                    output.push_mut(row)[target] = texts.insert(&text);
                }
            }
            Packet { texts: texts.into_texts(), ..output }
        };
        self.intern(rows.spell(&self.round.dictionary, inputs).map(bound), vec![target])
    }
}
