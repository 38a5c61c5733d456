//! What one request may cost.

use crate::harness::{PREFIXES, R, Running, STATEMENTS, encode, start, start_with};
use crate::rulesets::FRIENDS;
use pie_formats::Output;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

/// Ten billion rows, once [`fill`] has run.
const ENDLESS: &str = "{ ?a :p ?b . ?c :p ?d . ?e :p ?f . ?g :p ?h . ?i :p ?j }";

fn fill(server: &Running) {
    let data: String = (0..100).map(|n| format!(":s{n} :p {n} .")).collect();
    server.turtle(&format!("POST {STATEMENTS}"), &data).is(204);
}

#[test]
fn a_body_is_limited_however_it_is_sent() {
    let server = start_with(|config| config.limits.body_bytes = 1000);
    let data = "<a:a> <a:b> <a:c> .\n".repeat(1000);
    server.turtle(&format!("POST {STATEMENTS}"), &data.repeat(200)).is(413).says("--max-body");

    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    let head = "Host: localhost\r\nConnection: close\r\nTransfer-Encoding: chunked";
    let chunks = format!("{:x}\r\n{}\r\n0\r\n\r\n", 1200, &data[..1200]);
    stream
        .write_all(format!("POST {STATEMENTS} HTTP/1.1\r\n{head}\r\n\r\n{chunks}").as_bytes())
        .unwrap();
    let mut status = [0; 12];
    stream.read_exact(&mut status).unwrap();
    assert_eq!(&status, b"HTTP/1.1 413");

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data.nt.gz");
    let mut sink = Output::path(&path).create().unwrap();
    sink.write_all(data.as_bytes()).unwrap();
    sink.finish().unwrap();
    let packed = std::fs::read(path).unwrap();
    assert!(packed.len() < 1000);
    let turtle = [("Content-Type", "text/turtle")];
    server.send(&format!("POST {STATEMENTS}"), &turtle, packed).is(413);
    assert_eq!(server.size(), 0);
}

#[test]
fn a_ruleset_is_limited() {
    let server = start_with(|config| config.limits.ruleset_bytes = 100);
    server.insert(&format!("<_:big> sys:addRuleset '''{FRIENDS}'''")).is(400).says("--max-ruleset");
    server.send("POST /workbench/rules", &[], FRIENDS).is(400).says("--max-ruleset");
}

#[test]
fn a_request_cannot_ask_for_more_time_than_the_operator_gave() {
    let server = start_with(|config| config.limits.query_time = Duration::from_millis(200));
    fill(&server);
    let count = format!("SELECT (SUM(?b + ?j) AS ?n) {ENDLESS}");
    server.sparql(&format!("POST {R}?timeout=1000"), "query", &count).is(503).says("200ms");
    server.update(&format!("INSERT {{ :a :b ?n }} WHERE {{ {count} }}")).is(503).says("200ms");
    assert_eq!(server.size(), 100);
}

#[test]
fn rules_that_never_finish_are_stopped() {
    let server = start_with(|config| config.limits.write_time = Duration::from_millis(300));
    let rules = "Rules {\n Id: endless\n x <http://a/next> y\n ---\n y <http://a/next> z\n }";
    let update = format!(
        "<_:e> sys:addRuleset '''{rules}''' . [] sys:defaultRuleset 'e' . :a <http://a/next> :b"
    );
    assert!(matches!(server.insert(&update).says("limit").status, 422 | 503));
    assert_eq!(server.size(), 0);
}

#[test]
fn the_memory_of_results_is_limited() {
    let server = start_with(|config| config.limits.result_bytes = 100_000);
    fill(&server);
    let sorted = format!("SELECT * {ENDLESS} ORDER BY ?j");
    server.sparql(&format!("POST {R}"), "query", &sorted).is(503).says("--max-result-memory");
}

#[test]
fn an_answer_that_fails_late_is_broken_off() {
    let server = start();
    let text = "x".repeat(100_000);
    let data: String = (0..30).map(|n| format!(":s{n} :p '{text}' .")).collect();
    server.turtle(&format!("POST {STATEMENTS}"), &format!("{data} :z :p '\\u0001' .")).is(204);
    let line = |query| format!("GET {R}?query={}", encode(query));
    let xml = [("Accept", "application/sparql-results+xml")];
    assert!(server.try_send(&line("SELECT * { ?s ?p ?o } ORDER BY ?s"), &xml, "").is_err());
    server.send(&line("SELECT * { <a:z> ?p ?o }"), &xml, "").is(406).says("U+0001");
}

#[test]
fn a_client_that_hangs_up_cancels_its_write() {
    let (site, day) = (TcpListener::bind("127.0.0.1:0").unwrap(), Duration::from_secs(86_400));
    let host = site.local_addr().unwrap();
    let server = start_with(|config| {
        config.fetchable_hosts = vec![host.to_string()];
        (config.limits.query_time, config.limits.write_time) = (day, day);
    });
    fill(&server);
    let update = format!(
        "{PREFIXES} LOAD SILENT <http://{host}/> ;
         INSERT {{ :a :b ?n }} WHERE {{ SELECT (SUM(?b + ?j) AS ?n) {ENDLESS} }}"
    );
    let head =
        format!("Content-Type: application/sparql-update\r\nContent-Length: {}", update.len());
    let mut client = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    write!(client, "POST {STATEMENTS} HTTP/1.1\r\nHost: localhost\r\n{head}\r\n\r\n{update}")
        .unwrap();
    // The fetch shows that the update has the one writer's turn, which the next write waits for.
    drop(site.accept().unwrap());
    drop((site, client));
    server.insert(":next :p 0").is(204);
    assert_eq!(server.size(), 101);
}
