//! The `proof:` patterns.

use crate::harness::Fixture;

const FIELDS: &str =
    "?e proof:rule ?r ; proof:subject ?a ; proof:predicate ?b ; proof:object ?c ; proof:context ?g";

#[test]
fn a_row_for_each_premise_of_each_derivation() {
    let store = Fixture::typed(":tom :is :Cat . GRAPH :g { :tom :is :Pet . :Pet :sub :Animal }");
    let explain = |before: &str, list: &str| {
        store.ask(&format!(
            "SELECT ?r ?a ?b ?c ?g {{ {before} {FIELDS} . ?e proof:explain ({list}) }}"
        ))
    };
    let expected = "rule_inherit Cat sub Animal implicit, rule_inherit Pet sub Animal g, \
                    rule_inherit tom is Cat explicit, rule_inherit tom is Pet g";
    assert_eq!(explain("", ":tom :is :Animal"), expected);
    assert_eq!(explain("VALUES (?s ?p ?o) { (:tom :is :Animal) }", "?s ?p ?o"), expected);
    assert_eq!(explain("BIND(:tom AS ?s) BIND(:Animal AS ?o)", "?s ?p ?o"), expected);
    assert_eq!(explain("", ":tom :is :Cat"), "explicit tom is Cat explicit");
    assert_eq!(explain("", ":Cat :sub :Animal"), "axiom Cat sub Animal implicit");
    assert_eq!(explain("", ":tom :is :Dog"), "");
}

#[test]
fn a_literal_keeps_its_spelling() {
    let store = Fixture::typed(":a :n '01'^^xsd:integer");
    assert_eq!(
        store.ask(&format!("SELECT ?r ?c {{ ?e proof:explain (:a :n ?o) . {FIELDS} }}")),
        "explicit 01"
    );
}
