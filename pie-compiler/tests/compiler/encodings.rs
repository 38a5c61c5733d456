//! A file gives the same program however it was saved.

use crate::{codes, compile, file};
use pie_compiler::{ReadError, Source, decode, read};

const RULE: &str = "Id: r\nx <ex:café> \"名\u{FFFD}\"\n---\nx <ex:q> _:b";

#[test]
fn encodings_and_line_ends_change_nothing() {
    let clean = file(RULE);
    let expected = compile(&clean).unwrap().program;
    for (mark, end) in [("", "\r\n"), ("", "\r"), ("\u{FEFF}", "\n"), ("\u{FEFF}", "\r\n")] {
        let text = format!("{mark}{}", clean.replace('\n', end));
        let forms: [Vec<u8>; 3] = [
            text.bytes().collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        let sources = forms.map(|bytes| decode("test.pie", &bytes).unwrap());
        for source in sources.into_iter().chain([Source { name: "test.pie".into(), text }]) {
            assert_eq!(pie_compiler::compile(source).unwrap().program, expected);
        }
    }
}

#[test]
fn other_bytes_are_accepted_in_comments_only() {
    let latin = |rules: &str| {
        let bytes: Vec<_> = file(rules).chars().map(|character| character as u8).collect();
        codes(pie_compiler::compile(decode("test.pie", &bytes).unwrap()))
    };
    assert_eq!(latin("/* é */ Id: r // é\nx p y /* é */\n---\ny p x"), [""; 0]);
    for line in ["x p \"é\"", "x p <ex:é>", "x p é", "x p y [Constraint é != y]"] {
        assert_eq!(latin(&format!("Id: r\n{line}\n---\nx p x")), ["encoding"], "{line}");
    }
    assert_eq!(latin("Id: é\nx p y\n---\ny p x"), ["encoding"]);
}

#[test]
fn each_failure_to_read_has_its_own_error() {
    assert_eq!(read("absent.pie").unwrap_err().to_string(), "rule file `absent.pie` was not found");
    assert!(matches!(read("src"), Err(ReadError::Io { .. })));
    assert!(matches!(decode("odd.pie", b"\xFF\xFEa\0b"), Err(ReadError::Encoding { .. })));
}
