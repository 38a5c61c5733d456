//! Joins rows with the statements that match one premise.
//!
//! A row goes to the worker that holds its matches, or to all workers if no one worker does.

use crate::flow::{Flow, Packet, Packets};
use crate::store::{Layout, Shape, Span, View};
use crate::terms::{Classes, Id};
use std::rc::Rc;

/// Statements that can be looked up.
pub trait Index: 'static {
    /// Some neighbouring matches.
    type Span;

    /// Adds the matches of `shape` to `spans`.
    fn seek(&self, shape: Shape, spans: &mut Vec<Self::Span>);

    /// Takes one match from `span`.
    fn take(&self, span: &mut Self::Span) -> Option<[Id; 3]>;
}

/// A premise, at its place in a plan.
pub struct Lookup {
    pub shape: Shape,
    pub columns: [Option<usize>; 3],
    /// The positions that hold a constant, or a column that is already bound.
    pub given: [bool; 3],
    pub classes: Rc<Classes>,
}

/// The matches for one packet, made as they are asked for.
struct Matches<I: Index> {
    lookup: Rc<Lookup>,
    index: Rc<I>,
    packet: Packet,
    /// How many rows have been looked up. `spans` is what is left for the last of them.
    started: usize,
    spans: Vec<I::Span>,
}

impl Index for View {
    type Span = Span;

    #[inline]
    fn seek(&self, shape: Shape, spans: &mut Vec<Span>) {
        self.find(shape, |span| spans.push(span));
    }

    #[inline]
    fn take(&self, span: &mut Span) -> Option<[Id; 3]> {
        let position = span.pairs.next()?;
        let [_, terms @ ..] = self.statement(span, position);
        Some(terms)
    }
}

impl Lookup {
    /// Extends each row in every way that a statement allows.
    pub fn extend(self, rows: Flow<'_>, view: Rc<View>, layout: Layout) -> Flow<'_> {
        let lookup = Rc::new(self);
        let router = Rc::clone(&lookup);
        rows.route(move |row| layout.holder(router.shape_for(row).terms))
            .flat_map(move |packet| lookup.matches(&view, packet))
    }

    /// Extends the rows of one packet from `index`.
    pub fn matches<I: Index>(self: &Rc<Self>, index: &Rc<I>, packet: Packet) -> Packets {
        let (lookup, index) = (Rc::clone(self), Rc::clone(index));
        Box::new(Matches { lookup, index, packet, started: 0, spans: Vec::new() })
    }

    #[inline]
    fn shape_for(&self, row: &[Id]) -> Shape {
        let terms = [0, 1, 2].map(|position| match self.columns[position] {
            Some(column) if self.given[position] => Some(self.classes.representative(row[column])),
            _ => self.shape.terms[position],
        });
        Shape { terms, ..self.shape }
    }

    /// Adds `row` with the statement's terms to `output`, unless they do not fit.
    #[inline]
    fn bind(&self, row: &[Id], terms: [Id; 3], output: &mut Packet) {
        let free = || {
            (0..3)
                .filter(|&at| !self.given[at])
                .filter_map(|at| Some((self.columns[at]?, terms[at])))
        };
        let extended = output.push_mut(row);
        free().for_each(|(column, term)| extended[column] = term);
        // A variable may occur twice, and a statement with a replaced term was stored again.
        if free().any(|(column, term)| extended[column] != term || self.classes.is_replaced(term)) {
            output.ids.truncate(output.ids.len() - row.len());
        }
    }
}

impl<I: Index> Iterator for Matches<I> {
    type Item = Packet;

    fn next(&mut self) -> Option<Packet> {
        let Self { lookup, index, packet, started, spans } = self;
        let mut output = Packet::new(packet.width);
        while !output.is_full() {
            if let Some(span) = spans.last_mut() {
                match index.take(span) {
                    Some(terms) => lookup.bind(packet.row(*started - 1), terms, &mut output),
                    None => drop(spans.pop()),
                }
            } else if *started < packet.len() {
                index.seek(lookup.shape_for(packet.row(*started)), spans);
                *started += 1;
            } else {
                break;
            }
        }
        (!output.is_empty()).then_some(output)
    }
}
