//! Between `oxrdf` terms and their canonical text, which is exactly their `Display`.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, Literal, NamedNode, Term, TermRef};
use std::fmt::Write;

/// Appends the canonical text of `term`: what `Display` writes, but faster for the usual terms.
pub fn push_term(text: &mut String, term: TermRef<'_>) {
    match term {
        TermRef::NamedNode(iri) => text.extend(["<", iri.as_str(), ">"]),
        TermRef::Literal(literal) if !may_need_escapes(literal.value()) => {
            let (value, datatype) = (literal.value(), literal.datatype());
            match literal.language() {
                Some(tag) if datatype == rdf::LANG_STRING => text.extend(["\"", value, "\"@", tag]),
                Some(_) => push_display(text, term),
                None if datatype == xsd::STRING => text.extend(["\"", value, "\""]),
                None => text.extend(["\"", value, "\"^^<", datatype.as_str(), ">"]),
            }
        }
        _ => push_display(text, term),
    }
}

fn push_display(text: &mut String, term: TermRef<'_>) {
    // Writing to a string cannot fail.
    let _ = write!(text, "{term}");
}

/// `0xEF` starts U+FFFE and U+FFFF, the only escaped characters beyond ASCII.
fn may_need_escapes(value: &str) -> bool {
    value.bytes().fold(false, |any, byte| any | matches!(byte, ..0x20 | b'"' | b'\\' | 0x7F | 0xEF))
}

/// The term with this canonical text, which is trusted: IRIs and language tags are not validated.
///
/// `None` for an internal term, and for text that has no term's shape.
pub fn parse_term(text: &str) -> Option<Term> {
    if let Some(label) = text.strip_prefix("_:") {
        return Some(BlankNode::new_unchecked(label).into());
    }
    let Some(quoted) = text.strip_prefix('"') else {
        return parse_iri(text).map(Term::from);
    };
    let (escaped, suffix) = quoted.rsplit_once('"')?;
    let value = unescape(escaped)?;
    let literal = if suffix.is_empty() {
        Literal::new_simple_literal(value)
    } else if let Some(tag) = suffix.strip_prefix('@') {
        Literal::new_language_tagged_literal_unchecked(value, tag)
    } else {
        Literal::new_typed_literal(value, parse_iri(suffix.strip_prefix("^^")?)?)
    };
    Some(literal.into())
}

fn parse_iri(text: &str) -> Option<NamedNode> {
    Some(NamedNode::new_unchecked(text.strip_prefix('<')?.strip_suffix('>')?))
}

fn unescape(mut escaped: &str) -> Option<String> {
    let mut value = String::with_capacity(escaped.len());
    while let Some((plain, escape)) = escaped.split_once('\\') {
        let (character, length) = match escape.bytes().next()? {
            b'b' => ('\u{8}', 1),
            b't' => ('\t', 1),
            b'n' => ('\n', 1),
            b'f' => ('\u{C}', 1),
            b'r' => ('\r', 1),
            b'"' => ('"', 1),
            b'\\' => ('\\', 1),
            b'u' => (char::from_u32(u32::from_str_radix(escape.get(1..5)?, 16).ok()?)?, 5),
            _ => return None,
        };
        value.push_str(plain);
        value.push(character);
        escaped = &escape[length..];
    }
    value.push_str(escaped);
    Some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn texts_are_those_of_display_and_parse_back() {
        let iri = NamedNode::new("http://example.org/é#a").unwrap();
        let mut terms: Vec<Term> = vec![iri.clone().into(), BlankNode::new("a1").unwrap().into()];
        for character in ('\0'..'\u{200}').chain('\u{FFF0}'..'\u{10010}') {
            let value = format!("{character}u0041{character}");
            terms.push(Literal::new_simple_literal(&value).into());
            terms.push(Literal::new_typed_literal(&value, iri.clone()).into());
            terms.push(Literal::new_language_tagged_literal(&value, "en-GB").unwrap().into());
        }
        for term in terms {
            let mut text = String::new();
            push_term(&mut text, term.as_ref());
            assert_eq!(text, term.to_string());
            assert_eq!(parse_term(&text), Some(term));
        }
    }

    #[test]
    fn other_texts_are_no_terms() {
        for text in ["", "!union", "<", "\"", "\"a\"b", "\"\\\"", "\"\\u12\"", "\"\\é\""] {
            assert_eq!(parse_term(text), None, "{text}");
        }
    }
}
