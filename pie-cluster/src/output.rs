//! The files of a result: a part for each process, and the manifest.
//!
//! A part has a hidden name until all parts are whole, and the manifest is written when all have
//! their names. So a directory with a manifest holds one whole result, of this run or an earlier one.

use crate::{ClusterError, Share};
use serde::Serialize;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

const MANIFEST: &str = "manifest.json";

/// This process's part. It is removed when dropped, unless it was certified.
pub struct Part {
    directory: PathBuf,
    process: usize,
    writer: PartWriter,
    /// Where the file is, while it is not yet to be kept.
    provisional: Option<PathBuf>,
}

/// Lets the workers of a process add to its part.
#[derive(Clone)]
pub struct PartWriter {
    path: PathBuf,
    file: Arc<Mutex<File>>,
}

#[derive(Serialize)]
struct Manifest {
    version: &'static str,
    statements: u128,
    parts: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    file: String,
    statements: u128,
    bytes: u64,
    bytes_sent: u64,
}

fn part_name(process: usize) -> String {
    format!("part-{process}.nt")
}

impl Part {
    /// Starts the part of `process`, and makes `directory` if there is none.
    pub fn create(directory: &Path, process: usize) -> Result<Self, ClusterError> {
        fs::create_dir_all(directory).map_err(ClusterError::output(directory))?;
        let hidden = directory.join(format!(".unfinished-{process}"));
        let file = File::create(&hidden).map_err(ClusterError::output(&hidden))?;
        let path = directory.join(part_name(process));
        let writer = PartWriter { path, file: Arc::new(Mutex::new(file)) };
        Ok(Self { directory: directory.to_owned(), process, writer, provisional: Some(hidden) })
    }

    pub fn writer(&self) -> PartWriter {
        self.writer.clone()
    }

    /// Brings what was written to the disk, and returns its size.
    pub fn finish(&self) -> Result<u64, ClusterError> {
        self.writer.with_file(|file| file.sync_all().and_then(|()| Ok(file.metadata()?.len())))
    }

    /// Gives the part its name. First it removes what would be left of an earlier run: the
    /// manifest, and the parts of processes that this run does not have.
    pub fn name(&mut self, processes: usize) -> Result<(), ClusterError> {
        remove(&self.directory.join(MANIFEST))?;
        let entries =
            fs::read_dir(&self.directory).map_err(ClusterError::output(&self.directory))?;
        for entry in entries.flatten() {
            let name = entry.file_name().into_string().unwrap_or_default();
            let number = name.trim_start_matches("part-").trim_end_matches(".nt").parse();
            if number.is_ok_and(|number| number >= processes && name == part_name(number)) {
                remove(&entry.path())?;
            }
        }
        let path = &self.writer.path;
        if let Some(provisional) = &mut self.provisional {
            fs::rename(&*provisional, path).map_err(ClusterError::output(path))?;
            provisional.clone_from(path);
        }
        Ok(())
    }

    /// Writes the manifest. Every process does, since they may not share a directory.
    pub fn certify(mut self, shares: &[Share]) -> Result<(), ClusterError> {
        // From here on, another process's manifest may list the part.
        self.provisional = None;
        let entry = |(process, &Share { statements, bytes, bytes_sent })| Entry {
            file: part_name(process),
            statements,
            bytes,
            bytes_sent,
        };
        let manifest = Manifest {
            version: env!("CARGO_PKG_VERSION"),
            statements: shares.iter().map(|share| share.statements).sum(),
            parts: shares.iter().enumerate().map(entry).collect(),
        };
        let hidden = self.directory.join(format!(".unfinished-{}", self.process));
        let path = self.directory.join(MANIFEST);
        let write = || {
            let mut file = File::create(&hidden)?;
            writeln!(file, "{}", serde_json::to_string_pretty(&manifest)?)?;
            file.sync_all()?;
            fs::rename(&hidden, &path)
        };
        write().map_err(ClusterError::output(&path))
    }
}

impl Drop for Part {
    fn drop(&mut self) {
        // The run has failed already, and that is the error to report.
        let _ = self.provisional.as_ref().map(fs::remove_file);
    }
}

impl PartWriter {
    /// Adds whole lines.
    pub fn write(&self, lines: &str) -> Result<(), ClusterError> {
        self.with_file(|file| file.write_all(lines.as_bytes()))
    }

    fn with_file<T>(
        &self,
        act: impl FnOnce(&mut File) -> io::Result<T>,
    ) -> Result<T, ClusterError> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        act(&mut file).map_err(ClusterError::output(&self.path))
    }
}

/// Another process that shares the directory may have been first.
fn remove(path: &Path) -> Result<(), ClusterError> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(ClusterError::output(path)(error)),
        _ => Ok(()),
    }
}
