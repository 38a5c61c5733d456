//! Statements and rules that come and go in a live store.

use crate::cases::case;
use pie_reasoner::oxrdf::{Literal, Quad, Triple};
use pie_reasoner::{Compiler, Engine, ErrorKind, Pattern, Ruleset, Store};
use std::collections::BTreeSet;

fn compiler() -> Compiler {
    Compiler::new().engine(Engine::Interpreted)
}

fn quads(name: &str) -> Vec<Quad> {
    pie_formats::Input::path(case(name)).quads().unwrap().map(Result::unwrap).collect()
}

fn change(store: &Store, inserted: &[Quad], removed: &[Quad]) -> Result<(), pie_reasoner::Error> {
    let mut transaction = store.begin();
    inserted.iter().try_for_each(|quad| transaction.insert_quad(quad))?;
    removed.iter().try_for_each(|quad| transaction.remove_quad(quad))?;
    transaction.commit().map(drop)
}

fn inferred(store: &Store) -> BTreeSet<String> {
    store.snapshot().quads(Pattern::all().inferred()).map(|quad| quad.to_string()).collect()
}

/// The store is the oracle here, once the cases have shown that it is right from scratch.
#[test]
fn taking_each_statement_out_and_back_gives_what_starting_over_does() {
    for rules in [
        "negation.dlog",
        "values.dlog",
        "graphs.dlog",
        "equality.dlog",
        "stardog.sms",
        "axioms.ofn",
    ] {
        let ruleset = compiler().compile_file(case(rules)).unwrap();
        let data = quads(&format!("{}.data.trig", rules.split_once('.').unwrap().0));
        let fresh = |data: &[Quad]| {
            let store = Store::new(ruleset.clone()).unwrap();
            change(&store, data, &[]).unwrap();
            store
        };
        let store = fresh(&data);
        let whole = inferred(&store);
        for (index, quad) in data.iter().enumerate() {
            change(&store, &[], &data[index..=index]).unwrap();
            let rest = [&data[..index], &data[index + 1..]].concat();
            assert_eq!(inferred(&store), inferred(&fresh(&rest)), "{rules} without {quad}");
            change(&store, &data[index..=index], &[]).unwrap();
            assert_eq!(inferred(&store), whole, "{rules} with {quad} again");
        }
    }
}

#[test]
fn rules_among_the_statements_take_effect_until_they_are_deleted() {
    let alarm = Triple::from(quads("same.inferred.trig").remove(0));
    let mut content = quads("same.ttl");
    // The store has no prefixes, so the rule's text declares its own.
    content[1].object = Literal::from(std::fs::read_to_string(case("same.rq")).unwrap()).into();
    for rule in [quads("same.n3"), content] {
        let plain = Store::new(Ruleset::empty()).unwrap();
        let store = Store::builder(Ruleset::empty()).stored_rules(compiler()).build().unwrap();
        for store in [&plain, &store] {
            change(store, &quads("same.data.trig"), &[]).unwrap();
            change(store, &rule, &[]).unwrap();
        }
        assert!(store.snapshot().contains(&alarm) && !plain.snapshot().contains(&alarm));

        let refusal = change(&store, &[], &rule[rule.len() - 1..]).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::Rules, "{refusal}");
        assert!(refusal.to_string().contains("overflow") && store.snapshot().contains(&alarm));

        change(&store, &[], &rule).unwrap();
        assert!(inferred(&store).is_empty());
        change(&store, &rule, &[]).unwrap();
        assert!(store.snapshot().contains(&alarm));
    }
}

#[test]
fn a_cycle_that_added_rules_close_is_drawn() {
    let rules = |name, rule| compiler().compile_str(name, &format!("PREFIX : <urn:>\n{rule} ."));
    let store = Store::new(rules("a.dlog", ":A[?x] :- :C[?x], NOT :B[?x]").unwrap()).unwrap();
    let refusal = store.begin().add_rules(rules("b.dlog", ":B[?x] :- :A[?x]").unwrap());
    let message = refusal.unwrap_err().to_string();
    for line in ["`A` (a.dlog:2) negates `x rdf:type <urn:B>`", "`B` (b.dlog:2) reads"] {
        assert!(message.contains(line), "{message}");
    }
}

#[cfg(feature = "storage")]
#[test]
fn a_reopened_store_still_takes_rules_from_its_statements() {
    let folder = tempfile::tempdir().unwrap();
    let builder = Store::builder(Ruleset::empty()).stored_rules(compiler());
    change(&builder.clone().open_or_create(folder.path()).unwrap(), &quads("same.data.trig"), &[])
        .unwrap();
    let store = builder.open_or_create(folder.path()).unwrap();
    change(&store, &quads("same.n3"), &[]).unwrap();
    assert!(store.snapshot().contains(quads("same.inferred.trig")[0].as_ref()));
}
