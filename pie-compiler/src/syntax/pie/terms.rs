//! Turns what is written for a constant into its canonical N-Triples text.

use super::findings::Findings;
use super::items::{Kind, Node};
use super::{mistakes, undecodable};
use crate::Diagnostic;
use crate::check::size::overlong_term;
use crate::diagnostic::wording::{is_slip, past_limit, quoted};
use crate::limits::{MAX_DIAGNOSTICS, MAX_EXPANDED_BYTES};
use oxrdf::{BlankNode, Literal, NamedNode};
use pie_plan::{Constant, Span};
use sha2::{Digest, Sha256};
use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

/// Schemes that need no `//` after them to be taken for one, and not for a forgotten prefix.
const USUAL_SCHEMES: &[&str] = &[
    "ark", "cid", "data", "did", "doi", "file", "ftp", "geo", "http", "https", "info", "jar",
    "mailto", "mid", "news", "oid", "sip", "sms", "tag", "tel", "urn", "uuid",
];

pub(super) struct Terms<'a> {
    source: &'a str,
    declarations: Vec<Declaration<'a>>,
    by_prefix: HashMap<&'a str, usize>,
    /// The undeclared prefixes that were warned of.
    undeclared: HashSet<&'a str>,
    /// What sets this file's blank nodes apart from those of other files.
    scope: OnceCell<String>,
    expanded_bytes: usize,
}

struct Declaration<'a> {
    prefix: &'a str,
    /// `None` after a mistake, which the uses of the prefix do not repeat.
    namespace: Option<&'a str>,
    span: Span,
}

impl<'a> Terms<'a> {
    pub(super) fn new(source: &'a str) -> Self {
        Self {
            source,
            declarations: Vec::new(),
            by_prefix: HashMap::new(),
            undeclared: HashSet::new(),
            scope: OnceCell::new(),
            expanded_bytes: 0,
        }
    }

    /// The declared prefixes with their IRIs, in the order written.
    pub(super) fn into_prefixes(self) -> Vec<(String, String)> {
        let declarations = self.declarations.into_iter();
        declarations
            .filter_map(|found| Some((found.prefix.into(), found.namespace?.into())))
            .collect()
    }

    pub(super) fn declare(&mut self, line: &Node<'a>, findings: &mut Findings<'_>) {
        let Some(name) = line.child(Kind::prefix) else { return };
        let (prefix, span) = (name.text(), name.span());
        let namespace = namespace(line, prefix, findings);
        let declaration = Declaration { prefix, namespace, span };
        let Some(&index) = self.by_prefix.get(prefix) else {
            self.by_prefix.insert(prefix, self.declarations.len());
            return self.declarations.push(declaration);
        };
        let earlier = std::mem::replace(&mut self.declarations[index], declaration);
        if earlier.namespace.zip(namespace).is_some_and(|(earlier, later)| earlier != later) {
            findings.push(
                Diagnostic::warning(
                    "repeated-prefix",
                    format!("the prefix {} has two IRIs", quoted(prefix)),
                )
                .label(span, "this one counts")
                .label(earlier.span, "this one is ignored")
                .help("delete or rename one of them"),
            );
        }
    }

    /// The constant that `node` stands for. It is an error if `node` is no constant.
    pub(super) fn constant(
        &mut self,
        node: &Node<'a>,
        findings: &mut Findings<'_>,
    ) -> Option<Constant> {
        if let Some(error) = undecodable(node) {
            return findings.refuse(error);
        }
        if findings.is_hopeless() {
            return None;
        }
        let constant = Constant(match node.kind() {
            Kind::literal => self.literal(node, findings)?.to_string(),
            Kind::blank_node => self.blank_node(node, findings)?.to_string(),
            _ => self.iri(node, findings)?.to_string(),
        });
        self.expanded_bytes += constant.0.len();
        if self.expanded_bytes > MAX_EXPANDED_BYTES {
            let error = past_limit("the file", MAX_EXPANDED_BYTES, "bytes of terms");
            findings.give_up(error.at(node.span()).help("split it, and combine the parts"));
        }
        match overlong_term(&constant) {
            Some(error) => findings.refuse(error.at(node.span())),
            None => Some(constant),
        }
    }

    fn iri(&mut self, node: &Node<'a>, findings: &mut Findings<'_>) -> Option<NamedNode> {
        if !matches!(node.kind(), Kind::iri | Kind::bare_iri) {
            return findings.refuse(mistakes::not_a_term(node));
        }
        let written = unbracketed(node);
        let Some((prefix, local)) = written.split_once(':') else {
            let example = self.declarations.last().map_or("prefix", |last| last.prefix);
            return findings.refuse(mistakes::no_prefix(node, written, example));
        };
        let declared = self.by_prefix.get(prefix).map(|&index| self.declarations[index].namespace);
        let iri = match declared {
            Some(namespace) => NamedNode::new([namespace?, local].concat()),
            None if NamedNode::new(format!("{prefix}:")).is_err() => {
                return findings.refuse(mistakes::impossible_prefix(node, prefix));
            }
            None => NamedNode::new(written),
        };
        let iri = iri.map_err(|cause| findings.push(mistakes::invalid_iri(node, &cause))).ok()?;
        let is_usual = local.starts_with("//")
            || USUAL_SCHEMES.iter().any(|usual| usual.eq_ignore_ascii_case(prefix));
        if declared.is_none()
            && !is_usual
            && self.undeclared.len() <= MAX_DIAGNOSTICS
            && self.undeclared.insert(prefix)
        {
            findings.push(self.undeclared_prefix(node, prefix));
        }
        Some(iri)
    }

    fn undeclared_prefix(&self, node: &Node<'_>, prefix: &str) -> Diagnostic {
        let help = match self.declarations.iter().find(|known| is_slip(prefix, known.prefix)) {
            Some(known) => format!("did you mean {}?", quoted(known.prefix)),
            None => format!("add {} to `Prefices`", quoted(&format!("{prefix} : IRI"))),
        };
        Diagnostic::warning(
            "undeclared-prefix",
            format!("the prefix {} is not declared", quoted(prefix)),
        )
        .label(node.span(), "read as a whole IRI")
        .help(help)
    }

    fn literal(&mut self, node: &Node<'a>, findings: &mut Findings<'_>) -> Option<Literal> {
        let mut parts = node.children();
        let string = parts.next()?;
        let Ok(plain) = string.text().parse::<Literal>() else {
            return findings.refuse(mistakes::invalid_escape(&string));
        };
        match parts.next() {
            None => Some(plain),
            Some(tag) if tag.kind() == Kind::language => {
                let tagged = Literal::new_language_tagged_literal(plain.value(), &tag.text()[1..]);
                tagged.map_err(|_| findings.push(mistakes::invalid_language(&tag))).ok()
            }
            Some(datatype) => {
                Some(Literal::new_typed_literal(plain.value(), self.iri(&datatype, findings)?))
            }
        }
    }

    fn blank_node(&self, node: &Node<'a>, findings: &mut Findings<'_>) -> Option<BlankNode> {
        let scope = self.scope.get_or_init(|| format!("{:.16x}", Sha256::digest(self.source)));
        match BlankNode::new(&node.text()["_:".len()..]) {
            Ok(label) => Some(BlankNode::new_unchecked(format!("r{scope}_{}", label.as_str()))),
            Err(_) => findings.refuse(mistakes::invalid_label(node)),
        }
    }
}

/// The IRI that a declaration gives its prefix.
fn namespace<'a>(line: &Node<'a>, prefix: &str, findings: &mut Findings<'_>) -> Option<&'a str> {
    let Some(node) =
        line.children().find(|child| matches!(child.kind(), Kind::iri | Kind::namespace))
    else {
        return findings.refuse(mistakes::no_namespace(line, prefix));
    };
    if let Some(error) = line.children().find_map(|child| undecodable(&child)) {
        return findings.refuse(error);
    }
    let namespace = unbracketed(&node);
    if let Some(keyword) = line.child(Kind::turtle_mistake) {
        findings.push(mistakes::turtle_declaration(&keyword, prefix, namespace));
    }
    if let Some(error) = overlong_term(&Constant::iri(namespace)) {
        return findings.refuse(error.at(node.span()));
    }
    match NamedNode::new(namespace) {
        Ok(_) => Some(namespace),
        Err(cause) => findings.refuse(mistakes::invalid_iri(&node, &cause)),
    }
}

fn unbracketed<'a>(node: &Node<'a>) -> &'a str {
    let text = node.text();
    if node.kind() == Kind::iri { &text[1..text.len() - 1] } else { text }
}
