//! A store's folder, locked for one writer or for any number of readers.
//!
//! The lock is on a file of its own, since the store's file is replaced from time to time. The
//! system releases it when its holder dies.

use super::file::Fault;
use crate::store::StorageError;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const FILE: &str = "store.redb";
const DRAFT: &str = "store.redb.new";
const LOCK: &str = "store.lock";

/// A writer that has just ended may hold its lock for a moment longer.
const WRITER_WAIT: Duration = Duration::from_millis(300);
/// Readers hold the lock only while they load the store.
const READER_WAIT: Duration = Duration::from_secs(600);

pub(super) struct Folder {
    path: PathBuf,
    lock: Option<File>,
    /// Whether the folder goes if it is left empty.
    is_ours: bool,
    writes: bool,
}

impl Folder {
    pub(super) fn holds_store(path: &Path) -> bool {
        path.join(FILE).exists()
    }

    /// Locks a folder that has no store yet.
    pub(super) fn create(path: &Path) -> Result<Self, StorageError> {
        let is_ours = !path.exists();
        fs::create_dir_all(path).map_err(|cause| Fault::from(cause).at(path))?;
        let mut folder = Self::lock(path, true).map_err(|fault| fault.at(path))?;
        folder.is_ours = is_ours;
        if Self::holds_store(path) {
            Err(StorageError::Exists(path.to_owned()))
        } else {
            Ok(folder)
        }
    }

    pub(super) fn write(path: &Path) -> Result<Self, StorageError> {
        Self::existing(path, true).inspect(Self::discard_draft)
    }

    pub(super) fn read(path: &Path) -> Result<Self, StorageError> {
        Self::existing(path, false)
    }

    fn existing(path: &Path, writes: bool) -> Result<Self, StorageError> {
        match fs::metadata(path.join(FILE)).map_err(|cause| (cause.kind(), cause)) {
            Ok(_) => Self::lock(path, writes).map_err(|fault| fault.at(path)),
            Err((io::ErrorKind::NotFound | io::ErrorKind::NotADirectory, _)) => {
                Err(StorageError::Missing(path.to_owned()))
            }
            Err((_, cause)) => Err(Fault::from(cause).at(path)),
        }
    }

    fn lock(path: &Path, writes: bool) -> Result<Self, Fault> {
        let (name, start) = (path.join(LOCK), Instant::now());
        let lock = loop {
            let file = match File::options().read(true).append(writes).create(writes).open(&name) {
                // No writer has been here, as in a copy of the store's file.
                Err(cause) if !writes && cause.kind() == io::ErrorKind::NotFound => break None,
                opened => opened?,
            };
            match if writes { file.try_lock() } else { file.try_lock_shared() } {
                Ok(()) if name.exists() => break Some(file),
                Ok(()) => {}
                Err(TryLockError::Error(cause)) => return Err(cause.into()),
                Err(TryLockError::WouldBlock) => {
                    let only_readers = file.try_lock_shared().is_ok() && file.unlock().is_ok();
                    if start.elapsed() > if only_readers { READER_WAIT } else { WRITER_WAIT } {
                        return Err(Fault::InUse);
                    }
                    std::thread::sleep(Duration::from_millis(10));
                }
            }
        };
        Ok(Self { path: path.to_owned(), lock, is_ours: false, writes })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn file(&self) -> PathBuf {
        self.path.join(FILE)
    }

    /// Where the next image is written.
    pub(super) fn draft(&self) -> PathBuf {
        self.path.join(DRAFT)
    }

    pub(super) fn discard_draft(&self) {
        // One that stays is overwritten by the next.
        let _ = fs::remove_file(self.draft());
    }

    /// Makes the draft the store's file, for good.
    pub(super) fn adopt_draft(&self) -> io::Result<()> {
        let is_first = !Self::holds_store(&self.path);
        fs::rename(self.draft(), self.file())?;
        if cfg!(unix) {
            File::open(&self.path)?.sync_all()?;
            if is_first && self.is_ours {
                File::open(self.path.join(".."))?.sync_all()?;
            }
        }
        Ok(())
    }

    pub(super) fn remove_store(mut self) -> io::Result<()> {
        self.is_ours = true;
        fs::remove_file(self.file())
    }
}

impl Drop for Folder {
    /// Tidying is all that can fail here, and nothing depends on it.
    fn drop(&mut self) {
        if self.writes && !Self::holds_store(&self.path) {
            let _ = fs::remove_file(self.path.join(LOCK));
            if self.is_ours {
                let _ = fs::remove_dir(&self.path);
            }
        }
        // Closing is not enough while a child process that is starting shares the descriptor.
        if let Some(lock) = &self.lock {
            let _ = lock.unlock();
        }
    }
}
