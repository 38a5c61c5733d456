//! The kinds of compression, and how each is recognised.

use super::UnknownName;
use std::fmt;
use std::path::Path;
use std::str::FromStr;

/// A compressed stream's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// gzip.
    Gzip,
    /// bzip2.
    Bzip2,
    /// xz.
    Xz,
    /// Zstandard.
    Zstd,
}

impl Compression {
    /// The compression that a path's extension names.
    pub fn from_path(path: &Path) -> Option<Self> {
        path.extension()?.to_str()?.parse().ok()
    }

    /// A path's extension, or the one before it if that names a compression.
    pub(crate) fn inner_extension(path: &Path) -> Option<&str> {
        let inner =
            if Self::from_path(path).is_some() { Path::new(path.file_stem()?) } else { path };
        inner.extension()?.to_str()
    }

    /// The compression of a stream that starts with `head`.
    pub fn from_magic(head: &[u8]) -> Option<Self> {
        match head {
            [0x1F, 0x8B, ..] => Some(Self::Gzip),
            // `BZh9` alone could start a text: a block or the end mark must follow.
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => Some(Self::Bzip2),
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            // Parallel compressors start with a skippable frame.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    #[cfg(not(feature = "compression"))]
    pub(super) fn decoder(self, _: super::Reader<'_>) -> std::io::Result<super::Reader<'_>> {
        Err(super::Cause::Unsupported(self.left_out()).into())
    }

    #[cfg(not(feature = "compression"))]
    pub(super) fn left_out(self) -> String {
        format!("{self} needs the Cargo feature `compression`, which this build leaves out")
    }
}

/// A name or an extension, in any letter case.
impl FromStr for Compression {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        match &*name.to_ascii_lowercase() {
            "gz" | "gzip" => Ok(Self::Gzip),
            "bz2" | "bzip2" => Ok(Self::Bzip2),
            "xz" => Ok(Self::Xz),
            "zst" | "zstd" => Ok(Self::Zstd),
            _ => Err(UnknownName { name: name.to_owned(), known: "gzip, bzip2, xz and zstd" }),
        }
    }
}

impl fmt::Display for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
        })
    }
}
