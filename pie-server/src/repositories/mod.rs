//! The repositories of a server, and where the durable ones lie.
//!
//! The default one is the store in the server's folder, and the others are in `repositories/ID`
//! below it. A file `repositories/ID.unfinished` marks one that is being made or deleted: after a
//! crash, it does not exist.

mod repository;
mod settings;
mod template;

pub(crate) use repository::Repository;
pub(crate) use settings::Settings;
pub use template::Template;
pub(crate) use template::Upload;

use crate::config::Config;
use crate::http::Call;
use crate::problem::Problem;
use crate::{Shared, StartError, lock};
use pie_runtime::engine::Profile;
use pie_runtime::store::Store;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fs, io};

const OTHERS: &str = "repositories";
const TITLE: &str = "title.txt";
const MAX_ID_BYTES: usize = 128;

pub(crate) struct Repositories {
    folder: Option<PathBuf>,
    default: String,
    open: Mutex<BTreeMap<String, Arc<Repository>>>,
    /// Held while one is made or deleted, which readers of `open` must not wait for.
    changing: Mutex<()>,
}

impl Repositories {
    pub fn new(config: &Config) -> Result<Self, StartError> {
        check_id(&config.repository).map_err(StartError::Setting)?;
        Ok(Self {
            folder: config.folder.clone(),
            default: config.repository.clone(),
            open: Mutex::default(),
            changing: Mutex::default(),
        })
    }

    pub fn add_default(&self, store: Store, profile: &Profile) {
        self.add(&self.default, store).note_costs(profile);
    }

    pub fn open_others(&self, shared: &Shared) -> Result<(), StartError> {
        let others = self.folder.as_ref().map(|folder| folder.join(OTHERS));
        let Some(others) = others.filter(|others| others.is_dir()) else { return Ok(()) };
        for entry in fs::read_dir(others)? {
            let entry = entry?;
            let (id, folder) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            if check_id(&id).is_err() || !Store::exists(&folder) || marker(&folder).exists() {
                continue;
            }
            if id == self.default {
                return Err(StartError::Setting(format!(
                    "there is another repository `{id}`, in {}; choose another --repository",
                    folder.display()
                )));
            }
            let (compiler, threads) = (&*shared.rules.compiler, shared.template.options.threads);
            let store = match shared.config.read_only {
                true => Store::open_read_only(&folder, compiler, threads)?,
                false => Store::open(&folder, compiler, threads)?,
            };
            self.add(&id, store);
        }
        Ok(())
    }

    pub fn get(&self, id: &str) -> Result<Arc<Repository>, Problem> {
        lock(&self.open).get(id).cloned().ok_or_else(|| unknown(id))
    }

    pub fn all(&self) -> Vec<Arc<Repository>> {
        lock(&self.open).values().cloned().collect()
    }

    pub fn create(
        &self,
        call: &Call,
        id: &str,
        settings: &Settings,
        uploads: &[Upload<'_>],
    ) -> Result<(), Problem> {
        check_id(id).map_err(Problem::bad_request)?;
        let _changing = lock(&self.changing);
        let (ids, limit) = (self.all(), call.shared.config.limits.repositories);
        // Some file systems would give two such ids one folder.
        if let Some(other) = ids.iter().find(|other| other.id.eq_ignore_ascii_case(id)) {
            return Err(Problem::conflict(format!("the repository `{}` exists", other.id)));
        }
        if ids.len() >= limit {
            let message = format!("there are {limit} repositories, the limit (--max-repositories)");
            return Err(Problem::busy(message));
        }
        let template = Template::configured(&call.shared, settings, uploads)?;
        let folder = self.folder_of(id);
        let is_left_over = |folder: &&Path| id != self.default && marker(folder).exists();
        if let Some(folder) = folder.as_deref().filter(is_left_over) {
            self.remove_files(id, folder)?;
        }
        if folder.as_deref().is_some_and(Store::exists) {
            return Err(Problem::conflict(format!(
                "there is a store for `{id}`; restart to serve it"
            )));
        }
        let make = || {
            folder.as_deref().map(|folder| self.mark(id, folder)).transpose()?;
            let repository =
                Repository::new(id, &settings.title, template.create(folder.as_deref())?);
            template::import(call, &repository, settings, uploads)?;
            if let Some(folder) = &folder {
                fs::write(folder.join(TITLE), &settings.title)?;
                self.unmark(id, folder)?;
            }
            Ok::<_, Problem>(repository)
        };
        let repository = make().inspect_err(|_| {
            folder.as_deref().map(|folder| self.remove_files(id, folder));
        })?;
        lock(&self.open).insert(id.into(), Arc::new(repository));
        tracing::info!(repository = id, "created");
        Ok(())
    }

    pub fn delete(&self, call: &Call, id: &str) -> Result<(), Problem> {
        let _changing = lock(&self.changing);
        let repository = self.get(id)?;
        repository.close(call)?;
        lock(&self.open).remove(id);
        call.shared.transactions.end_all_of(&repository);
        drop(repository);
        self.folder_of(id).map(|folder| self.remove_files(id, &folder)).transpose()?;
        tracing::info!(repository = id, "deleted");
        Ok(())
    }

    fn add(&self, id: &str, store: Store) -> Arc<Repository> {
        let title =
            self.folder_of(id).and_then(|folder| fs::read_to_string(folder.join(TITLE)).ok());
        let mut repository = Repository::new(id, &title.unwrap_or_default(), store);
        repository.is_operators = id == self.default;
        let repository = Arc::new(repository);
        lock(&self.open).insert(id.into(), Arc::clone(&repository));
        repository
    }

    fn folder_of(&self, id: &str) -> Option<PathBuf> {
        let folder = self.folder.clone()?;
        Some(if id == self.default { folder } else { folder.join(OTHERS).join(id) })
    }

    /// The default repository has no marker, as that would lie outside the server's folder.
    fn mark(&self, id: &str, folder: &Path) -> io::Result<()> {
        if id != self.default {
            fs::create_dir_all(folder)?;
            fs::File::create(marker(folder))?.sync_all()?;
        }
        Ok(())
    }

    fn unmark(&self, id: &str, folder: &Path) -> io::Result<()> {
        if id != self.default {
            fs::remove_file(marker(folder))?;
            // Commits are safe only once the marker cannot come back. Not every system can say so.
            drop(fs::File::open(folder.with_file_name("")).and_then(|parent| parent.sync_all()));
        }
        Ok(())
    }

    /// Removes only what a store and this server put there.
    fn remove_files(&self, id: &str, folder: &Path) -> Result<(), Problem> {
        self.mark(id, folder)?;
        drop(fs::remove_file(folder.join(TITLE)));
        if Store::exists(folder) {
            Store::destroy(folder)?;
        }
        self.unmark(id, folder)?;
        if id != self.default {
            drop(fs::remove_dir(folder));
        }
        Ok(())
    }
}

fn marker(folder: &Path) -> PathBuf {
    folder.with_added_extension("unfinished")
}

fn unknown(id: &str) -> Problem {
    Problem::not_found(format!("there is no repository `{id}`"))
}

/// An id names a folder, so it has nothing that a path could take for more.
fn check_id(id: &str) -> Result<(), String> {
    let is_plain = id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    if is_plain && (1..=MAX_ID_BYTES).contains(&id.len()) {
        return Ok(());
    }
    Err(format!("a repository's id has 1 to {MAX_ID_BYTES} ASCII letters, digits, `-` and `_`"))
}
