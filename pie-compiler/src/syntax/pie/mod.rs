//! GraphDB's `.pie` language.
//!
//! The reader takes one item at a time from the grammar, and hands it to the part that knows it:
//! `sections`, `terms`, `pattern` or `draft`. A mistake spoils its own line and rule, and no other.

mod draft;
mod findings;
mod items;
mod mistakes;
mod pattern;
mod sections;
mod terms;

use super::{Lines, defaults, span};
use crate::Diagnostic;
use crate::diagnostic::wording::past_limit;
use crate::limits::MAX_LINE_BYTES;
use crate::source::UNDECODABLE;
use draft::Draft;
use findings::Findings;
use items::{Kind, Node};
use pattern::Pattern;
use pie_plan::{Defaults, Program, Source};
use sections::{Section, Sections};
use terms::Terms;

pub(super) fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Program {
    let mut reader = Reader {
        lines: Lines::new(source),
        findings: Findings::new(diagnostics),
        sections: Sections::default(),
        terms: Terms::new(&source.text),
        draft: None,
        is_astray: false,
        program: Program {
            defaults: Defaults { same_as: true, ..Defaults::default() },
            ..Program::default()
        },
    };
    if let Some(error) = overlong_line(&source.text) {
        reader.findings.give_up(error);
    }
    let mut offset = 0;
    while !reader.findings.is_hopeless() {
        let Some(item) = Node::next(reader.sections.entry_point(), &source.text, offset) else {
            reader.finish_rule();
            reader.sections.finish(&mut reader.findings);
            break;
        };
        offset = item.end();
        reader.item(&item);
    }
    Program { prefixes: reader.terms.into_prefixes(), ..reader.program }
}

/// A line is the most that the grammar holds at once, so this limit bounds its memory.
fn overlong_line(text: &str) -> Option<Diagnostic> {
    let mut start = 0;
    for line in text.split('\n') {
        if line.len() > MAX_LINE_BYTES {
            let error = past_limit("the line", MAX_LINE_BYTES, "bytes");
            return Some(error.at(span(start..start + 1)).help("write one statement to a line"));
        }
        start += line.len() + 1;
    }
    None
}

struct Reader<'a> {
    lines: Lines<'a>,
    findings: Findings<'a>,
    sections: Sections,
    terms: Terms<'a>,
    draft: Option<Draft<'a>>,
    /// Whether the last item was in the wrong place. A run of such items is one mistake.
    is_astray: bool,
    program: Program,
}

impl<'a> Reader<'a> {
    fn item(&mut self, item: &Node<'a>) {
        match (item.kind(), self.sections.current()) {
            (Kind::options, _) => self.options(item),
            (Kind::hash_comment, _) => self.findings.push(mistakes::hash_comment(item)),
            (Kind::open_comment, _) => self.findings.give_up(mistakes::open_comment(item)),
            (Kind::heading, _) => {
                self.finish_rule();
                self.sections.open(item, &mut self.findings);
            }
            (_, None) => self.astray(self.sections.outside(item)),
            (Kind::close, _) => {
                self.finish_rule();
                self.sections.close(item);
            }
            (Kind::declaration, _) => self.terms.declare(item, &mut self.findings),
            (Kind::stray_line, _) => self.findings.push(mistakes::not_a_declaration(item)),
            (Kind::pattern, Some(Section::Axioms)) if !self.is_astray => self.axiom(item),
            (_, Some(Section::Axioms)) => self.astray(mistakes::rule_among_axioms(item)),
            (Kind::rule_start, _) => {
                self.finish_rule();
                self.draft = Some(Draft::new(item, &self.lines, &mut self.findings));
            }
            _ => match &mut self.draft {
                Some(draft) if item.kind() == Kind::pattern => {
                    let pattern = Pattern::read(item, &mut self.terms, &mut self.findings);
                    draft.pattern(item, pattern, &mut self.findings);
                }
                Some(draft) => draft.dashes(item, &mut self.findings),
                None => self.astray(mistakes::no_rule_start(item)),
            },
        }
    }

    fn astray(&mut self, error: Diagnostic) {
        if !std::mem::replace(&mut self.is_astray, true) {
            self.findings.push(error);
        }
    }

    fn options(&mut self, comment: &Node<'a>) {
        for option in comment.children() {
            if let Some(found) =
                defaults::apply(option.text(), option.span(), &mut self.program.defaults)
            {
                self.findings.push(found);
                break;
            }
        }
    }

    fn axiom(&mut self, line: &Node<'a>) {
        let pattern = Pattern::read(line, &mut self.terms, &mut self.findings);
        self.program
            .axioms
            .extend(pattern.and_then(|pattern| pattern.into_axiom(&mut self.findings)));
    }

    fn finish_rule(&mut self) {
        self.is_astray = false;
        let rule = self.draft.take().and_then(|draft| draft.finish(&mut self.findings));
        self.program.rules.extend(rule);
        self.findings.rule = None;
        if let Some(error) = crate::check::size::too_many_rules(&self.program) {
            self.program.rules.clear();
            self.findings.give_up(error);
        }
    }
}

/// The error for the first byte of `node` that was not UTF-8.
fn undecodable(node: &Node<'_>) -> Option<Diagnostic> {
    let start = node.span().start as usize + node.text().find(UNDECODABLE)?;
    Some(crate::check::encoding::error().at(span(start..start + UNDECODABLE.len_utf8())))
}
