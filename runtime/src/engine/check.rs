//! Runs the consistency checks on a finished closure.
//!
//! Given an earlier closure without violations, only matches that the change can have made are
//! looked at: those with a new statement, and those whose required conclusions have changed.

use super::budget::Budget;
use super::closure::regrouped;
use super::form::Bound;
use super::implied::ILL_FORMED;
use super::merge::mentioning;
use super::nested::affected;
use super::round::{Job, jobs_for, round};
use super::sink::Purpose;
use super::solver::{Match, Search};
use super::world::World;
use super::{Closure, Error, Reasoner, Violated, Violation, Violations};
use crate::storage::{Delta, Key, block_matches, unite};
use crate::terms::{Id, Kind, RDF_TYPE, SAME_AS, SYSTEM, UNION};
use crate::values::{Meaning, interpret};
use hashbrown::HashSet;
use pie_plan::kernel::NONE;
use pie_plan::{Context, Term};
use std::collections::{BTreeMap, BTreeSet};

/// Variants find a changed match more than once, so those are counted in a set, of at most this size.
const MOST_REMEMBERED: usize = 100_000;

/// The change since a closure without violations.
struct Change<'c> {
    old: World<'c>,
    /// New statements, and those about a class that has changed.
    came: Delta,
    went: Delta,
    regrouped: HashSet<Id>,
}

/// The matches of one check.
#[derive(Default)]
struct Found {
    count: u64,
    is_lower_bound: bool,
    matches: BTreeSet<Vec<Id>>,
}

struct Checker<'c> {
    world: World<'c>,
    closure: &'c Closure,
    keep: usize,
}

impl Reasoner {
    /// The violations in `closure`, with `keep` of each check in full.
    ///
    /// `since` is an earlier closure that is known to have none.
    pub fn violations(
        &self,
        closure: &Closure,
        since: Option<&Closure>,
        keep: usize,
    ) -> Result<Violations, Error> {
        let budget = Budget::default();
        let world = World::new(self, closure, &budget);
        let old = since.map(|old| World::new(self, old, &budget));
        let change =
            old.filter(|old| old.moved_constants() == world.moved_constants()).map(|old| {
                let changes = closure.facts.since(old.facts);
                let regrouped = regrouped(&changes);
                let [came, went] = changes;
                let came = unite([came, mentioning(&closure.facts, &regrouped, false)].concat());
                let went = unite([went, mentioning(old.facts, &regrouped, false)].concat());
                Change { old, came, went, regrouped }
            });
        let checker = Checker { world, closure, keep };
        // A seed from the old closure names its representatives, which may be other ones now.
        let found =
            match change.as_ref().filter(|it| it.regrouped.is_empty() || !checker.has_nested()) {
                Some(change) => checker.changed(change),
                None => checker.whole(),
            };
        budget.verdict()?;
        let mut rules: Vec<Violated> =
            found.into_iter().map(|(at, it)| checker.report(&self.rules[at], it)).collect();
        if self.settings().datatypes {
            rules.extend(checker.two_values(change.as_ref()));
            rules.extend(checker.mistyped(change.as_ref()));
        }
        rules.retain(|rule| rule.count > 0);
        Ok(Violations { rules })
    }
}

impl Checker<'_> {
    fn checks(&self) -> impl Iterator<Item = (usize, &Bound)> {
        self.world.reasoner.rules.iter().enumerate().filter(|(_, rule)| rule.is_check())
    }

    /// Whether some check that can fire asks for what is absent, or for different values.
    fn has_nested(&self) -> bool {
        self.checks().any(|(_, rule)| rule.is_nested() && self.can_fire(rule))
    }

    fn can_fire(&self, rule: &Bound) -> bool {
        self.world.needs_solver(rule) || self.world.can_fire(rule)
    }

    /// The job that completes the empty match, which needs no stored statement to lead it.
    fn unled(&self, rule: &Bound, seeds: Vec<Vec<Id>>) -> Job<'_> {
        Job { seeds, ..Job::new(&self.world.reasoner.forward.forms[rule.forms.start]) }
    }

    fn everything(&self, rule: &Bound) -> Job<'_> {
        match self.world.needs_solver(rule) {
            true => self.unled(rule, vec![vec![NONE; rule.rule().variables.len()]]),
            false => Job::whole(self.world, rule),
        }
    }

    fn whole(&self) -> BTreeMap<usize, Found> {
        let checks: Vec<_> = self.checks().filter(|(_, rule)| self.can_fire(rule)).collect();
        let jobs: Vec<Job<'_>> = checks.iter().map(|(_, rule)| self.everything(rule)).collect();
        // A variant reports each match once more for each twin that it stands in for.
        let repeats = |job: &Job<'_>| {
            if job.seeds.is_empty() { 1 + job.form.variant().twins.len() } else { 1 }
        };
        let repeats: Vec<usize> = jobs.iter().map(repeats).collect();
        let outcome = round(self.world, jobs, Purpose::Report(self.keep));
        let found =
            outcome.jobs.into_iter().zip(repeats).map(|((tally, findings), repeats)| Found {
                count: tally.matches.div_ceil(repeats as u64),
                is_lower_bound: findings.gave_up,
                matches: findings.reports,
            });
        checks.iter().map(|(at, _)| *at).zip(found).collect()
    }

    fn changed(&self, change: &Change<'_>) -> BTreeMap<usize, Found> {
        let (world, forward) = (self.world, &self.world.reasoner.forward);
        let is_led = |rule: &Bound, _| rule.is_check() && !world.needs_solver(rule);
        let mut jobs =
            jobs_for(world, (&forward.forms, &forward.routes_in(world)), &change.came, is_led);
        for (_, rule) in self.checks().filter(|(_, rule)| self.can_fire(rule)) {
            let mut seeds = affected(rule, [(world, &change.came), (change.old, &change.went)])
                .unwrap_or_default();
            if world.needs_solver(rule) {
                seeds.extend(self.seeds(rule, &change.came));
            }
            jobs.extend((!seeds.is_empty()).then(|| self.unled(rule, seeds)));
        }
        let rules: Vec<usize> = jobs.iter().map(|job| job.form.rule).collect();
        let most = self.keep.max(MOST_REMEMBERED);
        let mut found: BTreeMap<usize, Found> = BTreeMap::new();
        for (rule, (_, findings)) in
            rules.into_iter().zip(round(world, jobs, Purpose::Report(most)).jobs)
        {
            let found = found.entry(rule).or_default();
            found.is_lower_bound |= findings.reports.len() >= most;
            found.matches.extend(findings.reports);
            found.count = found.matches.len() as u64;
        }
        found
    }

    /// The terms that each new statement gives each premise. Where only a difference of values
    /// binds a variable, any new literal counts, so the whole check is run.
    fn seeds(&self, rule: &Bound, came: &Delta) -> Vec<Vec<Id>> {
        let blank = || vec![NONE; rule.rule().variables.len()];
        let words = &self.world.reasoner.vocabulary;
        let stored = || rule.goal.premises.iter().filter(|line| !words.is_difference(line));
        let is_stored =
            |variable| stored().flat_map(|line| line.variables()).any(|it| it == variable);
        let has_virtual =
            |goal: &&super::goal::Goal| goal.premises.iter().any(|line| words.is_difference(line));
        if !rule.goal.premises.iter().flat_map(|line| line.variables()).all(is_stored)
            || rule.goal.all()[1..].iter().any(has_virtual)
        {
            let is_reflexive = |line: &super::goal::Line| line.terms[0] == line.terms[2];
            if !rule.goal.premises.iter().filter(|line| words.is_difference(line)).all(is_reflexive)
                || rule.is_nested()
            {
                return vec![blank()];
            }
        }
        let mut seeds = Vec::new();
        for line in &rule.goal.premises {
            for (key, block) in came.iter().filter(|(key, _)| key.context == line.context) {
                for triple in block_matches(*key, block, self.world.pattern(line, &[])) {
                    let mut terms = blank();
                    seeds.extend(line.bind(triple, &mut terms).then_some(terms));
                }
            }
        }
        seeds
    }

    fn text(&self, triple: [Id; 3]) -> [String; 3] {
        let terms = self.world.reasoner.dictionary().read();
        triple.map(|term| terms.text(term).to_owned())
    }

    fn report(&self, rule: &Bound, found: Found) -> Violated {
        let examples = found.matches.iter().take(self.keep).map(|it| self.violation(rule, it));
        let mut examples: Vec<Violation> = examples.collect();
        examples.sort();
        let (id, place) = (rule.rule().id.clone(), Some(rule.rule().place.clone()));
        Violated {
            rule: id,
            place,
            count: found.count,
            is_lower_bound: found.is_lower_bound,
            examples,
        }
    }

    /// A match in the terms that the user wrote, where equal ones stand for those.
    fn violation(&self, bound: &Bound, matched: &[Id]) -> Violation {
        let (world, rule) = (self.world, bound.rule());
        let mut terms = vec![NONE; rule.variables.len()];
        bound.matched.iter().zip(matched).for_each(|(&variable, &term)| terms[variable] = term);
        let chosen =
            world.classes.choose(&bound.goal.tests, |it| terms[it], |_| None).unwrap_or_default();
        let is_visible =
            |context: &Context| !matches!(context, Context::Hidden(_) | Context::Table(..));
        let has_visible = rule.body.premises.iter().any(|atom| is_visible(&atom.context));
        let (mut shown, mut equalities) = (Vec::new(), Vec::new());
        let mut first_shown = vec![NONE; terms.len()];
        for (atom, line) in rule.body.premises.iter().zip(&bound.goal.premises) {
            let stored = world.pattern(line, &terms);
            let mut triple = self.closure.asserted(line.context, stored).unwrap_or(stored);
            for (term, variable) in triple.iter_mut().zip(line.terms.map(|it| it.variable())) {
                let Some(variable) = variable else { continue };
                *term = chosen.iter().find(|it| it.0 == variable).map_or(*term, |it| it.1);
                match first_shown[variable] {
                    NONE => first_shown[variable] = *term,
                    other if other != *term => equalities.push([other, SAME_AS, *term]),
                    _ => {}
                }
            }
            if (is_visible(&atom.context) || !has_visible) && !shown.contains(&triple) {
                shown.push(triple);
            }
        }
        equalities.retain(|it| !shown.contains(it));
        let matched = shown.into_iter().chain(equalities).map(|it| self.text(it)).collect();
        Violation { matched, missing: self.missing(bound, terms) }
    }

    /// The conclusions that have no match by themselves, or all if they only have none together.
    fn missing(&self, bound: &Bound, terms: Vec<Id>) -> Vec<[String; 3]> {
        let rule = bound.rule();
        let Some(required) = bound.goal.negations.last().filter(|_| !rule.conclusions.is_empty())
        else {
            return Vec::new();
        };
        let search = Search::for_rule(self.world, bound, false);
        let is_matched = |line| {
            search
                .join(&[line], &mut Match::new(terms.clone()), &mut |_| Err(pie_plan::kernel::Stop))
                .is_err()
        };
        let matched: Vec<bool> = required.goal.premises.iter().map(is_matched).collect();
        let all = matched.iter().all(|&it| it);
        let texts = self.world.reasoner.dictionary().read();
        let show = |term: &Term| match term {
            Term::Constant(constant) => constant.0.clone(),
            Term::Variable(it) if terms[it.index()] == NONE => {
                format!("?{}", rule.variables[it.index()])
            }
            Term::Variable(it) => texts.text(terms[it.index()]).to_owned(),
        };
        let lines =
            rule.conclusions.iter().zip(matched).filter(|(_, is_matched)| all || !is_matched);
        lines.map(|(line, _)| line.atom.terms.each_ref().map(show)).collect()
    }

    fn built_in(&self, rule: &str, found: BTreeSet<Vec<[Id; 3]>>) -> Violated {
        let violation = |triples: &Vec<[Id; 3]>| Violation {
            matched: triples.iter().map(|&it| self.text(it)).collect(),
            missing: Vec::new(),
        };
        let examples = found.iter().take(self.keep).map(violation).collect();
        Violated {
            rule: rule.to_owned(),
            count: found.len() as u64,
            examples,
            ..Violated::default()
        }
    }

    /// The classes that have literals of different values.
    fn two_values(&self, change: Option<&Change<'_>>) -> Option<Violated> {
        let world = self.world;
        let classes: Vec<Id> = match change {
            Some(change) => {
                change.regrouped.iter().copied().filter(|&it| world.classes.is_shared(it)).collect()
            }
            None => world.classes.shared().collect(),
        };
        let value = |literal: Id| {
            let texts = world.reasoner.dictionary().read();
            match interpret(texts.text(literal)) {
                Meaning::Value { canonical: Some(text), .. } => text,
                _ => texts.text(literal).to_owned(),
            }
        };
        let clash = |class: Id| {
            let mut literals = world.valued(class);
            let first = literals.next()?;
            let wanted = value(first);
            Some(vec![[first, SAME_AS, literals.find(|&other| value(other) != wanted)?]])
        };
        Some(self.built_in("dt-diff", classes.into_iter().filter_map(clash).collect()))
    }

    /// The literals that are ill-formed, or typed with a datatype that lacks their value.
    fn mistyped(&self, change: Option<&Change<'_>>) -> Option<Violated> {
        let (world, implied) = (self.world, &self.closure.implied);
        let mut found = BTreeSet::new();
        for [literal, ..] in implied.matches(SYSTEM, [NONE, ILL_FORMED.predicate, NONE]) {
            let stored = world.classes.representative(literal);
            let used = world.facts.matches(UNION, [NONE, NONE, stored]).next();
            found.insert(vec![
                used.map_or([literal, SAME_AS, literal], |[s, p, _]| [s, p, literal]),
            ]);
        }
        let key = Key { context: UNION, predicate: RDF_TYPE };
        let typings: Delta = match change {
            Some(change) => {
                change.came.iter().filter(|(found, _)| *found == key).cloned().collect()
            }
            None => Vec::from_iter(world.facts.get(key).map(|runs| (key, runs.to_block()))),
        };
        for (_, block) in &implied
            .absent(&typings)
            .into_iter()
            .chain(self.of_classes(&typings))
            .collect::<Delta>()
        {
            for &datatype in &world.reasoner.vocabulary.datatypes {
                let stored = world.classes.representative(datatype);
                let typed = block_matches(key, block, [NONE, RDF_TYPE, stored])
                    .flat_map(|it| world.valued(it[0]));
                let triples = typed.map(|literal| [literal, RDF_TYPE, datatype]);
                found.extend(triples.filter(|&it| !implied.contains(UNION, it)).map(|it| vec![it]));
            }
        }
        Some(self.built_in("dt-not-type", found))
    }

    /// The typings that stand for others too, which may be wrong where they are right.
    fn of_classes(&self, typings: &Delta) -> Delta {
        let classes = self.world.classes;
        let is_shared = |row: &u64| {
            let (class, member) = pie_plan::kernel::unpack(*row);
            classes.is_shared(class)
                || Kind::of(member) == Kind::Literal && classes.is_shared(member)
        };
        let narrowed = typings.iter().take_while(|_| classes.exist()).filter_map(|(key, block)| {
            Some((*key, crate::storage::narrow(block, |rows| rows.retain(is_shared))?))
        });
        narrowed.collect()
    }
}
