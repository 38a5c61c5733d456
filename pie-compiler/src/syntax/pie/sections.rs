//! Follows the sections of a file: which is open, and which may come next.

use super::findings::Findings;
use super::items::{Kind, Node};
use crate::Diagnostic;
use crate::diagnostic::wording::quoted;
use pie_plan::Span;

const ORDER: &str =
    "the sections are `Prefices`, `Axioms` and `Rules`, once each and in that order";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Section {
    Prefixes,
    Axioms,
    Rules,
}

impl Section {
    const ALL: [Self; 3] = [Self::Prefixes, Self::Axioms, Self::Rules];

    fn keyword(self) -> &'static str {
        match self {
            Self::Prefixes => "Prefices",
            Self::Axioms => "Axioms",
            Self::Rules => "Rules",
        }
    }

    /// The section that `word` names, or seems meant to.
    fn resembling(word: &str) -> Option<Self> {
        let start = word.get(..2)?;
        Self::ALL.into_iter().find(|section| section.keyword()[..2].eq_ignore_ascii_case(start))
    }
}

#[derive(Default)]
pub(super) struct Sections {
    /// The section that is open, and its heading.
    current: Option<(Section, Span)>,
    /// The furthest section so far.
    reached: Option<Section>,
    /// The last section to end, and its brace.
    closed: Option<(Section, Span)>,
}

impl Sections {
    pub(super) fn current(&self) -> Option<Section> {
        self.current.map(|(section, _)| section)
    }

    /// The rule of the grammar that reads the next item.
    pub(super) fn entry_point(&self) -> Kind {
        match self.current() {
            None => Kind::between_sections,
            Some(Section::Prefixes) => Kind::in_prefixes,
            Some(Section::Axioms | Section::Rules) => Kind::in_statements,
        }
    }

    /// Opens the section that a heading names, or else the one that is due.
    pub(super) fn open(&mut self, heading: &Node<'_>, findings: &mut Findings<'_>) {
        self.require_closed(findings);
        let word = heading.child(Kind::keyword);
        let span = word.as_ref().unwrap_or(heading).span();
        let word = word.map(|word| word.text());
        let due = Section::ALL.into_iter().find(|&section| Some(section) > self.reached);
        let section = word.and_then(Section::resembling).or(due).unwrap_or(Section::Rules);
        let keyword = section.keyword();
        let error = match word {
            None => Some(
                Diagnostic::error("missing-keyword", "this section has no name")
                    .help(format!("write `{keyword}` before the brace; {ORDER}")),
            ),
            Some(word) if word != keyword => Some(
                Diagnostic::error("unknown-section", format!("{} is not a section", quoted(word)))
                    .help(format!("did you mean `{keyword}`?")),
            ),
            Some(_) if Some(section) <= self.reached => Some(
                Diagnostic::error("section-order", format!("`{keyword}` cannot come here"))
                    .help(ORDER),
            ),
            Some(_) if heading.child(Kind::open).is_none() => Some(
                Diagnostic::error("missing-brace", format!("no `{{` follows `{keyword}`"))
                    .help(format!("write `{keyword} {{`")),
            ),
            Some(_) => None,
        };
        if let Some(error) = error {
            findings.push(error.at(span));
        }
        self.current = Some((section, span));
        self.reached = self.reached.max(Some(section));
    }

    pub(super) fn close(&mut self, brace: &Node<'_>) {
        self.closed = self.current.take().map(|(section, _)| (section, brace.span()));
    }

    /// The error for an item that is in no section.
    pub(super) fn outside(&self, item: &Node<'_>) -> Diagnostic {
        let Some((section, brace)) = self.closed else {
            return Diagnostic::error("outside-section", "expected `Prefices`, `Axioms` or `Rules`")
                .at(item.span())
                .help("put rules inside `Rules { ... }`; if this is not `.pie`, give the file its language's extension");
        };
        let keyword = section.keyword();
        Diagnostic::error("outside-section", format!("text after the closing brace of `{keyword}`"))
            .at(item.span())
            .label(brace, "the section ends here")
            .help("move the text inside a section, or delete it")
    }

    /// Reports what the end of the file leaves missing.
    pub(super) fn finish(&mut self, findings: &mut Findings<'_>) {
        self.require_closed(findings);
        // After another error, the section is more likely misread than missing.
        if self.reached != Some(Section::Rules) && findings.errors() == 0 {
            let mut error = Diagnostic::error("missing-section", "the file has no `Rules` section");
            if let Some((_, brace)) = self.closed {
                error = error.label(brace, "expected `Rules` after this");
            }
            findings.push(error.help("add `Rules { }`, even if it is empty"));
        }
    }

    fn require_closed(&mut self, findings: &mut Findings<'_>) {
        if let Some((section, heading)) = self.current.take() {
            let message = format!("the `{}` section is never closed", section.keyword());
            findings.push(
                Diagnostic::error("missing-brace", message)
                    .at(heading)
                    .help("add `}` after its last line"),
            );
        }
    }
}
