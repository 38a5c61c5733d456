//! One line of a rule or of the axioms: three terms and their annotations.

use super::findings::Findings;
use super::items::{Kind, Node};
use super::terms::Terms;
use super::{mistakes, undecodable};
use crate::Diagnostic;
use crate::diagnostic::wording::{past_limit, quoted};
use crate::limits::MAX_NAME_BYTES;
use pie_plan::{Atom, Constant, Context, Span, Term};

/// A line without mistakes, whose variables are still names.
pub(super) struct Pattern<'a> {
    pub(super) terms: [Written<'a>; 3],
    pub(super) context: Context,
    pub(super) tests: Vec<Test<'a>>,
    /// Where `Cut` stands.
    pub(super) cut: Option<Span>,
    /// Where the three terms are.
    pub(super) span: Span,
}

pub(super) enum Written<'a> {
    Variable(Name<'a>),
    Constant(Constant),
}

/// One occurrence of a variable.
#[derive(Clone, Copy)]
pub(super) struct Name<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
}

/// `left != right`, where `None` is `blank_node`.
pub(super) struct Test<'a> {
    pub(super) left: Name<'a>,
    pub(super) right: Option<Written<'a>>,
}

impl<'a> Pattern<'a> {
    /// Reads a line, and reports every mistake in it.
    pub(super) fn read(
        line: &Node<'a>,
        terms: &mut Terms<'a>,
        findings: &mut Findings<'_>,
    ) -> Option<Self> {
        let errors = findings.errors();
        let (mut written, mut spans, mut tests) = (Vec::new(), Vec::new(), Vec::new());
        let (mut context, mut cut) = (None, None);
        for part in line.children() {
            match part.kind() {
                Kind::constraints => {
                    tests.extend(
                        part.children().filter_map(|test| Test::read(&test, terms, findings)),
                    );
                }
                Kind::context => {
                    let name = context_name(&part, terms, findings);
                    if context.is_some() && name.is_some() && context != name {
                        findings.push(mistakes::second_context(&part));
                    }
                    context = name;
                }
                Kind::cut => cut = Some(part.span()),
                Kind::hash_comment => findings.push(mistakes::hash_comment(&part)),
                Kind::stray_annotation => findings.push(mistakes::not_an_annotation(&part)),
                _ => {
                    written.extend(Written::read(&part, terms, findings));
                    spans.push(part.span());
                }
            }
        }
        // What was not understood may have been any number of terms.
        if findings.errors() > errors || findings.is_hopeless() {
            return None;
        }
        let Ok(terms) = written.try_into() else {
            return findings.refuse(mistakes::term_count(line, &spans));
        };
        let context = context.map_or(Context::Union, Context::Hidden);
        Some(Self {
            terms,
            context,
            tests,
            cut,
            span: Span { start: spans[0].start, end: spans[2].end },
        })
    }

    /// The statement that this line makes in the `Axioms` section.
    pub(super) fn into_axiom(self, findings: &mut Findings<'_>) -> Option<Atom> {
        for test in &self.tests {
            findings.push(test.left.unknown(&[]));
        }
        if let Some(cut) = self.cut {
            findings.push(mistakes::misplaced_cut(cut));
        }
        let [subject, predicate, object] = self.terms.map(|term| match term {
            Written::Constant(constant) => Some(Term::Constant(constant)),
            Written::Variable(name) => findings.refuse(mistakes::variable_in_axiom(name)),
        });
        Some(Atom {
            context: self.context,
            terms: [subject?, predicate?, object?],
            span: self.span,
        })
    }
}

impl<'a> Written<'a> {
    fn read(node: &Node<'a>, terms: &mut Terms<'a>, findings: &mut Findings<'_>) -> Option<Self> {
        match node.kind() {
            Kind::variable => Name::read(node, findings).map(Self::Variable),
            _ => terms.constant(node, findings).map(Self::Constant),
        }
    }
}

impl<'a> Name<'a> {
    fn read(node: &Node<'a>, findings: &mut Findings<'_>) -> Option<Self> {
        let (text, span) = (node.text(), node.span());
        if node.kind() != Kind::variable || text == "blank_node" {
            return findings
                .refuse(undecodable(node).unwrap_or_else(|| mistakes::not_a_variable(node)));
        }
        if text.len() > MAX_NAME_BYTES {
            return findings.refuse(
                past_limit("the name", MAX_NAME_BYTES, "bytes").at(span).help("shorten it"),
            );
        }
        Some(Self { text, span })
    }

    /// The warning for a constraint on this variable, where only the `known` ones have values.
    pub(super) fn unknown(self, known: &[String]) -> Diagnostic {
        let message =
            format!("{} has no value here, so the constraint always holds", quoted(self.text));
        Diagnostic::warning("unknown-variable", message)
            .at(self.span)
            .help(mistakes::choice_of_variable(self.text, known))
    }
}

impl<'a> Test<'a> {
    fn read(node: &Node<'a>, terms: &mut Terms<'a>, findings: &mut Findings<'_>) -> Option<Self> {
        let mut parts = node.children();
        let (left, operator, right) = (parts.next()?, parts.next()?, parts.next()?);
        let left = Name::read(&left, findings);
        if operator.text() != "!=" {
            return findings.refuse(mistakes::operator(&operator));
        }
        let right = match right.kind() {
            Kind::any_blank_node => None,
            _ => Some(Written::read(&right, terms, findings)?),
        };
        Some(Self { left: left?, right })
    }
}

fn context_name<'a>(
    annotation: &Node<'a>,
    terms: &mut Terms<'a>,
    findings: &mut Findings<'_>,
) -> Option<Constant> {
    let name = annotation.children().next()?;
    match name.kind() {
        Kind::variable | Kind::literal | Kind::blank_node => {
            findings.refuse(mistakes::context_name(&name))
        }
        _ => terms.constant(&name, findings),
    }
}
