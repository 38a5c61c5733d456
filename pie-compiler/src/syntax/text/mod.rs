//! What the languages that spell terms as Turtle and SPARQL do have in common.

mod expected;
mod names;
mod scan;

pub(super) use expected::{offset, syntax_error};
pub(super) use names::{Names, literal, number, text_of, unquote};
pub(super) use scan::{Kind, Token, check_nesting, scan, with_plain_spaces};
