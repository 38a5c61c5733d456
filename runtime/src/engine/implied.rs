//! What holds of a term just because it occurs: a literal's datatypes and equals, and the axioms of
//! each `rdf:_n`.
//!
//! These statements are a function of the set of terms, so they come and go with the terms. Literals
//! of one value are found through its canonical literal, so the cost is linear in their number.

use super::goal::Line;
use super::world::World;
use super::{Error, Settings};
use crate::ruleset::Ruleset;
use crate::storage::{Block, Delta, Facts, Key, Pattern, Piles, map_each, rows_in, sorted, unite};
use crate::terms::{Dictionary, Id, Kind, RDF_TYPE, SAME_AS, SYSTEM, UNION};
use crate::values::{DATATYPES, Meaning, interpret};
use pie_plan::kernel::{Flow, NONE, pack, unpack};
use pie_plan::{Atom, Constant, Term};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
const MEMBERSHIP: &[u8] = b"<http://www.w3.org/1999/02/22-rdf-syntax-ns#_";

/// Rows of a canonical literal and another literal of its value that occurs.
const SPELLINGS: Key = Key { context: SYSTEM, predicate: SAME_AS };
/// Rows of an ill-formed literal that occurs, twice.
pub(super) const ILL_FORMED: Key = Key { context: SYSTEM, predicate: SYSTEM };

/// The terms that implied statements use, as far as the settings ask for any.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Vocabulary {
    /// In the order of [`DATATYPES`].
    pub(super) datatypes: Vec<Id>,
    literal: Id,
    datatype: Id,
    different_from: Option<Id>,
    /// The predicate and object of each axiom of an `rdf:_n`.
    container: Vec<[Id; 2]>,
    /// The context in which `owl:sameAs` makes terms equal. While the user's statements do not,
    /// it is one of its own, for equal values.
    pub(super) equality: Option<Id>,
    /// Whether a rule can conclude a literal or an `rdf:_n` that the base lacks.
    pub(super) is_open: bool,
}

fn is_membership(text: &[u8]) -> bool {
    let digits = text.strip_prefix(MEMBERSHIP).and_then(|rest| rest.strip_suffix(b">"));
    digits.is_some_and(|digits| {
        matches!(digits, [b'1'..=b'9', ..]) && digits.iter().all(u8::is_ascii_digit)
    })
}

impl Vocabulary {
    pub(super) fn new(
        ruleset: &Ruleset,
        dictionary: &Dictionary,
        settings: Settings,
    ) -> Result<Self, Error> {
        let id = |namespace: &str, name: &str| dictionary.intern(&format!("<{namespace}{name}>"));
        let mut words = Self { equality: settings.same_as.then_some(UNION), ..Self::default() };
        if settings.datatypes {
            words.datatypes =
                DATATYPES.iter().map(|it| dictionary.intern(it)).collect::<Result<_, _>>()?;
            (words.literal, words.datatype) = (id(RDFS, "Literal")?, id(RDFS, "Datatype")?);
            words.different_from = Some(id("http://www.w3.org/2002/07/owl#", "differentFrom")?);
            words.equality = words.equality.or(Some(dictionary.intern("!values")?));
        }
        if settings.container_axioms {
            words.container.push([RDF_TYPE, id(RDF, "Property")?]);
            words.container.push([RDF_TYPE, id(RDFS, "ContainerMembershipProperty")?]);
            // A ruleset that leaves out this axiom of `rdfs:member` does not want it of `rdf:_n`.
            let trivial = ["member", "domain", "Resource"]
                .map(|name| Term::Constant(Constant::iri(&format!("{RDFS}{name}"))));
            if ruleset.axioms().any(|axiom| axiom.terms == trivial) {
                words.container.push([id(RDFS, "domain")?, id(RDFS, "Resource")?]);
                words.container.push([id(RDFS, "range")?, id(RDFS, "Resource")?]);
            }
        }
        let is_implying = |constant: &Constant| {
            settings.datatypes && constant.0.starts_with('"')
                || settings.container_axioms && is_membership(constant.0.as_bytes())
        };
        let has_one = |atom: &Atom| atom.terms.iter().filter_map(Term::constant).any(is_implying);
        words.is_open = ruleset
            .rules()
            .filter(|rule| rule.kind == pie_plan::RuleKind::Entailment)
            .any(|rule| {
                let computes = !rule.body.bindings.is_empty() || !rule.body.aggregates.is_empty();
                computes && words.is_used() || rule.conclusions.iter().any(|it| has_one(&it.atom))
            });
        Ok(words)
    }

    fn is_used(&self) -> bool {
        !self.datatypes.is_empty() || !self.container.is_empty()
    }

    /// Whether the line asks for `owl:differentFrom` while literals have values.
    pub(super) fn is_difference(&self, line: &Line) -> bool {
        line.context == UNION
            && line.terms[1].fixed().is_some_and(|it| Some(it.id) == self.different_from)
    }

    /// Whether the literal occurs and has a value.
    pub(super) fn has_value(&self, implied: &Facts, literal: Id) -> bool {
        Kind::of(literal) == Kind::Literal
            && implied.contains(UNION, [literal, RDF_TYPE, self.literal])
    }

    /// The literals that occur with the value of the canonical literal `value`.
    pub(super) fn spellings(&self, implied: &Facts, value: Id) -> impl Iterator<Item = Id> + use<> {
        let others = implied.matches(SYSTEM, [value, SPELLINGS.predicate, NONE]);
        self.has_value(implied, value).then_some(value).into_iter().chain(others.map(|it| it[2]))
    }

    /// What holds whatever occurs.
    pub(super) fn always(&self) -> Delta {
        let mut piles = Piles::default();
        self.datatypes.iter().for_each(|&it| piles.push(UNION, [it, RDF_TYPE, self.datatype]));
        piles.into_delta()
    }

    /// The terms of `delta` that imply statements, in ascending order.
    pub(super) fn terms_in(&self, dictionary: &Dictionary, delta: &Delta) -> Vec<Id> {
        self.implying(dictionary, rows_in(delta), || delta.clone())
    }

    /// [`Self::terms_in`] for a whole set, which is read only if it may have any.
    pub(super) fn terms_of(&self, dictionary: &Dictionary, facts: &Facts) -> Vec<Id> {
        self.implying(dictionary, facts.len(), || facts.to_delta())
    }

    fn implying(
        &self,
        dictionary: &Dictionary,
        rows: usize,
        delta: impl FnOnce() -> Delta,
    ) -> Vec<Id> {
        if !self.is_used() {
            return Vec::new();
        }
        let wants_literals = !self.datatypes.is_empty();
        // Asking each IRI once is cheaper than asking at each mention, and mostly finds none.
        let wants_iris = !self.container.is_empty() && {
            let terms = dictionary.read();
            let iris = terms.count(Kind::Iri);
            rows <= iris as usize / 4 || (0..iris).any(|id| is_membership(terms.bytes(id)))
        };
        if !wants_literals && !wants_iris {
            return Vec::new();
        }
        let found = map_each(delta(), rows, |(key, block)| {
            let (terms, mut found) = (dictionary.read(), Vec::<u64>::new());
            let mut note = |term: Id| {
                let kind = Kind::of(term);
                if kind == Kind::Literal && wants_literals
                    || wants_iris && kind == Kind::Iri && is_membership(terms.bytes(term))
                {
                    found.push(term.into());
                }
            };
            note(key.predicate);
            for &row in block.rows() {
                note(unpack(row).0);
                note(unpack(row).1);
            }
            drop(terms);
            sorted::normalise(&mut found);
            found
        });
        sorted::union_all(found).into_iter().map(|term| term as Id).collect()
    }

    /// Brings `implied` up to date with sorted `terms` that now occur, or that no longer do, and
    /// gives what it has gained.
    pub(super) fn update(
        &self,
        dictionary: &Dictionary,
        implied: &mut Facts,
        terms: &[Id],
        occur: bool,
    ) -> Result<Delta, Error> {
        if terms.is_empty() {
            return Ok(Delta::new());
        }
        let (statements, values) = self.statements(dictionary, terms)?;
        let before = self.equalities(implied, &values);
        let mut gained = Delta::new();
        if occur {
            gained = implied.add(&statements);
        } else {
            implied.remove(&statements);
        }
        let after = self.equalities(implied, &values);
        implied.remove(&Facts::from(&after).absent(&before));
        gained.extend(implied.add(&after));
        Ok(unite(gained))
    }

    /// What the terms imply each by itself, and the canonical literals of their values.
    fn statements(&self, dictionary: &Dictionary, terms: &[Id]) -> Result<(Delta, Vec<Id>), Error> {
        let meanings = map_each(terms.chunks(1 << 14).collect(), terms.len(), |chunk| {
            let texts = dictionary.read();
            chunk.iter().map(|&term| interpret(texts.text(term))).collect::<Vec<_>>()
        });
        let (mut piles, mut values) = (Piles::default(), Vec::new());
        let mut members = vec![Vec::new(); self.datatypes.len()];
        for (&term, meaning) in terms.iter().zip(meanings.into_iter().flatten()) {
            match meaning {
                _ if Kind::of(term) == Kind::Iri => {
                    self.container.iter().for_each(|&[p, o]| piles.push(UNION, [term, p, o]));
                }
                Meaning::Unknown => {}
                Meaning::IllFormed => piles.push(SYSTEM, [term, ILL_FORMED.predicate, term]),
                Meaning::Value { mut datatypes, canonical } => {
                    while datatypes != 0 {
                        let at = datatypes.trailing_zeros() as usize;
                        members[at].push(pack(self.datatypes[at], term));
                        datatypes &= datatypes - 1;
                    }
                    let value = canonical.map_or(Ok(term), |text| dictionary.intern(&text))?;
                    if value != term {
                        piles.push(SYSTEM, [value, SPELLINGS.predicate, term]);
                    }
                    values.push(value);
                }
            }
        }
        members.sort_unstable_by_key(|rows| rows.first().copied());
        let mut delta = piles.into_delta();
        let typings = members.concat();
        delta.extend(
            (!typings.is_empty())
                .then(|| (Key { context: UNION, predicate: RDF_TYPE }, Block::new(typings))),
        );
        values.sort_unstable();
        values.dedup();
        Ok((unite(delta), values))
    }

    /// For each of the values, the statements that make its literals equal to the least of them.
    fn equalities(&self, implied: &Facts, values: &[Id]) -> Delta {
        let mut piles = Piles::default();
        if let Some((context, runs)) = self.equality.zip(implied.get(SPELLINGS)) {
            let is_spelled = |value: &&Id| {
                runs.first_from(false, pack(**value, 0)).is_some_and(|row| unpack(row).0 == **value)
            };
            for &value in values.iter().filter(is_spelled) {
                let least = self.spellings(implied, value).min().unwrap_or(value);
                let others = self.spellings(implied, value).filter(|&other| other != least);
                others.for_each(|other| piles.push(context, [least, SAME_AS, other]));
            }
        }
        piles.into_delta()
    }
}

impl World<'_> {
    /// The literals of a representative's class that have values.
    pub(super) fn valued(self, class: Id) -> impl Iterator<Item = Id> {
        let words = &self.reasoner.vocabulary;
        self.classes
            .literals(class)
            .filter(move |&it| self.implied.is_some_and(|implied| words.has_value(implied, it)))
    }

    /// Visits the `owl:differentFrom` triples that match, and hold by value without being stored.
    ///
    /// Equal values are in one class, so any two classes that have values differ.
    pub(super) fn differences(
        self,
        pattern: Pattern,
        visit: &mut dyn FnMut([Id; 3]) -> Flow,
    ) -> Flow {
        let Some(implied) = self.implied else { return Ok(()) };
        let candidates = |term: Id| -> Vec<Id> {
            if term != NONE {
                return self.valued(term).take(1).map(|_| term).collect();
            }
            let all = implied.matches(UNION, [NONE, RDF_TYPE, self.reasoner.vocabulary.literal]);
            let mut classes: Vec<Id> = all.map(|it| self.classes.representative(it[0])).collect();
            classes.sort_unstable();
            classes.dedup();
            classes
        };
        let lacks_value = |term: Id| term != NONE && self.valued(term).next().is_none();
        if lacks_value(pattern[0]) || lacks_value(pattern[2]) {
            return Ok(());
        }
        let objects = candidates(pattern[2]);
        for subject in candidates(pattern[0]) {
            for &object in objects.iter().filter(|&&object| object != subject) {
                let triple = [subject, pattern[1], object];
                if !self.facts.contains(UNION, triple) {
                    visit(triple)?;
                }
            }
        }
        Ok(())
    }
}
