//! Compiles RDF rulesets to Rust.
//!
//! [`read`] or [`decode`] gives a [`Source`], which [`compile`] parses and checks into a
//! [`Program`]. [`codegen`] plans that and writes it as Rust. The code is then linked into a crate
//! by [`Build`] or `include_ruleset!`, or built at run time by `plugin`.
//!
//! [`Build`] is for build scripts. The rest serves `pie-reasoner`, and may change in any release.

mod check;
pub mod codegen;
mod diagnostic;
pub mod limits;
mod link;
#[cfg(feature = "plugin")]
pub mod plugin;
mod source;
mod syntax;

pub use check::check_combination;
pub use diagnostic::{Diagnostic, Diagnostics, Label, Position, Severity};
pub use link::{Build, BuildError, include_ruleset};
pub use pie_plan::{Program, Source};
pub use source::{ReadError, decode, read};
pub use syntax::{Language, level};
#[cfg(feature = "languages")]
pub use syntax::{
    Options, OwlProfile, UnknownChoice, Vocabulary, may_hold_rules, rule_patterns,
    source_of_triples,
};

/// A rule file without errors.
#[derive(Clone, Debug)]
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
