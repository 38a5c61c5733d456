//! Random histories that pause inference and mix rulesets. What a stale store infers is open, but it
//! keeps what was asserted, opens as it was left, and is right again after reinference.

use crate::files::open;
use crate::kit::*;
use fastrand::Rng;
use pie_plan::Source;
use pie_runtime::ruleset::Ruleset;
use pie_runtime::store::{Error, Options, Origin, Store, View};
use pie_runtime::terms::{DEFAULT_GRAPH, UNION};
use std::collections::BTreeSet;

fn rulesets() -> Vec<Ruleset> {
    let pie = |defaults: &str, rules: &str| {
        let source = source("", rules);
        compile(Source { text: format!("// pie: {defaults}\n{}", source.text), ..source })
    };
    let datalog = |rules: &str| {
        compile(Source { name: "rules.dlog".into(), text: format!("PREFIX : <urn:e:>\n{rules}") })
    };
    vec![
        pie("same-as=off", NESTING),
        pie("same-as=on", NESTING),
        pie("same-as=off datatypes=on", MIRROR),
        datalog("[?x, :a, :top] :- [?x, :in, ?y], NOT [?y, :in, ?x] ."),
        datalog(":h(?y, :in, ?x) :- :g(?x, :knows, ?y) . [?x, :a, ?y] :- [?x, :in, ?y] ."),
    ]
}

fn statements(rng: &mut Rng, most: usize) -> Vec<String> {
    let statement = |rng: &mut Rng| {
        let predicate = ["in", "in", "a", "knows", "="][rng.usize(..5)];
        let object =
            ["0", "1", "2", "\"1\"^^<http://www.w3.org/2001/XMLSchema#int>"][rng.usize(..4)];
        format!("{} {predicate} {object}{}", rng.u8(..3), ["", "", " g", " h"][rng.usize(..4)])
    };
    (0..rng.usize(..most)).map(|_| statement(rng)).collect()
}

#[test]
fn any_history_keeps_the_explicit_statements_and_can_be_reinferred() {
    let (rulesets, mut reinferred) = (rulesets(), 0);
    let seeds = std::env::var("PIE_TEST_CYCLES").map_or(8, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let (rng, folder) = (&mut Rng::with_seed(seed), tempfile::tempdir().unwrap());
        let mut store =
            Store::create(folder.path(), "0", rulesets[0].clone(), Options::default()).unwrap();
        run(&store, |transaction| {
            (0..)
                .zip(&rulesets)
                .try_for_each(|(at, it)| transaction.add_ruleset(&at.to_string(), it.clone()))
        });
        let mut model = BTreeSet::new();
        for step in 0..25 {
            let mut transaction = store.begin();
            for _ in 0..3 {
                let name = rng.usize(..rulesets.len()).to_string();
                let outcome = match rng.u8(..24) {
                    0 => transaction.pause(),
                    1..=3 => transaction.resume(),
                    4 | 5 => transaction.set_default_ruleset(&name),
                    6 => transaction.use_ruleset(&name),
                    7 | 8 => transaction.reinfer(),
                    9..=15 => {
                        let gone = statements(rng, 40);
                        model.retain(|statement| !gone.contains(statement));
                        delete(&mut transaction, &gone.join(", "));
                        Ok(())
                    }
                    _ => {
                        let new = statements(rng, 4);
                        model.extend(new.clone());
                        insert(&mut transaction, &new.join(", "));
                        Ok(())
                    }
                };
                // Negation cannot serve for one transaction where there is equality.
                assert!(matches!(outcome, Ok(()) | Err(Error::Rules(_))), "{outcome:?}");
            }
            let snapshot = transaction.commit().unwrap().snapshot().clone();
            let (place, asserted) =
                (format!("seed {seed}, step {step}"), Vec::from_iter(model.clone()).join(", "));
            assert_eq!(seen(&snapshot, View::of(Origin::Explicit)), asserted, "{place}");
            for [subject, predicate, object, graph] in
                snapshot.quads(View::of(Origin::Explicit), ANY)
            {
                let (closure, triple) = (snapshot.closure(), [subject, predicate, object]);
                let is_read = graph != DEFAULT_GRAPH && closure.base.given.contains(graph, triple);
                assert!(closure.contains(UNION, triple), "{place}");
                assert!(!is_read || closure.contains(graph, triple), "{place}");
            }
            let held = all(&store);
            if !snapshot.is_stale() {
                let ruleset = snapshot.rulesets().default_ruleset().clone();
                let fresh = Store::new("fresh", ruleset, Options::default()).unwrap();
                add(&fresh, &asserted);
                assert_eq!(held, all(&fresh), "{place}");
                reinferred += 1;
            }
            if rng.u8(..6) == 0 {
                drop(store);
                store = open(folder.path());
                assert_eq!(
                    (all(&store), store.snapshot().is_stale()),
                    (held, snapshot.is_stale()),
                    "{place}"
                );
            }
        }
    }
    assert!(reinferred > 20 && reinferred < seeds * 20, "{reinferred}");
}
