//! Finds the cache's folder, and makes sure that only its user can write there.

use super::{PluginError, cannot};
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The path in an environment variable. An empty one counts as unset.
pub(super) fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// `PIE_CACHE_DIR`, or else `pie` in the folder where this system keeps a user's caches.
pub(super) fn usual() -> Option<PathBuf> {
    variable("PIE_CACHE_DIR").or_else(|| Some(caches()?.join("pie")))
}

fn caches() -> Option<PathBuf> {
    if cfg!(windows) {
        return variable("LOCALAPPDATA");
    }
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let chosen = variable("XDG_CACHE_HOME").filter(|path| path.is_absolute());
    chosen.or_else(|| Some(env::home_dir()?.join(in_home)))
}

/// Creates the folder if need be, and returns its path with no links left that could be redirected.
pub(super) fn private(path: &Path) -> Result<PathBuf, PluginError> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path).map_err(cannot("create the plugin cache", path))?;
    let path = path.canonicalize().map_err(cannot("open", path))?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let found = fs::metadata(&path).map_err(cannot("open", &path))?;
        if found.uid() != rustix::process::geteuid().as_raw() || found.mode() & 0o022 != 0 {
            return Err(PluginError::SharedCacheFolder { path });
        }
    }
    Ok(path)
}
