//! Keeps built plugins, named by a hash of their source, the flags and the compiler's version.
//!
//! Every file arrives by a rename, so processes share the folder without locks. A library is handed
//! out only if it matches its checksum, since loading a truncated one can end the process.

use super::process::{JOB_PREFIX, Job};
use super::rustc::FLAGS;
use super::{Building, PluginError, Rustc, cannot, folder};
use crate::{Program, codegen};
use sha2::{Digest, Sha256};
use std::env::consts::DLL_EXTENSION;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::{Duration, SystemTime};

/// How many plugins are kept. Past it, those unused for longest are deleted.
pub const MAX_CACHED_PLUGINS: usize = 256;

/// The age at which a build's folder must have been left by a process that was killed.
const ABANDONED: Duration = Duration::from_secs(24 * 60 * 60);

const PLUGIN_PREFIX: &str = "pie-plugin-";

/// A private folder of built plugins.
///
/// ```no_run
/// use pie_compiler::plugin::Cache;
///
/// let program = pie_compiler::compile(pie_compiler::read("family.pie")?)?.program;
/// let library = Cache::open()?.build(&program)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
    rustc: Rustc,
}

impl Cache {
    /// The cache in `PIE_CACHE_DIR`, or else in the user's cache folder, with [`Rustc::from_env`].
    ///
    /// # Errors
    ///
    /// If the folder cannot be made, or is not private.
    pub fn open() -> Result<Self, PluginError> {
        Self::at(folder::usual().ok_or(PluginError::NoCacheFolder)?, Rustc::from_env())
    }

    /// The cache in `folder`, which is created if need be.
    ///
    /// # Errors
    ///
    /// If the folder cannot be made, or is not private.
    pub fn at(folder: impl AsRef<Path>, rustc: Rustc) -> Result<Self, PluginError> {
        Ok(Self { folder: folder::private(folder.as_ref())?, rustc })
    }

    /// The program's plugin, if it is at hand. This starts no process.
    pub fn lookup(&self, program: &Program) -> Option<PathBuf> {
        let version = fs::read_to_string(self.version_file().ok()?).ok()?;
        Some(self.entry(&codegen::plugin(program), &version)).filter(|library| claim(library))
    }

    /// The program's plugin, which is built unless it is at hand.
    ///
    /// # Errors
    ///
    /// If the compiler is missing, fails or takes too long, or the folder cannot be written.
    pub fn build(&self, program: &Program) -> Result<PathBuf, PluginError> {
        self.build_source(&codegen::plugin(program), &AtomicBool::new(false))
    }

    /// Starts to [`build`](Self::build) on another thread.
    ///
    /// # Errors
    ///
    /// If there is no compiler, or no thread can be started.
    pub fn start(&self, program: &Program) -> Result<Building, PluginError> {
        self.rustc.stamp()?;
        Building::start(self.clone(), program.clone())
            .map_err(cannot("start a build in", &self.folder))
    }

    /// Deletes a library that this cache gave but that does not load, so that it is built anew.
    pub fn evict(&self, library: &Path) {
        if library.parent() == Some(&self.folder) {
            // What cannot be deleted is replaced by the next build.
            let _ = fs::remove_file(checksum_file(library));
            let _ = fs::remove_file(library);
        }
    }

    pub(super) fn build_source(
        &self,
        source: &str,
        is_cancelled: &AtomicBool,
    ) -> Result<PathBuf, PluginError> {
        let version_file = self.version_file()?;
        let known = fs::read_to_string(&version_file).map(|version| self.entry(source, &version));
        if let Some(library) = known.ok().filter(|library| claim(library)) {
            return Ok(library);
        }
        let job = self.rustc.job(&self.folder, is_cancelled)?;
        let version = self.rustc.version(&job)?;
        publish(&job, &version, &version_file)?;
        let library = self.entry(source, &version);
        if !claim(&library) {
            let built = self.rustc.compile(&job, source)?;
            let bytes = fs::read(&built).map_err(cannot("read", &built))?;
            fs::rename(built, &library).map_err(cannot("write", &library))?;
            publish(&job, &hash(&[&bytes]), &checksum_file(&library))?;
            self.prune();
        }
        Ok(library)
    }

    /// Where `rustc -vV` is remembered, as asking through rustup costs more than all else in a hit.
    fn version_file(&self) -> Result<PathBuf, PluginError> {
        Ok(self.folder.join(format!("pie-rustc-{}", hash(&[self.rustc.stamp()?.as_bytes()]))))
    }

    /// The source holds the kernel, and so the version of the interface.
    fn entry(&self, source: &str, version: &str) -> PathBuf {
        let key = hash(&[source.as_bytes(), FLAGS.join(" ").as_bytes(), version.as_bytes()]);
        self.folder.join(format!("{PLUGIN_PREFIX}{key}.{DLL_EXTENSION}"))
    }

    /// Deletes old plugins and abandoned builds. The folder may hold files that are not ours.
    fn prune(&self) {
        let mut libraries = Vec::new();
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let Ok(used) = entry.metadata().and_then(|found| found.modified()) else { continue };
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with(PLUGIN_PREFIX) && name.ends_with(DLL_EXTENSION) {
                libraries.push((std::cmp::Reverse(used), entry.path()));
            } else if name.starts_with(JOB_PREFIX)
                && used.elapsed().is_ok_and(|age| age > ABANDONED)
            {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
        libraries.sort();
        libraries.iter().skip(MAX_CACHED_PLUGINS).for_each(|(_, library)| self.evict(library));
    }
}

/// Whether `library` is there and whole. If so, it is marked as used.
fn claim(library: &Path) -> bool {
    let Ok(expected) = fs::read_to_string(checksum_file(library)) else { return false };
    let is_whole = fs::read(library).is_ok_and(|bytes| hash(&[&bytes]) == expected);
    if is_whole {
        let _ = File::open(library).and_then(|file| file.set_modified(SystemTime::now()));
    }
    is_whole
}

fn checksum_file(library: &Path) -> PathBuf {
    library.with_extension("sha256")
}

fn publish(job: &Job<'_>, text: &str, path: &Path) -> Result<(), PluginError> {
    let draft = job.folder().join("draft");
    fs::write(&draft, text).and_then(|()| fs::rename(&draft, path)).map_err(cannot("write", path))
}

/// SHA-256 of the parts, with a zero byte between them.
fn hash(parts: &[&[u8]]) -> String {
    format!("{:x}", Sha256::digest(parts.join(&0)))
}
