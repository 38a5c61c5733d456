//! Each form of query, and the places where our rewriting could change a meaning.

use crate::harness::Fixture;
use oxrdf::{Literal, NamedNode, Term, Variable};
use pie_sparql::{Answers, Error, QueryOptions, ResultsFormat, query};

fn family() -> Fixture {
    Fixture::plain(
        ":ada :parent :cleo ; :age 7 . :ben :parent :cleo ; :age 9 . :cleo :parent :dora ; :age 40 .
         :dora :likes :dora ; :name 'Dóra'@hu ; :code '01'^^xsd:integer",
    )
}

#[test]
fn conjunctions() {
    let store = family();
    assert_eq!(store.ask("SELECT * { ?x :parent [ :parent ?z ] }"), "ada dora, ben dora");
    assert_eq!(store.ask("SELECT ?x ?none { ?x ?p ?x }"), "dora -");
    assert_eq!(store.ask("SELECT ?y { ?x :parent ?y }"), "cleo, cleo, dora");
    assert_eq!(store.ask("SELECT DISTINCT ?y { ?x :parent ?y }"), "cleo, dora");
    assert_eq!(store.ask("SELECT ?p { ?x ?p :cleo } OFFSET 1 LIMIT 5"), "parent");
    assert_eq!(store.ask("SELECT * { ?x :unknown ?y . ?x :age ?z }"), "");
    assert_eq!(store.ask("SELECT ?x { ?x :code 1 }"), "");
}

#[test]
fn the_other_forms() {
    let store = family();
    assert_eq!(store.ask("ASK { :ada :parent+ :dora }"), "true");
    assert_eq!(store.ask("ASK { :dora :parent+ :ada }"), "false");
    assert_eq!(
        store.ask("CONSTRUCT { ?y a :Parent } { ?x :parent ?y }"),
        "cleo type Parent, dora type Parent"
    );
    assert_eq!(store.ask("DESCRIBE :ada"), "ada age 7, ada parent cleo");
    let ordered =
        store.rows("SELECT ?x { ?x :age ?a } ORDER BY DESC(?a)", &QueryOptions::default());
    assert_eq!(ordered.unwrap(), ["cleo", "ben", "ada"]);
}

#[test]
fn groups_and_functions() {
    let store = family();
    let sums =
        "SELECT ?y (SUM(?a) AS ?sum) { ?x :parent ?y ; :age ?a } GROUP BY ?y HAVING(COUNT(*) > 1)";
    assert_eq!(store.ask(sums), "cleo 16");
    let joined = "SELECT (GROUP_CONCAT(DISTINCT ?y; SEPARATOR='|') AS ?all) { ?x :parent ?y ; :age ?a FILTER(?a < 10) }";
    assert_eq!(store.ask(&format!("SELECT (STRLEN(?all) AS ?n) {{ {joined} }}")), "13");
    assert_eq!(store.ask("SELECT (replace(?n, 'Ó', 'o', 'i') AS ?m) { ?x :name ?n }"), "Dora");
    assert_eq!(
        store.ask("SELECT ?x { ?x :age ?a FILTER(?a<8 || ?x IN (<http://e/cleo>)) }"),
        "ada, cleo"
    );
    assert_eq!(store.ask("SELECT ?c { ?x :code ?c FILTER(?c = 1) }"), "01");
}

#[test]
fn paths() {
    let store = family();
    assert_eq!(store.ask("SELECT ?y { :ada :parent* ?y }"), "ada, cleo, dora");
    assert_eq!(store.ask("SELECT ?y { :nobody :parent* ?y }"), "nobody");
    assert_eq!(store.ask("SELECT ?y { ?x :age 7 ; :parent+/(:likes|:age) ?y }"), "40, dora");
}

#[test]
fn bindings_hold_everywhere() {
    let store = Fixture::plain(":a :p 1 . :b :p 2 ; :q 3 . [] :r 4 ; :s 5");
    let with = |term: Term| QueryOptions {
        bindings: vec![(Variable::new_unchecked("x"), term)],
        ..QueryOptions::default()
    };
    let b = with(NamedNode::new_unchecked("http://e/b").into());
    assert_eq!(store.ask_with("SELECT ?n { ?x :p ?n }", &b), "2");
    assert_eq!(store.ask_with("CONSTRUCT { ?y :likes ?x } { ?y :p 1 }", &b), "a likes b");
    assert_eq!(store.ask_with("SELECT ?x (COUNT(*) AS ?n) { ?x ?p ?o } GROUP BY ?x", &b), "b 2");
    assert_eq!(store.ask_with("SELECT ?n { ?y :p ?n MINUS { ?z :q 3 } }", &b), "1, 2");
    assert_eq!(
        store.ask_with("SELECT ?y { ?y :p ?n FILTER(?n > ?x) }", &with(Literal::from(1).into())),
        "b"
    );

    let answers = query(&store.0.snapshot(), "SELECT ?x { ?x :r 4 }", &QueryOptions::default());
    let Ok(Answers::Solutions(mut rows)) = answers else { panic!() };
    let node = rows.next().unwrap().unwrap().remove(0).unwrap();
    assert_eq!(store.ask_with("SELECT ?n { ?x :s ?n }", &with(node)), "5");
}

#[test]
fn a_caller_can_page_the_results() {
    let options =
        QueryOptions { distinct: true, offset: 1, limit: Some(3), ..QueryOptions::default() };
    assert_eq!(family().ask_with("SELECT ?y { ?x :parent ?y } ORDER BY ?y", &options), "dora");
}

#[test]
fn mistakes_have_their_place_in_the_users_text() {
    let store = family();
    let error = |text: &str| store.rows(text, &QueryOptions::default()).unwrap_err();
    let text = "SELECT * {\n FILTER(REPLACE(<http://é>, 'a', 'b')) ?x nope:p ?y }";
    let message = error(text).to_string();
    assert!(
        message.contains("line 2, column 43: the prefix of `nope:p` is not declared"),
        "{message}"
    );
    for (text, part) in [
        ("SELECT * { ?x ?y ?z ?w . ?a ?b ?c }", "column 21: unexpected `?w`"),
        ("SELECT * WHERE {?x ?y} ORDER BY ?x", "column 22: unexpected `}`"),
        ("SELCT * { ?x ?y ?z }", "column 1: unexpected `SELCT`"),
        ("SELECT ?x { ?x ?y ?z } GROUP BY ?y", "SELECT contains"),
    ] {
        assert!(error(text).to_string().contains(part), "{text}: {}", error(text));
    }
    assert!(error("SELECT * { ?x ?y").to_string().contains("unexpected end"));
    assert!(matches!(error(""), Error::Syntax { .. }));
    assert!(matches!(error("ASK { FILTER(REPLACE('a')) }"), Error::Invalid(_)));
    assert_eq!(error("ASK { FILTER(:f(1)) }").to_string(), "there is no function <http://e/f>");
}

#[test]
fn services_are_off() {
    let store = family();
    let refused =
        store.rows("ASK { SERVICE <urn:service> { ?s ?p ?o } }", &QueryOptions::default());
    assert!(matches!(refused, Err(Error::Refused(_))));
    assert_eq!(
        store.ask("SELECT ?x ?o { ?x :age 7 SERVICE SILENT <urn:service> { ?x ?p ?o } }"),
        "ada -"
    );
}

#[test]
fn results_are_written_in_each_format() {
    let snapshot = Fixture::plain(":a :p 'x,\"<y>' ; :q '\\u0001'").0.snapshot();
    let write = |text: &str, format| {
        let mut out = Vec::new();
        let answers = query(&snapshot, text, &QueryOptions::default()).unwrap();
        answers.write(format, &mut out).map(|()| String::from_utf8(out).unwrap())
    };
    let text = "SELECT ?o ?u { ?s :p ?o }";
    assert_eq!(write(text, ResultsFormat::Csv).unwrap(), "o,u\r\n\"x,\"\"<y>\",\r\n");
    assert_eq!(write(text, ResultsFormat::Tsv).unwrap(), "?o\t?u\n\"x,\\\"<y>\"\t\n");
    assert!(write(text, ResultsFormat::Json).unwrap().contains(r#""value":"x,\"<y>""#));
    assert!(write(text, ResultsFormat::Xml).unwrap().contains("&lt;y&gt;"));
    let error = write("SELECT ?o { ?s :q ?o }", ResultsFormat::Xml).unwrap_err();
    assert!(error.to_string().contains("U+0001"));
}

#[test]
fn a_star_gives_the_columns_in_the_order_written() {
    let store = Fixture::plain(":s :p :o");
    for (text, row) in [
        ("SELECT * { ?s ?p ?o }", "s p o"),
        (
            "PREFIX x: <a:*> SELECT DISTINCT * { # ?a\n BIND('?b' AS $z) ?y ?b ?a } LIMIT 1",
            "?b s p o",
        ),
        ("SELECT * { ?z :p ?y { SELECT (COUNT(*) AS ?a) {} } }", "s o 1"),
        ("SELECT ?o (2 * 3 AS ?a) ?s { ?s ?p ?o }", "o 6 s"),
        ("SELECT (STRLEN(STR(?s)) * 0 AS ?a) ?s { ?s ?p ?o }", "0 s"),
    ] {
        assert_eq!(store.ask(text), row, "{text}");
    }
}

#[test]
fn a_literal_stays_as_it_is_written() {
    let store =
        Fixture::plain(":a :n '03'^^xsd:int . :b :n 1.50 . :c :n 'x'@en . :d :n :e . :f :n []");
    for (text, rows) in [
        (
            "SELECT (STR(?n) AS ?s) (DATATYPE(?n) AS ?d) { ?x :n ?n }",
            "- -, 03 int, 1.50 decimal, http://e/e -, x langString",
        ),
        ("SELECT ?x { ?x :n ?n FILTER(?n = 3 && DATATYPE(?n) = xsd:int && STR(?n) = '03') }", "a"),
        (
            "SELECT (STR(?n + 0) AS ?s) (STR(IF(?n > 0, 3, ?n)) AS ?t) (STR(?none) AS ?u) { :a :n ?n }",
            "3 3 -",
        ),
        (
            "SELECT (STR(007) AS ?s) (DATATYPE(STRDT('1', xsd:byte)) AS ?d) (STRDT(1, xsd:int) AS ?e) {}",
            "007 byte -",
        ),
        ("SELECT ?x (?n + 1 AS ?m) { BIND(STRDT('03', xsd:int) AS ?n) ?x :n ?n }", "a 4"),
        ("SELECT (COALESCE(?none + 1, ?n) AS ?m) { :b :n ?n }", "1.50"),
        (
            "SELECT (SAMPLE(?n) AS ?s) (GROUP_CONCAT(?n) AS ?c) (SUM(?n) AS ?t) { :a :n ?n }",
            "03 03 3",
        ),
    ] {
        assert_eq!(store.ask(text), rows, "{text}");
    }
}

#[test]
fn the_corners_of_the_grammar_are_read() {
    let store = Fixture::plain(r":a :Patient.name.given :v1.2\.3. :a :n 1, 2 ; :is True");
    for (text, rows) in [
        ("SELECT ?o { :a <http://e/Patient.name.given> ?o }", "v1.2.3"),
        ("SELECT ?s { ?s :Patient.name.given :v1.2.3. ?s :is TRUE FILTER(!FALSE) }", "a"),
        ("SELECT ?y (SUM(?n) AS ?sum) { ?x :n ?n } GROUP BY (?x AS ?y)", "a 3"),
        (
            "SELECT (SUM(?n) AS ?s) (COUNT(*) AS ?c) (?s/$c AS ?m) (BOUND(?m) AS ?b) { ?x :n ?n }",
            "3 2 1.5 true",
        ),
    ] {
        assert_eq!(store.ask(text), rows, "{text}");
    }
}

#[test]
fn decimals_are_cut_off_after_18_digits() {
    let store = Fixture::plain(":a :n 1, 2, 7 . :b :m 0.1234567890123456789");
    for (text, rows) in [
        ("SELECT (500 / AVG(?n) AS ?r) { :a :n ?n }", "150.000000000000000015"),
        ("SELECT ((10 / 3) * (10 / 3) AS ?r) {}", "11.111111111111111108"),
        ("SELECT (0 / 2.5 AS ?r) (1 / 0 AS ?s) (2 * 'x' AS ?t) (1.5e0 * 3 AS ?u) {}", "0 - - 4.5"),
        ("SELECT (8 / 4 * 2 AS ?r) (8 / 4 / 2 AS ?s) (8 - 4 - 2 AS ?t) {}", "4 1 2"),
        (
            "SELECT ?m (?m + 1 AS ?r) { :b :m ?m FILTER(?m > 0.1) }",
            "0.1234567890123456789 1.123456789012345678",
        ),
    ] {
        assert_eq!(store.ask(text), rows, "{text}");
    }
}

#[test]
fn every_integer_type_is_a_cast() {
    let store = Fixture::plain(":a :n '042'");
    for (expression, value) in [
        ("xsd:int(?n)", "42"),
        ("DATATYPE(xsd:long(?n))", "long"),
        ("xsd:short(2.9) + 1", "3"),
        ("xsd:byte(300)", "-"),
        ("xsd:positiveInteger('x')", "-"),
    ] {
        let text = format!("SELECT ({expression} AS ?r) {{ :a :n ?n }}");
        assert_eq!(store.ask(&text), value, "{text}");
    }
}

#[test]
fn a_label_is_one_blank_node_in_a_row_and_new_in_the_next() {
    let store = Fixture::plain(":a :n 1, 2, 3");
    let binds = "BIND(BNODE('a b') AS ?x) BIND(BNODE('a b') AS ?y) BIND(BNODE('c') AS ?z)";
    let rows = format!("{{ ?s :n ?n {binds} FILTER(isBlank(?x) && ?x = ?y && ?x != ?z) }}");
    assert_eq!(store.ask(&format!("SELECT (COUNT(DISTINCT ?x) AS ?c) {rows}")), "3");
    let joined =
        "SELECT (COUNT(*) AS ?c) { { BIND(BNODE('a') AS ?x) } { BIND(BNODE('a') AS ?y) } }";
    assert_eq!(store.ask(joined), "1");
}
