//! Options, combinations and refusals, as the command has them.

use crate::cases::case;
use crate::harness::Folder;

const INFER: &str = "infer --engine interpreted --only inferred";

fn folder(rules: &str) -> Folder {
    let folder = Folder::new();
    folder.turtle("rules.dlog", rules);
    folder
        .turtle("ontology.ttl", ":Heater rdfs:subClassOf :Load . :wire a owl:SymmetricProperty .");
    folder.turtle("data.ttl", ":h a :Heater ; :wire :socket . :lamp a :Heater .");
    folder
}

#[test]
fn the_manuals_rule_means_the_same_in_each_language() {
    let page = include_str!("../../docs/languages.md").replace('\r', "");
    let section =
        page.split("\n## ").find(|section| section.starts_with("One rule in each")).unwrap();
    let blocks: Vec<_> = section.split("```").skip(1).step_by(2).collect();
    assert_eq!(blocks.len(), 8);
    let folder = Folder::new();
    folder.turtle("data.ttl", ":ada :manages :bo . :bo :in :crew .");
    for (extension, text) in blocks.iter().map(|block| block.split_once('\n').unwrap()) {
        folder.write(&format!("leads.{extension}"), text);
        let found = folder.pie(&format!("{INFER} -r leads.{extension} data.ttl")).statements();
        assert_eq!(found, ["ada leads crew"], "{text}");
    }
}

#[test]
fn negation_combines_with_an_ontology_and_not_with_generic_rules() {
    let folder = folder(
        ":state[?x, :loose] :- :Load[?x], NOT EXISTS ?y IN :wire[?y, ?x], NOT :wire[?x, :socket] .",
    );
    let found = folder.pie(&format!("{INFER} -r ontology.ttl -r rules.dlog data.ttl")).statements();
    assert_eq!(
        Vec::from_iter(found.iter().filter(|line| line.contains("state"))),
        ["lamp state loose"]
    );
    folder
        .pie("infer -r rdfsplus -r rules.dlog data.ttl")
        .fails(2, &["not stratified", "rules.dlog:6", "ontology as rules"]);
    folder
        .pie("infer -r rules.dlog --same-as on data.ttl")
        .fails(2, &["rules.dlog:6", "--same-as off"]);
}

#[test]
fn endless_values_meet_the_limit() {
    let folder = folder(":n[:c, 0] . :n[:c, ?m] :- :n[:c, ?n], BIND(?n + 1 AS ?m) .");
    folder
        .pie(&format!("{INFER} -r rules.dlog --max-inferred 500 data.ttl"))
        .fails(3, &["500", "`n`"]);
}

#[test]
fn a_string_that_doubles_for_ever_meets_the_limit() {
    folder(":n[:c, \"x\"] . :n[:c, ?m] :- :n[:c, ?n], BIND(CONCAT(?n, ?n) AS ?m) .")
        .pie(&format!("{INFER} -r rules.dlog data.ttl"))
        .fails(3, &["`n`", "computed a value"]);
}

#[test]
fn a_table_without_a_file_gets_a_warning() {
    let run = folder(":Part[?id] :- :parts(?id, ?name) .")
        .pie(&format!("{INFER} -r rules.dlog data.ttl"));
    assert!(run.stderr.contains("<http://example.org/parts> as a table of 2 columns"), "{run:?}");
    assert_eq!(run.ok(), "");
}

#[test]
fn what_an_ontology_forbids_is_a_violation() {
    let folder = folder("");
    for (axiom, allowed, forbidden) in [
        (":A owl:disjointWith :B .", ":x a :A . :y a :B .", ":x a :A, :B ."),
        (":p rdfs:range xsd:positiveInteger .", ":x :p 1, 2.0 .", ":x :p 0 ."),
        (":p a owl:FunctionalProperty, owl:DatatypeProperty .", ":x :p 1, 1.0 .", ":x :p 1, 2 ."),
        (
            "[] owl:sourceIndividual :x ; owl:assertionProperty :p ; owl:targetValue 1 .",
            ":x :p 2 .",
            ":x :p 1 .",
        ),
        (
            "# pie: same-as=on\n:x owl:differentFrom :y .",
            ":x owl:sameAs :z .",
            ":x owl:sameAs :y .",
        ),
        (":p a owl:AsymmetricProperty .", ":x :p :y .", ":x :p :y . :y :p :x ."),
        (
            ":A owl:hasKey (:p) . :x owl:differentFrom :y .",
            ":x a :A ; :p 1 . :y :p 1 .",
            ":x a :A ; :p 1 . :y a :A ; :p 1 .",
        ),
        (
            ":p a owl:FunctionalProperty . [] a owl:AllDifferent ; owl:members (:x :y :z) .",
            ":a :p :x, :w .",
            ":a :p :x, :z .",
        ),
    ] {
        folder.turtle("ontology.ttl", axiom);
        for (data, status) in [(allowed, 0), (forbidden, 1)] {
            folder.turtle("data.ttl", data);
            let run = folder.pie("check --engine interpreted -r ontology.ttl data.ttl");
            assert_eq!(run.status, Some(status), "{axiom} {data} {run:?}");
        }
    }
}

#[test]
fn the_flags_reach_the_ontology() {
    let folder = folder("");
    let infer = |flags: &str| {
        folder.pie(&format!("{INFER} -r ontology.ttl data.ttl {flags}")).statements().join("\n")
    };
    assert!(infer("").contains("socket wire h") && !infer("").contains("subClassOf"));
    assert!(
        infer("--owl-profile rdfs").contains("Load")
            && !infer("--owl-profile rdfs").contains("wire")
    );
    assert!(infer("--subsumption").contains("subClassOf> Load"));
    assert_eq!(infer("--ontology-graph urn:elsewhere"), "");

    let swrl = std::fs::read_to_string(case("swrl.ofn")).unwrap();
    folder.write("swrl.ofn", swrl.split_once('\n').unwrap().1);
    folder.pie("lint swrl.ofn").fails(2, &["swrl-negation"]);
    folder.pie("lint --swrl-negation swrl.ofn").ok();
}

#[test]
fn a_level_names_its_ruleset() {
    let folder = folder("");
    folder.write("level.toml", include_str!("level.toml"));
    folder.turtle("data.ttl", ":a owl:sameAs :b ; :p :c . :p owl:inverseOf :q .");
    for rules in ["owl_rl", "level.toml"] {
        assert!(
            folder
                .pie(&format!("infer -r {rules} data.ttl"))
                .statements()
                .contains(&"c q b".into())
        );
    }
}

#[cfg(feature = "storage")]
#[test]
fn a_durable_store_remembers_the_options_and_its_stored_rules() {
    let folder = folder("");
    std::fs::copy(case("same.n3"), folder.path("rule.ttl")).unwrap();
    std::fs::copy(case("same.data.trig"), folder.path("more.trig")).unwrap();
    folder.turtle("type.ttl", ":overflow a <http://indentia.ai/vocab/rule#InferenceRule> .");
    folder.pie("load --db db -r ontology.ttl --owl-profile rdfs --stored-rules on rule.ttl").ok();
    folder.pie("load --db db -r ontology.ttl --owl-profile rdfs data.ttl").ok();
    folder.pie("load --db db more.trig").ok();
    let inferred = || folder.pie(&format!("{INFER} --db db")).statements().join("\n");
    let found = inferred();
    assert!(
        found.contains("Load") && !found.contains("wire") && found.contains("north alarm s1"),
        "{found}"
    );
    folder.pie("delete --db db type.ttl").ok();
    assert!(!inferred().contains("alarm"));
}
