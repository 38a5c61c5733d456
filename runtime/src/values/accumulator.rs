//! Combines the values of a group.
//!
//! The result never depends on the order in which they are added, so that retraction and a cluster
//! compute the very term that was stored.

use super::expression::{Number, SortKey, Value, lexical_form};
use super::meaning::integer_literal;
use super::text;
use oxsdatatypes::Decimal;
use pie_plan::{AggregateFunction, Function, Measure};

/// The running result of one measure over one group.
#[derive(Debug)]
pub struct Accumulator {
    count: i64,
    state: State,
}

#[derive(Debug)]
enum State {
    Count,
    Sum {
        sum: Sum,
        average: bool,
    },
    Extreme {
        best: Option<(SortKey, String)>,
        greatest: bool,
    },
    Concat {
        parts: Vec<String>,
        separator: String,
    },
    /// A value had the wrong type.
    Failed,
}

impl Accumulator {
    /// Starts a group for `function`. `GROUP_CONCAT` joins with a space: see [`Self::for_measure`].
    pub fn new(function: AggregateFunction) -> Self {
        use AggregateFunction::*;
        let state = match function {
            Count => State::Count,
            Sum | Average => State::Sum { sum: self::Sum::default(), average: function == Average },
            Minimum | Maximum | Sample => {
                State::Extreme { best: None, greatest: function == Maximum }
            }
            GroupConcat => State::Concat { parts: Vec::new(), separator: " ".to_owned() },
        };
        Self { count: 0, state }
    }

    /// Starts a group for the function and the separator of `measure`.
    pub fn for_measure(measure: &Measure) -> Self {
        let mut accumulator = Self::new(measure.function);
        if let (State::Concat { separator, .. }, Some(given)) =
            (&mut accumulator.state, &measure.separator)
        {
            separator.clone_from(given);
        }
        accumulator
    }

    /// Adds the value of one match. `None` is an error in its expression, and leaves the match out.
    pub fn add(&mut self, value: Option<&str>) {
        let Some(term) = value else { return };
        self.count += 1;
        if self.state.add(term).is_none() {
            self.state = State::Failed;
        }
    }

    /// The text of the result, or `None` if there is none.
    pub fn finish(self) -> Option<String> {
        match self.state {
            State::Count => Some(integer_literal(self.count)),
            _ if self.count == 0 => None,
            State::Sum { sum, average } => {
                let mut total = sum.total(average)?;
                if average {
                    total = total.binary(Function::Divide, Number::Integer(self.count))?;
                }
                Some(Value::Number(total).into_text().into_owned())
            }
            State::Extreme { best, .. } => best.map(|(_, term)| term),
            State::Concat { mut parts, separator } => {
                parts.sort_unstable();
                Some(text::quoted(&parts.join(&separator)))
            }
            State::Failed => None,
        }
    }
}

impl State {
    fn add(&mut self, term: &str) -> Option<()> {
        match self {
            Self::Count | Self::Failed => {}
            Self::Sum { sum, .. } => match Value::parse(term)? {
                Value::Number(number) => sum.add(number)?,
                _ => return None,
            },
            Self::Extreme { best, greatest } => {
                let key = SortKey::new(Value::parse(term)?);
                let beats = |(best_key, best_term): &(SortKey, String)| {
                    ((&key, term) > (best_key, best_term.as_str())) == *greatest
                };
                if best.as_ref().is_none_or(beats) {
                    *best = Some((key, term.to_owned()));
                }
            }
            Self::Concat { parts, .. } => parts.push(lexical_form(term)?.into_owned()),
        }
        Some(())
    }
}

/// A sum whose overflow and rounding do not depend on the order of its terms.
#[derive(Debug, Default)]
struct Sum {
    /// The integers and decimals, in a decimal's smallest unit, modulo 2¹²⁸.
    units: i128,
    /// How often `units` has wrapped upwards, less how often downwards.
    wraps: i64,
    inexact: Vec<f64>,
    has_decimal: bool,
    has_double: bool,
}

impl Sum {
    fn add(&mut self, number: Number) -> Option<()> {
        self.has_decimal |= matches!(number, Number::Decimal(_));
        self.has_double |= matches!(number, Number::Double(_));
        if let Number::Float(_) | Number::Double(_) = number {
            self.inexact.push(number.to_double());
            return Some(());
        }
        let units = i128::from_be_bytes(number.to_decimal()?.to_be_bytes());
        let (sum, wrapped) = self.units.overflowing_add(units);
        self.units = sum;
        self.wraps += i64::from(wrapped) * units.signum() as i64;
        Some(())
    }

    fn total(mut self, as_decimal: bool) -> Option<Number> {
        if self.wraps != 0 {
            return None;
        }
        let exact = Number::Decimal(Decimal::from_be_bytes(self.units.to_be_bytes()));
        if self.inexact.is_empty() {
            let is_decimal = self.has_decimal || as_decimal;
            return if is_decimal { Some(exact) } else { exact.to_integer().map(Number::Integer) };
        }
        self.inexact.sort_unstable_by_key(|term| (term.abs().to_bits(), term.is_sign_negative()));
        let total = self.inexact.iter().sum::<f64>() + exact.to_double();
        Some(if self.has_double { Number::Double(total) } else { Number::Float(total as f32) })
    }
}
