//! Graphs, pseudo-graphs and inference.

use crate::harness::Fixture;
use oxrdf::NamedNode;
use pie_sparql::{Dataset, QueryOptions, Reasoning};

fn pets() -> Fixture {
    Fixture::typed(
        ":tom :is :Cat . GRAPH :g { :tom :is :Cat . :rex :is :Dog } GRAPH :h { :rex :is :Dog , :Pet }",
    )
}

#[test]
fn the_default_graph_is_a_set() {
    let store = pets();
    let from = |clauses: &str| store.ask(&format!("SELECT ?x ?c {clauses} {{ ?x :is ?c }}"));
    assert_eq!(from(""), "rex Dog, rex Pet, tom Animal, tom Cat");
    assert_eq!(from("FROM :g FROM :h FROM :g"), "rex Dog, rex Pet, tom Cat");
    assert_eq!(from("FROM <http://www.openrdf.org/schema/sesame#nil>"), "tom Animal, tom Cat");
    assert_eq!(from("FROM :nowhere"), "");
    assert_eq!(from("FROM NAMED :g"), "");
    assert_eq!(from("FROM onto:explicit"), "rex Dog, rex Pet, tom Cat");
    assert_eq!(from("FROM onto:implicit"), "tom Animal");
    assert_eq!(from("FROM onto:explicit FROM onto:implicit"), from(""));
    assert_eq!(from("FROM onto:explicit FROM :h"), "rex Dog, rex Pet");
}

#[test]
fn named_graphs() {
    let store = pets();
    assert_eq!(store.ask("SELECT ?g { GRAPH ?g { :rex :is :Dog } }"), "g, h");
    assert_eq!(store.ask("SELECT ?g FROM NAMED :h { GRAPH ?g { :rex :is :Dog } }"), "h");
    assert_eq!(store.ask("SELECT ?g FROM :g { GRAPH ?g { ?s ?p ?o } }"), "");
    assert_eq!(store.ask("SELECT ?g { GRAPH ?g {} }"), "g, h");
    assert_eq!(store.ask("ASK { GRAPH :tom { BIND(1 AS ?x) } }"), "false");
    assert_eq!(
        store.ask("SELECT ?g ?n { GRAPH ?g { SELECT (COUNT(*) AS ?n) { :tom ?p ?o } } }"),
        "g 1, h 0"
    );
    assert_eq!(store.ask("SELECT ?g ?c { GRAPH ?g { OPTIONAL { :tom :is ?c } } }"), "g Cat, h -");
    assert_eq!(store.ask("SELECT ?g { GRAPH ?g { VALUES ?g { :h :tom } } }"), "h");
    let origins = "SELECT ?c ?g FROM NAMED onto:explicit FROM NAMED onto:implicit { GRAPH ?g { :tom :is ?c } }";
    assert_eq!(store.ask(origins), "Animal implicit, Cat explicit");
}

#[test]
fn options_override_the_query() {
    let store = pets();
    let dataset =
        Dataset { default: vec![NamedNode::new_unchecked("http://e/h")], named: Vec::new() };
    let options = QueryOptions { dataset: Some(dataset), ..QueryOptions::default() };
    assert_eq!(store.ask_with("SELECT ?c FROM :g { ?x :is ?c }", &options), "Dog, Pet");
    let off = QueryOptions { reasoning: Reasoning::Off, ..QueryOptions::default() };
    assert_eq!(store.ask_with("SELECT ?c { :tom :is ?c }", &off), "Cat");
    assert_eq!(store.ask_with("SELECT ?c FROM onto:implicit { :tom :is ?c }", &off), "");
    assert_eq!(
        store.ask_with("SELECT ?c FROM onto:implicit FROM onto:explicit { :tom :is ?c }", &off),
        "Cat"
    );
}

#[test]
fn read_only_statements() {
    let store = pets();
    store.update("INSERT DATA { :Animal :sub :Being . [] sys:schemaTransaction [] }");
    assert_eq!(
        store.ask("SELECT ?s ?o FROM onto:readonly { ?s ?p ?o }"),
        "Animal Being, Cat Animal"
    );
    assert_eq!(store.ask("SELECT ?c FROM onto:readwrite { :tom ?p ?c }"), "Animal, Being, Cat");
}

#[test]
fn equal_terms_come_each_or_once() {
    let store = Fixture::typed(":tom :is :Cat ; owl:sameAs :thomas");
    assert_eq!(store.ask("SELECT ?x { ?x :is :Animal }"), "thomas, tom");
    let one = store.ask("SELECT ?x FROM onto:disable-sameAs { ?x :is :Animal, :Cat }");
    assert!(one == "tom" || one == "thomas", "{one}");
    for name in [":tom", ":thomas"] {
        assert_eq!(
            store.ask(&format!("ASK FROM onto:disable-sameAs {{ {name} :is :Cat }}")),
            "true"
        );
    }
}
