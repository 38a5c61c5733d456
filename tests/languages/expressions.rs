//! Random expressions over random terms give in generated code what they give in `spareval`.
//!
//! The operators are those that generated code has inline. The terms make it leave that path: by
//! their type, and by overflow.

use crate::harness::Folder;
use fastrand::Rng;
use pie_reasoner::oxrdf::Dataset;
use spareval::{QueryEvaluator, QueryResults};
use std::collections::BTreeSet;

const TERMS: &[&str] = &[
    "0",
    "1",
    "2",
    "-3",
    "7",
    "4000000000",
    "9223372036854775807",
    "-9223372036854775807",
    "2.5",
    "\"2\"^^xsd:double",
    "\"a\"",
    "\"7\"",
];

fn number(random: &mut Rng, depth: u32) -> String {
    if depth == 0 || random.u8(..4) == 0 {
        return random.choice(["?a", "?b", "?a", "?b", "2", "(-3)"]).unwrap().to_owned();
    }
    let operator = random.choice(["+", "-", "*"]).unwrap();
    format!("({} {operator} {})", number(random, depth - 1), number(random, depth - 1))
}

fn condition(random: &mut Rng, depth: u32) -> String {
    match random.u8(..if depth == 0 { 1 } else { 4 }) {
        0 => {
            let operator = random.choice(["=", "!=", "<", "<=", ">", ">="]).unwrap();
            format!("({} {operator} {})", number(random, 1), number(random, 1))
        }
        1 => format!("(!{})", condition(random, depth - 1)),
        2 => format!("({} && {})", condition(random, depth - 1), condition(random, depth - 1)),
        _ => format!("({} || {})", condition(random, depth - 1), condition(random, depth - 1)),
    }
}

fn construct(data: &Dataset, query: &str) -> Vec<String> {
    let query = format!("PREFIX : <http://example.org/> {query}");
    let query = spargebra::SparqlParser::new().parse_query(&query).unwrap();
    let Ok(QueryResults::Graph(triples)) = QueryEvaluator::new().prepare(&query).execute(data)
    else {
        panic!("no answer for {query}")
    };
    triples.map(|triple| format!("{} .", triple.unwrap())).collect()
}

#[test]
fn compiled_expressions_agree_with_spareval() {
    let (folder, mut random) = (Folder::new(), Rng::with_seed(7));
    let row = |row| {
        let [a, b] = [0; 2].map(|_| random.choice(TERMS).unwrap());
        format!(":row{row} :a {a} ; :b {b} .\n")
    };
    folder.turtle("data.ttl", &(0..120).map(row).collect::<String>());
    let quads = pie_formats::Input::path(folder.path("data.ttl")).quads().unwrap();
    let data: Dataset = quads.map(Result::unwrap).collect();

    let (mut rules, mut expected) = (String::new(), BTreeSet::new());
    for index in 0..30 {
        let (value, step) = match index % 2 {
            0 => ("?v", format!("BIND({} AS ?v)", number(&mut random, 2))),
            _ => ("true", format!("FILTER({})", condition(&mut random, 2))),
        };
        rules += &format!(":r{index}[?row, {value}] :- :a[?row, ?a], :b[?row, ?b], {step} .\n");
        let query =
            format!("CONSTRUCT {{ ?row :r{index} {value} }} WHERE {{ ?row :a ?a ; :b ?b {step} }}");
        expected.extend(construct(&data, &query));
    }
    assert!(expected.len() > 1000);
    folder.turtle("rules.dlog", &rules);
    for engine in ["compiled", "interpreted"] {
        let found = folder
            .pie(&format!("infer --only inferred --engine {engine} -r rules.dlog data.ttl"))
            .ok();
        let found: BTreeSet<_> = found.lines().map(str::to_owned).collect();
        let wrong: Vec<_> = found.symmetric_difference(&expected).take(10).collect();
        assert!(wrong.is_empty(), "{engine}: {wrong:#?} from\n{rules}");
    }
}
