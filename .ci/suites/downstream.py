"""Builds crates that embed pie with no default features, by the macro and by a build script."""

import shutil
from pathlib import Path

import pyoxigraph
from support import ROOT, assert_same_graph, run, run_cases, shared, triples

WORK = ROOT / "target/downstream"
# The project's own folder and profile, so that the libraries are not built again.
CARGO = {"CARGO_TARGET_DIR": str(ROOT / "target"), "CARGO_PROFILE_DEV_DEBUG": "false"}
HEAVY = {"clap", "indicatif", "tokio", "axum", "timely", "redb", "libloading", "spareval", "zstd", "oxrdfio"}

MANIFEST = """
[package]
name = "macro-user"
edition = "2024"

[dependencies]
pie-reasoner = { path = "../..", default-features = false }

[workspace]
"""

# Arguments: a ruleset's number, the threads, then each statement's three terms.
MAIN = """
#![deny(warnings)]
#![forbid(unsafe_code)]
use pie_reasoner::{oxrdf, Pattern, Ruleset, Store};
MACROS
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let ruleset: Ruleset = [RULESETS][arguments[1].parse::<usize>()?].clone();
    assert!(ruleset.is_compiled());
    let store = Store::builder(ruleset).threads(arguments[2].parse()?).build()?;
    let mut transaction = store.begin();
    for terms in arguments[3..].chunks(3) {
        let [s, p, o] = [0, 1, 2].map(|at| terms[at].parse::<oxrdf::Term>().unwrap());
        transaction.insert(&oxrdf::Triple::from_terms(s, p, o)?)?;
    }
    transaction.commit()?;
    store.snapshot().triples(Pattern::all()).for_each(|triple| println!("{triple} ."));
    for rule in store.snapshot().violations(0)?.rules() {
        eprintln!("{}\\t{}", rule.id(), rule.count());
    }
    Ok(())
}
"""


def cargo(crate: Path, *arguments: str, status: int = 0) -> tuple[str, str]:
    return run("cargo", *arguments, cwd=crate, env=CARGO, status=status)


def new_crate(name: str) -> Path:
    """An empty crate as deep in the repository as the example is, on the versions that we lock."""
    crate = WORK.with_name(f"{WORK.name}-{name}")
    shutil.rmtree(crate, ignore_errors=True)
    (crate / "src").mkdir(parents=True)
    shutil.copy(ROOT / "Cargo.lock", crate)
    return crate


def edit(file: Path, old: str, new: str) -> None:
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def macro() -> None:
    crate, quirks = new_crate("macro"), shared("pie/quirks/*.pie")
    files = [Path(shutil.copyfile(rules, crate / rules.name)) for rules in [*quirks, ROOT / "examples/family.pie"]]
    macros = "\n".join(f'pie_reasoner::include_ruleset!(pub R{n} = "{file.name}");' for n, file in enumerate(files))
    rulesets = ", ".join(f"Ruleset::from(R{n})" for n in range(len(files)))
    (crate / "Cargo.toml").write_text(MANIFEST)
    (crate / "src/main.rs").write_text(MAIN.replace("MACROS", macros).replace("RULESETS", rulesets))
    cargo(crate, "build")
    built = {line.split()[0] for line in cargo(crate, "tree", "--prefix", "none")[0].splitlines()}
    assert "pie-runtime" in built and not built & HEAVY, built & HEAVY

    binary = ROOT / "target/debug/macro-user"
    for number, rules in enumerate(quirks):
        terms = [str(term) for quad in pyoxigraph.parse(path=rules.with_suffix(".ttl")) for term in quad.triple]
        violations = rules.with_suffix(".violations.tsv")
        for threads in "12":
            closure, counts = run(binary, str(number), threads, *terms)
            assert_same_graph(triples(closure), triples(rules.with_suffix(".closure.nt").read_text()))
            if violations.exists():
                assert sorted(counts.splitlines()) == violations.read_text().splitlines(), counts

    family = [str(len(quirks)), "1", "<urn:a>", "<http://example.org/parent>", "<urn:b>"]
    assert "/ancestor>" in run(binary, *family)[0]
    edit(files[-1], "ex:ancestor", "ex:forebear")
    assert "/forebear>" in cargo(crate, "run", "--", *family)[0]


def build_script() -> None:
    crate = new_crate("script")
    shutil.copytree(ROOT / "examples/build-script", crate, dirs_exist_ok=True, copy_function=shutil.copy)
    inferred = "<http://example.org/valve> <http://example.org/partOf> <http://example.org/plant> .\n"
    assert cargo(crate, "run")[0] == inferred
    edit(crate / "rules/part-of.pie", "x <ex:partOf> z", "x <ex:within> z")
    assert cargo(crate, "run")[0] == inferred.replace("partOf", "within")
    edit(crate / "rules/part-of.pie", "x <ex:within> z", "?x <ex:within> z")
    assert "rules/part-of.pie:12:9" in cargo(crate, "build", status=101)[1]


run_cases([("macro", macro), ("build script", build_script)], workers=1)
