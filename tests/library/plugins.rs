//! Rules that are built and loaded while a store runs.

use crate::{insert, names};
use pie_reasoner::{Compiler, Engine, Error, ErrorKind, Pattern, Ruleset, Store};
use std::env::consts::DLL_EXTENSION;
use std::path::Path;
use std::process::Command;
use std::sync::mpsc;
use std::time::Duration;

fn rules(concluded: &str) -> String {
    format!(
        "Prefices {{ ex: http://example.org/ }}
         Rules {{\n Id: turn\n x <ex:parent> y\n ---\n y <ex:{concluded}> x\n }}"
    )
}

fn inferred(store: &Store) -> Vec<String> {
    names(store.snapshot().triples(Pattern::all().inferred()))
}

#[test]
fn a_running_store_takes_a_plugin_and_then_an_edited_one() -> Result<(), Error> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("rules").with_extension(DLL_EXTENSION);
    let store = Store::new(Ruleset::empty())?;
    insert(&store, &["a parent b"])?;
    for concluded in ["child", "heir"] {
        let source = pie_compiler::decode("rules.pie", rules(concluded).as_bytes())?;
        let program = pie_compiler::compile(source).unwrap().program;
        pie_compiler::plugin::Rustc::from_env().build_to(&program, &path, &false.into())?;

        let plugin = Ruleset::load_plugin(&path)?;
        assert!(plugin.is_compiled());
        let mut transaction = store.begin();
        transaction.set_ruleset(plugin)?;
        transaction.commit()?;
        assert_eq!(inferred(&store), [format!("b {concluded} a")]);
    }
    Ok(())
}

#[test]
fn auto_serves_at_once_and_turns_compiled() -> Result<(), Error> {
    let folder = tempfile::tempdir()?;
    let compiler = Compiler::new().cache_dir(folder.path().join("cache"));
    let ruleset = compiler.compile_str("rules.pie", &rules("child"))?;
    let store = Store::new(ruleset.clone())?;
    insert(&store, &["a parent b"])?;
    for _ in (0..6000).take_while(|_| !ruleset.is_compiled()) {
        std::thread::sleep(Duration::from_millis(20));
    }
    assert!(ruleset.is_compiled());
    insert(&store, &["c parent d"])?;
    assert_eq!(inferred(&store), ["b child a", "d child c"]);
    assert!(compiler.compile_str("rules.pie", &rules("child"))?.is_compiled(), "it is cached");
    Ok(())
}

#[test]
fn a_stale_or_foreign_library_is_refused() -> Result<(), Error> {
    let folder = tempfile::tempdir()?;
    let library = |name: &str, function: &str| {
        let source = folder.path().join(name).with_extension("rs");
        let library = source.with_extension(DLL_EXTENSION);
        let code =
            format!("#[unsafe(no_mangle)] extern \"C\" fn {function}() -> u32 {{ u32::MAX }}");
        std::fs::write(&source, code).unwrap();
        let mut rustc = Command::new("rustc");
        rustc.args(["--crate-type=cdylib", "-Cstrip=debuginfo", "-o"]).args([&library, &source]);
        assert!(rustc.status().unwrap().success());
        library
    };
    for (path, kind, message) in [
        (&*library("old", "pie_abi_version"), ErrorKind::Plugin, "is stale"),
        (&*library("other", "answer"), ErrorKind::Plugin, "not a pie plugin"),
        (Path::new("examples/family.pie"), ErrorKind::Plugin, "not a pie plugin"),
        (Path::new("nowhere.so"), ErrorKind::NotFound, "nowhere.so"),
    ] {
        let error = Ruleset::load_plugin(path).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(message), "{error:?}");
    }
    Ok(())
}

#[test]
fn mistakes_are_errors_and_warnings_are_told() {
    let (sender, warnings) = mpsc::channel();
    let compiler = Compiler::new().engine(Engine::Interpreted);
    let compiler = compiler.on_warning(move |text| sender.send(text.to_owned()).unwrap());
    let error = compiler.compile_str("a.pie", &rules("child").replace(" x ", " ?x ")).unwrap_err();
    assert!(error.kind() == ErrorKind::Rules && error.to_string().contains("a.pie:4:2"), "{error}");
    compiler.compile_str("a.pie", &rules("child").replace("<ex:child", "<xe:child")).unwrap();
    assert!(warnings.try_recv().unwrap().contains("undeclared-prefix"));
}
