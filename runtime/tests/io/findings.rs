//! Texts that the fuzzer stopped at.

use crate::agreement::assert_agreement;
use pie_runtime::io::Format;

#[test]
fn a_label_within_a_literal_is_no_blank_node() {
    assert!(assert_agreement(
        b"_:a <a:p> \" _:g \" .\n<a:s> <a:p> <a:o> _:g .\n",
        Format::NQuads,
        16
    ));
}

#[test]
fn a_lone_brace_is_refused() {
    assert!(!assert_agreement(b"{\0", Format::TriG, 100));
}
