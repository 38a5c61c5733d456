//! The namespaces that the front ends know.

use pie_plan::{Constant, Term};

pub(super) const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub(super) const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
pub(super) const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
pub(super) const SWRL: &str = "http://www.w3.org/2003/11/swrl#";
pub(super) const SWRLB: &str = "http://www.w3.org/2003/11/swrlb#";

/// The annotations that Protégé gives a SWRL rule.
pub(super) const SWRLA: &str = "http://swrl.stanford.edu/ontologies/3.3/swrla.owl#";

/// RDFox's namespace, and the one that it had before.
const RDFOX: [&str; 2] = ["https://rdfox.com/vocabulary#", "http://oxfordsemantic.tech/RDFox#"];

/// The prefixes that need no declaration.
pub(super) const PREDECLARED: &[(&str, &str)] = &[
    ("rdf", RDF),
    ("rdfs", RDFS),
    ("owl", OWL),
    ("xsd", XSD),
    ("swrl", SWRL),
    ("swrlb", SWRLB),
    ("rdfox", RDFOX[0]),
];

/// The IRI with this local name in a namespace.
pub(super) fn iri(namespace: &str, local: &str) -> Constant {
    Constant(format!("<{namespace}{local}>"))
}

/// The same as a term.
pub(super) fn term(namespace: &str, local: &str) -> Term {
    Term::Constant(iri(namespace, local))
}

/// The local name of a constant, if it is an IRI in this namespace.
pub(super) fn local<'a>(constant: &'a Constant, namespace: &str) -> Option<&'a str> {
    constant.as_iri()?.strip_prefix(namespace)
}

/// Whether the constant has this local name in one of RDFox's namespaces.
pub(super) fn is_rdfox(constant: &Constant, name: &str) -> bool {
    RDFOX.iter().any(|namespace| local(constant, namespace) == Some(name))
}
