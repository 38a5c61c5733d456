//! Everything in a closure has a valid proof, as low as the round in which naive rules find it.

use crate::verifier::{SAME_AS, verify};
use crate::{compile, equality, explain, pie, store};
use fastrand::Rng;
use pie_plan::kernel::NONE;
use pie_runtime::proof::{self, Verdict};
use pie_runtime::ruleset::Ruleset;
use pie_runtime::store::{Options, Snapshot, View};
use std::collections::{BTreeMap, HashMap};

const NODES: [&str; 4] = ["<http://e/a>", "<http://e/b>", "<http://e/c>", "<http://e/d>"];
const PREDICATES: [&str; 5] =
    ["<http://e/p>", "<http://e/q>", "<http://e/r>", "<http://e/p>", SAME_AS];

/// Subject, predicate, object, and an annotation that hides it or nothing.
type Line = [&'static str; 4];
/// Premises, two variables that must differ, and a conclusion.
type Rule = (Vec<Line>, Option<[&'static str; 2]>, Line);

const HIDDEN: &str = "[Context <e:h>]";

fn random_rule(rng: &mut Rng) -> Rule {
    let line = |rng: &mut Rng, from: &[&'static str]| {
        let [subject, object] = [(); 2].map(|()| from[rng.usize(..from.len())]);
        [subject, PREDICATES[rng.usize(..5)], object, if rng.u8(..6) == 0 { HIDDEN } else { "" }]
    };
    let premises: Vec<_> = (0..rng.usize(1..4)).map(|_| line(rng, &["x", "y", "z"])).collect();
    let bound: Vec<_> = premises.iter().flat_map(|premise| [premise[0], premise[2]]).collect();
    let differ = Some([bound[0], bound[bound.len() - 1]]).filter(|[a, b]| a != b && rng.bool());
    let conclusion = line(rng, &[&bound[..], &NODES[..1]].concat());
    (premises, differ, conclusion)
}

fn equality_rules() -> Vec<Rule> {
    let mut rules = vec![
        (vec![["x", SAME_AS, "y", ""]], None, ["y", SAME_AS, "x", ""]),
        (vec![["x", SAME_AS, "y", ""], ["y", SAME_AS, "z", ""]], None, ["x", SAME_AS, "z", ""]),
    ];
    for context in ["", HIDDEN] {
        let fact = ["s", "p", "o", context];
        rules.push((vec![["s", SAME_AS, "x", ""], fact], None, ["x", "p", "o", context]));
        rules.push((vec![["o", SAME_AS, "x", ""], fact], None, ["s", "p", "x", context]));
    }
    rules
}

/// The round in which each statement first holds.
fn rounds(rules: &[Rule], data: &[Line]) -> BTreeMap<Line, usize> {
    let mut known: BTreeMap<_, _> = data.iter().map(|line| (*line, 0)).collect();
    for round in 1.. {
        let before = known.clone();
        for (premises, differ, conclusion) in rules {
            let mut matches = vec![HashMap::new()];
            for premise in premises {
                let extend = |row: &HashMap<_, _>, fact: &Line| {
                    let mut row = row.clone();
                    let mut term = |at: usize| match premise[at].len() {
                        1 => *row.entry(premise[at]).or_insert(fact[at]),
                        _ => premise[at],
                    };
                    (0..4).all(|at| term(at) == fact[at]).then_some(row)
                };
                matches = matches
                    .iter()
                    .flat_map(|row| before.keys().filter_map(|fact| extend(row, fact)))
                    .collect();
            }
            for row in matches.iter().filter(|row| differ.is_none_or(|[a, b]| row[a] != row[b])) {
                known
                    .entry(conclusion.map(|term| *row.get(term).unwrap_or(&term)))
                    .or_insert(round);
            }
        }
        if known.len() == before.len() {
            break;
        }
    }
    known
}

#[test]
fn proofs_under_random_rules_are_valid_and_lowest() {
    let cases = std::env::var("PIE_PROOF_CASES").map_or(24, |count| count.parse().unwrap());
    for seed in 0..cases {
        let rng = &mut Rng::with_seed(seed);
        let mut rules: Vec<_> = (0..5).map(|_| random_rule(rng)).collect();
        let text = rules.iter().enumerate().map(|(id, (premises, differ, conclusion))| {
            let premises: Vec<_> = premises.iter().map(|premise| premise.join(" ")).collect();
            let differ =
                differ.map(|[a, b]| format!("[Constraint {a} != {b}]")).unwrap_or_default();
            format!("Id: r{id};{} {differ};-----;{};", premises.join(";"), conclusion.join(" "))
        });
        let text: String = text.collect();
        let data = [(); 5].map(|()| {
            [NODES[rng.usize(..4)], PREDICATES[rng.usize(..5)], NODES[rng.usize(..4)], ""]
        });
        let same_as = seed % 2 == 0;
        let options = Options { same_as: Some(same_as), ..Options::default() };
        let snapshot =
            store(pie(&text), options, &data.map(|line| line.join(" ") + ".").concat()).snapshot();
        rules.extend(equality_rules().into_iter().filter(|_| same_as));
        let expected = rounds(&rules, &data);
        for at in 0..48 {
            let line = [NODES[at % 4], PREDICATES[2 + at / 16], NODES[at / 4 % 4], ""];
            let [one, all] = [false, true].map(|all| explain(&snapshot, &line.join(" "), all));
            let Some(&round) = expected.get(&line) else {
                assert_eq!(one.verdict, Verdict::Absent, "seed {seed}: {one}");
                assert!(
                    one.nearest.iter().all(|miss| miss.missing.len() + miss.failed.len() > 0),
                    "seed {seed}: {one}"
                );
                continue;
            };
            assert_eq!(
                [&one, &all].map(|own| verify(&snapshot, own)),
                [round; 2],
                "seed {seed}: {text}\n{one}"
            );
        }
    }
}

/// Every layer of the built-in rulesets at once.
fn layers() -> Ruleset {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../rulesets")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| !path.to_string_lossy().contains("trivia"));
    paths.sort();
    let each =
        paths.iter().map(|path| compile("layer.pie", &std::fs::read_to_string(path).unwrap()));
    each.reduce(Ruleset::union).unwrap()
}

fn verify_each(snapshot: &Snapshot, wanted: impl Fn(&str) -> bool) -> usize {
    let is_wanted = |triple: &[u32; 3]| wanted(snapshot.dictionary().read().text(triple[0]));
    let prove = |triple| proof::explain(snapshot, triple, &proof::Options::default()).unwrap();
    let triples = Vec::from_iter(snapshot.triples(View::ALL, [NONE; 3]).filter(is_wanted));
    for &triple in &triples {
        verify(snapshot, &prove(triple));
    }
    triples.len()
}

#[test]
fn proofs_under_the_built_in_rules_are_valid() {
    let data = ":uncle owl:propertyChainAxiom (:parent :brother) . :mother rdfs:subPropertyOf :parent ;
          a owl:FunctionalProperty . :Boy owl:intersectionOf (:Child :Male) . :parent rdfs:domain :Child .
        :Child rdfs:subClassOf [ owl:onProperty :code ; owl:maxCardinality '01'^^xsd:byte ] .
        :Male owl:hasKey (:id) . :x1 :mother :x2, :x3 ; a :Male ; :id 7 ; :code :x6, :x7 .
        :x3 :brother :x4 . :x5 a :Male ; :id '07'^^xsd:integer .";
    let snapshot =
        store(layers(), Options { datatypes: Some(true), ..equality() }, data).snapshot();
    for fact in [":x5 :uncle :x4", ":x5 a :Boy", ":x6 owl:sameAs :x7"] {
        assert!(verify(&snapshot, &explain(&snapshot, fact, false)) > 1);
    }
    assert!(verify_each(&snapshot, |subject| subject.starts_with("<http://e/x")) > 25);
}

#[test]
fn invented_nodes_have_proofs_though_their_terms_merge_later() {
    let rules = pie("Id: make; x <e:is> c; ---; x <e:has> n; n <e:of> c; n <e:is2> <e:Part>;
                     Id: one; x <e:key> k; y <e:key> k; ---; x <e:near> y;
                     Id: same; x <e:near> y; ---; x <owl:sameAs> y");
    let snapshot = store(rules, equality(), ":a :is :C ; :key 1 . :b :is :D ; :key 1 .").snapshot();
    assert!(verify_each(&snapshot, |_| true) > 20);
}
