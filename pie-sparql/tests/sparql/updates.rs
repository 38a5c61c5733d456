//! The standard operations.

use crate::harness::Fixture;
use oxrdf::NamedNode;
use pie_sparql::{Error, Fetch, FetchError, Fetched, UpdateOptions, file_path, update};
use std::sync::Arc;

/// Has one document under each of these names.
pub struct Documents(pub &'static [(&'static str, &'static str)]);

impl Fetch for Documents {
    fn fetch(&self, iri: &str) -> Result<Fetched, FetchError> {
        let found = self.0.iter().find(|(name, _)| *name == iri);
        let (_, text) = found.ok_or_else(|| FetchError::Failed(format!("no {iri}")))?;
        Ok(Fetched { reader: Box::new(text.as_bytes()), format: None })
    }
}

#[test]
fn each_operation_sees_the_inferences_of_those_before() {
    let store = Fixture::typed("");
    store.update(
        "INSERT DATA { :tom :is :Cat } ; INSERT { GRAPH :g { ?x :fed true } } WHERE { ?x :is :Animal } ;
         DELETE DATA { :tom :is :Cat . :nobody :is :Cat }",
    );
    assert_eq!(store.dump(), "tom fed true g");
    assert_eq!(store.ask("ASK { :tom :is ?c }"), "false");
}

#[test]
fn a_pattern_is_matched_before_anything_changes() {
    let store = Fixture::plain(":a :n 1, 2 . GRAPH :g { :a :n 1 }");
    store.update("DELETE { ?s :n ?n } INSERT { ?s :n ?m . GRAPH :g { ?s :n 1 } ?n :bad ?s . ?s :open ?z } WHERE { ?s :n ?n BIND(?n + 1 AS ?m) }");
    assert_eq!(store.dump(), "a n 1 g, a n 2 -, a n 3 -");
    store.update("WITH :g DELETE { ?s ?p ?o } INSERT { ?s :was ?o } WHERE { ?s ?p ?o }");
    assert_eq!(store.dump(), "a n 2 -, a n 3 -, a was 1 g");
    store.update("INSERT { ?s :seen ?o } USING :g WHERE { ?s ?p ?o } ; DELETE WHERE { GRAPH ?g { ?s ?p ?o } }");
    assert_eq!(store.dump(), "a n 2 -, a n 3 -, a seen 1 -");
}

#[test]
fn a_statement_that_names_no_graph_is_deleted_from_all() {
    let after = |text: &str| {
        let store = Fixture::plain(":a :n 1 . GRAPH :g { :a :n 1, 2 } GRAPH :h { :a :n 1 }");
        store.update(text);
        store.dump()
    };
    assert_eq!(after("DELETE DATA { :a :n 1 }"), "a n 2 g");
    assert_eq!(after("DELETE WHERE { ?s ?p ?o }"), "");
    assert_eq!(after("DELETE { :a :n ?n } INSERT { :a :n 3 } WHERE { :a :n ?n }"), "a n 3 -");
    assert_eq!(
        after("INSERT DATA { GRAPH :new { :a :n 1 } } ; DELETE DATA { :a :n 1 }"),
        "a n 2 g"
    );
    assert_eq!(after("WITH :g DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }"), "a n 1 -, a n 1 h");
    let unnamed = "DELETE WHERE { GRAPH <http://www.openrdf.org/schema/sesame#nil> { ?s ?p ?o } }";
    assert_eq!(after(unnamed), "a n 1 g, a n 1 h, a n 2 g");
}

#[test]
fn declarations_last_from_one_operation_to_the_next() {
    let store = Fixture::plain("");
    store.update(
        "BASE <http://e/x/> PREFIX a: <../> INSERT DATA { a:s :p <o> } ; BASE <y/> PREFIX b: <> ;
                  INSERT DATA { a:t :p b:o } ; INSERT { ?u :p 1 } WHERE { BIND(IRI('u') AS ?u) } ;",
    );
    assert_eq!(
        store.ask("ASK { :s :p <http://e/x/o> . :t :p <http://e/x/y/o> . <http://e/x/y/u> :p 1 }"),
        "true"
    );
    let error = store.try_update("CLEAR ALL ;\n INSERT DATA { :a nope:b 1 }").unwrap_err();
    assert!(matches!(error, Error::Syntax { line: 2, column: 19, .. }), "{error}");
    assert!(store.try_update("INSERT DATA { _:b :p 1 } ; INSERT DATA { _:b :p 2 }").is_err());
}

#[test]
fn blank_nodes_are_new_each_time() {
    let store = Fixture::plain("_:b :p 1, 2");
    store.update("INSERT DATA { _:b :p 3 }");
    store.update("INSERT { ?s :has _:n . _:n :of ?o } WHERE { ?s :p ?o }");
    let counts = "SELECT (COUNT(DISTINCT ?s) AS ?a) (COUNT(DISTINCT ?n) AS ?b) { ?s :p ?o ; :has ?n . ?n :of ?o }";
    assert_eq!(store.ask(counts), "2 3");
    store.update("DELETE WHERE { ?s ?p ?o }");
    assert_eq!(store.dump(), "");
}

#[test]
fn graphs_are_managed_by_their_explicit_statements() {
    let after = |text: &str| {
        let store = Fixture::typed(":tom :is :Cat . GRAPH :g { :a :p 1 } GRAPH :h { :b :p 2 }");
        store.update(text);
        store.dump()
    };
    assert_eq!(after("ADD DEFAULT TO :g"), "a p 1 g, b p 2 h, tom is Cat -, tom is Cat g");
    assert_eq!(after("MOVE DEFAULT TO :g"), "b p 2 h, tom is Cat g");
    assert_eq!(after("COPY :g TO DEFAULT ; DROP GRAPH :g"), "a p 1 -, b p 2 h");
    assert_eq!(after("CLEAR NAMED"), "tom is Cat -");
    assert_eq!(after("CLEAR DEFAULT ; CREATE GRAPH :new ; DROP GRAPH :none"), "a p 1 g, b p 2 h");
    assert_eq!(after("DROP ALL"), "");
    let all = "CLEAR NAMED ; COPY :g TO :g ; INSERT { GRAPH :g { ?s ?p ?o } } WHERE { ?s ?p ?o }";
    assert!(after(all).contains("tom is Animal g"));
    assert!(Fixture::plain("GRAPH :g { :a :p 1 }").try_update("CREATE GRAPH :g").is_err());
}

#[test]
fn a_caller_can_name_the_graphs() {
    let store = Fixture::plain(":a :p 1 . GRAPH :g { :a :p 1 }");
    let graph = NamedNode::new_unchecked("http://e/g");
    let options = UpdateOptions {
        insert_graph: Some(graph.clone()),
        remove_graphs: vec![graph],
        ..UpdateOptions::default()
    };
    store.update_with("DELETE DATA { :a :p 1 } ; INSERT DATA { :a :p 2 }", options).unwrap();
    assert_eq!(store.dump(), "a p 1 -, a p 2 g");
}

#[test]
fn load_reads_only_through_the_caller() {
    let store = Fixture::plain("");
    assert!(matches!(store.try_update("LOAD <file:/a.ttl>"), Err(Error::Refused(_))));
    let documents =
        Documents(&[("file:/a.ttl", "<a> <p> 1 ."), ("file:/bad.ttl", "<a> <p> 2 . <a")]);
    let options = UpdateOptions { fetch: Some(Arc::new(documents)), ..UpdateOptions::default() };
    assert!(matches!(
        store.update_with("LOAD <file:/bad.ttl>", options.clone()),
        Err(Error::Data(_))
    ));
    store
        .update_with("LOAD SILENT <file:/bad.ttl> ; LOAD <file:/a.ttl> INTO GRAPH :g", options)
        .unwrap();
    assert_eq!(store.dump(), "a p 1 g");
}

#[test]
fn a_failed_update_leaves_its_transaction_as_it_was() {
    let store = Fixture::plain("");
    let (mut transaction, options) = (store.0.begin(), UpdateOptions::default());
    update(&mut transaction, "INSERT DATA { :a :p 1 }", &options).unwrap();
    let text = "DELETE DATA { :a :p 1 } ; INSERT DATA { :a :p 2 . [] sys:removeRuleset 'none' }";
    update(&mut transaction, text, &options).unwrap_err();
    transaction.commit().unwrap();
    assert_eq!(store.dump(), "a p 1 -");
}

#[test]
fn file_iris_in_every_spelling() {
    let path = |iri| file_path(iri).map(|path| path.display().to_string());
    for absolute in
        ["file:/r/a%20b", "file://r/a%20b", "FILE:///r/a%20b", "file://localhost/r/a%20b"]
    {
        assert_eq!(path(absolute).as_deref(), Some("/r/a b"));
    }
    for relative in ["file:/./r/a", "file://./r/a", "file:./r/a"] {
        assert_eq!(path(relative).as_deref(), Some("./r/a"));
    }
    assert_eq!((path("file:r/a").as_deref(), path("urn:r")), (Some("r/a"), None));
}
