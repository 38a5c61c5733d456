//! Terms as `u32` ids.
//!
//! The top two bits of an id are its [`Kind`], so generated code tests a kind without a lookup,
//! and the literals of a sorted run lie together.

mod canonical;
mod dictionary;
mod table;
mod texts;

pub use canonical::{parse_term, push_term};
pub use dictionary::{
    Dictionary, MAX_TERM_BYTES, MAX_TERMS_PER_KIND, ReadGuard, Renumbering, TermError, Terms,
    WriteGuard,
};
pub use table::TextHasher;

/// A term's number in a dictionary.
pub type Id = u32;

/// The bits of an id that count within its kind.
pub const INDEX_BITS: u32 = 30;

/// What sort of term an id stands for, in the order in which ids sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// Its text starts with `<`.
    Iri,
    /// Its text starts with `"`.
    Literal,
    /// Its text starts with `_:`.
    Blank,
    /// Not RDF, and never shown: a context, a table's row or an empty cell. Its text starts with `!`.
    Internal,
}

impl Kind {
    /// Every kind, in the order of their ids.
    pub const ALL: [Self; 4] = [Self::Iri, Self::Literal, Self::Blank, Self::Internal];

    /// The kind of the term with this id.
    #[inline]
    pub fn of(id: Id) -> Self {
        Self::ALL[(id >> INDEX_BITS) as usize]
    }

    /// The id of this kind's term number `index`.
    pub const fn id(self, index: u32) -> Id {
        (self as u32) << INDEX_BITS | index
    }
}

/// The number of a term within its kind.
pub const fn index(id: Id) -> usize {
    (id & ((1 << INDEX_BITS) - 1)) as usize
}

/// The graph of statements that name none.
pub const DEFAULT_GRAPH: Id = Kind::Internal.id(0);
/// The context of every visible statement.
pub const UNION: Id = Kind::Internal.id(1);
/// The context of what the engine notes for itself.
pub const SYSTEM: Id = Kind::Internal.id(2);
/// `rdf:type`, whose relation is sorted by object first.
pub const RDF_TYPE: Id = Kind::Iri.id(0);
/// `owl:sameAs`.
pub const SAME_AS: Id = Kind::Iri.id(1);
