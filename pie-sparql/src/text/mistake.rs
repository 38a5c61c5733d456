//! Finds the token that a syntax error is about.
//!
//! The parser reports the farthest place that it looked at. It looks a whole keyword ahead, so that
//! is often some tokens past the mistake, and what it expected there is just its longest keyword.

use super::tokens::{Token, tokens};
use hashbrown::HashSet;
use spargebra::{SparqlParser, SparqlSyntaxError};

/// More spaces than any keyword has letters.
const PADDING: &str = "                ";

pub(super) enum Mistake {
    End,
    Token,
    Prefix,
    /// The parser's own words, for a rule that the grammar does not express.
    Rule(String),
}

/// The offset and the kind of the mistake in `text`, if the error has a place.
pub(super) fn locate(
    text: &str,
    error: &SparqlSyntaxError,
    parser: &SparqlParser,
    parse: impl Fn(&str) -> Option<SparqlSyntaxError>,
) -> Option<(usize, Mistake)> {
    let (farthest, _) = split(text, error)?;
    if let Some(at) = undeclared(text, farthest, parser) {
        return Some((at, Mistake::Prefix));
    }
    // With the tokens near the place set far apart, looking ahead stays within the faulty one.
    let (mut padded, mut starts, mut end) = (String::new(), Vec::new(), 0);
    for (_, range) in tokens(text) {
        let is_near = range.start.abs_diff(farthest) <= 4 * PADDING.len();
        let may_part = range.start > end || text[..end].ends_with(['{', '}', '(', ')', ',', ';']);
        padded.extend([if is_near && may_part { PADDING } else { "" }, &text[end..range.start]]);
        starts.push((padded.len(), range.start));
        padded.push_str(&text[range.clone()]);
        end = range.end;
    }
    padded.push_str(PADDING);
    let (at, expected) = split(&padded, &parse(&padded)?)?;
    let token = starts.iter().rfind(|(start, _)| *start <= at).map_or(0, |(_, start)| *start);
    let is_rule =
        |choice: &&str| choice.starts_with(char::is_alphabetic) && choice.split(' ').count() > 2;
    let mut rules = expected.trim_start_matches("one of ").split(", ").filter(is_rule);
    Some(match rules.find(|rule| !rule.contains("1.2")) {
        Some(rule) => (token, Mistake::Rule(rule.to_owned())),
        None if at == padded.len() => (end, Mistake::End),
        None => (token, Mistake::Token),
    })
}

/// The first name before `end` whose prefix neither the text nor the parser knows.
fn undeclared(text: &str, end: usize, parser: &SparqlParser) -> Option<usize> {
    let (mut known, mut before) = (HashSet::<_>::from(["_"]), "");
    tokens(text).take_while(|(_, range)| range.start <= end).find_map(|(token, range)| {
        let spelling = &text[range.clone()];
        let is_declared = std::mem::replace(&mut before, spelling).eq_ignore_ascii_case("PREFIX");
        let (prefix, _) = spelling.split_once(':').filter(|_| token == Token::Name)?;
        let fails = || parser.clone().parse_update(&format!("CREATE GRAPH {prefix}:")).is_err();
        (known.insert(prefix) && !is_declared && fails()).then_some(range.start)
    })
}

/// Splits `error at LINE:COLUMN: expected …` into an offset in `text` and what was expected.
fn split(text: &str, error: &SparqlSyntaxError) -> Option<(usize, String)> {
    let message = error.to_string();
    let (place, expected) = message.strip_prefix("error at ")?.split_once(": expected ")?;
    let (line, column) = place.split_once(':')?;
    let [line, column] = [line, column].map(|number| number.parse::<usize>().ok()?.checked_sub(1));
    let start: usize = text.split_inclusive('\n').take(line?).map(str::len).sum();
    let within: usize = text[start..].chars().take(column?).map(char::len_utf8).sum();
    Some((start + within, expected.to_owned()))
}
