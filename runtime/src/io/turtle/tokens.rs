//! The terms of Turtle. As in [`lexical`], `None` leaves the verdict to `oxttl`.

use super::Names;
use crate::io::lexical;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;
use pie_formats::{is_name_character, is_name_start};

/// The rest of a text, which never starts with white space or a comment.
pub(super) struct Tokens<'t> {
    pub(super) rest: &'t str,
}

impl<'t> Tokens<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        let mut tokens = Self { rest: text };
        tokens.take(0);
        tokens
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<u8> {
        self.rest.bytes().next()
    }

    /// Takes a token of this length, and what separates it from the next.
    #[inline]
    pub(super) fn take(&mut self, length: usize) -> &'t str {
        let (bytes, mut at) = (self.rest.as_bytes(), length);
        loop {
            match bytes.get(at) {
                Some(b' ' | b'\t' | b'\n' | b'\r') => at += 1,
                Some(b'#') => at += lexical::line_length(&bytes[at..]),
                _ => break,
            }
        }
        let token = &self.rest[..length];
        self.rest = &self.rest[at..];
        token
    }

    /// Takes this punctuation if it comes next.
    #[inline]
    pub(super) fn eat(&mut self, mark: u8) -> bool {
        let is_next = match self.rest.as_bytes() {
            [b'.', b'0'..=b'9', ..] => false,
            bytes => bytes.first() == Some(&mark),
        };
        if is_next {
            self.take(1);
        }
        is_next
    }

    pub(super) fn expect(&mut self, mark: u8) -> Option<()> {
        self.eat(mark).then_some(())
    }

    /// The word that comes next, unless it is the prefix of a name.
    #[inline]
    pub(super) fn keyword(&self) -> Option<&'t str> {
        let (word, after) = self.rest.split_at(name_length(self.rest));
        (!after.starts_with(':')).then(|| word.trim_end_matches('.'))
    }

    /// Takes `prefix:` in a declaration.
    pub(super) fn prefix(&mut self) -> Option<&'t str> {
        let name = &self.rest[..name_length(self.rest)];
        let starts_well =
            name.chars().next().is_none_or(|first| first != '_' && is_name_start(first));
        (starts_well && !name.ends_with('.') && self.rest[name.len()..].starts_with(':')).then(
            || {
                self.take(name.len() + 1);
                name
            },
        )
    }

    /// Takes `_:label`.
    pub(super) fn label(&mut self) -> Option<&'t str> {
        let after = self.rest.strip_prefix("_:")?;
        let label = after[..name_length(after)].trim_end_matches('.');
        label.starts_with(starts_local_name).then(|| &self.take(2 + label.len())[2..])
    }

    /// Takes `<…>` or a prefixed name, and appends the IRI, which has yet to be validated.
    #[inline]
    pub(super) fn iri(&mut self, names: &Names, out: &mut String) -> Option<()> {
        let Some(after) = self.rest.strip_prefix('<') else { return self.prefixed(names, out) };
        let mut iri = &after[..memchr::memchr(b'>', after.as_bytes())?];
        self.take(iri.len() + 2);
        let mut unescaped = String::new();
        if memchr::memchr(b'\\', iri.as_bytes()).is_some() {
            lexical::unescape(iri, false, &mut unescaped)?;
            iri = &unescaped;
        }
        match &names.base {
            Some(base) if !lexical::has_scheme(iri) => out.push_str(&base.resolve(iri).ok()?),
            _ => out.push_str(iri),
        }
        Some(())
    }

    #[inline]
    fn prefixed(&mut self, names: &Names, out: &mut String) -> Option<()> {
        let (prefix, after) = self.rest.split_at(name_length(self.rest));
        let mut local = after.strip_prefix(':')?;
        out.push_str(names.prefixes.get(prefix)?);
        if local.starts_with(|first| starts_local_name(first) || ":%\\".contains(first)) {
            loop {
                let (run, after) = local.split_at(name_length(local));
                let (skipped, length) = match after.as_bytes() {
                    [b':', ..] => (0, 1),
                    [b'%', high, low, ..]
                        if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() =>
                    {
                        (0, 3)
                    }
                    [b'\\', mark, ..] if b"_~.-!$&'()*+,;=/?#@%".contains(mark) => (1, 2),
                    [b'%' | b'\\', ..] => return None,
                    _ => {
                        let run = run.trim_end_matches('.');
                        out.push_str(run);
                        local = &local[run.len()..];
                        break;
                    }
                };
                out.extend([run, &after[skipped..length]]);
                local = &after[length..];
            }
        }
        self.take(self.rest.len() - local.len());
        Some(())
    }

    /// Takes a string with its language or datatype, and appends its canonical text.
    pub(super) fn string(&mut self, names: &Names, out: &mut String) -> Option<()> {
        let (quotes, length) = string_extent(self.rest.as_bytes())?;
        lexical::push_string(&self.take(length + 2 * quotes)[quotes..][..length], out)?;
        if let Some(after) = self.rest.strip_prefix('@') {
            let tag = &self.take(1 + lexical::tag_length(after.as_bytes()))[1..];
            lexical::push_tag(tag, out)?;
        } else if self.rest.starts_with("^^") {
            self.take(2);
            let start = out.len();
            self.iri(names, out)?;
            let datatype = out.split_off(start);
            lexical::push_datatype(&datatype, out)?;
        }
        Some(())
    }

    /// Takes a number, and gives it with its datatype.
    pub(super) fn number(&mut self) -> Option<(&'t str, NamedNodeRef<'static>)> {
        let bytes = self.rest.as_bytes();
        let sign = |at: usize| usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
        let digits =
            |at: usize| bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (mut end, mut datatype) = (sign(0) + digits(sign(0)), xsd::INTEGER);
        match &bytes[end..] {
            [b'.', b'0'..=b'9', ..] => (end, datatype) = (end + 1 + digits(end + 1), xsd::DECIMAL),
            [b'.', b'e' | b'E', ..] => return None,
            _ => {}
        }
        if end == sign(0) {
            return None;
        }
        if matches!(bytes.get(end), Some(b'e' | b'E')) {
            let exponent = end + 1 + sign(end + 1);
            (digits(exponent) > 0).then_some(())?;
            (end, datatype) = (exponent + digits(exponent), xsd::DOUBLE);
        }
        Some((self.take(end), datatype))
    }
}

/// How many quotes open the string that starts `text`, and the length of its content.
fn string_extent(text: &[u8]) -> Option<(usize, usize)> {
    let quote = *text.first()?;
    let Some(content) = text.strip_prefix(&[quote; 3]) else {
        let content = &text[1..][..lexical::content_length(&text[1..], quote)?];
        return (lexical::line_length(content) == content.len()).then_some((1, content.len()));
    };
    let mut length = 0;
    loop {
        length += lexical::content_length(&content[length..], quote)?;
        if content[length..].starts_with(&[quote; 3]) {
            return Some((3, length));
        }
        length += 1;
    }
}

fn starts_local_name(first: char) -> bool {
    is_name_start(first) || first.is_ascii_digit()
}

/// The length of the letters, digits, hyphens and dots that start `text`.
#[inline]
fn name_length(text: &str) -> usize {
    let ascii = text.bytes().take_while(|byte| lexical::is_name_byte(*byte)).count();
    match text.as_bytes().get(ascii) {
        Some(0x80..) => text.len() - text[ascii..].trim_start_matches(is_name_character).len(),
        _ => ascii,
    }
}
