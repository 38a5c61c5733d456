//! Compiles rule files from a build script, and tells Cargo what it must know of them.

use super::Declaration;
use crate::{Diagnostics, ReadError, codegen};
use proc_macro2::TokenStream;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{env, fmt, fs, io};

/// Compiles rule files into `OUT_DIR`, from a build script.
///
/// ```no_run
/// // build.rs
/// fn main() -> Result<(), pie_compiler::BuildError> {
///     pie_compiler::Build::new().file("rules/family.pie").compile()
/// }
/// ```
///
/// The crate then gets `pub struct Family`, which converts into a `pie_reasoner::Ruleset`, from
/// `include!(concat!(env!("OUT_DIR"), "/family.rs"));`. Editing a rule file builds it again, and
/// the file's warnings are shown as Cargo's.
#[derive(Clone, Debug, Default)]
pub struct Build {
    files: Vec<(PathBuf, Option<String>)>,
    out_dir: Option<PathBuf>,
}

/// A [`Build`] failed.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A rule file could not be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A rule file has mistakes.
    #[error("the rules in `{}` do not compile\n\n{}", .0.file(), .0)]
    Rules(Diagnostics),
    /// The struct cannot have this name.
    #[error("`{name}` cannot name the struct for `{}`; choose a name with `Build::file_as`", file.display())]
    Name {
        /// The rule file.
        file: PathBuf,
        /// What is not a Rust identifier.
        name: String,
    },
    /// Two rule files would be written to one place.
    #[error("`{}` and `{}` would be written to the same file; rename one", first.display(), second.display())]
    Clash {
        /// The rule file that was added first.
        first: PathBuf,
        /// The other.
        second: PathBuf,
    },
    /// There is nowhere to write.
    #[error("OUT_DIR is not set; compile from a build script, or call `Build::out_dir`")]
    NoOutDir,
    /// The generated code could not be written.
    #[error("cannot write `{}`: {cause}", path.display())]
    Write {
        /// Where it should have gone.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

/// The same as `Display`, because this is what a failing `main` prints.
impl fmt::Debug for BuildError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl Build {
    /// A build with no files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a rule file, by its path from the crate's manifest.
    ///
    /// `rules/part-of.pie` is written to `part-of.rs`, and its struct is `PartOf`.
    pub fn file(&mut self, path: impl AsRef<Path>) -> &mut Self {
        self.files.push((path.as_ref().to_owned(), None));
        self
    }

    /// Adds a rule file as [`file`](Self::file) does, but calls its struct `name`.
    pub fn file_as(&mut self, path: impl AsRef<Path>, name: impl Into<String>) -> &mut Self {
        self.files.push((path.as_ref().to_owned(), Some(name.into())));
        self
    }

    /// Writes to this folder in place of `OUT_DIR`.
    pub fn out_dir(&mut self, folder: impl AsRef<Path>) -> &mut Self {
        self.out_dir = Some(folder.as_ref().to_owned());
        self
    }

    /// Compiles each file.
    ///
    /// # Errors
    ///
    /// For the first file that cannot be read, compiled or written, with all of its mistakes.
    pub fn compile(&self) -> Result<(), BuildError> {
        let out_dir = self.out_dir.clone().or_else(|| env::var_os("OUT_DIR").map(PathBuf::from));
        let out_dir = out_dir.ok_or(BuildError::NoOutDir)?;
        let mut stems = HashMap::new();
        for (file, name) in &self.files {
            println!("cargo::rerun-if-changed={}", file.display().to_string().replace('\n', " "));
            let stem = file.file_stem().unwrap_or_default().to_string_lossy();
            // Some file systems do not tell letter cases apart.
            if let Some(first) = stems.insert(stem.to_lowercase(), file) {
                return Err(BuildError::Clash { first: first.clone(), second: file.clone() });
            }
            let code = generate(file, name.clone().unwrap_or_else(|| camel_case(&stem)))?;
            let path = out_dir.join(format!("{stem}.rs"));
            write_if_changed(&out_dir, &path, &code)
                .map_err(|cause| BuildError::Write { path, cause })?;
        }
        Ok(())
    }
}

fn generate(file: &Path, name: String) -> Result<String, BuildError> {
    let compiled = crate::compile(crate::read(file)?)
        .map_err(|errors| BuildError::Rules(errors.without_notes()))?;
    for line in compiled.warnings.without_notes().to_string().lines() {
        println!("cargo::warning={line}");
    }
    let declaration = Declaration {
        attributes: Vec::new(),
        visibility: syn::parse_quote!(pub),
        name: syn::parse_str(&name)
            .map_err(|_| BuildError::Name { file: file.to_owned(), name })?,
        file: compiled.program.source.name.clone(),
    };
    let code = codegen::format(declaration.link(&compiled.program, &TokenStream::new()));
    Ok(format!("// @generated by pie-compiler. Edit the rule file, not this one.\n\n{code}"))
}

/// An untouched file spares rustc from reading it again.
fn write_if_changed(folder: &Path, path: &Path, code: &str) -> io::Result<()> {
    if fs::read(path).is_ok_and(|old| old == code.as_bytes()) {
        return Ok(());
    }
    fs::create_dir_all(folder)?;
    fs::write(path, code)
}

fn camel_case(stem: &str) -> String {
    let words = stem.split(|character: char| !character.is_alphanumeric()).map(str::chars);
    words
        .flat_map(|mut word| word.next().into_iter().flat_map(char::to_uppercase).chain(word))
        .collect()
}
