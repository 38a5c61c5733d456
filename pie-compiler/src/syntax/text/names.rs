//! Turns written terms into constants, spelled exactly as `oxrdf` displays them.

use crate::Diagnostic;
use crate::syntax::lowering::Lowered;
use crate::syntax::vocabulary::{PREDECLARED, XSD};
use oxiri::Iri;
use oxrdf::{Literal, NamedNodeRef};
use pie_plan::Constant;
use std::collections::BTreeMap;

/// The prefixes and the base IRI in force.
#[derive(Clone, Debug, Default)]
pub(in crate::syntax) struct Names {
    declared: BTreeMap<String, String>,
    base: Option<Iri<String>>,
}

impl Names {
    /// Starts from prefixes that were declared elsewhere.
    pub fn with(prefixes: &[(String, String)]) -> Self {
        Self { declared: prefixes.iter().cloned().collect(), base: None }
    }

    pub fn base(&self) -> Option<&str> {
        self.base.as_deref()
    }

    /// Declares `prefix`, with or without its colon, as the absolute `iri`.
    pub fn declare(&mut self, prefix: &str, iri: String) {
        self.declared.insert(prefix.trim_end_matches(':').to_owned(), iri);
    }

    /// Takes the base from a written `<iri>`.
    pub fn set_base(&mut self, written: &str) -> Lowered<()> {
        self.base = Iri::parse(self.resolve(written)?).ok();
        Ok(())
    }

    /// The prefixes that the text declared.
    pub fn declared(&self) -> Vec<(String, String)> {
        self.declared.clone().into_iter().collect()
    }

    /// The IRI of a declared or well-known prefix.
    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        let known = || PREDECLARED.iter().find(|(name, _)| *name == prefix).map(|(_, iri)| *iri);
        self.declared.get(prefix).map(String::as_str).or_else(known)
    }

    /// The absolute IRI for a written `<iri>` or `prefix:local`.
    pub fn resolve(&self, written: &str) -> Lowered<String> {
        let parsed = match written.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) {
            Some(inner) => match &self.base {
                Some(base) => base.resolve(&unescape(inner)?),
                None => Iri::parse(unescape(inner)?),
            },
            None => {
                let (prefix, local) = written.split_once(':').unwrap_or(("", written));
                let namespace = self.namespace(prefix).ok_or_else(|| {
                    let message = format!("the prefix `{prefix}:` is not declared");
                    Diagnostic::error("unknown-prefix", message)
                        .help(format!("declare `{prefix}:` before its first use"))
                })?;
                Iri::parse(format!("{namespace}{}", local.replace('\\', "")))
            }
        };
        parsed.map(Iri::into_inner).map_err(|error| {
            let message = format!("`{written}` is not a valid absolute IRI: {error}");
            Diagnostic::error("bad-iri", message).into()
        })
    }

    /// The constant for a written `<iri>` or `prefix:local`.
    pub fn iri(&self, written: &str) -> Lowered<Constant> {
        Ok(Constant::iri(&self.resolve(written)?))
    }

    /// The constant for a quoted string and its `@language` or written datatype, if it has one.
    pub fn literal(&self, quoted: &str, suffix: Option<&str>) -> Lowered<Constant> {
        let value = unquote(quoted)?;
        let Some(suffix) = suffix else { return Ok(literal(&value, "string")) };
        let literal = match suffix.strip_prefix('@') {
            Some(tag) => Literal::new_language_tagged_literal(value, tag).map_err(|error| {
                Diagnostic::error("bad-literal", format!("`{tag}` is not a language tag: {error}"))
            })?,
            None => {
                let datatype = self.resolve(suffix)?;
                Literal::new_typed_literal(value, NamedNodeRef::new_unchecked(&datatype))
            }
        };
        Ok(Constant(literal.to_string()))
    }
}

/// The literal with this text, and the datatype with this local name in `xsd:`.
pub(in crate::syntax) fn literal(value: &str, datatype: &str) -> Constant {
    let datatype = format!("{XSD}{datatype}");
    Constant(Literal::new_typed_literal(value, NamedNodeRef::new_unchecked(&datatype)).to_string())
}

/// The literal for a number as Turtle abbreviates it.
pub(in crate::syntax) fn number(written: &str) -> Constant {
    match (written.contains(['e', 'E']), written.contains('.')) {
        (true, _) => literal(written, "double"),
        (false, true) => literal(written, "decimal"),
        (false, false) => literal(written, "integer"),
    }
}

/// The lexical form of a constant, if it is a literal.
pub(in crate::syntax) fn text_of(constant: &Constant) -> Option<String> {
    unescape(constant.0.strip_prefix('"')?.rsplit_once('"')?.0).ok()
}

/// The value of a string in any of Turtle's four kinds of quotes.
pub(in crate::syntax) fn unquote(quoted: &str) -> Lowered<String> {
    let inner = ["\"\"\"", "'''", "\"", "'"]
        .into_iter()
        .find_map(|quote| quoted.strip_prefix(quote)?.strip_suffix(quote));
    unescape(inner.ok_or_else(|| Diagnostic::error("bad-literal", "the string is not closed"))?)
}

fn unescape(text: &str) -> Lowered<String> {
    let (mut value, mut rest) = (String::with_capacity(text.len()), text);
    while let Some((before, after)) = rest.split_once('\\') {
        let (character, length) = escape(after).ok_or_else(|| {
            let shown = &after[..after.ceil_char_boundary(1)];
            Diagnostic::error("bad-escape", format!("`\\{shown}` does not start a valid escape"))
                .help("write a backslash as `\\\\`")
        })?;
        value.push_str(before);
        value.push(character);
        rest = &after[length..];
    }
    Ok(value + rest)
}

/// The character that the text after a backslash stands for, and the bytes that spell it.
fn escape(text: &str) -> Option<(char, usize)> {
    let digits = match text.chars().next()? {
        'u' => 4,
        'U' => 8,
        letter => {
            return Some(("\t\u{8}\n\r\u{c}\"'\\".chars().nth("tbnrf\"'\\".find(letter)?)?, 1));
        }
    };
    let code = text.get(1..=digits).filter(|code| code.bytes().all(|b| b.is_ascii_hexdigit()))?;
    Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, digits + 1))
}
