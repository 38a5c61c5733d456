//! No damage to a rule file makes the compiler panic, or gives a finding without a fix.

use crate::{findings, rule_files, samples};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

const PIECES: &[&str] = &[
    "",
    "{",
    "}",
    "[",
    "]",
    "<",
    ">",
    "\"",
    "\\",
    "\\u",
    "\\UFFFFFFFF",
    "^^",
    "@",
    ":",
    "_:",
    "//",
    "/*",
    "*/",
    "#",
    "?",
    ",",
    ".",
    "=",
    "!=",
    "\n",
    "\r",
    "\t",
    " ",
    "\0",
    "\u{1b}[2J",
    "é",
    "名",
    "𝄞",
    "\u{a0}",
    "\u{301}",
    "\u{202e}",
    "\u{feff}",
    "---",
    "Id:",
    "Rules",
    "[Cut]",
    "[Constraint ",
    "[Context ",
    "blank_node",
    "// pie:",
    "a://",
];

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn damaged_samples_are_explained(
        path in select(rule_files(samples::FOLDER)),
        edits in prop::collection::vec((any::<Index>(), 0..12_usize, select(PIECES), select(&[1, 1, 1, 2, 300][..])), 1..8),
    ) {
        let mut bytes = std::fs::read(path).unwrap();
        for (at, length, piece, times) in edits {
            let start = at.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + length), piece.repeat(times).into_bytes());
        }
        let Ok(source) = pie_compiler::decode("damaged.pie", &bytes) else { return Ok(()) };
        let is_pie = pie_compiler::Language::detect(&source) == pie_compiler::Language::Pie;
        let found = findings(pie_compiler::compile(source));
        prop_assert!(!is_pie || found.iter().all(|finding| finding.help.is_some()), "{found}");
        prop_assert!(!found.to_string().contains('\x1b'), "{found}");
    }
}
