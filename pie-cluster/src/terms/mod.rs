//! Terms as `u64` ids, from a dictionary of which each worker holds one part.
//!
//! A text's hash chooses its owner, who numbers it. The id holds that number and the owner, so two
//! terms never share an id, whatever their hashes.

mod classes;
mod texts;

pub use classes::Classes;
pub use texts::{TextSet, Texts};

use crate::ClusterError;
use crate::peers::Alarm;
use pie_runtime::values::{Meaning, interpret};
use std::cell::{Ref, RefCell};
use xxhash_rust::xxh3::xxh3_64;

/// The most terms that one worker can own.
pub const MAX_TERMS_PER_WORKER: u64 = u32::MAX as u64;

/// A term's [`Kind`] in the top three bits, and `number * workers + owner` in the rest.
pub type Id = u64;

const KIND_SHIFT: u32 = 61;
const MEMBER_PREFIX: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#_";

/// What any worker can tell of a term from its id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Iri,
    /// The IRI `rdf:_n`.
    Member,
    Literal,
    Blank,
    /// Not RDF, and never shown: a table's row or an empty cell.
    Internal,
}

impl Kind {
    pub fn of(id: Id) -> Self {
        match id >> KIND_SHIFT {
            0 => Self::Iri,
            1 => Self::Member,
            2 => Self::Literal,
            3 => Self::Blank,
            _ => Self::Internal,
        }
    }

    fn of_text(text: &str) -> Self {
        let is_ordinal = |digits: &str| {
            digits.starts_with(|first| first != '0') && digits.bytes().all(|it| it.is_ascii_digit())
        };
        let ordinal = text.strip_prefix(MEMBER_PREFIX).and_then(|rest| rest.strip_suffix('>'));
        match text.as_bytes().first() {
            Some(b'<') if ordinal.is_some_and(is_ordinal) => Self::Member,
            Some(b'<') => Self::Iri,
            Some(b'"') => Self::Literal,
            Some(b'_') => Self::Blank,
            _ => Self::Internal,
        }
    }

    /// Whether RDF allows such a term as the subject (0), predicate (1) or object (2).
    pub fn is_legal_at(self, position: usize) -> bool {
        match self {
            Self::Iri | Self::Member => true,
            Self::Blank => position != 1,
            Self::Literal => position == 2,
            Self::Internal => false,
        }
    }
}

/// The worker, among `peers`, that owns the term.
pub fn owner(id: Id, peers: usize) -> usize {
    (place(id) % peers as u64) as usize
}

fn place(id: Id) -> u64 {
    id & ((1 << KIND_SHIFT) - 1)
}

/// One worker's part of the dictionary.
pub struct Dictionary {
    own: RefCell<TextSet>,
    worker: usize,
    peers: usize,
    /// Whether literals of one value must have one owner, who can then see that they are equal.
    by_value: bool,
    alarm: Alarm,
}

impl Dictionary {
    pub fn new(worker: usize, peers: usize, by_value: bool, alarm: Alarm) -> Self {
        Self { own: RefCell::default(), worker, peers, by_value, alarm }
    }

    pub fn owner(&self, id: Id) -> usize {
        owner(id, self.peers)
    }

    pub fn owner_of_text(&self, text: &str) -> usize {
        let hash = match (self.by_value && !text.ends_with('"')).then(|| interpret(text)) {
            Some(Meaning::Value { canonical: Some(canonical), .. }) => {
                xxh3_64(canonical.as_bytes())
            }
            _ => xxh3_64(text.as_bytes()),
        };
        (hash % self.peers as u64) as usize
    }

    /// The id of a text that this worker owns.
    pub fn intern(&self, text: &str) -> Id {
        let number = self.own.borrow_mut().insert(text);
        if number >= MAX_TERMS_PER_WORKER {
            let message = format!("one thread would hold over {MAX_TERMS_PER_WORKER} terms");
            self.alarm.raise(ClusterError::Limit(message + ": use more threads or machines"));
        }
        self.id(text, number)
    }

    /// How many terms this worker owns.
    pub fn count(&self) -> usize {
        self.own.borrow().texts().len()
    }

    /// The id of a text that this worker owns, if it has one.
    pub fn find(&self, text: &str) -> Option<Id> {
        Some(self.id(text, self.own.borrow().find(text)?))
    }

    fn id(&self, text: &str, number: u64) -> Id {
        (Kind::of_text(text) as u64) << KIND_SHIFT
            | (number * self.peers as u64 + self.worker as u64)
    }

    /// The position of a term among those that this worker owns.
    pub fn number(&self, id: Id) -> usize {
        (place(id) / self.peers as u64) as usize
    }

    /// The text of a term that this worker owns.
    pub fn text(&self, id: Id) -> Ref<'_, str> {
        Ref::map(self.own.borrow(), |own| own.texts().get(self.number(id)))
    }
}
