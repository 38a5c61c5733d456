//! Finds the rules and the declarations in a text that may hold Turtle as well.

use crate::Diagnostic;
use crate::syntax::lowering::Lowered;
use crate::syntax::span;
use crate::syntax::text::{Kind, Token, scan};
use std::iter::Peekable;
use std::ops::Range;

/// The words that can follow a query's pattern, and those that start whatever is next.
const MODIFIERS: &[&str] = &["GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES"];
const STARTS: &[&str] = &["CONSTRUCT", "RULE", "PREFIX", "@prefix", "BASE", "@base", ".", ";"];

pub(super) enum Item<'a> {
    Prefix(&'a str, &'a str),
    Base(&'a str),
    Rule(Written<'a>),
    /// A token of something else.
    Other(Range<usize>),
}

/// A rule in the text.
pub(super) struct Written<'a> {
    pub name: Option<&'a str>,
    pub whole: Range<usize>,
    /// The parts of the text that make a `CONSTRUCT`, each after the keyword that it needs.
    pub pieces: Vec<(&'static str, Range<usize>)>,
}

pub(super) struct Splitter<'a> {
    tokens: Peekable<Box<dyn Iterator<Item = Token<'a>> + 'a>>,
    /// Where the last token that was taken ends.
    end: usize,
}

/// The prefix of each prefixed name in a piece of SPARQL, with its offset.
pub(super) fn prefixes(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let words =
        scan(text).filter(|token| token.kind == Kind::Word && !token.text.starts_with("_:"));
    words.filter_map(|word| {
        // In `1-xsd:int(?x)` and `1.ex:a` the name does not start where the word does.
        let before = word.text.split_once(':')?.0;
        Some((before.trim_start_matches(|c: char| !c.is_alphabetic()), word.start))
    })
}

impl<'a> Iterator for Splitter<'a> {
    type Item = Lowered<Item<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let first = self.advance()?;
        let is = |words: &[&str]| words.iter().any(|word| first.is(word));
        Some(if is(&["PREFIX", "@prefix"]) {
            self.declaration(Kind::Word)
                .and_then(|prefix| Ok(Item::Prefix(prefix, self.declaration(Kind::Iri)?)))
        } else if is(&["BASE", "@base"]) {
            self.declaration(Kind::Iri).map(Item::Base)
        } else if is(&["IF", "RULE"]) {
            self.implication(first).map(Item::Rule)
        } else if is(&["CONSTRUCT"]) {
            self.construct(first).map(Item::Rule)
        } else if is(&["SELECT", "ASK", "DESCRIBE", "INSERT", "DELETE"]) {
            self.tokens.by_ref().for_each(drop);
            let found =
                Diagnostic::error("not-a-rule", format!("a `{}` is not a rule", first.text));
            Err(found.at(span(first.range())).help("write `CONSTRUCT { … } WHERE { … }`").into())
        } else {
            Ok(Item::Other(first.range()))
        })
    }
}

impl<'a> Splitter<'a> {
    pub fn new(text: &'a str) -> Self {
        let tokens: Box<dyn Iterator<Item = _>> = Box::new(scan(text));
        Self { tokens: tokens.peekable(), end: 0 }
    }

    fn advance(&mut self) -> Option<Token<'a>> {
        self.take_if(|_| true)
    }

    fn take_if(&mut self, test: impl FnOnce(&Token<'a>) -> bool) -> Option<Token<'a>> {
        self.tokens.next_if(test).inspect(|token| self.end = token.range().end)
    }

    fn expect(
        &mut self,
        wanted: &str,
        test: impl FnOnce(&Token<'a>) -> bool,
    ) -> Lowered<Token<'a>> {
        self.take_if(test).ok_or_else(|| {
            let place = self.tokens.peek().map_or(self.end..self.end, Token::range);
            Diagnostic::error("syntax", format!("expected {wanted}")).at(span(place)).into()
        })
    }

    fn declaration(&mut self, kind: Kind) -> Lowered<&'a str> {
        let wanted = if kind == Kind::Iri { "an IRI in angle brackets" } else { "a prefix" };
        let token = self.expect(wanted, |token| token.kind == kind)?;
        self.take_if(|next| kind == Kind::Iri && next.is("."));
        Ok(token.text)
    }

    /// A pair of braces with all that is inside.
    fn group(&mut self) -> Lowered<Range<usize>> {
        let open = self.expect("`{`", |token| token.is("{"))?;
        let mut depth = 1;
        while depth > 0 {
            let token = self.take_if(|token| !token.is("THEN")).ok_or_else(|| {
                Diagnostic::error("syntax", "this `{` is never closed").at(span(open.range()))
            })?;
            depth += i32::from(token.is("{")) - i32::from(token.is("}"));
        }
        Ok(open.start..self.end)
    }

    fn implication(&mut self, first: Token<'a>) -> Lowered<Written<'a>> {
        let mut name = None;
        if first.is("RULE") {
            name = self
                .take_if(|token| !token.is("IF") && token.kind != Kind::Symbol)
                .map(|token| token.text);
            self.expect("`IF`", |token| token.is("IF"))?;
        }
        let body = self.group()?;
        self.expect("`THEN`", |token| token.is("THEN"))?;
        let pieces = vec![("CONSTRUCT ", self.group()?), (" WHERE ", body)];
        Ok(self.finish(name, first, pieces))
    }

    fn construct(&mut self, first: Token<'a>) -> Lowered<Written<'a>> {
        if self.tokens.peek().is_some_and(|token| token.is("{")) {
            self.group()?;
        }
        while self.take_if(|token| token.kind != Kind::Symbol).is_some() {}
        self.group()?;
        if self.take_if(|token| MODIFIERS.iter().any(|word| token.is(word))).is_some() {
            while self.take_if(|token| !STARTS.iter().any(|word| token.is(word))).is_some() {}
        }
        Ok(self.finish(None, first, vec![("", first.start..self.end)]))
    }

    fn finish(
        &mut self,
        name: Option<&'a str>,
        first: Token<'a>,
        pieces: Vec<(&'static str, Range<usize>)>,
    ) -> Written<'a> {
        self.take_if(|token| token.is(".") || token.is(";"));
        Written { name, whole: first.start..self.end, pieces }
    }
}
