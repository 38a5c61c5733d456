//! Loads generated code from a library.
//!
//! A library is never unloaded, so its code lives as long as the process. The system's loader knows
//! a library by its path, and maps the file itself. So each is loaded from a private copy with a
//! name of its own, and the original can be rebuilt in place and loaded again.
#![allow(unsafe_code)]

use super::Part;
use hashbrown::HashMap;
use libloading::Library;
use pie_plan::kernel::{ABI_VERSION, Code};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};

/// A plugin could not be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The file could not be read.
    #[error("cannot read the plugin `{}`: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The file is no library for this machine, or is some other program's.
    #[error("`{}` is not a pie plugin for this machine: {cause}", path.display())]
    Foreign {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// Another version of pie built it.
    #[error(
        "the plugin `{}` is stale: another version of pie built it; \
         build it again with `pie compile --emit plugin`",
        path.display()
    )]
    Stale {
        /// The file.
        path: PathBuf,
    },
}

/// The code of each library that has been loaded, by a hash of the file.
static LOADED: LazyLock<Mutex<HashMap<u128, &'static Code>>> = LazyLock::new(Mutex::default);

pub(super) fn load(path: &Path) -> Result<Part, LoadError> {
    let code = open(path)?;
    Part::of(code).filter(|part| follows(code, part)).ok_or_else(|| stale(path))
}

pub(super) fn attach(part: &Part, path: &Path) -> Result<(), LoadError> {
    let code = open(path)?;
    follows(code, part).then(|| part.code.get_or_init(|| code)).map(drop).ok_or_else(|| stale(path))
}

fn stale(path: &Path) -> LoadError {
    LoadError::Stale { path: path.to_owned() }
}

/// Whether the code was generated from the plans that this build makes.
fn follows(code: &Code, part: &Part) -> bool {
    code.fingerprint == pie_plan::fingerprint(part.plans().iter().map(|plan| &**plan))
}

fn open(path: &Path) -> Result<&'static Code, LoadError> {
    let foreign = |cause: &str| LoadError::Foreign { path: path.to_owned(), cause: cause.into() };
    let bytes = std::fs::read(path).map_err(|cause| LoadError::Io { path: path.into(), cause })?;
    let hash = xxhash_rust::xxh3::xxh3_128(&bytes);
    let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(code) = loaded.get(&hash) {
        return Ok(code);
    }
    // Loading a library runs its initialisers, so one that cannot be ours is not loaded at all.
    if memchr::memmem::find(&bytes, b"pie_abi_version").is_none() {
        return Err(foreign("it does not export `pie_abi_version`"));
    }
    if is_cut_short(&bytes) {
        return Err(foreign("the file is cut short"));
    }
    let library = map(path, &bytes, hash).map_err(|error| {
        foreign(&std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string))
    })?;
    // SAFETY: every version of pie exports `pie_abi_version` with this type. Where that agrees with
    // ours, so do the type of `pie_code` and the layout of `Code`, which is never unloaded.
    let code = unsafe {
        let missing = |_| foreign("it lacks the functions that a plugin exports");
        if library.get::<extern "C" fn() -> u32>(b"pie_abi_version").map_err(missing)?()
            != ABI_VERSION
        {
            return Err(stale(path));
        }
        library.get::<extern "C" fn() -> &'static Code>(b"pie_code").map_err(missing)?()
    };
    std::mem::forget(library);
    loaded.insert(hash, code);
    Ok(code)
}

/// Loads a copy of `bytes`, or the file itself where the temporary folder cannot hold programs.
fn map(path: &Path, bytes: &[u8], hash: u128) -> Result<Library, libloading::Error> {
    let copy = tempfile::Builder::new()
        .prefix(&format!("pie-{hash:032x}"))
        .suffix(std::env::consts::DLL_SUFFIX)
        .tempfile()
        .and_then(|mut copy| copy.write_all(bytes).map(|()| copy.into_temp_path()));
    // SAFETY: a plugin is native code that the user chose to run. Ours have no initialisers.
    let open = |path: &Path| unsafe { Library::new(path) };
    match copy.map(|copy| open(&copy)) {
        Ok(Ok(library)) => Ok(library),
        _ => open(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned())),
    }
}

/// Whether a 64-bit ELF file ends before its section table, which linkers put last. The loader
/// would map such a file and then fault.
fn is_cut_short(bytes: &[u8]) -> bool {
    let field = |at: usize, len: usize| {
        let digits = bytes.get(at..at + len).unwrap_or_default().iter().rev();
        digits.fold(0, |value, &byte| value << 8 | u128::from(byte))
    };
    bytes.starts_with(b"\x7fELF\x02\x01")
        && field(0x28, 8) + field(0x3a, 2) * field(0x3c, 2) > bytes.len() as u128
}
