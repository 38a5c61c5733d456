//! Creating, configuring, keeping and deleting repositories.

use crate::harness::{CREW, PEOPLE, R, Running, start, start_with};
use crate::rulesets::FRIENDS;
use std::fs;

fn configuration(keys: &str) -> String {
    format!("PREFIX g: <http://www.ontotext.com/config/graphdb#> [] {keys} .")
}

fn listed(server: &Running) -> Vec<String> {
    let rows = server.call("GET /repositories?Accept=text/csv").rows();
    rows.iter().map(|row| row.split_once(',').unwrap().1.into()).collect()
}

#[test]
fn repositories_are_separate() {
    let server = start_with(|config| config.limits.repositories = 2);
    let config = configuration("<http://www.w3.org/2000/01/rdf-schema#label> 'Two'");
    server.turtle("PUT /repositories/two", &config).is(204);
    server.turtle("PUT /repositories/two", &config).is(409);
    server.turtle("PUT /repositories/three", &config).is(503).says("--max-repositories");
    assert_eq!(listed(&server), ["default,,true,true", "two,Two,true,true"]);
    server.turtle("POST /repositories/two/statements", CREW).is(204);
    let size = server.call("GET /rest/repositories/two/size").json();
    assert_eq!(size, serde_json::json!({"explicit": 2, "inferred": 1, "total": 3}));
    assert_eq!(server.size(), 0);
    server.call("DELETE /repositories/two").is(204);
    server.call("DELETE /repositories/two").is(404);
    server.call("GET /repositories/two/health").is(404);
}

#[test]
fn a_wrong_id_or_configuration_creates_nothing() {
    let server = start();
    for id in ["%2e%2e", "a%2Fb", "a.b", &"a".repeat(200)] {
        server.turtle(&format!("PUT /repositories/{id}"), "").is(400);
    }
    for (keys, cause) in [
        ("g:ruleset 'clases'", "clases"),
        ("g:disable-sameAs 'perhaps'", "perhaps"),
        ("g:ruleset", "MALFORMED DATA"),
    ] {
        server.turtle("PUT /repositories/new", &configuration(keys)).is(400).says(cause);
    }
    assert_eq!(listed(&server).len(), 1);
}

#[test]
fn the_keys_of_the_configuration_take_effect() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["a.nt", "b.ttl"].map(|name| folder.path().join(name));
    fs::write(&first, "<a:Pilot> <a:under> <a:Crew> .").unwrap();
    fs::write(&second, "<a:Crew> <a:under> <a:Person> .").unwrap();
    let server = start_with(|config| config.readable_folders = vec![folder.path().into()]);
    let keys = format!(
        "g:ruleset 'classes' ; g:check-for-inconsistencies false ; g:disable-sameAs 'false' ;
         g:imports '{};{};'",
        first.display(),
        second.display()
    );
    server.call(&format!("DELETE {R}")).is(204);
    server.turtle(&format!("PUT {R}"), &configuration(&keys)).is(204);
    server.call(&format!("DELETE {R}/statements")).is(204);
    server.insert(":ann a :Pilot, :Nothing ; owl:sameAs :anna").is(204);
    assert_eq!(server.select(PEOPLE), ["a:ann", "a:anna"]);
    assert_eq!(server.sparql(&format!("POST {R}?sameAs=false"), "query", PEOPLE).rows().len(), 1);
    assert_eq!(server.call("GET /workbench/default/violations").json()[0]["rule"], "nothing");
}

#[test]
fn a_ruleset_can_be_uploaded_with_the_configuration() {
    let server = start();
    let keys =
        "g:ruleset 'friends.pie' ; <http://www.openrdf.org/config/repository#repositoryID> 'f'";
    let part = |name: &str, file: &str, content: &str| {
        let head = format!("Content-Disposition: form-data; name=\"{name}\"; filename=\"{file}\"");
        format!("--edge\r\n{head}\r\n\r\n{content}\r\n")
    };
    let body = part("config", "config.ttl", &configuration(keys))
        + &part("ruleset", "friends.pie", FRIENDS);
    let headers = [("Content-Type", "multipart/form-data; boundary=edge")];
    server.send("POST /rest/repositories", &headers, &body).is(400);
    server.send("POST /rest/repositories", &headers, body + "--edge--\r\n").is(201);
    assert_eq!(
        server.call("GET /rest/repositories/f").json()["params"]["ruleset"]["value"],
        "friends"
    );
}

#[test]
fn durable_repositories_outlast_the_server() {
    let folder = tempfile::tempdir().unwrap();
    let restart = || start_with(|config| config.folder = Some(folder.path().join("db")));
    let server = restart();
    let config = configuration("<http://www.w3.org/2000/01/rdf-schema#label> 'Kept'");
    for id in ["kept", "gone"] {
        server.turtle(&format!("PUT /repositories/{id}"), &config).is(204);
        server.turtle(&format!("POST /repositories/{id}/statements"), CREW).is(204);
    }
    server
        .insert(&format!("<_:f> sys:addRuleset '''{FRIENDS}''' . [] sys:defaultRuleset 'f'"))
        .is(204);
    server.call("DELETE /repositories/gone").is(204);
    server.turtle(&format!("PUT {}?action=ADD", server.begin()), CREW).is(200);
    drop(server);

    let server = restart();
    assert_eq!(listed(&server), ["default,,true,true", "kept,Kept,true,true"]);
    server.insert(":ann :knows :bo").is(204);
    assert_eq!((server.size(), server.select("SELECT ?x { :bo :knows ?x }").len()), (1, 1));
    server.call(&format!("DELETE {R}")).is(204);
    server.turtle(&format!("PUT {R}"), "").is(204);
    server.turtle("PUT /repositories/gone", "").is(204);
    drop(server);

    let server = restart();
    assert_eq!(server.sparql("POST /repositories/kept", "query", PEOPLE).rows(), ["a:ann"]);
    assert_eq!((server.size(), server.call("GET /repositories/gone/size").body), (0, "0".into()));
}
