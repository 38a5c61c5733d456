use crate::kit::*;
use pie_runtime::store::{Error, Options, Store, Transaction};

/// Nesting is the default, and `second` mirrors.
fn two() -> Store {
    let store = store(NESTING, Options::default());
    add(&store, "a in b, b in c, a knows b");
    run(&store, |transaction| transaction.add_ruleset("second", rules(MIRROR)));
    assert!(!store.snapshot().is_stale());
    store
}

#[test]
fn a_switch_keeps_the_inferences_until_reinfer() {
    let store = two();
    run(&store, |transaction| transaction.set_default_ruleset("second"));
    add(&store, "c in d, c knows d");
    assert_eq!(all(&store), "a in b, a in c, a knows b, b in c, c in d, c knows d, d knows c");
    assert!(store.statistics().stale);
    run(&store, Transaction::reinfer);
    assert_eq!(all(&store), "a in b, a knows b, b in c, b knows a, c in d, c knows d, d knows c");
    assert!(!store.statistics().stale);
}

#[test]
fn a_switch_before_any_statement_leaves_nothing_stale() {
    let store = store(NESTING, Options::default());
    run(&store, |transaction| {
        transaction.add_ruleset("second", rules(MIRROR))?;
        transaction.set_default_ruleset("second")
    });
    add(&store, "a knows b");
    assert_eq!(
        (all(&store).as_str(), store.snapshot().is_stale()),
        ("a knows b, b knows a", false)
    );
}

#[test]
fn a_switch_to_equality_and_back_loses_no_statement() {
    let store = two();
    add(&store, "x = y");
    let mut equal = source("", MIRROR);
    equal.text.insert_str(0, "// pie: same-as=on\n");
    let mut plain = source("", "");
    plain.text.insert_str(0, "// pie: same-as=off\n");
    run(&store, |transaction| {
        transaction.add_ruleset("equal", compile(equal))?;
        transaction.add_ruleset("plain", compile(plain))?;
        transaction.set_default_ruleset("plain")?;
        transaction.reinfer()
    });
    run(&store, |transaction| transaction.set_default_ruleset("equal"));
    add(&store, "c = d");
    assert!(all(&store).contains("b in d"));
    run(&store, |transaction| transaction.set_default_ruleset("plain"));
    remove(&store, "x = y, a knows b");
    assert!(all(&store).contains("b in d") && !all(&store).contains("x = y"));
    run(&store, Transaction::reinfer);
    assert_eq!(all(&store), "a in b, b in c, c = d");
}

#[test]
fn one_transaction_can_use_another_ruleset() {
    let store = two();
    let mut transaction = store.begin();
    transaction.use_ruleset("second").unwrap();
    insert(&mut transaction, "c in d, c knows d");
    transaction.commit().unwrap();
    add(&store, "x knows y, x a a");
    let expected = "a in b, a in c, a knows b, b in c, c in d, c knows d, d knows c, \
                    x a a, x a b, x a c, x a d, x knows y";
    assert_eq!(all(&store), expected);
    assert!(store.snapshot().is_stale());
    assert_eq!(store.snapshot().rulesets().default_name(), "first");
}

#[test]
fn a_pause_covers_what_comes_after_it() {
    let store = store(MIRROR, Options::default());
    let mut transaction = store.begin();
    insert(&mut transaction, "a knows b");
    transaction.pause().unwrap();
    insert(&mut transaction, "c knows d");
    transaction.commit().unwrap();
    remove(&store, "a knows b");
    assert_eq!(all(&store), "b knows a, c knows d");
    run(&store, Transaction::resume);
    add(&store, "e knows f");
    assert_eq!(all(&store), "b knows a, c knows d, e knows f, f knows e");
    assert!(store.snapshot().is_stale());
    run(&store, Transaction::reinfer);
    assert_eq!(all(&store), "c knows d, d knows c, e knows f, f knows e");
}

#[test]
fn later_changes_follow_links_that_came_during_a_pause() {
    let store = store(NESTING, Options::default());
    run(&store, Transaction::pause);
    add(&store, "b in c, c in d");
    run(&store, Transaction::resume);
    add(&store, "a in b, x a b");
    assert_eq!(all(&store), "a in b, a in c, a in d, b in c, c in d, x a b, x a c, x a d");
}

#[test]
fn the_axioms_of_every_ruleset_count_for_good() {
    let store = two();
    run(&store, |transaction| {
        transaction.add_ruleset("third", compile(source("<e:c> <e:in> <e:d>", "")))
    });
    let expected = "a in b, a in c, a in d, a knows b, b in c, b in d, c in d";
    assert_eq!((all(&store).as_str(), store.snapshot().is_stale()), (expected, false));
    run(&store, |transaction| transaction.remove_ruleset("third").and(transaction.reinfer()));
    assert_eq!(all(&store), expected);
}

#[test]
fn rules_come_and_go_without_staleness() {
    let store = two();
    run(&store, |transaction| transaction.add_rules(rules(MIRROR)));
    assert_eq!(all(&store), "a in b, a in c, a knows b, b in c, b knows a");
    run(&store, |transaction| transaction.remove_rules(["nest"]));
    assert_eq!(all(&store), "a in b, a knows b, b in c, b knows a");
    assert!(!store.snapshot().is_stale());
}

#[test]
fn a_check_against_another_ruleset_sees_the_inferences_of_both() {
    let store = two();
    let strict = format!("{MIRROR}\nConsistency: apart\n x <e:in> y\n y <e:knows> x\n ---");
    run(&store, |transaction| transaction.add_ruleset("strict", rules(&strict)));
    let mut transaction = store.begin();
    delete(&mut transaction, "a knows b");
    transaction.check_against("strict").unwrap();
    insert(&mut transaction, "a knows c");
    let Err(Error::Inconsistent(found)) = transaction.check_against("strict") else { panic!() };
    assert_eq!(found.rules[0].rule, "apart");
    transaction.commit().unwrap();
    assert_eq!(all(&store), "a in b, a in c, a knows c, b in c");
}

#[test]
fn a_refused_operation_changes_nothing() {
    let store = two();
    let mut tx = store.begin();
    assert!(matches!(tx.add_ruleset("second", rules(NESTING)), Err(Error::RulesetExists(_))));
    assert!(matches!(tx.rename_ruleset("first", "second"), Err(Error::RulesetExists(_))));
    assert!(matches!(tx.rename_ruleset("first", ""), Err(Error::RulesetName)));
    assert!(matches!(tx.remove_ruleset("first"), Err(Error::RulesetInUse(_))));
    assert!(matches!(tx.remove_rules(["nest", "none"]), Err(Error::UnknownRule(_))));
    let unknown = tx.set_default_ruleset("third").unwrap_err().to_string();
    assert_eq!(unknown, "the store has no ruleset \"third\"; it has first, second");
    tx.add_ruleset("second", rules(MIRROR)).unwrap();
    tx.rename_ruleset("first", "main").unwrap();
    let commit = tx.commit().unwrap();
    let rulesets = commit.snapshot().rulesets();
    assert_eq!(Vec::from_iter(rulesets.iter().map(|(name, _)| name)), ["main", "second"]);
    assert_eq!(rulesets.default_name(), "main");
    assert!(commit.removed().is_empty() && !commit.snapshot().is_stale());
}
