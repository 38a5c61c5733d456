//! Each limit can be reached, and is refused when passed.

use crate::{codes, compile, file, findings};
use pie_compiler::limits::*;
use pie_compiler::{Position, ReadError};

fn is_the_limit(limit: usize, rules: impl Fn(usize) -> String) {
    compile(&file(&rules(limit))).unwrap();
    assert_eq!(codes(compile(&file(&rules(limit + 1)))), ["limit"]);
}

#[test]
fn the_parts_of_a_rule_are_limited() {
    is_the_limit(MAX_PREMISES, |n| format!("Id: r\n{}---\ny p x", "x p y\n".repeat(n)));
    is_the_limit(MAX_CONCLUSIONS, |n| format!("Id: r\nx p y\n---\n{}", "y p x\n".repeat(n)));
    is_the_limit(MAX_CONSTRAINTS, |n| {
        format!("Id: r\nx p y {}\n---\ny p x", "[Constraint x != y]".repeat(n))
    });
    is_the_limit(MAX_TERM_BYTES, |n| format!("Id: r\nx p y\n---\ny p \"{}\"", "a".repeat(n - 2)));
    is_the_limit(MAX_NAME_BYTES, |n| format!("Id: {}\nx p y\n---\ny p x", "r".repeat(n)));
    is_the_limit(MAX_NAME_BYTES, |n| format!("Consistency: r\nx p {}\n---", "y".repeat(n)));
    is_the_limit(MAX_LINE_BYTES, |n| "/".repeat(n));
}

#[test]
fn the_number_of_rules_is_limited() {
    let errors = compile(&file(&"Id:r\n---\n".repeat(MAX_RULES + 2))).unwrap_err();
    let lines: Vec<_> = errors.iter().map(|error| error.position().unwrap().line).collect();
    assert_eq!(lines, [3 + 2 * MAX_RULES as u32]);
}

#[test]
fn the_size_of_a_file_is_limited() {
    let text = " ".repeat(MAX_FILE_BYTES + 1);
    assert!(matches!(
        pie_compiler::decode("big.pie", text.as_bytes()),
        Err(ReadError::TooLarge { .. })
    ));
    assert_eq!(codes(compile(&text)), ["limit"]);
}

#[test]
fn a_flood_of_warnings_hides_no_error() {
    let warnings = "Id: r\nx p y [Constraint x != z]\n---\ny p x\n".repeat(2 * MAX_DIAGNOSTICS);
    let errors = compile(&file(&format!("{warnings}Id: last\nx p\n---"))).unwrap_err();
    assert_eq!(errors.len(), MAX_DIAGNOSTICS);
    assert_eq!(errors.iter().last().unwrap().code, "term-count");
    assert!(errors.to_string().ends_with("note: only 1000 findings are shown"));
}

#[test]
fn a_long_line_is_cut_but_keeps_its_column() {
    let errors =
        findings(compile(&file(&format!("Id: r\nx p /*{}*/ ?y\n---\nx p x", "é".repeat(5000)))));
    assert_eq!(errors.iter().next().unwrap().position(), Some(Position { line: 4, column: 5010 }));
    let text = errors.to_string();
    assert!(
        text.contains("--> test.pie:4:5010") && text.contains("?y") && text.len() < 1000,
        "{text}"
    );
}
