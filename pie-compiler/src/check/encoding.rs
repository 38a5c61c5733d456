//! Refuses bytes that were not UTF-8 and reached a term, since their code page is anyone's guess.

use crate::Diagnostic;
use crate::source::UNDECODABLE;
use pie_plan::Program;

pub(super) fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    if program.source.text.contains(UNDECODABLE) {
        super::constants::check(program, diagnostics, |term| {
            term.0.contains(UNDECODABLE).then(error)
        });
    }
}

pub(crate) fn error() -> Diagnostic {
    Diagnostic::error("encoding", "bytes that are not UTF-8 stand outside a comment")
        .help("save the file as UTF-8")
}
