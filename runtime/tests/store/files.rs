use crate::kit::*;
use pie_runtime::ruleset::Compiler;
use pie_runtime::store::{Error, Options, Origin, StorageError, Store, Transaction, View};
use std::fs;
use std::path::Path;

pub fn create(folder: &Path) -> Store {
    Store::create(folder, "first", rules(NESTING), Options::default()).unwrap()
}

pub fn open(folder: &Path) -> Store {
    Store::open(folder, &Texts, None).unwrap()
}

fn failure(outcome: Result<impl std::fmt::Debug, Error>) -> StorageError {
    match outcome {
        Err(Error::Storage(error)) => error,
        other => panic!("{other:?}"),
    }
}

/// A store that uses every part of the format, in its image and in its log.
fn write_sample(folder: &Path) -> Store {
    let invent = "Id: invent\n x <e:owes> y\n ---\n x <e:debt> d\n x <e:p> y [Context <e:hidden>]";
    let ruleset = compile(source("<e:tree> <e:in> <e:plant>", &format!("{NESTING}\n{invent}")));
    let options =
        Options { same_as: Some(true), check: true, max_depth: Some(7), ..Options::default() };
    let store = Store::create_on_commit(folder, "first", ruleset, options).unwrap();
    let mut transaction = store.begin();
    transaction.import(batch(&transaction, "oak in tree, elm in tree schema"));
    insert(&mut transaction, "t a oak, t = u, gone a elm g, t name \"Ünter\"@de, v owes w");
    transaction.set_namespace("e", Some("urn:e:"));
    transaction.dictionary().write().next_scope();
    transaction.commit().unwrap();
    change(&store, "gone a elm g", "_:b a elm h").unwrap();
    run(&store, |transaction| transaction.add_ruleset("second", Texts.builtin("mirror").unwrap()));
    store
}

fn assert_is_sample(store: &Store) {
    let snapshot = store.snapshot();
    let of = |origin| seen(&snapshot, View::of(origin));
    assert_eq!(
        of(Origin::Explicit),
        "_:b a elm h, elm in tree schema, oak in tree, t = u, t a oak, t name \"Ünter\"@de, v owes w"
    );
    let inferred = "_:b a plant, _:b a tree, elm in plant, oak in plant, t = t, t a plant, t a tree, \
                    tree in plant, u = t, u = u, u a oak, u a plant, u a tree, u name \"Ünter\"@de, v debt _:";
    assert!(of(Origin::Inferred).starts_with(inferred), "{}", of(Origin::Inferred));
    assert_eq!(
        of(Origin::ReadOnly),
        "elm in plant, elm in tree schema, oak in plant, oak in tree, tree in plant"
    );
    assert_eq!(
        (snapshot.namespaces()["e"].as_str(), snapshot.dictionary().read().scopes()),
        ("urn:e:", 1)
    );
    assert_eq!(
        Vec::from_iter(snapshot.rulesets().iter().map(|(name, _)| name)),
        ["first", "second"]
    );
    assert_eq!((snapshot.options().max_depth, snapshot.is_stale()), (Some(7), false));
    assert_eq!((store.statistics().activity.commits, store.statistics().inferred), (3, 15));
}

/// What was saved must be what this build would have made, or retraction would go wrong.
fn assert_carries_on(store: &Store) {
    assert!(matches!(change(store, "", "plant in oak"), Err(Error::Inconsistent(_))));
    remove(store, "t = u, v owes w, _:b a elm h, oak in tree");
    assert_eq!(store.statistics().inferred, 5);
    let commit = run(store, Transaction::reinfer);
    assert!(
        commit
            .snapshot()
            .closure()
            .facts
            .since(&commit.before().closure().facts)
            .concat()
            .is_empty()
    );
}

#[test]
fn a_store_opens_as_it_was_left() {
    let folder = tempfile::tempdir().unwrap();
    assert_is_sample(&write_sample(folder.path()));
    assert_is_sample(&Store::open_read_only(folder.path(), &Texts, None).unwrap());
    let store = open(folder.path());
    assert_is_sample(&store);
    assert_carries_on(&store);
    run(&store, |transaction| transaction.set_default_ruleset("second").and(transaction.pause()));
    drop(store);
    let statistics = open(folder.path()).statistics();
    assert_eq!(
        (statistics.ruleset.as_str(), statistics.stale, statistics.paused),
        ("second", true, true)
    );
}

/// A new version of the format adds the file of `write_sample` here. None is ever replaced.
#[test]
fn every_released_format_opens() {
    for version in 1..=pie_runtime::durable::VERSION {
        let folder = tempfile::tempdir().unwrap();
        let fixture = format!("{}/tests/store/format-{version}.redb", env!("CARGO_MANIFEST_DIR"));
        if std::env::var_os("PIE_WRITE_FIXTURE").is_some() && !Path::new(&fixture).exists() {
            drop(write_sample(folder.path()));
            fs::copy(folder.path().join("store.redb"), &fixture).unwrap();
        }
        fs::write(folder.path().join("store.redb"), fs::read(fixture).unwrap()).unwrap();
        let store = open(folder.path());
        assert_is_sample(&store);
        assert_carries_on(&store);
    }
}

#[test]
fn there_is_one_writer() {
    let folder = tempfile::tempdir().unwrap();
    let (path, store) = (folder.path(), create(folder.path()));
    assert!(matches!(failure(Store::open(path, &Texts, None)), StorageError::InUse(_)));
    assert!(matches!(failure(Store::open_read_only(path, &Texts, None)), StorageError::InUse(_)));
    add(&store, "a in b");
    store.close();
    let reader = Store::open_read_only(path, &Texts, None).unwrap();
    assert!(matches!(failure(change(&reader, "", "b in c")), StorageError::ReadOnly(_)));
    assert!(matches!(failure(change(&store, "", "b in c")), StorageError::ReadOnly(_)));
    let again = Store::create(path, "first", rules(""), Options::default());
    assert!(matches!(failure(again), StorageError::Exists(_)));
    assert_eq!(all(&open(path)), "a in b");
    Store::destroy(path).unwrap();
    assert!(matches!(failure(Store::open(path, &Texts, None)), StorageError::Missing(_)));
}

#[test]
fn a_store_whose_first_commit_fails_leaves_nothing() {
    let parent = tempfile::tempdir().unwrap();
    let (path, options) = (parent.path().join("db"), Options { check: true, ..Options::default() });
    change(
        &Store::create_on_commit(&path, "first", rules(NESTING), options).unwrap(),
        "",
        "a in a",
    )
    .unwrap_err();
    assert!(!path.exists());
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    drop(create(folder.path()));
    let file = folder.path().join("store.redb");
    let transaction = redb::Database::open(&file).unwrap().begin_write().unwrap();
    let head = redb::TableDefinition::<&str, u64>::new("pie");
    transaction.open_table(head).unwrap().insert("version", 99).unwrap();
    transaction.commit().unwrap();
    let before = fs::read(&file).unwrap();
    let error = failure(Store::open(folder.path(), &Texts, None));
    assert!(matches!(error, StorageError::NewerFormat { found: 99, .. }), "{error}");
    assert!(fs::read(&file).unwrap() == before);
}

#[test]
fn damage_is_reported_or_harmless() {
    let folder = tempfile::tempdir().unwrap();
    drop(write_sample(folder.path()));
    let file = folder.path().join("store.redb");
    let (whole, mut rng, mut reported) = (fs::read(&file).unwrap(), fastrand::Rng::with_seed(3), 0);
    let used = Vec::from_iter((0..whole.len()).filter(|&at| ![0, 0xff].contains(&whole[at])));
    for case in 0..150 {
        let (mut bytes, at) = (whole.clone(), used[rng.usize(..used.len())]);
        match case % 5 {
            0 => bytes.truncate(if case == 0 { 0 } else { at }),
            1 => bytes[at & !0xfff..][..0x1000].fill(rng.u8(..)),
            2 => bytes[rng.usize(..320)] ^= 1 << rng.u8(..8),
            _ => bytes[at] ^= 1 << rng.u8(..8),
        }
        fs::write(&file, &bytes).unwrap();
        let opening = if case % 2 == 0 { Store::open } else { Store::open_read_only };
        match opening(folder.path(), &Texts, None) {
            Ok(store) => assert_is_sample(&store),
            Err(Error::Storage(StorageError::Damaged { .. })) => reported += 1,
            Err(error) => panic!("case {case}: {error}"),
        }
    }
    assert!(reported > 50, "{reported}");
}

#[test]
fn cycles_leave_the_file_bounded_across_reopenings() {
    let folder = tempfile::tempdir().unwrap();
    add(&create(folder.path()), "oak in tree");
    for opening in 0..40 {
        let store = open(folder.path());
        for cycle in 0..5 {
            let statement = format!("{} a oak", format!("{opening}-{cycle}").repeat(10_000));
            add(&store, &statement);
            remove(&store, &statement);
        }
        drop(store);
        let size = fs::metadata(folder.path().join("store.redb")).unwrap().len();
        assert!(size < 2 << 20, "{size} bytes");
    }
    assert_eq!(all(&open(folder.path())), "oak in tree");
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_commit_writes_no_more_in_a_large_store() {
    let written = || {
        let counters = fs::read_to_string("/proc/thread-self/io").unwrap();
        counters.lines().find_map(|line| line.strip_prefix("wchar: ")?.parse::<u64>().ok()).unwrap()
    };
    let [small, large] = [1_000, 50_000].map(|size| {
        let folder = tempfile::tempdir().unwrap();
        let store = create(folder.path());
        add(&store, &Vec::from_iter((0..size).map(|at| format!("t{at} a c{}", at % 7))).join(", "));
        let before = written();
        (0..100).for_each(|at| drop(add(&store, &format!("new{at} a c1"))));
        written() - before
    });
    assert!(small > 0 && large <= 2 * small, "{small} and {large} bytes");
}
