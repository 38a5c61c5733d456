//! Pieces that many messages share.

use super::Diagnostic;

/// The characters of the user's text that a message repeats.
const QUOTED_CHARACTERS: usize = 80;

/// The user's text in backticks, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// The error for passing a limit: `whole` has more than `limit` `parts`.
pub(crate) fn past_limit(whole: &str, limit: usize, parts: &str) -> Diagnostic {
    Diagnostic::error("limit", format!("{whole} has more than {limit} {parts}, which is the limit"))
}

/// Whether one slip of the fingers turns a name into the other: the letter case, or a character
/// that is missing, wrong or swapped with its neighbour. It takes time linear in their length.
pub(crate) fn is_slip(written: &str, meant: &str) -> bool {
    fn shared(a: impl Iterator<Item = char>, b: impl Iterator<Item = char>) -> usize {
        a.zip(b).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
    }
    let start = shared(written.chars(), meant.chars());
    let (a, b) = (&written[start..], &meant[start..]);
    let end = shared(a.chars().rev(), b.chars().rev());
    let (a, b) = (&a[..a.len() - end], &b[..b.len() - end]);
    match (a.chars().take(3).count(), b.chars().take(3).count()) {
        (0, 0) => false,
        (0..=1, 0..=1) => true,
        (2, 2) if a.chars().rev().eq(b.chars()) => true,
        _ => a.eq_ignore_ascii_case(b),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_is_one_edit_or_the_letter_case() {
        for written in ["itme", "iten", "ite", "items", "ITEM", "ítem", "iitem"] {
            assert!(is_slip(written, "item") && is_slip("item", written), "{written}");
        }
        for written in ["item", "it", "meti", "atom", ""] {
            assert!(!is_slip(written, "item"), "{written}");
        }
    }
}
