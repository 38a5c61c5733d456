//! The regular expressions of `REGEX` and `REPLACE`, which match in time linear in the text.

use super::{MAX_VALUE_BYTES, Value};
use regex::{Regex, RegexBuilder};

/// A compiled pattern.
#[derive(Debug)]
pub struct Pattern {
    regex: Regex,
    /// The flag `q`: no character is special, in the pattern or in a replacement.
    quoted: bool,
}

/// A part of a replacement.
enum Piece {
    Character(char),
    Group(usize),
}

impl Pattern {
    /// Compiles a pattern with XPath's flags, if both are valid.
    pub fn new(pattern: &Value<'_>, flags: Option<&Value<'_>>) -> Option<Self> {
        let pattern = pattern.as_simple()?;
        let flags = flags.map_or(Some(""), Value::as_simple)?;
        if !flags.chars().all(|flag| "smixq".contains(flag)) {
            return None;
        }
        let quoted = flags.contains('q');
        let pattern = if quoted { &regex::escape(pattern) } else { pattern };
        let regex = RegexBuilder::new(pattern)
            .dot_matches_new_line(flags.contains('s'))
            .multi_line(flags.contains('m'))
            .case_insensitive(flags.contains('i'))
            .ignore_whitespace(flags.contains('x') && !quoted)
            .build();
        Some(Self { regex: regex.ok()?, quoted })
    }

    /// Whether the pattern matches a part of `text`.
    pub fn is_match(&self, text: &str) -> bool {
        self.regex.is_match(text)
    }

    /// Replaces every match, but stops as soon as the result is longer than [`MAX_VALUE_BYTES`].
    pub fn replace(&self, text: &str, replacement: &str) -> Option<String> {
        let pieces = self.pieces(replacement)?;
        let mut replaced = String::new();
        let mut copied = 0;
        for groups in self.regex.captures_iter(text) {
            let whole = groups.get(0)?;
            replaced.push_str(&text[copied..whole.start()]);
            copied = whole.end();
            for piece in &pieces {
                match *piece {
                    Piece::Character(character) => replaced.push(character),
                    Piece::Group(group) => replaced.extend(groups.get(group).map(|it| it.as_str())),
                }
                if replaced.len() > MAX_VALUE_BYTES {
                    return Some(replaced);
                }
            }
        }
        Some(replaced + &text[copied..])
    }

    /// Reads a replacement as XPath does. The `regex` crate would take `$1st` for a group's name.
    fn pieces(&self, replacement: &str) -> Option<Vec<Piece>> {
        let digit = |character: &char| character.to_digit(10).map(|digit| digit as usize);
        let mut pieces = Vec::new();
        let mut rest = replacement.chars().peekable();
        while let Some(character) = rest.next() {
            pieces.push(match character {
                '\\' if !self.quoted => Piece::Character(rest.next_if(|it| "\\$".contains(*it))?),
                '$' if !self.quoted => {
                    let mut group = digit(&rest.next()?)?;
                    while let Some(longer) = rest.peek().and_then(digit).map(|it| group * 10 + it)
                        && longer < self.regex.captures_len()
                    {
                        group = longer;
                        rest.next();
                    }
                    Piece::Group(group)
                }
                _ => Piece::Character(character),
            });
        }
        Some(pieces)
    }
}
