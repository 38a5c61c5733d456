use crate::kit::*;
use pie_plan::Source;
use pie_plan::kernel::NONE;
use pie_runtime::store::{Graph, Options, Origin, Store, View};
use pie_runtime::terms::DEFAULT_GRAPH;
use std::collections::BTreeSet;

#[test]
fn a_statement_in_two_graphs_needs_two_deletions() {
    let store = store(MIRROR, Options::default());
    add(&store, "a knows b");
    add(&store, "a knows b g, a knows b h");
    assert_eq!(all(&store), "a knows b, a knows b g, a knows b h, b knows a");
    remove(&store, "a knows b, a knows b g");
    assert_eq!(all(&store), "a knows b h, b knows a");
    assert_eq!(seen(&store.snapshot(), View::ALL.in_graph(Graph::Default)), "b knows a");
    remove(&store, "a knows b h");
    assert_eq!(all(&store), "");
}

#[test]
fn every_pattern_in_every_graph_follows_a_set_of_quads() {
    let mut rng = fastrand::Rng::with_seed(5);
    let (store, mut model) = (store("", Options::default()), BTreeSet::new());
    let ids = ["a", "b", "c", "d"].map(|word| id(store.snapshot().dictionary(), word));
    for step in 0..300 {
        let (mut transaction, mut changed) = (store.begin(), pie_runtime::batch::Batch::default());
        let inserts = rng.usize(..100) < if step % 100 < 40 { 80 } else { 5 };
        for _ in 0..rng.usize(..if inserts { 6 } else { 40 }) {
            let mut quad = [(); 4].map(|()| ids[rng.usize(..3)]);
            quad[3] = if rng.bool() { DEFAULT_GRAPH } else { quad[3] };
            changed.push(quad);
            let _ = if inserts { model.insert(quad) } else { model.remove(&quad) };
        }
        if inserts {
            transaction.insert(changed)
        } else {
            transaction.delete(changed)
        }
        let snapshot = transaction.commit().unwrap().snapshot().clone();
        let named = BTreeSet::from_iter(model.iter().map(|quad| quad[3]));
        assert!(snapshot.graphs().iter().eq(named.iter().filter(|&&graph| graph != DEFAULT_GRAPH)));
        for bound in 0..8 {
            let pattern =
                [0, 1, 2].map(|at| if bound >> at & 1 == 1 { ids[rng.usize(..4)] } else { NONE });
            for graph in [Graph::Union, Graph::Default, Graph::Named(NONE), Graph::Named(ids[1])] {
                let wanted = |quad: &[u32; 4]| {
                    (0..3).all(|at| [NONE, quad[at]].contains(&pattern[at]))
                        && match graph {
                            Graph::Union => true,
                            Graph::Default => quad[3] == DEFAULT_GRAPH,
                            Graph::Named(NONE) => quad[3] != DEFAULT_GRAPH,
                            Graph::Named(name) => quad[3] == name,
                        }
                };
                for origin in [Origin::All, Origin::Explicit, Origin::ReadWrite] {
                    let mut found =
                        Vec::from_iter(snapshot.quads(View::of(origin).in_graph(graph), pattern));
                    found.sort_unstable();
                    assert_eq!(found, Vec::from_iter(model.iter().copied().filter(wanted)));
                }
            }
        }
    }
}

#[test]
fn equal_terms_are_expanded_or_shown_once() {
    let store = store("", Options { same_as: Some(true), ..Options::default() });
    add(&store, "a = b, b p \"1\"");
    let snapshot = store.snapshot();
    let [b, p] = ["b", "p"].map(|word| id(snapshot.dictionary(), word));
    let found = |view, pattern| words(snapshot.dictionary(), snapshot.triples(view, pattern));
    let once = View { expand: false, ..View::ALL };
    assert_eq!(found(View::ALL, [NONE, p, NONE]), "a p \"1\", b p \"1\"");
    assert_eq!(snapshot.triples(once, [NONE, p, NONE]).count(), 1);
    assert_eq!(found(once, [b, p, NONE]), "b p \"1\"");
    assert_eq!(seen(&snapshot, View::of(Origin::Inferred)), "a = a, a p \"1\", b = a, b = b");
}

fn datalog(rules: &str) -> Store {
    let source = Source { name: "rules.dlog".into(), text: format!("PREFIX : <urn:e:>\n{rules}") };
    Store::new("first", compile(source), Options::default()).unwrap()
}

#[test]
fn rules_read_and_write_named_graphs() {
    let store = datalog(":out(?y, :q, ?x) :- :g(?x, :p, ?y) .");
    add(&store, "a p b g, c p d");
    add(&store, "e p f g, e p f h");
    assert_eq!(all(&store), "a p b g, b q a out, c p d, e p f g, e p f h, f q e out");
    assert_eq!(
        words(
            store.snapshot().dictionary(),
            store.snapshot().graphs().into_iter().map(|graph| [graph])
        ),
        "g, h, out"
    );
    remove(&store, "e p f g, a p b g");
    assert_eq!(all(&store), "c p d, e p f h");
}

#[test]
fn the_first_named_graph_stays_out_of_rules_on_the_default_graph() {
    let store = datalog("[:z, :p, :y] . [?y, :q, ?x] :- [?x, :p, ?y] .");
    add(&store, "a p b");
    add(&store, "c p d g");
    assert_eq!(all(&store), "a p b, b q a, c p d g, y q z, z p y");
    change(&store, "a p b, c p d g", "c p d").unwrap();
    assert_eq!(all(&store), "c p d, d q c, y q z, z p y");
}
