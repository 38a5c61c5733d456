//! Who is answered, on every route of the table.

use crate::harness::{CREW, PEOPLE, R, bind, encode, start, start_with};
use pie_server::{Access, Authentication, Config, ROUTES, Route, StartError};

fn line(route: &Route) -> String {
    let path = route.path.replace("{id}", "default").replace(['{', '}'], "");
    format!("{} {path}", route.method)
}

#[test]
fn it_listens_on_loopback_unless_it_has_a_token() {
    assert_eq!(Config::default().bind.to_string(), "127.0.0.1:7200");
    let exposed = bind(|config| config.bind = "0.0.0.0:0".parse().unwrap());
    assert!(matches!(exposed, Err(StartError::Exposed(_))));
    let blank = bind(|config| config.authentication = Authentication::Token(String::new()));
    assert!(matches!(blank, Err(StartError::Setting(_))));
}

#[test]
fn every_route_needs_the_token() {
    let server = start_with(|config| config.authentication = Authentication::Token("s:t".into()));
    for line in ROUTES.iter().map(line).chain(["GET /nowhere".into()]) {
        let refused = server.call(&line).is(401);
        assert!(refused.header("www-authenticate").starts_with("Basic"));
        server.send(&line, &[("Authorization", "Bearer s:")], "").is(401);
    }
    // The last is `anyone:s:t`.
    for credentials in ["Bearer s:t", "bearer s:t", "GDB s:t", "Basic YW55b25lOnM6dA=="] {
        server.send("GET /protocol", &[("Authorization", credentials)], "").is(200);
    }
    // `s:t` alone has the password `t`.
    server.send("GET /protocol", &[("Authorization", "Basic czp0")], "").is(401);
    server.send("POST /rest/login", &[], r#"{"password": "t"}"#).is(401);
    let session = server.send("POST /rest/login", &[], r#"{"password": "s:t"}"#).is(200);
    assert_eq!(session.header("authorization"), "GDB s:t");
}

#[test]
fn every_route_refuses_foreign_origins_and_hosts() {
    let server = start();
    for line in ROUTES.iter().map(line) {
        server.send(&line, &[("Origin", "http://app.example")], "").is(403).says("--allow-origin");
        server.send(&line, &[("Host", "app.example")], "").is(403).says("--allow-host");
    }
    let status = |name, value| server.send("GET /protocol", &[(name, value)], "").status;
    for origin in ["null", "http://127.0.0.1:1", "http://127.0.0.1", "file://"] {
        assert_eq!(status("Origin", origin), 403, "{origin}");
    }
    for host in ["localhost.example", "127.0.0.1.example", "192.0.2.1"] {
        assert_eq!(status("Host", host), 403, "{host}");
    }
    assert_eq!(status("Host", "app.example@localhost"), 400);
    assert_eq!(status("Origin", &server.url), 200);
    for host in ["localhost", "LOCALHOST:7200", "[::1]:7200"] {
        assert_eq!(status("Host", host), 200, "{host}");
    }
}

#[test]
fn the_operator_can_allow_an_origin_and_a_host() {
    let server = start_with(|config| {
        config.origins = vec!["https://App.example:443/".into()];
        config.hosts = vec!["data.example".into()];
        config.authentication = Authentication::Token("t".into());
    });
    let (origin, token) = (("Origin", "https://app.example"), ("Authorization", "Bearer t"));
    let asked = ("Access-Control-Request-Headers", "authorization");
    let preflight = server.send("OPTIONS /sparql", &[origin, asked], "").is(204);
    assert_eq!(preflight.header("access-control-allow-headers"), "authorization");
    let answer = server.send("GET /protocol", &[origin, token], "").is(200);
    assert_eq!(answer.header("access-control-allow-origin"), origin.1);
    server.send("GET /protocol", &[origin], "").is(401);
    server.send("GET /protocol", &[("Origin", "http://app.example"), token], "").is(403);
    server.send("GET /protocol", &[("Host", "data.example:81"), token], "").is(200);
    assert!(bind(|config| config.origins = vec!["*".into()]).is_err());
}

#[test]
fn a_read_only_server_changes_nothing() {
    let server = start_with(|config| config.read_only = true);
    for route in ROUTES.iter().filter(|route| route.access == Access::Write) {
        server.call(&line(route)).is(403).says("read-only");
    }
    let (insert, transaction) = (format!("INSERT DATA {{ {CREW} }}"), server.begin());
    for line in ["POST /sparql", &format!("POST {R}"), &format!("PUT {transaction}?action=UPDATE")]
    {
        server.sparql(line, "update", &insert).is(403);
    }
    for action in ["ADD", "DELETE"] {
        server.turtle(&format!("PUT {transaction}?action={action}"), CREW).is(403);
    }
    server.sparql(&format!("PUT {transaction}?action=QUERY"), "query", PEOPLE).is(200);
    server.call(&format!("PUT {transaction}?action=COMMIT")).is(200);
    assert_eq!(server.size(), 0);
}

#[test]
fn a_link_cannot_write() {
    let server = start();
    let insert = encode("INSERT DATA { <a:a> <a:b> <a:c> }");
    server.call(&format!("GET /sparql?update={insert}")).is(400);
    server.call(&format!("GET /sparql?query={insert}")).is(400);
    server.call(&format!("GET {R}/statements?update={insert}")).is(200);
    assert_eq!(server.size(), 0);
}

#[test]
fn no_answer_can_run_as_a_page() {
    let server = start();
    let refusal = server.call(&format!("GET /repositories/{}", encode("<script>"))).is(404);
    assert_eq!(refusal.header("content-type"), "text/plain; charset=utf-8");
    assert_eq!(refusal.header("x-content-type-options"), "nosniff");
    let page = server.call("GET /").is(200).says("workbench");
    assert!(page.header("content-security-policy").starts_with("default-src 'none'"));
}
