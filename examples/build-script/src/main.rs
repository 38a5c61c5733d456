//! Uses rules that a build script compiled. Run it with `cargo run` in this folder.

use pie_reasoner::oxrdf::{NamedNode, Triple};
use pie_reasoner::{Error, Pattern, Store};

include!(concat!(env!("OUT_DIR"), "/part-of.rs"));

fn main() -> Result<(), Error> {
    let ex = |name| NamedNode::new_unchecked(format!("http://example.org/{name}"));
    let store = Store::new(PartOf)?;
    let mut transaction = store.begin();
    for (part, whole) in [("valve", "pump"), ("pump", "plant")] {
        transaction.insert(&Triple::new(ex(part), ex("partOf"), ex(whole)))?;
    }
    transaction.commit()?;

    for triple in store.snapshot().triples(Pattern::all().inferred()) {
        println!("{triple} .");
    }
    Ok(())
}
