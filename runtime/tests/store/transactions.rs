use crate::kit::*;
use pie_runtime::store::{Error, Options, Origin, Store, View};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

fn nesting() -> Store {
    store(NESTING, Options::default())
}

#[test]
fn a_commit_reports_inferences_too() {
    let store = nesting();
    add(&store, "oak in tree, t a oak");
    let commit = change(&store, "t a oak", "tree in plant").unwrap();
    let shown = |triples: &[_]| words(commit.dictionary(), triples.to_vec());
    assert_eq!(shown(commit.added()), "oak in plant, tree in plant");
    assert_eq!(shown(commit.removed()), "t a oak, t a tree");
    let explicit = commit.explicit_changes().map(|quads| words(commit.dictionary(), quads));
    assert_eq!(explicit, ["tree in plant", "t a oak"]);
}

#[test]
fn a_snapshot_sees_neither_open_nor_later_changes() {
    let store = nesting();
    add(&store, "a in b");
    let (before, mut transaction) = (store.snapshot(), store.begin());
    insert(&mut transaction, "b in c");
    assert_eq!(seen(&transaction.snapshot().unwrap(), View::ALL), "a in b, a in c, b in c");
    assert_eq!(all(&store), "a in b");
    assert!(store.try_begin(Duration::ZERO).is_none());
    drop(transaction);
    assert_eq!(all(&store), "a in b");
    remove(&store, "a in b");
    assert_eq!((seen(&before, View::ALL), all(&store)), ("a in b".into(), String::new()));
}

#[test]
fn operations_take_effect_in_order() {
    let (store, order) = (nesting(), ["a in b, b in c", "a in b, c in d", "c in d"]);
    let mut transaction = store.begin();
    insert(&mut transaction, order[0]);
    delete(&mut transaction, order[1]);
    insert(&mut transaction, order[2]);
    transaction.commit().unwrap();
    assert_eq!(all(&store), "b in c, b in d, c in d");
}

#[test]
fn statements_that_support_each_other_go_together() {
    let store = store(MIRROR, Options::default());
    add(&store, "a knows b, b knows a");
    let commit = remove(&store, "a knows b");
    assert_eq!(words(commit.dictionary(), commit.still_inferred()), "a knows b");
    assert!(commit.removed().is_empty());
    remove(&store, "a knows b");
    assert_eq!(all(&store), "a knows b, b knows a");
    assert!(remove(&store, "b knows a").still_inferred().is_empty());
    assert_eq!(all(&store), "");
}

#[test]
fn a_violation_rolls_back_the_whole_transaction() {
    let store = store(NESTING, Options { check: true, ..Options::default() });
    add(&store, "a in b, b in c");
    let Err(Error::Inconsistent(found)) = change(&store, "", "x a y, c in a") else { panic!() };
    assert_eq!((found.rules[0].rule.as_str(), found.rules[0].count), ("no_loop", 3));
    assert_eq!(all(&store), "a in b, a in c, b in c");
    assert_eq!(store.statistics().activity.refusals, 1);
    change(&store, "a in b", "c in a").unwrap();
}

#[test]
fn a_violation_that_came_unchecked_is_found_by_the_next_check() {
    let store = store(NESTING, Options { check: true, ..Options::default() });
    let mut transaction = store.begin();
    transaction.set_check(false);
    insert(&mut transaction, "a in a");
    transaction.commit().unwrap();
    assert!(matches!(change(&store, "", "x a y"), Err(Error::Inconsistent(_))));
    change(&store, "a in a", "x a y").unwrap();
}

#[test]
fn the_limit_on_inferences_is_for_one_transaction() {
    let store = store(MIRROR, Options { max_inferred: Some(2), ..Options::default() });
    add(&store, "a knows b, a knows c");
    add(&store, "a knows d, a knows e");
    let three = "b knows c, b knows d, b knows e";
    assert!(matches!(change(&store, "", three), Err(Error::Limit(_))));
    let mut transaction = store.begin();
    insert(&mut transaction, "b knows c, b knows d");
    transaction.snapshot().unwrap();
    insert(&mut transaction, "b knows e");
    assert!(matches!(transaction.commit(), Err(Error::Limit(_))));
    assert_eq!(store.statistics().total, 8);
}

#[test]
fn an_emptied_store_is_not_charged_for_its_axioms_again() {
    let ruleset = compile(source("<e:a> <e:knows> <e:b>\n<e:a> <e:knows> <e:c>", MIRROR));
    let store = Store::new("first", ruleset, Options::default()).unwrap();
    add(&store, "x knows y");
    remove(&store, "x knows y");
    let mut transaction = store.begin();
    transaction.control_mut().max_inferred = Some(1);
    insert(&mut transaction, "x knows y");
    assert_eq!(transaction.commit().unwrap().added().len(), 2);
}

#[test]
fn only_a_schema_transaction_changes_the_schema() {
    let ruleset = compile(source("<e:tree> <e:in> <e:plant>", NESTING));
    let store = Store::new("first", ruleset, Options::default()).unwrap();
    let of = |origin| seen(&store.snapshot(), View::of(origin));
    let mut transaction = store.begin();
    transaction.import(batch(&transaction, "oak in tree"));
    insert(&mut transaction, "t a oak");
    transaction.commit().unwrap();
    assert_eq!(of(Origin::ReadOnly), "oak in plant, oak in tree, tree in plant");
    assert_eq!(of(Origin::ReadWrite), "t a oak, t a plant, t a tree");
    assert_eq!(of(Origin::Explicit), "oak in tree, t a oak");

    let commit = remove(&store, "oak in tree, tree in plant");
    assert!(commit.removed().is_empty());
    assert_eq!(words(commit.dictionary(), commit.kept_read_only()), "oak in tree, tree in plant");

    // SPARQL puts the marker after the deletions.
    let mut transaction = store.begin();
    delete(&mut transaction, "tree in plant");
    transaction.schema_transaction().unwrap();
    insert(&mut transaction, "tree in wood");
    transaction.commit().unwrap();
    remove(&store, "tree in wood");
    assert_eq!(of(Origin::ReadOnly), "oak in tree, oak in wood, tree in wood");
    assert_eq!(of(Origin::ReadWrite), "t a oak, t a tree, t a wood");
}

#[test]
fn a_draft_is_made_again_on_the_current_state() {
    let store = store(NESTING, Options { check: true, ..Options::default() });
    let (mut first, mut second) = (store.draft(), store.draft());
    insert(&mut first, "a in b");
    insert(&mut second, "c in a");
    add(&store, "b in c");
    assert_eq!(seen(&first.snapshot().unwrap(), View::ALL), "a in b");
    first.commit().unwrap();
    assert!(matches!(second.commit(), Err(Error::Inconsistent(_))));
    assert_eq!(all(&store), "a in b, a in c, b in c");
}

#[test]
fn unused_terms_go_while_drafts_and_snapshots_stay_valid() {
    let store = store(NESTING, Options { same_as: Some(true), ..Options::default() });
    add(&store, "junk a junk");
    add(&store, "oak in tree, t a oak g, t = u");
    remove(&store, "junk a junk");
    let (early, before, mut draft) = (store.snapshot(), all(&store), store.draft());
    insert(&mut draft, "tree in plant h");
    let mut most = 0;
    for cycle in 0..10_000 {
        let statement = format!("{cycle:0100} a oak");
        add(&store, &statement);
        remove(&store, &statement);
        most = most.max(store.snapshot().dictionary().read().len());
    }
    assert!(most < 2_000, "{most} terms");
    assert_eq!((all(&store), seen(&early, View::ALL)), (before.clone(), before));
    let scope = draft.dictionary().write().next_scope();
    assert!(store.snapshot().dictionary().write().next_scope() > scope);
    draft.commit().unwrap();
    assert!(all(&store).contains("tree in plant h, u = t, u = u, u a oak, u a plant"));
    remove(&store, "t = u, oak in tree");
    assert_eq!(all(&store), "t a oak g, tree in plant h");
}

#[test]
fn the_terms_of_rolled_back_transactions_go() {
    let store = nesting();
    add(&store, "oak in tree");
    for cycle in 0..300 {
        let mut transaction = if cycle < 150 { store.begin() } else { store.draft() };
        insert(
            &mut transaction,
            &Vec::from_iter((0..100).map(|at| format!("t{cycle}-{at} a oak"))).join(", "),
        );
        assert!(transaction.dictionary().read().len() < 10_000);
    }
    add(&store, "t a oak");
    assert_eq!(all(&store), "oak in tree, t a oak, t a tree");
}

#[test]
fn readers_go_on_during_reinference() {
    let store = nesting();
    add(&store, "a in b, b in c, c in d");
    let before = all(&store);
    let ((started, has_started), (go_on, may_go_on)) = (mpsc::channel(), mpsc::channel::<()>());
    let may_go_on = Mutex::new(may_go_on);
    let mut transaction = store.begin();
    transaction.reinfer().unwrap();
    transaction.set_progress(Arc::new(move |_, _| {
        started.send(()).unwrap();
        let _ = may_go_on.lock().unwrap().recv();
    }));
    let writer = std::thread::spawn(|| transaction.commit().unwrap());
    has_started.recv().unwrap();
    assert_eq!(all(&store), before);
    drop(go_on);
    assert!(writer.join().unwrap().added().is_empty());
}

#[test]
fn writers_take_turns() {
    let store = store(MIRROR, Options { threads: Some(1), ..Options::default() });
    std::thread::scope(|scope| {
        for writer in 0..4 {
            let store = &store;
            scope.spawn(move || {
                (0..50).for_each(|at| drop(add(store, &format!("w{writer} knows {at}"))))
            });
        }
    });
    let statistics = store.statistics().to_value();
    assert_eq!(
        ["explicit", "inferred", "commits"].map(|key| &statistics[key]),
        [200, 200, 200].map(serde_json::Value::from).each_ref()
    );
    assert_eq!(statistics["inferences_by_rule"]["mirror"], 200);
}
