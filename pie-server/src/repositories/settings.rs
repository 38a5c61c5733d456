//! A repository's configuration, in the forms in which GraphDB's clients send it.
//!
//! The many keys that tune GraphDB's own storage are ignored.

use crate::http::params::{boolean, wrong};
use crate::problem::Problem;
use oxrdf::Term;
use oxrdf::vocab::rdfs;
use pie_formats::{Format, Input};
use serde_json::Value;

const KEY_NAMESPACES: [&str; 4] = [
    "http://www.ontotext.com/config/graphdb#",
    "http://www.ontotext.com/trree/owlim#",
    "http://www.openrdf.org/config/repository#",
    "tag:rdf4j.org,2023:config/",
];

/// What is `None` is as the operator set it for the server.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub id: Option<String>,
    pub title: String,
    /// A built-in name, a path or a URL.
    pub ruleset: Option<String>,
    pub check: Option<bool>,
    pub same_as: Option<bool>,
    /// Paths or URLs of statements that will be read-only.
    pub imports: Vec<String>,
    /// The base IRI of each import, in the same order.
    pub bases: Vec<String>,
}

impl Settings {
    pub fn from_rdf(bytes: &[u8], format: Option<Format>, limit: usize) -> Result<Self, Problem> {
        let input = Input::reader("configuration", bytes).with_format(format);
        let mut settings = Self::default();
        for quad in input.with_base("http://localhost/").with_limit(limit as u64).quads()? {
            let quad = quad?;
            let value = match &quad.object {
                Term::Literal(literal) => literal.value(),
                Term::NamedNode(iri) => iri.as_str(),
                _ => continue,
            };
            let predicate = quad.predicate.as_str();
            let key = KEY_NAMESPACES.iter().find_map(|space| predicate.strip_prefix(space));
            if let Some(key) = key.or((quad.predicate == rdfs::LABEL).then_some("title")) {
                settings.set(key, value)?;
            }
        }
        Ok(settings)
    }

    /// Each of `params` is a value, or an object with a `value`.
    pub fn from_json(text: &str) -> Result<Self, Problem> {
        let json = serde_json::from_str::<serde_json::Map<_, _>>(text).map_err(|cause| {
            Problem::bad_request(format!("the configuration is not a JSON object: {cause}"))
        })?;
        let params = json.get("params").and_then(Value::as_object).into_iter().flatten();
        let mut settings = Self::default();
        for (key, value) in params.chain(&json) {
            match value.get("value").unwrap_or(value) {
                Value::String(text) => settings.set(key, text)?,
                Value::Bool(flag) => settings.set(key, &flag.to_string())?,
                _ => {}
            }
        }
        Ok(settings)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), Problem> {
        let value = value.trim();
        let flag = || boolean(value).ok_or_else(|| wrong(key, "`true` or `false`", value));
        let list = || value.split(';').map(|item| item.trim().to_owned());
        match key {
            _ if value.is_empty() => {}
            "id" | "repositoryID" | "rep.id" => self.id = Some(value.into()),
            "title" => self.title = value.into(),
            "ruleset" => self.ruleset = Some(value.into()),
            "check-for-inconsistencies" | "checkForInconsistencies" => self.check = Some(flag()?),
            "disable-sameAs" | "disableSameAs" => self.same_as = Some(!flag()?),
            "imports" => self.imports.extend(list().filter(|item| !item.is_empty())),
            "defaultNS" => self.bases.extend(list()),
            _ => {}
        }
        Ok(())
    }
}
