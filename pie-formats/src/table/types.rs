//! Tells a column's datatype from its values, and spells them as that datatype needs.
//!
//! A column has a datatype other than `xsd:string` only if every value in it fits.

use super::layout::Sheet;
use super::{Fault, fault};
use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;
use oxsdatatypes::{Date, DateTime, Duration, Time};
use std::borrow::Cow;

/// How a column writes its numbers: with this decimal mark and perhaps in groups, or else plainly.
pub(super) type Notation = Option<char>;

/// The column's values that are not empty, with their lines.
fn values<'s>(sheet: &'s Sheet<'_>, column: usize) -> impl Iterator<Item = (u64, &'s str)> + Clone {
    sheet
        .rows
        .iter()
        .map(move |row| (row.line, row.cells[column].trim()))
        .filter(|(_, cell)| !cell.is_empty())
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The narrowest datatype of a number that is spelled as in XML Schema.
fn numeric(text: &str) -> Option<NamedNodeRef<'static>> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (mantissa, exponent) =
        unsigned.split_once(['e', 'E']).map_or((unsigned, None), |(a, b)| (a, Some(b)));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    (is_digits(fraction) && (is_digits(whole) || (whole.is_empty() && !mantissa.is_empty())))
        .then_some(())?;
    match exponent {
        Some(power) => {
            is_digits(power.strip_prefix(['+', '-']).unwrap_or(power)).then_some(xsd::DOUBLE)
        }
        None if whole == mantissa => Some(xsd::INTEGER),
        None => Some(xsd::DECIMAL),
    }
}

/// `007` and `+4420` are codes: as numbers they would lose a part.
fn is_code(text: &str) -> bool {
    matches!(text.trim_start_matches('-').as_bytes(), [b'+', ..] | [b'0', b'0'..=b'9', ..])
}

/// A number's plain spelling, if it is a number in this notation.
fn plain(text: &str, notation: Notation) -> Option<Cow<'_, str>> {
    let Some(mark) = notation else { return numeric(text).map(|_| text.into()) };
    let (whole, fraction) = text.split_at(text.find(mark).unwrap_or(text.len()));
    let other = if mark == ',' { '.' } else { ',' };
    let groups: Vec<_> = whole.split([other, '\'', '’', '\u{A0}', '\u{202F}']).collect();
    let first = groups[0].trim_start_matches(['+', '-']);
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let number = groups.concat() + &fraction.replacen(mark, ".", 1);
    ((groups.len() == 1 || is_grouped) && numeric(&number).is_some()).then(|| number.into())
}

/// The plain spelling of a whole number, less a fraction of zeros.
fn whole(text: &str, notation: Notation) -> Option<Cow<'_, str>> {
    let number = plain(text, notation)?;
    let digits = match number.split_once('.') {
        Some((digits, zeros)) if zeros.bytes().all(|byte| byte == b'0') => digits.to_owned().into(),
        _ => number,
    };
    (numeric(&digits) == Some(xsd::INTEGER)).then_some(digits)
}

fn is_number(text: &str, notation: Notation) -> bool {
    !is_code(text) && plain(text, notation).is_some()
}

/// Whether some column of a file that commas do not delimit can only have decimal commas.
pub(super) fn shows_decimal_commas(sheet: &Sheet<'_>) -> bool {
    sheet.delimiter != b','
        && (0..sheet.names.len()).any(|column| {
            let mut cells = values(sheet, column).map(|(_, cell)| cell);
            cells.clone().all(|cell| is_number(cell, Some(',')))
                && cells.any(|cell| cell.contains(',') && !is_number(cell, Some('.')))
        })
}

/// The notation of a column's numbers, or `None` if it holds other values.
pub(super) fn notation(
    sheet: &Sheet<'_>,
    column: usize,
    given: Notation,
    has_decimal_commas: bool,
) -> Result<Option<Notation>, Fault> {
    let fits = |notation| values(sheet, column).all(|(_, cell)| is_number(cell, notation));
    let unusual = values(sheet, column).find(|(_, cell)| !is_number(cell, None));
    if given.is_some() {
        return Ok([given, None].into_iter().find(|notation| fits(*notation)));
    } else if has_decimal_commas && fits(Some(',')) {
        return Ok(Some(Some(',')));
    }
    let Some((line, cell)) = unusual else { return Ok(Some(None)) };
    // `10.100.200.250` is more likely an address than a number.
    let has_mark = values(sheet, column)
        .any(|(_, cell)| cell.contains([',', '\'', '’', '\u{A0}', '\u{202F}']));
    if has_mark && (fits(Some('.')) || fits(Some(','))) {
        return Err(fault(
            line,
            format_args!(
                "`{cell}` in column {} can be read in more than one way: give `decimal=point` or \
             `decimal=comma` if it is a number, or else the datatype `string`",
                column + 1
            ),
        ));
    }
    Ok(None)
}

/// The datatype of a column, whose numbers if it has any are in `notation`.
pub(super) fn datatype(
    sheet: &Sheet<'_>,
    column: usize,
    notation: Option<Notation>,
) -> NamedNodeRef<'static> {
    let cells = || values(sheet, column).map(|(_, cell)| cell);
    if let Some(notation) = notation {
        let has = |datatype| {
            cells().any(|cell| plain(cell, notation).and_then(|it| numeric(&it)) == Some(datatype))
        };
        return [xsd::DOUBLE, xsd::DECIMAL, xsd::INTEGER]
            .into_iter()
            .find(|it| has(*it))
            .unwrap_or(xsd::STRING);
    }
    let fits = |datatype: &NamedNodeRef<'_>| {
        cells().all(|cell| cell.len() > 1 && spelling(cell, *datatype, None).is_some())
    };
    [xsd::BOOLEAN, xsd::DATE, xsd::DATE_TIME].into_iter().find(fits).unwrap_or(xsd::STRING)
}

/// Why a column may have been meant to have another datatype, with the line that shows it.
pub(super) fn doubt(
    sheet: &Sheet<'_>,
    column: usize,
    datatype: NamedNodeRef<'_>,
    notation: Notation,
) -> Option<(u64, String)> {
    let cells = || values(sheet, column);
    let is = |cell: &str, kind| plain(cell, notation).and_then(|it| numeric(&it)) == Some(kind);
    let (read_as, (line, cell), reason) = match datatype {
        xsd::STRING => {
            let (misfit, reason) = misfit(sheet, column)?;
            ("strings", misfit, reason)
        }
        // Data frames write integers so in a column that has an empty cell.
        xsd::DECIMAL if cells().all(|(_, cell)| whole(cell, notation).is_some()) => (
            "decimals",
            cells().find(|(_, cell)| is(cell, xsd::DECIMAL))?,
            "has a decimal mark: to join with integers, give it the datatype `integer`",
        ),
        // Spreadsheets write long integers so.
        xsd::DOUBLE if !cells().any(|(_, cell)| is(cell, xsd::DECIMAL)) => (
            "doubles",
            cells().find(|(_, cell)| cell.contains(['e', 'E']) && !cell[1..].contains('-'))?,
            "has an exponent: if it is a long number or a code, a spreadsheet may have rounded it",
        ),
        _ => return None,
    };
    let shown = &cell[..cell.floor_char_boundary(60)];
    Some((line, format!("column {} is read as {read_as}, since {shown:?} {reason}", column + 1)))
}

/// The first value that keeps a column from being one of numbers or dates, if it looks like one.
fn misfit<'s>(sheet: &'s Sheet<'_>, column: usize) -> Option<((u64, &'s str), &'static str)> {
    let fits = |cell: &str| numeric(cell).is_some() || cell.parse::<Date>().is_ok();
    let misfits = values(sheet, column).filter(|(_, cell)| !fits(cell));
    let first = misfits.clone().next()?;
    let all = |test: fn(&str) -> bool| misfits.clone().all(|(_, cell)| test(cell));
    let reason = if all(is_like_date) {
        "is not a date of the form 2019-03-01"
    } else if all(is_like_amount) {
        "is not a plain number"
    } else if misfits.clone().count() * 2 <= values(sheet, column).count() {
        "is unlike the others"
    } else {
        return None;
    };
    Some((first, reason))
}

/// Such as `01/03/2019` and `1 Mar 2019`, which are read differently from country to country.
fn is_like_date(text: &str) -> bool {
    let parts: Vec<_> =
        text.split(['/', '.', '-', ' ', ',']).filter(|it| !it.is_empty()).take(3).collect();
    let count = |length: &[usize]| {
        parts.iter().filter(|it| is_digits(it) && length.contains(&it.len())).count()
    };
    let has_slashes = text.matches('/').count() == 2;
    parts.len() == 3
        && ((count(&[4]) == 1 && count(&[1, 2]) > 0) || (has_slashes && count(&[1, 2]) == 3))
}

/// Such as `$1,200`, `15%` and `3 kg`.
fn is_like_amount(text: &str) -> bool {
    let number = match text.split_once(' ') {
        Some((number, unit)) if unit.len() <= 3 => number,
        _ => text.trim_matches(['$', '€', '£', '¥', '%']),
    };
    number != text && ['.', ','].into_iter().any(|mark| plain(number, Some(mark)).is_some())
}

/// A value as a literal of this datatype spells it, unless it plainly is none.
pub(super) fn spelling<'t>(
    text: &'t str,
    datatype: NamedNodeRef<'_>,
    notation: Notation,
) -> Option<Cow<'t, str>> {
    let Some(name) = datatype.as_str().strip_prefix("http://www.w3.org/2001/XMLSchema#") else {
        return Some(text.into());
    };
    let value = text.trim();
    let number = |widest: &[NamedNodeRef<'_>]| {
        plain(value, notation)
            .filter(|number| numeric(number).is_some_and(|it| widest.contains(&it)))
    };
    let checked = |is_valid: bool| is_valid.then(|| value.into());
    match name {
        "double" | "float" if matches!(value, "INF" | "-INF" | "NaN") => checked(true),
        "double" | "float" => number(&[xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE]),
        "decimal" => number(&[xsd::INTEGER, xsd::DECIMAL]),
        "integer" | "long" | "int" | "short" | "byte" => whole(value, notation),
        _ if name.ends_with("Integer") || name.starts_with("unsigned") => whole(value, notation),
        "boolean" => ["true", "false", "1", "0"]
            .into_iter()
            .find(|it| it.eq_ignore_ascii_case(value))
            .map(Cow::from),
        "date" => checked(value.parse::<Date>().is_ok()),
        "time" => checked(value.parse::<Time>().is_ok()),
        "duration" => checked(value.parse::<Duration>().is_ok()),
        // Spreadsheets leave the seconds out.
        "dateTime" => ["", ":00"]
            .into_iter()
            .map(|seconds| value.replacen(' ', "T", 1) + seconds)
            .find(|it| it.parse::<DateTime>().is_ok())
            .map(Cow::from),
        _ => Some(text.into()),
    }
}
