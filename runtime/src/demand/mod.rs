//! Reasoning at query time: only what a query needs is derived, and none of it is kept.
//!
//! The rules are specialised to the schema (`schema`, `specialise`), rewritten for the query
//! (`rewrite`, `program`) and run by the ordinary engine. The result is a part of the closure that
//! holds every match of the query. Wherever it is unsure what a query needs, it derives more.

mod clause;
mod order;
mod program;
mod rewrite;
mod schema;
mod specialise;
mod symbol;
mod translate;

pub use rewrite::MAX_REWRITTEN_RULES;
pub use specialise::MAX_SPECIALISING_STEPS;

use crate::engine::{Base, Closure, Control, Error, Reasoner};
use crate::ruleset::Ruleset;
use crate::storage::{Facts, Piles};
use crate::terms::{RDF_TYPE, SAME_AS, SYSTEM};
use clause::{Argument, Form};
use pie_plan::Term;
use pie_plan::kernel::NONE;
use rewrite::{Purpose, Rewritten, Setting, rewrite};
use schema::Schema;
use specialise::{Theory, specialise};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use translate::Rules;

/// How often the schema may turn out to be larger than was known, before all is derived instead.
const MAX_SCHEMA_ROUNDS: usize = 8;

/// Triple patterns that are matched together, in any graph.
pub type Goal = Vec<[Term; 3]>;

/// Answers queries under one reasoner, and keeps what does not depend on them.
pub struct Demand {
    rules: Rules,
    schema: Schema,
    /// The same settings without rules: equality and datatypes alone.
    idle: Reasoner,
    last: Mutex<Option<Arc<Prepared>>>,
}

/// What all queries of one base share.
struct Prepared {
    /// What the idle reasoner makes of the base.
    ground: Closure,
    /// It stands as long as the sample does.
    first: Arc<Specialised>,
    /// `None` if demand cannot be narrowed.
    ready: Option<Arc<Ready>>,
}

struct Ready {
    theory: Arc<Theory>,
    /// It has every schema statement and every equality.
    start: Closure,
}

struct Specialised {
    sample: Facts,
    /// What follows from the sample.
    known: Closure,
    theory: Option<Arc<Theory>>,
}

impl Demand {
    /// Its other methods must be given the same `reasoner`.
    pub fn new(reasoner: &Reasoner) -> Result<Self, Error> {
        let rules = Rules::of(reasoner)?;
        // What follows from a sample need not hold of the whole, once rules can say "unless".
        let schema = if rules.are_monotone() { Schema::of(&rules) } else { Schema::default() };
        let idle = reasoner.with_rules(&Ruleset::default())?;
        Ok(Self { rules, schema, idle, last: Mutex::default() })
    }

    /// A part of the closure of `base` that holds all of `base`, and every match of each goal.
    pub fn derive(
        &self,
        reasoner: &Reasoner,
        base: &Base,
        goals: &[Goal],
        control: &Control,
    ) -> Result<Closure, Error> {
        let Some((rewritten, ready)) = self.rewrite_query(reasoner, base, goals, control)? else {
            return Ok(reasoner.close(base.clone(), control)?.0);
        };
        Ok(Closure { base: base.clone(), ..self.run(&rewritten, &ready.start, control)? })
    }

    /// The rules that [`Self::derive`] would run, for people to read.
    pub fn plan(
        &self,
        reasoner: &Reasoner,
        base: &Base,
        goals: &[Goal],
        prefixes: &[(String, String)],
        control: &Control,
    ) -> Result<String, Error> {
        let Some((rewritten, ready)) = self.rewrite_query(reasoner, base, goals, control)? else {
            return Ok(
                "The query cannot be narrowed, so every rule runs as it is written.\n".into()
            );
        };
        let (kept, pruned) = (ready.theory.clauses.len(), ready.theory.pruned);
        let rules =
            program::describe(&self.rules, &reasoner.dictionary().read(), &rewritten, prefixes);
        let rules = if rules.is_empty() { "No rule needs to run.\n" } else { &rules };
        Ok(format!(
            "Specialised rules: {kept}, and {pruned} more pruned for lack of data\n\n{rules}"
        ))
    }

    /// The goals over ids. A query adds none of its terms to the dictionary: one that is not there
    /// has no match, unless a rule may yet compute it.
    fn numbered(&self, goals: &[Goal]) -> Vec<Vec<[Argument; 3]>> {
        let terms = self.idle.dictionary().read();
        let computes = self.rules.rules.iter().any(|rule| !rule.body.is_plain());
        let mut fresh = (0..u32::MAX).rev().map(Argument::Variable).take_while(|_| computes);
        let mut argument = |term: &Term| match term {
            Term::Variable(variable) => Some(Argument::Variable(variable.0)),
            Term::Constant(constant) => {
                terms.lookup(&constant.0).map(Argument::Term).or_else(|| fresh.next())
            }
        };
        let mut line = |[s, p, o]: &[Term; 3]| Some([argument(s)?, argument(p)?, argument(o)?]);
        goals.iter().filter_map(|goal| goal.iter().map(&mut line).collect()).collect()
    }

    fn last(&self) -> MutexGuard<'_, Option<Arc<Prepared>>> {
        // The value is replaced whole, so poison means nothing.
        self.last.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// No lock is held while it works, so that no query waits for another's limits.
    fn prepare(
        &self,
        reasoner: &Reasoner,
        base: &Base,
        control: &Control,
    ) -> Result<Option<Arc<Ready>>, Error> {
        // What such a term implies would be missed wherever its statement is not wanted.
        if reasoner.concludes_implying_terms() {
            return Ok(None);
        }
        let last = self.last().clone();
        let ground = match &last {
            Some(last) => {
                let Base { given, axioms } = &last.ground.base;
                if are_equal(given, &base.given) && are_equal(axioms, &base.axioms) {
                    return Ok(last.ready.clone());
                }
                self.idle.update(&last.ground, base.clone(), control)?.0
            }
            None => self.idle.close(base.clone(), control)?.0,
        };
        let sample = self.schema.sample(&ground);
        let first = match last.filter(|last| are_equal(&last.first.sample, &sample)) {
            Some(last) => Arc::clone(&last.first),
            None => self.specialise(reasoner, sample, control)?,
        };
        let ready = self.complete(reasoner, &ground, Arc::clone(&first), control)?;
        *self.last() = Some(Arc::new(Prepared { ground, first, ready: ready.clone() }));
        Ok(ready)
    }

    fn specialise(
        &self,
        reasoner: &Reasoner,
        sample: Facts,
        control: &Control,
    ) -> Result<Arc<Specialised>, Error> {
        let base = Base { given: sample.clone(), axioms: Facts::default() };
        let closer = if self.rules.are_monotone() { reasoner } else { &self.idle };
        let known = closer.close(base, control)?.0;
        let theory = specialise(reasoner, &self.rules, &self.schema, &known).map(Arc::new);
        Ok(Arc::new(Specialised { sample, known, theory }))
    }

    /// Looks for the schema statements that the sample did not show, until there are none.
    fn complete(
        &self,
        reasoner: &Reasoner,
        ground: &Closure,
        mut specialised: Arc<Specialised>,
        control: &Control,
    ) -> Result<Option<Arc<Ready>>, Error> {
        for _ in 0..MAX_SCHEMA_ROUNDS {
            let Specialised { sample, known, theory: Some(theory) } = &*specialised else { break };
            let mut base = ground.base.clone();
            let mut piles = Piles::default();
            for (context, _) in known.facts.spaces().filter(|(context, _)| *context != SYSTEM) {
                known.matches(context, [NONE; 3]).for_each(|triple| piles.push(context, triple));
            }
            base.given.add(&piles.into_delta());
            let start = self.idle.update(ground, base, control)?.0;
            let purpose = Purpose::Schema { same_as: reasoner.settings().same_as };
            let Some(rewritten) = self.rewrite(theory, &start, purpose)? else { break };
            let whole = self.run(&rewritten, &start, control)?;
            if equality_interferes(theory, &whole) {
                break;
            }
            let found = self.schema.statements(&whole);
            if Facts::from(&self.schema.statements(known)).absent(&found).is_empty() {
                return Ok(Some(Arc::new(Ready { theory: Arc::clone(theory), start: whole })));
            }
            let mut sample = sample.clone();
            sample.add(&found);
            specialised = self.specialise(reasoner, sample, control)?;
        }
        Ok(None)
    }

    fn rewrite(
        &self,
        theory: &Theory,
        start: &Closure,
        purpose: Purpose<'_>,
    ) -> Result<Option<Rewritten>, Error> {
        let (schema, dictionary, wanted) =
            (&self.schema, &**self.idle.dictionary(), self.rules.wanted);
        let datatypes = self.idle.settings().datatypes;
        rewrite(
            Setting { theory, schema, dictionary, facts: &start.facts, wanted, datatypes },
            purpose,
        )
    }

    /// The rules for some goals, and the closure that they start from.
    fn rewrite_query(
        &self,
        reasoner: &Reasoner,
        base: &Base,
        goals: &[Goal],
        control: &Control,
    ) -> Result<Option<(Rewritten, Arc<Ready>)>, Error> {
        let Some(ready) = self.prepare(reasoner, base, control)? else { return Ok(None) };
        let rewritten =
            self.rewrite(&ready.theory, &ready.start, Purpose::Query(&self.numbered(goals)))?;
        Ok(rewritten.zip(Some(ready)))
    }

    fn run(
        &self,
        rewritten: &Rewritten,
        start: &Closure,
        control: &Control,
    ) -> Result<Closure, Error> {
        let program = program::program(&self.rules, &self.idle.dictionary().read(), rewritten);
        if program.rules.is_empty() {
            return Ok(start.clone());
        }
        let mut closure = self.idle.with_rules(&Ruleset::new(program))?.extend(start, control)?;
        closure.facts.set_space(self.rules.wanted, None);
        Ok(closure)
    }
}

pub(crate) fn are_equal(left: &Facts, right: &Facts) -> bool {
    left.len() == right.len() && left.since(right).iter().all(Vec::is_empty)
}

/// Clauses are found by the ids of their predicates and classes, so those must have no other names.
/// Nor may an invented node, whose label depends on which name stands for a class at the time.
fn equality_interferes(theory: &Theory, closure: &Closure) -> bool {
    let has_names = |id| id != NONE && closure.members(id).len() > 1;
    let invents =
        || theory.clauses.iter().any(|(clause, _)| matches!(clause.form, Form::Inventing { .. }));
    closure.has_classes()
        && (has_names(SAME_AS)
            || has_names(RDF_TYPE)
            || invents()
            || theory.live.symbols().any(|symbol| {
                symbol.is_wild() || has_names(symbol.predicate) || has_names(symbol.class)
            }))
}
