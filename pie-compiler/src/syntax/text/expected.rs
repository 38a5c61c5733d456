//! Says what a pest grammar expected, in the user's words.

use crate::Diagnostic;
use crate::syntax::span;
use pest::RuleType;
use pest::error::{Error, ErrorVariant, InputLocation};

/// The diagnostic for an error in the part of `text` that starts at `offset`.
///
/// `describe` names what a rule of the grammar stands for, or gives `None` to leave it out.
pub(in crate::syntax) fn syntax_error<R: RuleType>(
    error: &Error<R>,
    text: &str,
    offset: usize,
    describe: fn(R) -> Option<&'static str>,
) -> Diagnostic {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let start = offset + start;
    let word = text[start..].split(char::is_whitespace).next().unwrap_or_default();
    let word = &word[..word.floor_char_boundary(40)];
    let found = if word.is_empty() { "the end of the text".into() } else { format!("`{word}`") };
    let message = match &error.variant {
        ErrorVariant::CustomError { message } => message.clone(),
        ErrorVariant::ParsingError { positives, .. } => {
            let mut wanted: Vec<_> = positives.iter().copied().filter_map(describe).collect();
            wanted.sort_unstable();
            wanted.dedup();
            match wanted.split_last() {
                None => format!("did not expect {found}"),
                Some((only, [])) => format!("expected {only}, found {found}"),
                Some((last, rest)) => {
                    format!("expected {} or {last}, found {found}", rest.join(", "))
                }
            }
        }
    };
    let diagnostic = Diagnostic::error("syntax", message).at(span(start..start + word.len()));
    if word.starts_with(['“', '”', '‘', '’']) {
        return diagnostic.help("write straight quotes in place of the typographic ones");
    }
    diagnostic
}

/// The byte at which a parser that counts lines and characters from 1 found an error.
pub(in crate::syntax) fn offset(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let within = text[start..].char_indices().nth(column.saturating_sub(1));
    within.map_or(text.len(), |(at, _)| start + at)
}
