//! Turns a rule file, as people really save it, into the text that the front ends read.
//!
//! That text has `\n` for every line end and no byte-order mark, and is within the size limit.

use crate::diagnostic::wording::past_limit;
use crate::limits::MAX_FILE_BYTES;
use crate::{Diagnostics, Source};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Stands for bytes that are not UTF-8, which only a comment may hold. Unicode keeps this
/// noncharacter for such internal use, so that a real U+FFFD in a literal still means itself.
pub(crate) const UNDECODABLE: char = '\u{FDD0}';

/// A rule file could not be turned into text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// There is no such file.
    #[error("rule file `{name}` was not found")]
    NotFound {
        /// The path as it was given.
        name: String,
    },
    /// The system refused to read it.
    #[error("cannot read rule file `{name}`: {cause}")]
    Io {
        /// The path as it was given.
        name: String,
        /// What the system said.
        cause: io::Error,
    },
    /// It is longer than [`MAX_FILE_BYTES`].
    #[error("rule file `{name}` has more than {MAX_FILE_BYTES} bytes, which is the limit")]
    TooLarge {
        /// The path as it was given.
        name: String,
    },
    /// It is broken UTF-16 or UTF-32.
    #[error("cannot read rule file `{name}`: {cause}")]
    Encoding {
        /// The path as it was given.
        name: String,
        /// Where it is broken.
        cause: pie_formats::EncodingError,
    },
}

/// Reads a rule file and [`decode`]s it.
///
/// # Errors
///
/// If the file is missing, unreadable, too large or in a broken encoding.
pub fn read(path: impl AsRef<Path>) -> Result<Source, ReadError> {
    read_as(path.as_ref(), path.as_ref().display().to_string())
}

/// Reads the file at `path`, which messages call `name`.
pub(crate) fn read_as(path: &Path, name: String) -> Result<Source, ReadError> {
    let mut bytes = Vec::new();
    let enough = MAX_FILE_BYTES as u64 + 1;
    match File::open(path).and_then(|file| file.take(enough).read_to_end(&mut bytes)) {
        Ok(_) => decode(name, &bytes),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Err(ReadError::NotFound { name }),
        Err(cause) => Err(ReadError::Io { name, cause }),
    }
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and with any line ends.
///
/// Bytes that are not UTF-8 are marked in the text, and [`compile`](crate::compile) refuses them
/// unless they are in a comment.
///
/// # Errors
///
/// If the bytes are too many, or in a broken encoding.
pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Source, ReadError> {
    let name = name.into();
    if bytes.len() > MAX_FILE_BYTES {
        return Err(ReadError::TooLarge { name });
    }
    #[cfg(feature = "languages")]
    let bytes = &*unpack(&name, bytes)?;
    let bytes = match pie_formats::decode_text(bytes) {
        Ok(bytes) => bytes,
        Err(cause) => return Err(ReadError::Encoding { name, cause }),
    };
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend((!chunk.invalid().is_empty()).then_some(UNDECODABLE));
    }
    Ok(Source { name, text: plain(text) })
}

/// Ontologies are published as data is: compressed, or as XML in the encoding that it declares.
#[cfg(feature = "languages")]
fn unpack<'a>(name: &str, bytes: &'a [u8]) -> Result<std::borrow::Cow<'a, [u8]>, ReadError> {
    use pie_formats::{Compression, Format, Input};
    let is_declared = bytes.starts_with(b"<?xml") && str::from_utf8(bytes).is_err();
    if !is_declared && Compression::from_magic(bytes).is_none() {
        return Ok(bytes.into());
    }
    let failed = |cause| ReadError::Io { name: name.to_owned(), cause };
    // Any text passes as this format, which also heeds an XML declaration.
    let document = Input::reader(name, bytes).with_format(Format::RdfXml).open();
    let document = document.map_err(|error| failed(error.cause.into()))?;
    let mut text = Vec::new();
    document.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut text).map_err(failed)?;
    if text.len() > MAX_FILE_BYTES {
        return Err(ReadError::TooLarge { name: name.to_owned() });
    }
    Ok(text.into())
}

/// Makes this module's promise true of a source that did not come through [`decode`].
pub(crate) fn normalize(Source { name, text }: Source) -> Result<Source, Diagnostics> {
    if text.len() > MAX_FILE_BYTES {
        let error =
            past_limit("the file", MAX_FILE_BYTES, "bytes").help("split it, and combine the parts");
        return Err(Diagnostics::new(&Source { name, text: String::new() }, vec![error]));
    }
    Ok(Source { name, text: plain(text) })
}

fn plain(mut text: String) -> String {
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}
