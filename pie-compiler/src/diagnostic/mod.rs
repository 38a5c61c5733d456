//! What is wrong with a rule file, as data.
//!
//! Passes push a [`Diagnostic`] and go on, so that one run reports every mistake. Only
//! [`Diagnostics`], at the edge, knows the source and turns spans into lines and columns.

mod render;
pub(crate) mod wording;

use crate::limits::MAX_DIAGNOSTICS;
use pie_plan::{Source, Span};
use std::fmt;

/// How much a [`Diagnostic`] matters. The gravest sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// The file cannot be used.
    Error,
    /// The file has a meaning, but probably not the intended one.
    Warning,
    /// Worth knowing, with nothing to mend.
    Note,
}

/// One finding, with its cause and its fix.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// The kind of finding, such as `cross-product`.
    pub code: &'static str,
    /// The cause, in lower case and with no full stop.
    pub message: String,
    /// The places concerned, the main one first. Empty if it is about the whole file.
    pub labels: Vec<Label>,
    /// The Id of the rule that it is in.
    pub rule: Option<String>,
    /// The fix.
    pub help: Option<String>,
}

/// A piece of the source, and what to say about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// What to underline.
    pub span: Span,
    /// What to write beside it. It may be empty.
    pub text: String,
    /// Where the span starts. [`Diagnostics::new`] fills it in.
    pub position: Position,
}

/// A place as an editor shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters.
    pub column: u32,
}

/// The findings in one file, in the order of the text. It displays as rustc's messages do.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Diagnostics {
    source: Source,
    items: Vec<Diagnostic>,
    is_cut_short: bool,
}

impl Position {
    const START: Self = Self { line: 1, column: 1 };
}

impl Severity {
    /// `error`, `warning` or `note`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

impl Diagnostic {
    fn new(severity: Severity, code: &'static str, message: String) -> Self {
        Self { severity, code, message, labels: Vec::new(), rule: None, help: None }
    }

    /// A mistake that makes the file unusable.
    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message.into())
    }

    /// Something that is probably a mistake.
    pub fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message.into())
    }

    /// Something worth knowing.
    pub fn note(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, code, message.into())
    }

    /// Underlines `span`. The first span given is the main one.
    #[must_use]
    pub fn at(self, span: Span) -> Self {
        self.label(span, "")
    }

    /// Underlines `span`, with `text` beside it. The first span given is the main one.
    #[must_use]
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: text.into(), position: Position::START });
        self
    }

    /// Names the rule that it is in.
    #[must_use]
    pub fn in_rule(mut self, id: impl Into<String>) -> Self {
        self.rule = Some(id.into());
        self
    }

    /// Says how to mend it.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// The main label's span.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    /// Where the main label starts.
    pub fn position(&self) -> Option<Position> {
        self.labels.first().map(|label| label.position)
    }

    /// Whether it makes the file unusable.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl Diagnostics {
    /// Sorts and locates the findings in `source`. Past [`MAX_DIAGNOSTICS`], the gravest are kept.
    pub fn new(source: &Source, mut items: Vec<Diagnostic>) -> Self {
        let is_cut_short = items.len() > MAX_DIAGNOSTICS;
        items.sort_by_key(|item| (item.severity, item.span()));
        items.truncate(MAX_DIAGNOSTICS);
        items.sort_by_key(|item| item.span().map(|span| span.start));
        locate(&source.text, &mut items);
        let text = if items.is_empty() { String::new() } else { source.text.clone() };
        Self { source: Source { name: source.name.clone(), text }, items, is_cut_short }
    }

    /// The name of the file.
    pub fn file(&self) -> &str {
        &self.source.name
    }

    /// The findings, in the order of the text.
    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.items.iter()
    }

    /// The number of findings.
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Whether nothing was found.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// Whether the file is unusable.
    pub fn has_errors(&self) -> bool {
        self.iter().any(Diagnostic::is_error)
    }

    /// Leaves out the notes, which only a user who asked for a review wants to see.
    #[must_use]
    pub fn without_notes(mut self) -> Self {
        self.items.retain(|item| item.severity != Severity::Note);
        self
    }

    /// The text that `Display` gives, with a terminal's colours if `colour` is set.
    pub fn render(&self, colour: bool) -> String {
        let mut parts: Vec<_> =
            self.iter().map(|item| render::render(&self.source, item, colour)).collect();
        if self.is_cut_short {
            parts.push(format!("note: only {MAX_DIAGNOSTICS} findings are shown"));
        }
        parts.join("\n\n")
    }
}

/// Moves each span onto character boundaries, and sets the positions in one pass over the text.
fn locate(text: &str, items: &mut [Diagnostic]) {
    let mut labels: Vec<_> = items.iter_mut().flat_map(|item| &mut item.labels).collect();
    labels.sort_by_key(|label| label.span.start);
    let (mut offset, mut position) = (0, Position::START);
    for label in labels {
        let start = text.floor_char_boundary(label.span.start as usize);
        let end = text.ceil_char_boundary(start.max(label.span.end as usize));
        for character in text[offset..start].chars() {
            position = match character {
                '\n' => Position { line: position.line + 1, column: 1 },
                _ => Position { column: position.column + 1, ..position },
            };
        }
        offset = start;
        label.span = Span { start: start as u32, end: end as u32 };
        label.position = position;
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}

/// The same as `Display`, because this is what `unwrap` and a failing `main` print.
impl fmt::Debug for Diagnostics {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\n{self}")
    }
}

impl std::error::Error for Diagnostics {}
