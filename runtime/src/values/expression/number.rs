//! SPARQL's four numeric types, with promotion. An overflow is an error, never a wrong number.

use crate::values::datatypes::Datatype;
use crate::values::meaning::{bounded_integer, is_floating};
use oxsdatatypes::{Boolean, Decimal, Double, Float};
use pie_plan::Function;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Sub};

/// The digits that a decimal has after its point.
const FRACTION_DIGITS: u32 = 18;

/// A number. Each type can be promoted to those after it.
#[derive(Clone, Copy, Debug)]
pub enum Number {
    Integer(i64),
    Decimal(Decimal),
    Float(f32),
    Double(f64),
}

/// Two numbers, promoted to one type.
enum Pair {
    Integer(i64, i64),
    Decimal(Decimal, Decimal),
    Float(f32, f32),
    Double(f64, f64),
}

impl Number {
    /// Whether `datatype` is numeric.
    pub fn is_datatype(datatype: Datatype) -> bool {
        matches!(datatype, Datatype::Decimal | Datatype::Float | Datatype::Double)
            || datatype.integers().is_some()
    }

    /// The value of a lexical form, if it has one that fits.
    pub fn parse(lexical: &str, datatype: Datatype) -> Option<Self> {
        match datatype {
            Datatype::Decimal => cut_off(lexical).parse().ok().map(Self::Decimal),
            Datatype::Float if is_floating(lexical) => lexical.parse().ok().map(Self::Float),
            Datatype::Double if is_floating(lexical) => lexical.parse().ok().map(Self::Double),
            _ => bounded_integer(lexical, datatype).map(Self::Integer),
        }
    }

    /// The local name of the number's datatype.
    pub fn datatype_name(self) -> &'static str {
        match self {
            Self::Integer(_) => "integer",
            Self::Decimal(_) => "decimal",
            Self::Float(_) => "float",
            Self::Double(_) => "double",
        }
    }

    /// Whether the number is neither zero nor NaN.
    pub fn truth(self) -> bool {
        Boolean::from(Double::from(self.to_double())).into()
    }

    /// The number without its fraction, if that fits.
    pub fn to_integer(self) -> Option<i64> {
        match self {
            Self::Integer(value) => Some(value),
            _ => oxsdatatypes::Integer::try_from(self.to_decimal()?).ok().map(i64::from),
        }
    }

    /// The nearest decimal, if there is one.
    pub fn to_decimal(self) -> Option<Decimal> {
        match self {
            Self::Integer(value) => Some(value.into()),
            Self::Decimal(value) => Some(value),
            Self::Float(value) => nearest_decimal(value),
            Self::Double(value) => nearest_decimal(value),
        }
    }

    /// The nearest float.
    pub fn to_float(self) -> f32 {
        match self {
            Self::Integer(value) => value as f32,
            _ => self.to_double() as f32,
        }
    }

    /// The nearest double.
    pub fn to_double(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Decimal(value) => Double::from(value).into(),
            Self::Float(value) => value.into(),
            Self::Double(value) => value,
        }
    }

    fn promote(self, other: Self) -> Option<Pair> {
        Some(match (self, other) {
            (Self::Integer(left), Self::Integer(right)) => Pair::Integer(left, right),
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                Pair::Double(self.to_double(), other.to_double())
            }
            (Self::Float(_), _) | (_, Self::Float(_)) => {
                Pair::Float(self.to_float(), other.to_float())
            }
            _ => Pair::Decimal(self.to_decimal()?, other.to_decimal()?),
        })
    }

    /// The order of two numbers, or `None` if one is NaN.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        match self.promote(other)? {
            Pair::Integer(left, right) => left.partial_cmp(&right),
            Pair::Decimal(left, right) => left.partial_cmp(&right),
            Pair::Float(left, right) => left.partial_cmp(&right),
            Pair::Double(left, right) => left.partial_cmp(&right),
        }
    }

    /// Applies `+`, `-`, `*` or `/`.
    pub fn binary(self, operator: Function, other: Self) -> Option<Self> {
        match self.promote(other)? {
            Pair::Integer(left, right) => match operator {
                Function::Add => left.checked_add(right).map(Self::Integer),
                Function::Subtract => left.checked_sub(right).map(Self::Integer),
                Function::Multiply => left.checked_mul(right).map(Self::Integer),
                _ => Self::Decimal(left.into()).binary(operator, other),
            },
            Pair::Decimal(left, right) => Some(Self::Decimal(match operator {
                Function::Add => left.checked_add(right)?,
                Function::Subtract => left.checked_sub(right)?,
                Function::Multiply => product(left, right)?,
                Function::Divide => left.checked_div(right).or_else(|| quotient(left, right))?,
                _ => return None,
            })),
            Pair::Float(left, right) => floating(left, operator, right).map(Self::Float),
            Pair::Double(left, right) => floating(left, operator, right).map(Self::Double),
        }
    }

    /// Applies a sign, `ABS`, `CEIL`, `FLOOR` or `ROUND`.
    pub fn unary(self, function: Function) -> Option<Self> {
        use Function::{Abs, Ceil, Floor, Round, UnaryMinus, UnaryPlus};
        match (self, function) {
            (_, UnaryPlus) | (Self::Integer(_), Ceil | Floor | Round) => Some(self),
            (Self::Integer(value), UnaryMinus) => value.checked_neg().map(Self::Integer),
            (Self::Integer(value), Abs) => value.checked_abs().map(Self::Integer),
            (Self::Decimal(value), UnaryMinus) => value.checked_neg().map(Self::Decimal),
            (Self::Decimal(value), Abs) => value.checked_abs().map(Self::Decimal),
            (Self::Decimal(value), Ceil) => value.checked_ceil().map(Self::Decimal),
            (Self::Decimal(value), Floor) => value.checked_floor().map(Self::Decimal),
            (Self::Decimal(value), Round) => {
                Self::Decimal(value.checked_add(Decimal::new(5, 1).ok()?)?).unary(Floor)
            }
            (Self::Float(value), _) => {
                Some(Self::Float(Self::Double(value.into()).unary(function)?.to_float()))
            }
            (Self::Double(value), UnaryMinus) => Some(Self::Double(-value)),
            (Self::Double(value), Abs) => Some(Self::Double(value.abs())),
            (Self::Double(value), Ceil) => Some(Self::Double(value.ceil())),
            (Self::Double(value), Floor) => Some(Self::Double(value.floor())),
            // Halves go up, where Rust sends them away from zero.
            (Self::Double(value), Round) if value.fract() == -0.5 => self.unary(Ceil),
            (Self::Double(value), Round) => Some(Self::Double(value.round())),
            _ => None,
        }
    }
}

/// Cuts the product off after 18 digits, where `oxsdatatypes` would refuse it.
fn product(left: Decimal, right: Decimal) -> Option<Decimal> {
    const ONE: i128 = 10_i128.pow(FRACTION_DIGITS);
    let [left, right] = [left, right].map(|factor| i128::from_be_bytes(factor.to_be_bytes()));
    let by_whole = left.checked_mul(right / ONE)?;
    let by_fraction = left / ONE * (right % ONE) + left % ONE * (right % ONE) / ONE;
    Some(Decimal::from_be_bytes(by_whole.checked_add(by_fraction)?.to_be_bytes()))
}

/// Long division to 18 digits. `oxsdatatypes` refuses when the two have many digits between them.
fn quotient(left: Decimal, right: Decimal) -> Option<Decimal> {
    let [left, right] = [left, right].map(|number| i128::from_be_bytes(number.to_be_bytes()));
    let (dividend, divisor) = (left.unsigned_abs(), right.unsigned_abs());
    let (mut units, mut rest) = (dividend.checked_div(divisor)?, dividend % divisor);
    for _ in 0..FRACTION_DIGITS {
        // Ten times the rest may not fit, so it is added up a tenth at a time.
        let (tenth, mut digit) = (std::mem::take(&mut rest), 0);
        for _ in 0..10 {
            rest += tenth;
            if rest >= divisor {
                (rest, digit) = (rest - divisor, digit + 1);
            }
        }
        units = units.checked_mul(10)?.checked_add(digit)?;
    }
    let units = i128::try_from(units).ok()? * left.signum() * right.signum();
    Some(Decimal::from_be_bytes(units.to_be_bytes()))
}

/// A decimal's text without the digits that are too fine to hold.
fn cut_off(lexical: &str) -> &str {
    let end = lexical.find('.').map(|point| point + 1 + FRACTION_DIGITS as usize);
    match end.and_then(|end| lexical.split_at_checked(end)) {
        Some((kept, rest)) if rest.bytes().all(|byte| byte.is_ascii_digit()) => kept,
        _ => lexical,
    }
}

/// Goes through the shortest digits, so that `0.1e0` becomes `0.1`.
fn nearest_decimal(value: impl fmt::Display) -> Option<Decimal> {
    format!("{value}").parse().or_else(|_| format!("{value:.18}").parse()).ok()
}

fn floating<F>(left: F, operator: Function, right: F) -> Option<F>
where
    F: Add<Output = F> + Sub<Output = F> + Mul<Output = F> + Div<Output = F>,
{
    match operator {
        Function::Add => Some(left + right),
        Function::Subtract => Some(left - right),
        Function::Multiply => Some(left * right),
        Function::Divide => Some(left / right),
        _ => None,
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Integer(value) => value.fmt(f),
            Self::Decimal(value) => value.fmt(f),
            Self::Float(value) => Float::from(value).fmt(f),
            Self::Double(value) => Double::from(value).fmt(f),
        }
    }
}
