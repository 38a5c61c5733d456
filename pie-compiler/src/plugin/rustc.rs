//! Finds the Rust compiler, and calls it.
//!
//! It always runs in a folder of ours, so that no `rust-toolchain.toml` beside the user's data
//! chooses what is run. Its output holds no path of this machine and suits any CPU of the target.

use super::process::Job;
use super::{PluginError, cannot};
use crate::{Program, codegen};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::time::Duration;
use std::{env, fs};

/// How long one build may take, unless [`Rustc::time_limit`] says otherwise.
pub const MAX_BUILD_TIME: Duration = Duration::from_secs(600);

/// Panics must unwind, for the plugin to catch them and fail one call in place of the process.
pub(super) const FLAGS: &[&str] = &[
    "--crate-name=pie_plugin",
    "--crate-type=cdylib",
    "--edition=2024",
    "--cap-lints=allow",
    "-Copt-level=3",
    "-Cpanic=unwind",
    "-Cstrip=debuginfo",
];

/// The compiler that builds plugins. It is looked for only when it is needed.
#[derive(Clone, Debug)]
pub struct Rustc {
    command: PathBuf,
    limit: Duration,
}

impl Rustc {
    /// The compiler that `RUSTC` names, or else the `rustc` on the `PATH`.
    pub fn from_env() -> Self {
        Self::new(super::folder::variable("RUSTC").unwrap_or_else(|| "rustc".into()))
    }

    /// The compiler at this path, or of this name on the `PATH`.
    pub fn new(command: impl Into<PathBuf>) -> Self {
        Self { command: command.into(), limit: MAX_BUILD_TIME }
    }

    /// Sets how long one build may take.
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { limit, ..self }
    }

    /// Builds a plugin to ship, with no cache. `path` is replaced whole or not at all.
    ///
    /// # Errors
    ///
    /// If the compiler is missing, fails or takes too long, `path` cannot be written, or
    /// `is_cancelled` is set meanwhile.
    pub fn build_to(
        &self,
        program: &Program,
        path: impl AsRef<Path>,
        is_cancelled: &AtomicBool,
    ) -> Result<(), PluginError> {
        let path = std::path::absolute(&path).map_err(cannot("write", path.as_ref()))?;
        // Beside the target, since a rename cannot cross file systems.
        let job = self.job(path.parent().unwrap_or(&path), is_cancelled)?;
        let library = self.compile(&job, &codegen::plugin(&without_folders(program)))?;
        fs::rename(library, &path).map_err(cannot("write", &path))
    }

    pub(super) fn job<'a>(
        &self,
        parent: &Path,
        is_cancelled: &'a AtomicBool,
    ) -> Result<Job<'a>, PluginError> {
        Job::new(parent, self.limit, is_cancelled)
    }

    pub(super) fn version(&self, job: &Job<'_>) -> Result<String, PluginError> {
        job.run(self.command()?.arg("-vV"))
    }

    /// Builds `source`, and returns the library's path in the job's folder.
    pub(super) fn compile(&self, job: &Job<'_>, source: &str) -> Result<PathBuf, PluginError> {
        let (input, output) = ("plugin.rs", format!("plugin.{}", env::consts::DLL_EXTENSION));
        fs::write(job.folder().join(input), source).map_err(cannot("write in", job.folder()))?;
        // Where the sources of `std` are installed, its panic messages would name their folder.
        let sysroot = job.run(self.command()?.arg("--print=sysroot"))?;
        let remaps = [job.folder().as_os_str(), sysroot.as_ref()].map(|folder| {
            OsString::from_iter(["--remap-path-prefix=".as_ref(), folder, "=.".as_ref()])
        });
        job.run(self.command()?.args(FLAGS).args(remaps).args([input, "-o", &output]))?;
        Ok(job.folder().join(output))
    }

    /// Text that changes when [`Self::version`] may, and that takes no process to get.
    ///
    /// The executable is often rustup's proxy, so what rustup chooses by counts too.
    pub(super) fn stamp(&self) -> Result<String, PluginError> {
        let mut files = vec![self.executable()?];
        let rustup = super::folder::variable("RUSTUP_HOME")
            .or_else(|| Some(env::home_dir()?.join(".rustup")));
        if let Some(rustup) = rustup {
            files.push(rustup.join("settings.toml"));
            let toolchains =
                fs::read_dir(rustup.join("toolchains")).into_iter().flatten().flatten();
            files.extend(toolchains.map(|entry| with_suffix(entry.path().join("bin/rustc"))));
            files[1..].sort();
        }
        let state = |file: &PathBuf| {
            fs::metadata(file).map(|found| (found.len(), found.modified().ok())).ok()
        };
        let states: Vec<_> = files.iter().map(state).collect();
        Ok(format!("{files:?} {states:?} {:?}", env::var_os("RUSTUP_TOOLCHAIN")))
    }

    fn command(&self) -> Result<Command, PluginError> {
        let mut command = Command::new(self.executable()?);
        command.env("RUSTUP_AUTO_INSTALL", "0");
        Ok(command)
    }

    /// The absolute path, with links left alone: rustup's proxy tells its job from its name.
    fn executable(&self) -> Result<PathBuf, PluginError> {
        let folders = if self.command.components().count() > 1 {
            vec![PathBuf::new()]
        } else {
            env::split_paths(&env::var_os("PATH").unwrap_or_default())
                .filter(|folder| folder.is_absolute())
                .collect()
        };
        let mut candidates = folders.iter().map(|folder| with_suffix(folder.join(&self.command)));
        let found =
            candidates.find(|path| path.is_file()).and_then(|path| std::path::absolute(path).ok());
        found.ok_or_else(|| PluginError::NoRustc { command: self.command.clone() })
    }
}

fn with_suffix(executable: PathBuf) -> PathBuf {
    match executable.extension() {
        Some(_) => executable,
        None => executable.with_extension(env::consts::EXE_EXTENSION),
    }
}

/// The program with its file's bare name, since the folders mean nothing on another machine.
fn without_folders(program: &Program) -> Program {
    let mut program = program.clone();
    let places = program.rules.iter_mut().map(|rule| &mut rule.place.file);
    for name in places.chain([&mut program.source.name]) {
        if let Some(bare) = Path::new(name).file_name() {
            *name = bare.to_string_lossy().into_owned();
        }
    }
    program
}
