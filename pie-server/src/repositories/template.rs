//! What a new repository starts with: the operator's choices, under those of its configuration.

use super::{Repository, Settings};
use crate::Shared;
use crate::fetch::scheme;
use crate::http::Call;
use crate::problem::Problem;
use pie_formats::{Format, Input};
use pie_runtime::io::Loader;
use pie_runtime::ruleset::{Compiler, Ruleset};
use pie_runtime::store::{self, Options, Store};
use std::io::Read;
use std::path::Path;

/// The ruleset and the options of a new repository.
#[derive(Clone)]
pub struct Template {
    /// What the ruleset is called.
    pub name: String,
    /// The rules.
    pub ruleset: Ruleset,
    /// How they are run.
    pub options: Options,
}

/// A file that came with a configuration, which may name it in place of a path.
pub(crate) struct Upload<'a> {
    pub name: &'a str,
    pub content: &'a [u8],
}

impl Template {
    /// An empty store, in the folder if there is one.
    pub fn create(self, folder: Option<&Path>) -> Result<Store, store::Error> {
        match folder {
            Some(folder) => Store::create(folder, &self.name, self.ruleset, self.options),
            None => Store::new(&self.name, self.ruleset, self.options),
        }
    }

    pub(super) fn configured(
        shared: &Shared,
        settings: &Settings,
        uploads: &[Upload<'_>],
    ) -> Result<Self, Problem> {
        let mut template = shared.template.clone();
        template.options.check = settings.check.unwrap_or(template.options.check);
        template.options.same_as = settings.same_as.or(template.options.same_as);
        let Some(place) = settings.ruleset.as_deref() else { return Ok(template) };
        if let Some(ruleset) = shared.rules.builtin(place) {
            return Ok(Self { name: place.into(), ruleset, ..template });
        }
        if !place.contains(['/', '\\', '.', ':']) {
            return Err(Problem::bad_request(format!(
                "`{place}` is not a built-in ruleset, which `pie rulesets` lists, nor a file's path"
            )));
        }
        let mut bytes = Vec::new();
        let opened = open(shared, place, uploads).or_else(|problem| {
            // GraphDB adds `.pie` to a path that lacks it.
            if place.ends_with(".pie") || scheme(place).is_some() {
                return Err(problem);
            }
            open(shared, &format!("{place}.pie"), uploads).map_err(|_| problem)
        });
        opened?.0.read_to_end(&mut bytes)?;
        let source = pie_compiler::decode(place, &bytes).map_err(Problem::bad_request)?;
        let ruleset = shared.rules.compile(source).map_err(Problem::bad_request)?;
        let name = Path::new(place).file_stem().unwrap_or_default().to_string_lossy().into();
        Ok(Self { name, ruleset, ..template })
    }
}

/// Loads the configuration's imports as read-only statements.
pub(super) fn import(
    call: &Call,
    repository: &Repository,
    settings: &Settings,
    uploads: &[Upload<'_>],
) -> Result<(), Problem> {
    if settings.imports.is_empty() {
        return Ok(());
    }
    repository.write(call, |transaction| {
        let mut loader = Loader::new(transaction.dictionary());
        for (index, place) in settings.imports.iter().enumerate() {
            let (reader, format) = open(&call.shared, place, uploads)?;
            let input = Input::reader(place, reader).with_format(format);
            let input = input.with_limit(call.shared.config.limits.body_bytes as u64);
            let base = settings.bases.get(index).filter(|base| !base.is_empty());
            loader.read(match base.or(scheme(place).and(Some(place))) {
                Some(base) => input.with_base(base.replace(' ', "%20")),
                None => input,
            })?;
        }
        let batch = loader.finish().batch;
        transaction.import(batch);
        Ok(())
    })
}

fn open<'a>(
    shared: &Shared,
    place: &str,
    uploads: &[Upload<'a>],
) -> Result<(Box<dyn Read + Send + 'a>, Option<Format>), Problem> {
    if let Some(upload) = uploads.iter().find(|upload| upload.name == place) {
        return Ok((Box::new(upload.content), None));
    }
    let fetched = shared.sources.open(place)?;
    Ok((fetched.reader, fetched.format))
}
