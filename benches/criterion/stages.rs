//! Each stage of a run on its own: parsing, code generation, reasoning and writing.

mod plant;

use criterion::{BatchSize, Criterion, Throughput};
use pie_reasoner::{Builtin, Format, Pattern, Ruleset, Store, Transaction};
use pie_runtime::io::{Input, Loader};
use pie_runtime::terms::Dictionary;
use std::io;

const RULESET: &str = "owl2-rl-optimized";

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let (turtle, empty) = (plant::turtle(20_000), Ruleset::empty());
    let explicit = loaded(&empty, &turtle).commit().unwrap().snapshot();
    let formats = [Format::NTriples, Format::Turtle, Format::RdfXml, Format::JsonLd];

    let mut group = criterion.benchmark_group("data");
    group.throughput(Throughput::Elements(explicit.len() as u64));
    for format in formats {
        let mut text = Vec::new();
        explicit.write(Pattern::all(), format, &mut text).unwrap();
        group.bench_function(format!("parse {format:?}"), |bencher| bencher.iter(|| parse(&text)));
        group.bench_function(format!("write {format:?}"), |bencher| {
            bencher.iter(|| explicit.write(Pattern::all(), format, io::sink()).unwrap());
        });
    }
    group.finish();
    rules(&mut criterion);
    reasoning(&mut criterion, &turtle);
    criterion.final_summary();
}

fn parse(text: &[u8]) -> usize {
    let dictionary = Dictionary::new();
    let mut loader = Loader::new(&dictionary);
    loader.read(Input::reader("plant", text)).unwrap();
    loader.finish().batch.len()
}

fn rules(criterion: &mut Criterion) {
    let text = Builtin::named(RULESET).unwrap().to_pie();
    let source = pie_compiler::Source { name: format!("{RULESET}.pie"), text };
    let compile = || pie_compiler::compile(source.clone()).unwrap().program;
    let program = compile();
    criterion.bench_function("rules/parse and check", |bencher| bencher.iter(compile));
    criterion.bench_function("rules/plan and generate code", |bencher| {
        bencher.iter(|| pie_compiler::codegen::plugin(&program));
    });
}

fn reasoning(criterion: &mut Criterion, plant: &str) {
    let compiled = Ruleset::builtin(RULESET).unwrap();
    let engines = [("compiled", compiled.clone()), ("interpreted", compiled.interpreted())];
    for (workload, data) in [("plant", plant), ("chain", &plant::chain(1000))] {
        for (engine, ruleset) in &engines {
            criterion.bench_function(&format!("reasoning/{workload}, {engine}"), |bencher| {
                let commit = |transaction: Transaction| transaction.commit().unwrap();
                bencher.iter_batched(|| loaded(ruleset, data), commit, BatchSize::PerIteration);
            });
        }
    }
}

/// A transaction that has read the data, and has yet to reason.
fn loaded(ruleset: &Ruleset, turtle: &str) -> Transaction {
    let mut transaction = Store::new(ruleset.clone()).unwrap().begin();
    transaction.load(Format::Turtle, turtle.as_bytes()).unwrap();
    transaction
}
