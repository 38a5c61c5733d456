//! Transactions and snapshots.

use crate::{Family, ex, insert, names, triple};
use pie_reasoner::oxrdf::{BlankNode, GraphName, Literal, Triple};
use pie_reasoner::{
    Commit, Error, ErrorKind, Format, Pattern, Ruleset, Snapshot, Store, Transaction,
};

#[test]
fn the_types_cross_threads() {
    fn shared<T: Send + Sync + 'static>() {}
    fn sent<T: Send + 'static>() {}
    shared::<(Store, Snapshot, Ruleset, Error, Commit)>();
    sent::<Transaction>();
}

#[test]
fn changes_apply_in_order_and_a_drop_rolls_them_back() -> Result<(), Error> {
    let store = Store::new(Family)?;
    let mut transaction = store.begin();
    transaction.insert(&triple("a parent b"))?;
    transaction.remove(&triple("a parent b"))?;
    transaction.remove(&triple("b parent c"))?;
    transaction.insert(&triple("b parent c"))?;
    let seen = names(transaction.snapshot()?.triples(Pattern::all()));
    assert_eq!(seen, ["b ancestor c", "b parent c"]);
    drop(transaction);
    assert!(store.snapshot().is_empty());
    Ok(())
}

#[test]
fn many_single_changes_keep_their_order_around_a_refused_one() -> Result<(), Error> {
    let store = Store::new(Family)?;
    let mut transaction = store.begin();
    let likes = |n: usize| triple(&format!("a likes b{n:03}"));
    for n in 0..1000 {
        transaction.insert(&likes(n))?;
        if n == 500 {
            let huge = Triple::new(ex("a"), ex("label"), Literal::from("x".repeat(16_000_000)));
            assert_eq!(transaction.insert(&huge).unwrap_err().kind(), ErrorKind::Data);
        }
    }
    for n in 1..1000 {
        transaction.remove(&likes(n))?;
    }
    transaction.insert(&likes(999))?;
    let snapshot = transaction.commit()?.snapshot();
    assert_eq!(names(snapshot.triples(Pattern::all())), ["a likes b000", "a likes b999"]);
    Ok(())
}

#[test]
fn a_commit_tells_what_came_went_and_stayed() -> Result<(), Error> {
    let store = Store::new(Family)?;
    let commit = insert(&store, &["a parent b", "b parent c", "a ancestor b"])?;
    assert_eq!(commit.added().count(), 5);
    let mut transaction = store.begin();
    transaction.remove(&triple("b parent c"))?;
    transaction.remove(&triple("a ancestor b"))?;
    let later = transaction.commit()?;
    assert_eq!(names(later.removed()), ["a ancestor c", "b ancestor c", "b parent c"]);
    assert_eq!(names(later.still_inferred()), ["a ancestor b"]);
    assert_eq!((commit.snapshot().len(), store.snapshot().len()), (5, 2));
    Ok(())
}

#[test]
fn patterns_select_by_term_graph_and_origin() -> Result<(), Error> {
    let store = Store::new(Family)?;
    let label = Triple::new(BlankNode::new_unchecked("n"), ex("label"), Literal::from("a \"b\"\n"));
    let quad = triple("a parent b").in_graph(ex("g"));
    let mut transaction = store.begin();
    transaction.insert_quad(&quad)?;
    transaction.insert(&label)?;
    let snapshot = transaction.commit()?.snapshot();
    let of_a = || Pattern::all().subject(ex("a"));
    assert_eq!(names(snapshot.triples(of_a())), ["a ancestor b", "a parent b"]);
    assert_eq!(names(snapshot.triples(of_a().graph(GraphName::DefaultGraph))), ["a ancestor b"]);
    assert_eq!(Vec::from_iter(snapshot.quads(of_a().explicit())), [quad]);
    assert_eq!(snapshot.triples(of_a().object(ex("stranger"))).count(), 0);
    assert_eq!(
        Vec::from_iter(snapshot.triples(Pattern::all().object(label.object.clone()))),
        [label]
    );
    Ok(())
}

#[test]
fn a_refused_commit_says_why_and_changes_nothing() -> Result<(), Error> {
    let store = Store::builder(Family).check(true).max_inferred(20).build()?;
    insert(&store, &["a parent b"])?;
    let error = insert(&store, &["b parent a"]).unwrap_err();
    let [rule] = error.violations().unwrap().rules() else { panic!("{error}") };
    assert_eq!(error.kind(), ErrorKind::Inconsistent);
    assert_eq!((rule.id(), rule.count()), ("own_ancestor", 2));
    assert_eq!((rule.file(), rule.line()), (Some("examples/family.pie"), Some(31)));

    let siblings = Vec::from_iter((0..9).map(|n| format!("child{n} parent a")));
    let error = insert(&store, &Vec::from_iter(siblings.iter().map(String::as_str))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert_eq!(store.snapshot().len(), 2);
    Ok(())
}

#[test]
fn a_built_in_ruleset_combines_with_a_linked_one() -> Result<(), Error> {
    let store = Store::new(Ruleset::builtin("rdfsplus")?.union(Family))?;
    let data = "@prefix : <http://example.org/> .
        :mother <http://www.w3.org/2000/01/rdf-schema#subPropertyOf> :parent . :a :mother :b .";
    let mut transaction = store.begin();
    transaction.load(Format::Turtle, data.as_bytes())?;
    let broken = "<http://example.org/x> <http://example.org/parent> <a:y> . oops";
    let error = transaction.load(Format::Turtle, broken.as_bytes()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Data);
    assert_eq!(transaction.load_file("nowhere.ttl").unwrap_err().kind(), ErrorKind::NotFound);
    let snapshot = transaction.commit()?.snapshot();

    let mut written = Vec::new();
    snapshot.write(Pattern::all().predicate(ex("ancestor")), Format::NTriples, &mut written)?;
    assert_eq!(String::from_utf8(written).unwrap(), format!("{} .\n", triple("a ancestor b")));
    let goal = [Triple::new(BlankNode::default(), ex("ancestor"), ex("b")), triple("b parent a")];
    assert!(snapshot.entails(&goal[..1])?);
    assert_eq!(snapshot.unmatched(&goal)?, [&goal[1]]);
    Ok(())
}

#[test]
fn names_and_terms_are_limited() -> Result<(), Error> {
    let mut transaction = Store::new(Ruleset::empty())?.begin();
    let kind = |result: Result<(), Error>| result.unwrap_err().kind();
    let long = "n".repeat(4097);
    assert_eq!(kind(transaction.add_ruleset(&long, Ruleset::empty())), ErrorKind::Refused);
    assert_eq!(kind(transaction.add_schema(&long, [&ex("g")])), ErrorKind::Refused);
    for number in 1..1000 {
        transaction.add_ruleset(&number.to_string(), Ruleset::empty())?;
    }
    assert_eq!(kind(transaction.add_ruleset("more", Ruleset::empty())), ErrorKind::Refused);
    for number in 0..1000 {
        transaction.add_schema(&number.to_string(), [&ex("g")])?;
    }
    assert_eq!(kind(transaction.add_schema("more", [&ex("g")])), ErrorKind::Refused);
    let text = |bytes: usize| Triple::new(ex("a"), ex("b"), Literal::from("c".repeat(bytes - 2)));
    transaction.insert(&text(16_000_000))?;
    assert_eq!(kind(transaction.insert(&text(16_000_001))), ErrorKind::Data);
    Ok(())
}

#[test]
#[cfg(feature = "sparql")]
fn a_query_on_demand_derives_what_the_store_lacks() -> Result<(), Error> {
    let store = Store::new(Family)?;
    let mut transaction = store.begin();
    transaction.pause()?;
    transaction.insert(&triple("a parent b"))?;
    let snapshot = transaction.commit()?.snapshot();
    for is_on in [false, true] {
        let options = pie_reasoner::SparqlOptions::new().on_demand(is_on);
        let answers =
            snapshot.query_with("ASK { ?x <http://example.org/ancestor> ?y }", &options)?;
        assert!(matches!(answers, pie_reasoner::Answers::Boolean(holds) if holds == is_on));
    }
    Ok(())
}
