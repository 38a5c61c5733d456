//! What a process finds out about an input before the run: how it can be shared, and enough of its
//! content to tell whether the other processes have the same.

use pie_formats::{Format, Input, ReadError};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::Xxh3Default;

/// A file is hashed in at most this many blocks, or every process would have to read all of it.
const SAMPLES: u64 = 1024;
const SAMPLE_BYTES: u64 = 64 << 10;

/// How much of a file shows whether its bytes are its text.
const HEAD_BYTES: u64 = 256;

/// How an input can be shared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Plain N-Triples or N-Quads, which can be cut at any line's end.
    Lines,
    /// Any other file.
    Whole,
    /// Standard input or a pipe. Each process has its own, and reads all of it.
    Stream,
}

/// An input.
#[derive(Clone)]
pub struct Source {
    pub(super) path: PathBuf,
    pub(super) format: Option<Format>,
    pub(super) base: Option<String>,
    pub(super) form: Form,
    pub(super) size: u64,
    pub(super) hash: u64,
}

impl Source {
    pub fn survey(
        path: &Path,
        format: Option<Format>,
        base: Option<String>,
    ) -> Result<Self, ReadError> {
        let stream =
            Self { path: path.to_owned(), format, base, form: Form::Stream, size: 0, hash: 0 };
        let is_pipe = path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir());
        if is_pipe || path == Path::new("-") {
            return Ok(stream);
        }
        let mut document = stream.input().open()?;
        let mut examine = || -> io::Result<Self> {
            let (mut file, format) = (File::open(path)?, document.format());
            let (text, bytes) = (head(&mut document)?, head(&mut file)?);
            let is_plain = text.starts_with(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&bytes));
            let form = if is_plain && format.is_line_based() { Form::Lines } else { Form::Whole };
            let (size, hash) = fingerprint(path)?;
            Ok(Self { format: Some(format), form, size, hash, ..stream.clone() })
        };
        examine().map_err(|error| ReadError::new(&stream.name(), None, error))
    }

    /// Its name in messages.
    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// The same text for the same input.
    pub fn describe(&self) -> String {
        match self {
            Self { form: Form::Stream, .. } | Self { format: None, .. } => "a stream".to_owned(),
            Self { format: Some(format), size, hash, .. } => {
                format!("{size} bytes of {format} (hash {hash:016x})")
            }
        }
    }

    /// All of it, to be read.
    pub(super) fn input(&self) -> Input<'static> {
        let input = Input::argument(&self.path).with_format(self.format);
        self.base.iter().fold(input, Input::with_base)
    }
}

fn head(reader: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(HEAD_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A file's size, and a hash of blocks that are evenly spaced over it. They cover a small file.
pub(super) fn fingerprint(path: &Path) -> io::Result<(u64, u64)> {
    let file = &mut File::open(path)?;
    let size = file.metadata()?.len();
    let count = size.div_ceil(SAMPLE_BYTES).clamp(2, SAMPLES);
    let last = u128::from(size.saturating_sub(SAMPLE_BYTES));
    let (mut hasher, mut block) = (Xxh3Default::new(), Vec::new());
    for number in 0..count {
        file.seek(SeekFrom::Start((last * u128::from(number) / u128::from(count - 1)) as u64))?;
        block.clear();
        file.take(SAMPLE_BYTES).read_to_end(&mut block)?;
        hasher.update(&block);
    }
    Ok((size, hasher.digest()))
}
