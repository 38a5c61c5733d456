use crate::harness::{Folder, Run, short};
use serde_json::Value;

const TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";

fn stats(folder: &Folder) -> Value {
    serde_json::from_str(&folder.pie("stats --db db").ok()).unwrap()
}

/// A store under `family.pie`, in which ada descends from cleo and dora.
fn family() -> Folder {
    let folder = Folder::new();
    folder.turtle("two.ttl", ":ada :parent :cleo . :cleo :parent :dora .");
    folder.pie("load --db db -r family.pie --engine interpreted two.ttl").ok();
    folder
}

fn inferred(folder: &Folder) -> Vec<String> {
    folder.pie("infer --db db --only inferred --engine interpreted").statements()
}

#[test]
fn a_store_remembers_its_rules_and_follows_deletions() {
    let folder = family();
    std::fs::remove_file(folder.path("family.pie")).unwrap();
    assert_eq!(inferred(&folder), ["ada ancestor cleo", "ada ancestor dora", "cleo ancestor dora"]);
    folder.turtle("one.ttl", ":cleo :parent :dora .");
    let run = folder.pie("delete --db db one.ttl");
    assert_eq!(run.stderr, "committed: 1 (-1) explicit, 1 (-2) inferred\n");
    assert_eq!(inferred(&folder), ["ada ancestor cleo"]);
    let stats = stats(&folder);
    assert_eq!((&stats["total"], &stats["ruleset"]), (&2.into(), &"family".into()));
}

#[test]
fn deleting_an_inference_says_what_supports_it() {
    let folder = family();
    folder.turtle("gone.ttl", ":ada :ancestor :dora . :ada :parent :zoe .");
    let said = short(&folder.pie("delete --db db gone.ttl").stderr);
    for part in [
        "still inferred\n  ada ancestor dora .",
        "from ada parent cleo .",
        "from cleo parent dora .",
        "that graph\n  ada parent zoe .",
    ] {
        assert!(said.contains(part), "{said}");
    }
    assert_eq!(stats(&folder)["total"], 5);
}

#[test]
fn a_failed_command_leaves_the_store_as_it_was() {
    let folder = family();
    folder.turtle("loop.ttl", ":dora :parent :ada .");
    folder.write("bad.nt", "<a:a> <a:b> <a:c> .\nnot RDF\n");
    let before = stats(&folder);
    folder
        .pie("load --db db --check loop.ttl")
        .fails(1, &["Consistency check own_ancestor failed:"]);
    folder.pie("load --db db --max-inferred 1 loop.ttl").fails(3, &["busiest rule"]);
    folder.pie("load --db db loop.ttl bad.nt").fails(2, &["bad.nt"]);
    folder.pie("load --db db -r rdfsplus loop.ttl").fails(2, &["\"family\"", "pie reinfer"]);
    folder.pie("load --db db --same-as off loop.ttl").fails(2, &["--same-as on"]);
    #[cfg(feature = "languages")]
    folder.pie("load --db db --stored-rules on loop.ttl").fails(2, &["--stored-rules off"]);
    folder.write("bad.pie", "Rules { Id: x");
    folder.pie("rules --db db add bad.pie").fails(2, &["bad.pie"]);
    for key in ["total", "commits", "options", "ruleset"] {
        assert_eq!(stats(&folder)[key], before[key]);
    }

    folder.pie("load --db new bad.nt").fails(2, &["bad.nt"]);
    folder.pie("delete --db new loop.ttl").fails(2, &["no store in new"]);
    assert!(!folder.path("new").exists());
}

#[test]
fn options_at_creation_last_until_reinfer_changes_them() {
    let folder = Folder::new();
    folder.turtle("loop.ttl", ":ada :parent :ada .");
    folder.pie("load --db db -r family.pie --check family.ttl").ok();
    folder.pie("load --db db -r family.pie loop.ttl").fails(1, &["own_ancestor"]);
    folder.pie("reinfer --db db --reset-options --without ancestor").ok();
    folder.pie("load --db db loop.ttl").ok();
    folder.pie("reinfer --db db -r empty").ok();
    let stats = stats(&folder);
    assert_eq!((&stats["inferred"], &stats["stale"]), (&0.into(), &false.into()));
}

#[test]
fn imports_need_a_schema_transaction() {
    let folder = Folder::new();
    folder.turtle("schema.ttl", ":Oak rdfs:subClassOf :Tree .");
    folder.turtle("data.ttl", ":t a :Oak .");
    folder.pie("load --db db --import schema.ttl data.ttl").ok();
    let holds = || inferred(&folder).contains(&format!("t {TYPE} Tree"));
    assert!(folder.pie("delete --db db schema.ttl").stderr.contains("read-only") && holds());
    folder.pie("delete --db db --schema-transaction schema.ttl").ok();
    assert!(!holds());
}

#[test]
fn blank_nodes_of_each_load_stay_apart_and_can_be_deleted() {
    let folder = Folder::new();
    folder.turtle("blank.ttl", "_:x :p :o .");
    (0..2).for_each(|_| drop(folder.pie("load --db db -r empty blank.ttl").ok()));
    let both = folder.pie("infer --db db").ok();
    assert_eq!(both.lines().count(), 2);
    folder.write("first.nt", both.lines().next().unwrap());
    folder.pie("delete --db db first.nt").ok();
    assert_eq!(folder.pie("infer --db db").ok().trim(), both.lines().nth(1).unwrap());
}

#[test]
fn named_rulesets_are_kept() {
    let folder = family();
    folder.rules("child.pie", "Id: child\n x <ex:parent> y\n ---\n y <ex:child> x\nConsistency: no_dora\n <ex:dora> <ex:child> x\n ---");
    folder.pie("rules --db db add child.pie").ok();
    folder.pie("rules rename child down --db db").ok();
    assert_eq!(folder.pie("rules --db db list").ok(), "  down\n* family\n");
    assert_eq!(folder.pie("rules --db db").ok(), "  down\n* family\n");
    assert_eq!(folder.pie("rules --db db show down").ok(), folder.read("child.pie"));
    assert!(folder.pie("rules --db db check down").exits(1).contains("no_dora"));
    folder.pie("rules --db db remove family").fails(2, &["is the default"]);
    assert!(folder.pie("rules --db db default down").stderr.contains("stale"));
    folder.pie("rules --db db remove family").ok();
    assert_eq!((&stats(&folder)["stale"], inferred(&folder).len()), (&true.into(), 3));
    folder.pie("reinfer --db db").ok();
    assert_eq!(inferred(&folder), ["cleo child ada", "dora child cleo"]);
}

#[test]
fn a_store_that_cannot_be_used_says_why() {
    let folder = family();
    folder.pie("infer db").fails(2, &["put --db before it"]);
    let writer = pie_reasoner::Store::open(folder.path("db")).unwrap();
    folder.pie("load --db db two.ttl").fails(3, &["in use by another writer"]);
    drop(writer);
    folder.write("db/store.redb", "not a store");
    folder.pie("stats --db db").fails(2, &["damaged"]);
    folder.pie("load --db db two.ttl").fails(2, &["damaged"]);
    assert_eq!(folder.read("db/store.redb"), "not a store");
}

#[cfg(unix)]
#[test]
fn a_full_disk_stops_the_command() {
    let folder = family();
    folder.turtle("large.ttl", &format!(":ada :note \"{}\" .", "x".repeat(4_000_000)));
    let mut limited = std::process::Command::new("sh");
    limited.args([
        "-c",
        "ulimit -f 2048; exec \"$0\" load --db db --engine interpreted large.ttl",
        env!("CARGO_BIN_EXE_pie"),
    ]);
    Run::of(limited.current_dir(folder.path(""))).fails(3, &["the disk is full"]);
    assert_eq!(stats(&folder)["total"], 5);
}

#[cfg(feature = "rdfs")]
#[test]
#[ignore = "needs ../shared"]
fn a_deletion_drops_what_depended_on_it() {
    let case = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../shared/w3c/reports/delete-drops-dependent-inference"
    );
    let folder = Folder::new();
    let pie = |line, file| Run::of(folder.command(line).arg(format!("{case}/{file}")));
    pie("load --db db -r rdfs", "before.nt").ok();
    pie("entails --db db --goal", "conclusion.nt").ok();
    pie("delete --db db", "delete.nt").ok();
    pie("entails --db db --goal", "conclusion.nt").exits(1);
    assert_eq!(
        folder.pie("infer --db db").statements(),
        pie("infer -r rdfs", "premise.nt").statements()
    );
}
