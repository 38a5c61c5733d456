//! Tests of the compiler through its public interface.

mod encodings;
#[cfg(feature = "languages")]
mod front_ends;
mod language;
mod limits;
mod link;
mod mutations;
#[cfg(all(unix, feature = "plugin"))]
mod plugin;
mod samples;
mod shared;

use pie_compiler::{Compiled, Diagnostics, Source};
use std::path::{Path, PathBuf};

fn compile(text: &str) -> Result<Compiled, Diagnostics> {
    pie_compiler::compile(Source { name: "test.pie".into(), text: text.into() })
}

/// A whole file around some rules, which start on line 3.
fn file(rules: &str) -> String {
    format!(
        "Prefices {{ ex : http://e.org/ xsd : http://www.w3.org/2001/XMLSchema# }}\nRules {{\n{rules}\n}}\n"
    )
}

fn findings(result: Result<Compiled, Diagnostics>) -> Diagnostics {
    result.map_or_else(|errors| errors, |compiled| compiled.warnings)
}

fn codes(result: Result<Compiled, Diagnostics>) -> Vec<&'static str> {
    findings(result).iter().map(|found| found.code).collect()
}

/// The `.pie` files in a folder, which is named from this crate's and must have some.
fn rule_files(folder: &str) -> Vec<PathBuf> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().expect(folder);
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "pie"));
    paths.sort();
    assert!(!paths.is_empty(), "no rule files in {folder}");
    paths
}
