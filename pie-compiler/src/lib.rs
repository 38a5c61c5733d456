//! Compiles RDF rulesets to Rust, for `pie-reasoner`.
//!
//! A build script calls [`Build`]. The rest is hidden, and may change in any release.

// `read` or `decode` gives a `Source`, which `compile` parses and checks into a `Program`. `codegen`
// plans that and writes it as Rust. The code is then linked into a crate by `link`, or built at run
// time by `plugin`.

mod check;
#[doc(hidden)]
pub mod codegen;
mod diagnostic;
#[doc(hidden)]
pub mod limits;
mod link;
#[cfg(feature = "plugin")]
#[doc(hidden)]
pub mod plugin;
mod source;
mod syntax;

pub use link::{Build, BuildError};
#[cfg(feature = "languages")]
#[doc(hidden)]
pub use syntax::{
    Options, OwlProfile, UnknownChoice, Vocabulary, may_hold_rules, rule_patterns,
    source_of_triples,
};
#[doc(hidden)]
pub use {
    check::check_combination,
    diagnostic::{Diagnostic, Diagnostics, Label, Position, Severity},
    link::include_ruleset,
    pie_plan::{Program, Source},
    source::{ReadError, decode, read},
    syntax::{Language, level},
};

/// A rule file without errors.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Compiled {
    /// What the file says.
    pub program: Program,
    /// Its warnings and notes.
    pub warnings: Diagnostics,
}

/// Parses and checks a rule file, in the [`Language`] that its text and its name tell.
///
/// # Errors
///
/// Every finding in the file, if one of them is an error.
#[doc(hidden)]
pub fn compile(source: Source) -> Result<Compiled, Diagnostics> {
    let source = source::normalize(source)?;
    let mut found = Vec::new();
    let language = Language::detect(&source);
    let mut program = syntax::parse(&source, language, &mut found);
    program.source = source;
    check::check(&program, language, &mut found);
    let warnings = Diagnostics::new(&program.source, found);
    if warnings.has_errors() { Err(warnings) } else { Ok(Compiled { program, warnings }) }
}
