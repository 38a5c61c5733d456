//! An open input as a stream of UTF-8, with its first bytes on show.

use super::transcoder::{Decoder, Transcoder};
use super::{Cause, Compression, Reader};
use crate::encoding::Encoding;
use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// How much of a text decides what it is.
const HEAD_BYTES: usize = 1 << 16;

/// Some web servers compress a compressed file once more.
const COMPRESSION_LAYERS: usize = 2;

/// How far the reading of an input has come, in bytes as they are stored. Clones move together.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    read: Arc<AtomicU64>,
    total: Option<u64>,
}

impl Progress {
    /// The bytes read so far.
    pub fn read(&self) -> u64 {
        self.read.load(Ordering::Relaxed)
    }

    /// The size of the input, if it is a regular file.
    pub fn total(&self) -> Option<u64> {
        self.total
    }
}

struct Counted<'a> {
    reader: Reader<'a>,
    progress: Progress,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.reader.read(buffer) {
                Ok(count) => {
                    self.progress.read.fetch_add(count as u64, Ordering::Relaxed);
                    return Ok(count);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Cause::Io(error).into()),
            }
        }
    }
}

struct Limited<'a> {
    text: Text<'a>,
    read: u64,
    limit: u64,
}

impl Read for Limited<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.text.read(buffer)?;
        self.read += count as u64;
        if self.read > self.limit {
            let message = format!("unpacks to more than {} bytes, which is the limit", self.limit);
            return Err(Cause::Limit(message).into());
        }
        Ok(count)
    }
}

/// Errors of its `Read` hold a [`Cause`].
pub(crate) struct Text<'a> {
    head: Cursor<Vec<u8>>,
    /// `None` once it has ended: a terminal would wait for a second end of input.
    rest: Option<Reader<'a>>,
    /// Whether the bytes themselves showed their encoding.
    is_marked: bool,
    pub(crate) progress: Progress,
}

impl<'a> Text<'a> {
    /// Undoes compression and wide encodings, and drops a byte-order mark.
    pub(super) fn open(reader: Reader<'a>, total: Option<u64>) -> Result<Self, Cause> {
        let progress = Progress { total, ..Progress::default() };
        let rest = Box::new(Counted { reader, progress: progress.clone() });
        let mut text = Self::peek(rest, progress)?;
        for _ in 0..COMPRESSION_LAYERS {
            if let Some(compression) = Compression::from_magic(text.head()) {
                let progress = text.progress.clone();
                text = Self::peek(compression.decoder(Box::new(text))?, progress)?;
            }
        }
        if let Some(advice) = foreign_container(text.head()) {
            return Err(Cause::Unsupported(advice.to_owned()));
        }
        let (encoding, mark) = Encoding::detect(text.head());
        text.head.set_position(mark as u64);
        if encoding != Encoding::Utf8 {
            text = text.transcoded(Decoder::Unicode(encoding))?;
        }
        Ok(Self { is_marked: mark > 0 || encoding != Encoding::Utf8, ..text })
    }

    fn peek(mut reader: Reader<'a>, progress: Progress) -> Result<Self, Cause> {
        let mut head = Vec::with_capacity(HEAD_BYTES);
        reader.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head)?;
        let rest = (head.len() == HEAD_BYTES).then_some(reader);
        Ok(Self { head: Cursor::new(head), rest, is_marked: false, progress })
    }

    pub(super) fn limited(self, limit: Option<u64>) -> Result<Self, Cause> {
        let Some(limit) = limit else { return Ok(self) };
        let (is_marked, progress) = (self.is_marked, self.progress.clone());
        let limited = Box::new(Limited { text: self, read: 0, limit });
        Ok(Self { is_marked, ..Self::peek(limited, progress)? })
    }

    fn transcoded(self, decoder: Decoder) -> Result<Self, Cause> {
        let (offset, progress) = (self.head.position(), self.progress.clone());
        Self::peek(Box::new(Transcoder::new(Box::new(self), decoder, offset)), progress)
    }

    /// Reads the text in the encoding that it is said to have, unless its bytes show otherwise.
    pub(crate) fn declared(self, label: &[u8]) -> Result<Self, Cause> {
        if self.is_marked {
            return Ok(self);
        }
        let Some(encoding) = encoding_rs::Encoding::for_label_no_replacement(label) else {
            return Err(Cause::Encoding(format!("unknown encoding `{}`", label.escape_ascii())));
        };
        // A text that claims UTF-16 and has no zeros was converted without its declaration.
        if encoding.output_encoding() == encoding_rs::UTF_8 {
            return Ok(self);
        }
        self.transcoded(Decoder::Legacy(encoding.new_decoder_without_bom_handling()))
    }

    /// The start of what is still to be read.
    pub(crate) fn head(&self) -> &[u8] {
        &self.head.get_ref()[self.head.position() as usize..]
    }

    /// Whether the head is all that is left.
    pub(crate) fn is_short(&self) -> bool {
        self.rest.is_none()
    }

    /// Puts bytes back, to be read first.
    pub(crate) fn unread(&mut self, mut bytes: Vec<u8>) {
        bytes.extend_from_slice(self.head());
        self.head = Cursor::new(bytes);
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.head.read(buffer)?;
        let Some(rest) = self.rest.as_mut().filter(|_| count == 0 && !buffer.is_empty()) else {
            return Ok(count);
        };
        let count = rest.read(buffer)?;
        if count == 0 {
            self.rest = None;
        }
        Ok(count)
    }
}

/// What to say about a well-known kind of file that holds no plain text.
fn foreign_container(head: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(usize, &[u8], &str); 7] = [
        (0, b"PK\x03\x04", "is a zip archive or a spreadsheet: unpack it, or save it as CSV"),
        (0, b"\xD0\xCF\x11\xE0", "is an Office document: save it as CSV"),
        (0, b"7z\xBC\xAF", "is a 7z archive: unpack it first"),
        (257, b"ustar\x0000", "is a tar archive: unpack it first"),
        (257, b"ustar  \0", "is a tar archive: unpack it first"),
        (0, b"$HDT", "is HDT, which is not read: convert it to N-Triples"),
        (
            0,
            b"version https://git-lfs.",
            "is a Git LFS pointer: fetch the file with `git lfs pull`",
        ),
    ];
    let found = |at, magic| head.get(at..).is_some_and(|bytes: &[u8]| bytes.starts_with(magic));
    SIGNATURES.into_iter().find(|(at, magic, _)| found(*at, magic)).map(|(.., advice)| advice)
}
