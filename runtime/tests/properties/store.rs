//! After any history of commits, rollbacks, reopenings and changes of ruleset, a durable store holds
//! what a fresh one does that is given the axioms of every ruleset added so far.

#![cfg(feature = "storage")]

use crate::builtin::ontology;
use crate::case::{Case, Change, EX, Fact, State};
use crate::generate::{Mix, chance, pick, positive};
use crate::naive::Model;
use crate::runner::{Stop, ensure, for_all, same};
use crate::stratified::stratified;
use fastrand::Rng;
use pie_plan::kernel::NONE;
use pie_plan::{Atom, Context, Defaults, Program, Source};
use pie_runtime::batch::Batch;
use pie_runtime::engine::Settings;
use pie_runtime::ruleset::{Compiler, Ruleset};
use pie_runtime::store::{self, Options, Scope, Snapshot, Store, Transaction, View};
use pie_runtime::terms::DEFAULT_GRAPH;
use pie_runtime::values::invented_depth;
use std::collections::BTreeSet;
use std::error::Error;

type Quads = BTreeSet<[String; 4]>;

/// The text of a ruleset is its program, encoded.
struct Decoder;

impl Compiler for Decoder {
    fn builtin(&self, _: &str) -> Option<Ruleset> {
        None
    }

    fn builtin_text(&self, _: &str) -> Option<String> {
        None
    }

    fn compile(&self, source: Source) -> Result<Ruleset, Box<dyn Error + Send + Sync>> {
        let program = Program::decode(&source.text).ok_or("it is no program")?;
        Ok(Ruleset::new(Program { source, ..program }))
    }
}

fn ruleset(program: &Program, settings: Settings) -> Ruleset {
    let Settings { same_as, datatypes, container_axioms, .. } = settings;
    let program =
        Program { defaults: Defaults { same_as, datatypes, container_axioms }, ..program.clone() };
    Ruleset::new(Program {
        source: Source { name: "rules".to_owned(), text: program.encode() },
        ..program
    })
}

fn batch<'f>(transaction: &Transaction, facts: impl IntoIterator<Item = &'f Fact>) -> Batch {
    let id = |text: &String| transaction.dictionary().intern(text).unwrap();
    let mut batch = Batch::default();
    for Fact { triple: [subject, predicate, object], graph } in facts {
        batch.push([
            id(subject),
            id(predicate),
            id(object),
            graph.as_ref().map_or(DEFAULT_GRAPH, id),
        ]);
    }
    batch
}

fn is_legal([subject, predicate, _]: &[String; 3]) -> bool {
    !subject.starts_with('"') && predicate.starts_with('<')
}

/// The case without what a store would never be given.
fn legal(mut case: Case) -> Case {
    for step in &mut case.steps {
        step.retain(|change| !matches!(change, Change::Insert(fact) if !is_legal(&fact.triple)));
    }
    case
}

fn change(transaction: &mut Transaction, step: &[Change]) {
    for change in step {
        match change {
            Change::Insert(fact) => transaction.insert(batch(transaction, [fact])),
            Change::Delete(fact) => transaction.delete(batch(transaction, [fact])),
            Change::Toggle(_) => {}
        }
    }
}

/// Every statement with its graph, which is empty for the default one.
fn quads(case: &Case, snapshot: &Snapshot) -> Result<Quads, Stop> {
    let ids = Vec::from_iter(snapshot.derive_pattern([NONE; 3])?.quads(View::ALL, [NONE; 3]));
    let terms = snapshot.dictionary().read();
    let text = |id| if id == DEFAULT_GRAPH { String::new() } else { terms.text(id).to_owned() };
    let mut quads = Quads::from_iter(ids.iter().map(|quad| quad.map(text)));
    ensure(quads.len() == ids.len(), || "a statement is listed twice".to_owned())?;
    quads
        .retain(|quad| !case.settings.same_as || quad.iter().all(|term| invented_depth(term) == 0));
    Ok(quads)
}

fn fresh(case: &Case, program: &Program, state: &State, options: &Options) -> Result<Quads, Stop> {
    let run = || {
        let store = Store::new("fresh", ruleset(program, case.settings), options.clone())?;
        let mut transaction = store.begin();
        transaction.insert(batch(&transaction, &state.data));
        transaction.snapshot()?.derive_pattern([NONE; 3])
    };
    match run() {
        Err(store::Error::Limit(_) | store::Error::Rules(_)) => Err(Stop::Skipped),
        snapshot => quads(case, &snapshot?),
    }
}

fn limited() -> Options {
    Options { max_inferred: Some(5_000), max_depth: Some(4), ..Options::default() }
}

/// Whether a ruleset derives otherwise for having this axiom itself. One that names a graph decides
/// where copies over equality lie, and those of `rdfs:member` decide which ones `rdf:_n` gets.
fn shapes_its_ruleset(axiom: &Atom) -> bool {
    let is_member = axiom.terms[0].constant().is_some_and(|it| it.0.ends_with("#member>"));
    is_member || matches!(axiom.context, Context::Graph(_))
}

/// Runs the history. `also` may check the statements after each step in another way.
fn check(
    case: &Case,
    options: &Options,
    also: impl Fn(&Program, &State, &Quads) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let folder = tempfile::tempdir()?;
    let (mut state, mut program) = (State::default(), case.program(&State::default()));
    // The first ruleset has every other axiom, and each later one brings some more.
    let mut axioms = case.axioms.iter().cloned();
    program.axioms = axioms.by_ref().take(case.axioms.len().div_ceil(2)).collect();
    let mut expected = fresh(case, &program, &state, options)?;
    let roomy = Options { max_inferred: None, max_depth: None, ..options.clone() };
    let mut store = Store::create(folder.path(), "first", ruleset(&program, case.settings), roomy)?;
    for (number, step) in case.steps.iter().enumerate() {
        let rng = &mut Rng::with_seed((number + case.steps[0].len()) as u64);
        let disabled = state.disabled.clone();
        state.apply(step);
        let mut next = case.program(&state);
        next.axioms = axioms
            .by_ref()
            .take(if disabled == state.disabled { 0 } else { case.axioms.len() / 4 + 1 })
            .collect();
        next.axioms.extend(program.axioms.iter().filter(|it| shapes_its_ruleset(it)).cloned());
        program =
            Program { axioms: [program.axioms, next.axioms.clone()].concat(), ..next.clone() };
        let before = std::mem::replace(&mut expected, fresh(case, &program, &state, options)?);
        let attempt = |store: &Store| {
            let mut transaction = store.begin();
            change(&mut transaction, step);
            if disabled != state.disabled {
                let name = format!("ruleset{number}");
                transaction.add_ruleset(&name, ruleset(&next, case.settings))?;
                transaction.set_default_ruleset(&name)?;
                transaction.reinfer()?;
            }
            Ok::<_, Stop>(transaction)
        };
        if chance(rng, 30) {
            let inside = attempt(&store)?.snapshot()?;
            same(&format!("within step {number}"), &quads(case, &inside)?, &expected)?;
            same(&format!("rollback of step {number}"), &quads(case, &store.snapshot())?, &before)?;
        }
        attempt(&store)?.commit()?;
        same(&format!("commit of step {number}"), &quads(case, &store.snapshot())?, &expected)?;
        if chance(rng, 35) {
            drop(store);
            store = Store::open(folder.path(), &Decoder, None)?;
            same(
                &format!("reopening after step {number}"),
                &quads(case, &store.snapshot())?,
                &expected,
            )?;
        }
        ensure(!store.snapshot().is_stale(), || format!("it is stale after step {number}"))?;
        also(&program, &state, &expected)?;
    }
    Ok(())
}

fn histories(count: u64, generate: impl Fn(&mut Rng, Mix) -> Case) {
    let generate = |rng: &mut Rng| {
        let (graphs, invention) = (rng.bool(), chance(rng, 25));
        legal(generate(rng, Mix { graphs, invention, toggles: true, ..Mix::PLAIN }))
    };
    for_all(count, generate, |case| check(case, &limited(), |_, _, _| Ok(())));
}

#[test]
fn store_histories() {
    histories(20, positive);
}

#[test]
fn store_histories_with_equality() {
    histories(20, |rng, mix| positive(rng, Mix { same_as: true, ..mix }));
}

#[test]
fn store_histories_through_strata() {
    histories(12, stratified);
}

#[test]
fn store_histories_under_the_built_in_rulesets() {
    histories(3, |rng, mix| ontology(rng, mix, |_| true));
}

/// What a scope means: the closure of the shared graphs, and that of each tenant with them.
fn scoped(case: &Case, scope: &Scope, program: &Program, state: &State) -> Result<Quads, Stop> {
    let name = |fact: &Fact| fact.graph.clone().unwrap_or_default();
    let listed = |name: &str| {
        scope.graphs.contains(if name.is_empty() { "default" } else { &name[1..name.len() - 1] })
    };
    let close = |tenant: Option<&String>| {
        let fed =
            state.data.iter().filter(|fact| listed(&name(fact)) || tenant == Some(&name(fact)));
        Ok::<_, Stop>(Model::of(program, fed, case.settings)?.triples(&Context::Union))
    };
    let quad = |[subject, predicate, object]: [String; 3], graph: &str| {
        [subject, predicate, object, graph.to_owned()]
    };
    let mut all =
        Quads::from_iter(state.data.iter().map(|fact| quad(fact.triple.clone(), &name(fact))));
    let shared = close(None)?;
    let is_inferred = |triple: &&[String; 3]| {
        is_legal(triple) && state.data.iter().all(|fact| fact.triple != **triple)
    };
    all.extend(shared.iter().filter(is_inferred).map(|triple| quad(triple.clone(), "")));
    for tenant in BTreeSet::from_iter(state.data.iter().map(name))
        .iter()
        .filter(|it| scope.per_graph && !listed(it))
    {
        all.extend(
            (&close(Some(tenant))? - &shared)
                .into_iter()
                .filter(is_legal)
                .map(|triple| quad(triple, tenant)),
        );
    }
    Ok(all)
}

fn scopes(count: u64, on_demand: bool) {
    let generate = |rng: &mut Rng| {
        let same_as = chance(rng, 40);
        let mut case =
            legal(positive(rng, Mix { graphs: true, same_as, toggles: true, ..Mix::PLAIN }));
        let premises = case.rules.iter_mut().flat_map(|rule| {
            rule.body
                .premises
                .iter_mut()
                .chain(rule.conclusions.iter_mut().map(|line| &mut line.atom))
        });
        for atom in premises
            .chain(&mut case.axioms)
            .filter(|atom| !matches!(atom.context, Context::Hidden(_)))
        {
            atom.context = Context::Union;
        }
        case
    };
    for_all(count, generate, |case| {
        let (g, default) = (format!("{EX}g"), "default".to_owned());
        let rng = &mut Rng::with_seed(case.steps[0].len() as u64);
        let graphs = pick(
            rng,
            &[vec![g.clone()], vec![g.clone()], vec![default.clone()], vec![g, default], vec![]],
        );
        let scope = Scope {
            per_graph: graphs.is_empty() || chance(rng, 60),
            graphs: graphs.into_iter().collect(),
        };
        check(
            case,
            &Options { scope: scope.clone(), on_demand, ..limited() },
            |program, state, found| {
                same(&format!("{scope:?}"), found, &scoped(case, &scope, program, state)?)
            },
        )
    });
}

#[test]
fn store_histories_with_a_scope() {
    scopes(30, false);
}

#[test]
fn store_histories_with_a_scope_on_demand() {
    scopes(15, true);
}
