//! Compiles the layers of the built-in rulesets whose features are on, each of them once.

use std::collections::BTreeSet;
use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

#[expect(dead_code, reason = "the library reads the rest of the table")]
#[path = "src/builtin/table.rs"]
mod table;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let enabled = table::BUILTINS.iter().filter(|builtin| builtin.enabled);
    let layers: BTreeSet<_> = enabled.flat_map(table::Builtin::layers).map(|l| l.name).collect();

    let mut build = pie_compiler::Build::new();
    let (mut modules, mut entries) = (String::new(), String::new());
    for layer in layers {
        build.file_as(format!("rulesets/{layer}.pie"), "Layer");
        // A module for each, so that rustc optimises them side by side.
        let module = layer.replace('-', "_");
        let code = format!("include!(concat!(env!(\"OUT_DIR\"), \"/{layer}.rs\"));");
        modules += &format!("mod {module} {{ {code} }}\n");
        entries += &format!("    ({layer:?}, || {module}::Layer.into()),\n");
    }
    build.compile()?;

    let index = format!("{modules}\nconst LAYERS: &[(&str, Link)] = &[\n{entries}];\n");
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    Ok(fs::write(out_dir.join("layers.rs"), index)?)
}
