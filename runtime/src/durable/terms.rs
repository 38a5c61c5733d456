//! The terms that a dictionary has gained, in the order of their ids.
//!
//! Neighbours mostly start alike, so each text is kept as what it adds to a start of the one before.

use super::file::Fault;
use super::stream::{Input, Output, out_of_range};
use crate::terms::{Dictionary, Id, Kind, Terms, index};

/// How many terms are written under one lock, and looked up together when read.
const GROUP: u32 = 128;

/// The number of terms of each kind.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Counts(pub(super) [u32; 4]);

impl Counts {
    pub(super) fn of(terms: &Terms) -> Self {
        Self(Kind::ALL.map(|kind| terms.count(kind)))
    }

    #[inline]
    pub(super) fn has(self, id: Id) -> bool {
        index(id) < self.0[Kind::of(id) as usize] as usize
    }
}

pub(super) fn write(
    out: &mut Output<'_>,
    dictionary: &Dictionary,
    from: Counts,
    to: Counts,
) -> Result<(), Fault> {
    out.number(dictionary.read().scopes());
    for (kind, (first, end)) in Kind::ALL.into_iter().zip(from.0.into_iter().zip(to.0)) {
        out.number(first);
        out.number(end - first);
        for start in (first..end).step_by(GROUP as usize) {
            let terms = dictionary.read();
            for at in start..end.min(start + GROUP) {
                let text = terms.bytes(kind.id(at));
                let before = if at == first { &[] } else { terms.bytes(kind.id(at - 1)) };
                let shared = text.iter().zip(before).take_while(|(a, b)| a == b).count();
                out.number(shared as u64);
                out.text(&text[shared..]);
            }
            drop(terms);
            out.spill()?;
        }
    }
    Ok(())
}

pub(super) fn read(input: &mut Input, terms: &mut Terms) -> Result<(), Fault> {
    terms.set_scopes(input.number()?);
    let (mut text, mut group, mut ends) = (Vec::new(), Vec::new(), Vec::new());
    for kind in Kind::ALL {
        let first = input.small()?;
        let end = first.checked_add(input.small()?).ok_or_else(out_of_range)?;
        for start in (first..end).step_by(GROUP as usize) {
            group.clear();
            ends.clear();
            for _ in 0..GROUP.min(end - start) {
                text.truncate(input.small()? as usize);
                input.text_into(&mut text)?;
                group.extend_from_slice(&text);
                ends.push((group.len(), terms.hasher().hash(&text)));
            }
            terms.prefetch(ends.iter().map(|&(_, hash)| hash));
            let (texts, mut from) = (std::str::from_utf8(&group).unwrap_or_default(), 0);
            for (&(to, hash), at) in ends.iter().zip(start..) {
                let text = texts.get(std::mem::replace(&mut from, to)..to);
                if text.and_then(|text| terms.intern_hashed(text, hash).ok()) != Some(kind.id(at)) {
                    return Err(Fault::damaged("a term is out of place"));
                }
            }
        }
    }
    Ok(())
}
