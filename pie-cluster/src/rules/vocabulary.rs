//! The constants, contexts and shapes of the rules, numbered alike on every worker.

use super::Draft;
use crate::flow::{self, Packet};
use crate::store::Shape;
use crate::terms::{Dictionary, Id, TextSet};
use foldhash::HashMap;
use pie_plan::{Atom, Constant, Constraint, Context, Term};
use std::rc::Rc;
use timely::worker::Worker;

/// The context of every visible statement.
pub const UNION: Id = 0;

/// The context in which a literal is `owl:sameAs` those of its value. No rule can name it.
pub const VALUES: Id = 1;

/// The name of [`VALUES`]. Those of the cluster's own contexts start with `!`, as no IRI can.
pub fn values_context() -> Context {
    Context::Hidden(Constant("!values".to_owned()))
}

/// What the rules name.
pub struct Vocabulary {
    ids: HashMap<String, Id>,
    /// Those that a premise reads. No other is stored, but for the union.
    contexts: HashMap<Context, Id>,
    /// The distinct premises, without their variables.
    pub shapes: Vec<Shape>,
    positions: HashMap<Shape, usize>,
}

impl Vocabulary {
    /// Has the dictionary number the constants of `rules`, and the terms in `more`.
    pub fn new<'t>(
        worker: &mut Worker,
        dictionary: &Rc<Dictionary>,
        rules: &[Draft],
        more: impl Iterator<Item = &'t str>,
    ) -> Self {
        let mut contexts =
            HashMap::from_iter([(Context::Union, UNION), (values_context(), VALUES)]);
        let mut texts = TextSet::default();
        more.for_each(|text| _ = texts.insert(text));
        for Draft { rule, condition, .. } in rules {
            let mut terms: Vec<&Term> = Vec::new();
            let mut bodies = vec![condition];
            while let Some(body) = bodies.pop() {
                for premise in &body.premises {
                    let next = contexts.len() as Id;
                    contexts.entry(premise.context.clone()).or_insert(next);
                    terms.extend(&premise.terms);
                }
                terms.extend(compared(&body.constraints));
                bodies.extend(body.nested());
            }
            for conclusion in &rule.conclusions {
                terms.extend(conclusion.atom.terms.iter().chain(compared(&conclusion.constraints)));
            }
            terms.into_iter().filter_map(Term::constant).for_each(|it| _ = texts.insert(&it.0));
        }

        let texts = texts.into_texts();
        let positions = Packet::with_rows(1, (0..texts.len() as Id).collect());
        let question = Packet { texts: texts.clone(), ..positions };
        let answers = flow::collect(worker, |dataflow| {
            dataflow.source(Box::new(std::iter::once(question))).intern(dictionary, vec![0])
        });
        let ids = answers.into_iter().flat_map(|answer| answer.ids);
        let ids = texts.iter().map(str::to_owned).zip(ids).collect();
        Self { ids, contexts, shapes: Vec::new(), positions: HashMap::default() }
    }

    /// The id of a term that was given to [`Self::new`].
    pub fn id(&self, text: &str) -> Id {
        self.ids[text]
    }

    /// The number of each context that is stored.
    pub fn contexts(&self) -> impl Iterator<Item = Id> + use<> {
        0..self.contexts.len() as Id
    }

    /// The contexts that are stored, as the rules name them, with their numbers.
    pub fn named_contexts(&self) -> impl Iterator<Item = (&Context, Id)> {
        self.contexts.iter().map(|(context, &number)| (context, number))
    }

    /// The contexts in which an inference counts as one.
    pub fn counted_contexts(&self) -> impl Iterator<Item = Id> {
        let counts = |context: &Context| match context {
            Context::Hidden(name) => !name.0.starts_with('!'),
            other => *other == Context::Union,
        };
        self.named_contexts().filter(move |(context, _)| counts(context)).map(|(_, number)| number)
    }

    /// The stored contexts that a statement written to `context` goes to.
    pub fn written(&self, context: &Context) -> impl Iterator<Item = Id> + use<> {
        let stored = |context| self.contexts.get(context).copied();
        let (own, is_visible) = match context {
            Context::Union | Context::Default => (stored(&Context::Default), true),
            Context::Graph(_) => (stored(context), true),
            Context::Hidden(_) | Context::Table(..) => (stored(context), false),
        };
        own.into_iter().chain(is_visible.then_some(UNION))
    }

    /// The position in `shapes` of a premise that was added.
    pub fn shape(&self, premise: &Atom) -> usize {
        self.positions[&self.outline(premise)]
    }

    fn outline(&self, premise: &Atom) -> Shape {
        let terms = premise.terms.each_ref().map(|term| Some(self.id(&term.constant()?.0)));
        Shape { context: self.contexts[&premise.context], terms }
    }

    /// Adds a premise to `shapes` if it is new, and returns its position.
    pub(super) fn add_shape(&mut self, premise: &Atom) -> usize {
        let shape = self.outline(premise);
        *self.positions.entry(shape).or_insert_with(|| {
            self.shapes.push(shape);
            self.shapes.len() - 1
        })
    }
}

fn compared(constraints: &[Constraint]) -> impl Iterator<Item = &Term> {
    constraints.iter().filter_map(|constraint| match constraint {
        Constraint::Different(_, term) => Some(term),
        Constraint::NotBlank(_) => None,
    })
}
