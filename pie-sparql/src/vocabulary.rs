//! The IRIs that mean something to a request.

/// Operations on rulesets.
pub(crate) const SYS: &str = "http://www.ontotext.com/owlim/system#";
/// Pseudo-graphs.
pub(crate) const ONTO: &str = "http://www.ontotext.com/";
/// Explanations.
pub(crate) const PROOF: &str = "http://www.ontotext.com/proof/";
/// The service that lists schemas.
pub(crate) const STARDOG: &str = "tag:stardog:api:";
/// The unnamed graph, by its older and its newer name.
pub(crate) const NIL: [&str; 2] =
    ["http://www.openrdf.org/schema/sesame#nil", "http://rdf4j.org/schema/rdf4j#nil"];

/// Prefixes that a request need not declare.
pub(crate) const PREFIXES: [(&str, &str); 8] = [
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
    ("sys", SYS),
    ("onto", ONTO),
    ("proof", PROOF),
    ("stardog", STARDOG),
];

/// Starts the IRI that stands for `<_:name>`. The name follows in hexadecimal.
pub(crate) const RULESET_NAME: &str = "urn:pie:sparql:name:";
/// Starts the service that stands for a group with `#pragma reasoning`. The setting follows.
pub(crate) const PRAGMA: &str = "urn:pie:sparql:reasoning:";
/// The function that stands for `REPLACE` until it is parsed.
pub(crate) const REPLACE: &str = "urn:pie:sparql:replace";

// These are no IRIs, so neither a request nor a store can hold them.

/// The function that charges a string to the query's memory, and returns it.
pub(crate) const RETAIN: &str = " retain";
/// The functions that stand for `*` and `/`.
pub(crate) const MULTIPLY: &str = " multiply";
pub(crate) const DIVIDE: &str = " divide";
/// The function that casts its first argument to the datatype that is its second.
pub(crate) const CAST: &str = " cast";
/// The predicate that starts a `proof:explain`.
pub(crate) const EXPLAIN: &str = " explain";
/// The predicates that read a premise, each named as in `proof:`.
pub(crate) const PREMISE_FIELDS: [&str; 5] =
    [" rule", " subject", " predicate", " object", " context"];
