//! `include_ruleset!` takes each language.

use crate::cases::{canonical, case};
use pie_formats::Input;
use pie_reasoner::oxrdf::{NamedNode, Triple, vocab::rdf};
use pie_reasoner::{Pattern, Ruleset, Store, include_ruleset};

include_ruleset!(Datalog = "tests/languages/cases/negation.dlog");
include_ruleset!(Swrl = "tests/languages/cases/swrl.ofn");
include_ruleset!(Construct = "tests/languages/cases/same.rq");
include_ruleset!(Embedded = "tests/languages/cases/same.ttl");
include_ruleset!(Toml = "tests/languages/cases/same.toml");
include_ruleset!(Level = "tests/languages/level.toml");

#[test]
fn the_macro_links_each_language() {
    let linked: [(&str, Ruleset); 5] = [
        ("negation", Datalog.into()),
        ("swrl", Swrl.into()),
        ("same", Construct.into()),
        ("same", Embedded.into()),
        ("same", Toml.into()),
    ];
    for (name, ruleset) in linked {
        assert!(ruleset.is_compiled());
        let mut transaction = Store::new(ruleset).unwrap().begin();
        transaction.load_file(case(name).with_extension("data.trig")).unwrap();
        let inferred = transaction.snapshot().unwrap().triples(Pattern::all().inferred());
        let text: String = inferred.map(|triple| format!("{triple} .\n")).collect();
        let expected = canonical(Input::path(case(name).with_extension("inferred.trig")));
        assert_eq!(canonical(Input::reader("found.nt", text.as_bytes())), expected, "{name}");
    }
}

#[test]
fn a_linked_level_brings_its_ruleset() {
    let node = |name| NamedNode::new_unchecked(format!("http://www.w3.org/2002/07/owl#{name}"));
    let mut transaction = Store::new(Level).unwrap().begin();
    transaction.insert(&Triple::new(node("p"), rdf::TYPE, node("SymmetricProperty"))).unwrap();
    transaction.insert(&Triple::new(node("a"), node("p"), node("b"))).unwrap();
    assert!(transaction.snapshot().unwrap().contains(&Triple::new(
        node("b"),
        node("p"),
        node("a")
    )));
}
