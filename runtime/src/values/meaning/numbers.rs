//! Decimals of any length, which include the integers, and the two floating-point types.

use super::Reading;
use crate::values::datatypes::Datatype;
use crate::values::text;
use std::fmt::UpperExp;
use std::str::FromStr;

/// A decimal numeral without the zeros that mean nothing.
struct Numeral<'t> {
    negative: bool,
    whole: &'t str,
    fraction: &'t str,
}

impl<'t> Numeral<'t> {
    fn parse(lexical: &'t str) -> Option<Self> {
        let digits = unsigned(lexical);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        if whole.len() + fraction.len() == 0 || !all_digits(whole) || !all_digits(fraction) {
            return None;
        }
        let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        Some(Self {
            negative: lexical.starts_with('-') && whole.len() + fraction.len() > 0,
            whole: if whole.is_empty() { "0" } else { whole },
            fraction,
        })
    }
}

fn unsigned(lexical: &str) -> &str {
    lexical.strip_prefix(['+', '-']).unwrap_or(lexical)
}

/// Whether `text` holds nothing but ASCII digits.
pub fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Reads an `xsd:decimal`. A whole number's canonical literal is an `xsd:integer`.
pub fn decimal(lexical: &str) -> Option<Reading> {
    let Numeral { negative, whole, fraction } = Numeral::parse(lexical)?;
    let sign = if negative { "-" } else { "" };
    let decimal = Datatype::Decimal.bit();
    if !fraction.is_empty() {
        return Some((decimal, text::xsd(format_args!("{sign}{whole}.{fraction}"), "decimal")));
    }
    let magnitude = whole.parse().unwrap_or(i128::MAX);
    let value = if negative { -magnitude } else { magnitude };
    let datatypes = Datatype::ALL
        .iter()
        .filter(|datatype| datatype.integers().is_some_and(|range| range.contains(&value)))
        .fold(decimal, |set, datatype| set | datatype.bit());
    Some((datatypes, text::xsd(format_args!("{sign}{whole}"), "integer")))
}

/// The value of a lexical form of the integer type `datatype`, if it has one that fits.
pub fn bounded_integer(lexical: &str, datatype: Datatype) -> Option<i64> {
    let range = datatype.integers()?;
    lexical.parse().ok().filter(|value: &i64| range.contains(&i128::from(*value)))
}

/// Whether this is a lexical form of `xsd:float` and `xsd:double`. Rust also reads `infinity`.
pub fn is_floating(lexical: &str) -> bool {
    let (mantissa, exponent) = lexical.split_once(['e', 'E']).unwrap_or((lexical, "0"));
    let exponent = unsigned(exponent);
    lexical == "NaN"
        || unsigned(lexical) == "INF"
        || Numeral::parse(mantissa).is_some() && !exponent.is_empty() && all_digits(exponent)
}

/// The canonical literal of the nearest number of the floating-point type called `name`.
pub fn floating<F: FromStr + UpperExp>(lexical: &str, name: &str) -> Option<String> {
    let value: F = lexical.parse().ok().filter(|_| is_floating(lexical))?;
    let shortest = format!("{value:E}").replace("inf", "INF");
    let canonical = if shortest.contains('.') { shortest } else { shortest.replace('E', ".0E") };
    Some(text::xsd(canonical, name))
}
