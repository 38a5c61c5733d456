//! Somewhere to write.
//!
//! A regular file changes only when [`Sink::finish`] succeeds: until then the bytes go to a
//! temporary file beside it.

use super::{Compression, Format};
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// A file or standard output, with its format and compression.
#[derive(Clone, Debug)]
pub struct Output {
    path: Option<PathBuf>,
    format: Option<Format>,
    compression: Option<Compression>,
}

impl Output {
    /// The file at `path`, in the format and compression that its extensions name.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self {
            format: Format::from_path(&path),
            compression: Compression::from_path(&path),
            path: Some(path),
        }
    }

    /// Standard output.
    pub fn stdout() -> Self {
        Self { path: None, format: None, compression: None }
    }

    /// What a command's option names: standard output for none or `-`, and otherwise a file.
    pub fn argument(path: Option<impl Into<PathBuf>>) -> Self {
        let path = path.map(Into::into).filter(|path| path.as_os_str() != "-");
        path.map_or_else(Self::stdout, Self::path)
    }

    /// Writes this format, if one is given, whatever the extension.
    #[must_use]
    pub fn with_format(self, format: impl Into<Option<Format>>) -> Self {
        Self { format: format.into().or(self.format), ..self }
    }

    /// Compresses in this way, if one is given, whatever the extension.
    #[must_use]
    pub fn with_compression(self, compression: impl Into<Option<Compression>>) -> Self {
        Self { compression: compression.into().or(self.compression), ..self }
    }

    /// The format that was asked for by name or by extension, or else N-Triples.
    pub fn format(&self) -> Format {
        self.format.unwrap_or(Format::NTriples)
    }

    /// Opens it. Errors, here and from the sink, name the file and keep their kind.
    pub fn create(&self) -> io::Result<Sink> {
        let name =
            self.path.as_ref().map_or("<stdout>".to_owned(), |path| path.display().to_string());
        let out = self.open().map_err(|error| named(&name, &error))?;
        Ok(Sink { name, out: BufWriter::with_capacity(1 << 16, out) })
    }

    fn open(&self) -> io::Result<Box<dyn Finish>> {
        let out = match &self.path {
            Some(path) => open_file(path)?,
            None => Box::new(io::stdout()),
        };
        match self.compression {
            None => Ok(out),
            #[cfg(feature = "compression")]
            Some(compression) => compression.encoder(out),
            #[cfg(not(feature = "compression"))]
            Some(compression) => {
                Err(io::Error::new(io::ErrorKind::Unsupported, compression.left_out()))
            }
        }
    }
}

/// An open, buffered [`Output`]. Dropping it unfinished leaves a regular file as it was.
#[must_use = "the file appears only after `finish`"]
pub struct Sink {
    name: String,
    out: BufWriter<Box<dyn Finish>>,
}

impl Sink {
    /// Ends the compressed stream, and puts the file in place.
    pub fn finish(self) -> io::Result<()> {
        let out = self.out.into_inner().map_err(io::IntoInnerError::into_error);
        out.and_then(Finish::close).map_err(|error| named(&self.name, &error))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).map_err(|error| named(&self.name, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().map_err(|error| named(&self.name, &error))
    }
}

fn named(name: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {name}: {error}"))
}

/// A writer with a last step that can fail.
pub(super) trait Finish: Write + Send {
    fn close(mut self: Box<Self>) -> io::Result<()> {
        self.flush()
    }
}

impl Finish for io::Stdout {}
impl Finish for File {}

fn open_file(path: &Path) -> io::Result<Box<dyn Finish>> {
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        // These name an open descriptor, whose owner must see what we write.
        if target.starts_with("/proc") || target.starts_with("/dev/fd") {
            return Ok(Box::new(OpenOptions::new().append(true).open(path)?));
        }
        let Ok(link) = fs::read_link(&target) else { break };
        target.pop();
        target.push(link);
    }
    // Opening refuses a folder or a read-only file, and changes nothing.
    match OpenOptions::new().write(true).open(&target) {
        Ok(file) if !file.metadata()?.is_file() => Ok(Box::new(file)),
        Ok(file) => {
            let replacement = Replacement::create(target)?;
            replacement.file.set_permissions(file.metadata()?.permissions())?;
            Ok(Box::new(replacement))
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Ok(Box::new(Replacement::create(target)?))
        }
        Err(error) => Err(error),
    }
}

/// A temporary file that is either renamed to its target or removed.
struct Replacement {
    file: File,
    temporary: Option<PathBuf>,
    target: PathBuf,
}

impl Replacement {
    fn create(target: PathBuf) -> io::Result<Self> {
        let mut attempt = 0_u64;
        loop {
            let path = target.with_file_name(format!(".pie-{}-{attempt}.tmp", std::process::id()));
            match File::create_new(&path) {
                Ok(file) => return Ok(Self { file, temporary: Some(path), target }),
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                Err(error) => return Err(error),
            }
        }
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Finish for Replacement {
    fn close(mut self: Box<Self>) -> io::Result<()> {
        if let Some(temporary) = &self.temporary {
            fs::rename(temporary, &self.target)?;
        }
        self.temporary = None;
        Ok(())
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        if let Some(temporary) = &self.temporary {
            // The failure that brought us here is the one to report.
            let _ = fs::remove_file(temporary);
        }
    }
}
