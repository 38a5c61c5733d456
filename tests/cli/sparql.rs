//! `pie query` and `pie update`.

use crate::harness::{Folder, Run, short};

const ANCESTORS: &str = "SELECT ?x ?y { ?x ex:ancestor ?y FILTER(?x != ex:ben) } ORDER BY ?x ?y";

fn query(folder: &Folder, options: &str, text: &str) -> Run {
    let line = format!("query -r family.pie --engine interpreted {options} family.ttl -q");
    Run::of(folder.command(&line).arg(text))
}

#[test]
fn results_come_in_each_format() {
    let folder = Folder::new();
    let table =
        "?x       ?y\n-------  -------\nex:ada   ex:cleo\nex:ada   ex:dora\nex:cleo  ex:dora\n";
    assert_eq!(query(&folder, "", ANCESTORS).ok(), table);
    let tsv = query(&folder, "--results tsv", ANCESTORS).ok();
    assert_eq!(short(&tsv), "?x\t?y\nada\tcleo\nada\tdora\ncleo\tdora\n");
    assert_eq!(query(&folder, "--results csv --reasoning off", ANCESTORS).ok(), "x,y\r\n");
    assert_eq!(query(&folder, "--results json", "ASK {}").ok(), "{\"head\":{},\"boolean\":true}\n");
    assert_eq!(query(&folder, "", "ASK { ex:dora ex:ancestor ?y }").ok(), "false\n");
    assert_eq!(
        query(&folder, "", "CONSTRUCT WHERE { ex:ada ex:sibling ?y }").statements(),
        ["ada sibling ben"]
    );
}

#[test]
fn the_name_of_the_output_chooses_its_format() {
    let folder = Folder::new();
    let graph = "CONSTRUCT WHERE { ex:ada ex:sibling ?y }";
    for (options, text, start) in [
        ("-o out.json", ANCESTORS, "{\"head\":{\"vars\":[\"x\",\"y\"]}"),
        ("-o out.srx", "ASK {}", "<?xml"),
        ("-o OUT.CSV", ANCESTORS, "x,y\r\n"),
        ("-o out.txt", ANCESTORS, "?x  "),
        ("--results tsv -o out.json", ANCESTORS, "?x\t?y\n"),
        ("-o out.csv", graph, "subject,predicate,object\r\n"),
        ("-o out.ttl", graph, "@prefix"),
        ("--format ntriples -o out.csv", graph, "<http://example.org/ada> "),
    ] {
        query(&folder, options, text).ok();
        let written = folder.read(options.rsplit(' ').next().unwrap());
        assert!(written.starts_with(start), "{options}: {written}");
    }
    query(&folder, "--format turtle -o out.json", ANCESTORS).fails(2, &["use --results"]);
}

#[cfg(feature = "rdfs")]
#[test]
fn an_explored_ruleset_is_a_rule_file() {
    let folder = Folder::new();
    let line = "query -r rdfs -r family.pie --engine interpreted --results json family.ttl -q";
    let answer =
        Run::of(folder.command(line).arg("SELECT ?text { ?text sys:exploreRuleset ?name }"));
    let answer: serde_json::Value = serde_json::from_str(&answer.ok()).unwrap();
    let rows = answer["results"]["bindings"].as_array().unwrap();
    let files = Vec::from_iter(rows.iter().map(|row| row["text"]["value"].as_str().unwrap()));
    assert_eq!(files, [folder.pie("rulesets rdfs").ok(), folder.read("family.pie")]);
}

#[test]
fn a_query_file_may_be_in_any_unicode_encoding() {
    let folder = Folder::new();
    let text = "\u{feff}# Qué\r\nSELECT ('é' AS ?x) {}\r\n";
    folder.write("8.rq", text);
    folder.write("16.rq", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    for file in ["@8.rq", "@16.rq"] {
        assert_eq!(query(&folder, "--results csv", file).ok(), "x\r\né\r\n");
    }
    folder.write("old.rq", b"SELECT\n('\xe9' AS ?x) {}");
    query(&folder, "", "@old.rq").fails(2, &["old.rq", "line 2 is not UTF-8"]);
    query(&folder, "", "8.rq").fails(2, &["write @8.rq"]);
    query(&folder, "", "@none.rq").fails(2, &["none.rq"]);
}

#[test]
fn a_failed_query_leaves_its_output_alone() {
    let folder = Folder::new();
    folder.write("out", "kept");
    query(&folder, "-o out", "SELECT * {\n ?x no:p ?y }").fails(2, &["line 2, column 5", "no:p"]);
    let endless: String = (0..60).map(|n| format!("?s{n} ?p{n} ?o{n} . ")).collect();
    let run = query(&folder, "-o out --timeout 0.05", &format!("SELECT * {{ {endless} }}"));
    run.fails(3, &["longer than its limit"]);
    let sorted = format!("SELECT * {{ {endless} }} ORDER BY ?o1");
    query(&folder, "-o out --max-result-memory 1M", &sorted).fails(3, &["1048576 bytes"]);
    assert_eq!(folder.read("out"), "kept");
}

#[cfg(feature = "storage")]
#[test]
fn an_update_is_one_transaction() {
    let folder = Folder::new();
    folder.pie("load --db db -r family.pie --engine interpreted --check family.ttl").ok();
    let update =
        |text: &str| Run::of(folder.command("update --db db --engine interpreted -u").arg(text));
    let count = || {
        let text = "SELECT (COUNT(*) AS ?n) { ex:ada ex:ancestor ?y }";
        Run::of(folder.command("query --db db --engine interpreted --results csv -q").arg(text))
            .ok()
    };
    folder.turtle("more.ttl", ":dora :parent :emil .");
    update("LOAD <file:more.ttl>").ok();
    assert_eq!(count(), "n\r\n3\r\n");
    update("CLEAR ALL ; INSERT DATA { ex:a ex:parent ex:a }").fails(1, &["own_ancestor failed"]);
    update("CLEAR ALL ; LOAD <urn:elsewhere>").fails(2, &["only file: IRIs"]);
    update("DELETE DATA { ex:ada ex:ancestor ex:cleo }").fails(0, &["still inferred", "parent"]);
    assert_eq!(count(), "n\r\n3\r\n");
}
