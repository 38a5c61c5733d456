//! Rules and their variants, bound to one dictionary.

use super::goal::{Fixed, Formula, Goal, Grouping, Line, Operand, Test, indexes};
use super::{Error, Reasoner};
use crate::ruleset::Part;
use crate::terms::Id;
use pie_plan::{Constant, Plan, Rule, RuleKind, Slot, Term, Variant};
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

/// A rule or a check.
pub(super) struct Bound {
    pub(super) part: Arc<Part>,
    /// Its position in the part.
    pub(super) index: usize,
    /// What makes it fire.
    pub(super) goal: Goal,
    /// Its conclusions, each with the constraints of the body and its own. A check has none.
    pub(super) conclusions: Vec<(Line, Vec<Test>)>,
    /// The variables that the body binds, in ascending order.
    pub(super) matched: Vec<usize>,
    /// The variables that it invents nodes for.
    pub(super) free: Vec<usize>,
    /// [`Rule::fingerprint`], if it invents any.
    pub(super) fingerprint: u64,
    /// Its variants among the reasoner's forward forms.
    pub(super) forms: Range<usize>,
}

/// The id that a variant's slot gets.
#[derive(Clone, Copy)]
pub(super) enum Filling {
    Context(Id),
    Term(Fixed),
}

/// A variant.
pub(super) struct Form {
    /// The position of its rule in the reasoner.
    pub(super) rule: usize,
    plan: Arc<Plan>,
    /// Its position in the plan.
    pub(super) number: usize,
    /// Its number in the part's code. A backward variant has none.
    pub(super) entry: Option<usize>,
    pub(super) slots: Vec<Filling>,
    pub(super) lead: Option<Line>,
    pub(super) formulas: Vec<Formula>,
    pub(super) groupings: Vec<Grouping>,
    /// Each set of constraints, with its variables in ascending order.
    pub(super) choices: Vec<(Vec<Test>, Vec<usize>)>,
    /// How many statements a backward variant has supported.
    pub(super) successes: AtomicUsize,
}

impl Bound {
    pub(super) fn rule(&self) -> &Rule {
        &self.part.program().rules[self.index]
    }

    pub(super) fn plan(&self) -> &Arc<Plan> {
        &self.part.plans()[self.index]
    }

    pub(super) fn is_check(&self) -> bool {
        self.rule().kind == RuleKind::Check
    }

    pub(super) fn is_nested(&self) -> bool {
        self.goal.nested().next().is_some()
    }

    /// Whether it can conclude a computed term.
    pub(super) fn computes(&self) -> bool {
        !self.conclusions.is_empty()
            && (!self.goal.bindings.is_empty() || !self.goal.aggregates.is_empty())
    }

    /// Every constant, with repeats.
    pub(super) fn constants(&self) -> impl Iterator<Item = Fixed> {
        let goals = self.goal.all();
        let read = goals.clone().into_iter().flat_map(|goal| &goal.premises);
        let lines = read.chain(self.conclusions.iter().map(|(line, _)| line));
        let own = self.conclusions.iter().flat_map(|(_, tests)| tests);
        let tested = goals.into_iter().flat_map(|goal| &goal.tests).chain(own);
        let compared = tested.filter_map(|test| match test {
            Test::Different(_, right) => Some(*right),
            Test::NotBlank(_) => None,
        });
        lines.flat_map(|line| line.terms).chain(compared).filter_map(Operand::fixed)
    }
}

impl Form {
    pub(super) fn variant(&self) -> &Variant {
        &self.plan.variants[self.number]
    }

    /// Whether one leading row may stand for much work.
    pub(super) fn is_schema_led(&self) -> bool {
        self.variant().leading.is_some_and(|leading| leading.is_schema)
    }
}

/// Whether `rule` looks for the constant, so that it matches by value.
fn looks_for(rule: &Rule, constant: &Constant) -> bool {
    let mut read = rule.body.premises.iter().chain(rule.body.nested_premises());
    constant.0.starts_with('"')
        && (rule.kind == RuleKind::Check
            || read.any(|atom| atom.terms.iter().any(|term| term.constant() == Some(constant))))
}

impl Reasoner {
    /// Binds the rule at `index` of `part`, whose variants will stand at `first_form`.
    pub(super) fn bind(
        &self,
        part: &Arc<Part>,
        index: usize,
        first_form: usize,
    ) -> Result<Bound, Error> {
        let rule = &part.program().rules[index];
        let goal = self.goal(&rule.condition(), &BTreeSet::new())?;
        let infers = rule.kind == RuleKind::Entailment;
        let mut conclusions = Vec::new();
        for conclusion in rule.conclusions.iter().filter(|_| infers) {
            let line = self.rule_line(
                rule,
                self.written(&conclusion.atom.context),
                &conclusion.atom.terms,
            )?;
            conclusions
                .push((line, [goal.tests.clone(), self.tests(&conclusion.constraints)?].concat()));
        }
        let free = if infers { indexes(rule.free_variables()) } else { Vec::new() };
        Ok(Bound {
            part: Arc::clone(part),
            index,
            goal,
            conclusions,
            matched: indexes(rule.body.bound()),
            fingerprint: if free.is_empty() { 0 } else { rule.fingerprint() },
            free,
            forms: first_form..first_form + part.plans()[index].variants.len(),
        })
    }

    fn rule_line(&self, rule: &Rule, context: Id, terms: &[Term; 3]) -> Result<Line, Error> {
        let by_value = |term: &Term| term.constant().is_some_and(|it| looks_for(rule, it));
        let [subject, predicate, object] = terms.each_ref().map(|t| self.operand(t, by_value(t)));
        Ok(Line { context, terms: [subject?, predicate?, object?] })
    }

    /// The forms of `plan`'s variants. Forward ones start at `entry` in their part's code.
    pub(super) fn forms(
        &self,
        (position, rule): (usize, &Rule),
        plan: &Arc<Plan>,
        entry: Option<usize>,
    ) -> Result<Vec<Form>, Error> {
        let filling = |slot: &Slot| match slot {
            Slot::Read(context) => Ok(Filling::Context(self.context(context))),
            Slot::Write(context) => Ok(Filling::Context(self.written(context))),
            Slot::Term(term) => self.fixed(term, looks_for(rule, term)).map(Filling::Term),
        };
        let choice = |constraints: &Vec<_>| {
            let tests = self.tests(constraints)?;
            let variables: BTreeSet<usize> = tests.iter().flat_map(Test::variables).collect();
            Ok((tests, Vec::from_iter(variables)))
        };
        let form = |(number, variant): (usize, &Variant)| {
            let lead = variant.lead().map(|access| {
                let context = &access.atom.context;
                let id =
                    if entry.is_some() { self.context(context) } else { self.written(context) };
                self.rule_line(rule, id, &access.atom.terms)
            });
            Ok(Form {
                rule: position,
                plan: Arc::clone(plan),
                number,
                successes: AtomicUsize::new(0),
                entry: entry.map(|first| first + number),
                slots: variant.slots.iter().map(filling).collect::<Result<_, _>>()?,
                lead: lead.transpose()?,
                formulas: variant.expressions.iter().map(Formula::new).collect(),
                groupings: variant
                    .aggregates
                    .iter()
                    .map(|a| self.grouping(a))
                    .collect::<Result<_, _>>()?,
                choices: variant.choices.iter().map(choice).collect::<Result<_, Error>>()?,
            })
        };
        plan.variants.iter().enumerate().map(form).collect()
    }
}
