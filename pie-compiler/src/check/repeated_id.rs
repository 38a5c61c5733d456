//! Warns of two rules with one Id, which reports could not tell apart.

use crate::Diagnostic;
use crate::diagnostic::wording::quoted;
use pie_plan::Program;
use std::collections::HashMap;

pub(super) fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let mut latest = HashMap::new();
    // A front end may lower one written rule to several, and may name rules itself.
    let written = program.rules.iter().filter(|rule| {
        let span = rule.place.span;
        program.source.text.get(span.start as usize..span.end as usize) == Some(&rule.id)
    });
    for rule in written {
        let span = rule.place.span;
        if let Some(earlier) = latest.insert(&rule.id, span).filter(|&earlier| earlier != span) {
            diagnostics.push(
                Diagnostic::warning(
                    "repeated-id",
                    format!("two rules have the Id {}", quoted(&rule.id)),
                )
                .at(span)
                .label(earlier, "the other is here")
                .in_rule(&rule.id)
                .help("rename one: both apply, but reports and `--without` cannot tell them apart"),
            );
        }
    }
}
