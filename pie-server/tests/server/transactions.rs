//! Transactions that last for several requests.

use crate::harness::{CREW, PEOPLE, PREFIXES, R, encode, start, start_with};
use std::thread;
use std::time::Duration;

#[test]
fn changes_are_seen_inside_and_only_after_the_commit_outside() {
    let server = start();
    let transaction = server.begin();
    assert!(transaction.starts_with(&format!("{}{R}/transactions/", server.url)));
    let put = |action: &str| format!("PUT {transaction}?action={action}");
    server.turtle(&put("ADD"), &format!("{CREW} :bo a :Pilot .")).is(200);
    server.turtle(&put("DELETE"), ":bo a :Pilot .").is(200);
    let update = encode(&format!("{PREFIXES}INSERT DATA {{ :cy a :Pilot }}"));
    server.call(&put(&format!("UPDATE&update={update}"))).is(200);
    assert_eq!(server.sparql(&put("QUERY"), "query", PEOPLE).rows(), ["a:ann", "a:cy"]);
    server.call(&put("GET&subj=<a:cy>")).is(200).says("Person");
    assert_eq!((server.call(&put("SIZE")).body.as_str(), server.size()), ("3", 0));
    server.call(&put("PING")).is(200);
    server.call(&put("DANCE")).is(400);
    server.call(&put("COMMIT")).is(200);
    assert_eq!(server.select(PEOPLE), ["a:ann", "a:cy"]);
    server.call(&put("PING")).is(404);
}

#[test]
fn an_open_transaction_holds_no_writer_up_and_undoes_no_commit() {
    let server = start();
    let transactions = [server.begin(), server.begin(), server.begin()];
    for (transaction, name) in transactions.iter().zip(["bo", "cy", "di"]) {
        server
            .turtle(&format!("PUT {transaction}?action=ADD"), &format!(":{name} a :Pilot ."))
            .is(200);
    }
    server.insert(CREW).is(204);
    server.call(&format!("PUT {}?action=COMMIT", transactions[1])).is(200);
    server.call(&format!("PUT {}?action=COMMIT", transactions[0])).is(200);
    server.call(&format!("DELETE {}", transactions[2])).is(204);
    server.call(&format!("PUT {}?action=COMMIT", transactions[2])).is(404);
    assert_eq!(server.select(PEOPLE), ["a:ann", "a:bo", "a:cy"]);
}

#[test]
fn no_update_is_lost() {
    let server = start();
    server.insert(":visits :count 0").is(204);
    let increment = "DELETE { :visits :count ?n } INSERT { :visits :count ?m }
        WHERE { :visits :count ?n BIND(?n + 1 AS ?m) }";
    let [first, second] = [server.begin(), server.begin()];
    let strict = server.call(&format!("POST {R}/transactions?isolation-level=SERIALIZABLE"));
    let strict = strict.header("location");
    server.turtle(&format!("PUT {strict}?action=ADD"), CREW).is(200);
    for transaction in [&first, &second] {
        server.sparql(&format!("PUT {transaction}?action=UPDATE"), "update", increment).is(200);
    }
    server.insert(":other :count 7").is(204);
    server.call(&format!("PUT {first}?action=COMMIT")).is(200);
    server.call(&format!("PUT {second}?action=COMMIT")).is(409).says("try again");
    server.call(&format!("PUT {strict}?action=COMMIT")).is(409).says("try again");
    assert_eq!(server.select("SELECT ?n { ?x :count ?n } ORDER BY ?n"), ["1", "7"]);
}

#[test]
fn a_refused_commit_leaves_nothing_and_can_be_rolled_back() {
    let server = start();
    let transaction = server.begin();
    server.turtle(&format!("PUT {transaction}?action=ADD"), ":a a :Nothing . :b :c :d .").is(200);
    server.call(&format!("PUT {transaction}?action=COMMIT")).is(409).says("nothing failed:");
    server.call(&format!("DELETE {transaction}")).is(204);
    assert_eq!(server.size(), 0);
}

#[test]
fn half_an_update_is_never_committed() {
    let server = start();
    let transaction = server.begin();
    let put = |action: &str| format!("PUT {transaction}?action={action}");
    server.turtle(&put("ADD"), CREW).is(200);
    server.turtle(&put("ADD"), ":a :b :c . oops").is(400);
    server.sparql(&put("UPDATE"), "update", "INSERT oops").is(400);
    assert_eq!(server.call(&put("SIZE")).is(200).body, "2");
    let half = "INSERT DATA { :a :b :c } ; INSERT DATA { [] sys:defaultRuleset 'none' }";
    server.sparql(&put("UPDATE"), "update", half).is(400);
    server.call(&put("COMMIT")).is(200);
    assert_eq!(server.size(), 2);
}

#[test]
fn a_delete_without_a_context_reaches_every_graph() {
    let server = start();
    server.insert(":a :b :c . GRAPH :g { :a :b :c } GRAPH :h { :a :b :c, :d }").is(204);
    let transaction = server.begin();
    let put = |action: &str| format!("PUT {transaction}?action={action}");
    server.turtle(&put("DELETE&context=<a:g>"), ":a :b :c .").is(200);
    assert_eq!(server.call(&put("SIZE")).body, "3");
    server.turtle(&put("DELETE"), ":a :b :c .").is(200);
    server.call(&put("COMMIT")).is(200);
    assert_eq!(server.size(), 1);
}

#[test]
fn a_delete_without_a_body_takes_what_it_selects() {
    let server = start();
    server.insert(":a :b :c . :d :b :c .").is(204);
    let transaction = server.begin();
    server.call(&format!("PUT {transaction}?action=DELETE&subj=<a:a>")).is(200);
    server.call(&format!("PUT {transaction}?action=COMMIT")).is(200);
    assert_eq!(server.size(), 1);
}

#[test]
fn open_transactions_are_limited() {
    let server = start_with(|config| config.limits.transactions = 1);
    let first = server.begin();
    server.call(&format!("POST {R}/transactions")).is(503).says("--max-transactions");
    server.call(&format!("DELETE {first}")).is(204);
    server.begin();
}

#[test]
fn an_abandoned_transaction_expires() {
    let idle = Duration::from_millis(50);
    let server = start_with(|config| {
        config.limits.transactions = 1;
        config.limits.transaction_idle = idle;
    });
    let abandoned = server.begin();
    thread::sleep(2 * idle);
    server.begin();
    server.call(&format!("PUT {abandoned}?action=COMMIT")).is(404).says("expired");
}

#[test]
fn a_transaction_belongs_to_its_repository() {
    let server = start();
    server.turtle("PUT /repositories/other", "").is(204);
    let transaction = server.begin();
    server.call(&format!("PUT {}?action=PING", transaction.replace("default", "other"))).is(404);
    server.call(&format!("DELETE {R}")).is(204);
    server.turtle(&format!("PUT {R}"), "").is(204);
    server.call(&format!("PUT {transaction}?action=COMMIT")).is(404);
}
