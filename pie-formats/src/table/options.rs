//! How to read a table, as `key=value` pairs. The keys of an argument are those of RDFox.

use oxrdf::NamedNode;
use std::collections::BTreeMap;

/// The most columns of a table, and the most arguments made from them.
pub const MAX_TABLE_COLUMNS: usize = 16_384;

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// The datatypes that can be named without their namespace.
const XSD_NAMES: &str = "string boolean integer decimal double float date time dateTime duration \
    gYear gYearMonth anyURI int long short byte nonNegativeInteger positiveInteger";

/// How to read a table. By default everything is told from the file.
#[derive(Clone, Debug)]
pub struct TableOptions {
    pub(super) has_header: bool,
    pub(super) delimiter: Option<u8>,
    pub(super) encoding: Option<String>,
    pub(super) skip: Option<u64>,
    /// The decimal mark.
    pub(super) decimal: Option<char>,
    pub(super) columns: Option<usize>,
    /// By their number, counted from 1.
    pub(super) arguments: BTreeMap<usize, ArgumentOptions>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ArgumentOptions {
    pub(super) template: Option<String>,
    pub(super) kind: Option<Kind>,
    pub(super) if_empty: IfEmpty,
}

/// What sort of term an argument is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Iri,
    Typed(NamedNode),
    Tagged(String),
}

#[derive(Clone, Debug, Default)]
pub(super) enum IfEmpty {
    #[default]
    Absent,
    Leave,
    Default(String),
}

/// An option that does not exist, or a value that it cannot have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the table option `{key}` {problem}")]
pub struct InvalidOption {
    key: String,
    problem: &'static str,
}

impl Default for TableOptions {
    fn default() -> Self {
        Self {
            has_header: true,
            delimiter: None,
            encoding: None,
            skip: None,
            decimal: None,
            columns: None,
            arguments: BTreeMap::new(),
        }
    }
}

impl TableOptions {
    /// Sets one option.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), InvalidOption> {
        self.try_set(key, value).map_err(|problem| InvalidOption { key: key.to_owned(), problem })
    }

    fn try_set(&mut self, key: &str, value: &str) -> Result<(), &'static str> {
        match (key, value) {
            ("header", "on" | "true") => self.has_header = true,
            ("header", "off" | "false") => self.has_header = false,
            ("header", _) => return Err("is `on` or `off`"),
            ("decimal", "point" | ".") => self.decimal = Some('.'),
            ("decimal", "comma" | ",") => self.decimal = Some(','),
            ("decimal", _) => return Err("is `point` or `comma`"),
            ("delimiter", _) => self.delimiter = Some(delimiter(value)?),
            ("encoding", _) => self.encoding = Some(value.to_owned()),
            ("skip", _) => self.skip = Some(value.parse().or(Err("is a number of lines"))?),
            ("columns", _) => {
                self.columns = Some(position(value).ok_or("is a number from 1 to 16384")?)
            }
            _ => {
                let (number, aspect) = key.split_once('.').unwrap_or((key, ""));
                self.arguments
                    .entry(position(number).ok_or(UNKNOWN)?)
                    .or_default()
                    .set(aspect, value)?;
            }
        }
        Ok(())
    }
}

const UNKNOWN: &str = "does not exist: there are `header`, `delimiter`, `encoding`, `skip`, \
    `decimal`, `columns`, and for each argument `1`, `1.datatype`, `1.language`, `1.if-empty` and `1.default`";

impl ArgumentOptions {
    fn set(&mut self, aspect: &str, value: &str) -> Result<(), &'static str> {
        match (aspect, value) {
            ("", _) => self.template = Some(value.to_owned()),
            ("datatype", "iri") => self.kind = Some(Kind::Iri),
            ("datatype", _) => self.kind = Some(Kind::Typed(datatype(value)?)),
            ("language", _) => {
                oxrdf::Literal::new_language_tagged_literal("", value)
                    .or(Err("is a language tag"))?;
                self.kind = Some(Kind::Tagged(value.to_ascii_lowercase()));
            }
            ("if-empty", "absent") => self.if_empty = IfEmpty::Absent,
            ("if-empty", "leave") => self.if_empty = IfEmpty::Leave,
            ("if-empty", _) => return Err("is `absent` or `leave`"),
            ("default", _) => self.if_empty = IfEmpty::Default(value.to_owned()),
            _ => return Err(UNKNOWN),
        }
        Ok(())
    }
}

fn position(text: &str) -> Option<usize> {
    text.parse().ok().filter(|number| (1..=MAX_TABLE_COLUMNS).contains(number))
}

fn delimiter(name: &str) -> Result<u8, &'static str> {
    match name.as_bytes() {
        b"comma" => Ok(b','),
        b"semicolon" => Ok(b';'),
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        [mark] if !b"\"\r\n".contains(mark) => Ok(*mark),
        _ => Err("is `comma`, `semicolon`, `tab`, `space` or one ASCII character"),
    }
}

fn datatype(name: &str) -> Result<NamedNode, &'static str> {
    let iri = match name.strip_prefix("xsd:") {
        Some(local) => format!("{XSD}{local}"),
        None if XSD_NAMES.split(' ').any(|known| known == name) => format!("{XSD}{name}"),
        None => name.trim_start_matches('<').trim_end_matches('>').to_owned(),
    };
    let datatype = NamedNode::new(iri).ok().filter(|iri| *iri != oxrdf::vocab::rdf::LANG_STRING);
    datatype.ok_or("is `iri`, a name such as `string` or `integer`, or a datatype's IRI")
}
