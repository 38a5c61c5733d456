//! Proofs that are deep, or that lie among very many.

use crate::verifier::verify;
use crate::{equality, explain, pie, store};
use pie_runtime::proof::{self, parse_fact};
use pie_runtime::ruleset::Ruleset;
use pie_runtime::store::{Error, Options};
use std::sync::Arc;

fn chain(predicate: &str, links: usize) -> String {
    (0..links).map(|at| format!(":n{at} {predicate} :n{} .", at + 1)).collect()
}

#[test]
fn a_deep_proof_needs_no_stack() {
    let rules = pie("Id: step; x <e:is> <e:Reached>; x <e:next> y; ---; y <e:is> <e:Reached>");
    let snapshot =
        store(rules, Options::default(), &(chain(":next", 5_000) + ":n0 :is :Reached ."))
            .snapshot();
    let work = move || {
        let proof = explain(&snapshot, ":n5000 :is :Reached", false);
        assert_eq!((verify(&snapshot, &proof), proof.is_exact), (5_000, true));
        assert!(proof.to_string().lines().all(|line| line.chars().count() < 150));
        assert!(proof.to_json().to_string().len() > proof.to_dot().len());
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_long_transitive_chain_is_halved() {
    let rules = pie("Id: trans; x <e:p> y; y <e:p> z; ---; x <e:p> z");
    let snapshot = store(rules, Options::default(), &chain(":p", 256)).snapshot();
    let proof = explain(&snapshot, ":n0 :p :n256", false);
    assert_eq!((verify(&snapshot, &proof), proof.is_exact), (8, false));
    let near = explain(&snapshot, ":n10 :p :n23", false);
    assert_eq!((verify(&snapshot, &near), near.is_exact), (4, true));
    assert_eq!(explain(&snapshot, ":n0 :p :n5", true).statements[0].steps.len(), 4);

    let options = proof::Options { cancel: Some(Arc::new(|| true)), all: false };
    let cancelled =
        proof::explain(&snapshot, parse_fact(&snapshot, ":n0 :p :n9").unwrap(), &options);
    assert!(matches!(cancelled, Err(Error::Cancelled)));
}

#[test]
fn a_large_class_is_crossed_by_its_links() {
    let link = |at: usize| format!(":n{} owl:sameAs :n{} .", at + at % 2, at + 1 - at % 2);
    let data = (0..100).map(link).collect::<String>() + ":n0 :p :n100 .";
    let snapshot = store(Ruleset::default(), equality(), &data).snapshot();
    let proof = explain(&snapshot, ":n100 :p :n0", false);
    // Seven halvings, two copies and the turning round of links. Link by link it would be fifty.
    assert!(verify(&snapshot, &proof) <= 12, "{proof}");
}
