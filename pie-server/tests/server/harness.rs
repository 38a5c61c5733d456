//! A server in this process, and a client for it.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use pie_plan::Source;
use pie_runtime::ruleset::{Compiler, Ruleset};
use pie_runtime::store::{Options, Store};
use pie_server::{Config, Server, Template};
use std::error::Error;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use ureq::http::{HeaderMap, Request};

pub const R: &str = "/repositories/default";
pub const STATEMENTS: &str = "/repositories/default/statements";
pub const PREFIXES: &str = "PREFIX : <a:> PREFIX sys: <http://www.ontotext.com/owlim/system#> ";
pub const CREW: &str = ":ann a :Pilot . :Pilot :under :Person .";
pub const PEOPLE: &str = "SELECT ?x { ?x a :Person } ORDER BY ?x";

/// The one built-in ruleset of these tests.
const CLASSES: &str = "Prefices { rdf : http://www.w3.org/1999/02/22-rdf-syntax-ns#
        a : a: }
    Rules {
        Id: subclass
            x <rdf:type> c
            c <a:under> d
            ---
            x <rdf:type> d
        Consistency: nothing
            x <rdf:type> <a:Nothing>
            ---
    }";

struct Catalog;

impl Compiler for Catalog {
    fn builtin(&self, name: &str) -> Option<Ruleset> {
        let source = Source { name: name.into(), text: self.builtin_text(name)? };
        Some(self.compile(source).unwrap().into_builtin(name, Default::default()))
    }

    fn builtin_text(&self, name: &str) -> Option<String> {
        (name == "classes").then(|| CLASSES.into())
    }

    fn compile(&self, source: Source) -> Result<Ruleset, Box<dyn Error + Send + Sync>> {
        Ok(Ruleset::new(pie_compiler::compile(source)?.program))
    }
}

pub fn bind(
    configure: impl FnOnce(&mut Config),
) -> Result<(Server, Store), pie_server::StartError> {
    let mut config = Config::default();
    config.bind.set_port(0);
    configure(&mut config);
    let ruleset = Catalog.builtin("classes").unwrap();
    let on_demand = config.reasoning == pie_sparql::Reasoning::OnDemand;
    let options = Options { check: !on_demand, on_demand, ..Options::default() };
    let template = Template { name: "classes".into(), ruleset, options };
    let store = match config.folder.as_deref() {
        Some(folder) if Store::exists(folder) => Store::open(folder, &Catalog, None).unwrap(),
        folder => template.clone().create(folder).unwrap(),
    };
    Ok((Server::bind(config, template, Arc::new(Catalog))?, store))
}

pub struct Running {
    pub url: String,
    agent: ureq::Agent,
    stop: Box<dyn Fn() + Send + Sync>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Debug)]
pub struct Response {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

pub fn start() -> Running {
    start_with(|_| {})
}

pub fn start_with(configure: impl FnOnce(&mut Config)) -> Running {
    let (server, store) = bind(configure).unwrap();
    let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
    Running {
        url: format!("http://{}", server.address()),
        agent: agent.build().into(),
        stop: Box::new(server.stopper()),
        thread: Some(thread::spawn(move || server.run(store, &Default::default()).unwrap())),
    }
}

pub fn encode(text: &str) -> String {
    utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()
}

impl Running {
    /// `line` is a method and a path, which is taken as relative unless it is a whole URL.
    pub fn try_send(
        &self,
        line: &str,
        headers: &[(&str, &str)],
        body: impl AsRef<[u8]>,
    ) -> Result<Response, ureq::Error> {
        let (method, path) = line.split_once(' ').unwrap();
        let path = path.trim_start_matches(&self.url).replace('<', "%3C").replace('>', "%3E");
        let request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request = headers.iter().fold(request, |request, (k, v)| request.header(*k, *v));
        let response = match method {
            "POST" | "PUT" => self.agent.run(request.body(body.as_ref())?),
            _ => self.agent.run(request.body(())?),
        };
        let (head, mut body) = response?.into_parts();
        let body = body.read_to_string()?;
        Ok(Response { status: head.status.as_u16(), headers: head.headers, body })
    }

    pub fn send(&self, line: &str, headers: &[(&str, &str)], body: impl AsRef<[u8]>) -> Response {
        self.try_send(line, headers, body).unwrap()
    }

    pub fn call(&self, line: &str) -> Response {
        self.send(line, &[], "")
    }

    pub fn turtle(&self, line: &str, data: &str) -> Response {
        self.send(line, &[("Content-Type", "text/turtle")], format!("{PREFIXES}{data}"))
    }

    /// A query or an update, by `kind`, in the body.
    pub fn sparql(&self, line: &str, kind: &str, text: &str) -> Response {
        let media_type = format!("application/sparql-{kind}");
        let headers = [("Content-Type", &*media_type), ("Accept", "text/csv, */*;q=0.1")];
        self.send(line, &headers, format!("{PREFIXES}{text}"))
    }

    pub fn update(&self, text: &str) -> Response {
        self.sparql(&format!("POST {STATEMENTS}"), "update", text)
    }

    pub fn insert(&self, data: &str) -> Response {
        self.update(&format!("INSERT DATA {{ {data} }}"))
    }

    #[track_caller]
    pub fn select(&self, query: &str) -> Vec<String> {
        self.sparql(&format!("POST {R}"), "query", query).rows()
    }

    #[track_caller]
    pub fn size(&self) -> usize {
        self.call(&format!("GET {R}/size")).is(200).body.parse().unwrap()
    }

    #[track_caller]
    pub fn begin(&self) -> String {
        self.call(&format!("POST {R}/transactions")).is(201).header("location").into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        (self.stop)();
        let ended = self.thread.take().map(JoinHandle::join);
        assert!(thread::panicking() || matches!(ended, Some(Ok(()))));
    }
}

impl Response {
    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.body);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.body.contains(text), "no `{text}` in: {}", self.body);
        self
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// The rows of CSV results.
    #[track_caller]
    pub fn rows(self) -> Vec<String> {
        self.is(200).body.lines().skip(1).map(String::from).collect()
    }

    #[track_caller]
    pub fn sorted_lines(self) -> Vec<String> {
        let mut lines: Vec<_> = self.is(200).body.lines().map(String::from).collect();
        lines.sort();
        lines
    }

    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.is(200).body).unwrap()
    }
}
