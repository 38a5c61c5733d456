//! Inserts, deletes, and has a change refused. Run it with `cargo run --example transactions`.

use pie_reasoner::oxrdf::{NamedNode, Triple};
use pie_reasoner::{Error, Store};

pie_reasoner::include_ruleset!(Family = "examples/family.pie");

fn parent(child: &str, parent: &str) -> Triple {
    let ex = |name| NamedNode::new_unchecked(format!("http://example.org/{name}"));
    Triple::new(ex(child), ex("parent"), ex(parent))
}

fn main() -> Result<(), Error> {
    let store = Store::builder(Family).check(true).build()?;

    let mut transaction = store.begin();
    transaction.insert(&parent("ada", "cleo"))?;
    transaction.insert(&parent("cleo", "dora"))?;
    transaction.commit()?.added().for_each(|triple| println!("+ {triple}"));
    let first = store.snapshot();

    // Nobody is their own ancestor, so the store refuses this and stays as it was.
    let mut transaction = store.begin();
    transaction.insert(&parent("dora", "ada"))?;
    if let Err(error) = transaction.commit() {
        let Some(violations) = error.violations() else { return Err(error) };
        println!("refused, with {} violations", violations.count());
    }

    // What was inferred from a statement leaves with it.
    let mut transaction = store.begin();
    transaction.remove(&parent("cleo", "dora"))?;
    transaction.commit()?.removed().for_each(|triple| println!("- {triple}"));

    println!("{} statements then, and {} now", first.len(), store.snapshot().len());
    Ok(())
}
