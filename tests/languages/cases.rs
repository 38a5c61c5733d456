//! Each rule file `cases/NAME.*`, over `NAME.data.trig`, must infer exactly `NAME.inferred.trig`.
//! A `NAME.csv` is its table `:parts`.

use crate::harness::{Folder, Run};
use pie_reasoner::oxrdf::Dataset;
use pie_reasoner::oxrdf::dataset::CanonicalizationAlgorithm;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub fn case(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/languages/cases").join(name)
}

/// The statements as lines, with blank nodes named by their place in the graph.
pub fn canonical(input: pie_formats::Input<'_>) -> BTreeSet<String> {
    let mut dataset: Dataset = input.quads().unwrap().map(Result::unwrap).collect();
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset.iter().map(|quad| quad.to_string()).collect()
}

fn difference(folder: &Folder, rules: &Path, engine: &str) -> Option<String> {
    let mut command =
        folder.command(&format!("infer --only inferred --format nquads --engine {engine}"));
    command.arg("-r").arg(rules).arg(rules.with_extension("data.trig"));
    let table = rules.with_extension("csv");
    if table.exists() {
        command.arg(format!("--table=http://example.org/parts={}", table.display()));
    }
    let run = Run::of(&mut command);
    let is_clean = run
        .stderr
        .lines()
        .filter(|line| line.starts_with("warning"))
        .all(|line| line.contains("untranslatable"));
    if run.status != Some(0) || !is_clean {
        return Some(format!("{}: {}", rules.display(), run.stderr));
    }
    let found = canonical(pie_formats::Input::reader("found.nq", run.stdout.as_bytes()));
    let expected = canonical(pie_formats::Input::path(rules.with_extension("inferred.trig")));
    let [missing, extra] = [&expected - &found, &found - &expected];
    (found != expected)
        .then(|| format!("{} lacks {missing:#?} and has {extra:#?}", rules.display()))
}

fn check_all(engine: &str) {
    let paths = case("").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let is_rules = |path: &PathBuf| path.extension().is_some_and(|it| it != "trig" && it != "csv");
    let (folder, files) = (Folder::new(), Vec::from_iter(paths.filter(is_rules)));
    assert!(!files.is_empty());
    let wrong: Vec<_> =
        files.iter().filter_map(|rules| difference(&folder, rules, engine)).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn interpreted() {
    check_all("interpreted");
}

#[test]
fn compiled() {
    check_all("compiled");
}
