//! `--engine`, plugins, and what happens to rustc when the command ends.

use crate::harness::{Folder, Run};
use crate::infer::INFERRED;
use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Waits for something that another process is about to do.
fn eventually(what: &str, is_so: impl Fn() -> bool) {
    let wait = |_| {
        is_so() || {
            std::thread::sleep(Duration::from_millis(20));
            false
        }
    };
    assert!((0..6000).any(wait), "{what}");
}

/// A run that lasts until its standard input is closed.
fn start(folder: &Folder, rustc: &str) -> Child {
    let mut command = folder.command("infer -r family.pie - -o out.nt --stats stats.json");
    command.env("RUSTC", rustc).stdin(Stdio::piped()).spawn().unwrap()
}

fn finish(mut run: Child) {
    run.stdin.take().unwrap().write_all(include_bytes!("../../examples/family.ttl")).unwrap();
    assert!(run.wait().unwrap().success());
}

/// The engine that `auto` ends on with no time to build anything.
fn auto_engine(folder: &Folder) -> String {
    let run = folder.pie("infer -r family.pie family.ttl --only inferred --stats stats.json");
    assert_eq!(run.statements(), INFERRED);
    let stats: serde_json::Value = serde_json::from_str(&folder.read("stats.json")).unwrap();
    stats["engine"].as_str().unwrap().to_owned()
}

#[test]
fn a_long_run_builds_the_plugin_and_later_runs_use_it() {
    let folder = Folder::new();
    let run = start(&folder, "rustc");
    let is_cached = || folder.list("cache").iter().any(|name| name.ends_with(".sha256"));
    eventually("the plugin is cached", is_cached);
    finish(run);
    assert_eq!(auto_engine(&folder), "compiled");

    let plugin = folder.list("cache").into_iter().find(|name| name.ends_with(".so")).unwrap();
    folder.write(&format!("cache/{plugin}"), "damaged");
    let run = folder.pie("infer -r family.pie family.ttl --only inferred --engine compiled");
    assert_eq!(run.statements(), INFERRED);
    assert_eq!(auto_engine(&folder), "compiled");
}

#[test]
fn a_shipped_plugin_and_auto_need_no_rustc() {
    let folder = Folder::new();
    folder.pie("compile family.pie --emit plugin -o shipped").ok();
    let infer = |options| {
        let mut command = folder.command(&format!("infer family.ttl --only inferred {options}"));
        Run::of(command.env("PATH", "").env_remove("RUSTC"))
    };
    assert_eq!(infer("-r shipped --engine compiled").statements(), INFERRED);
    assert_eq!(infer("-r shipped --engine interpreted").statements(), INFERRED);
    assert_eq!(infer("-r family.pie").statements(), INFERRED);
    infer("-r family.pie --engine compiled").fails(3, &["`rustc` was not found"]);

    folder.write("cut.so", &fs::read(folder.path("shipped")).unwrap()[..20_000]);
    infer("-r cut.so").fails(2, &["cut.so", "not a pie plugin"]);
}

#[test]
fn no_compiler_outlives_a_run() {
    for is_interrupted in [false, true] {
        let folder = Folder::new();
        // Like rustc with its linker, it has a child, and it takes longer than any test waits.
        let script =
            format!("#!/bin/sh\nsleep 600 &\necho $$ $! > {:?}\nwait\n", folder.path("ids"));
        folder.write("slow-rustc", script);
        fs::set_permissions(folder.path("slow-rustc"), PermissionsExt::from_mode(0o700)).unwrap();
        folder.write("ids", "");

        let mut run = start(&folder, "./slow-rustc");
        eventually("the compiler starts", || folder.read("ids").ends_with('\n'));
        if is_interrupted {
            let kill = format!("kill -INT {}", run.id());
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
            let _still_open = run.stdin.take();
            assert_eq!(run.wait().unwrap().signal(), Some(2));
        } else {
            finish(run);
            assert!(folder.read("stats.json").contains("interpreted"));
        }
        assert_eq!(folder.path("out.nt").exists(), !is_interrupted);
        assert_eq!(folder.list("cache"), [""; 0]);
        for id in folder.read("ids").split_whitespace() {
            let state = || fs::read_to_string(format!("/proc/{id}/stat"));
            eventually("the compiler ends", || !state().is_ok_and(|state| !state.contains(") Z")));
        }
    }
}
