//! Unicode encodings, told from a text's first bytes and turned into UTF-8.
//!
//! Bytes that are neither UTF-16 nor UTF-32 pass through unchecked: each parser knows best where
//! it can tolerate what is not UTF-8.

use std::borrow::Cow;
use std::fmt;

/// How many bytes decide the encoding of a text with no byte-order mark.
const SAMPLE_BYTES: usize = 512;

/// A Unicode encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
    Utf32 { big_endian: bool },
}

impl Encoding {
    /// The encoding of a text that starts with `head`, and the length of its byte-order mark.
    pub(crate) fn detect(head: &[u8]) -> (Self, usize) {
        match head {
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Self::Utf32 { big_endian: false }, 4),
            [0, 0, 0xFE, 0xFF, ..] => (Self::Utf32 { big_endian: true }, 4),
            [0xFF, 0xFE, ..] => (Self::Utf16 { big_endian: false }, 2),
            [0xFE, 0xFF, ..] => (Self::Utf16 { big_endian: true }, 2),
            _ => (Self::guess(&head[..head.len().min(SAMPLE_BYTES)]), 0),
        }
    }

    /// Every syntax that we read is punctuated in ASCII, so wide encodings show as regular zeros.
    fn guess(sample: &[u8]) -> Self {
        let wide = [false, true].map(|big_endian| Self::Utf32 { big_endian });
        let narrow = [false, true].map(|big_endian| Self::Utf16 { big_endian });
        let fits = |encoding: &Self| {
            let units = sample.chunks_exact(encoding.width()).map(|bytes| encoding.unit(bytes));
            let ascii = units.clone().filter(|unit| (1..0x80).contains(unit)).count();
            ascii * 4 > units.len() && units.into_iter().all(|unit| (1..0x11_0000).contains(&unit))
        };
        wide.into_iter().chain(narrow).find(fits).unwrap_or(Self::Utf8)
    }

    fn width(self) -> usize {
        match self {
            Self::Utf8 => 1,
            Self::Utf16 { .. } => 2,
            Self::Utf32 { .. } => 4,
        }
    }

    fn unit(self, bytes: &[u8]) -> u32 {
        let shift_in = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        match self {
            Self::Utf16 { big_endian: true } | Self::Utf32 { big_endian: true } => {
                bytes.iter().fold(0, shift_in)
            }
            _ => bytes.iter().rev().fold(0, shift_in),
        }
    }

    /// Appends characters to `utf8` until one is cut short or invalid, and returns the bytes used.
    pub(crate) fn decode(self, bytes: &[u8], utf8: &mut Vec<u8>) -> usize {
        if self == Self::Utf8 {
            utf8.extend_from_slice(bytes);
            return bytes.len();
        }
        let mut used = 0;
        while let Some((character, length)) = self.first_character(&bytes[used..]) {
            utf8.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            used += length;
        }
        used
    }

    fn first_character(self, bytes: &[u8]) -> Option<(char, usize)> {
        let width = self.width();
        let unit = self.unit(bytes.get(..width)?);
        if width == 2 && (0xD800..0xDC00).contains(&unit) {
            let low = self.unit(bytes.get(2..4)?).checked_sub(0xDC00).filter(|low| *low < 0x400)?;
            return Some((char::from_u32(0x1_0000 + ((unit - 0xD800) << 10) + low)?, 4));
        }
        Some((char::from_u32(unit)?, width))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "UTF-{}", self.width() * 8)
    }
}

/// A text that starts as UTF-16 or UTF-32 holds something else, or ends within a character.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncodingError {
    pub(crate) encoding: Encoding,
    pub(crate) offset: u64,
}

impl fmt::Display for EncodingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { encoding, offset } = self;
        write!(f, "the text starts as {encoding}, but has a broken character at byte {offset}")
    }
}

impl std::error::Error for EncodingError {}

/// Strips a byte-order mark, and turns UTF-16 and UTF-32, with or without one, into UTF-8.
///
/// Any other bytes are left as they are.
///
/// ```
/// assert_eq!(*pie_formats::decode_text(b"\xFF\xFEo\0k\0")?, *b"ok");
/// # Ok::<(), pie_formats::EncodingError>(())
/// ```
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, [u8]>, EncodingError> {
    let (encoding, mark) = Encoding::detect(bytes);
    if encoding == Encoding::Utf8 {
        return Ok(Cow::Borrowed(&bytes[mark..]));
    }
    let mut utf8 = Vec::with_capacity(bytes.len() / encoding.width());
    let end = mark + encoding.decode(&bytes[mark..], &mut utf8);
    if end < bytes.len() {
        return Err(EncodingError { encoding, offset: end as u64 });
    }
    Ok(Cow::Owned(utf8))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        for text in ["a\n", "<é> 𝄞 \"x\" .\r\n", "名前,値\n1,2\n"] {
            for marked in [text.to_owned(), format!("\u{FEFF}{text}")] {
                let forms: [Vec<u8>; 5] = [
                    marked.bytes().collect(),
                    marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                    marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                    marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                    marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
                ];
                for form in forms {
                    assert_eq!(*decode_text(&form).unwrap(), *text.as_bytes(), "{form:?}");
                }
            }
        }
    }

    #[test]
    fn other_bytes_are_left_alone() {
        for bytes in [&b""[..], b"a", b"// caf\xE9\n", b"<a:s> <a:p> \"\0\" .\n", b"\0\0\0\0"] {
            assert_eq!(*decode_text(bytes).unwrap(), *bytes);
        }
    }

    #[test]
    fn a_broken_character_is_located() {
        assert_eq!(decode_text(b"\xFF\xFEa\0b").unwrap_err().offset, 4);
        assert_eq!(decode_text(b"\xFF\xFE\0\xD8a\0").unwrap_err().offset, 2);
    }
}
