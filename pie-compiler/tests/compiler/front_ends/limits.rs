//! Deep and large rules are refused with a message, on a test thread's small stack.

use super::compile;
use crate::codes;

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

fn filter(extension: &'static str, expression: &str) -> (&'static str, String) {
    let text = match extension {
        "dlog" => format!(":A[?x] :- :B[?x], FILTER({expression}) ."),
        "sms" => format!("IF {{ ?x a :B FILTER({expression}) }} THEN {{ ?x a :A }}"),
        _ => {
            let pattern = r#"[{ subject = "?x", predicate = "a", object = "urn:A" }]"#;
            format!(
                "[[custom_rules]]\nfilter = \"{expression}\"\nantecedent = {pattern}\nconsequent = {pattern}"
            )
        }
    };
    (extension, text)
}

/// Texts that nest `depth` deep, each in another way.
fn deep(depth: usize) -> Vec<(&'static str, String)> {
    let mut texts = Vec::new();
    for extension in ["dlog", "sms", "toml"] {
        texts.push(filter(extension, &nested("(", "?x", ")", depth)));
        texts.push(filter(extension, &nested("STR(", "?x", ")", depth)));
        texts.push(filter(extension, &nested("", "?x", " + 1", depth)));
    }
    let rule = |body: String| ("sms", format!("IF {{ {body} }} THEN {{ ?x a :A }}"));
    texts.push(rule(nested("{ ", "?x a :B", " }", depth)));
    texts.push(rule(format!("?x {} ?y", nested("(", ":p", ")", depth))));
    texts.push(rule(nested("?x a :B FILTER NOT EXISTS { ", "?x a :C", " }", depth)));
    let class = nested("ObjectSomeValuesFrom(:p ", ":B", ")", depth);
    texts.push(("ofn", format!("Ontology(SubClassOf({class} :A))")));
    let class = nested("[ owl:onProperty :p ; owl:someValuesFrom ", ":B", " ]", depth);
    texts.push(("ttl", format!("{class} rdfs:subClassOf :A .")));
    texts.push(("dlog", format!(":A[?x] :- {} .", nested(":B[?x], NOT (", ":C[?x]", ")", depth))));
    texts
}

#[test]
fn nesting_below_the_limit_compiles() {
    for (extension, text) in deep(55) {
        compile(extension, &text).unwrap();
    }
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for depth in [100, 10_000] {
        for (extension, text) in deep(depth) {
            assert_eq!(codes(compile(extension, &text)), ["limit"], "{extension}: {}", &text[..80]);
        }
    }
}

#[test]
fn rules_that_would_multiply_are_refused() {
    let unions = "{ ?x a :B } UNION { ?x a :C } ".repeat(30);
    let mut shared = String::from(":A rdfs:subClassOf _:n0 .");
    for level in 0..40 {
        shared += &format!(" _:n{level} owl:intersectionOf (_:n{0} _:n{0}) .", level + 1);
    }
    for (extension, text) in [
        ("sms", format!("IF {{ {unions} }} THEN {{ ?x a :A }}")),
        filter("sms", &nested("!(", "?x", ")", 50)),
        ("ttl", shared),
        ("ttl", ":A rdfs:subClassOf _:a . _:a owl:complementOf _:a .".to_owned()),
        ("dlog", format!(":A[?x] :- :B[?x]{} .", ", FILTER(?x)".repeat(300))),
    ] {
        assert_eq!(codes(compile(extension, &text)), ["limit"], "{}", &text[..50]);
    }
}

#[test]
fn long_lists_give_few_rules() {
    let names: String = (0..1000).map(|index| format!(" :n{index}")).collect();
    for text in [format!("DisjointClasses({names})"), format!("DifferentIndividuals({names})")] {
        let program = compile("ofn", &format!("Ontology({text})")).unwrap().program;
        assert!(program.rules.len() + program.axioms.len() < 1010);
    }
    let text = format!("IF {{ ?x a ?c VALUES ?c {{ {names} }} }} THEN {{ ?x :in ?c }}");
    assert_eq!(compile("sms", &text).unwrap().program.rules.len(), 2);
}

#[test]
fn a_sparql_rule_is_limited_in_bytes_and_parts() {
    let rule = |body: String| format!("IF {{ ?x a :B {body} }} THEN {{ ?x a :A }}");
    let comment = |bytes| rule(format!("#{}\n", "a".repeat(bytes)));
    let bindings = |count| rule((0..count).map(|n| format!("BIND(1 AS ?v{n}) ")).collect());
    for (within, past) in [(comment(127 << 10), comment(128 << 10)), (bindings(250), bindings(257))]
    {
        compile("sms", &within).unwrap();
        assert_eq!(codes(compile("sms", &past)), ["limit"]);
    }
}

#[test]
fn long_prefixes_cannot_fill_the_memory() {
    let facts =
        format!("PREFIX p: <urn:{}>\np:a p:b 0{} .", "a".repeat(60_000), ", 1".repeat(2300));
    assert_eq!(codes(compile("ttl", &facts)), ["limit"]);
    assert_eq!(codes(compile("dlog", &format!("{facts}\n:A[?x] :- :B[?x] ."))), ["limit"]);
}

#[test]
fn same_individual_atoms_are_limited() {
    let rule = |atoms: usize| {
        let same = |n| format!("SameIndividualAtom(Variable(:x) Variable(:y{n}))");
        let body: String = (0..atoms).map(same).collect();
        let class = |name| format!("ClassAtom(:{name} Variable(:x))");
        format!("Ontology(DLSafeRule(Body({}{body}) Head({})))", class("A"), class("B"))
    };
    compile("ofn", &rule(10)).unwrap();
    assert_eq!(codes(compile("ofn", &rule(11))), ["limit"]);
}
