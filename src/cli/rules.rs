//! Finds the rules that an argument names: a built-in ruleset, a rule file or a plugin.

use crate::options::Ontologies;
use crate::outcome::{Failure, render, tell};
use pie_compiler::{Compiled, Program, Source};
use pie_reasoner::__private::{Catalog, into_inner};
use pie_reasoner::{Builtin, Compiler, Engine};
use pie_runtime::ruleset::Ruleset;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The ruleset of a command that names none.
pub const DEFAULT: &str = "rdfsplus-optimized";

/// How ELF, Mach-O and PE libraries start.
const LIBRARY_MARKS: [&[u8]; 3] = [b"\x7fELF", b"\xcf\xfa\xed\xfe", b"MZ\x90\0"];
const LIBRARY_EXTENSIONS: [&str; 3] = ["so", "dylib", "dll"];

static CATALOG: OnceLock<Arc<Catalog>> = OnceLock::new();

/// The one catalog of this process, which has one `--engine`.
pub fn catalog(engine: Engine) -> &'static Arc<Catalog> {
    CATALOG.get_or_init(|| Arc::new(Catalog { compiler: Compiler::new().engine(engine) }))
}

/// Ends any rustc that still works in the background.
pub fn stop_builds() {
    CATALOG.get().inspect(|catalog| catalog.stop_builds());
}

/// Where rules come from.
pub enum Rules {
    Builtin(&'static Builtin),
    File(PathBuf),
    Plugin(PathBuf),
    Stdin,
}

impl Rules {
    /// A built-in name wins over a file, so that a command means the same in every folder.
    pub fn find(argument: &Path) -> Result<Self, Failure> {
        if let Some(builtin) = argument.to_str().and_then(Builtin::named) {
            return Ok(Self::Builtin(builtin));
        }
        if argument.as_os_str() == "-" {
            return Ok(Self::Stdin);
        }
        let with_extension = argument.with_added_extension("pie");
        let is_absent = |path: &Path| matches!(path.try_exists(), Ok(false)) || path.is_dir();
        match [argument, &with_extension].into_iter().find(|path| !is_absent(path)) {
            Some(path) if is_library(path) => Ok(Self::Plugin(path.to_owned())),
            Some(path) => Ok(Self::File(path.to_owned())),
            None => Err(not_found(argument)),
        }
    }

    /// Reads and checks the rules, without building them.
    pub fn check(
        &self,
        ontologies: &Ontologies,
    ) -> Result<Result<Compiled, pie_compiler::Diagnostics>, Failure> {
        Ok(pie_compiler::compile(match self {
            Self::Builtin(builtin) => {
                Source { name: format!("{}.pie", builtin.name()), text: builtin.to_pie() }
            }
            Self::File(path) => ontologies.apply(pie_compiler::read(path)?)?,
            Self::Plugin(path) => {
                let plugin = into_inner(pie_reasoner::Ruleset::load_plugin(path)?);
                plugin.parts().map(|part| part.program().source.clone()).next().unwrap_or_default()
            }
            Self::Stdin => {
                let mut bytes = Vec::new();
                let enough = pie_compiler::limits::MAX_FILE_BYTES as u64 + 1;
                io::stdin().take(enough).read_to_end(&mut bytes)?;
                ontologies.apply(pie_compiler::decode("<stdin>", &bytes)?)?
            }
        }))
    }

    /// What the rules say, once their warnings are printed.
    pub fn program(&self, ontologies: &Ontologies) -> Result<Program, Failure> {
        let compiled =
            self.check(ontologies)?.map_err(|errors| Failure::rules(&errors.without_notes()))?;
        tell(&render(&compiled.warnings.without_notes()));
        Ok(compiled.program)
    }

    /// The rules, ready to run.
    pub fn load(&self, catalog: &Catalog, ontologies: &Ontologies) -> Result<Ruleset, Failure> {
        Ok(match self {
            Self::Builtin(builtin) => catalog.adapt((*builtin).into()),
            Self::Plugin(path) => catalog.adapt(pie_reasoner::Ruleset::load_plugin(path)?),
            Self::File(_) | Self::Stdin => catalog.prepare(self.program(ontologies)?)?,
        })
    }
}

/// Only a regular file is looked into, since a pipe would lose the bytes that were read.
fn is_library(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    let mut start = [0; 4];
    LIBRARY_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
        || path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && LIBRARY_MARKS.contains(&&start[..])
}

fn not_found(argument: &Path) -> Failure {
    let name = argument.display().to_string();
    if argument.is_dir() {
        return Failure::usage(format!("`{name}` is a folder, not a rule file"));
    }
    let is_path = argument.extension().is_some() || argument.components().count() > 1;
    let as_builtin = pie_reasoner::Ruleset::builtin(&name).err().filter(|_| !is_path);
    let hint = as_builtin.map(|error| format!(", and {error}")).unwrap_or_default();
    Failure::usage(format!("rule file `{name}` was not found{hint}"))
}
