//! Builds rules with rustc while the program runs, and swaps them into a store that has data.
//! Run it with `cargo run --example plugin`.

use pie_reasoner::{Compiler, Engine, Error, Ruleset, Store};

fn main() -> Result<(), Error> {
    let store = Store::new(Ruleset::empty())?;
    let mut transaction = store.begin();
    transaction.load_file("examples/family.ttl")?;
    transaction.commit()?;

    let rules = std::fs::read_to_string("examples/family.pie")?;
    let edited = rules.replace("ex:sibling", "ex:sharesParentWith");

    // `Engine::Auto` would not wait: it interprets the rules until their plugin is ready.
    let compiler = Compiler::new().engine(Engine::Compiled);
    for text in [rules, edited] {
        let ruleset = compiler.compile_str("family.pie", &text)?;
        let mut transaction = store.begin();
        transaction.set_ruleset(ruleset)?;
        let commit = transaction.commit()?;
        commit.removed().for_each(|triple| println!("- {triple}"));
        commit.added().for_each(|triple| println!("+ {triple}"));
        println!();
    }
    Ok(())
}
