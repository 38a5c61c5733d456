//! Magic sets: rewrites clauses so that they fire only for what a query wants.
//!
//! A clause gets a guard, a hidden premise that holds the subjects or objects for which its
//! conclusion is wanted. Further rules pass the want on to its premises. Conclusions stay in their
//! own relations, so all that is derived is true, and any evaluator can read the result.

use super::clause::{Argument, Clause, Form, Line, is_literal};
use super::order::{Step, order};
use super::schema::Schema;
use super::specialise::Theory;
use super::symbol::Symbol;
use super::translate::NAMESPACE;
use crate::engine::Error;
use crate::storage::Facts;
use crate::terms::{Dictionary, Id, SAME_AS, UNION};
use hashbrown::{HashMap, HashSet};
use pie_plan::kernel::NONE;
use std::collections::VecDeque;

/// The most rules that a query is rewritten to. Past that, the plain rules are quicker.
pub const MAX_REWRITTEN_RULES: usize = 20_000;

/// Which statements of a symbol are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Extent {
    All,
    /// All, once the guard has a statement.
    AllIfAsked,
    /// Those that have one of the guard's terms at this position.
    End(usize),
}

/// Which derivations can be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Except {
    Nothing,
    /// Those by transitivity, because whoever asks follows paths a step at a time.
    Paths,
    /// Those that relate a term to itself.
    Loops,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Want {
    pub(super) symbol: Symbol,
    pub(super) extent: Extent,
    pub(super) except: Except,
}

impl Want {
    fn new(symbol: Symbol, extent: Extent) -> Self {
        Self { symbol, extent, except: Except::Nothing }
    }
}

/// What a rewriting is for.
#[derive(Clone, Copy)]
pub(super) enum Purpose<'p> {
    /// Every schema statement, and every equality if that is on.
    Schema { same_as: bool },
    /// The matches of these conjunctions, given that the schema is known.
    Query(&'p [Vec<[Argument; 3]>]),
}

/// A clause as it is to run.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Guarded {
    pub(super) guard: Option<Line>,
    pub(super) clause: Clause,
    /// The rule that it came from, unless it only passes a want on.
    pub(super) origin: Option<usize>,
}

#[derive(Default)]
pub(super) struct Rewritten {
    pub(super) clauses: Vec<Guarded>,
    /// Each with the predicate of its guard.
    pub(super) wants: HashMap<Want, Id>,
}

/// What a rewriting reads.
#[derive(Clone, Copy)]
pub(super) struct Setting<'s> {
    pub(super) theory: &'s Theory,
    pub(super) schema: &'s Schema,
    pub(super) dictionary: &'s Dictionary,
    /// For the sizes of relations.
    pub(super) facts: &'s Facts,
    /// The context of the guards.
    pub(super) wanted: Id,
    /// Whether a literal in a rule matches each literal of its value.
    pub(super) datatypes: bool,
}

/// `None` if everything is wanted, or the rules would be too many.
pub(super) fn rewrite(
    setting: Setting<'_>,
    purpose: Purpose<'_>,
) -> Result<Option<Rewritten>, Error> {
    let any = Argument::Term(setting.dictionary.intern(&format!("<{NAMESPACE}any>"))?);
    let mut unguarded = HashSet::new();
    loop {
        let (result, waiting, nested) = Default::default();
        let mut rewriter =
            Rewriter { setting, purpose, any, unguarded: &unguarded, result, waiting, nested };
        if !rewriter.run()? {
            return Ok(None);
        }
        // What a negation or an aggregate reads must be complete first. A guard on a clause below one
        // could make that clause wait for what lies above, so the rewriting is redone without.
        let Rewriter { result, mut nested, .. } = rewriter;
        let (before, mut seen) = (unguarded.len(), HashSet::new());
        while let Some(symbol) = nested.pop() {
            for number in setting.theory.by_head.numbers(symbol) {
                let (clause, _) = &setting.theory.clauses[number];
                let read =
                    clause.premises.iter().map(|line| line.symbol()).chain(clause.nested.clone());
                nested.extend(read.filter(|&symbol| seen.insert(symbol)));
                unguarded.insert(number);
            }
        }
        if unguarded.len() == before {
            return Ok(Some(result));
        }
    }
}

struct Rewriter<'r> {
    setting: Setting<'r>,
    purpose: Purpose<'r>,
    /// Fills the positions of a guard that carry nothing.
    any: Argument,
    unguarded: &'r HashSet<usize>,
    result: Rewritten,
    waiting: VecDeque<Want>,
    /// What the clauses so far read in negations and aggregates.
    nested: Vec<Symbol>,
}

impl Rewriter<'_> {
    fn run(&mut self) -> Result<bool, Error> {
        match self.purpose {
            Purpose::Schema { same_as } => {
                for symbol in self.setting.schema.symbols() {
                    self.want(Want::new(symbol, Extent::All), self.any, &[])?;
                }
                if same_as {
                    let equalities = Want::new(Symbol::new(UNION, SAME_AS, NONE), Extent::All);
                    self.want(Want { except: Except::Loops, ..equalities }, self.any, &[])?;
                }
            }
            Purpose::Query(goals) => {
                for goal in goals {
                    let lines = goal.iter().map(|&arguments| Line { context: UNION, arguments });
                    self.pass_on(None, &Vec::from_iter(lines), Except::Nothing)?;
                }
            }
        }
        let everything = Want::new(Symbol::new(UNION, NONE, NONE), Extent::All);
        while let Some(want) = self.waiting.pop_front() {
            if want == everything || self.result.clauses.len() > MAX_REWRITTEN_RULES {
                return Ok(false);
            }
            for number in self.setting.theory.by_head.numbers(want.symbol) {
                self.serve(want, number)?;
            }
        }
        Ok(true)
    }

    /// Whether statements about the symbol may be missing.
    fn is_derived(&self, symbol: Symbol) -> bool {
        let is_known = matches!(self.purpose, Purpose::Query(_)) && self.setting.schema.has(symbol);
        !is_known && self.setting.theory.by_head.overlaps(symbol)
    }

    fn guard(&self, want: Want, term: Argument) -> Option<Line> {
        let term = if let Extent::End(_) = want.extent { term } else { self.any };
        let arguments = [term, Argument::Term(self.result.wants[&want]), self.any];
        (want.extent != Extent::All).then_some(Line { context: self.setting.wanted, arguments })
    }

    /// Notes that each match of `reasons` wants statements for `term`.
    fn want(&mut self, want: Want, term: Argument, reasons: &[Line]) -> Result<(), Error> {
        let is_whole = |symbol| self.result.wants.contains_key(&Want::new(symbol, Extent::All));
        if !self.is_derived(want.symbol) || want.symbol.and_wider().into_iter().any(is_whole) {
            return Ok(());
        }
        if !self.result.wants.contains_key(&want) {
            let name = format!("<{NAMESPACE}{}>", self.result.wants.len() + 1);
            self.result.wants.insert(want, self.setting.dictionary.intern(&name)?);
            // Whole relations go first, since they make other wants needless.
            match want.extent {
                Extent::All => self.waiting.push_front(want),
                _ => self.waiting.push_back(want),
            }
        }
        if let Some(head) = self.guard(want, term).filter(|head| !reasons.contains(head)) {
            let clause = Clause::plain(reasons.to_vec(), head);
            self.result.clauses.push(Guarded { guard: None, clause, origin: None });
        }
        Ok(())
    }

    /// Makes the clause with this number derive its share of `want`.
    fn serve(&mut self, want: Want, number: usize) -> Result<(), Error> {
        let (clause, rule) = &self.setting.theory.clauses[number];
        let origin = Some(*rule);
        let [subject, _, object] = clause.head.arguments;
        if !self.is_derived(clause.head.symbol())
            || want.except == Except::Loops && subject == object
        {
            return Ok(());
        }
        self.nested.extend(&clause.nested);
        for &symbol in &clause.nested {
            self.want(Want::new(symbol, Extent::All), self.any, &[])?;
        }
        if self.unguarded.contains(&number) {
            self.result.clauses.push(Guarded { guard: None, clause: clause.clone(), origin });
            let mut read = clause.premises.iter().map(|line| Want::new(line.symbol(), Extent::All));
            return read.try_for_each(|want| self.want(want, self.any, &[]));
        }
        let Some(clause) = clause.about(want.symbol) else { return Ok(()) };
        let end = if let Extent::End(end) = want.extent { end } else { 0 };
        let guard = self.guard(want, clause.head.arguments[end]);
        if !clause.is_transitive() {
            let keeps_steps = want.except == Except::Paths && clause.is_renaming();
            self.pass_on(
                guard,
                &clause.premises,
                if keeps_steps { Except::Paths } else { Except::Nothing },
            )?;
        } else if want.except == Except::Paths {
            return Ok(());
        } else {
            let own = Want::new(clause.head.symbol(), want.extent);
            if want != own {
                return self.want(own, clause.head.arguments[end], guard.as_slice());
            }
            // From each term reached, one more step is wanted, and not all that it reaches in turn.
            if let (Some(guard), Extent::End(_)) = (guard, want.extent) {
                let step = Want { except: Except::Paths, ..own };
                self.want(step, clause.head.arguments[2 - end], &[guard, clause.head])?;
            }
        }
        let guard = guard.filter(|_| !matches!(clause.form, Form::Inventing { .. }));
        self.result.clauses.push(Guarded { guard, clause, origin });
        Ok(())
    }

    /// Wants each of `premises`, for the terms that the guard and the earlier premises bind.
    fn pass_on(
        &mut self,
        guard: Option<Line>,
        premises: &[Line],
        except: Except,
    ) -> Result<(), Error> {
        let steps =
            order(guard, premises, self.setting.facts, |line| self.is_derived(line.symbol()));
        for Step { line, end, reasons } in steps {
            let end =
                end.filter(|&end| !(self.setting.datatypes && is_literal(line.pattern()[end])));
            let whole = if guard.is_some() { Extent::AllIfAsked } else { Extent::All };
            let want =
                Want { symbol: line.symbol(), extent: end.map_or(whole, Extent::End), except };
            self.want(want, line.arguments[end.unwrap_or(0)], &reasons)?;
        }
        Ok(())
    }
}
