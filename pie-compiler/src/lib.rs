//! Compiles RDF rulesets to Rust.

mod check;
mod diagnostic;
pub mod limits;
mod source;
mod syntax;

pub use diagnostic::{Diagnostic, Diagnostics, Label, Position, Severity};
pub use pie_plan::{Program, Source};
pub use source::{ReadError, decode, read};
pub use syntax::Language;

/// A rule file without errors.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// What the file says.
    pub program: Program,
    /// Its warnings and notes.
    pub warnings: Diagnostics,
}

/// Parses and checks a rule file, in the [`Language`] that its name tells.
///
/// # Errors
///
/// Every finding in the file, if one of them is an error.
pub fn compile(source: Source) -> Result<Compiled, Diagnostics> {
    let source = source::normalize(source)?;
    let mut found = Vec::new();
    let mut program = syntax::parse(&source, &mut found);
    program.source = source;
    check::check(&program, &mut found);
    let warnings = Diagnostics::new(&program.source, found);
    if warnings.has_errors() { Err(warnings) } else { Ok(Compiled { program, warnings }) }
}
