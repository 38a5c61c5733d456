//! Rule files from outside the project.

use crate::{codes, rule_files};
use pie_compiler::{compile, read};

#[test]
#[ignore = "needs ../shared"]
fn each_mistake_gives_what_its_name_says() {
    for path in rule_files("../../shared/pie/mistakes") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let (severity, mistake) = name.split_once('-').unwrap();
        let expected: &[_] = match mistake {
            "after-last-brace" => &["outside-section"],
            "greater-than" => &["operator"],
            "no-dashes" => &["missing-dashes"],
            "no-section-keyword" => &["missing-keyword"],
            "question-marks" => &["variable-mark", "variable-mark"],
            "two-terms" => &["term-count"],
            "cross-product" => &["slip", "cross-product"],
            "unknown-constraint-variable" => &["unknown-variable"],
            _ => &[mistake],
        };
        let result = compile(read(&path).unwrap());
        assert_eq!(result.is_err(), severity == "error", "{name}");
        assert_eq!(codes(result), expected, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_files_and_quirks_have_no_warnings() {
    for path in ["real", "quirks"]
        .iter()
        .flat_map(|folder| rule_files(&format!("../../shared/pie/{folder}")))
    {
        let compiled = compile(read(&path).unwrap()).unwrap();
        assert!(!compiled.program.rules.is_empty(), "{path:?}");
        if path.ends_with("cut-without-twin.pie") {
            assert_eq!(codes(Ok(compiled.clone())), ["cut-without-twin"]);
        }
        assert_eq!(compiled.warnings.without_notes().to_string(), "");
    }
}
