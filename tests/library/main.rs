//! The library, used as another crate uses it.

#[cfg(feature = "storage")]
mod durable;
mod plugins;
mod store;

use pie_reasoner::oxrdf::{NamedNode, Triple};
use pie_reasoner::{Commit, Error, Store};

pie_reasoner::include_ruleset!(Family = "examples/family.pie");

fn ex(name: &str) -> NamedNode {
    NamedNode::new(format!("http://example.org/{name}")).unwrap()
}

/// The triple of three names under `http://example.org/`.
fn triple(names: &str) -> Triple {
    let terms: Vec<_> = names.split(' ').map(ex).collect();
    Triple::new(terms[0].clone(), terms[1].clone(), terms[2].clone())
}

/// The opposite of [`triple`] for each, sorted.
fn names(triples: impl Iterator<Item = Triple>) -> Vec<String> {
    let name =
        |triple: Triple| triple.to_string().replace("<http://example.org/", "").replace('>', "");
    let mut names: Vec<_> = triples.map(name).collect();
    names.sort();
    names
}

fn insert(store: &Store, statements: &[&str]) -> Result<Commit, Error> {
    let mut transaction = store.begin();
    statements.iter().try_for_each(|names| transaction.insert(&triple(names)))?;
    transaction.commit()
}
