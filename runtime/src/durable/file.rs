//! The store's file, and all that knows of redb.
//!
//! The file holds three streams of bytes, each a table of numbered chunks. redb verifies the
//! checksum of every page when it opens the file, and makes each append atomic.

use super::stream::{Input, Output};
use crate::store::StorageError;
use redb::backends::InMemoryBackend;
use redb::{Builder, Database, ReadableDatabase, ReadableTable, StorageBackend, TableDefinition};
use std::io::{self, ErrorKind};
use std::path::Path;

/// The version of the format that this build writes, and the latest that it reads.
pub const VERSION: u64 = 1;

const HEAD: TableDefinition<&str, u64> = TableDefinition::new("pie");
/// Each page is read or written once, so a cache would only take memory.
const CACHE_BYTES: usize = 4 << 20;

#[derive(Clone, Copy)]
pub(super) enum Stream {
    Terms,
    Sets,
    Log,
}

impl Stream {
    fn table(self) -> TableDefinition<'static, u64, &'static [u8]> {
        TableDefinition::new(match self {
            Self::Terms => "terms",
            Self::Sets => "sets",
            Self::Log => "log",
        })
    }
}

/// A [`StorageError`] that does not yet name its folder.
#[derive(Debug)]
pub(super) enum Fault {
    InUse,
    Newer(u64),
    Damaged(String),
    Io(io::Error),
}

impl Fault {
    pub(super) fn damaged(cause: &str) -> Self {
        Self::Damaged(cause.to_owned())
    }

    pub(super) fn at(self, folder: &Path) -> StorageError {
        use ErrorKind::{FileTooLarge, InvalidData, QuotaExceeded, StorageFull, UnexpectedEof};
        let folder = folder.to_owned();
        match self {
            Self::InUse => StorageError::InUse(folder),
            Self::Newer(found) => StorageError::NewerFormat { folder, found, known: VERSION },
            Self::Damaged(cause) => StorageError::Damaged { folder, cause },
            Self::Io(cause) => match cause.kind() {
                StorageFull | QuotaExceeded | FileTooLarge => StorageError::Full { folder, cause },
                InvalidData | UnexpectedEof => {
                    StorageError::Damaged { folder, cause: cause.to_string() }
                }
                _ => StorageError::Io { folder, cause },
            },
        }
    }
}

impl<E: Into<redb::Error>> From<E> for Fault {
    fn from(error: E) -> Self {
        match error.into() {
            redb::Error::Io(cause) => Self::Io(cause),
            redb::Error::DatabaseAlreadyOpen | redb::Error::LockProtocolMismatch => Self::InUse,
            redb::Error::Corrupted(cause) => Self::Damaged(cause),
            error @ (redb::Error::UpgradeRequired(_)
            | redb::Error::TableDoesNotExist(_)
            | redb::Error::TableIsMultimap(_)
            | redb::Error::TableTypeMismatch(_)) => Self::Damaged(error.to_string()),
            error => Self::Io(io::Error::other(error.to_string())),
        }
    }
}

fn builder(verifies: bool) -> Builder {
    let mut builder = Builder::new();
    builder.set_cache_size(CACHE_BYTES).set_check_integrity_on_open(verifies);
    builder
}

/// A file that is open for appending.
pub(super) struct Writing(Database);

impl Writing {
    /// Writes a whole new file, and closes it.
    pub(super) fn create<T>(
        path: &Path,
        fill: impl FnOnce(&Appender) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        std::fs::File::create(path)?;
        let file = Self(builder(false).create(path)?);
        let filled = file.transact(|appender| {
            appender.0.open_table(HEAD)?.insert("version", VERSION)?;
            appender.0.open_table(Stream::Log.table())?;
            fill(appender)
        })?;
        file.0.close()?;
        Ok(filled)
    }

    /// Opens a file that has been verified, and recovers it if its last writer was killed.
    pub(super) fn open(path: &Path) -> Result<Self, Fault> {
        Ok(Self(builder(false).open(path)?))
    }

    /// The number of chunks in the log.
    pub(super) fn log_length(&self) -> Result<u64, Fault> {
        length(&self.0.begin_read()?.open_table(Stream::Log.table())?)
    }

    /// Makes all that `fill` appends last, or none of it.
    pub(super) fn transact<T>(
        &self,
        fill: impl FnOnce(&Appender) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let mut appender = Appender(self.0.begin_write()?);
        // In one phase, damage to the last commit would pass for a crash, and lose it in silence.
        appender.0.set_two_phase_commit(true);
        let filled = fill(&appender)?;
        appender.0.commit()?;
        Ok(filled)
    }
}

pub(super) struct Appender(redb::WriteTransaction);

impl Appender {
    /// Adds what `fill` writes to the end of a stream, and gives its size.
    pub(super) fn append(
        &self,
        stream: Stream,
        fill: impl FnOnce(&mut Output<'_>) -> Result<(), Fault>,
    ) -> Result<u64, Fault> {
        let mut table = self.0.open_table(stream.table())?;
        let mut next = length(&table)?;
        let mut put = |chunk: &[u8]| {
            table.insert(next, chunk)?;
            next += 1;
            Ok(())
        };
        let mut out = Output::new(&mut put);
        fill(&mut out)?;
        out.finish()
    }
}

/// One commit of a file whose version this build knows.
pub(super) struct Reading(redb::ReadTransaction);

impl Reading {
    fn of(database: &impl ReadableDatabase) -> Result<Self, Fault> {
        let transaction = database.begin_read()?;
        let version = transaction.open_table(HEAD)?.get("version")?.map(|found| found.value());
        match version {
            Some(VERSION) => Ok(Self(transaction)),
            Some(found) if found > VERSION => Err(Fault::Newer(found)),
            _ => Err(Fault::damaged("it has no format version")),
        }
    }

    pub(super) fn stream(&self, stream: Stream) -> Result<Input, Fault> {
        let table = self.0.open_table(stream.table())?;
        let mut numbers = 0..length(&table)?;
        Ok(Input::new(Box::new(move |buffer| {
            let Some(number) = numbers.next() else { return Ok(false) };
            let chunk = table.get(number)?.ok_or_else(|| Fault::damaged("a chunk is missing"))?;
            buffer.extend_from_slice(chunk.value());
            Ok(true)
        })))
    }
}

fn length(table: &impl ReadableTable<u64, &'static [u8]>) -> Result<u64, Fault> {
    Ok(table.last()?.map_or(0, |(number, _)| number.value().saturating_add(1)))
}

/// Verifies and reads a file. It is never written to, so this works on a full disk, and leaves a
/// damaged or newer file as it is.
pub(super) fn read<T>(path: &Path, read: fn(&Reading) -> Result<T, Fault>) -> Result<T, Fault> {
    match builder(true).open_read_only(path) {
        Ok(database) => read(&Reading::of(&database)?),
        // Its last writer was killed, and recovery writes.
        Err(redb::DatabaseError::RepairAborted) => {
            let (bytes, copy) = (std::fs::read(path)?, InMemoryBackend::new());
            let copied = copy.set_len(bytes.len() as u64).and_then(|()| copy.write(0, &bytes));
            copied.map_err(redb::StorageError::from)?;
            drop(bytes);
            let database = builder(true).create_with_backend(copy)?;
            read(&Reading::of(&database)?)
        }
        Err(error) => Err(error.into()),
    }
}
