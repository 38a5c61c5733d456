//! Something to read, not yet opened.

use super::{Cause, Format, ReadError, Reader, Text};
use std::fmt::{self, Write};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

/// A file, standard input or any reader, with what is known about it.
///
/// ```
/// use pie_formats::Input;
///
/// let turtle = "@prefix : <http://example.org/> . :pump :feeds :tank .";
/// let mut quads = Input::reader("plant", turtle.as_bytes()).quads()?;
/// assert_eq!(quads.next().unwrap()?.object.to_string(), "<http://example.org/tank>");
/// assert_eq!(quads.prefixes()[""], "http://example.org/");
/// # Ok::<(), pie_formats::ReadError>(())
/// ```
pub struct Input<'a> {
    name: String,
    source: Source<'a>,
    pub(crate) format: Option<Format>,
    base: Option<String>,
    limit: Option<u64>,
}

enum Source<'a> {
    Path(PathBuf),
    Reader(Reader<'a>),
}

impl<'a> Input<'a> {
    /// The file at `path`.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self::new(path.display().to_string(), Source::Path(path))
    }

    /// Standard input.
    pub fn stdin() -> Self {
        Self::reader("<stdin>", io::stdin())
    }

    /// What a command's argument names: standard input for `-`, and otherwise a file.
    pub fn argument(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        if path.as_os_str() == "-" { Self::stdin() } else { Self::path(path) }
    }

    /// Any bytes. The name appears in errors, and its extension hints at the format.
    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'a) -> Self {
        Self::new(name.into(), Source::Reader(Box::new(reader)))
    }

    fn new(name: String, source: Source<'a>) -> Self {
        Self { name, source, format: None, base: None, limit: None }
    }

    /// Reads exactly this format, whatever the name and the content suggest.
    #[must_use]
    pub fn with_format(self, format: impl Into<Option<Format>>) -> Self {
        Self { format: format.into(), ..self }
    }

    /// Resolves relative IRIs against this one. A file's default is its URL; a reader has none.
    #[must_use]
    pub fn with_base(self, iri: impl Into<String>) -> Self {
        Self { base: Some(iri.into()), ..self }
    }

    /// Refuses more than this many bytes of text, counted once it is unpacked.
    #[must_use]
    pub fn with_limit(self, bytes: u64) -> Self {
        Self { limit: Some(bytes), ..self }
    }

    /// Its name in errors.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn base(&self) -> Option<String> {
        self.base.clone().or_else(|| match &self.source {
            Source::Path(path) => file_url(path),
            Source::Reader(_) => None,
        })
    }

    /// Its name and its text.
    pub(crate) fn into_text(self) -> Result<(String, Text<'a>), ReadError> {
        let text = match self.source {
            Source::Path(path) => open_file(&path),
            Source::Reader(reader) => Text::open(reader, None),
        };
        match text.and_then(|text| text.limited(self.limit)) {
            Ok(text) => Ok((self.name, text)),
            Err(cause) => Err(ReadError::new(&self.name, None, cause)),
        }
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("name", &self.name).finish_non_exhaustive()
    }
}

fn open_file(path: &Path) -> Result<Text<'static>, Cause> {
    if path.is_dir() {
        return Err(Cause::IsFolder);
    }
    let file = File::open(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound if path.to_string_lossy().contains("://") => {
            Cause::Unsupported("is a URL, and nothing is fetched: download it first".to_owned())
        }
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Cause::NotFound,
        _ => Cause::Io(error),
    })?;
    let metadata = file.metadata()?;
    Text::open(Box::new(file), metadata.is_file().then_some(metadata.len()))
}

fn file_url(path: &Path) -> Option<String> {
    let absolute = std::path::absolute(path).ok()?;
    let mut segments = Vec::new();
    for component in absolute.components() {
        match component {
            Component::RootDir | Component::CurDir => {}
            Component::ParentDir => drop(segments.pop()),
            Component::Prefix(_) | Component::Normal(_) => segments.push(component.as_os_str()),
        }
    }
    let mut url = "file://".to_owned();
    for segment in segments {
        url.push('/');
        for &byte in segment.as_encoded_bytes() {
            if byte.is_ascii_alphanumeric() || b"-._~:".contains(&byte) {
                url.push(byte.into());
            } else {
                write!(url, "%{byte:02X}").ok()?;
            }
        }
    }
    Some(url)
}
