//! Tells the languages apart by their text.
//!
//! A construct that only one language has decides. Without one the extension does, so that a file
//! with a mistake in it still gets its own language's messages.

use super::Language;
use super::text::{Kind, Token, scan};

/// The first line of a file that repeats a store's statements.
pub(super) const STORED: &str = "# pie: stored=on\n";

const PIE_KEYWORDS: &[&str] = &["Prefices", "Axioms", "Rules", "Id:", "Consistency:"];

/// The language of a text whose file is `named` as one.
pub(super) fn language(text: &str, named: Option<Language>) -> Option<Language> {
    if text.starts_with(STORED) {
        return Some(Language::Rdf);
    }
    let start: Vec<_> = scan(text).take(3).collect();
    let has_keyword = || PIE_KEYWORDS.iter().any(|keyword| text.contains(keyword));
    let is_pie = match start.first().map(|token| token.text) {
        Some("Prefices" | "Axioms" | "Rules") => true,
        Some("/") => has_keyword(),
        _ => named == Some(Language::Pie) && has_keyword(),
    };
    if is_pie {
        return Some(Language::Pie);
    }
    by_opening(&start, text).or_else(|| by_statements(text)).or(match named {
        // Datalog and SPARQL files may hold plain Turtle, and the others may not.
        Some(Language::Pie | Language::OwlFunctional | Language::Indentia) | None
            if looks_like_turtle(&start) =>
        {
            Some(Language::Rdf)
        }
        _ => named,
    })
}

/// The language that the first tokens give away.
fn by_opening(start: &[Token<'_>], text: &str) -> Option<Language> {
    let texts: Vec<_> = start.iter().map(|token| token.text).collect();
    let is_key = |token: &Token<'_>| token.kind == Kind::Word && !token.text.contains(':');
    let is_keyword =
        |token: &Token<'_>| is_key(token) && token.text.starts_with(char::is_uppercase);
    match (texts.as_slice(), start) {
        (["<", ..] | ["<rdf:RDF>", ..] | ["{", ..] | ["[", "{", ..], _) => Some(Language::Rdf),
        (_, [name, open, ..]) if is_keyword(name) && open.is("(") => Some(Language::OwlFunctional),
        (["[", "[", ..] | [_, "=", ..] | ["[", _, "]"], _) if is_configuration(text) => {
            Some(Language::Indentia)
        }
        _ => None,
    }
}

fn is_configuration(text: &str) -> bool {
    text.contains("custom_rules") || text.contains("inference_level")
}

/// The language of the first statement that Turtle does not have.
fn by_statements(text: &str) -> Option<Language> {
    let mut brackets = Vec::new();
    let mut before = ["", ""];
    for token in scan(text) {
        let is_term = |text: &str| text.contains([':', '?', '"']);
        let language = match (before, token.text, brackets.as_slice()) {
            (_, ":-", []) | (_, ",", ["("]) => Some(Language::Datalog),
            (["[", first], "," | "]", ["["]) if is_term(first) => Some(Language::Datalog),
            ([_, "Ontology"], "(", []) => Some(Language::OwlFunctional),
            ([_, word], "{", []) if word.eq_ignore_ascii_case("IF") => Some(Language::Sparql),
            (_, _, []) if token.is("CONSTRUCT") || token.is("SELECT") => Some(Language::Sparql),
            _ => None,
        };
        if language.is_some() {
            return language;
        }
        if token.opens() {
            brackets.push(token.text);
        } else if token.closes() {
            brackets.pop();
        }
        before = [before[1], token.text];
    }
    None
}

fn looks_like_turtle(start: &[Token<'_>]) -> bool {
    let [first, second, _] = start else { return false };
    let declares = ["@prefix", "@base", "PREFIX", "BASE"].iter().any(|word| first.is(word));
    declares
        || second.kind == Kind::Iri && (first.kind == Kind::Iri || first.text.starts_with("_:"))
}
