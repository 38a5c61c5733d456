//! What is derived on demand is true, and has every answer that the whole closure has.

use crate::builtin::ontology;
use crate::case::{Case, State, show};
use crate::engine::{base_for, comparable, texts};
use crate::generate::{Mix, TYPE, chance, constant, pick, positive, variable};
use crate::naive::Model;
use crate::runner::{Stop, for_all, same};
use crate::stratified::stratified;
use fastrand::Rng;
use pie_plan::Term;
use pie_plan::kernel::NONE;
use pie_runtime::demand::{Demand, Goal};
use pie_runtime::engine::{Base, Closure, Control, Reasoner};
use pie_runtime::ruleset::Ruleset;
use pie_runtime::terms::{Dictionary, UNION};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

type Triple = [String; 3];

/// Some of `triples` that mostly share terms, with some terms made variables.
pub fn goal(rng: &mut Rng, triples: &[Triple], inferred: &[Triple]) -> Goal {
    let from = if inferred.is_empty() { triples } else { inferred };
    let mut chosen = vec![pick(rng, from)];
    for _ in 0..pick(rng, &[0, 0, 1, 1, 2]) {
        let [subject, _, object] = pick(rng, &chosen);
        let near = triples.iter().filter(|it| it.contains(&subject) || it.contains(&object));
        chosen.push(pick(rng, &Vec::from_iter(near.cloned())));
    }
    let mut terms: BTreeMap<&String, Term> = BTreeMap::new();
    let mut term = |triple: &Triple, at: usize, text| {
        let names_symbol = at == 1 || at == 2 && triple[1] == TYPE;
        let is_open = chance(rng, if names_symbol { 15 } else { 60 });
        let new =
            if is_open { variable(terms.len() as u32) } else { constant(String::clone(text)) };
        terms.entry(text).or_insert(new).clone()
    };
    chosen.iter().map(|triple| [0, 1, 2].map(|at| term(triple, at, &triple[at]))).collect()
}

/// The triples that take part in some match of `goal`.
fn used(goal: &Goal, triples: &BTreeSet<Triple>) -> BTreeSet<Triple> {
    let mut matches = vec![(BTreeMap::new(), Vec::new())];
    for pattern in goal {
        let extend = |(values, used): &(BTreeMap<_, _>, Vec<_>), triple| {
            let mut values = values.clone();
            let fits = pattern.iter().zip(triple).all(|(term, text): (_, &String)| match term {
                Term::Constant(constant) => constant.0 == *text,
                Term::Variable(variable) => *values.entry(*variable).or_insert(text) == text,
            });
            fits.then(|| (values, [&used[..], &[triple]].concat()))
        };
        let named = |triple: &&Triple| pattern[1].constant().is_none_or(|it| it.0 == triple[1]);
        let candidates = Vec::from_iter(triples.iter().filter(named));
        let longer =
            matches.iter().flat_map(|found| candidates.iter().filter_map(|&it| extend(found, it)));
        matches = longer.take(300).collect();
    }
    matches.into_iter().flat_map(|(_, used)| used).cloned().collect()
}

/// Counts in `narrowed` the queries that derived less than everything.
fn check(case: &Case, narrowed: &AtomicU32) -> Result<(), Stop> {
    let (dictionary, mut state) = (Arc::new(Dictionary::new()), State::default());
    let reasoner = Reasoner::new(&Ruleset::new(case.program(&state)), &dictionary, case.settings)?;
    let (demand, control) = (Demand::new(&reasoner)?, Control::default());
    let read = |closure: &Closure, context| {
        comparable(
            case,
            BTreeSet::from_iter(texts(&dictionary, closure.matches(context, [NONE; 3]))),
        )
    };
    let mut base = Base::default();
    for (number, step) in case.steps.iter().enumerate() {
        state.apply(step);
        base = base_for(&reasoner, &state, base)?;
        let limited =
            Control { max_inferred: Some(5_000), max_depth: Some(4), ..Control::default() };
        let whole = reasoner.close(base.clone(), &limited).map_err(|_| Stop::Skipped)?.0;
        let all = read(&whole, UNION);
        let bare =
            reasoner.close(Base { axioms: base.axioms.clone(), ..Base::default() }, &control)?.0;
        let plain = &read(&Closure::unreasoned(base.clone()), UNION) | &read(&bare, UNION);
        let (triples, inferred) =
            (Vec::from_iter(all.iter().cloned()), Vec::from_iter(&all - &plain));
        for seed in 0..if all.is_empty() { 0 } else { 5 } {
            let goal = goal(&mut Rng::with_seed(seed), &triples, &inferred);
            let part = demand.derive(&reasoner, &base, std::slice::from_ref(&goal), &control)?;
            narrowed.fetch_add(u32::from(part.facts.len() < whole.facts.len()), Relaxed);
            let name = |term: &Term| {
                term.constant().map_or_else(|| format!("{term:?}"), |it| it.0.clone())
            };
            let shown = show(goal.iter().flatten().map(name));
            for &context in [UNION].iter().chain(reasoner.graph_contexts()) {
                let (found, expected) = (read(&part, context), read(&whole, context));
                let wanted = &(&found & &expected) | &used(&goal, &expected);
                same(&format!("step {number}, goal {shown}, context {context}"), &found, &wanted)?;
            }
        }
    }
    Ok(())
}

fn agrees(count: u64, generate: impl Fn(&mut Rng) -> Case) {
    let narrowed = AtomicU32::new(0);
    for_all(count, generate, |case| check(case, &narrowed));
    let narrowed = narrowed.into_inner();
    println!("{narrowed} queries were narrowed");
    assert!(u64::from(narrowed) > count / 2, "only {narrowed} queries were narrowed");
}

const SHORT: Mix = Mix { steps: 3, ..Mix::PLAIN };

#[test]
fn on_demand_with_positive_rules() {
    agrees(100, |rng| positive(rng, SHORT));
}

#[test]
fn on_demand_with_equality() {
    agrees(60, |rng| positive(rng, Mix { same_as: true, nodes: 7, ..SHORT }));
}

#[test]
fn on_demand_with_graphs_invention_and_datatypes() {
    agrees(80, |rng| {
        let [graphs, invention, datatypes] = [(); 3].map(|()| rng.bool());
        let same_as = chance(rng, 20);
        positive(rng, Mix { graphs, invention, datatypes, same_as, ..SHORT })
    });
}

#[test]
fn on_demand_through_strata() {
    agrees(80, |rng| {
        let graphs = chance(rng, 30);
        let mut case = stratified(rng, Mix { graphs, ..SHORT });
        // A program that the naive evaluator finds to have no meaning is refused by the engine.
        if Model::of(&case.program(&State::default()), [], case.settings).is_err() {
            case.rules.clear();
        }
        case
    });
}

#[test]
fn on_demand_under_the_built_in_rulesets() {
    agrees(10, |rng| ontology(rng, Mix { steps: 2, ..SHORT }, |_| true));
}
