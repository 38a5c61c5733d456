//! The checks on the rule model, one to a file. They serve every language.
//!
//! Each is a `fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>)`, and changes nothing.

mod constants;
mod cross_product;
pub(crate) mod encoding;
mod futility;
mod invention;
#[cfg(feature = "languages")]
mod pattern;
mod repeated_id;
mod safety;
pub(crate) mod size;
mod slip;
mod strata;

use crate::{Diagnostic, Language};
use pie_plan::{Program, Rule, Span};
pub use strata::check_combination;

type Pass = fn(&Program, &mut Vec<Diagnostic>);

/// The passes that may count on a program within the limits.
const PASSES: &[Pass] = &[
    encoding::check,
    repeated_id::check,
    futility::check,
    #[cfg(feature = "languages")]
    pattern::check,
    slip::check,
    cross_product::check,
    invention::check,
    strata::check,
];

/// Runs every check.
pub(crate) fn check(program: &Program, language: Language, diagnostics: &mut Vec<Diagnostic>) {
    let before = diagnostics.len();
    size::check(program, diagnostics);
    // Only in `.pie` does a free variable in a conclusion mean a new node.
    if diagnostics.len() == before && language != Language::Pie {
        safety::check(program, diagnostics);
    }
    if diagnostics.len() == before {
        PASSES.iter().for_each(|pass| pass(program, diagnostics));
    }
}

/// Adds a label, unless the span is empty because the language has no text to point at.
fn point(diagnostic: Diagnostic, span: Span, text: &str) -> Diagnostic {
    if span.start == span.end { diagnostic } else { diagnostic.label(span, text) }
}

/// Names the rule, and points at it if the diagnostic points at nothing closer.
fn about(rule: &Rule, diagnostic: Diagnostic) -> Diagnostic {
    let diagnostic = diagnostic.in_rule(&rule.id);
    if diagnostic.labels.is_empty() { point(diagnostic, rule.place.span, "") } else { diagnostic }
}
