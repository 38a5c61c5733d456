//! The statements of one chunk, over that chunk's own numbering of its terms.
//!
//! A chunk repeats its terms many times. Each is checked, and later looked up in the shared
//! dictionary, only once; the repeats meet a table that is small enough to stay in the cache.

use super::labels::Labels;
use super::lexical;
use crate::terms::{Id, TermError, Terms, TextHasher, push_term};
use hashbrown::HashTable;
use oxrdf::{GraphName, Quad, TermRef};

/// A term's number within a chunk.
pub(super) type Local = u32;

/// The graph of a statement that names none.
pub(super) const NO_GRAPH: Local = Local::MAX;

/// How many lookups in the dictionary overlap their cache misses.
const PREFETCHED: usize = 32;

/// A term's text, which is empty for an anonymous node.
#[derive(Clone, Copy)]
struct Entry {
    hash: u64,
    start: usize,
    end: usize,
}

pub(super) struct Parsed {
    /// Subject, predicate, object and graph.
    pub(super) statements: Vec<[Local; 4]>,
    /// What stands before each blank node's label, `_:` included.
    label_prefix: String,
    hasher: TextHasher,
    /// The canonical texts of the terms, end to end.
    texts: String,
    entries: Vec<Entry>,
    table: HashTable<Local>,
    ids: Vec<Id>,
}

impl Parsed {
    pub(super) fn new(hasher: TextHasher, label_prefix: String) -> Self {
        Self {
            statements: Vec::new(),
            label_prefix,
            hasher,
            texts: String::new(),
            entries: Vec::new(),
            table: HashTable::new(),
            ids: Vec::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.statements.clear();
        self.texts.clear();
        self.entries.clear();
        self.table.clear();
    }

    /// How many statements and terms there are.
    #[inline]
    pub(super) fn mark(&self) -> [usize; 2] {
        [self.statements.len(), self.entries.len()]
    }

    /// Drops what came after a mark. Nothing more may be added until [`Self::clear`].
    pub(super) fn end_at(&mut self, [statements, terms]: [usize; 2]) {
        self.statements.truncate(statements);
        self.entries.truncate(terms);
        self.table.clear();
    }

    /// The term with this canonical text, or else the text's hash.
    #[inline]
    pub(super) fn find(&self, text: &[u8]) -> Result<Local, u64> {
        let hash = self.hasher.hash(text);
        self.table.find(hash, |local| self.bytes(*local) == text).copied().ok_or(hash)
    }

    #[inline]
    pub(super) fn bytes(&self, local: Local) -> &[u8] {
        let entry = &self.entries[local as usize];
        &self.texts.as_bytes()[entry.start..entry.end]
    }

    /// The canonical text of a term that is not anonymous.
    pub(super) fn text(&self, local: Local) -> &str {
        let entry = &self.entries[local as usize];
        &self.texts[entry.start..entry.end]
    }

    /// The texts of the terms, in the order of their numbers.
    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        (0..self.entries.len() as Local).map(|local| self.text(local))
    }

    /// The term with this canonical text.
    pub(super) fn canonical(&mut self, text: &str) -> Local {
        self.find(text.as_bytes()).unwrap_or_else(|hash| self.add(text, hash))
    }

    /// A new blank node, which gets its label when the chunks before have had theirs.
    pub(super) fn anonymous(&mut self) -> Local {
        self.entries.push(Entry { hash: 0, start: 0, end: 0 });
        self.entries.len() as Local - 1
    }

    /// The IRI that `spell` appends, if it is valid.
    #[inline]
    pub(super) fn iri(&mut self, spell: impl FnOnce(&mut String) -> Option<()>) -> Option<Local> {
        let start = self.texts.len();
        self.texts.push('<');
        let spelled = spell(&mut self.texts);
        self.texts.push('>');
        let text = &self.texts[start..];
        let found = match spelled.map(|()| self.find(text.as_bytes())) {
            Some(Err(hash)) if lexical::is_iri(&text[1..text.len() - 1]) => {
                return Some(self.add_tail(start, hash));
            }
            found => found.and_then(Result::ok),
        };
        self.texts.truncate(start);
        found
    }

    /// Adds a canonical text that [`Self::find`] did not find.
    #[inline]
    pub(super) fn add(&mut self, text: &str, hash: u64) -> Local {
        self.texts.push_str(text);
        self.add_tail(self.texts.len() - text.len(), hash)
    }

    #[inline]
    fn add_tail(&mut self, start: usize, hash: u64) -> Local {
        let local = self.entries.len() as Local;
        self.entries.push(Entry { hash, start, end: self.texts.len() });
        self.table.insert_unique(hash, local, |local| self.entries[*local as usize].hash);
        local
    }

    /// The term whose canonical text `spell` appends.
    #[inline]
    pub(super) fn spelled(
        &mut self,
        spell: impl FnOnce(&mut String) -> Option<()>,
    ) -> Option<Local> {
        let start = self.texts.len();
        if spell(&mut self.texts).is_none() {
            self.texts.truncate(start);
            return None;
        }
        Some(self.tail(start))
    }

    /// The term whose text was appended from `start` on.
    #[inline]
    fn tail(&mut self, start: usize) -> Local {
        match self.find(&self.texts.as_bytes()[start..]) {
            Ok(local) => {
                self.texts.truncate(start);
                local
            }
            Err(hash) => self.add_tail(start, hash),
        }
    }

    /// The blank node with this label in its file.
    pub(super) fn blank(&mut self, label: &str) -> Local {
        let start = self.texts.len();
        self.texts.extend([&self.label_prefix, label]);
        self.tail(start)
    }

    /// Adds a statement that a library has parsed.
    pub(super) fn push_quad(&mut self, quad: &Quad) {
        let statement = [
            self.term(quad.subject.as_ref().into()),
            self.term(quad.predicate.as_ref().into()),
            self.term(quad.object.as_ref()),
            match &quad.graph_name {
                GraphName::NamedNode(iri) => self.term(iri.into()),
                GraphName::BlankNode(node) => self.term(node.into()),
                GraphName::DefaultGraph => NO_GRAPH,
            },
        ];
        self.statements.push(statement);
    }

    /// A term that is known to be valid.
    pub(super) fn term(&mut self, term: TermRef<'_>) -> Local {
        if let TermRef::BlankNode(node) = term {
            return self.blank(node.as_str());
        }
        let start = self.texts.len();
        push_term(&mut self.texts, term);
        self.tail(start)
    }

    /// Gives each term its id, in the order of their first appearance.
    pub(super) fn intern(
        &mut self,
        terms: &mut Terms,
        labels: &mut Labels,
    ) -> Result<(), TermError> {
        self.ids.clear();
        for entries in self.entries.chunks(PREFETCHED) {
            terms.prefetch(entries.iter().map(|entry| entry.hash));
            for entry in entries {
                self.ids.push(match &self.texts[entry.start..entry.end] {
                    "" => terms.intern(&labels.next_anonymous())?,
                    text => terms.intern_hashed(text, entry.hash)?,
                });
            }
        }
        Ok(())
    }

    /// The id of a term after [`Self::intern`], and `None` for [`NO_GRAPH`].
    #[inline]
    pub(super) fn id(&self, local: Local) -> Option<Id> {
        self.ids.get(local as usize).copied()
    }
}
