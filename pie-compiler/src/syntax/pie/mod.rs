//! GraphDB's `.pie` language.

use super::{Lines, span};
use crate::Diagnostic;
use pie_plan::{Program, Source};

pub(super) fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Program {
    let place = Lines::new(source).place(span(0..0));
    diagnostics
        .push(Diagnostic::error("unsupported", "`.pie` files are not read yet").at(place.span));
    Program::default()
}
