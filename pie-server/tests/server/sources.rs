//! Files and URLs that a request names, on folders and servers that these tests make.

use crate::harness::{R, Response, Running, start, start_with};
use crate::rulesets::FRIENDS;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

const DATA: &str = "<a:ann> <a:knows> <a:bo> .";

/// A web server that redirects `/to/X` to `X`, and notes the paths that it is asked for.
pub struct Site {
    pub host: String,
    asked: Arc<Mutex<Vec<String>>>,
    thread: Option<JoinHandle<()>>,
}

impl Site {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let host = listener.local_addr().unwrap().to_string();
        let asked = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&asked);
        let thread = thread::spawn(move || {
            for stream in listener.incoming().map_while(Result::ok) {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
                let Some(path) = head.first().and_then(|line| line.split(' ').nth(1)) else {
                    break;
                };
                log.lock().unwrap().push(path.to_owned());
                let (status, body) = match path.strip_prefix("/to/") {
                    Some(target) => (format!("302 Found\r\nLocation: {target}"), ""),
                    None if path == "/circle" => ("302 Found\r\nLocation: circle".into(), ""),
                    None => ("200 OK".into(), if path.ends_with(".pie") { FRIENDS } else { DATA }),
                };
                drop(write!(&stream, "HTTP/1.1 {status}\r\nConnection: close\r\n\r\n{body}"));
            }
        });
        Self { host, asked, thread: Some(thread) }
    }

    fn asked(&self) -> Vec<String> {
        self.asked.lock().unwrap().clone()
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        drop(TcpStream::connect(&self.host));
        self.thread.take().map(JoinHandle::join);
    }
}

/// Names `stem.nt` or `stem.pie` in each way that a request can.
fn name(server: &Running, id: &str, stem: &str) -> [Response; 4] {
    let create = |key: &str, extension: &str| {
        let config =
            format!("[] <http://www.ontotext.com/trree/owlim#{key}> '{stem}.{extension}' .");
        server.turtle(&format!("PUT /repositories/{id}-{key}"), &config)
    };
    [
        server.update(&format!("LOAD <{stem}.nt>")),
        server.insert(&format!("<_:{id}> sys:addRuleset <{stem}.pie>")),
        create("imports", "nt"),
        create("ruleset", "pie"),
    ]
}

#[track_caller]
fn assert_all(responses: [Response; 4], status: u16) {
    for response in responses {
        response.is(status);
    }
}

/// A folder with `open/x.*` and `open-not/x.*`.
fn folders() -> (tempfile::TempDir, String) {
    let root = tempfile::tempdir().unwrap();
    for folder in ["open", "open-not"].map(|name| root.path().join(name)) {
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("x.nt"), DATA).unwrap();
        fs::write(folder.join("x.pie"), FRIENDS).unwrap();
    }
    let path = root.path().display().to_string();
    (root, path)
}

#[test]
fn nothing_is_read_or_called_by_default() {
    let (server, site, (_root, path)) = (start(), Site::start(), folders());
    assert_all(name(&server, "a", &format!("file://{path}/open/x")), 403);
    assert_all(name(&server, "b", &format!("http://{}/x", site.host)), 403);
    server.update(&format!("LOAD SILENT <http://{}/x.nt>", site.host)).is(204);
    let context = format!(r#"{{"@context": "http://{}/context", "@id": "a:a"}}"#, site.host);
    let json_ld = [("Content-Type", "application/ld+json")];
    server.send(&format!("POST {R}/statements"), &json_ld, context).is(400);
    assert_eq!((server.size(), site.asked()), (0, vec![]));
    assert_eq!(server.call("GET /rest/repositories").json().as_array().unwrap().len(), 1);
}

#[test]
fn only_files_inside_an_allowed_folder_are_read() {
    let (root, path) = folders();
    let server = start_with(|config| config.readable_folders = vec![root.path().join("open")]);
    for outside in ["open-not/x", "open-not/none", "open/../open-not/x", "open/%2e%2e/open-not/x"] {
        assert_all(name(&server, "a", &format!("file://{path}/{outside}")), 403);
    }
    assert_all(name(&server, "a", &format!("file://{path}/open/none/../../open-not/x")), 403);
    #[cfg(unix)]
    {
        let link = |to, from| std::os::unix::fs::symlink(to, root.path().join(from)).unwrap();
        link("../open-not", "open/link");
        link("../none", "open/dangling");
        assert_all(name(&server, "a", &format!("file://{path}/open/link/x")), 403);
        assert_all(name(&server, "a", &format!("file://{path}/open/dangling/x")), 403);
    }
    assert_eq!(server.size(), 0);
    assert_all(name(&server, "a", &format!("file://{path}/open/none")), 400);
    assert_all(name(&server, "a", &format!("file://{path}/open/x")), 204);
    assert_eq!(server.size(), 1);
}

#[test]
fn the_path_of_a_ruleset_may_leave_out_its_extension() {
    let (root, path) = folders();
    let server = start_with(|config| config.readable_folders = vec![root.path().join("open")]);
    for (folder, status) in [("open-not", 403), ("open", 204)] {
        let config =
            format!("[] <http://www.ontotext.com/trree/owlim#ruleset> '{path}/{folder}/x' .");
        server.turtle("PUT /repositories/other", &config).is(status);
    }
}

#[test]
fn only_allowed_hosts_are_called_even_by_a_redirect() {
    let (allowed, other, (root, path)) = (Site::start(), Site::start(), folders());
    let server = start_with(|config| {
        config.fetchable_hosts = vec![allowed.host.clone()];
        config.readable_folders = vec![root.path().into()];
    });
    let (here, there) = (&allowed.host, &other.host);
    for refused in [
        format!("http://{there}/x"),
        format!("http://{here}@{there}/x"),
        format!("http://{here}/to/http://{there}/x"),
        format!("http://{here}/to/file://{path}/open/x"),
    ] {
        assert_all(name(&server, "a", &refused), 403);
    }
    assert_eq!((server.size(), other.asked()), (0, vec![]));
    server.update(&format!("LOAD <http://{here}/circle>")).is(400).says("redirects more than");
    assert_all(name(&server, "a", &format!("http://{here}/to//x")), 204);
    assert_eq!(server.size(), 1);
}

#[test]
fn a_service_is_not_called_even_on_an_allowed_host() {
    let site = Site::start();
    let server = start_with(|config| config.fetchable_hosts = vec![site.host.clone()]);
    let pattern = format!("{{ SERVICE <http://{}/sparql> {{ ?s ?p ?o }} }}", site.host);
    server.sparql("POST /sparql", "query", &format!("SELECT * {pattern}")).is(403);
    server.update(&format!("INSERT {{ ?s ?p ?o }} WHERE {pattern}")).is(403);
    assert!(site.asked().is_empty());
}

#[test]
fn a_library_in_an_allowed_folder_is_only_ever_rule_text() {
    let root = tempfile::tempdir().unwrap();
    let library = root.path().join("rules.so");
    fs::write(&library, b"\x7fELF\x02\x01\x01").unwrap();
    let server = start_with(|config| config.readable_folders = vec![root.path().into()]);
    let path = library.display();
    let config = format!("[] <http://www.ontotext.com/config/graphdb#ruleset> '{path}' .");
    server.insert(&format!("[] sys:addRuleset <file:{path}>")).is(400).says("rules.so:1:1");
    server.turtle("PUT /repositories/other", &config).is(400).says("rules.so:1:1");
}
