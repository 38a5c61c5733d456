//! RDFox's Datalog.

mod clause;
mod expression;
mod grammar;

use super::lowering::{Lowered, Output, located, spare_empty_cells};
use super::text::{Names, check_nesting, scan};
use crate::Diagnostic;
use clause::Clause;
use grammar::{Node, Rule, children, span_of};
use pie_plan::{Context, Program, Source};

pub(super) fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Program {
    let mut output = Output::new(source, diagnostics);
    let mut names = Names::default();
    let text = source.text.as_str();
    let mut offset = if output.accept(check_nesting(text)).is_some() { 0 } else { text.len() };
    while offset < text.len() && !output.is_hopeless() {
        match output.accept(grammar::parse(Rule::statement, text, offset)) {
            Some(node) => {
                let span = span_of(&node, offset);
                let read = statement(node, offset, &mut names, &mut output);
                output.accept(located(read, span));
                offset = span.end as usize;
            }
            None => offset += statement_length(&text[offset..]),
        }
    }
    output.program.prefixes = names.declared();
    output.finish(Context::Default)
}

/// Adds a filter, written as a SPARQL expression, to a rule of another language.
pub(super) fn add_filter(
    rule: pie_plan::Rule,
    filter: &str,
    names: &Names,
    output: &mut Output<'_>,
) -> Lowered<pie_plan::Rule> {
    check_nesting(filter)?;
    Clause::new(names, output, 0).filter(rule, grammar::parse(Rule::condition, filter, 0)?)
}

fn statement(
    node: Node<'_>,
    offset: usize,
    names: &mut Names,
    output: &mut Output<'_>,
) -> Lowered<()> {
    let written: Vec<_> = children(node.clone()).take(2).map(|child| child.as_str()).collect();
    match (node.as_rule(), written.as_slice()) {
        (Rule::prefix, [prefix, iri]) => names.declare(prefix, names.resolve(iri)?),
        (Rule::base, [iri]) => names.set_base(iri)?,
        (Rule::clause | Rule::triples, _) => {
            let span = span_of(&node, offset);
            for rule in spare_empty_cells(Clause::new(names, output, offset).lower(node)?) {
                output.add(rule, span);
            }
        }
        _ => {}
    }
    Ok(())
}

/// Where to go on after a syntax error: past the next full stop that ends a statement.
fn statement_length(text: &str) -> usize {
    let mut ends = scan(text).filter(|token| token.is(".")).map(|token| token.range().end);
    ends.find(|&end| !text[end..].starts_with(|c: char| c.is_ascii_digit())).unwrap_or(text.len())
}
