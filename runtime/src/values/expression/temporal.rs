//! Dates, times and durations, with the operators that XPath gives them.

use super::{Number, Value};
use oxsdatatypes::{Date, DateTime, DayTimeDuration, Decimal, Duration, Time, YearMonthDuration};
use pie_plan::Function;
use std::cmp::Ordering;
use std::fmt;

/// A point in time, or a length of it.
#[derive(Clone, Copy, Debug)]
pub enum Temporal {
    DateTime(DateTime),
    Date(Date),
    Time(Time),
    Duration(Duration),
    YearMonth(YearMonthDuration),
    DayTime(DayTimeDuration),
}

impl Temporal {
    /// The value of a lexical form of the XML Schema datatype `name`.
    pub fn parse(lexical: &str, name: &str) -> Option<Self> {
        match name {
            "dateTime" => lexical.parse().ok().map(Self::DateTime),
            "dateTimeStamp" => {
                let value: DateTime = lexical.parse().ok()?;
                value.timezone().map(|_| Self::DateTime(value))
            }
            "date" => lexical.parse().ok().map(Self::Date),
            "time" => lexical.parse().ok().map(Self::Time),
            "duration" => lexical.parse().ok().map(Self::Duration),
            "yearMonthDuration" => lexical.parse().ok().map(Self::YearMonth),
            "dayTimeDuration" => lexical.parse().ok().map(Self::DayTime),
            _ => None,
        }
    }

    /// The local name of the value's datatype.
    pub fn datatype_name(self) -> &'static str {
        match self {
            Self::DateTime(_) => "dateTime",
            Self::Date(_) => "date",
            Self::Time(_) => "time",
            Self::Duration(_) => "duration",
            Self::YearMonth(_) => "yearMonthDuration",
            Self::DayTime(_) => "dayTimeDuration",
        }
    }

    fn duration(self) -> Option<Duration> {
        match self {
            Self::Duration(value) => Some(value),
            Self::YearMonth(value) => Some(value.into()),
            Self::DayTime(value) => Some(value.into()),
            Self::DateTime(_) | Self::Date(_) | Self::Time(_) => None,
        }
    }

    /// The value as one of the XML Schema datatype `name`.
    pub fn cast(self, name: &str) -> Option<Self> {
        match (self, name) {
            _ if name == self.datatype_name() => Some(self),
            (Self::DateTime(value), "date") => value.try_into().ok().map(Self::Date),
            (Self::DateTime(value), "time") => Some(Self::Time(value.into())),
            (Self::Date(value), "dateTime") => value.try_into().ok().map(Self::DateTime),
            (_, "duration") => self.duration().map(Self::Duration),
            (Self::Duration(value), "yearMonthDuration") => {
                value.try_into().ok().map(Self::YearMonth)
            }
            (Self::Duration(value), "dayTimeDuration") => value.try_into().ok().map(Self::DayTime),
            _ => None,
        }
    }

    /// The order of two values, if their types and time zones settle it.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::DateTime(left), Self::DateTime(right)) => left.partial_cmp(&right),
            (Self::Date(left), Self::Date(right)) => left.partial_cmp(&right),
            (Self::Time(left), Self::Time(right)) => left.partial_cmp(&right),
            _ => self.duration()?.partial_cmp(&other.duration()?),
        }
    }

    /// A number that orders all values of one type, and agrees with [`Self::compare`].
    pub fn position(self) -> Option<Decimal> {
        let origin = DateTime::from_be_bytes([0; 18]);
        let instant = match self {
            Self::DateTime(value) => value,
            Self::Date(value) => value.try_into().ok()?,
            Self::Time(value) => DateTime::from_be_bytes(value.to_be_bytes()),
            _ => origin.checked_add_duration(self.duration()?)?,
        };
        Some(Decimal::from_be_bytes(*instant.to_be_bytes().first_chunk()?))
    }

    /// Applies `+`.
    pub fn add(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::DateTime(at), _) => {
                at.checked_add_duration(other.duration()?).map(Self::DateTime)
            }
            (Self::Date(at), _) => at.checked_add_duration(other.duration()?).map(Self::Date),
            (Self::Time(_), Self::YearMonth(_)) => None,
            (Self::Time(at), _) => at.checked_add_duration(other.duration()?).map(Self::Time),
            (_, Self::DateTime(_) | Self::Date(_) | Self::Time(_)) => other.add(self),
            (Self::YearMonth(left), Self::YearMonth(right)) => {
                left.checked_add(right).map(Self::YearMonth)
            }
            (Self::DayTime(left), Self::DayTime(right)) => {
                left.checked_add(right).map(Self::DayTime)
            }
            _ => self.duration()?.checked_add(other.duration()?).map(Self::Duration),
        }
    }

    /// Applies `-`.
    pub fn subtract(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::DateTime(end), Self::DateTime(start)) => {
                end.checked_sub(start).map(Self::DayTime)
            }
            (Self::Date(end), Self::Date(start)) => end.checked_sub(start).map(Self::DayTime),
            (Self::Time(end), Self::Time(start)) => end.checked_sub(start).map(Self::DayTime),
            _ => self.add(other.negated()?),
        }
    }

    fn negated(self) -> Option<Self> {
        match self {
            Self::Duration(value) => value.checked_neg().map(Self::Duration),
            Self::YearMonth(value) => value.checked_neg().map(Self::YearMonth),
            Self::DayTime(value) => value.checked_neg().map(Self::DayTime),
            Self::DateTime(_) | Self::Date(_) | Self::Time(_) => None,
        }
    }

    /// Applies a sign, or a function that takes a part, such as `YEAR`.
    pub fn unary<'t>(self, function: Function) -> Option<Value<'t>> {
        let (date, time, zone) = match self {
            Self::DateTime(at) => (at.try_into().ok(), Some(at.into()), at.timezone_offset()),
            Self::Date(date) => (Some(date), None, date.timezone_offset()),
            Self::Time(time) => (None, Some(time), time.timezone_offset()),
            _ if function == Function::UnaryPlus => return Some(Value::Temporal(self)),
            _ if function == Function::UnaryMinus => return self.negated().map(Value::Temporal),
            _ => return None,
        };
        let integer = |value| Value::Number(Number::Integer(value));
        Some(match function {
            Function::Year => integer(date?.year()),
            Function::Month => integer(date?.month().into()),
            Function::Day => integer(date?.day().into()),
            Function::Hours => integer(time?.hour().into()),
            Function::Minutes => integer(time?.minute().into()),
            Function::Seconds => Value::Number(Number::Decimal(time?.second())),
            Function::Timezone => Value::Temporal(Self::DayTime(zone?.into())),
            Function::Tz => Value::simple(zone.map(|zone| zone.to_string()).unwrap_or_default()),
            _ => return None,
        })
    }
}

impl fmt::Display for Temporal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DateTime(value) => value.fmt(f),
            Self::Date(value) => value.fmt(f),
            Self::Time(value) => value.fmt(f),
            Self::Duration(value) => value.fmt(f),
            Self::YearMonth(value) => value.fmt(f),
            Self::DayTime(value) => value.fmt(f),
        }
    }
}
