//! Asks why a statement holds, and why another does not. Run it with `cargo run --example proofs`.

use pie_reasoner::oxrdf::{NamedNode, Triple};
use pie_reasoner::{Error, Store};

pie_reasoner::include_ruleset!(Family = "examples/family.pie");

fn triple(names: [&str; 3]) -> Triple {
    let [subject, predicate, object] =
        names.map(|name| NamedNode::new_unchecked(format!("http://example.org/{name}")));
    Triple::new(subject, predicate, object)
}

fn main() -> Result<(), Error> {
    let store = Store::new(Family)?;
    let mut transaction = store.begin();
    transaction.insert(&triple(["ada", "parent", "cleo"]))?;
    transaction.insert(&triple(["cleo", "parent", "dora"]))?;
    let snapshot = transaction.commit()?.snapshot();

    let inferred = triple(["ada", "ancestor", "dora"]);
    println!("{}", snapshot.explain(&inferred)?);
    for quad in snapshot.support(&inferred)? {
        println!("it rests on {quad}");
    }

    println!("\n{}", snapshot.explain(&triple(["ada", "sibling", "cleo"]))?);
    Ok(())
}
