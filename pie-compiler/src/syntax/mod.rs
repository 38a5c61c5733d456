//! The front ends, which turn text into the one rule model.
//!
//! Each is a `fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Program`. It reports
//! every mistake and returns the rules that have none. It leaves `Program::source` to its caller.

mod defaults;
mod lines;
mod pie;

use crate::Diagnostic;
pub(crate) use lines::{Lines, span};
use pie_plan::{Program, Source};
use std::path::Path;

/// A language that rules are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// GraphDB's rule language.
    Pie,
}

/// The extensions that tell a language, in lower case.
const EXTENSIONS: &[(&str, Language)] = &[("pie", Language::Pie)];

impl Language {
    /// The language of a file, from its extension in any letter case. It is `.pie` if unknown.
    pub fn of(name: &str) -> Self {
        let extension = Path::new(name).extension().unwrap_or_default();
        let known = EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known));
        known.map_or(Self::Pie, |&(_, language)| language)
    }
}

/// Runs the front end that the source's name asks for.
pub(crate) fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Program {
    match Language::of(&source.name) {
        Language::Pie => pie::parse(source, diagnostics),
    }
}
