//! Identifiers made from users' names: lower-case ASCII, never a keyword, and never used twice.

use proc_macro2::{Ident, Span};
use std::collections::HashMap;

/// Rust's keywords in every edition, and the names that generated code uses for itself.
const RESERVED: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield store new found inline value run guard meet is_blank";

const LONGEST: usize = 48;

/// The identifiers of one scope.
#[derive(Default)]
pub(super) struct Names {
    /// Each name in use, with the last suffix that was tried on it.
    taken: HashMap<String, u32>,
}

impl Names {
    /// A new identifier that looks like `hint`.
    pub(super) fn make(&mut self, hint: &str) -> Ident {
        let mut stem = snake_case(hint);
        if !stem.starts_with(|c: char| c.is_ascii_lowercase()) {
            stem.insert(0, 'v');
        }
        if RESERVED.split(' ').any(|word| word == stem) {
            stem.push('_');
        }
        let mut name = stem.clone();
        while self.taken.contains_key(&name) {
            let suffix = self.taken.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{}_{suffix}", stem.trim_end_matches('_'));
        }
        self.taken.insert(name.clone(), 1);
        Ident::new(&name, Span::call_site())
    }
}

fn snake_case(text: &str) -> String {
    let mut name = String::new();
    let mut after_lower = false;
    for c in text.chars() {
        let breaks = !c.is_ascii_alphanumeric() || after_lower && c.is_ascii_uppercase();
        if breaks && !name.is_empty() && !name.ends_with('_') {
            name.push('_');
        }
        if c.is_ascii_alphanumeric() {
            name.push(c.to_ascii_lowercase());
        }
        after_lower = c.is_ascii_lowercase();
    }
    name.truncate(LONGEST);
    name.trim_end_matches('_').to_owned()
}

#[cfg(test)]
mod tests {
    use super::Names;

    #[test]
    fn any_text_gives_a_distinct_identifier() {
        let mut names = Names::default();
        let hints =
            ["fn-main", "fn_main", "Self", "self", "subClassOf", "1", "", "čř", "store", "v"];
        let made = hints.map(|hint| names.make(hint).to_string());
        let expected = [
            "fn_main",
            "fn_main_2",
            "self_",
            "self_2",
            "sub_class_of",
            "v1",
            "v",
            "v_2",
            "store_",
            "v_3",
        ];
        assert_eq!(made, expected);
    }
}
