//! Runs a variant's steps as its generated function would, on the same cursors.

use pie_plan::kernel::{Cursor, Flow, NONE, Output, Store, is_blank, meet};
use pie_plan::{Column, Step, Value, Variable, Variant};
use std::cell::RefCell;

/// Runs `variant`, whose slots have the ids `slots`. If `is_eager`, it buffers no conclusion.
pub(super) fn interpret(
    variant: &Variant,
    slots: &[u32],
    is_eager: bool,
    store: Store<'_, '_>,
) -> Flow {
    let cursor = |access: &pie_plan::Access| match access.context {
        Some(slot) => store.cursor(slots[slot], access.order),
        None => store.new_statements(access.order),
    };
    // A loop holds its own cursor, and the steps inside it move only others.
    let cursors: Vec<_> = variant.cursors.iter().map(cursor).map(RefCell::new).collect();
    let mut machine = Machine {
        store,
        variant,
        slots,
        is_eager,
        cursors: &cursors,
        outputs: variant.outputs.iter().map(|&slot| store.output(slots[slot])).collect(),
        terms: vec![NONE; variant.variables],
        arguments: Vec::new(),
    };
    machine.run(&variant.steps, false)?;
    machine.outputs.iter_mut().try_for_each(Output::flush)
}

struct Machine<'m, 'h, 'a> {
    store: Store<'h, 'a>,
    variant: &'m Variant,
    slots: &'m [u32],
    is_eager: bool,
    cursors: &'m [RefCell<Cursor<'h, 'a>>],
    outputs: Vec<Output<'h, 'a>>,
    terms: Vec<u32>,
    arguments: Vec<u32>,
}

impl Machine<'_, '_, '_> {
    #[inline]
    fn get(&self, value: Value) -> u32 {
        match value {
            Value::Variable(variable) => self.terms[variable.index()],
            Value::Slot(slot) => self.slots[slot],
        }
    }

    fn list(&mut self, variables: &[Variable]) -> &[u32] {
        self.arguments.clear();
        self.arguments.extend(variables.iter().map(|variable| self.terms[variable.index()]));
        &self.arguments
    }

    /// Binds the variable if there is a term, and says whether there is.
    #[inline]
    fn set(&mut self, variable: Variable, term: Option<u32>) -> bool {
        term.map(|term| self.terms[variable.index()] = term).is_some()
    }

    /// Runs the steps. A `search` ends at its first match, and says whether it had one.
    fn run(&mut self, steps: &[Step], search: bool) -> Flow<bool> {
        let (store, cursors) = (self.store, self.cursors);
        for (at, step) in steps.iter().enumerate() {
            let holds = match *step {
                Step::NewPredicate(variable) => {
                    self.set(variable, Some(cursors[0].borrow().predicate()))
                }
                Step::Open { cursor, predicate } => {
                    cursors[cursor].borrow_mut().open(self.get(predicate))
                }
                Step::Seek { cursor, key } => cursors[cursor].borrow_mut().seek(self.get(key)),
                Step::Has { cursor, value } => cursors[cursor].borrow().has(self.get(value)),
                Step::Contains { cursor, subject, object } => {
                    cursors[cursor].borrow_mut().contains(self.get(subject), self.get(object))
                }
                Step::Same(left, right) => self.get(left) == self.get(right),
                Step::Differ(left, right) => store.differ(self.get(left), self.get(right)),
                Step::NotBlank(variable) => !is_blank(self.terms[variable.index()]),
                Step::Choose { choice, ref arguments } => {
                    store.choose(choice as u32, self.list(arguments))
                }
                Step::Filter { expression, ref arguments } => {
                    store.test(expression as u32, self.list(arguments))
                }
                Step::Evaluate { expression, ref arguments, variable } => {
                    let value = store.evaluate(expression as u32, self.list(arguments))?;
                    self.set(variable, value)
                }
                Step::Invent { free, ref arguments, variable } => {
                    let node = store.invent(free.0, self.list(arguments))?;
                    self.set(variable, Some(node))
                }
                Step::Exists(ref steps) => self.run(steps, true)?,
                Step::Absent(ref steps) => !self.run(steps, true)?,
                Step::Branch(ref steps) => self.run(steps, false).map(|_| true)?,
                Step::Emit { output, terms } => {
                    let [subject, predicate, object] = terms.map(|term| self.get(term));
                    self.outputs[output].push(subject, predicate, object)?;
                    if self.is_eager {
                        self.outputs[output].flush()?;
                    }
                    true
                }
                Step::Report(ref arguments) => store.report(self.list(arguments)).map(|()| true)?,
                Step::Predicates { .. }
                | Step::Keys { .. }
                | Step::Values { .. }
                | Step::Pairs { .. }
                | Step::Groups { .. } => return self.repeat(step, &steps[at + 1..], search),
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(search)
    }

    /// Runs `rest` once for each turn of the loop `step`.
    fn repeat(&mut self, step: &Step, rest: &[Step], search: bool) -> Flow<bool> {
        let (store, cursors) = (self.store, self.cursors);
        let bind =
            |variable: Variable| move |terms: &mut [u32], term| terms[variable.index()] = term;
        match *step {
            Step::Predicates { cursor, ends, variable } => {
                let context =
                    self.variant.cursors[cursor].context.map_or(NONE, |at| self.slots[at]);
                let [subject, object] = ends.map(|end| end.map_or(NONE, |end| self.get(end)));
                self.each(store.predicates(context, subject, object), bind(variable), rest, search)
            }
            Step::Keys { cursor, within, variable } => {
                cursors[cursor].borrow_mut().rewind();
                let keys = std::iter::from_fn(|| match within {
                    Some(other) => {
                        cursors[cursor].borrow_mut().next_key_in(&cursors[other].borrow())
                    }
                    None => cursors[cursor].borrow_mut().next_key(),
                });
                self.each(keys, bind(variable), rest, search)
            }
            Step::Values { cursor, within: None, variable } => {
                self.each(cursors[cursor].borrow().values(), bind(variable), rest, search)
            }
            Step::Values { cursor, within: Some(other), variable } => {
                let (left, right) = (cursors[cursor].borrow(), cursors[other].borrow());
                self.each(meet(&left, &right), bind(variable), rest, search)
            }
            Step::Pairs { cursor, subject, object } => {
                let both = |terms: &mut [u32], pair| {
                    (terms[subject.index()], terms[object.index()]) = pair
                };
                self.each(cursors[cursor].borrow_mut().pairs(), both, rest, search)
            }
            Step::Groups { aggregate, ref columns } => {
                let given = |&(variable, column): &(Variable, Column)| match column {
                    Column::Tested => self.terms[variable.index()],
                    Column::Bound => NONE,
                };
                let rows = store.groups(aggregate as u32, columns.iter().map(given).collect());
                let all = |terms: &mut [u32], row: Vec<u32>| {
                    columns.iter().zip(row).for_each(|((it, _), term)| terms[it.index()] = term);
                };
                self.each(rows, all, rest, search)
            }
            _ => unreachable!("only loops are repeated"),
        }
    }

    #[inline]
    fn each<T>(
        &mut self,
        turns: impl Iterator<Item = T>,
        bind: impl Fn(&mut [u32], T),
        rest: &[Step],
        search: bool,
    ) -> Flow<bool> {
        for turn in turns {
            bind(&mut self.terms, turn);
            if self.run(rest, search)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
