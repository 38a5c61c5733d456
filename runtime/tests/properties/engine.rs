//! After each step of a history, the engine's closure and violations are the expected ones.

use crate::builtin::ontology;
use crate::case::{Case, State};
use crate::generate::{Mix, positive};
use crate::naive::Model;
use crate::runner::{Stop, ensure, for_all, same};
use crate::stratified::stratified;
use pie_plan::kernel::NONE;
use pie_plan::{Context, Program};
use pie_runtime::engine::{Base, Closure, Control, Error, Reasoner, Violations, is_legal};
use pie_runtime::ruleset::Ruleset;
use pie_runtime::storage::{Facts, Piles};
use pie_runtime::terms::{DEFAULT_GRAPH, Dictionary, Id, UNION};
use pie_runtime::values::invented_depth;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Where the expected results come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Oracle {
    Naive,
    /// The engine itself, from scratch.
    Fresh,
}

type Triples = BTreeSet<[String; 3]>;

fn control() -> Control {
    Control { max_inferred: Some(50_000), max_depth: Some(8), ..Control::default() }
}

pub fn texts(dictionary: &Dictionary, triples: impl Iterator<Item = [Id; 3]>) -> Vec<[String; 3]> {
    let triples = Vec::from_iter(triples);
    let terms = dictionary.read();
    triples.into_iter().map(|triple| triple.map(|id| terms.text(id).to_owned())).collect()
}

/// With equality, the invented nodes may differ, but what is said of other terms may not.
pub fn comparable(case: &Case, mut triples: Triples) -> Triples {
    let given = |term: &String| invented_depth(term) == 0;
    triples.retain(|triple| !case.settings.same_as || triple.iter().all(given));
    triples
}

/// Changes `facts` into `wanted` by inserts and deletes, as a store would.
fn bring_to(facts: &mut Facts, wanted: &Facts) {
    let [added, removed] = wanted.since(facts);
    facts.remove(&removed);
    facts.add(&added);
}

/// What the rules start from in `state`, as a change of `base`.
pub fn base_for(reasoner: &Reasoner, state: &State, mut base: Base) -> Result<Base, Stop> {
    let dictionary = reasoner.dictionary();
    let mut given = Piles::default();
    for fact in &state.data {
        let [subject, predicate, object] = fact.triple.each_ref().map(|t| dictionary.intern(t));
        let triple = [subject?, predicate?, object?];
        let graph = fact.graph.as_ref().map_or(Ok(DEFAULT_GRAPH), |g| dictionary.intern(g))?;
        given.push(UNION, triple);
        if reasoner.graph_contexts().contains(&graph) {
            given.push(graph, triple);
        }
    }
    bring_to(&mut base.given, &Facts::from(&given.into_delta()));
    bring_to(&mut base.axioms, &Facts::from(&reasoner.axioms(reasoner.ruleset())?));
    Ok(base)
}

/// The contexts whose statements are defined: the union, and what the rules read or write.
fn contexts(program: &Program) -> BTreeSet<Context> {
    let atoms = program.rules.iter().flat_map(|rule| {
        let concluded = rule.conclusions.iter().map(|line| &line.atom);
        rule.body.premises.iter().chain(rule.body.nested_premises()).chain(concluded)
    });
    atoms.map(|atom| atom.context.clone()).chain([Context::Union]).collect()
}

fn statements(reasoner: &Reasoner, closure: &Closure, context: &Context) -> Result<Triples, Stop> {
    let listed =
        texts(reasoner.dictionary(), closure.matches(reasoner.context(context), [NONE; 3]));
    let distinct = Triples::from_iter(listed.iter().cloned());
    ensure(distinct.len() == listed.len(), || format!("{context:?} lists a statement twice"))?;
    Ok(distinct)
}

/// With equality a violation stands for many, so only whether there are any is defined.
fn counts(case: &Case, found: impl IntoIterator<Item = (String, u64)>) -> BTreeMap<String, u64> {
    let count = |count: u64| if case.settings.same_as { count.min(1) } else { count };
    found.into_iter().map(|(rule, number)| (rule, count(number))).collect()
}

fn by_rule(violations: Violations) -> impl Iterator<Item = (String, u64)> {
    violations.rules.into_iter().map(|violated| (violated.rule, violated.count))
}

/// The ways of reading a closure agree with each other.
fn check_readers(closure: &Closure, before: Option<&Closure>) -> Result<(), Stop> {
    let all = BTreeSet::from_iter(closure.matches(UNION, [NONE; 3]));
    let legal = all.iter().filter(|&&triple| is_legal(triple)).count() as u128;
    let counted = closure.count_legal(UNION);
    ensure(counted == legal, || format!("count_legal gives {counted}, not {legal}"))?;
    for (number, triple) in all.iter().step_by(all.len() / 7 + 1).enumerate() {
        ensure(closure.contains(UNION, *triple), || "contains denies a match".to_owned())?;
        let pattern =
            [0, 1, 2].map(|at| if (number + 1) >> at & 1 == 1 { triple[at] } else { NONE });
        let fits = |other: &&[Id; 3]| (0..3).all(|at| [NONE, other[at]].contains(&pattern[at]));
        let found = BTreeSet::from_iter(closure.matches(UNION, pattern));
        ensure(found.iter().eq(all.iter().filter(fits)), || {
            format!("{pattern:?} matches wrongly")
        })?;
    }
    let Some(before) = before else { return Ok(()) };
    let old = BTreeSet::from_iter(before.matches(UNION, [NONE; 3]));
    let [added, removed] = closure.since(before, UNION).map(BTreeSet::from_iter);
    ensure(added == &all - &old && removed == &old - &all, || "since is wrong".to_owned())
}

/// Runs the history of `case`, with the rulesets that `build` gives for its programs.
pub fn check_history(
    case: &Case,
    oracle: Oracle,
    build: &dyn Fn(&Program) -> Result<Ruleset, Stop>,
) -> Result<(), Stop> {
    let dictionary = Arc::new(Dictionary::new());
    let mut state = State::default();
    let mut last: Option<(Arc<Reasoner>, Closure, bool)> = None;
    for (number, step) in case.steps.iter().enumerate() {
        let disabled = state.disabled.clone();
        state.apply(step);
        let program = case.program(&state);
        let model =
            (oracle == Oracle::Naive).then(|| Model::of(&program, &state.data, case.settings));
        let model = model.transpose()?;
        let kept = last.as_ref().filter(|_| disabled == state.disabled);
        let reasoner = match kept {
            Some((reasoner, ..)) => Arc::clone(reasoner),
            None => Arc::new(Reasoner::new(&build(&program)?, &dictionary, case.settings)?),
        };
        let before = last.as_ref().map(|(_, closure, _)| closure);
        let base = base_for(&reasoner, &state, before.map(|c| c.base.clone()).unwrap_or_default())?;
        let fresh = match reasoner.close(base.clone(), &control()) {
            Err(Error::Limit(_)) if model.is_none() => return Err(Stop::Skipped),
            result => result?.0,
        };
        let (way, closure) = match &last {
            None => ("close", fresh.clone()),
            Some((_, old, _)) if kept.is_some() => {
                ("update", reasoner.update(old, base, &control())?.0)
            }
            Some((previous, old, _)) => {
                ("adopt", reasoner.adopt(previous, old, base, &control())?.0)
            }
        };
        // The default graph is kept apart only for rules that can tell it from the union.
        let is_kept =
            |context: &Context| *context != Context::Default || reasoner.context(context) != UNION;
        for context in contexts(&program).into_iter().filter(is_kept) {
            let read =
                |closure| statements(&reasoner, closure, &context).map(|all| comparable(case, all));
            let expected = read(&fresh)?;
            if let Some(model) = &model {
                let naive = comparable(case, model.triples(&context));
                same(&format!("close at step {number}, in {context:?}"), &expected, &naive)?;
            }
            same(&format!("{way} at step {number}, in {context:?}"), &read(&closure)?, &expected)?;
        }
        check_readers(&closure, before)?;

        let expected = match &model {
            Some(model) => counts(case, model.violations(&program)?),
            None => counts(case, by_rule(reasoner.violations(&fresh, None, 0)?)),
        };
        let consistent = kept.filter(|(.., consistent)| *consistent).map(|(_, old, _)| old);
        for since in [None].into_iter().chain(consistent.map(Some)) {
            let found = counts(case, by_rule(reasoner.violations(&closure, since, 2)?));
            let way = if since.is_some() { "incremental" } else { "all" };
            ensure(found == expected, || {
                format!("{way} violations at step {number} are {found:?}, not {expected:?}")
            })?;
        }
        last = Some((reasoner, closure, expected.is_empty()));
    }
    Ok(())
}

fn interpreted(oracle: Oracle) -> impl Fn(&Case) -> Result<(), Stop> {
    move |case| check_history(case, oracle, &|program| Ok(Ruleset::new(program.clone())))
}

/// A test for each mix of positive rules, or of stratified ones.
macro_rules! histories {
    ($($name:ident: $count:literal $generate:ident $oracle:ident { $($field:ident: $value:expr),* })*) => {$(
        #[test]
        fn $name() {
            let mix = Mix { $($field: $value,)* ..Mix::PLAIN };
            for_all($count, |rng| $generate(rng, mix), interpreted(Oracle::$oracle));
        }
    )*};
}

histories! {
    closing_equals_naive: 300 positive Naive { steps: 1 }
    closing_with_equality_equals_copying: 200 positive Naive { steps: 1, same_as: true }
    closing_strata_equals_naive: 200 stratified Naive { steps: 1 }
    updates: 120 positive Naive {}
    updates_with_equality: 100 positive Naive { same_as: true }
    updates_with_graphs: 60 positive Naive { graphs: true }
    updates_with_graphs_and_equality: 40 positive Naive { graphs: true, same_as: true }
    updates_with_invention: 60 positive Naive { invention: true }
    updates_with_invention_and_equality: 40 positive Naive { invention: true, same_as: true }
    updates_through_strata: 120 stratified Naive {}
    updates_through_strata_with_graphs: 40 stratified Naive { graphs: true }
    updates_with_datatypes: 40 positive Fresh { datatypes: true, checks: true }
    updates_with_datatypes_and_equality: 40 positive Fresh { datatypes: true, same_as: true }
    long_histories_over_more_data: 6 positive Fresh { nodes: 16, steps: 25 }
    long_histories_with_equality: 6 positive Fresh { nodes: 12, steps: 25, same_as: true }
    rule_changes: 60 positive Naive { toggles: true, invention: true }
    rule_changes_with_equality: 40 positive Naive { toggles: true, same_as: true }
    rule_changes_through_strata: 60 stratified Naive { toggles: true }
    rule_changes_with_graphs: 40 positive Naive { toggles: true, graphs: true }
    violations: 100 positive Naive { checks: true }
    violations_with_equality: 60 positive Naive { checks: true, same_as: true }
    violations_through_strata: 50 stratified Naive { checks: true }
}

#[test]
fn updates_under_the_built_in_rulesets() {
    for_all(12, |rng| ontology(rng, Mix::PLAIN, |_| true), interpreted(Oracle::Fresh));
}

#[test]
fn closing_under_the_built_in_rulesets_equals_naive() {
    let generate = |rng: &mut _| {
        let mix = Mix { steps: 1, ..Mix::PLAIN };
        let mut case =
            ontology(rng, mix, |name| name.ends_with("optimized") && !name.contains("ql"));
        case.settings.container_axioms = false;
        case
    };
    for_all(10, generate, interpreted(Oracle::Naive));
}
