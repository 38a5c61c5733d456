//! Queries, statements, graphs and namespaces.

use crate::harness::{CREW, PEOPLE, PREFIXES, R, Running, STATEMENTS, encode, start, start_with};
use pie_sparql::Reasoning;

const FORM: (&str, &str) = ("Content-Type", "application/x-www-form-urlencoded");

fn quads(server: &Running, parameters: &str) -> Vec<String> {
    let accept = [("Accept", "application/n-quads")];
    server.send(&format!("GET {STATEMENTS}?{parameters}"), &accept, "").sorted_lines()
}

#[test]
fn a_query_comes_in_the_url_a_form_or_the_body() {
    let server = start();
    server.insert(CREW).is(204);
    let query = format!("query={}", encode(&format!("{PREFIXES}{PEOPLE}")));
    for path in ["/sparql", R, "/repositories/default/"] {
        let json = server.call(&format!("GET {path}?{query}&format=json&queryLn=sparql")).json();
        assert_eq!(json["results"]["bindings"][0]["x"]["value"], "a:ann");
        server.send(&format!("POST {path}?{query}"), &[FORM], &query).is(200).says("a:ann");
        assert_eq!(server.sparql(&format!("POST {path}"), "query", PEOPLE).rows(), ["a:ann"]);
    }
    server.call(&format!("GET {R}")).is(400).says("`query`");
    server.call(&format!("GET {R}?{query}&queryLn=serql")).is(400);
    server.send(&format!("POST {R}"), &[("Content-Type", "image/png")], "ASK {}").is(415);
    assert_eq!(server.call("DELETE /sparql").is(405).header("allow"), "GET, POST");
}

#[test]
fn parameters_shape_the_answer() {
    let server = start();
    server.insert(":a :p 1, 2 . :b :p 2 . GRAPH :g { :c :p 3 } GRAPH :h { :d :p 4 }").is(204);
    let rows = |parameters: &str, pattern: &str| {
        let query = format!("SELECT ?x {{ {pattern} }} ORDER BY ?x");
        server.sparql(&format!("POST {R}?{parameters}"), "query", &query).rows().join(" ")
    };
    assert_eq!(rows("", "?y :p ?x"), "1 2 2 3 4");
    assert_eq!(rows("distinct=true&offset=1&limit=2", "?y :p ?x"), "2 3");
    assert_eq!(rows("limit=0&timeout=0", "?y :p ?x"), "1 2 2 3 4");
    assert_eq!(rows("$y=<a:a>", "?y :p ?x"), "1 2");
    assert_eq!(rows("default-graph-uri=a:g&default-graph-uri=a:h", "?y :p ?x"), "3 4");
    assert_eq!(rows("named-graph-uri=a:h", "GRAPH ?g { ?y :p ?x }"), "4");
    server.sparql(&format!("POST {R}?limit=-1"), "query", PEOPLE).is(400).says("`limit`");

    let line = format!("POST {STATEMENTS}?using-graph-uri=a:g&insert-graph-uri=a:i");
    server.sparql(&line, "update", "INSERT { ?y :q ?x } WHERE { ?y :p ?x }").is(204);
    assert_eq!(rows("", "GRAPH :i { ?y :q ?x }"), "3");
}

#[test]
fn inference_is_chosen_by_the_request_unless_the_operator_fixed_it() {
    let count = |server: &Running, parameters: &str, header: &[(&str, &str)]| {
        let query = encode(&format!("{PREFIXES}{PEOPLE}"));
        let line = format!("GET /sparql?query={query}&Accept=text/csv&{parameters}");
        let answer = server.send(&line, header, "");
        if answer.status == 200 { Ok(answer.rows().len()) } else { Err(answer.status) }
    };
    let [open, off, fixed] = [0, 1, 2].map(|strictness| {
        let server = start_with(|config| {
            config.reasoning = if strictness > 0 { Reasoning::Off } else { Reasoning::Stored };
            config.fixed_reasoning = strictness > 1;
        });
        server.insert(CREW).is(204);
        server
    });
    assert_eq!([&open, &off, &fixed].map(|server| count(server, "", &[])), [Ok(1), Ok(0), Ok(0)]);
    for (value, rows) in [("true", 1), ("false", 0)] {
        let ways: [(_, &[_]); 3] = [
            (format!("infer={value}"), &[]),
            (format!("reasoning={value}"), &[]),
            (String::new(), &[("X-IndentiaDB-Inference", value)]),
        ];
        for (parameters, header) in &ways {
            assert_eq!(count(&open, parameters, header), Ok(rows));
            assert_eq!(count(&off, parameters, header), Ok(rows));
            assert_eq!(count(&fixed, parameters, header), if rows == 0 { Ok(0) } else { Err(403) });
        }
    }
    assert_eq!(count(&off, "infer=true&reasoning=on-demand", &[]), Ok(1));
    assert_eq!(count(&open, "schema=none", &[]), Err(400));
    assert_eq!(count(&open, "infer=true&reasoning=off", &[]), Err(400));
    assert_eq!(quads(&fixed, "").len(), 2);
}

#[test]
fn a_repository_that_keeps_no_inferences_still_gives_them() {
    let server = start_with(|config| config.reasoning = Reasoning::OnDemand);
    server.insert(CREW).is(204);
    assert_eq!(server.call(&format!("GET {R}/stats")).json()["inferred"], 0);
    assert_eq!(server.select(PEOPLE), ["a:ann"]);
    assert_eq!(quads(&server, "subj=<a:ann>").len(), 2);
    let rows = server.sparql("POST /workbench/default/query", "query", PEOPLE).json();
    assert_eq!(rows["rows"][0]["inferred"][0][2], "<a:Person>");
}

#[test]
fn null_is_the_unnamed_graph_of_a_dataset() {
    let server = start();
    server.insert(":a :p 1 . GRAPH :g { :a :p 1, 2 }").is(204);
    let line = format!("POST {R}?default-graph-uri=null");
    assert_eq!(server.sparql(&line, "query", "SELECT ?o { :a :p ?o }").rows(), ["1"]);
    let line = format!("POST {STATEMENTS}?remove-graph-uri=null");
    server.sparql(&line, "update", "DELETE WHERE { :a :p ?o }").is(204);
    assert_eq!((server.size(), quads(&server, "context=<a:g>").len()), (2, 2));
}

#[test]
fn formats_are_negotiated() {
    let server = start();
    server.insert(CREW).is(204);
    let ask = |query: &str, accept| {
        server.send(&format!("GET {R}?query={}", encode(query)), &[("Accept", accept)], "")
    };
    ask("ASK {}", "application/sparql-results+xml").is(200).says("<boolean>true</boolean>");
    assert_eq!(ask("ASK {}", "text/boolean").body, "true");
    ask("SELECT * {}", "text/turtle").is(406).says("text/csv");
    for accept in ["application/x-trig", "application/rdf+xml", "application/ld+json", "text/plain"]
    {
        let graph = ask("CONSTRUCT WHERE { ?x a <a:Person> }", accept).is(200).says("a:ann");
        assert!(graph.header("content-type").starts_with(accept));
        let line = format!("PUT {R}/rdf-graphs/service?graph=a:copy");
        server.send(&line, &[("Content-Type", accept)], graph.body).is(204);
        assert_eq!(quads(&server, "context=<a:copy>").len(), 1);
    }
}

#[test]
fn a_long_answer_streams_whole() {
    let server = start();
    let data: String = (0..30_000).map(|n| format!(":s{n} :p '{n:040}' .\n")).collect();
    server.turtle(&format!("POST {STATEMENTS}"), &data).is(204);
    assert_eq!(server.select("SELECT * { ?s :p ?o }").len(), 30_000);
    assert_eq!(quads(&server, "").len(), 30_000);
}

#[test]
fn a_mistake_is_a_400_with_its_place_and_changes_nothing() {
    let server = start();
    let query = server.sparql("POST /sparql", "query", "SELECT *\n{ ?x }").is(400);
    assert!(query.says("line 2").body.starts_with("MALFORMED QUERY: "));
    server.insert(CREW).is(204);
    let data = server.turtle(&format!("PUT {STATEMENTS}"), ":a :b :c .\n:a :b .").is(400);
    assert!(data.says(":2:7").body.starts_with("MALFORMED DATA: "));
    server.insert(":ann a :Nothing").is(409).says("Consistency check nothing failed:");
    server.send(&format!("POST {STATEMENTS}"), &[("Content-Type", "image/png")], "").is(415);
    server.call(&format!("DELETE {STATEMENTS}?subj=ann")).is(400).says("`subj`");
    assert_eq!(server.size(), 2);
}

#[test]
fn statements_are_read_and_deleted_by_pattern() {
    let server = start();
    server.turtle(&format!("POST {STATEMENTS}"), CREW).is(204);
    let line = format!("POST {STATEMENTS}?context=<a:g>,<a:h>&baseURI=<http://b/>");
    server.turtle(&line, ":ann :flies <jet> .").is(204);
    let flies = |graph| format!("<a:ann> <a:flies> <http://b/jet> <a:{graph}> .");
    assert_eq!(quads(&server, "pred=<a:flies>"), [flies("g"), flies("h")]);
    assert_eq!(
        server
            .call(&format!("GET {STATEMENTS}?pred=<a:flies>&Accept=text/plain"))
            .sorted_lines()
            .len(),
        1
    );
    assert_eq!(quads(&server, "subj=<a:ann>&context=null").len(), 2);
    assert_eq!(quads(&server, "subj=<a:ann>&context=null&infer=false").len(), 1);
    assert_eq!(server.call(&format!("GET {R}/size?context=null&context=<a:g>")).body, "3");
    assert_eq!(
        server.call(&format!("GET {R}/contexts?Accept=text/csv")).sorted_lines(),
        ["a:g", "a:h", "contextID"]
    );

    for nothing in ["subj=<a:unknown>", "context=<a:unknown>", "subj=<a:ann>&obj=<a:Person>"] {
        server.call(&format!("DELETE {STATEMENTS}?{nothing}")).is(204);
        assert_eq!(server.size(), 4);
    }
    server.call(&format!("DELETE {STATEMENTS}?subj=<a:ann>&context=<a:g>")).is(204);
    assert_eq!(quads(&server, "pred=<a:flies>"), [flies("h")]);
    server.turtle(&format!("PUT {STATEMENTS}?context=null"), ":bo a :Person .").is(204);
    assert_eq!((server.size(), server.select(PEOPLE)), (2, vec!["a:bo".into()]));
    server.call(&format!("DELETE {STATEMENTS}")).is(204);
    assert!(quads(&server, "").is_empty());
}

#[test]
fn an_empty_parameter_does_not_widen_a_delete() {
    let server = start();
    server.insert(CREW).is(204);
    for name in ["subj", "pred", "obj", "context"] {
        server.call(&format!("DELETE {STATEMENTS}?{name}=")).is(400).says("is empty");
    }
    server.turtle(&format!("PUT {STATEMENTS}?context="), "").is(400);
    assert_eq!(server.size(), 2);
}

#[test]
fn statements_are_read_from_the_provenance_graph() {
    let server = start();
    server.insert("GRAPH :g { :ann :flies :kite } GRAPH :h { :bo :flies :kite }").is(204);
    assert!(quads(&server, "subj=<a:bo>&provenance=a:g").is_empty());
    assert!(!quads(&server, "subj=<a:ann>&provenance=a:g").is_empty());
}

#[test]
fn a_blank_node_is_named_by_the_label_that_it_was_given() {
    let server = start();
    server.turtle(&format!("POST {STATEMENTS}"), "_:x :p 1 . _:y :p 2 .").is(204);
    let label = server.select("SELECT ?x { ?x :p 1 }").concat();
    server.call(&format!("DELETE {STATEMENTS}?subj={label}")).is(204);
    assert_eq!(server.select("SELECT ?n { ?x :p ?n }"), ["2"]);
}

#[test]
fn graphs_are_named_directly_or_by_a_parameter() {
    let server = start();
    let service = format!("{R}/rdf-graphs/service");
    for graph in
        [format!("{service}?graph=a:g"), format!("{service}?default"), format!("{R}/rdf-graphs/g")]
    {
        server.turtle(&format!("POST {graph}"), ":a :b 1 .").is(204);
        server.turtle(&format!("PUT {graph}"), ":a :b 2, 3 .").is(204);
        let read = || server.send(&format!("GET {graph}"), &[("Accept", "text/plain")], "");
        assert_eq!((read().sorted_lines().len(), server.size()), (2, 2));
        server.call(&format!("DELETE {graph}")).is(204);
        assert_eq!(read().is(200).body, "");
    }
    server.call(&format!("DELETE {service}")).is(400).says("`graph`");
}

#[test]
fn namespaces_are_kept_and_uploads_declare_them() {
    let server = start();
    let namespaces = format!("{R}/namespaces");
    server.send(&format!("PUT {namespaces}/ex"), &[FORM], "http://e/a+b#").is(204);
    server
        .turtle(&format!("POST {STATEMENTS}"), "PREFIX ex: <a:other> PREFIX up: <a:up> :a :b :c .")
        .is(204);
    assert_eq!(server.call(&format!("GET {namespaces}/ex")).is(200).body, "http://e/a+b#");
    server.call(&format!("GET {namespaces}?Accept=text/csv")).is(200).says("up,a:up");
    server.send(&format!("PUT {namespaces}/ex"), &[], "no IRI").is(400);
    server.send(&format!("PUT {namespaces}/a%20b"), &[], "a:b").is(400);
    server.call(&format!("DELETE {namespaces}/ex")).is(204);
    server.call(&format!("GET {namespaces}/ex")).is(404);
    server.call(&format!("DELETE {namespaces}")).is(204);
    assert!(server.call(&format!("GET {namespaces}?Accept=text/csv")).rows().is_empty());
}
