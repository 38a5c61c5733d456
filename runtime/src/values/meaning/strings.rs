//! `xsd:string`, the types derived from it, and `rdf:PlainLiteral`.
//!
//! All text here is still escaped, so that reading a plain string allocates nothing.

use super::Reading;
use crate::values::datatypes::Datatype::{
    LangString, Language, Name, NcName, NmToken, NormalizedString, PlainLiteral, String, Token,
};
use crate::values::text::characters;

/// The datatypes that hold a string with a language tag.
pub const TAGGED: u64 = LangString.bit() | PlainLiteral.bit();

const NAMES: u64 = NmToken.bit() | Name.bit() | NcName.bit();

/// The datatypes that hold this string, or `None` if it has a character that XML 1.1 forbids.
pub fn datatypes(escaped: &str) -> Option<u64> {
    let mut set = PlainLiteral.bit() | String.bit() | NormalizedString.bit() | Token.bit() | NAMES;
    let mut previous = None;
    for character in characters(escaped) {
        match character {
            '\0' | '\u{FFFE}' | '\u{FFFF}' => return None,
            '\t' | '\n' | '\r' => set &= !(NormalizedString.bit() | Token.bit()),
            ' ' if matches!(previous, None | Some(' ')) => set &= !Token.bit(),
            ':' => set &= !NcName.bit(),
            _ => {}
        }
        if set & NAMES != 0 && !starts_name(character) {
            if !continues_name(character) {
                set &= !NAMES;
            } else if previous.is_none() {
                set &= !(Name.bit() | NcName.bit());
            }
        }
        previous = Some(character);
    }
    match previous {
        None => set &= !NAMES,
        Some(' ') => set &= !Token.bit(),
        Some(_) if set & NcName.bit() != 0 && is_language(escaped) => set |= Language.bit(),
        Some(_) => {}
    }
    Some(set)
}

/// Reads a string.
pub fn string(escaped: &str) -> Option<Reading> {
    Some((datatypes(escaped)?, format!("\"{escaped}\"")))
}

/// Reads `text@tag`, whose tag may be empty.
pub fn plain_literal(escaped: &str) -> Option<Reading> {
    match escaped.rsplit_once('@')? {
        (text, "") => string(text),
        (text, tag) => {
            is_language(tag).then(|| (TAGGED, format!("\"{text}\"@{}", tag.to_ascii_lowercase())))
        }
    }
}

fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(position, part)| {
        let allowed =
            if position == 0 { u8::is_ascii_alphabetic } else { u8::is_ascii_alphanumeric };
        (1..=8).contains(&part.len()) && part.as_bytes().iter().all(allowed)
    })
}

/// Whether `text`, which is not escaped, is an XML name without a colon.
pub fn is_nc_name(text: &str) -> bool {
    text.starts_with(starts_name)
        && text.chars().all(|next| next != ':' && (starts_name(next) || continues_name(next)))
}

fn starts_name(character: char) -> bool {
    matches!(character,
        'a'..='z' | 'A'..='Z' | ':' | '_' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

fn continues_name(character: char) -> bool {
    matches!(character,
        '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}
