//! The numbering of terms.
//!
//! A dictionary only grows, so an id keeps its meaning for as long as anyone holds the dictionary.
//! Ids count up from 0 within each kind, in order of first appearance.

use super::table::{Table, TextHasher};
use super::texts::Texts;
use super::{INDEX_BITS, Id, Kind, index, parse_term, push_term};
use oxrdf::{Term, TermRef};
use std::fmt;
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// The longest canonical text of a term, in bytes.
pub const MAX_TERM_BYTES: usize = 16_000_000;

/// The most terms of one kind. The last index is left out, so that `Id::MAX` is never a term.
pub const MAX_TERMS_PER_KIND: u32 = (1 << INDEX_BITS) - 1;

/// The texts of the reserved ids, in their order within each kind.
const RESERVED: [&str; 5] = [
    "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>",
    "<http://www.w3.org/2002/07/owl#sameAs>",
    "!default",
    "!union",
    "!system",
];

/// Why a term got no id.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TermError {
    /// Its text is longer than [`MAX_TERM_BYTES`].
    #[error("a term of {0} bytes is over the limit of {MAX_TERM_BYTES}")]
    TooLong(usize),
    /// There are [`MAX_TERMS_PER_KIND`] terms of its kind already.
    #[error("a store holds at most {MAX_TERMS_PER_KIND} each of IRIs, literals and blank nodes")]
    Full,
}

/// Shared access to a dictionary's [`Terms`].
pub type ReadGuard<'a> = RwLockReadGuard<'a, Terms>;
/// Exclusive access to a dictionary's [`Terms`].
pub type WriteGuard<'a> = RwLockWriteGuard<'a, Terms>;

/// [`Terms`] that threads share.
///
/// A thread must drop one guard before it takes another, even to read: a waiting writer blocks new
/// readers.
#[derive(Debug, Default)]
pub struct Dictionary(RwLock<Terms>);

impl Dictionary {
    /// A dictionary of the reserved ids.
    pub fn new() -> Self {
        Self::default()
    }

    /// Locks it for reading.
    pub fn read(&self) -> ReadGuard<'_> {
        // A holder's panic leaves whole terms only, so poison means nothing.
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Locks it for adding terms.
    pub fn write(&self) -> WriteGuard<'_> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// [`Terms::intern`] under a lock of its own.
    pub fn intern(&self, text: &str) -> Result<Id, TermError> {
        self.lookup(text).map_or_else(|| self.write().intern(text), Ok)
    }

    /// [`Terms::lookup`] under a lock of its own.
    pub fn lookup(&self, text: &str) -> Option<Id> {
        self.read().lookup(text)
    }
}

/// Terms by id, and ids by canonical text.
pub struct Terms {
    texts: [Texts; 4],
    table: Table,
    hasher: TextHasher,
    scopes: u64,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self::empty();
        for text in RESERVED {
            terms.add_copy(text);
        }
        terms
    }
}

impl Terms {
    fn empty() -> Self {
        Self {
            texts: Default::default(),
            table: Table::new(),
            hasher: TextHasher::default(),
            scopes: 0,
        }
    }

    /// The canonical text of a term. Panics if the id is not of this dictionary.
    #[inline]
    pub fn text(&self, id: Id) -> &str {
        self.texts[Kind::of(id) as usize].get(index(id))
    }

    /// [`Self::text`] as bytes, which is quicker.
    #[inline]
    pub fn bytes(&self, id: Id) -> &[u8] {
        self.texts[Kind::of(id) as usize].bytes(index(id))
    }

    /// The term with this id, unless it is internal.
    pub fn term(&self, id: Id) -> Option<Term> {
        parse_term(self.text(id))
    }

    /// The id of the term with this canonical text, if it has one.
    pub fn lookup(&self, text: &str) -> Option<Id> {
        self.find(text, self.hasher.hash(text.as_bytes())).ok()
    }

    /// The id of this term, if it has one.
    pub fn lookup_term(&self, term: TermRef<'_>) -> Option<Id> {
        self.lookup(&text_of(term))
    }

    /// The id of the term with this text, which is trusted to be canonical. A new term is added.
    pub fn intern(&mut self, text: &str) -> Result<Id, TermError> {
        self.intern_hashed(text, self.hasher.hash(text.as_bytes()))
    }

    /// The id of this term. A new term is added.
    pub fn intern_term(&mut self, term: TermRef<'_>) -> Result<Id, TermError> {
        self.intern(&text_of(term))
    }

    /// The number of terms of one kind, reserved ones included.
    pub fn count(&self, kind: Kind) -> u32 {
        self.texts[kind as usize].len() as u32
    }

    /// The number of terms, reserved ones included.
    #[expect(clippy::len_without_is_empty, reason = "the reserved terms are always there")]
    pub fn len(&self) -> usize {
        self.texts.iter().map(Texts::len).sum()
    }

    /// A number that no earlier file got, to keep this file's blank nodes apart from theirs.
    pub fn next_scope(&mut self) -> u64 {
        self.scopes += 1;
        self.scopes - 1
    }

    /// How many scopes have been given out.
    pub fn scopes(&self) -> u64 {
        self.scopes
    }

    /// Restores a saved [`Self::scopes`].
    pub fn set_scopes(&mut self, scopes: u64) {
        self.scopes = scopes;
    }

    /// A dictionary of only the live and the reserved terms, and their ids in it.
    pub fn compacted(&self, live: impl Fn(Id) -> bool) -> (Dictionary, Renumbering) {
        let mut kept = Self { scopes: self.scopes, ..Self::default() };
        let ids = Kind::ALL.map(|kind| {
            let reserved = kept.count(kind);
            let renumber = |index| match kind.id(index) {
                id if index < reserved => id,
                id if live(id) => kept.add_copy(self.text(id)),
                _ => Renumbering::DROPPED,
            };
            (0..self.count(kind)).map(renumber).collect()
        });
        (Dictionary(RwLock::new(kept)), Renumbering(ids))
    }

    /// What [`Self::intern_hashed`] needs, for use outside the lock.
    pub fn hasher(&self) -> &TextHasher {
        &self.hasher
    }

    /// Makes the next [`Self::intern_hashed`] of each of these hashes quick.
    pub fn prefetch(&self, hashes: impl Iterator<Item = u64>) {
        self.table.prefetch(hashes);
    }

    /// [`Self::prefetch`] for terms that may lie anywhere in the dictionary: also fetches their texts.
    pub fn prefetch_texts(&self, hashes: impl Iterator<Item = u64> + Clone) {
        self.prefetch(hashes.clone());
        // Each pass waits for one level of memory, for all of the terms at once.
        let ids: Vec<Id> = hashes.filter_map(|hash| self.table.guess(hash)).collect();
        let texts: Vec<&[u8]> = ids.iter().map(|&id| self.bytes(id)).collect();
        let ends = texts.iter().flat_map(|text| [text.first(), text.last()]).flatten();
        std::hint::black_box(ends.fold(0, |all, byte| all ^ byte));
    }

    /// [`Self::intern`], given the text's hash from [`Self::hasher`].
    #[inline]
    pub fn intern_hashed(&mut self, text: &str, hash: u64) -> Result<Id, TermError> {
        self.find(text, hash).or_else(|vacant| {
            if text.len() > MAX_TERM_BYTES {
                Err(TermError::TooLong(text.len()))
            } else if self.count(kind_of(text)) == MAX_TERMS_PER_KIND {
                Err(TermError::Full)
            } else {
                Ok(self.add(text, hash, vacant))
            }
        })
    }

    #[inline]
    fn find(&self, text: &str, hash: u64) -> Result<Id, usize> {
        self.table.find(hash, |id| self.bytes(id) == text.as_bytes())
    }

    #[inline]
    fn add(&mut self, text: &str, hash: u64, vacant: usize) -> Id {
        let kind = kind_of(text);
        let id = kind.id(self.count(kind));
        self.texts[kind as usize].push(text);
        self.table.insert(hash, vacant, id);
        id
    }

    /// Interns a term of a set that is known to be within the limits.
    fn add_copy(&mut self, text: &str) -> Id {
        let hash = self.hasher.hash(text.as_bytes());
        self.find(text, hash).unwrap_or_else(|vacant| self.add(text, hash, vacant))
    }
}

impl fmt::Debug for Terms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Terms").field("len", &self.len()).finish_non_exhaustive()
    }
}

fn kind_of(text: &str) -> Kind {
    match text.as_bytes().first() {
        Some(b'<') => Kind::Iri,
        Some(b'"') => Kind::Literal,
        Some(b'_') => Kind::Blank,
        _ => Kind::Internal,
    }
}

fn text_of(term: TermRef<'_>) -> String {
    let mut text = String::with_capacity(128);
    push_term(&mut text, term);
    text
}

/// From the ids of a dictionary to those of its [compacted](Terms::compacted) copy, order kept.
#[derive(Debug)]
pub struct Renumbering([Vec<Id>; 4]);

impl Renumbering {
    /// What a term that was not live becomes: the id of no term.
    pub const DROPPED: Id = Id::MAX;

    /// The new id of a term.
    #[inline]
    pub fn get(&self, id: Id) -> Id {
        self.0[Kind::of(id) as usize][index(id)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terms::{DEFAULT_GRAPH, RDF_TYPE, SAME_AS, SYSTEM, UNION};

    fn texts(number: u32) -> [String; 4] {
        [
            format!("<a:{number}>"),
            format!("\"é{number}\""),
            format!("_:b{number}"),
            format!("!{number}"),
        ]
    }

    #[test]
    fn reserved_ids_have_their_texts() {
        let dictionary = Dictionary::new();
        let ids = [RDF_TYPE, SAME_AS, DEFAULT_GRAPH, UNION, SYSTEM];
        assert_eq!(RESERVED.map(|text| dictionary.lookup(text)), ids.map(Some));
        assert_eq!(dictionary.read().term(RDF_TYPE), Some(oxrdf::vocab::rdf::TYPE.into()));
        assert_eq!(dictionary.read().term(UNION), None);
    }

    #[test]
    fn ids_count_up_within_each_kind() {
        let mut terms = Terms::default();
        let first = Kind::ALL.map(|kind| terms.count(kind));
        for number in (0..5000).chain(0..5000) {
            for (kind, text) in Kind::ALL.into_iter().zip(texts(number)) {
                let id = kind.id(first[kind as usize] + number);
                assert_eq!(terms.intern(&text), Ok(id));
                assert_eq!((terms.text(id), terms.lookup(&text)), (&*text, Some(id)));
            }
        }
        assert_eq!(terms.len(), 20_000 + RESERVED.len());
        assert_eq!(terms.lookup("<a:5000>"), None);
    }

    #[test]
    fn an_over_long_term_is_refused() {
        let mut terms = Terms::default();
        let text = format!("\"{}\"", "a".repeat(MAX_TERM_BYTES - 1));
        assert_eq!(terms.intern(&text), Err(TermError::TooLong(MAX_TERM_BYTES + 1)));
        assert_eq!(terms.count(Kind::Literal), 0);
    }

    #[test]
    fn compacting_keeps_order_scopes_and_reserved_ids() {
        let mut terms = Terms::default();
        let mut ids: Vec<_> =
            (0..600).flat_map(texts).map(|text| terms.intern(&text).unwrap()).collect();
        terms.next_scope();
        let (kept, renumbering) = terms.compacted(|id| id % 7 == 5);
        ids.retain(|id| id % 7 == 5);
        ids.extend([RDF_TYPE, SAME_AS, DEFAULT_GRAPH, UNION, SYSTEM]);
        ids.sort_unstable();
        ids.dedup();
        let kept = kept.read();
        assert_eq!((kept.len(), kept.scopes()), (ids.len(), 1));
        assert!(ids.iter().map(|id| renumbering.get(*id)).is_sorted());
        assert!(ids.iter().all(|id| kept.text(renumbering.get(*id)) == terms.text(*id)));
        assert_eq!(renumbering.get(SYSTEM), SYSTEM);
    }
}
