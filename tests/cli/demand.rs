//! Reasoning on demand, schemas, scopes and provenance.

use crate::harness::{Folder, Run, short};
use std::fmt::Write;

const STAFF: &str = "
    :hr { :Manager rdfs:subClassOf :Employee . :leads rdfs:domain :Manager }
    :sales { :Manager rdfs:subClassOf :Customer }
    :north { :ada :leads :lab . :ada owl:sameAs :al }
    :south { :ben a :Manager . :al :leads :shop }";

fn staff() -> Folder {
    let folder = Folder::new();
    folder.turtle("staff.trig", STAFF);
    folder
}

/// Runs `pie query`. In `options`, `=:` starts an IRI of ours.
fn query(folder: &Folder, options: &str, text: &str) -> Run {
    let options = options.replace("=:", "=http://example.org/");
    let text = format!("PREFIX : <http://example.org/> {text}");
    Run::of(folder.command(&format!("query --results tsv {options} -q")).arg(text))
}

/// The rows, sorted and joined by commas.
#[track_caller]
fn rows(folder: &Folder, options: &str, text: &str) -> String {
    let mut rows = Vec::from_iter(
        short(&query(folder, options, text).ok()).lines().skip(1).map(|row| row.replace('\t', " ")),
    );
    rows.sort();
    rows.join(", ")
}

#[test]
fn every_form_of_query_has_the_stored_answers() {
    let folder = staff();
    folder.turtle(
        "more.ttl",
        ":ada :parent :cleo . :ben :parent :cleo . :cleo :parent :dora . :eve :age 3 .",
    );
    let options = "-r rdfsplus-optimized -r family.pie staff.trig more.ttl";
    for text in [
        "SELECT * { ?x a :Employee }",
        "SELECT * { :ada ?p ?o }",
        "SELECT * { ?s ?p :cleo }",
        "SELECT * { :ben a ?class }",
        "SELECT * { ?x :leads ?y OPTIONAL { ?x :ancestor ?z } }",
        "SELECT * { ?z :age ?n { ?x :parent ?y OPTIONAL { ?y :ancestor ?z } } }",
        "SELECT * { ?x :parent ?y FILTER NOT EXISTS { ?x a :Customer } }",
        "SELECT * { ?x :parent ?y MINUS { ?x :sibling ?z } }",
        "SELECT * { { ?x :sibling :ada } UNION { ?x :ancestor :dora } }",
        "SELECT * { VALUES (?x ?y) { (:ada UNDEF) (UNDEF :dora) } ?x :ancestor ?y }",
        "SELECT * { :ada :parent ?y { SELECT (COUNT(*) AS ?n) { ?x :ancestor ?y } } }",
        "SELECT * { :ada (:sibling|:ancestor)+ ?y }",
        "SELECT * { ?x a/rdfs:subClassOf* :Customer }",
        "SELECT (COUNT(*) AS ?n) { ?x :nothing* ?y }",
        "SELECT * FROM onto:implicit { ?x a :Manager }",
        "SELECT * { ?x :ancestor ?y . ?x :unknown ?z } ",
        "SELECT ?rule { ?c proof:explain (:ada :ancestor :dora) ; proof:rule ?rule }",
        "CONSTRUCT WHERE { :ada :ancestor ?y }",
        "DESCRIBE :ben",
    ] {
        let stored = rows(&folder, options, text);
        assert_eq!(
            rows(&folder, &format!("{options} --reasoning on-demand"), text),
            stored,
            "{text}"
        );
    }
}

#[cfg(feature = "languages")]
#[test]
fn a_graph_that_only_rules_write_exists_on_demand() {
    let folder = Folder::new();
    folder.turtle("data.ttl", ":ada :parent :cleo .");
    let rule = "PREFIX : <http://example.org/>\n:out(?x, :kin, ?y) :- :parent[?x, ?y] .";
    folder.write("out.dlog", rule);
    let options = "-r out.dlog data.ttl --reasoning on-demand";
    assert_eq!(rows(&folder, options, "SELECT ?g { GRAPH ?g {} }"), "out");
}

#[test]
fn a_chain_costs_its_answers() {
    let (folder, mut chain) =
        (Folder::new(), ":next a owl:TransitiveProperty ; owl:inverseOf :back .".to_owned());
    (0..500).for_each(|link| write!(chain, " :n{link} :next :n{} .", link + 1).unwrap());
    folder.turtle("chain.ttl", &chain);
    let options = "chain.ttl --max-inferred 10000";
    for pattern in [":n0 :next ?x", "?x :next :n500", ":n500 :back ?x"] {
        let text = format!("SELECT * {{ {pattern} }}");
        let found = rows(&folder, &format!("{options} --reasoning on-demand"), &text);
        assert_eq!(found.split(", ").count(), 500, "{pattern}");
    }
    query(&folder, options, "ASK {}").fails(3, &["--max-inferred"]);
    query(&folder, &format!("{options} --reasoning on-demand"), "ASK { ?x :next ?y }")
        .fails(3, &["--max-inferred"]);
}

#[test]
fn a_pragma_switches_reasoning_off_for_its_group() {
    let folder = staff();
    for options in [
        "staff.trig",
        "staff.trig --reasoning on-demand",
        "staff.trig --per-graph --inference-graphs=:hr",
    ] {
        let rows =
            |text: &str| rows(&folder, options, &text.replace("OFF", "#pragma reasoning off\n"));
        assert_eq!(rows("SELECT * { ?x a :Employee { OFF ?x a :Manager } }"), "ben");
        assert_eq!(rows("OFF SELECT * { ?x a :Manager }"), "ben");
        assert_eq!(
            rows("SELECT * { OFF ?x :leads :lab { #pragma reasoning on\n ?x a :Manager } }"),
            "ada"
        );
        assert_eq!(rows("SELECT * { GRAPH ?g { OFF ?x a :Manager } }"), "south ben");
        assert_eq!(rows("SELECT * { GRAPH :south { OFF ?x a :Manager } }"), "ben");
        assert_eq!(rows("SELECT * FROM :north FROM :south { OFF ?x a :Manager }"), "ben");
        let optional =
            "SELECT ?x ?y { ?x :leads :lab OPTIONAL { OFF ?y a :Manager FILTER(?x != ?y) } }";
        assert_eq!(rows(optional), "ada ben");
        assert_eq!(
            rows("SELECT ?x { ?x a :Manager FILTER(?x = :ada && '#pragma reasoning off' != '') }"),
            "ada"
        );
    }
    query(&folder, "staff.trig", "ASK { #pragma reasoning maybe\n }").fails(2, &["`on` or `off`"]);
}

#[test]
fn the_plan_has_only_the_branches_with_data() {
    let folder = staff();
    folder.turtle("more.ttl", ":Intern rdfs:subClassOf :Employee .");
    let plan = query(&folder, "staff.trig more.ttl --plan", "SELECT * { :ada a :Employee }").ok();
    assert!(
        plan.contains("Id: rdfs9") && plan.contains(":Manager") && plan.contains(":leads"),
        "{plan}"
    );
    assert!(!plan.contains(":Intern") && !plan.contains(":Customer"), "{plan}");
}

#[test]
fn only_the_inference_graphs_feed_the_rules() {
    let folder = staff();
    for mode in ["stored", "on-demand"] {
        let options = format!(
            "staff.trig --same-as on --reasoning {mode} --inference-graphs=:hr,http://example.org/north"
        );
        assert_eq!(rows(&folder, &options, "SELECT * { ?x a :Employee }"), "ada, al");
        assert_eq!(rows(&folder, &options, "SELECT * { ?x :leads :shop }"), "al");
    }
    let run = query(&folder, "staff.trig --inference-graphs=:nowhere", "ASK {}");
    assert!(run.stderr.contains("nowhere has no statements"), "{run:?}");
    query(&folder, "staff.trig --inference-graphs hr", "ASK {}").fails(2, &["full IRI"]);
}

#[test]
fn tenants_never_see_each_others_inferences() {
    let folder = staff();
    for mode in ["stored", "on-demand"] {
        let options = format!(
            "staff.trig --same-as on --reasoning {mode} --per-graph --inference-graphs=:hr"
        );
        let employees = rows(&folder, &options, "SELECT * { GRAPH ?g { ?x a :Employee } }");
        assert_eq!(employees, "north ada, north al, south al, south ben");
        assert_eq!(
            rows(&folder, &options, "SELECT * { GRAPH :south { ?x :leads ?y } }"),
            "al shop"
        );
        assert_eq!(
            rows(&folder, &options, "SELECT * FROM :north { ?x :leads ?y }"),
            "ada lab, al lab"
        );
        assert_eq!(rows(&folder, &options, "SELECT * { ?x a :Customer }"), "");
    }
}

#[test]
fn checks_and_proofs_stay_within_a_tenant() {
    let folder = Folder::new();
    folder.turtle(
        "apart.trig",
        ":one { :ada :parent :ben . :ben :parent :cleo } :two { :cleo :parent :ada }",
    );
    folder.pie("check -r family.pie apart.trig").exits(1);
    folder.pie("check -r family.pie apart.trig --per-graph").ok();
    let explain = |fact| {
        Run::of(folder.command("explain -r family.pie apart.trig --per-graph --fact").arg(fact))
    };
    assert!(explain(":ada :ancestor :cleo").ok().contains("ancestor"));
    explain(":ben :ancestor :ada").exits(1);
    folder.turtle("loop.trig", ":two { :ada :parent :cleo }");
    assert!(
        folder
            .pie("check -r family.pie apart.trig loop.trig --per-graph")
            .exits(1)
            .contains("own_ancestor")
    );
}

#[cfg(feature = "storage")]
mod durable {
    use super::*;

    #[track_caller]
    fn update(folder: &Folder, text: &str) -> Run {
        let run = Run::of(
            folder
                .command("update --db db -u")
                .arg(format!("PREFIX : <http://example.org/> {text}")),
        );
        assert_eq!(run.status, Some(0), "{run:?}");
        run
    }

    #[test]
    fn a_store_on_demand_keeps_no_inference() {
        let folder = Folder::new();
        let load = folder.pie("load --db db --reasoning on-demand -r family.pie family.ttl");
        assert!(load.stderr.contains("0 (+0) inferred"), "{load:?}");
        assert_eq!(rows(&folder, "--db db", "SELECT * { :ada :ancestor ?y }"), "cleo, dora");
        update(&folder, "DELETE { ?x :parent ?y } WHERE { :ada :ancestor ?x . ?x :ancestor ?y }");
        assert_eq!(rows(&folder, "--db db", "SELECT * { :ada :ancestor ?y }"), "cleo");
        assert_eq!(folder.pie("infer --db db --only inferred --count").ok(), "4\n");
        folder.turtle("goal.ttl", ":ada :sibling :ben .");
        folder.pie("entails --db db --goal goal.ttl").ok();
        Run::of(folder.command("explain --db db --fact").arg("ex:ada ex:sibling ex:ben")).ok();
        folder
            .pie("load --db db --reasoning stored family.ttl")
            .fails(2, &["--reasoning on-demand"]);
        let reinfer = folder.pie("reinfer --db db --reasoning stored");
        assert!(reinfer.stderr.contains("4 (+4) inferred"), "{reinfer:?}");
    }

    #[test]
    fn a_scope_is_remembered_and_kept_up() {
        let folder = staff();
        folder
            .pie("load --db db staff.trig --per-graph --inference-graphs http://example.org/hr")
            .ok();
        let employees = || rows(&folder, "--db db", "SELECT * { GRAPH ?g { ?x a :Employee } }");
        assert_eq!(employees(), "north ada, south al, south ben");
        update(&folder, "INSERT DATA { GRAPH :east { :eve a :Manager } } ; DROP GRAPH :north");
        assert_eq!(employees(), "east eve, south al, south ben");
        update(&folder, "DELETE DATA { GRAPH :hr { :leads rdfs:domain :Manager } }");
        assert_eq!(employees(), "east eve, south ben");
        folder.pie("load --db db staff.trig --inference-graphs all").fails(2, &["--per-graph"]);
        folder.pie("reinfer --db db --inference-graphs all").ok();
        assert_eq!(employees(), "");
    }

    #[test]
    fn provenance_is_one_graph_with_the_read_only_schema() {
        let folder = staff();
        folder.turtle("schema.ttl", ":Manager rdfs:subClassOf :Person .");
        folder.pie("load --db db --import schema.ttl staff.trig").ok();
        assert_eq!(rows(&folder, "--db db", "SELECT * { ?x a :Person }"), "ada, al, ben");
        assert_eq!(
            rows(&folder, "--db db --provenance=:south", "SELECT * { ?x a :Person }"),
            "ben"
        );
        assert_eq!(rows(&folder, "--db db --provenance=:north", "SELECT * { ?x a :Person }"), "");
        let (south, leaders) = ("--db db --provenance=:south", "SELECT ?x { ?x :leads ?y }");
        assert_eq!(rows(&folder, &format!("{south} --reasoning off"), leaders), "al");
        assert_eq!(rows(&folder, south, &format!("#pragma reasoning off\n{leaders}")), "al");
    }

    #[cfg(feature = "languages")]
    fn with_schemas() -> Folder {
        let folder = staff();
        folder.pie("load --db db staff.trig").ok();
        folder.pie("schema add --db db hr http://example.org/hr").ok();
        folder.pie("schema add --db db sales http://example.org/sales").ok();
        folder
    }

    #[cfg(feature = "languages")]
    #[test]
    fn two_schemas_answer_one_query_differently() {
        let folder = with_schemas();
        let classes =
            |options: &str| rows(&folder, &format!("--db db {options}"), "SELECT * { :ben a ?c }");
        assert_eq!(classes("--schema hr"), "Employee, Manager");
        assert_eq!(classes("--schema sales"), "Customer, Manager");
        assert_eq!(classes("--reasoning on-demand"), "Customer, Employee, Manager");
        folder.pie("schema default --db db sales").ok();
        assert_eq!(classes("--reasoning on-demand"), "Customer, Manager");
        assert_eq!(classes("--schema default"), "Customer, Manager");
        update(&folder, "INSERT DATA { GRAPH :sales { :Customer rdfs:subClassOf :Party } }");
        assert_eq!(classes("--schema sales"), "Customer, Manager, Party");
        folder.pie("schema remove --db db sales").ok();
        query(&folder, "--db db --schema sales", "ASK { ?s ?p ?o }")
            .fails(2, &["no schema \"sales\"; it has hr"]);
        assert_eq!(
            rows(&folder, "staff.trig --schema own=:sales", "SELECT * { :ben a ?c }"),
            "Customer, Manager"
        );
    }

    #[cfg(feature = "languages")]
    #[test]
    fn a_profile_chooses_the_axioms() {
        let folder = with_schemas();
        update(&folder, "INSERT DATA { GRAPH :hr { :ledBy owl:inverseOf :leads } }");
        let text = "SELECT * { :lab :ledBy ?x }";
        assert_eq!(rows(&folder, "--db db --schema hr", text), "ada");
        assert_eq!(rows(&folder, "--db db --schema hr --owl-profile rdfs", text), "");
        folder.pie("schema add --db db hr http://example.org/hr --owl-profile rdfs").ok();
        assert_eq!(rows(&folder, "--db db --schema hr", text), "");
    }

    #[cfg(feature = "languages")]
    #[test]
    fn a_broken_schema_refuses_only_its_own_queries() {
        let folder = with_schemas();
        let rule = "[] a <tag:stardog:api:rule:SPARQLRule> ; <tag:stardog:api:rule:content> 'IF { ?x a } THEN {}'";
        update(&folder, &format!("INSERT DATA {{ GRAPH :sales {{ {rule} }} }}"));
        query(&folder, "--db db --schema sales", "ASK { ?x a :Customer }")
            .fails(2, &["\"sales\" is broken", "error"]);
        assert_eq!(
            rows(&folder, "--db db --schema hr", "SELECT * { ?x a :Employee }"),
            "ada, al, ben"
        );
    }

    #[test]
    fn a_version_follows_the_content_alone() {
        let folder = Folder::new();
        let [one, two] = [
            ":A rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue 1 ]",
            ":B rdfs:subClassOf [ owl:onProperty :q ; owl:hasValue 2 ]",
        ];
        folder.turtle("one.trig", &format!(":s {{ {one} }}"));
        folder.turtle("two.trig", &format!(":t {{ {two} }}"));
        folder.turtle(
            "crossed.trig",
            &format!(":s {{ {} . {} }}", one.replace('1', "2"), two.replace('2', "1")),
        );
        let version = |db: &str| {
            folder
                .pie(&format!("schema list --db {db}"))
                .ok()
                .split_whitespace()
                .nth(2)
                .unwrap()
                .to_owned()
        };
        for (db, files) in [
            ("db", "one.trig two.trig"),
            ("turned", "family.ttl two.trig one.trig"),
            ("crossed", "crossed.trig"),
        ] {
            folder.pie(&format!("load --db {db} {files}")).ok();
            folder
                .pie(&format!(
                    "schema add --db {db} main http://example.org/s,http://example.org/t --default"
                ))
                .ok();
        }
        let first = version("db");
        assert_eq!(version("turned"), first);
        assert_ne!(version("crossed"), first);
        let service = "SELECT ?schema ?version { SERVICE stardog:schema:service { [] stardog:schema:schema ?schema ; stardog:schema:version ?version } }";
        assert_eq!(
            rows(&folder, "--db db", service),
            format!("\"default\" \"{first}\", \"main\" \"{first}\"")
        );
        update(&folder, "INSERT DATA { GRAPH :data { :x a :A } }");
        assert_eq!(version("db"), first);
        update(&folder, "INSERT DATA { GRAPH :s { :C a owl:Class } }");
        assert_ne!(version("db"), first);
        update(&folder, "DELETE DATA { GRAPH :s { :C a owl:Class } }");
        assert_eq!(version("db"), first);
    }
}
