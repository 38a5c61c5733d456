//! What a build script and the macro give.

use crate::file;
use pie_compiler::Build;
use quote::quote;
use std::fs;
use tempfile::TempDir;

const RULE: &str = "Id: r\nx ex:p y\n---\ny ex:p x";

fn folder_with(name: &str, rules: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(name), file(rules)).unwrap();
    folder
}

#[test]
fn a_build_names_the_struct_after_the_file() {
    let folder = folder_with("part-of_2.v1.pie", RULE);
    let (rules, out) = (folder.path().join("part-of_2.v1.pie"), folder.path().join("out"));
    let code = || fs::read_to_string(out.join("part-of_2.v1.rs")).unwrap();
    Build::new().out_dir(&out).file(&rules).compile().unwrap();
    assert!(code().contains("pub struct PartOf2V1;"), "{}", code());
    Build::new().out_dir(&out).file_as(&rules, "Parts").compile().unwrap();
    assert!(code().contains("From<Parts> for ::pie_reasoner::Ruleset"), "{}", code());
}

#[test]
fn a_build_explains_each_failure() {
    let folder = folder_with("2.pie", RULE);
    let [digit, absent, wrong] =
        ["2.pie", "absent.pie", "wrong.pie"].map(|name| folder.path().join(name));
    fs::write(&wrong, file("Id: r\nx ex:p\n---")).unwrap();
    let error = |build: &mut Build| build.out_dir(folder.path()).compile().unwrap_err();
    for (error, part) in [
        (error(Build::new().file(&digit)), "`2` cannot name the struct"),
        (error(Build::new().file_as(&digit, "Self")), "`Self` cannot name the struct"),
        (error(Build::new().file_as(&digit, "A").file(&digit)), "written to the same file"),
        (error(Build::new().file(absent)), "absent.pie` was not found"),
        (error(Build::new().file(wrong)), "wrong.pie:4:1\n"),
    ] {
        assert!(format!("{error:?}").contains(part), "{error}");
    }
}

#[test]
fn the_macro_tracks_its_file_and_keeps_attributes() {
    let folder = folder_with("a.pie", RULE);
    let input = quote!(#[doc = "Mine."] #[cfg(test)] pub(crate) A = "a.pie");
    let code = pie_compiler::codegen::format(pie_compiler::include_ruleset(input, folder.path()));
    for part in [
        "///Mine.\n#[cfg(test)]",
        "pub(crate) struct A;",
        "#[cfg(test)]\nconst _",
        "include_bytes!",
    ] {
        assert!(code.contains(part), "{part} is not in {code}");
    }
    assert!(!code.contains(folder.path().to_str().unwrap()), "{code}");
}

#[test]
fn the_macro_turns_each_failure_into_a_compile_error() {
    let folder = folder_with("a.pie", "Id: r\nx ex:p\n---");
    for (input, part) in [
        (quote!(A = "a.pie"), "--> a.pie:4:1"),
        (quote!(A = "b.pie"), "rule file `b.pie` was not found"),
        (quote!("a.pie"), "expected identifier; write `include_ruleset!("),
    ] {
        let code = pie_compiler::include_ruleset(input, folder.path()).to_string();
        assert!(code.contains("compile_error") && code.contains(part), "{code}");
    }
}
