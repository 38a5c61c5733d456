//! Compiles a rule file into the program. Run it with `cargo run --example macro`.

use pie_reasoner::oxrdf::{NamedNode, Triple};
use pie_reasoner::{Error, Pattern, Store};

pie_reasoner::include_ruleset!(Family = "examples/family.pie");

fn main() -> Result<(), Error> {
    let ex = |name| NamedNode::new_unchecked(format!("http://example.org/{name}"));
    let store = Store::new(Family)?;

    let mut transaction = store.begin();
    for (child, parent) in [("ada", "cleo"), ("ben", "cleo"), ("cleo", "dora")] {
        transaction.insert(&Triple::new(ex(child), ex("parent"), ex(parent)))?;
    }
    transaction.commit()?;

    for triple in store.snapshot().triples(Pattern::all().subject(ex("ada")).inferred()) {
        println!("{triple} .");
    }
    Ok(())
}
