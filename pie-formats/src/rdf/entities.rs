//! The entities of an XML document, and their expansion within a budget.
//!
//! Only entities that the document itself spells out are known: nothing is ever opened or fetched.

use crate::Cause;
use std::collections::HashMap;

/// The bytes that the entities of any XML document may expand to.
pub const MAX_ENTITY_BYTES: u64 = 16_000_000;

/// The further bytes that entities may expand to, for each byte of the document.
pub const MAX_ENTITY_GROWTH: u64 = 20;

#[derive(Default)]
pub(super) struct Entities {
    /// Expanded text that can stand in either kind of quotes, or why there is none.
    values: HashMap<Vec<u8>, Result<Vec<u8>, &'static str>>,
    expanded: u64,
}

impl Entities {
    /// Notes the general entities of a `DOCTYPE`, after `read` bytes of the document.
    pub(super) fn declare(&mut self, mut doctype: &[u8], read: u64) -> Result<(), Cause> {
        while let Some(at) = memchr::memchr(b'<', doctype) {
            doctype = &doctype[at + 1..];
            if let Some(comment) = doctype.strip_prefix(b"!--") {
                doctype =
                    &comment[memchr::memmem::find(comment, b"-->").unwrap_or(comment.len())..];
            } else if let Some(declaration) = doctype.strip_prefix(b"!ENTITY") {
                doctype = self.declare_one(declaration.trim_ascii_start(), read)?;
            }
        }
        Ok(())
    }

    /// Returns what follows the entity's value.
    fn declare_one<'a>(&mut self, declaration: &'a [u8], read: u64) -> Result<&'a [u8], Cause> {
        let length = declaration.iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
        let (name, rest) = declaration.split_at(length);
        let (value, rest) = match rest.trim_ascii_start() {
            [quote @ (b'"' | b'\''), quoted @ ..] => {
                let end = memchr::memchr(*quote, quoted);
                let end =
                    end.ok_or_else(|| Cause::syntax("an entity's value has no closing quote"))?;
                (self.value(&quoted[..end], read)?, &quoted[end..])
            }
            rest => (Err("is external, and nothing is fetched"), rest),
        };
        self.values.entry(name.to_vec()).or_insert(value);
        Ok(rest)
    }

    fn value(&mut self, raw: &[u8], read: u64) -> Result<Result<Vec<u8>, &'static str>, Cause> {
        if raw.contains(&b'<') {
            return Ok(Err("holds markup, which is not supported"));
        }
        let mut quotable = Vec::new();
        for &byte in raw {
            match byte {
                b'"' => quotable.extend_from_slice(b"&quot;"),
                b'\'' => quotable.extend_from_slice(b"&apos;"),
                _ => quotable.push(byte),
            }
        }
        let mut value = Vec::new();
        self.expand(&quotable, &mut value, read)?;
        Ok(Ok(value))
    }

    /// Appends `raw` with its declared entities expanded. Other references are left to the parser.
    pub(super) fn expand(
        &mut self,
        mut raw: &[u8],
        out: &mut Vec<u8>,
        read: u64,
    ) -> Result<(), Cause> {
        const PREDEFINED: [&[u8]; 5] = [b"lt", b"gt", b"amp", b"quot", b"apos"];
        while let Some(at) = memchr::memchr(b'&', raw) {
            let Some(length) = memchr::memchr(b';', &raw[at..]) else { break };
            let name = &raw[at + 1..at + length];
            match self.values.get(name).filter(|_| !PREDEFINED.contains(&name)) {
                None => out.extend_from_slice(&raw[..=at + length]),
                Some(Err(reason)) => {
                    let name = name.escape_ascii();
                    return Err(Cause::Unsupported(format!("the entity `&{name};` {reason}")));
                }
                Some(Ok(value)) => {
                    self.expanded += value.len() as u64;
                    if self.expanded > MAX_ENTITY_BYTES + MAX_ENTITY_GROWTH * read {
                        return Err(Cause::Limit(format!(
                            "entities expand past the limit of {MAX_ENTITY_BYTES} bytes \
                             plus {MAX_ENTITY_GROWTH} times the document's size"
                        )));
                    }
                    out.extend_from_slice(&raw[..at]);
                    out.extend_from_slice(value);
                }
            }
            raw = &raw[at + length + 1..];
        }
        out.extend_from_slice(raw);
        Ok(())
    }
}
