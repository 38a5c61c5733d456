//! Lays statements out as Turtle or TriG.
//!
//! A statement's text depends only on it and the one before, so blocks are written in parallel.

use crate::io::lexical;
use crate::terms::{DEFAULT_GRAPH, Id, RDF_TYPE, Terms};
use hashbrown::HashMap;
use pie_formats::{Prefixes, portable_prefixes};

pub(in crate::io) struct Layout<'p> {
    prefixes: &'p Prefixes,
    names_by_iri: HashMap<&'p str, &'p str>,
}

impl<'p> Layout<'p> {
    pub(in crate::io) fn new(prefixes: &'p Prefixes) -> Self {
        let names_by_iri = portable_prefixes(prefixes).map(|(name, iri)| (iri, name)).collect();
        Self { prefixes, names_by_iri }
    }

    pub(in crate::io) fn header(&self) -> String {
        let declarations = portable_prefixes(self.prefixes);
        declarations.flat_map(|(name, iri)| ["@prefix ", name, ": <", iri, "> .\n"]).collect()
    }

    /// What ends the document after this statement.
    pub(in crate::io) fn footer([.., graph]: [Id; 4]) -> &'static str {
        if graph == DEFAULT_GRAPH { " .\n" } else { " .\n}\n" }
    }

    /// Appends a statement, with the punctuation that joins it to the one before.
    pub(in crate::io) fn push(
        &self,
        terms: &Terms,
        before: Option<[Id; 4]>,
        statement: [Id; 4],
        out: &mut String,
    ) {
        let [subject, predicate, object, graph] = statement;
        let shares = |place: usize| before.is_some_and(|it| it[place] == statement[place]);
        let indent = if graph == DEFAULT_GRAPH { "" } else { "    " };
        if !shares(3) || !shares(0) {
            out.extend([
                before.map_or("", |it| if shares(3) { " .\n" } else { Self::footer(it) }),
                "\n",
            ]);
            if !shares(3) && graph != DEFAULT_GRAPH {
                self.push_term(terms.text(graph), out);
                out.push_str(" {\n");
            }
            out.push_str(indent);
            self.push_term(terms.text(subject), out);
            out.push(' ');
            self.push_predicate(terms, predicate, out);
        } else if shares(1) {
            out.extend([" ,\n        ", indent]);
        } else {
            out.extend([" ;\n    ", indent]);
            self.push_predicate(terms, predicate, out);
        }
        self.push_term(terms.text(object), out);
    }

    fn push_predicate(&self, terms: &Terms, predicate: Id, out: &mut String) {
        match predicate {
            RDF_TYPE => out.push('a'),
            _ => self.push_term(terms.text(predicate), out),
        }
        out.push(' ');
    }

    fn push_term(&self, text: &str, out: &mut String) {
        let Some(open) = text.strip_suffix('>') else { return out.push_str(text) };
        if let Some(iri) = open.strip_prefix('<') {
            return match self.abbreviation(iri) {
                Some((name, local)) => out.extend([name, ":", local]),
                None => out.push_str(text),
            };
        }
        let (literal, datatype) = text.split_at(open.rfind('<').unwrap_or(0));
        match literal.strip_prefix('"').and_then(|rest| rest.strip_suffix("\"^^")) {
            Some(value) if is_bare(value, datatype) => out.push_str(value),
            Some(_) => {
                out.push_str(literal);
                self.push_term(datatype, out);
            }
            None => out.push_str(text),
        }
    }

    /// A prefix's name and a local name that needs no escapes.
    fn abbreviation<'i>(&self, iri: &'i str) -> Option<(&'p str, &'i str)> {
        let start =
            iri.len() - iri.bytes().rev().take_while(|byte| lexical::is_name_byte(*byte)).count();
        // Namespaces such as OBO's end in an underscore.
        let after_underscore = iri[start..].find('_').map(|at| start + at + 1);
        after_underscore.into_iter().chain([start]).find_map(|at| {
            let (namespace, local) = iri.split_at(at);
            let is_valid = !local.starts_with(['-', '.']) && !local.ends_with('.');
            Some((*self.names_by_iri.get(namespace).filter(|_| is_valid)?, local))
        })
    }
}

/// Whether Turtle reads the value alone as a literal of this datatype.
fn is_bare(value: &str, datatype: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = value.strip_prefix(['+', '-']).unwrap_or(value);
    match datatype.strip_prefix("<http://www.w3.org/2001/XMLSchema#") {
        Some("boolean>") => matches!(value, "true" | "false"),
        Some("integer>") => is_digits(unsigned),
        Some("decimal>") => unsigned
            .split_once('.')
            .is_some_and(|(whole, part)| is_digits(whole) && is_digits(part)),
        _ => false,
    }
}
