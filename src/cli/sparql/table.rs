//! Rows as a table for people, written as they come.

use crate::outcome::Failure;
use pie_plan::Show;
use pie_reasoner::oxrdf::Term;
use pie_reasoner::oxrdf::vocab::xsd;
use pie_runtime::io::Prefixes;
use pie_sparql::{Row, Solutions};
use std::io::Write;

/// The columns are made as wide as this many rows need.
const MEASURED_ROWS: usize = 1_000;
/// One long value does not widen its column beyond this.
const MAX_WIDTH: usize = 80;

pub fn write(
    mut solutions: Solutions,
    prefixes: &Prefixes,
    out: &mut impl Write,
) -> Result<(), Failure> {
    let prefixes = Vec::from_iter(prefixes.clone());
    let show =
        |term: Option<Term>| term.map_or_else(String::new, |term| cell(&term, Show(&prefixes)));
    let cells = |row: Row| row.into_iter().map(show).collect::<Vec<_>>();

    let header: Vec<_> = solutions.variables().iter().map(ToString::to_string).collect();
    let first = solutions.by_ref().take(MEASURED_ROWS).map(|row| row.map(cells));
    let first = first.collect::<Result<Vec<_>, _>>()?;
    let width = |at: usize| first.iter().chain([&header]).map(|row| row[at].chars().count()).max();
    let widths: Vec<_> =
        (0..header.len()).map(|at| width(at).unwrap_or(0).min(MAX_WIDTH)).collect();

    let mut line = |cells: Vec<String>| {
        let padded = cells.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}"));
        writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())
    };
    line(header)?;
    line(widths.iter().map(|width| "-".repeat(*width)).collect())?;
    first.into_iter().try_for_each(&mut line)?;
    solutions.try_for_each(|row| Ok(line(cells(row?))?))
}

/// A term as Turtle would abbreviate it.
fn cell(term: &Term, show: Show<'_>) -> String {
    let Term::Literal(literal) = term else { return show.term(&term.to_string()) };
    let (value, datatype) = (literal.value(), literal.datatype());
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = value.strip_prefix('-').unwrap_or(value);
    let is_bare = datatype == xsd::INTEGER && digits(unsigned)
        || datatype == xsd::DECIMAL
            && unsigned.split_once('.').is_some_and(|(a, b)| digits(a) && digits(b))
        || datatype == xsd::BOOLEAN && matches!(value, "true" | "false");
    if is_bare { value.to_owned() } else { show.term(&term.to_string()) }
}
