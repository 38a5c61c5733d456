//! `pie check` and `pie entails`.

use crate::harness::{Folder, short};
use serde_json::{Value, json};

const HEADING: &str = "Consistency check own_ancestor failed:";

#[test]
fn only_check_fails_on_a_violation() {
    let folder = Folder::new();
    folder.turtle("loop.ttl", ":a :parent :a .");
    assert_eq!(folder.pie("check -r family.pie family.ttl").ok(), "consistent\n");
    assert_eq!(folder.pie("infer -r family.pie loop.ttl --count").ok(), "2\n");
    let report = short(&folder.pie("check -r family.pie loop.ttl").exits(1));
    let lines: Vec<_> = report.lines().collect();
    assert_eq!(lines[0], HEADING);
    assert!(lines[1].contains("a ancestor a") && lines[2].contains("family.pie:31"), "{report}");
}

#[test]
fn a_flood_is_counted_and_shown_in_full_on_request() {
    let folder = Folder::new();
    folder.turtle(
        "loops.ttl",
        &String::from_iter((0..123).map(|n| format!(":a{n} :parent :a{n} .\n"))),
    );
    let check = |flag| folder.pie(&format!("check -r family.pie loops.ttl {flag}")).exits(1);
    assert!(check("").matches(HEADING).count() == 5 && check("").contains("123"));
    assert_eq!(check("--all").matches(HEADING).count(), 123);
}

#[test]
fn json_has_the_place_and_the_matched_and_missing_statements() {
    let folder = Folder::new();
    folder.rules("named.pie", "Consistency: named\n x <ex:parent> y\n ---\n y <ex:name> n");
    folder.turtle("a.ttl", ":a :parent :b .");
    let report = short(&folder.pie("check --json -r named.pie a.ttl").exits(1));
    let violation = json!({ "matched": [["a", "parent", "b"]], "missing": [["b", "name", "?n"]] });
    let rule = json!({
        "rule": "named", "file": "named.pie", "line": 3, "count": 1, "violations": [violation],
    });
    let expected = json!({ "consistent": false, "count": 1, "rules": [rule] });
    assert_eq!(serde_json::from_str::<Value>(&report).unwrap(), expected);
}

#[test]
fn an_ill_formed_literal_is_a_violation_with_datatypes_on() {
    let folder = Folder::new();
    folder.turtle("a.ttl", r#":a :age "old"^^xsd:integer ."#);
    folder.pie("check a.ttl").ok();
    assert!(folder.pie("check a.ttl --datatypes on").exits(1).contains(r#""old""#));
}

#[test]
fn a_blank_node_of_the_goal_is_one_term_throughout() {
    let folder = Folder::new();
    let entails = |goal| {
        folder.turtle("goal.ttl", goal);
        folder.pie("entails -r family.pie --goal goal.ttl family.ttl")
    };
    assert_eq!(entails(":ada :sibling _:x . _:x :ancestor :dora .").ok(), "entailed\n");
    assert_eq!(entails("").ok(), "entailed\n");
    entails(":ada :sibling _:x . :ben :sibling _:x .").exits(1);
    let report = short(&entails(":ada :ancestor :dora . :dora :ancestor :stranger .").exits(1));
    assert_eq!(Vec::from_iter(report.lines().skip(1)), ["dora ancestor stranger ."]);
    entails("oops").fails(2, &["goal.ttl:6"]);
}
