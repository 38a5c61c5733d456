//! Each mistake in using the macro gives its exact message, and no other.

#[test]
fn mistakes_are_compile_errors() {
    // The cases are built as a crate elsewhere, where the macro looks for their rule files.
    let target = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("tests");
    let rules = target.join("trybuild/pie-macro/rules");
    std::fs::create_dir_all(&rules).unwrap();
    for file in std::fs::read_dir("tests/mistakes").unwrap().map(Result::unwrap) {
        if file.path().extension().is_some_and(|extension| extension == "pie") {
            std::fs::copy(file.path(), rules.join(file.file_name())).unwrap();
        }
    }
    trybuild::TestCases::new().compile_fail("tests/mistakes/*.rs");
}
