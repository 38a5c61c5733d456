//! A store that outlasts its process. `docs/storage.md` describes the format.
//!
//! The file holds an image of one state, and a log of the commits since. A commit is on disk before
//! any reader sees it. An image is written to a new file that then takes the old one's name, so a
//! crash at any moment leaves one whole file.

mod choices;
mod description;
mod file;
mod folder;
mod sets;
mod stream;
mod terms;

pub use file::VERSION;

use crate::ruleset::{Compiler, Ruleset};
use crate::store::{Activity, Error, Journal, Options, State, StorageError, Store};
use crate::terms::Terms;
use description::Description;
use file::{Fault, Reading, Stream, Writing};
use folder::Folder;
use sets::Restored;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use terms::Counts;

/// Replaying a commit takes about as long as reading this much of an image.
const COMMIT_BYTES: u64 = 1 << 10;
/// A log may grow to this, or to a quarter of its image.
const SHORT_LOG_BYTES: u64 = 256 << 10;

impl Store {
    /// Whether `folder` holds a store.
    pub fn exists(folder: &Path) -> bool {
        Folder::holds_store(folder)
    }

    /// Makes an empty store in `folder`, and the folder if need be. Other files there are left alone.
    pub fn create(
        folder: &Path,
        name: &str,
        ruleset: Ruleset,
        options: Options,
    ) -> Result<Self, Error> {
        let (state, mut disk) = Disk::prepare(folder, name, ruleset, options)?;
        disk.write_image(&state, &Activity::default()).map_err(|fault| fault.at(folder))?;
        Self::from_parts(state, Activity::default(), Some(Box::new(disk)))
    }

    /// [`Self::create`], except that nothing is left on disk unless a commit succeeds.
    pub fn create_on_commit(
        folder: &Path,
        name: &str,
        ruleset: Ruleset,
        options: Options,
    ) -> Result<Self, Error> {
        let (state, disk) = Disk::prepare(folder, name, ruleset, options)?;
        Self::from_parts(state, Activity::default(), Some(Box::new(disk)))
    }

    /// Opens a store as its only writer. `compiler` makes its rulesets again from their text.
    pub fn open(
        folder: &Path,
        compiler: &dyn Compiler,
        threads: Option<usize>,
    ) -> Result<Self, Error> {
        let held = Folder::write(folder)?;
        let saved = file::read(&held.file(), read).map_err(|fault| fault.at(folder))?;
        let file = Writing::open(&held.file()).map_err(|fault| fault.at(folder))?;
        let activity = saved.description.activity.clone();
        let disk = Disk {
            file: Some(file),
            folder: held,
            terms: Counts::of(&saved.terms),
            sizes: saved.sizes,
            activity: activity.clone(),
        };
        Self::from_parts(
            saved.into_state(folder, compiler, threads)?,
            activity,
            Some(Box::new(disk)),
        )
    }

    /// Reads a store that no writer has open, and lets go of its files. Every commit is refused.
    pub fn open_read_only(
        folder: &Path,
        compiler: &dyn Compiler,
        threads: Option<usize>,
    ) -> Result<Self, Error> {
        let held = Folder::read(folder)?;
        let saved = file::read(&held.file(), read).map_err(|fault| fault.at(folder))?;
        drop(held);
        let activity = saved.description.activity.clone();
        let state = saved.into_state(folder, compiler, threads)?;
        Self::from_parts(state, activity, Some(Box::new(Closed(folder.to_owned()))))
    }

    /// Lets go of the files of a durable store, though copies of it remain. Those can still read.
    pub fn close(&self) {
        let mut journal = self.journal();
        let folder = journal.as_ref().map(|journal| journal.folder().to_owned());
        *journal = folder.map(|folder| Box::new(Closed(folder)) as Box<dyn Journal>);
    }

    /// Deletes the files of a store that nobody has open, and the folder if that empties it.
    pub fn destroy(folder: &Path) -> Result<(), Error> {
        let held = Folder::write(folder)?;
        Ok(held.remove_store().map_err(|cause| Fault::from(cause).at(folder))?)
    }
}

/// The journal of a store that may not write.
struct Closed(PathBuf);

impl Journal for Closed {
    fn record(&mut self, _: &State, _: &State, _: &Activity) -> Result<(), Error> {
        Err(StorageError::ReadOnly(self.0.clone()).into())
    }

    fn folder(&self) -> &Path {
        &self.0
    }
}

/// The journal of a store's one writer.
struct Disk {
    /// None while the file may not hold the current state, so that the next commit writes an image.
    /// It is closed before the folder is unlocked.
    file: Option<Writing>,
    folder: Folder,
    /// How many terms the file holds.
    terms: Counts,
    sizes: Sizes,
    activity: Activity,
}

#[derive(Clone, Copy, Default)]
struct Sizes {
    image: u64,
    log: u64,
}

impl Disk {
    fn prepare(
        folder: &Path,
        name: &str,
        ruleset: Ruleset,
        options: Options,
    ) -> Result<(State, Self), Error> {
        let state = State::new(name, ruleset, options)?;
        let disk = Self {
            file: None,
            folder: Folder::create(folder)?,
            terms: Counts::default(),
            sizes: Sizes::default(),
            activity: Activity::default(),
        };
        Ok((state, disk))
    }

    /// `activity` is what led to `state` from the one that the file holds.
    fn write_image(&mut self, state: &State, activity: &Activity) -> Result<(), Fault> {
        let counts = Counts::of(&state.dictionary.read());
        let mut total = self.activity.clone();
        total.add(activity);
        let written = Writing::create(&self.folder.draft(), |appender| {
            let terms = appender.append(Stream::Terms, |out| {
                terms::write(out, &state.dictionary, Counts::default(), counts)
            })?;
            let sets = appender.append(Stream::Sets, |out| {
                sets::write(out, None, state, counts)?;
                description::write(out, None, state, &total)
            })?;
            Ok(terms + sets)
        });
        let image = written.inspect_err(|_| self.folder.discard_draft())?;
        // Some systems cannot rename a file that is open.
        self.file = None;
        self.folder.adopt_draft()?;
        // The commit has lasted. If the file cannot be opened, the next one writes an image again.
        self.file = Writing::open(&self.folder.file()).ok();
        (self.terms, self.sizes, self.activity) = (counts, Sizes { image, log: 0 }, total);
        Ok(())
    }

    /// After a failed write, goes on with the file if its log still has `length` chunks.
    fn reopen(&mut self, length: u64) {
        self.file = None;
        let file = Writing::open(&self.folder.file()).ok();
        self.file = file.filter(|file| file.log_length().ok() == Some(length));
    }

    fn write_commit(&mut self, old: &State, new: &State, activity: &Activity) -> Result<(), Fault> {
        let (before, after) = (old.closure.facts.len(), new.closure.facts.len());
        let is_small = before.abs_diff(after) <= before / 4 + 1_000
            && Arc::ptr_eq(&old.dictionary, &new.dictionary);
        let Some(file) = self.file.take_if(|_| is_small) else {
            return self.write_image(new, activity);
        };
        let counts = Counts::of(&new.dictionary.read());
        let length = file.log_length()?;
        let appended = file.transact(|appender| {
            appender.append(Stream::Log, |out| {
                terms::write(out, &new.dictionary, self.terms, counts)?;
                sets::write(out, Some(old), new, counts)?;
                description::write(out, Some(old), new, activity)
            })
        });
        self.file = Some(file);
        let bytes = appended.inspect_err(|_| self.reopen(length))?;
        self.terms = counts;
        self.activity.add(activity);
        self.sizes.log += bytes + COMMIT_BYTES;
        if self.sizes.log > SHORT_LOG_BYTES.max(self.sizes.image / 4)
            && let Err(fault) = self.write_image(new, &Activity::default())
        {
            tracing::warn!("the log is kept for now: {}", fault.at(self.folder.path()));
            self.sizes.log = 0;
        }
        Ok(())
    }
}

impl Journal for Disk {
    fn record(&mut self, old: &State, new: &State, activity: &Activity) -> Result<(), Error> {
        Ok(self.write_commit(old, new, activity).map_err(|fault| fault.at(self.folder.path()))?)
    }

    fn folder(&self) -> &Path {
        self.folder.path()
    }
}

/// What a file holds, with its log applied.
struct Saved {
    terms: Terms,
    sets: Restored,
    description: Description,
    sizes: Sizes,
}

fn read(file: &Reading) -> Result<Saved, Fault> {
    let (mut terms, mut sets, mut description) = Default::default();
    let (term_bytes, set_bytes) = rayon::join(
        || {
            let mut input = file.stream(Stream::Terms)?;
            terms::read(&mut input, &mut terms)?;
            Ok::<_, Fault>(input.bytes_read())
        },
        || {
            let mut input = file.stream(Stream::Sets)?;
            sets::read(&mut input, &mut sets)?;
            description::read(&mut input, &mut description)?;
            Ok::<_, Fault>(input.bytes_read())
        },
    );
    let mut sizes = Sizes { image: term_bytes? + set_bytes?, log: 0 };
    let mut log = file.stream(Stream::Log)?;
    while !log.is_at_end()? {
        terms::read(&mut log, &mut terms)?;
        sets::read(&mut log, &mut sets)?;
        description::read(&mut log, &mut description)?;
        sizes.log += COMMIT_BYTES;
    }
    sizes.log += log.bytes_read();
    if sets.terms != Counts::of(&terms) {
        return Err(Fault::damaged("its statements and its terms do not agree"));
    }
    Ok(Saved { terms, sets, description, sizes })
}

impl Saved {
    fn into_state(
        self,
        folder: &Path,
        compiler: &dyn Compiler,
        threads: Option<usize>,
    ) -> Result<State, Error> {
        let dictionary = Arc::new(crate::terms::Dictionary::new());
        *dictionary.write() = self.terms;
        let mut state = self.description.restore(folder, &dictionary, compiler, threads)?;
        self.sets.restore(&mut state).map_err(|fault| fault.at(folder))?;
        Ok(state)
    }
}
