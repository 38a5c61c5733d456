//! SPARQL's functions on strings. Positions and lengths count characters, not bytes.

use super::{Number, Value};
use md5::Md5;
use pie_plan::Function;
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha384, Sha512};
use std::borrow::Cow;

/// Applies a function of one string.
pub fn unary(function: Function, value: Value<'_>) -> Option<Value<'_>> {
    let Value::String(text, language) = value else { return None };
    Some(match function {
        Function::StrLen => Value::Number(Number::Integer(text.chars().count().try_into().ok()?)),
        Function::UCase => Value::String(text.to_uppercase().into(), language),
        Function::LCase => Value::String(text.to_lowercase().into(), language),
        Function::EncodeForUri => Value::simple(percent_encoded(&text)),
        _ if !language.is_empty() => return None,
        Function::Md5 => Value::simple(format!("{:x}", Md5::digest(&*text))),
        Function::Sha1 => Value::simple(format!("{:x}", Sha1::digest(&*text))),
        Function::Sha256 => Value::simple(format!("{:x}", Sha256::digest(&*text))),
        Function::Sha384 => Value::simple(format!("{:x}", Sha384::digest(&*text))),
        Function::Sha512 => Value::simple(format!("{:x}", Sha512::digest(&*text))),
        _ => return None,
    })
}

/// Applies a function of two strings. The second must have no language tag, or the first's.
pub fn binary<'t>(function: Function, left: Value<'t>, right: &Value<'_>) -> Option<Value<'t>> {
    let (Value::String(text, language), Value::String(other, other_language)) = (left, right)
    else {
        return None;
    };
    if !other_language.is_empty() && language != *other_language {
        return None;
    }
    let other = &**other;
    Some(match function {
        Function::Contains => Value::Boolean(text.contains(other)),
        Function::StrStarts => Value::Boolean(text.starts_with(other)),
        Function::StrEnds => Value::Boolean(text.ends_with(other)),
        Function::StrBefore | Function::StrAfter => match text.split_once(other) {
            Some((before, after)) => {
                let part = if function == Function::StrBefore { before } else { after };
                Value::String(part.to_owned().into(), language)
            }
            None => Value::simple(""),
        },
        _ if !language.is_empty() => return None,
        Function::LangMatches => Value::Boolean(language_matches(&text, other)),
        Function::StrLang => {
            let tagged = oxrdf::Literal::new_language_tagged_literal("", other).ok()?;
            Value::String(text, tagged.language()?.to_owned().into())
        }
        _ => return None,
    })
}

/// What `CONCAT` gives. It keeps a language tag that all the parts share.
pub fn concat<'t>(parts: impl Iterator<Item = Option<Value<'t>>>) -> Option<Value<'t>> {
    let mut joined = String::new();
    let mut shared: Option<Cow<'t, str>> = None;
    for part in parts {
        let Value::String(text, language) = part? else { return None };
        joined.push_str(&text);
        let agrees = shared.as_ref().is_none_or(|shared| *shared == language);
        shared = Some(if agrees { language } else { "".into() });
    }
    Some(Value::String(joined.into(), shared.unwrap_or_default()))
}

/// What `SUBSTR` gives. The first character is at 1.
pub fn substring<'t>(
    source: Value<'t>,
    start: &Value<'_>,
    length: Option<&Value<'_>>,
) -> Option<Value<'t>> {
    let integer = |value: &Value<'_>| match value {
        Value::Number(Number::Integer(integer)) => Some(*integer),
        _ => None,
    };
    let characters_before = |position: i64| usize::try_from(position.max(1) - 1).ok();
    let Value::String(text, language) = source else { return None };
    let start = integer(start)?;
    let end = match length {
        Some(length) => characters_before(start.saturating_add(integer(length)?))?,
        None => usize::MAX,
    };
    let part: String = text.chars().take(end).skip(characters_before(start)?).collect();
    Some(Value::String(part.into(), language))
}

fn language_matches(tag: &str, range: &str) -> bool {
    if range == "*" {
        return !tag.is_empty();
    }
    let mut subtags = tag.split('-');
    range.split('-').all(|wanted| subtags.next().is_some_and(|it| it.eq_ignore_ascii_case(wanted)))
}

fn percent_encoded(text: &str) -> String {
    let digit = |nibble: u8| char::from(b"0123456789ABCDEF"[usize::from(nibble)]);
    let mut encoded = String::with_capacity(text.len());
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) {
            encoded.push(byte.into());
        } else {
            encoded.extend(['%', digit(byte >> 4), digit(byte & 15)]);
        }
    }
    encoded
}
