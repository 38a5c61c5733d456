use crate::{Family, insert, names};
use pie_reasoner::{ErrorKind, Pattern, Store};

#[test]
fn a_reopened_store_runs_the_linked_code_of_its_rules() {
    let folder = tempfile::tempdir().unwrap();
    let open = || Store::builder(Family).open_or_create(folder.path());
    insert(&open().unwrap(), &["ada parent cleo"]).unwrap();
    let store = open().unwrap();
    assert!(store.snapshot().rulesets().all(|(_, ruleset)| ruleset.is_compiled()));
    assert_eq!(open().unwrap_err().kind(), ErrorKind::InUse);
    let snapshot = insert(&store, &["cleo parent dora"]).unwrap().snapshot();
    assert_eq!(
        names(snapshot.triples(Pattern::all().inferred())),
        ["ada ancestor cleo", "ada ancestor dora", "cleo ancestor dora"]
    );
}
