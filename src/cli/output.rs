//! Writes results, so that a file is replaced whole or stays as it was.

use crate::interrupt;
use crate::outcome::{Answer, Failure, Outcome};
use pie_runtime::io::{Compression, Output, Sink};
use std::io::{self, Write};
use std::path::Path;

/// An open output, which stops taking bytes when a signal comes.
pub struct Out(Sink);

impl Write for Out {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if interrupt::is_interrupted() {
            return Err(io::Error::other("interrupted"));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// A path's extension in lower case, looking past that of a compression.
pub fn extension(path: &Path) -> Option<String> {
    let is_packed = Compression::from_path(path).is_some();
    let inner = if is_packed { Path::new(path.file_stem()?) } else { path };
    Some(inner.extension()?.to_string_lossy().to_ascii_lowercase())
}

/// Fails now, and not after the work is done, if no file can be made at `path`.
pub fn check_writable(path: &Path) -> Result<(), Failure> {
    // Opening a pipe or a device is seen at its other end.
    if path.as_os_str() != "-" && (!path.exists() || path.is_file() || path.is_dir()) {
        let _until_cleared = interrupt::postpone();
        drop(Output::path(path).create()?);
    }
    Ok(())
}

/// Opens `output` for `write`, and puts it in place if that succeeds.
pub fn write_to<T>(
    output: &Output,
    write: impl FnOnce(&mut Out) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let _until_cleared = interrupt::postpone();
    let mut out = Out(output.create()?);
    let written = write(&mut out)?;
    out.0.finish()?;
    Ok(written)
}

/// Writes `text` to `output`.
pub fn write_text(output: &Output, text: &str) -> Outcome {
    write_to(output, |out| Ok(out.write_all(text.as_bytes())?))?;
    Ok(Answer::Yes)
}

/// Prints `text` as the grounds for `answer`, which stands even if nobody reads them.
pub fn answer(answer: Answer, text: &str) -> Outcome {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(answer),
    }
}
