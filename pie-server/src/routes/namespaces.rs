//! A repository's prefixes.

use super::Answer;
use super::statements::write;
use super::table::table;
use crate::http::params::wrong;
use crate::http::{Call, Reply};
use crate::problem::Problem;
use oxrdf::{Literal, NamedNode};
use oxttl::TurtleParser;

pub(super) fn list(call: &mut Call) -> Answer {
    let snapshot = call.repository()?.store.snapshot();
    let pairs = snapshot.namespaces().iter().map(|(prefix, iri)| [prefix, iri]);
    let rows = pairs.map(|pair| pair.map(|text| Literal::from(text.as_str()).into()));
    table(call, ["prefix", "namespace"], rows)
}

pub(super) fn get(call: &mut Call) -> Answer {
    let (snapshot, prefix) = (call.repository()?.store.snapshot(), prefix(call));
    let iri = snapshot.namespaces().get(prefix);
    iri.map(Reply::text).ok_or_else(|| Problem::not_found(format!("there is no prefix `{prefix}`")))
}

pub(super) fn set(call: &mut Call) -> Answer {
    let (prefix, text) = (prefix(call), call.text()?);
    let iri =
        NamedNode::new(text.trim()).map_err(|_| wrong("namespace", "an absolute IRI", &text))?;
    let declaration = format!("@prefix {prefix}: <a:> .");
    let mut parser = TurtleParser::new().for_slice(&declaration);
    if parser.next().is_some() || !parser.prefixes().map(|(name, _)| name).eq([prefix]) {
        return Err(wrong("prefix", "a name that Turtle allows before `:`", prefix));
    }
    write(call, |transaction| {
        transaction.set_namespace(prefix, Some(iri.as_str()));
        Ok(())
    })
}

/// Deletes the one that the path names, or else all.
pub(super) fn delete(call: &mut Call) -> Answer {
    write(call, |transaction| {
        match call.segment("prefix") {
            Some(prefix) => transaction.set_namespace(prefix, None),
            None => transaction.clear_namespaces(),
        }
        Ok(())
    })
}

fn prefix(call: &Call) -> &str {
    call.segment("prefix").unwrap_or_default()
}
