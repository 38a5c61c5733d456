//! What follows from a term's mere occurrence: a literal's datatypes and its equals, and the axioms
//! of an `rdf:_n`.
//!
//! A term's owner states them, the first time that it hears of the term. Literals of one value have
//! one owner.

use super::{RDF_TYPE, SAME_AS, Site};
use crate::flow::{self, Packet, Packets};
use crate::job::{Job, Options};
use crate::rules::{VALUES, Vocabulary};
use crate::store::{Epoch, Shape, Statement};
use crate::terms::{Dictionary, Id, Kind, owner};
use foldhash::HashMap;
use pie_plan::{Atom, Context};
use pie_runtime::values::{DATATYPES, Meaning, interpret};
use std::cell::RefCell;
use std::rc::Rc;

const DATATYPE: &str = "<http://www.w3.org/2000/01/rdf-schema#Datatype>";
const RESOURCE: &str = "<http://www.w3.org/2000/01/rdf-schema#Resource>";

const MEMBER: &str = "<http://www.w3.org/2000/01/rdf-schema#member>";

/// The predicate and object of each axiom of an `rdf:_n`. A ruleset that does not say the last two
/// of `rdfs:member` does not want them here either.
const MEMBER_AXIOMS: [[&str; 2]; 4] = [
    [RDF_TYPE, "<http://www.w3.org/1999/02/22-rdf-syntax-ns#Property>"],
    [RDF_TYPE, "<http://www.w3.org/2000/01/rdf-schema#ContainerMembershipProperty>"],
    ["<http://www.w3.org/2000/01/rdf-schema#domain>", RESOURCE],
    ["<http://www.w3.org/2000/01/rdf-schema#range>", RESOURCE],
];

/// The terms that [`Implied`] needs ids for.
pub fn constants() -> impl Iterator<Item = &'static str> {
    DATATYPES.iter().chain(MEMBER_AXIOMS.as_flattened()).copied().chain([DATATYPE])
}

/// What one worker knows of the terms that it owns.
pub struct Implied {
    options: Options,
    dictionary: Rc<Dictionary>,
    /// The contexts that a visible inference goes to.
    contexts: Vec<Id>,
    rdf_type: Id,
    same_as: Id,
    datatypes: Vec<Id>,
    member_axioms: Vec<[Id; 2]>,
    /// Whether each term has occurred, by its number.
    occurred: RefCell<Vec<bool>>,
    /// By the canonical literal, the first of its value to have occurred, if that was another.
    spellings: RefCell<HashMap<String, Id>>,
    ill_formed: RefCell<Vec<Id>>,
}

impl Implied {
    pub fn new(job: &Job, dictionary: &Rc<Dictionary>, vocabulary: &Vocabulary) -> Self {
        let is_trivial = |axiom: &Atom| {
            let terms = axiom.terms.each_ref().map(|term| term.constant().map(|it| &*it.0));
            terms == [MEMBER, MEMBER_AXIOMS[2][0], RESOURCE].map(Some)
        };
        let axioms = &MEMBER_AXIOMS[..if job.ruleset.axioms().any(is_trivial) { 4 } else { 2 }];
        Self {
            options: job.options,
            dictionary: Rc::clone(dictionary),
            contexts: vocabulary.written(&Context::Union).collect(),
            rdf_type: vocabulary.id(RDF_TYPE),
            same_as: vocabulary.id(SAME_AS),
            datatypes: DATATYPES.iter().map(|datatype| vocabulary.id(datatype)).collect(),
            member_axioms: axioms
                .iter()
                .map(|axiom| axiom.map(|term| vocabulary.id(term)))
                .collect(),
            occurred: RefCell::default(),
            spellings: RefCell::default(),
            ill_formed: RefCell::default(),
        }
    }

    /// The ill-formed literals that this worker owns.
    pub fn take_ill_formed(&self) -> Vec<Id> {
        self.ill_formed.take()
    }

    fn concerns(&self, term: Id) -> bool {
        match Kind::of(term) {
            Kind::Literal => self.options.datatypes,
            Kind::Member => self.options.container_axioms,
            _ => false,
        }
    }

    fn has_occurred(&self, term: Id) -> bool {
        self.occurred.borrow().get(self.dictionary.number(term)) == Some(&true)
    }

    /// The statements for terms that this worker owns.
    fn statements(&self, terms: &[Id]) -> Packets {
        let mut found = Vec::new();
        for &term in terms.iter().filter(|&&term| !self.has_occurred(term)) {
            if Kind::of(term) == Kind::Member {
                self.member_axioms.iter().for_each(|&[p, o]| self.state([term, p, o], &mut found));
            } else {
                self.describe_literal(term, &mut found);
            }
            let (mut occurred, number) = (self.occurred.borrow_mut(), self.dictionary.number(term));
            if occurred.len() <= number {
                occurred.resize(number + 1, false);
            }
            occurred[number] = true;
        }
        Packet::pack(4, found.into_iter())
    }

    fn describe_literal(&self, literal: Id, found: &mut Vec<Statement>) {
        let text = self.dictionary.text(literal);
        let (datatypes, canonical) = match interpret(&text) {
            Meaning::Value { datatypes, canonical } => (datatypes, canonical),
            Meaning::IllFormed => return self.ill_formed.borrow_mut().push(literal),
            Meaning::Unknown => return,
        };
        let held = (0..).zip(&self.datatypes).filter(|(bit, _)| datatypes >> bit & 1 == 1);
        held.for_each(|(_, &datatype)| self.state([literal, self.rdf_type, datatype], found));
        // Checks tell by this that it has a value.
        found.extend(self.options.check.then_some([VALUES, literal, self.same_as, literal]));
        match self.spelling(canonical.as_deref().unwrap_or(&text)) {
            Some(equal) if self.options.same_as => {
                self.state([literal, self.same_as, equal], found)
            }
            Some(equal) => found.push([VALUES, literal, self.same_as, equal]),
            None => self.spellings.borrow_mut().extend(canonical.map(|it| (it, literal))),
        }
    }

    /// A literal that has occurred with the value of this canonical one, which this worker owns.
    fn spelling(&self, canonical: &str) -> Option<Id> {
        let other = self.spellings.borrow().get(canonical).copied();
        other.or_else(|| self.dictionary.find(canonical).filter(|&it| self.has_occurred(it)))
    }

    /// The same for the value of any literal that this worker owns.
    fn spelling_of(&self, literal: Id) -> Option<Id> {
        let text = self.dictionary.text(literal);
        let Meaning::Value { canonical, .. } = interpret(&text) else { return None };
        self.spelling(canonical.as_deref().unwrap_or(&text))
    }

    fn state(&self, [subject, predicate, object]: [Id; 3], found: &mut Vec<Statement>) {
        found.extend(self.contexts.iter().map(|&context| [context, subject, predicate, object]));
    }
}

impl Site<'_> {
    /// A literal in a premise matches by value. This gives each one a literal that stands for it in
    /// the statements, if any does.
    pub(super) fn occurring_spellings(&mut self) -> HashMap<Id, Id> {
        let constants = self.vocabulary.shapes.iter().flat_map(|shape| shape.terms).flatten();
        let literals = Vec::from_iter(constants.filter(|&it| Kind::of(it) == Kind::Literal));
        if !self.options.datatypes || literals.is_empty() {
            return HashMap::default();
        }
        let own =
            literals.into_iter().filter(|&it| self.dictionary.owner(it) == self.worker.index());
        let pairs = own.filter_map(|literal| Some([literal, self.implied.spelling_of(literal)?]));
        let own = Packet::with_rows(2, pairs.flatten().collect());
        let packets = flow::gather(self.worker, own);
        packets.iter().flat_map(Packet::rows).map(|pair| (pair[0], pair[1])).collect()
    }

    /// Adds what the terms of the statements from `start` on imply.
    pub(super) fn imply(&mut self, start: Epoch) {
        if !self.options.datatypes && !self.options.container_axioms {
            return;
        }
        let Self { worker, store, classes, implied, vocabulary, options, .. } = self;
        let (peers, judge, owner_side) = (worker.peers(), Rc::clone(implied), Rc::clone(implied));
        let statements = store.view(start).scan(vocabulary.contexts().map(Shape::all));
        let terms = statements.flat_map(|[_, terms @ ..]| terms);
        let terms = Packet::pack(1, terms.filter(move |&it| judge.concerns(it)).map(|it| [it]));
        let (class, mut declarations) = (vocabulary.id(DATATYPE), Vec::new());
        for &datatype in implied.datatypes.iter().filter(|_| start == 0 && options.datatypes) {
            implied.state([datatype, implied.rdf_type, class], &mut declarations);
        }
        let declarations = Packet::pack(4, declarations.into_iter());
        flow::run(worker, |dataflow| {
            let distinct = dataflow.source(terms).map(|mut packet| {
                packet.ids.sort_unstable();
                packet.ids.dedup();
                packet
            });
            let owned = distinct.route(move |row| Some(owner(row[0], peers)));
            let statements = owned.flat_map(move |packet| owner_side.statements(&packet.ids));
            store.insert(store.sift(statements.concat(dataflow.source(declarations)), classes));
        });
        store.commit(worker);
    }
}
