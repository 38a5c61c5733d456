//! The parameters of a request, from its URL and its form together.
//!
//! Clients repeat parameters in both places and add ones of their own, so a repeat and an unknown
//! name are accepted. Two different values for one setting are not.

use crate::problem::Problem;
use oxrdf::{BlankNode, GraphName, NamedNode, Term};
use oxttl::TurtleParser;
use percent_encoding::percent_decode;
use std::collections::HashSet;

/// RDF4J's names for the graph that has none.
const UNNAMED: [&str; 4] = [
    "null",
    "<null>",
    "<http://www.openrdf.org/schema/sesame#nil>",
    "<http://rdf4j.org/schema/rdf4j#nil>",
];

const GRAPH: &str = "an absolute IRI or `null`";

const MAX_PARAMETERS: usize = 10_000;

#[derive(Debug, Default)]
pub(crate) struct Params(Vec<(String, String)>);

impl Params {
    /// Adds the pairs of a query string or a form.
    pub fn read(&mut self, encoded: &[u8]) -> Result<(), Problem> {
        for pair in encoded.split(|&byte| byte == b'&').filter(|pair| !pair.is_empty()) {
            if self.0.len() == MAX_PARAMETERS {
                let message = format!("a request may have at most {MAX_PARAMETERS} parameters");
                return Err(Problem::bad_request(message));
            }
            let mut halves = pair.splitn(2, |&byte| byte == b'=').map(decode);
            let mut half = || halves.next().transpose().map(Option::unwrap_or_default);
            self.0.push((half()?, half()?));
        }
        Ok(())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(key, _)| key == name)
    }

    /// The different values of `name`, in their order. An empty one is a field left blank.
    pub fn all<'a>(&'a self, name: &str) -> Vec<&'a str> {
        let mut seen = HashSet::new();
        let values = self.0.iter().filter(|(key, _)| key == name).map(|(_, value)| value.as_str());
        values.filter(|value| !value.is_empty() && seen.insert(*value)).collect()
    }

    /// Refuses an empty value, for where to leave the parameter out would mean "all".
    pub fn refuse_blank(&self, names: &[&str]) -> Result<(), Problem> {
        match self.0.iter().find(|(key, value)| value.is_empty() && names.contains(&key.as_str())) {
            Some((key, _)) => Err(Problem::bad_request(format!(
                "`{key}` is empty; give it a value, or leave it out to match every statement"
            ))),
            None => Ok(()),
        }
    }

    pub fn one(&self, name: &str) -> Result<Option<&str>, Problem> {
        match self.all(name)[..] {
            [] => Ok(None),
            [value] => Ok(Some(value)),
            _ => Err(Problem::bad_request(format!("`{name}` is given twice, with two values"))),
        }
    }

    pub fn flag(&self, name: &str) -> Result<Option<bool>, Problem> {
        self.parsed(name, "`true` or `false`", boolean)
    }

    pub fn number(&self, name: &str) -> Result<Option<usize>, Problem> {
        self.parsed(name, "a whole number, not below 0", |text| text.parse().ok())
    }

    pub fn term(&self, name: &str) -> Result<Option<Term>, Problem> {
        self.parsed(name, "a term in N-Triples, such as `<http://a/b>` or `\"text\"`", term)
    }

    pub fn iri(&self, name: &str) -> Result<Option<NamedNode>, Problem> {
        self.parsed(name, "an absolute IRI", iri)
    }

    pub fn graph(&self, name: &str) -> Result<Option<NamedNode>, Problem> {
        self.parsed(name, GRAPH, graph)
    }

    pub fn graphs(&self, name: &str) -> Result<Vec<NamedNode>, Problem> {
        let read = |text| graph(text).ok_or_else(|| wrong(name, GRAPH, text));
        self.all(name).into_iter().map(read).collect()
    }

    /// The graphs of `context`, which may be repeated or joined by commas.
    pub fn contexts(&self) -> Result<Vec<GraphName>, Problem> {
        let mut seen = HashSet::new();
        let mut graphs = Vec::new();
        for text in self.all("context").into_iter().flat_map(split_terms) {
            let graph = match term(text) {
                _ if UNNAMED.contains(&text) => GraphName::DefaultGraph,
                Some(Term::NamedNode(iri)) => iri.into(),
                Some(Term::BlankNode(node)) => node.into(),
                _ => return Err(wrong("context", "`null` or an IRI in `<>`", text)),
            };
            if seen.insert(graph.clone()) {
                graphs.push(graph);
            }
        }
        Ok(graphs)
    }

    /// The values of the `$variable` parameters, by the variable's name.
    pub fn bindings(&self) -> Result<Vec<(&str, Term)>, Problem> {
        let mut seen = HashSet::new();
        let mut bindings = Vec::new();
        for (key, _) in self.0.iter().filter(|(key, _)| key.starts_with('$') && seen.insert(key)) {
            bindings.extend(self.term(key)?.map(|term| (&key[1..], term)));
        }
        Ok(bindings)
    }

    pub fn parsed<T>(
        &self,
        name: &str,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, Problem> {
        let read = |text: &str| parse(text.trim()).ok_or_else(|| wrong(name, expected, text));
        self.one(name)?.map(read).transpose()
    }
}

pub(crate) fn wrong(name: &str, expected: &str, text: &str) -> Problem {
    let text: String = text.chars().take(200).collect();
    Problem::bad_request(format!("`{name}` must be {expected}, and is `{text}`"))
}

pub(crate) fn boolean(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "on" | "1" => Some(true),
        "false" | "off" | "0" => Some(false),
        _ => None,
    }
}

fn decode(encoded: &[u8]) -> Result<String, Problem> {
    let spaced: Vec<u8> = encoded.iter().map(|&b| if b == b'+' { b' ' } else { b }).collect();
    String::from_utf8(percent_decode(&spaced).collect())
        .map_err(|_| Problem::bad_request("a parameter is not UTF-8 after its `%` escapes"))
}

fn iri(text: &str) -> Option<NamedNode> {
    let bare = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    NamedNode::new(bare.unwrap_or(text)).ok()
}

/// A graph of a dataset, where the unnamed one goes by its IRI.
fn graph(text: &str) -> Option<NamedNode> {
    iri(if UNNAMED.contains(&text) { UNNAMED[2] } else { text })
}

fn term(text: &str) -> Option<Term> {
    // The npm client puts everything but a literal in `<>`.
    if let Some(label) = text.strip_prefix("<_:").and_then(|rest| rest.strip_suffix('>')) {
        return BlankNode::new(label).ok().map(Term::from);
    }
    // rdflib writes a literal with a line break in Turtle's long form, so this is read as Turtle.
    let statement = format!("<a:> <a:> {text} .");
    let mut triples = TurtleParser::new().for_slice(&statement);
    let is_one_term = !text.starts_with(['[', '(']);
    match (triples.next()?, triples.next()) {
        (Ok(triple), None) if is_one_term => Some(triple.object),
        _ => None,
    }
}

/// Splits at the commas that are not inside an IRI.
fn split_terms(text: &str) -> impl Iterator<Item = &str> {
    let mut is_inside = false;
    let separates = move |character| {
        is_inside = character == '<' || is_inside && character != '>';
        character == ',' && !is_inside
    };
    text.split(separates).map(str::trim)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn params(encoded: &str) -> Params {
        let mut params = Params::default();
        params.read(encoded.as_bytes()).unwrap();
        params
    }

    #[test]
    fn a_repeat_is_accepted_unless_it_differs() {
        let params = params("infer=true&limit=1&infer=true&limit=2&other&query=a+%2B%C3%A9=");
        assert_eq!(params.flag("infer").unwrap(), Some(true));
        assert_eq!(params.one("query").unwrap(), Some("a +é="));
        assert!(params.number("limit").unwrap_err().message.contains("given twice"));
        assert!(Params::default().read(b"query=%FF").is_err());
    }

    #[test]
    fn contexts_split_only_between_terms() {
        let graphs = params("context=<a:b,c>,null&context=<a:d>&context=null").contexts().unwrap();
        let graphs: Vec<_> = graphs.iter().map(ToString::to_string).collect();
        assert_eq!(graphs, ["<a:b,c>", "DEFAULT", "<a:d>"]);
        assert!(params("context=a:b").contexts().is_err());
    }

    #[test]
    fn terms_are_read_as_clients_write_them() {
        let read = |text| term(text).map(|term| term.to_string());
        assert_eq!(read("\"\"\"a\nb\"\"\"@en").unwrap(), r#""a\nb"@en"#);
        assert_eq!(read("<_:b1>").unwrap(), "_:b1");
        assert_eq!(read("_:b1").unwrap(), "_:b1");
        for text in ["<a:b>, <a:c>", "[]", "word", "<relative>", "\"open"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
