//! A store under a few rules, with requests and answers as short text.

use oxrdf::Term;
use pie_plan::Source;
use pie_runtime::ruleset::{Compiler, Ruleset};
use pie_runtime::store::{Options, Store};
use pie_sparql::{Answers, Error, QueryOptions, UpdateOptions};
use std::sync::Arc;

pub const TYPES: &str = "Prefices { e : http://e/ }
Axioms {
  <e:Cat> <e:sub> <e:Animal>
}
Rules {
  Id: inherit
    x <e:is> c
    c <e:sub> d
    -----------
    x <e:is> d
}";

/// Knows one built-in ruleset, `types`.
pub struct Rules;

impl Compiler for Rules {
    fn builtin(&self, name: &str) -> Option<Ruleset> {
        self.compile(Source { name: format!("{name}.pie"), text: self.builtin_text(name)? }).ok()
    }

    fn builtin_text(&self, name: &str) -> Option<String> {
        (name == "types").then(|| TYPES.to_owned())
    }

    fn compile(&self, source: Source) -> Result<Ruleset, Box<dyn std::error::Error + Send + Sync>> {
        Ok(Ruleset::new(pie_compiler::compile(source)?.program))
    }
}

pub struct Fixture(pub Store);

impl Fixture {
    /// A store with no rules, that holds what `INSERT DATA` makes of `data`.
    pub fn plain(data: &str) -> Self {
        Self::with(Ruleset::default(), data)
    }

    /// The same under [`TYPES`], with equality.
    pub fn typed(data: &str) -> Self {
        Self::with(Rules.builtin("types").unwrap(), data)
    }

    fn with(ruleset: Ruleset, data: &str) -> Self {
        let options = Options { same_as: Some(ruleset.rules().count() > 0), ..Options::default() };
        let fixture = Self(Store::new("main", ruleset, options).unwrap());
        let mut transaction = fixture.0.begin();
        transaction.set_namespace("", Some("http://e/"));
        transaction.commit().unwrap();
        fixture.update(&format!("INSERT DATA {{ {data} }}"));
        fixture
    }

    #[track_caller]
    pub fn update(&self, text: &str) {
        self.try_update(text).unwrap();
    }

    pub fn try_update(&self, text: &str) -> Result<(), Error> {
        self.update_with(text, UpdateOptions::default())
    }

    pub fn update_with(&self, text: &str, options: UpdateOptions) -> Result<(), Error> {
        let mut transaction = self.0.begin();
        let options = UpdateOptions { compiler: Some(Arc::new(Rules)), ..options };
        pie_sparql::update(&mut transaction, text, &options)?;
        Ok(transaction.commit().map(drop)?)
    }

    /// The rows of the answer, in the order given.
    pub fn rows(&self, text: &str, options: &QueryOptions) -> Result<Vec<String>, Error> {
        let rows = match pie_sparql::query(&self.0.snapshot(), text, options)? {
            Answers::Boolean(value) => return Ok(vec![value.to_string()]),
            Answers::Solutions(solutions) => solutions,
            Answers::Triples(triples) => triples.into_solutions(),
        };
        rows.map(|row| Ok(line(&row?))).collect()
    }

    /// The rows of the answer, sorted and joined by commas.
    #[track_caller]
    pub fn ask(&self, text: &str) -> String {
        self.ask_with(text, &QueryOptions::default())
    }

    #[track_caller]
    pub fn ask_with(&self, text: &str, options: &QueryOptions) -> String {
        let mut rows = self.rows(text, options).unwrap();
        rows.sort();
        rows.join(", ")
    }

    /// The explicit statements, each with its graph.
    pub fn dump(&self) -> String {
        self.ask(
            "SELECT ?s ?p ?o ?g FROM onto:explicit { { GRAPH ?g { ?s ?p ?o } } UNION
             { GRAPH <http://www.openrdf.org/schema/sesame#nil> { ?s ?p ?o } } }",
        )
    }
}

/// Each IRI by its last segment, each literal by its value, and `_` for a blank node.
fn line(row: &[Option<Term>]) -> String {
    let cell = |term: &Option<Term>| match term {
        Some(Term::NamedNode(iri)) => iri.as_str().rsplit(['/', '#']).next().unwrap().to_owned(),
        Some(Term::Literal(literal)) => literal.value().to_owned(),
        Some(Term::BlankNode(_)) => "_".to_owned(),
        None => "-".to_owned(),
    };
    row.iter().map(cell).collect::<Vec<_>>().join(" ")
}
