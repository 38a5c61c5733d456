//! Sizes and times, as every command's limits take them.

use std::time::Duration;

/// Reads `1000`, `64K`, `512M`, `2GiB` and the like.
pub fn bytes(text: &str) -> Result<usize, String> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = text[digits.len()..].to_ascii_uppercase();
    let unit = unit.trim_end_matches("IB").trim_end_matches('B');
    let power = ["", "K", "M", "G"].iter().position(|known| *known == unit);
    let number = digits.trim().parse::<usize>().ok().filter(|&number| number > 0);
    let size = number.zip(power).and_then(|(number, power)| number.checked_mul(1 << (10 * power)));
    size.ok_or_else(|| "give a whole number above 0, alone or with K, M or G".into())
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    const YEAR: f64 = 365.0 * 24.0 * 3600.0;
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0 && seconds <= YEAR);
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "give seconds above 0, up to a year".into())
}
