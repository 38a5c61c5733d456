//! Draws a diagnostic as rustc would.

use super::{Diagnostic, Severity};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use pie_plan::Source;

pub(super) fn render(source: &Source, diagnostic: &Diagnostic, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let title = level.primary_title(&diagnostic.message).id(diagnostic.code);
    let labels = diagnostic.labels.iter().map(|label| {
        AnnotationKind::Primary
            .span(label.span.start as usize..label.span.end as usize)
            .label(&label.text)
    });
    let group = Group::with_title(title)
        .element(Snippet::source(&source.text).path(&source.name).annotations(labels))
        .elements(diagnostic.rule.iter().map(|id| Level::NOTE.message(format!("in rule `{id}`"))))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)));
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group])
}
