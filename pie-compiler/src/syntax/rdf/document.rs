//! Parses the text of a rule file as RDF, in whichever format it is.

use super::Statement;
use crate::Diagnostic;
use crate::syntax::lowering::{Lowered, Output};
use crate::syntax::vocabulary::PREDECLARED;
use crate::syntax::{options, span};
use oxrdf::Term;
use pie_formats::{Cause, Format, Input, ReadError};
use pie_plan::{Constant, Source};
use std::collections::HashSet;
use std::ops::Range;

/// What relative IRIs resolve against if the file does not say. It is not the file's own URL,
/// because a source must give the same program wherever it is kept.
const NO_BASE: &str = "file:///no-base/";

/// The distinct statements of `text`, which is the source's with some parts [`blank`]ed.
pub(super) fn statements(
    source: &Source,
    mut text: String,
    is_turtle: bool,
    keeps_labels: bool,
    output: &mut Output<'_>,
) -> Lowered<Vec<Statement>> {
    for (line, _) in options::comments(&source.text) {
        blank(&mut text, line.start as usize..line.end as usize);
    }
    // The text is decoded already, so an XML declaration's encoding no longer holds.
    if text.starts_with("<?xml")
        && let Some(end) = text.find("?>")
    {
        let encoding = text[..end].find("encoding").unwrap_or(end);
        blank(&mut text, encoding..end);
    }
    let failed = |error| diagnostic(&error, &source.text);
    let input = Input::reader(&source.name, text.as_bytes())
        .with_format((is_turtle || keeps_labels).then_some(Format::TriG));
    let known =
        PREDECLARED.iter().map(|(prefix, iri)| (prefix.to_string(), iri.to_string())).collect();
    let document = input.open().map_err(failed)?;
    let mut quads = document.resume(Vec::new(), 0, Some(NO_BASE), &known).map_err(failed)?;
    let (mut statements, mut seen) = (Vec::new(), HashSet::new());
    for quad in &mut quads {
        let quad = quad.map_err(failed)?;
        let terms =
            [quad.subject.into(), quad.predicate.into(), quad.object].map(|term| match term {
                Term::BlankNode(node) if !keeps_labels => output.blank_node(node.as_str()),
                term => Constant(term.to_string()),
            });
        terms.iter().try_for_each(|term| output.count(term))?;
        if seen.insert(terms.clone()) {
            statements.push(Statement::new(terms));
        }
    }
    let is_own = |(prefix, iri): &(String, String)| known.get(prefix) != Some(iri);
    output.program.prefixes = quads.prefixes().into_iter().filter(is_own).collect();
    warn_of_relative(&statements, output);
    Ok(statements)
}

/// `<>` names the ontology itself, which does no harm.
fn warn_of_relative(statements: &[Statement], output: &mut Output<'_>) {
    let iris =
        statements.iter().flat_map(|statement| &statement.terms).filter_map(Constant::as_iri);
    if let Some(relative) =
        iris.filter_map(|iri| iri.strip_prefix(NO_BASE)).find(|rest| !rest.is_empty())
    {
        let message =
            format!("`<{relative}>` is a relative IRI with no base, and will match no data");
        output.report(
            Diagnostic::warning("relative-iri", message).help("declare `@base` or `xml:base`"),
        );
    }
}

/// Overwrites a range with spaces, so that all else keeps its line and its offset.
pub(super) fn blank(text: &mut String, range: Range<usize>) {
    let spaces: String =
        text[range.clone()].bytes().map(|b| if b == b'\n' { '\n' } else { ' ' }).collect();
    text.replace_range(range, &spaces);
}

fn diagnostic(error: &ReadError, text: &str) -> Diagnostic {
    let found = match &error.cause {
        Cause::Limit(limit) => Diagnostic::error("limit", limit),
        Cause::Syntax(cause) => {
            Diagnostic::error("syntax", format!("the file is not valid RDF: {cause}"))
                .help("if it is in a rule language, give it that language's extension")
        }
        cause => Diagnostic::error("syntax", format!("the file cannot be read as RDF: {cause}")),
    };
    let Some(position) = error.position else { return found };
    let start = crate::syntax::text::offset(text, position.line as usize, position.column as usize);
    found.at(span(start..start + 1))
}
