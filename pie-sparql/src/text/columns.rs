//! Puts the columns of `SELECT *` in the order in which the query names them. The parser sorts them.

use super::tokens::{Token, tokens};
use hashbrown::HashMap;
use spargebra::algebra::GraphPattern;

pub(super) fn order(mut pattern: &mut GraphPattern, text: &str) {
    use GraphPattern::{Distinct, Project, Reduced, Slice};
    let spellings = || tokens(text).map(|(token, range)| (token, &text[range]));
    // Nothing before the list of columns has a `*` or a variable in it.
    let mut marks =
        spellings().filter(|(token, _)| matches!(token, Token::Mark(b'*' | b'(') | Token::Other));
    if !matches!(marks.next(), Some((Token::Mark(b'*'), _))) {
        return;
    }
    while let Slice { inner, .. } | Distinct { inner } | Reduced { inner } = pattern {
        pattern = inner;
    }
    let Project { variables, .. } = pattern else { return };
    let mut places = HashMap::new();
    for (place, name) in spellings().filter_map(|(_, it)| it.strip_prefix(['?', '$'])).enumerate() {
        places.entry(name).or_insert(place);
    }
    variables.sort_by_key(|variable| places.get(variable.as_str()).copied());
}
