//! OWL's functional syntax, with SWRL as `DLSafeRule` and as `Implies`.

use super::{Form, translate};
use crate::Diagnostic;
use crate::syntax::lowering::{Lowered, Output, located};
use crate::syntax::text::{Names, check_nesting, literal, number, syntax_error};
use crate::syntax::{Options, span};
use pest::Parser;
use pest::iterators::Pair;
use pie_plan::{Program, Source, Span};

#[derive(pest_derive::Parser)]
#[grammar = "syntax/text/terms.pest"]
#[grammar = "syntax/owl/functional.pest"]
struct Grammar;

pub(in crate::syntax) fn parse(
    source: &Source,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let output = Output::new(source, diagnostics);
    let mut reader = Reader { output, names: Names::default(), offset: 0, forms: Vec::new() };
    let read = check_nesting(&source.text).and_then(|()| reader.document(&source.text));
    let Reader { mut output, names, forms, .. } = reader;
    output.accept(read);
    output.program.prefixes = names.declared();
    let context = translate(&forms, options, &mut output);
    output.finish(context)
}

struct Reader<'a> {
    output: Output<'a>,
    names: Names,
    offset: usize,
    forms: Vec<(Form, Span)>,
}

impl Reader<'_> {
    fn document(&mut self, text: &str) -> Lowered<()> {
        let mut open = None;
        while !self.output.is_hopeless() {
            let items = Grammar::parse(Rule::item, &text[self.offset..]);
            let mut items =
                items.map_err(|error| syntax_error(&error, text, self.offset, describe))?;
            let Some(item) = items.next().filter(|item| item.as_rule() != Rule::EOI) else { break };
            let span = self.span(&item);
            let mistake = |message| Err(Diagnostic::error("syntax", message).at(span).into());
            match item.as_rule() {
                Rule::ontology if open.replace(span).is_some() => {
                    return mistake("an ontology starts inside another");
                }
                Rule::close if open.take().is_none() => return mistake("this `)` closes nothing"),
                Rule::prefix => located(self.declare(item), span)?,
                Rule::form => {
                    let form = self.form(item);
                    self.forms.extend(self.output.accept(form).map(|form| (form, span)));
                }
                _ => {}
            }
            self.offset = span.end as usize;
        }
        open.filter(|_| !self.output.is_hopeless()).map_or(Ok(()), |span| {
            Err(Diagnostic::error("syntax", "the ontology has no closing `)`").at(span).into())
        })
    }

    fn span(&self, node: &Pair<'_, Rule>) -> Span {
        span(self.offset + node.as_span().start()..self.offset + node.as_span().end())
    }

    fn declare(&mut self, node: Pair<'_, Rule>) -> Lowered<()> {
        let mut parts = parts(node).map(|part| part.as_str());
        if let (Some(prefix), Some(iri)) = (parts.next(), parts.next()) {
            self.names.declare(prefix, self.names.resolve(iri)?);
        }
        Ok(())
    }

    fn form(&mut self, node: Pair<'_, Rule>) -> Lowered<Form> {
        let (span, written) = (self.span(&node), node.as_str());
        let term = match node.as_rule() {
            Rule::form | Rule::list => {
                let (name, list) =
                    match (node.as_rule(), parts(node.clone()).collect::<Vec<_>>().as_slice()) {
                        (Rule::form, [name, list]) => (name.as_str(), list.clone()),
                        _ => ("", node),
                    };
                let arguments = parts(list).map(|argument| self.form(argument));
                return Ok(Form::call(name, arguments.collect::<Lowered<Vec<_>>>()?));
            }
            Rule::blank_node => Ok(self.output.blank_node(written)),
            Rule::number => Ok(number(written)),
            Rule::boolean => Ok(literal(&written.to_ascii_lowercase(), "boolean")),
            Rule::quoted => {
                let mut parts = parts(node).map(|part| part.as_str());
                self.names.literal(parts.next().unwrap_or_default(), parts.next())
            }
            _ => self.names.iri(written),
        };
        let term = located(term, span)?;
        located(self.output.count(&term), span)?;
        Ok(Form::Term(term))
    }
}

fn parts(node: Pair<'_, Rule>) -> impl Iterator<Item = Pair<'_, Rule>> {
    node.into_inner().filter(|part| !matches!(part.as_rule(), Rule::open | Rule::close))
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::open | Rule::list => "`(`",
        Rule::close => "`)`",
        Rule::full_iri | Rule::prefixed => "an IRI",
        Rule::quoted | Rule::text => "a literal",
        Rule::prefix_name => "a prefix with its colon",
        Rule::form | Rule::constructor => "an axiom or an expression",
        _ => return None,
    })
}
