//! Requests that would run for ever, fill the memory or overflow the stack.

use crate::harness::Fixture;
use pie_sparql::{
    Answers, Error, Limits, MAX_NESTING, MAX_OPERATORS, MAX_PATTERNS, QueryOptions, UpdateOptions,
    query,
};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

const CROSS: &str = "?a :n ?b . ?c :n ?d . ?e :n ?f . ?g :n ?h . ?i :n ?j . ?k :n ?l . ?m :n ?n";

fn numbers() -> Fixture {
    Fixture::plain(&(0..100).map(|n| format!(":s{n} :n {n} .")).collect::<String>())
}

fn within(limits: Limits) -> QueryOptions {
    QueryOptions { limits, ..QueryOptions::default() }
}

/// Queries that give no row for longer than anyone would wait.
fn endless() -> Vec<String> {
    let count = |pattern: String| format!("SELECT (COUNT(*) AS ?count) {{ {pattern} }}");
    vec![
        format!("SELECT * {{ {CROSS} }} OFFSET 99999999999999"),
        format!(
            "ASK {{ FILTER NOT EXISTS {{ {CROSS} FILTER(?b + ?d + ?f + ?h + ?j + ?l + ?n < 0) }} }}"
        ),
        count(CROSS.into()),
        count((0..60).map(|n| format!("VALUES ?v{n} {{ 1 2 }}")).collect()),
        count("{ {} UNION {} }".repeat(60)),
        count("{ SELECT ?u { ?s :n ?o } }".repeat(9)),
    ]
}

#[test]
fn a_query_times_out() {
    let store = numbers();
    let options = within(Limits { timeout: Some(Duration::from_millis(30)), ..Limits::default() });
    for text in endless() {
        assert!(matches!(store.rows(&text, &options), Err(Error::Timeout(_))), "{text}");
    }
}

#[test]
fn a_cancelled_query_stops_working() {
    let store = numbers();
    for text in endless() {
        let calls = Arc::new(AtomicUsize::new(0));
        let counted = Arc::clone(&calls);
        let cancel = Arc::new(move || counted.fetch_add(1, Ordering::Relaxed) > 400);
        let outcome =
            store.rows(&text, &within(Limits { cancel: Some(cancel), ..Limits::default() }));
        assert!(matches!(outcome, Err(Error::Cancelled)), "{text}");
        // The query's thread holds the callback until it ends.
        let has_ended = |_| {
            std::thread::sleep(Duration::from_millis(10));
            Arc::strong_count(&calls) == 1
        };
        assert!((0..6000).any(has_ended), "{text}");
    }
}

#[test]
fn results_stream_and_do_not_count_as_memory() {
    let snapshot = numbers().0.snapshot();
    let options = within(Limits { memory: Some(100_000), ..Limits::default() });
    for extra in ["", "BIND(CONCAT(STR(?a), STR(?m)) AS ?text)"] {
        let answers = query(&snapshot, &format!("SELECT * {{ {CROSS} {extra} }}"), &options);
        let Ok(Answers::Solutions(rows)) = answers else { panic!() };
        assert_eq!(rows.take(5_000).map(Result::unwrap).count(), 5_000);
    }
}

#[test]
fn memory_is_capped() {
    let store = numbers();
    let options = within(Limits { memory: Some(500_000), ..Limits::default() });
    let doublings: String =
        (0..60).map(|n| format!("BIND(CONCAT(?v{n}, ?v{n}) AS ?v{})", n + 1)).collect();
    for text in [
        format!("SELECT * {{ {CROSS} }} ORDER BY ?a"),
        format!("SELECT DISTINCT ?a ?c ?e ?g ?i ?k ?m {{ {CROSS} }}"),
        format!("SELECT ?m {{ {CROSS} }} GROUP BY ?a ?c ?e ?g ?i ?k ?m"),
        format!("SELECT (GROUP_CONCAT(?a) AS ?all) {{ {CROSS} }}"),
        format!("SELECT ?v60 {{ BIND('x' AS ?v0) {doublings} }}"),
    ] {
        assert!(matches!(store.rows(&text, &options), Err(Error::Memory(_))), "{text}");
    }
    let options = UpdateOptions { query: options, ..UpdateOptions::default() };
    let outcome = store.update_with(&format!("INSERT {{ [] :p ?a }} WHERE {{ {CROSS} }}"), options);
    assert!(matches!(outcome, Err(Error::Memory(_))));
}

/// Valid queries whose syntax trees are about `depth` deep by nesting.
fn nested(depth: usize) -> Vec<String> {
    let wrap =
        |open: &str, core: &str, close: &str| open.repeat(depth) + core + &close.repeat(depth);
    let patterns = [
        wrap("{", "?s :n 1", "}"),
        wrap("?s :n ?o OPTIONAL {", "?s :n 1", "}"),
        wrap("{ SELECT * ", "{ ?s :n 1 }", "}"),
        wrap("?s :n 1 FILTER EXISTS {", "", "}"),
        wrap("GRAPH ?g {", "?s :n 1", "}"),
        wrap("[ :n ", "1", "]"),
        format!("?s :n {}", wrap("(", "1", ")")),
        format!("?s {} 1", wrap("(", ":n", ")")),
        format!("FILTER({})", wrap("(", "1", ")")),
        format!("FILTER({})", wrap("xsd:string(", "1", ")")),
        format!("FILTER({})", wrap("IF(1, ", "1", ", 0)")),
        format!("FILTER({})", wrap("REPLACE(", "'a'", ", 'a', 'b')")),
    ];
    patterns.map(|pattern| format!("ASK {{ {pattern} }}")).into()
}

/// Valid queries whose syntax trees are about `length` deep without nesting.
fn long(length: usize) -> Vec<String> {
    let patterns = [
        format!("?s :n ?o FILTER(?o = 0{})", " || ?o = 1".repeat(length)),
        format!("?s :n 1 {}", "FILTER(?s)".repeat(length)),
        format!(":s1 :n{} 1", "|:m".repeat(length)),
    ];
    patterns.map(|pattern| format!("ASK {{ {pattern} }}")).into()
}

#[test]
fn deep_queries_are_answered_or_refused() {
    let (store, options) = (numbers(), QueryOptions::default());
    for text in nested(MAX_NESTING - 3).into_iter().chain(long(MAX_OPERATORS - 10)) {
        assert!(store.rows(&text, &options).is_ok(), "{}", &text[..60]);
    }
    for text in nested(MAX_NESTING - 3) {
        let broken = text.replace("1", "1 %").replace("'a', 'a'", "%");
        assert!(
            matches!(store.rows(&broken, &options), Err(Error::Syntax { .. })),
            "{}",
            &text[..60]
        );
    }
    let hidden =
        format!("ASK {{ FILTER(1<{}1{}&&2>1) }}", "(".repeat(100_000), ")".repeat(100_000));
    let doubling =
        ["!(", "SUBSTR(", "!"].map(|open| format!("ASK {{ FILTER({} 1", open.repeat(60)));
    let quoted = format!("ASK {{ {} }}", "<< ".repeat(100_000));
    let refused =
        nested(100_000).into_iter().chain(long(100_000)).chain(doubling).chain([hidden, quoted]);
    for text in refused {
        assert!(
            matches!(store.rows(&text, &options), Err(Error::Syntax { .. })),
            "{}",
            &text[..60]
        );
    }
}

#[test]
fn expressions_that_would_take_too_long_to_prepare_are_refused() {
    let (store, options) = (numbers(), QueryOptions::default());
    let sum = |terms: usize| format!("ASK {{ FILTER(0{} = {terms}) }}", "+1".repeat(terms));
    assert_eq!(store.ask(&sum(250)), "true");
    let lists = format!("ASK {{ FILTER({}1{}) }}", "(".repeat(60), " IN (1, 2))".repeat(60));
    for text in [sum(9_000), lists] {
        assert!(matches!(store.rows(&text, &options), Err(Error::Invalid(_))));
    }
}

#[test]
fn many_patterns_are_answered_or_refused() {
    let (store, options) = (numbers(), QueryOptions::default());
    for part in ["?s :n 1 .", "{ ?s :n 1 } UNION", "OPTIONAL { ?s :n 1 }"] {
        let text = |count| format!("ASK {{ {} {{ ?s :n 1 }} }}", part.repeat(count));
        assert_eq!(store.rows(&text(300), &options).unwrap(), ["true"]);
        assert!(matches!(store.rows(&text(MAX_PATTERNS), &options), Err(Error::Invalid(_))));
    }
    let values: String = (0..30_000).map(|n| format!("({} <urn:{n}>)", -n)).collect();
    assert_eq!(store.ask(&format!("SELECT ?s {{ VALUES (?n ?u) {{ {values} }} ?s :n ?n }}")), "s0");
}
