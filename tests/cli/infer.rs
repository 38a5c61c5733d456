//! What `pie infer` writes.

use crate::harness::{Folder, Run};
use serde_json::Value;
use std::fs::File;

pub const INFERRED: [&str; 7] = [
    "ada ancestor cleo",
    "ada ancestor dora",
    "ada sibling ben",
    "ben ancestor cleo",
    "ben ancestor dora",
    "ben sibling ada",
    "cleo ancestor dora",
];

#[test]
fn the_closure_is_the_explicit_and_the_inferred_statements() {
    let folder = Folder::new();
    folder.turtle("both.ttl", ":ada :ancestor :cleo .");
    let infer = |rest| folder.pie(&format!("infer -r family family.ttl {rest}"));
    assert_eq!(infer("--only inferred").statements(), INFERRED);
    assert_eq!(infer("both.ttl --only inferred").statements(), INFERRED[1..]);
    assert_eq!(infer("--only explicit").statements().len(), 3);
    assert_eq!(infer("--threads 1").statements().len(), 10);
    assert_eq!(infer("--count").ok(), "10\n");
    assert_eq!(infer("both.ttl --count --only inferred").ok(), "6\n");
    assert_eq!(infer("").stderr, "");
}

#[test]
fn what_is_written_reads_back_in_every_format_and_compression() {
    let folder = Folder::new();
    let closure = folder.pie("infer -r family.pie family.ttl").statements();
    for name in ["a.nt.gz", "a.nq", "a.ttl.zst", "a.trig.bz2", "a.rdf.xz", "a.jsonld"] {
        assert_eq!(folder.pie(&format!("infer -r family.pie family.ttl -o {name}")).ok(), "");
        assert_eq!(folder.pie(&format!("infer -r empty {name}")).statements(), closure, "{name}");
    }
    assert!(folder.pie("infer -r empty family.ttl --format turtle").ok().contains("ex:ada"));
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::new();
    let mut command = folder.command("infer -r family.pie - --only inferred");
    let run = Run::of(command.stdin(File::open(folder.path("family.ttl")).unwrap()));
    assert_eq!(run.statements(), INFERRED);
}

#[test]
fn explicit_statements_keep_their_graphs() {
    let folder = Folder::new();
    folder.turtle("a.trig", ":g { :a :parent :b } :h { :a :parent :b }");
    let infer = |rest| folder.pie(&format!("infer -r family.pie a.trig {rest}"));
    assert_eq!(infer("").statements(), ["a ancestor b", "a parent b"]);
    let quads = ["a ancestor b", "a parent b g", "a parent b h"];
    assert_eq!(infer("--format nquads").statements(), quads);
    assert_eq!(infer("--format nquads --count").ok(), "3\n");
}

#[test]
fn rulesets_combine_and_rules_switch_off() {
    let folder = Folder::new();
    folder.turtle("a.ttl", ":mother rdfs:subPropertyOf :parent . :a :mother :b .");
    let holds = |options, statement: &str| {
        folder.pie(&format!("infer a.ttl {options}")).statements().contains(&statement.to_owned())
    };
    assert!(holds("", "a parent b"));
    assert!(!holds("-r family.pie", "a ancestor b"));
    assert!(holds("-r family.pie -r rdfsplus", "a ancestor b"));
    assert!(!holds("-r family.pie -r rdfsplus --without sibling,rdfs7", "a ancestor b"));
}

#[test]
fn a_flag_overrides_the_equality_of_the_ruleset() {
    let folder = Folder::new();
    folder.turtle("a.ttl", ":a owl:sameAs :b ; :parent :c .");
    let copies = |options| {
        let closure = folder.pie(&format!("infer a.ttl {options}")).statements();
        closure.contains(&"b parent c".to_owned())
    };
    assert!(copies("-r family.pie") && !copies("-r family.pie --same-as off"));
    assert!(!copies("-r empty") && copies("-r empty --same-as on"));
}

#[test]
fn stats_and_profile_account_for_the_inferences() {
    let folder = Folder::new();
    let run = folder.pie("infer -r family.pie family.ttl --count --stats stats.json --profile");
    let stats: Value = serde_json::from_str(&folder.read("stats.json")).unwrap();
    assert_eq!([&stats["explicit"], &stats["inferred"], &stats["total"]], [3, 7, 10]);
    for (rule, new) in [("parent", 3), ("ancestor", 2), ("sibling", 2)] {
        assert_eq!(stats["inferred_by_rule"][rule], new, "{stats}");
        let row = run.stderr.lines().find(|line| line.ends_with(rule)).unwrap();
        assert_eq!(row.split_whitespace().nth(2), Some(&*new.to_string()), "{}", run.stderr);
    }
    assert!(stats["rounds"].as_u64() > Some(0) && stats["duplicates"].is_u64());
    for phase in ["rules", "load", "reason", "write"] {
        assert!(
            stats["seconds"][phase].as_f64().unwrap()
                <= stats["seconds"]["total"].as_f64().unwrap()
        );
    }
    assert!(!cfg!(target_os = "linux") || stats["peak_memory_bytes"].as_u64() > Some(1 << 20));
    assert_eq!(run.ok(), "10\n");
}
