//! The grammar of Turtle and TriG, by recursive descent.
//!
//! A statement is taken whole or not at all, and the [`State`] changes only with a whole one.

use super::State;
use super::tokens::Tokens;
use crate::io::lexical;
use crate::io::parsed::{Local, NO_GRAPH, Parsed};
use oxiri::Iri;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::{rdf, xsd};
use std::sync::Arc;

/// Deeper brackets are left to `oxttl`, which does not recurse.
const MAX_DEPTH: u32 = 64;

/// Adds the statements that start `text`, and gives the length of those that it could take.
pub(super) fn parse(text: &str, state: &mut State, has_graphs: bool, parsed: &mut Parsed) -> usize {
    let graph = match state.graph.as_deref() {
        None | Some("") => NO_GRAPH,
        Some(name) => parsed.canonical(name),
    };
    let mut parser =
        Parser { tokens: Tokens::new(text), state, parsed, has_graphs, graph, depth: 0 };
    loop {
        let (left, mark) = (parser.tokens.rest.len(), parser.parsed.mark());
        if parser.statement().is_none() {
            parser.parsed.end_at(mark);
            return text.len() - left;
        }
    }
}

struct Parser<'t, 'p> {
    tokens: Tokens<'t>,
    state: &'p mut State,
    parsed: &'p mut Parsed,
    has_graphs: bool,
    graph: Local,
    depth: u32,
}

impl Parser<'_, '_> {
    /// A directive, some triples, or the start or end of a graph.
    fn statement(&mut self) -> Option<()> {
        let (first, is_in_graph) = (self.tokens.peek()?, self.state.graph.is_some());
        if is_in_graph && self.tokens.eat(b'}') {
            (self.state.graph, self.graph) = (None, NO_GRAPH);
            return Some(());
        } else if is_in_graph {
            return self.triples();
        }
        match first {
            b'{' => self.open_graph(NO_GRAPH),
            b'@' => {
                let length = 1 + lexical::tag_length(&self.tokens.rest.as_bytes()[1..]);
                let word = &self.tokens.take(length)[1..];
                self.directive(word, true)
            }
            _ if first.is_ascii_alphabetic()
                && let Some(word) = self.tokens.keyword() =>
            {
                let word = self.tokens.take(word.len()).to_ascii_lowercase();
                if word != "graph" {
                    return self.directive(&word, false);
                }
                let name = self.iri()?;
                self.open_graph(name)
            }
            _ => self.triples(),
        }
    }

    fn directive(&mut self, word: &str, has_dot: bool) -> Option<()> {
        let prefix = match word {
            "prefix" => Some(self.tokens.prefix()?),
            "base" => None,
            _ => return None,
        };
        let mut iri = String::new();
        (self.tokens.peek()? == b'<').then_some(())?;
        self.tokens.iri(&self.state.names, &mut iri)?;
        let iri = Iri::parse(iri).ok()?;
        if has_dot {
            self.tokens.expect(b'.')?;
        }
        let names = Arc::make_mut(&mut self.state.names);
        match prefix {
            Some(prefix) => drop(names.prefixes.insert(prefix.to_owned(), iri.into_inner())),
            None => names.base = Some(iri),
        }
        Some(())
    }

    /// A graph that a blank node names is left to `oxttl`: it could not be handed over later.
    fn open_graph(&mut self, name: Local) -> Option<()> {
        let text = if name == NO_GRAPH { "" } else { self.parsed.text(name) };
        (self.has_graphs && (name == NO_GRAPH || text.starts_with('<'))).then_some(())?;
        self.tokens.expect(b'{')?;
        (self.state.graph, self.graph) = (Some(text.to_owned()), name);
        Some(())
    }

    fn triples(&mut self) -> Option<()> {
        let (first, count) = (self.tokens.peek()?, self.parsed.statements.len());
        let subject = self.node()?;
        let is_described = first == b'[' && self.parsed.statements.len() > count;
        match self.tokens.peek()? {
            b'{' if first != b'(' && self.state.graph.is_none() => return self.open_graph(subject),
            b'.' | b'}' if is_described => {}
            _ => self.predicates(subject)?,
        }
        let ends_graph = self.state.graph.is_some() && self.tokens.peek()? == b'}';
        (ends_graph || self.tokens.eat(b'.')).then_some(())
    }

    fn predicates(&mut self, subject: Local) -> Option<()> {
        loop {
            let predicate = if self.tokens.peek()? == b'a' && self.tokens.keyword() == Some("a") {
                self.tokens.take(1);
                self.parsed.term(rdf::TYPE.into())
            } else {
                self.iri()?
            };
            loop {
                let object = self.object()?;
                self.emit(subject, predicate, object);
                if !self.tokens.eat(b',') {
                    break;
                }
            }
            if !self.tokens.eat(b';') {
                return Some(());
            }
            while self.tokens.eat(b';') {}
            if matches!(self.tokens.peek()?, b'.' | b']' | b'}') {
                return Some(());
            }
        }
    }

    fn object(&mut self) -> Option<Local> {
        match self.tokens.peek()? {
            b'"' | b'\'' => self.parsed.spelled(|out| self.tokens.string(&self.state.names, out)),
            b'0'..=b'9' | b'+' | b'-' | b'.' => {
                let (number, datatype) = self.tokens.number()?;
                self.typed(number, datatype)
            }
            b't' | b'f' if let Some(word @ ("true" | "false")) = self.tokens.keyword() => {
                self.tokens.take(word.len());
                self.typed(word, xsd::BOOLEAN)
            }
            _ => self.node(),
        }
    }

    fn typed(&mut self, value: &str, datatype: NamedNodeRef<'_>) -> Option<Local> {
        self.parsed.spelled(|out| {
            out.extend(["\"", value, "\"^^<", datatype.as_str(), ">"]);
            Some(())
        })
    }

    fn node(&mut self) -> Option<Local> {
        match self.tokens.peek()? {
            b'_' => Some(self.parsed.blank(self.tokens.label()?)),
            bracket @ (b'[' | b'(') if self.depth < MAX_DEPTH => {
                self.tokens.take(1);
                self.depth += 1;
                let node = if bracket == b'[' { self.description() } else { self.collection() };
                self.depth -= 1;
                node
            }
            _ => self.iri(),
        }
    }

    fn description(&mut self) -> Option<Local> {
        let node = self.parsed.anonymous();
        if !self.tokens.eat(b']') {
            self.predicates(node)?;
            self.tokens.expect(b']')?;
        }
        Some(node)
    }

    fn collection(&mut self) -> Option<Local> {
        let head = self.cell();
        let mut next = head;
        while let Ok(cell) = next {
            let (first, member) = (self.parsed.term(rdf::FIRST.into()), self.object()?);
            self.emit(cell, first, member);
            let rest = self.parsed.term(rdf::REST.into());
            next = self.cell();
            self.emit(cell, rest, next.unwrap_or_else(|nil| nil));
        }
        Some(head.unwrap_or_else(|nil| nil))
    }

    /// A collection's next cell, or `rdf:nil` at its end.
    fn cell(&mut self) -> Result<Local, Local> {
        if self.tokens.eat(b')') {
            Err(self.parsed.term(rdf::NIL.into()))
        } else {
            Ok(self.parsed.anonymous())
        }
    }

    #[inline]
    fn iri(&mut self) -> Option<Local> {
        self.parsed.iri(|out| self.tokens.iri(&self.state.names, out))
    }

    fn emit(&mut self, subject: Local, predicate: Local, object: Local) {
        self.parsed.statements.push([subject, predicate, object, self.graph]);
    }
}
