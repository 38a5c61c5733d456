//! Draws a diagnostic as rustc would.
//!
//! The renderer is handed only the text near each label, so that drawing one diagnostic takes the
//! same time in a file of any size.

use super::{Diagnostic, Label, Severity, wording::quoted};
use crate::source::UNDECODABLE;
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use pie_plan::Source;
use std::ops::Range;

/// How far a line may reach on either side of a label's start before it is cut.
const REACH_BYTES: usize = 400;

/// Labels at most this far from the main one are drawn in one picture with it.
const NEAR_BYTES: usize = 4096;

pub(super) fn render(source: &Source, diagnostic: &Diagnostic, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let title = level.primary_title(printable(&diagnostic.message)).id(diagnostic.code);
    let rule = diagnostic.rule.iter().map(|id| printable(&format!("in rule {}", quoted(id))));
    let group = with_labels(Group::with_title(title), source, &diagnostic.labels)
        .elements(rule.map(|note| Level::NOTE.message(note)))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(printable(help))));
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group]).replace(UNDECODABLE, "\u{FFFD}")
}

fn with_labels<'a>(mut group: Group<'a>, source: &'a Source, labels: &'a [Label]) -> Group<'a> {
    let origin = Origin::path(&source.name);
    let mut excerpts = labels.iter().map(|label| Excerpt::new(&source.text, label));
    let Some(mut main) = excerpts.next() else { return group.element(origin) };
    main.kind = AnnotationKind::Primary;
    let (mut near, far): (Vec<_>, Vec<_>) = excerpts.partition(|other| {
        main.is_whole && other.is_whole && main.line.start.abs_diff(other.line.start) < NEAR_BYTES
    });
    if !main.is_whole {
        // The renderer would count the column from the cut.
        let position = main.label.position;
        group = group
            .element(origin.line(position.line as usize).char_column(position.column as usize));
    }
    near.insert(0, main);
    group
        .element(snippet(source, &near))
        .elements(far.into_iter().map(|far| snippet(source, &[far])))
}

/// A label with its first line, which is all that is underlined.
struct Excerpt<'a> {
    label: &'a Label,
    kind: AnnotationKind,
    line: Range<usize>,
    /// Whether `line` starts where the line does.
    is_whole: bool,
}

impl<'a> Excerpt<'a> {
    fn new(text: &str, label: &'a Label) -> Self {
        let at = label.span.start as usize;
        let from = text.floor_char_boundary(at.saturating_sub(REACH_BYTES));
        let to = text.floor_char_boundary(at + REACH_BYTES);
        let start = text[from..at].rfind('\n').map(|offset| from + offset + 1);
        let end = text[at..to].find('\n').map_or(to, |offset| at + offset);
        let is_whole = start.is_some() || from == 0;
        Self { label, kind: AnnotationKind::Context, line: start.unwrap_or(from)..end, is_whole }
    }
}

fn snippet<'a>(source: &'a Source, excerpts: &[Excerpt<'a>]) -> Snippet<'a, Annotation<'a>> {
    let start = excerpts.iter().map(|excerpt| excerpt.line.start).min().unwrap_or(0);
    let end = excerpts.iter().map(|excerpt| excerpt.line.end).max().unwrap_or(0);
    let line = excerpts.iter().map(|excerpt| excerpt.label.position.line).min().unwrap_or(1);
    let annotations = excerpts.iter().map(|Excerpt { label, kind, line, .. }| {
        let span = label.span.start as usize - start..line.end.min(label.span.end as usize) - start;
        kind.span(span).label((!label.text.is_empty()).then(|| printable(&label.text)))
    });
    Snippet::source(&source.text[start..end])
        .path(excerpts.iter().all(|excerpt| excerpt.is_whole).then_some(source.name.as_str()))
        .line_start(line as usize)
        .annotations(annotations)
}

/// Messages repeat the user's text, which must not steer their terminal.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\n', "\u{FFFD}")
}
