//! Many short texts in one allocation.

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use serde::{Deserialize, Serialize};
use std::hash::BuildHasher;

/// A list of texts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Texts {
    joined: String,
    ends: Vec<usize>,
}

impl Texts {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn push(&mut self, text: &str) {
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
    }

    pub fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.joined[start..self.ends[index]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }
}

/// A list of texts without repeats. It holds fewer than 2³².
#[derive(Default)]
pub struct TextSet {
    texts: Texts,
    table: HashTable<u32>,
    hasher: RandomState,
}

impl TextSet {
    /// The position of `text`, which is added if it is new.
    pub fn insert(&mut self, text: &str) -> u64 {
        let Self { texts, table, hasher } = self;
        let entry = table.entry(
            hasher.hash_one(text),
            |&at| texts.get(at as usize) == text,
            |&at| hasher.hash_one(texts.get(at as usize)),
        );
        let position = entry.or_insert_with(|| {
            texts.push(text);
            (texts.len() - 1) as u32
        });
        (*position.get()).into()
    }

    /// The position of `text`, if it has one.
    pub fn find(&self, text: &str) -> Option<u64> {
        let is_it = |&at: &u32| self.texts.get(at as usize) == text;
        self.table.find(self.hasher.hash_one(text), is_it).map(|&at| at.into())
    }

    pub fn texts(&self) -> &Texts {
        &self.texts
    }

    pub fn into_texts(self) -> Texts {
        self.texts
    }
}
