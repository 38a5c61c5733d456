//! Each `samples/NAME.pie` must give exactly the messages in `samples/NAME.txt`.
//!
//! Run with `PIE_BLESS=1` to write those files, and then read the difference.

use crate::{findings, rule_files};
use std::fs;

pub const FOLDER: &str = "tests/compiler/samples";

#[test]
fn each_sample_gives_its_messages() {
    for path in rule_files(FOLDER) {
        let name = path.file_name().unwrap().to_str().unwrap();
        let result =
            pie_compiler::compile(pie_compiler::decode(name, &fs::read(&path).unwrap()).unwrap());
        assert_eq!(result.is_err(), name.starts_with("error-"), "{name}: {}", findings(result));
        let actual = format!("{}\n", findings(result));
        let expected = path.with_extension("txt");
        if std::env::var_os("PIE_BLESS").is_some() {
            fs::write(&expected, &actual).unwrap();
        }
        let expected = fs::read_to_string(expected).unwrap().replace("\r\n", "\n");
        assert!(actual == expected, "{name} gave:\n{actual}\nin place of:\n{expected}");
    }
}
