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
fn a_broken_graph_is_refused_at_its_line() {
    for text in ["{\0", "{|}", "\n<a:g> { <a:s> <a:p> <a:o> . "] {
        assert!(!assert_agreement(text.as_bytes(), Format::TriG, 100));
    }
}
