//! The checks on the rule model, one to a file. They serve every language.
//!
//! Each is a `fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>)`, and changes nothing.

use crate::Diagnostic;
use pie_plan::Program;

type Pass = fn(&Program, &mut Vec<Diagnostic>);

const PASSES: &[Pass] = &[];

/// Runs every check.
pub(crate) fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    for pass in PASSES {
        pass(program, diagnostics);
    }
}
