//! `rdf:XMLLiteral`: balanced XML content that declares every prefix it uses.
//!
//! Two fragments are the same value when they differ only in the order and quoting of attributes,
//! in how empty elements and characters are written, or in line ends.

use super::strings::is_nc_name;
use crate::values::text;
use foldhash::HashMap;
use quick_xml::Reader;
use quick_xml::escape::{escape, unescape};
use quick_xml::events::{BytesStart, Event};
use std::str::from_utf8;

const XML_LITERAL: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral";

/// The canonical literal of a fragment, if it is well formed.
pub fn fragment(lexical: &str) -> Option<String> {
    if !lexical.chars().all(is_character) {
        return None;
    }
    // Inside an element, the reader cannot take a first character for a byte-order mark.
    let document = format!("<r>{}</r>", lexical.replace("\r\n", "\n").replace('\r', "\n"));
    let mut reader = Reader::from_str(&document);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_comments = true;
    reader.read_event().ok()?;

    let mut writer = Writer::default();
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) => writer.open(&element)?,
            Event::End(_) if writer.open.is_empty() => break,
            Event::End(element) => writer.close(from_utf8(element.name().0).ok()?)?,
            Event::Text(raw) => {
                let raw = from_utf8(&raw).ok().filter(|raw| !raw.contains("]]>"))?;
                writer.characters(&unescape(raw).ok()?)?;
            }
            Event::CData(raw) => writer.characters(from_utf8(&raw).ok()?)?,
            Event::Comment(raw) => writer.out.extend(["<!--", from_utf8(&raw).ok()?, "-->"]),
            Event::PI(raw) => {
                let target = from_utf8(raw.target()).ok()?;
                if !is_nc_name(target) || target.eq_ignore_ascii_case("xml") {
                    return None;
                }
                let data = from_utf8(raw.content()).ok()?.trim_ascii_start();
                writer.out.extend(["<?", target, " ", data, "?>"]);
            }
            Event::Empty(_) | Event::Decl(_) | Event::DocType(_) | Event::Eof => return None,
        }
    }
    matches!(reader.read_event(), Ok(Event::Eof)).then(|| text::typed(&writer.out, XML_LITERAL))
}

fn is_character(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

#[derive(Default)]
struct Writer {
    out: String,
    /// The prefixes that each open element declares.
    open: Vec<Vec<String>>,
    /// How many open elements declare each prefix.
    declared: HashMap<String, usize>,
}

impl Writer {
    fn open(&mut self, element: &BytesStart<'_>) -> Option<()> {
        let mut attributes = Vec::new();
        for attribute in element.attributes().with_checks(false) {
            let attribute = attribute.ok()?;
            let raw = from_utf8(&attribute.value).ok().filter(|raw| !raw.contains('<'))?;
            let value = unescape(&raw.replace(['\t', '\n'], " ")).ok()?.into_owned();
            attributes.push((from_utf8(attribute.key.0).ok()?, value));
        }
        attributes.sort_unstable();
        if attributes.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return None;
        }
        let prefixes = attributes.iter().filter_map(|(name, _)| name.strip_prefix("xmlns:"));
        let prefixes: Vec<String> = prefixes.map(str::to_owned).collect();
        for prefix in &prefixes {
            *self.declared.entry(prefix.clone()).or_default() += 1;
        }
        self.open.push(prefixes);

        self.out.push('<');
        self.name(from_utf8(element.name().0).ok()?)?;
        for (name, value) in &attributes {
            self.out.push(' ');
            self.name(name)?;
            self.out.push_str("=\"");
            self.characters(value)?;
            self.out.push('"');
        }
        self.out.push('>');
        Some(())
    }

    fn close(&mut self, name: &str) -> Option<()> {
        for prefix in self.open.pop()? {
            *self.declared.get_mut(&prefix)? -= 1;
        }
        self.out.extend(["</", name, ">"]);
        Some(())
    }

    fn name(&mut self, name: &str) -> Option<()> {
        let (prefix, local) = name.split_once(':').unwrap_or(("xml", name));
        let known = matches!(prefix, "xml" | "xmlns")
            || self.declared.get(prefix).is_some_and(|&count| count > 0);
        (known && is_nc_name(local)).then(|| self.out.push_str(name))
    }

    fn characters(&mut self, text: &str) -> Option<()> {
        // Written as references, these survive the normalisation that a second reading does.
        for character in escape(text).chars() {
            match character {
                '\t' => self.out.push_str("&#9;"),
                '\n' => self.out.push_str("&#10;"),
                '\r' => self.out.push_str("&#13;"),
                _ if is_character(character) => self.out.push(character),
                _ => return None,
            }
        }
        Some(())
    }
}
