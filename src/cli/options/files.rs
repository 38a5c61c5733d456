//! The data files of a command.

use super::tables::{self, Binding};
use crate::outcome::{Failure, tell};
use crate::progress::Progress;
use pie_runtime::io::{Format, Input, Loaded, Loader};
use pie_runtime::store::Transaction;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct Files {
    /// RDF files, plain or compressed. `-` is standard input
    #[arg(value_name = "FILE")]
    pub paths: Vec<PathBuf>,

    /// The format of the files: ntriples, nquads, turtle, trig, rdfxml or jsonld [default: told
    /// from each file's name and content]
    #[arg(long, value_name = "F")]
    pub input_format: Option<Format>,

    /// What relative IRIs are resolved against [default: each file's URL]
    #[arg(long, value_name = "IRI")]
    pub base: Option<String>,

    /// Bind a CSV or TSV file to a table atom of the rules. Options follow after semicolons, as in
    /// ':staff=staff.csv;1=http://example.org/{id};2.datatype=string'
    #[arg(long = "table", value_name = "IRI=FILE")]
    pub tables: Vec<Binding>,
}

impl Files {
    /// Whether there is nothing to read.
    pub fn is_empty(&self) -> bool {
        self.paths.is_empty() && self.tables.is_empty()
    }

    /// What reads the tables again for each query, if there are any.
    #[cfg(feature = "server")]
    pub fn live_tables(
        &self,
        ruleset: &pie_runtime::ruleset::Ruleset,
    ) -> Option<pie_sparql::Tables> {
        tables::reader(&self.tables, ruleset)
    }

    /// Whether one of the files is standard input.
    pub fn reads_stdin(&self) -> bool {
        self.paths
            .iter()
            .chain(self.tables.iter().map(|it| &it.path))
            .any(|path| path.as_os_str() == "-")
    }

    /// The file at `path`, with the base IRI that was given.
    pub fn input(&self, path: &Path) -> Input<'static> {
        self.base.iter().fold(Input::argument(path), Input::with_base)
    }

    /// Fails if there are tables, for a command that has no use for them.
    #[cfg(feature = "storage")]
    pub fn refuse_tables(&self) -> Result<(), Failure> {
        if self.tables.is_empty() {
            Ok(())
        } else {
            Err(Failure::usage("this command does not take `--table`"))
        }
    }

    /// Reads every RDF file with `loader`.
    pub fn read(&self, loader: Loader<'_>) -> Result<Loaded, Failure> {
        self.read_paths(&self.paths, loader)
    }

    /// Reads other files in the same way.
    pub fn read_paths(&self, paths: &[PathBuf], loader: Loader<'_>) -> Result<Loaded, Failure> {
        // A misspelt name is reported before the time goes into the files before it.
        let is_missing = |path: &&PathBuf| path.as_os_str() != "-" && !path.exists();
        if let Some(missing) = paths.iter().find(is_missing) {
            self.input(missing).open()?;
        }
        if self.input_format.is_none() {
            paths.iter().try_for_each(|path| refuse_misplaced(path))?;
        }
        let progress = Progress::new("reading");
        let mut loader = loader.with_progress(progress.bytes());
        for path in paths {
            let input = self.input(path).with_format(self.input_format);
            progress.set(format!("reading {}", input.name().escape_debug()));
            loader.read(input)?;
            if path.metadata().is_ok_and(|file| file.is_file() && file.len() == 0) {
                tell(&format!("warning: {} is empty\n", path.display()));
            }
        }
        Ok(loader.finish())
    }

    /// Sets the tables, inserts the statements of every file, and binds the prefixes that are still free.
    pub fn load(&self, transaction: &mut Transaction) -> Result<(), Failure> {
        tables::load(&self.tables, transaction)?;
        let loaded = self.read(Loader::new(transaction.dictionary()))?;
        let _progress = Progress::new("sorting");
        pie_reasoner::__private::insert_loaded(transaction, loaded);
        Ok(())
    }
}

/// Rules or a store among the data have lost their flag.
fn refuse_misplaced(path: &Path) -> Result<(), Failure> {
    let is = |known: &&str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(known));
    let (what, flag) = if ["pie", "dlog", "datalog"].iter().any(is) {
        ("a rule file", "-r")
    } else if path.join("store.redb").is_file() {
        ("a store", "--db")
    } else {
        return Ok(());
    };
    Err(Failure::usage(format!("{} is {what}, not data; put {flag} before it", path.display())))
}
