//! The `sys:` operations.

use crate::harness::{CREW, PEOPLE, R, Running, start, start_with};
use crate::sources::Site;

pub const FRIENDS: &str = "Prefices { a : a: }
    Axioms { <a:knows> <a:is> <a:mutual> }
    Rules {
        Id: mutual
            x <a:knows> y
            ---
            y <a:knows> x
        Consistency: stranger
            x <a:knows> y
            x <a:avoids> y
            ---
    }";
const KNOWERS: &str = "SELECT ?x { ?x :knows ?y } ORDER BY ?x";

fn with_friends() -> Running {
    let server = start();
    server.insert(&format!("{CREW} :ann :knows :bo .")).is(204);
    server.insert(&format!("<_:friends> sys:addRuleset '''{FRIENDS}'''")).is(204);
    server
}

fn names(server: &Running) -> Vec<String> {
    server.select("SELECT ?ruleset { ?state sys:listRulesets ?ruleset } ORDER BY ?ruleset")
}

fn current(server: &Running) -> Vec<String> {
    server.select(
        "SELECT ?name { ?state sys:listRulesets ?name FILTER(?state = sys:currentRuleset) }",
    )
}

#[test]
fn a_ruleset_comes_from_a_file_a_url_or_the_built_in_ones() {
    let (folder, site) = (tempfile::tempdir().unwrap(), Site::start());
    let path = folder.path().join("local.pie");
    std::fs::write(&path, FRIENDS).unwrap();
    let server = start_with(|config| {
        config.readable_folders = vec![folder.path().into()];
        config.fetchable_hosts = vec![site.host.clone()];
    });
    let path = path.display();
    server.insert(&format!("_:b sys:addRuleset <file:{path}>")).is(204);
    server.insert(&format!("<_:named> sys:addRuleset <file:/{path}>")).is(204);
    server.insert(&format!("_:b sys:addRuleset <http://{}/remote.pie>", site.host)).is(204);
    server.insert("_:b sys:defaultRuleset 'local' . _:b sys:removeRuleset 'classes'").is(204);
    assert_eq!(names(&server), ["local", "named", "remote"]);
    server.insert("_:b sys:addRuleset 'classes'").is(204);
    assert_eq!(names(&server), ["classes", "local", "named", "remote"]);
}

#[test]
fn an_added_ruleset_is_listed_and_explored_and_gives_its_axioms() {
    let server = with_friends();
    assert_eq!(names(&server), ["classes", "friends"]);
    assert_eq!(current(&server), ["classes"]);
    let text = server.select("SELECT * { ?content sys:exploreRuleset 'friends' }").concat();
    assert!(text.contains("Id: mutual"), "{text}");
    assert_eq!(server.select("SELECT ?x { ?x :is :mutual }"), ["a:knows"]);
    assert_eq!(server.select(KNOWERS), ["a:ann"]);
}

#[test]
fn a_new_default_handles_later_changes_until_reinfer_handles_all() {
    let server = with_friends();
    server.insert("_:b sys:defaultRuleset 'friends'").is(204);
    server.insert(":cy :knows :di").is(204);
    assert_eq!(current(&server), ["friends"]);
    assert_eq!(server.select(KNOWERS), ["a:ann", "a:cy", "a:di"]);
    assert_eq!(server.select(PEOPLE), ["a:ann"]);
    server.insert("[] sys:reinfer []").is(204);
    assert_eq!(server.select(KNOWERS), ["a:ann", "a:bo", "a:cy", "a:di"]);
    assert!(server.select(PEOPLE).is_empty());
}

#[test]
fn a_ruleset_is_renamed_and_removed_and_its_axioms_stay() {
    let server = with_friends();
    server.insert("<_:friends> sys:renameRuleset 'pals'").is(204);
    assert_eq!(names(&server), ["classes", "pals"]);
    server.insert("_:b sys:removeRuleset 'friends'").is(400).says("friends");
    server.insert("_:b sys:removeRuleset 'pals' . [] sys:reinfer []").is(204);
    assert_eq!(names(&server), ["classes"]);
    assert_eq!(server.select("SELECT ?x { ?x :is :mutual }"), ["a:knows"]);
}

#[test]
fn the_data_is_checked_against_another_ruleset() {
    let server = with_friends();
    let check = "_:b sys:consistencyCheckAgainstRuleset 'friends'";
    server.insert(check).is(204);
    server.insert(":ann :avoids :bo").is(204);
    server.insert(check).is(409).says("Consistency check stranger failed:");
}

#[test]
fn inference_is_paused_and_resumed() {
    let server = start();
    server.insert("[] sys:turnInferenceOff []").is(204);
    server.insert(CREW).is(204);
    assert!(server.select(PEOPLE).is_empty());
    server.insert("[] sys:turnInferenceOn [] . [] sys:reinfer []").is(204);
    assert_eq!(server.select(PEOPLE), ["a:ann"]);
}

#[test]
fn only_a_schema_transaction_changes_the_schema() {
    let server = start();
    server.insert("[] sys:schemaTransaction [] . :Pilot :under :Person").is(204);
    server.insert(":ann a :Pilot").is(204);
    server.update("DELETE DATA { :Pilot :under :Person }").is(204);
    assert_eq!(server.select(PEOPLE), ["a:ann"]);

    let transaction = server.begin();
    for update in ["INSERT DATA { [] sys:schemaTransaction [] }", "DELETE WHERE { ?a :under ?b }"] {
        server.sparql(&format!("PUT {transaction}?action=UPDATE"), "update", update).is(200);
    }
    server.call(&format!("PUT {transaction}?action=COMMIT")).is(200);
    assert!(server.select(PEOPLE).is_empty());
}

#[test]
fn commands_run_in_uploaded_rdf_too() {
    let server = start();
    let (transaction, post) = (server.begin(), format!("POST {R}/statements"));
    for data in [":Pilot :under :Person .", "[] sys:schemaTransaction [] ."] {
        server.turtle(&format!("PUT {transaction}?action=ADD"), data).is(200);
    }
    server.call(&format!("PUT {transaction}?action=COMMIT")).is(200);
    server.call(&format!("DELETE {R}/statements")).is(204);
    assert_eq!(server.size(), 1);

    let quiet = "[] sys:turnInferenceOff [] . :ann a :Pilot . [] sys:turnInferenceOn [] .";
    server.turtle(&format!("{post}?context=<a:g>"), quiet).is(204);
    server.turtle(&post, ":bo a :Pilot .").is(204);
    assert_eq!(server.select(PEOPLE), ["a:bo"]);
    server.turtle(&post, ":cy a :Pilot . [] sys:defaultRuleset 'none' .").is(400).says("none");
    server.turtle(&post, "[] sys:addRuleset <file:rules.pie> .").is(403);
    assert_eq!(server.size(), 3);
}

#[test]
fn a_mistake_in_rules_is_a_400_with_its_place() {
    let server = start();
    let wrong = FRIENDS.replace("y <a:knows> x", "?y <a:knows> x");
    server.insert(&format!("<_:wrong> sys:addRuleset '''{wrong}'''")).is(400).says(":7:13");
    assert_eq!(names(&server), ["classes"]);
    let checked = server.send("POST /workbench/rules", &[], &wrong).json();
    assert_eq!(checked["diagnostics"][0]["line"], 7);
}

#[test]
fn a_proof_is_a_query_away() {
    let server = with_friends();
    let query = "PREFIX proof: <http://www.ontotext.com/proof/>
        SELECT ?rule ?s { ?c proof:explain (:ann rdf:type :Person) ; proof:rule ?rule ; proof:subject ?s }
        ORDER BY ?s";
    assert_eq!(server.select(query), ["rule_subclass,a:Pilot", "rule_subclass,a:ann"]);
    let rows = server.sparql("POST /workbench/default/query", "query", PEOPLE).json();
    assert_eq!(rows["rows"][0]["inferred"][0][2], "<a:Person>");
    server.call(&format!("GET {R}/health")).is(200);
}
