//! A command that fails says why, has the right status, and loses nothing.

use crate::harness::{Folder, Run};

const RUNAWAY: &str = "Id: forebears\n x <ex:parent> y\n ---\n y <ex:parent> z";

#[test]
fn a_failure_leaves_the_output_as_it_was() {
    let folder = Folder::new();
    folder.write("bad.nt", "<a:s> <a:p> <a:o> .\n<a:s> <a:p> oops .\n");
    folder.rules("bad.pie", "Id: marked\n ?x <ex:p> y\n ---\n y <ex:p> y");
    folder.rules("runaway.pie", RUNAWAY);
    folder.turtle("loop.ttl", ":a :parent :a .");
    folder.write("out.nt", "precious");
    let before = folder.list("");
    for (arguments, status, parts) in [
        ("family.ttl bad.nt", 2, &["bad.nt:2:13", "does not parse"][..]),
        ("family.ttl nowhere.nt", 2, &["nowhere.nt", "not found"]),
        ("family.ttl -r bad.pie", 2, &["bad.pie:4:2", "marked"]),
        ("family.ttl -r nowhere.pie", 2, &["nowhere.pie", "not found"]),
        ("family.ttl -r owl3", 2, &["owl3", "rdfsplus-optimized"]),
        ("family.ttl -r family.pie --without nobody", 2, &["nobody"]),
        ("family.ttl --threads 0", 2, &["--threads"]),
        ("family.ttl --format yaml", 2, &["yaml", "turtle"]),
        ("family.ttl --stats nowhere/stats.json", 2, &["nowhere/stats.json"]),
        ("- -r -", 2, &["standard input"]),
        ("", 2, &["FILE"]),
        ("family.ttl -r family.pie --max-inferred 3", 3, &["--max-inferred"]),
        ("family.ttl -r runaway.pie --max-depth 20", 3, &["--max-depth", "forebears"]),
        ("loop.ttl -r family.pie --check", 1, &["Consistency check own_ancestor failed:"]),
    ] {
        folder
            .pie(&format!("infer --engine interpreted -o out.nt {arguments}"))
            .fails(status, parts);
        assert_eq!(folder.read("out.nt"), "precious");
        assert_eq!(folder.list(""), before);
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = Folder::new();
    folder.turtle("loop.ttl", ":a :parent :a .");
    for (line, status) in [
        ("infer family.ttl", 0),
        ("infer family.ttl --format jsonld", 0),
        ("rulesets rdfsplus", 0),
        ("compile family.pie", 0),
        ("completions bash", 0),
        ("check -r family.pie loop.ttl", 1),
    ] {
        let (_, writer) = std::io::pipe().unwrap();
        let run = Run::of(folder.command(line).stdout(writer));
        assert_eq!((run.status, run.stderr.as_str()), (Some(status), ""), "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_the_system_stopping_it() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    Run::of(Folder::new().command("infer family.ttl").stdout(full)).fails(3, &["No space left"]);
}

#[test]
fn slips_on_the_command_line_are_named() {
    let folder = Folder::new();
    folder.pie("infer family.pie family.ttl").fails(2, &["put -r before it"]);
    folder.pie("infer -r empty family.ttl -o out.csv").fails(0, &["gets N-Triples"]);
    assert_eq!(folder.pie("infer -r empty family.ttl -o out.gz").stderr, "");
    assert!(folder.pie("check -r empty family.ttl").stderr.contains("no consistency checks"));
    assert_eq!(folder.pie("check -r family.pie family.ttl").stderr, "");
}
