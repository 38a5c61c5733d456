//! Builds a ruleset into a library that a running process can load.
//!
//! A plugin's source needs no other crate, so one bare call of [`Rustc`] builds it. The [`Cache`]
//! keeps the results, and a [`Building`] lets reasoning start meanwhile. Loading is the runtime's
//! job. However a build ends, it leaves no process and no temporary file.

mod background;
mod cache;
mod folder;
mod process;
mod rustc;

pub use background::Building;
pub use cache::{Cache, MAX_CACHED_PLUGINS};
pub use rustc::{MAX_BUILD_TIME, Rustc};

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A plugin could not be built.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PluginError {
    /// There is no compiler to run.
    #[error("`{}` was not found; install Rust, or set RUSTC to its compiler", command.display())]
    NoRustc {
        /// What was looked for.
        command: PathBuf,
    },
    /// The compiler ran, and failed.
    #[error("rustc failed ({status}):\n{stderr}")]
    RustcFailed {
        /// How it ended.
        status: std::process::ExitStatus,
        /// The start of what it said.
        stderr: String,
    },
    /// The compiler was stopped for taking too long.
    #[error("rustc was stopped after {} s, which is the limit; split the ruleset, or run it interpreted", limit.as_secs())]
    TimedOut {
        /// The time that it had.
        limit: Duration,
    },
    /// The build was no longer wanted.
    #[error("the build was cancelled")]
    Cancelled,
    /// The user has no home folder to keep the cache in.
    #[error("there is no folder for the plugin cache; set PIE_CACHE_DIR to one")]
    NoCacheFolder,
    /// Someone else could put code into the cache, which we would then run.
    #[error(
        "the plugin cache `{}` belongs to another user, or others can write to it; \
         make it private with `chmod 700`, or set PIE_CACHE_DIR to a folder of your own",
        path.display()
    )]
    SharedCacheFolder {
        /// The folder.
        path: PathBuf,
    },
    /// The system refused something.
    #[error("cannot {action} `{}`: {cause}", path.display())]
    Io {
        /// What was tried, such as `write`.
        action: &'static str,
        /// What it was tried on.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

/// Makes the argument of `map_err` for a failure to do `action` to `path`.
fn cannot(action: &'static str, path: &Path) -> impl Fn(io::Error) -> PluginError {
    move |cause| PluginError::Io { action, path: path.to_owned(), cause }
}
