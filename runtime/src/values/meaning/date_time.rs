//! `xsd:dateTime` and `xsd:dateTimeStamp`.
//!
//! OWL 2 compares these by identity: one instant with two offsets is two values. `oxsdatatypes`
//! cannot serve here, since it bounds the digits of seconds and years.

use super::Reading;
use super::numbers::all_digits;
use crate::values::datatypes::Datatype;
use crate::values::text;

/// Reads a `dateTime` lexical form.
pub fn date_time(lexical: &str) -> Option<Reading> {
    let (date, time) = lexical.split_once('T')?;
    let (time, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
    let (clock, fraction) = time.split_once('.').unwrap_or((time, "0"));
    if fraction.is_empty() || !all_digits(fraction) {
        return None;
    }
    let fraction = fraction.trim_end_matches('0');
    let mut date = Date::parse(date)?;
    let clock = match fields(clock, ':')? {
        [24, 0, 0] if fraction.is_empty() => {
            date.advance();
            "00:00:00"
        }
        [0..24, 0..60, 0..60] => clock,
        _ => return None,
    };
    let zone = canonical_zone(zone)?;
    let stamp = if zone.is_empty() { 0 } else { Datatype::DateTimeStamp.bit() };

    let Date { negative, year, month, day } = date;
    let sign = if negative && !year.is_empty() { "-" } else { "" };
    let point = if fraction.is_empty() { "" } else { "." };
    let canonical = format!("{sign}{year:0>4}-{month:02}-{day:02}T{clock}{point}{fraction}{zone}");
    Some((Datatype::DateTime.bit() | stamp, text::xsd(canonical, "dateTime")))
}

fn canonical_zone(zone: &str) -> Option<&str> {
    if zone.is_empty() || zone == "Z" {
        return Some(zone);
    }
    match fields(zone.strip_prefix(['+', '-'])?, ':')? {
        [0, 0] => Some("Z"),
        [0..14, 0..60] | [14, 0] => Some(zone),
        _ => None,
    }
}

/// Exactly `N` numbers of two digits each.
fn fields<const N: usize>(text: &str, separator: char) -> Option<[u8; N]> {
    let mut parts = text.split(separator);
    let mut numbers = [0; N];
    for number in &mut numbers {
        *number = parts.next().filter(|part| part.len() == 2 && all_digits(part))?.parse().ok()?;
    }
    parts.next().is_none().then_some(numbers)
}

struct Date {
    negative: bool,
    /// The digits of the year, with no leading zero.
    year: String,
    month: u8,
    day: u8,
}

impl Date {
    fn parse(text: &str) -> Option<Self> {
        let (year, rest) = text.strip_prefix('-').unwrap_or(text).split_once('-')?;
        if !all_digits(year) || year.len() < 4 || year.len() > 4 && year.starts_with('0') {
            return None;
        }
        let [month, day] = fields(rest, '-')?;
        let year = year.trim_start_matches('0').to_owned();
        let date = Self { negative: text.starts_with('-') && !year.is_empty(), year, month, day };
        ((1..=12).contains(&month) && (1..=date.days_in_month()).contains(&day)).then_some(date)
    }

    fn days_in_month(&self) -> u8 {
        let cycle =
            self.year.bytes().fold(0, |rest, digit| (rest * 10 + u32::from(digit - b'0')) % 400);
        match self.month {
            2 if cycle == 0 || cycle % 4 == 0 && cycle % 100 != 0 => 29,
            2 => 28,
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }

    /// Moves to the next day.
    fn advance(&mut self) {
        if self.day < self.days_in_month() {
            self.day += 1;
        } else if self.month < 12 {
            (self.month, self.day) = (self.month + 1, 1);
        } else {
            (self.month, self.day) = (1, 1);
            let (from, to, step) = if self.negative { ('0', "9", -1) } else { ('9', "0", 1) };
            let mut year = self.year.trim_end_matches(from).to_owned();
            let carried = self.year.len() - year.len();
            let last = year.pop().unwrap_or('0') as u8;
            year.push(last.wrapping_add_signed(step).into());
            year.push_str(&to.repeat(carried));
            self.year = year.trim_start_matches('0').to_owned();
        }
    }
}
