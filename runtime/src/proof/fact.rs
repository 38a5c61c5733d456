//! A statement as a person types it.

use crate::store::Snapshot;
use crate::terms::Id;
use oxrdf::Term;
use oxttl::TurtleParser;

/// The ids of `S P O`, in Turtle with the snapshot's prefixes. A blank node is the stored one of
/// that label. The error is a message.
pub fn parse_fact(snapshot: &Snapshot, text: &str) -> Result<[Id; 3], String> {
    let mut parser = TurtleParser::new();
    for (name, iri) in snapshot.prefixes() {
        parser = parser.clone().with_prefix(name, iri).unwrap_or(parser);
    }
    let text = text.trim();
    let text = format!("{}\n.", text.strip_suffix('.').unwrap_or(text));
    let triples = parser.for_slice(&text).take(2).collect::<Result<Vec<_>, _>>();
    let usage = "give one subject, one predicate and one object";
    let triples = triples.map_err(|error| format!("{}; {usage}", error.message()))?;
    let [triple] = <[_; 1]>::try_from(triples).map_err(|_| usage)?;
    let terms: [Term; 3] = [triple.subject.into(), triple.predicate.into(), triple.object];
    let ids = terms.map(|term| snapshot.dictionary().write().intern_term(term.as_ref()));
    let [subject, predicate, object] = ids.map(|id| id.map_err(|error| error.to_string()));
    Ok([subject?, predicate?, object?])
}
