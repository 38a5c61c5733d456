//! Collects the diagnostics of a `.pie` file, and puts the current rule's Id on each.

use crate::Diagnostic;
use crate::limits::MAX_DIAGNOSTICS;

pub(super) struct Findings<'a> {
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The Id of the rule that is being read.
    pub(super) rule: Option<String>,
    errors: usize,
    is_hopeless: bool,
}

impl<'a> Findings<'a> {
    pub(super) fn new(diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        Self { diagnostics, rule: None, errors: 0, is_hopeless: false }
    }

    /// Keeps a diagnostic, unless there are already more than will be shown.
    pub(super) fn push(&mut self, mut diagnostic: Diagnostic) {
        let rivals = if diagnostic.is_error() { self.errors } else { self.diagnostics.len() };
        self.errors += usize::from(diagnostic.is_error());
        if rivals <= MAX_DIAGNOSTICS {
            diagnostic.rule.clone_from(&self.rule);
            self.diagnostics.push(diagnostic);
        }
    }

    /// Keeps an error, in place of the value that could not be read.
    pub(super) fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.push(error);
        None
    }

    /// Keeps an error after which nothing more is read.
    pub(super) fn give_up(&mut self, error: Diagnostic) {
        if !self.is_hopeless {
            self.push(error);
        }
        self.is_hopeless = true;
    }

    /// The number of errors so far.
    pub(super) fn errors(&self) -> usize {
        self.errors
    }

    /// Whether reading on would tell the user nothing more.
    pub(super) fn is_hopeless(&self) -> bool {
        self.is_hopeless || self.errors > MAX_DIAGNOSTICS
    }
}
