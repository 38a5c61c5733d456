//! Makes the terms of a row from its cells, through templates such as `http://example.org/{id}`.

use super::layout::Sheet;
use super::options::{ArgumentOptions, IfEmpty, Kind};
use super::records::Record;
use super::types::{self, Notation};
use super::{Fault, TableOptions, fault};
use crate::Cause;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};

enum Part {
    Text(String),
    Column(usize),
}

pub(super) struct Argument {
    parts: Vec<Part>,
    kind: Kind,
    notation: Notation,
    if_empty: IfEmpty,
}

/// One argument for each column, or as many as the options ask for.
pub(super) fn plan(sheet: &mut Sheet<'_>, options: &TableOptions) -> Result<Vec<Argument>, Fault> {
    let last = options.arguments.keys().next_back().copied().unwrap_or(0);
    let count = options.columns.unwrap_or(last.max(sheet.names.len()));
    if last > count {
        return Err(misuse(format!("argument {last} is past `columns={count}`")));
    } else if sheet.names.is_empty() {
        return Ok(Vec::new());
    }
    let has_decimal_commas = types::shows_decimal_commas(sheet);
    let argument = |number: usize| {
        let ArgumentOptions { template, kind, if_empty } =
            options.arguments.get(&number).cloned().unwrap_or_default();
        let parts = match template {
            Some(template) => parts(&template, &sheet.names).map_err(misuse)?,
            None if number <= sheet.names.len() => vec![Part::Column(number - 1)],
            None => {
                return Err(misuse(format!("argument {number} has no column, and no template")));
            }
        };
        let mut notation = options.decimal.or(has_decimal_commas.then_some(','));
        let kind = match (kind, &parts[..]) {
            (Some(kind), _) => kind,
            (None, &[Part::Column(column)]) => {
                let numbers = types::notation(sheet, column, options.decimal, has_decimal_commas)?;
                let datatype = types::datatype(sheet, column, numbers);
                notation = numbers.flatten();
                sheet.notes.extend(types::doubt(sheet, column, datatype, notation));
                Kind::Typed(datatype.into())
            }
            (None, [Part::Text(start), ..])
                if start.contains("://") || start.starts_with("urn:") =>
            {
                Kind::Iri
            }
            (None, _) => Kind::Typed(xsd::STRING.into()),
        };
        Ok(Argument { parts, kind, notation, if_empty })
    };
    (1..=count).map(argument).collect()
}

fn misuse(message: String) -> Fault {
    (None, Cause::Unsupported(message))
}

fn parts(template: &str, names: &[String]) -> Result<Vec<Part>, String> {
    let (mut parts, mut rest) = (Vec::new(), template);
    while let Some((text, reference)) = rest.split_once('{') {
        let name;
        (name, rest) = reference
            .split_once('}')
            .ok_or_else(|| format!("a `{{` is left open in `{template}`"))?;
        parts.extend((!text.is_empty()).then(|| Part::Text(text.to_owned())));
        parts.push(Part::Column(column(name, names)?));
    }
    parts.extend((!rest.is_empty()).then(|| Part::Text(rest.to_owned())));
    Ok(parts)
}

/// The column with this name, or else this number, or else this name in another letter case.
fn column(name: &str, names: &[String]) -> Result<usize, String> {
    let find = |is_it: &dyn Fn(usize) -> bool| {
        Some(Vec::from_iter((0..names.len()).filter(|it| is_it(*it)))).filter(|it| !it.is_empty())
    };
    let found = find(&|index| names[index] == name)
        .or_else(|| find(&|index| name.parse() == Ok(index + 1)))
        .or_else(|| find(&|index| names[index].to_lowercase() == name.to_lowercase()));
    match found.as_deref() {
        Some(&[only]) => Ok(only),
        Some(_) => Err(format!("several columns are named `{name}`: use a number")),
        None => {
            Err(format!("there is no column `{name}` among {:?}", &names[..names.len().min(20)]))
        }
    }
}

impl Argument {
    /// Its term in this row, unless it is absent.
    pub(super) fn term(&self, row: &Record<'_>) -> Result<Option<Term>, Fault> {
        let is_empty =
            |part: &Part| matches!(part, Part::Column(it) if row.cells[*it].trim().is_empty());
        let text = match &self.if_empty {
            IfEmpty::Absent if self.parts.iter().any(is_empty) => return Ok(None),
            IfEmpty::Default(text) if self.parts.iter().any(is_empty) => text.clone(),
            _ => self.fill(row),
        };
        let invalid = |what: &dyn std::fmt::Display| {
            fault(row.line, format_args!("`{text}` is not a valid {what}"))
        };
        Ok(Some(match &self.kind {
            Kind::Iri => NamedNode::new(&text)
                .map_err(|error| invalid(&format_args!("IRI: {error}")))?
                .into(),
            Kind::Tagged(tag) => Literal::new_language_tagged_literal_unchecked(text, tag).into(),
            Kind::Typed(datatype) => {
                let value = types::spelling(&text, datatype.as_ref(), self.notation);
                Literal::new_typed_literal(
                    value.ok_or_else(|| invalid(datatype))?,
                    datatype.clone(),
                )
                .into()
            }
        }))
    }

    /// A cell is escaped within an IRI, unless it is the whole IRI.
    fn fill(&self, row: &Record<'_>) -> String {
        let mut text = String::new();
        for part in &self.parts {
            match part {
                Part::Text(fixed) => text.push_str(fixed),
                Part::Column(column) if self.kind == Kind::Iri && self.parts.len() > 1 => {
                    push_escaped(&row.cells[*column], &mut text)
                }
                Part::Column(column) => text.push_str(&row.cells[*column]),
            }
        }
        text
    }
}

fn push_escaped(cell: &str, iri: &mut String) {
    for character in cell.chars() {
        if character.is_alphanumeric() || "-._~".contains(character) {
            iri.push(character);
        } else {
            iri.extend(
                character.encode_utf8(&mut [0; 4]).bytes().map(|byte| format!("%{byte:02X}")),
            );
        }
    }
}
