//! The languages, and the extensions that tell them.

use pie_plan::Source;
use std::path::Path;

/// A language that rules are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// GraphDB's rule language.
    Pie,
    /// RDFox's Datalog.
    Datalog,
    /// RDF in any format: OWL axioms, SWRL, and Stardog's and IndentiaDB's rules as statements.
    Rdf,
    /// OWL's functional syntax, with SWRL.
    OwlFunctional,
    /// Stardog's `IF … THEN …` and SPARQL's `CONSTRUCT`, alone or among Turtle.
    Sparql,
    /// IndentiaDB's configuration file.
    Indentia,
}

/// The extensions that tell each language, in lower case.
const EXTENSIONS: &[(Language, &[&str])] = &[
    (Language::Pie, &["pie"]),
    (Language::Datalog, &["dlog", "datalog"]),
    (Language::Rdf, &["owl", "rdf", "rdfs", "xml", "owx", "swrl", "jsonld", "json"]),
    (Language::Rdf, &["ttl", "trig", "n3", "nt", "nq"]),
    (Language::OwlFunctional, &["ofn", "fss"]),
    (Language::Sparql, &["sms", "rq", "sparql"]),
    (Language::Indentia, &["toml"]),
];

const COMPRESSIONS: &[&str] = &["gz", "bz2", "xz", "zst"];

impl Language {
    /// The language that a file's extension tells, in any letter case and under a compression's.
    pub fn from_name(name: &str) -> Option<Self> {
        let is_in = |path: &Path, known: &[&str]| {
            path.extension().is_some_and(|own| known.iter().any(|e| own.eq_ignore_ascii_case(e)))
        };
        let mut path = Path::new(name);
        if is_in(path, COMPRESSIONS) {
            path = Path::new(path.file_stem()?);
        }
        EXTENSIONS.iter().find(|(_, known)| is_in(path, known)).map(|(language, _)| *language)
    }

    /// The language of a source, from its text and its name. It is `.pie` if neither tells.
    pub fn detect(source: &Source) -> Self {
        let named = Self::from_name(&source.name);
        #[cfg(feature = "languages")]
        let named = super::detect::language(&source.text, named);
        named.unwrap_or(Self::Pie)
    }
}
