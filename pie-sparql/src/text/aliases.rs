//! Finds the variables beside `AS` that the parser would misread.
//!
//! It drops the new name in `GROUP BY (?old AS ?new)`, and with aggregates it refuses a column that
//! uses an earlier one. `COALESCE(?variable)` means the same, and it reads that rightly.

use super::scan::Edit;
use super::tokens::{Token, tokens};
use hashbrown::HashSet;
use std::ops::Range;

#[derive(PartialEq)]
enum Clause {
    Select,
    GroupBy,
    Other,
}

/// The edits, in order.
pub(super) fn edits(text: &str) -> Vec<Edit> {
    let (mut edits, mut clause, mut columns) = (Vec::new(), Clause::Other, HashSet::new());
    // The last two tokens, the latest first.
    let mut before = [0..0, 0..0];
    for (token, range) in tokens(text) {
        let is = |range: &Range<usize>, word| text[range.clone()].eq_ignore_ascii_case(word);
        let variable = |range: &Range<usize>| text[range.clone()].strip_prefix(['?', '$']);
        let mut respell = |range: &Range<usize>| {
            let text = format!(" COALESCE({})", &text[range.clone()]);
            edits.push(Edit { range: range.clone(), text });
        };
        match (token, variable(&range)) {
            (Token::Mark(b'{' | b'}'), _) => clause = Clause::Other,
            (Token::Word, _) if is(&range, "SELECT") => {
                (clause, columns) = (Clause::Select, HashSet::new())
            }
            (Token::Word, _) if is(&range, "GROUP") => clause = Clause::GroupBy,
            (Token::Word, _)
                if clause == Clause::GroupBy
                    && is(&range, "AS")
                    && variable(&before[0]).is_some() =>
            {
                respell(&before[0]);
            }
            (Token::Other, Some(name)) if clause == Clause::Select => {
                if is(&before[0], "AS") {
                    columns.insert(name);
                } else if columns.contains(name) && !is(&before[1], "BOUND") {
                    respell(&range);
                }
            }
            _ => {}
        }
        before = [range, before[0].clone()];
    }
    edits
}
