//! Orders one conjunction: which variable to bind next, and from which premise.
//!
//! The order is greedy. Schema premises that the leading premise's predicate or class reaches go
//! before its rows, so they are read once per batch. Then come the new rows, and then whichever
//! connected premise promises the fewest. Where two premises bound one variable, they are
//! intersected, which leaves the choice between them to the data.

use super::nest::Nest;
use super::roles::{Roles, is_typing};
use super::step::{Access, Slot, Step, Variant};
use super::terms::Computations;
use crate::kernel::Order;
use crate::{Atom, Body, Term, Variable};
use std::collections::BTreeSet;

/// Guesses at how many rows a step gives for each that reaches it. Only their order matters.
mod cost {
    pub const SCHEMA: u32 = 1;
    pub const SCHEMA_BY_OBJECT: u32 = 2;
    pub const NEW_ROWS: u32 = 3;
    pub const SHARED_VALUE: u32 = 4;
    pub const BY_SUBJECT: u32 = 5;
    pub const CLASSES: u32 = 6;
    pub const BY_OBJECT: u32 = 8;
    pub const ANY_PREDICATE: u32 = 50;
    pub const MEMBERS: u32 = 100;
    pub const SCAN: u32 = 300;
    pub const UNCONNECTED: u32 = 1_000;
}

/// A premise that is not yet fully matched.
struct Pending<'r> {
    atom: &'r Atom,
    cursor: usize,
    is_new: bool,
    opened: bool,
    /// Whether the cursor stands on a key.
    keyed: bool,
}

pub(super) struct Join<'r> {
    pub(super) roles: &'r Roles,
    pub(super) variant: &'r mut Variant,
    pub(super) nest: Nest,
    pub(super) computations: Computations<'r>,
    pending: Vec<Pending<'r>>,
}

fn order_of(side: usize) -> Order {
    if side == 0 { Order::Subject } else { Order::Object }
}

impl<'r> Join<'r> {
    pub(super) fn new(
        roles: &'r Roles,
        variant: &'r mut Variant,
        body: &'r Body,
        known: &BTreeSet<Variable>,
    ) -> Self {
        let computations = Computations::of(body, known);
        Self { roles, variant, nest: Nest::within(known), computations, pending: Vec::new() }
    }

    /// Adds a premise. The leading one, for which `is_new` holds, must come first.
    pub(super) fn add(&mut self, atom: &'r Atom, is_new: bool) {
        let context = (!is_new).then(|| self.variant.slot(Slot::Read(atom.context.clone())));
        let cursor = self.variant.cursors.len();
        self.variant.cursors.push(Access { atom: atom.clone(), context, order: Order::Any });
        self.pending.push(Pending { atom, cursor, is_new, opened: is_new, keyed: false });
        if let Some(predicate) = atom.terms[1].variable().filter(|_| is_new) {
            self.nest.bind(Step::NewPredicate(predicate));
        }
    }

    /// Plans the whole conjunction.
    pub(super) fn run(&mut self) {
        loop {
            self.add_tests();
            self.check_premises();
            let costs = (0..self.pending.len()).filter_map(|at| Some((self.cost(at)?, at)));
            let cheapest = costs.min();
            let is_connected = cheapest.is_some_and(|(cost, _)| cost < cost::MEMBERS);
            if self.compute(is_connected, cheapest.is_none()) {
                continue;
            }
            match cheapest {
                Some((_, at)) => self.expand(at),
                None => return,
            }
        }
    }

    /// Whether a premise that is not yet matched mentions the variable.
    pub(super) fn awaits(&self, variable: Variable) -> bool {
        self.pending.iter().any(|premise| premise.atom.variables().any(|used| used == variable))
    }

    fn unknown(&self, term: &Term) -> Option<Variable> {
        term.variable().filter(|&variable| !self.nest.knows(variable))
    }

    /// The unknown end of a premise whose other two terms are known, and the side of its key.
    fn open_end(&self, premise: &Pending<'_>) -> Option<(Variable, usize)> {
        match premise.atom.terms.each_ref().map(|term| self.unknown(term)) {
            [None, None, Some(object)] => Some((object, 0)),
            [Some(subject), None, None] => Some((subject, 2)),
            _ => None,
        }
    }

    /// Another premise that could bind `variable` from a key. Classes of an instance are left out,
    /// since looking those up would index every `rdf:type` statement a second time.
    fn partner(&self, of: usize, variable: Variable) -> Option<(usize, usize)> {
        self.pending.iter().enumerate().find_map(|(at, premise)| {
            let (end, side) = self.open_end(premise)?;
            let classes = side == 0 && is_typing(premise.atom) && !premise.keyed;
            (at != of && end == variable && !classes).then_some((at, side))
        })
    }

    fn open(&mut self, at: usize) {
        let Pending { atom, cursor, opened, .. } = self.pending[at];
        if !opened {
            let predicate = self.variant.value(&atom.terms[1]);
            self.nest.test(Step::Open { cursor, predicate });
            self.pending[at].opened = true;
        }
    }

    /// Puts the premise's cursor on the known term at `side`.
    fn seek(&mut self, at: usize, side: usize) -> usize {
        self.open(at);
        let Pending { atom, cursor, keyed, .. } = self.pending[at];
        if !keyed {
            let key = self.variant.value(&atom.terms[side]);
            self.variant.cursors[cursor].order = order_of(side);
            self.nest.test(Step::Seek { cursor, key });
            self.pending[at].keyed = true;
        }
        cursor
    }

    /// Turns each premise whose terms are all known into a test.
    fn check_premises(&mut self) {
        for at in (0..self.pending.len()).rev() {
            let Pending { atom, cursor, keyed, .. } = self.pending[at];
            let levels = atom.terms.each_ref().map(|term| self.nest.known_from(term));
            let [Some(subject), Some(predicate), Some(object)] = levels else { continue };
            let (subject, object) = (subject.max(predicate), object.max(predicate));
            let side = if keyed {
                Some(if self.variant.cursors[cursor].order == Order::Subject { 0 } else { 2 })
            } else if object < subject {
                Some(2)
            } else {
                (subject < object && !is_typing(atom)).then_some(0)
            };
            if let Some(side) = side {
                self.seek(at, side);
                let value = self.variant.value(&atom.terms[2 - side]);
                self.nest.test(Step::Has { cursor, value });
            } else {
                self.open(at);
                let [subject, object] = [0, 2].map(|side| self.variant.value(&atom.terms[side]));
                self.nest.test(Step::Contains { cursor, subject, object });
            }
            self.pending.remove(at);
        }
    }

    /// The cost of going on with a premise, or `None` if it must wait for a computed term.
    fn cost(&self, at: usize) -> Option<u32> {
        let premise = &self.pending[at];
        let atom = premise.atom;
        if premise.is_new {
            return self.new_side(at).map(|_| cost::NEW_ROWS);
        }
        let is_schema = self.roles.is_schema(atom);
        let connected = atom.variables().any(|variable| self.nest.knows(variable));
        let local = if let Some((variable, side)) = self.open_end(premise) {
            match (is_schema, side) {
                (true, _) if self.new_rows_narrow(variable) => cost::SHARED_VALUE,
                (true, 0) => cost::SCHEMA,
                (true, _) => cost::SCHEMA_BY_OBJECT,
                _ if self.roles.is_common(&atom.terms[side]) => cost::MEMBERS,
                _ if self.partner(at, variable).is_some() => cost::SHARED_VALUE,
                (false, 0) if is_typing(atom) => cost::CLASSES,
                (false, 0) => cost::BY_SUBJECT,
                (false, _) => cost::BY_OBJECT,
            }
        } else if self.unknown(&atom.terms[1]).is_none() {
            cost::SCAN - u32::from(is_schema) * cost::SCAN * 3 / 4
        } else if [0, 2].iter().any(|&side| self.unknown(&atom.terms[side]).is_none()) {
            let narrow = |&side: &usize| {
                self.unknown(&atom.terms[side]).is_none()
                    && !self.roles.is_common(&atom.terms[side])
            };
            if [0, 2].iter().any(narrow) { cost::ANY_PREDICATE } else { cost::SCAN + 1 }
        } else {
            cost::SCAN + 2
        };
        Some(if connected { local } else { local + cost::UNCONNECTED })
    }

    /// Whether the new rows, directly or through one schema premise, would narrow `variable`.
    /// It is then not hoisted: of the restrictions on a property, few have a given value.
    fn new_rows_narrow(&self, variable: Variable) -> bool {
        let Some(new) = self.pending.iter().find(|premise| premise.is_new) else { return false };
        let unread =
            |other| !self.nest.knows(other) && new.atom.variables().any(|own| own == other);
        let links = |premise: &Pending<'_>| {
            self.roles.is_schema(premise.atom)
                && premise.atom.variables().any(|other| other == variable)
                && premise.atom.variables().any(unread)
        };
        unread(variable) || self.pending.iter().any(|premise| !premise.is_new && links(premise))
    }

    /// The end of the leading premise to bind next.
    fn new_side(&self, at: usize) -> Option<usize> {
        let atom = self.pending[at].atom;
        let worth = |side: usize| {
            let variable = self.unknown(&atom.terms[side])?;
            if self.computations.must_compute(variable) {
                return None;
            }
            let joined = self.joins(at, variable);
            let common = joined && self.roles.is_common(&atom.terms[side]);
            Some((common, self.partner(at, variable).is_some(), joined, side == 0))
        };
        [0, 2].into_iter().filter_map(|side| Some((worth(side)?, side))).max().map(|(_, side)| side)
    }

    /// Whether anything but the premise at `at` looks statements up by the variable.
    fn joins(&self, at: usize, variable: Variable) -> bool {
        let others = self.pending.iter().enumerate().filter(|&(other, _)| other != at);
        others.flat_map(|(_, premise)| premise.atom.variables()).any(|used| used == variable)
            || self.computations.looks_up(variable)
    }

    /// Binds the next variable of a premise.
    fn expand(&mut self, at: usize) {
        let Pending { atom, cursor, is_new, .. } = self.pending[at];
        let unknown = atom.terms.each_ref().map(|term| self.unknown(term));
        if let Some(variable) = unknown[1] {
            let ends = [0, 2]
                .map(|side| unknown[side].is_none().then(|| self.variant.value(&atom.terms[side])));
            self.nest.bind(Step::Predicates { cursor, ends, variable });
        } else if let Some((variable, side)) = self.open_end(&self.pending[at]) {
            self.read_values(at, variable, side);
        } else if let [Some(subject), _, Some(object)] = unknown {
            self.open(at);
            let side = if is_new { self.new_side(at).unwrap_or(0) } else { 0 };
            let key = if side == 0 { subject } else { object };
            let computed = |end| self.computations.must_compute(end);
            let by_key = is_new && (self.joins(at, key) || computed(subject) || computed(object));
            if by_key || subject == object {
                self.read_keys(at, key, side, self.partner(at, key));
            } else {
                self.nest.bind(Step::Pairs { cursor, subject, object });
                self.pending.remove(at);
            }
        }
    }

    fn read_keys(
        &mut self,
        at: usize,
        variable: Variable,
        side: usize,
        of: Option<(usize, usize)>,
    ) {
        self.open(at);
        let within = of.map(|(other, side)| self.seek(other, side));
        let cursor = self.pending[at].cursor;
        self.variant.cursors[cursor].order = order_of(side);
        self.nest.bind(Step::Keys { cursor, within, variable });
        self.pending[at].keyed = true;
        self.pending.retain(|premise| Some(premise.cursor) != within);
    }

    fn read_values(&mut self, at: usize, variable: Variable, side: usize) {
        let partner = self.partner(at, variable);
        // The members of a class are many, and the relation that they are looked up in may be small.
        if partner.is_none()
            && self.cost(at) == Some(cost::MEMBERS)
            && let Some((other, key_side)) = self.relation_keyed_by(variable)
        {
            return self.read_keys(other, variable, key_side, Some((at, side)));
        }
        let cursor = self.seek(at, side);
        let within = partner.map(|(other, side)| self.seek(other, side));
        self.nest.bind(Step::Values { cursor, within, variable });
        self.pending.retain(|premise| premise.cursor != cursor && Some(premise.cursor) != within);
    }

    /// A premise with a known predicate and unknown ends, one of which is `variable`.
    fn relation_keyed_by(&self, variable: Variable) -> Option<(usize, usize)> {
        self.pending.iter().enumerate().find_map(|(at, premise)| {
            match premise.atom.terms.each_ref().map(|term| self.unknown(term)) {
                [Some(subject), None, Some(_)] if subject == variable => Some((at, 0)),
                [Some(_), None, Some(object)] if object == variable => Some((at, 2)),
                _ => None,
            }
        })
    }
}
