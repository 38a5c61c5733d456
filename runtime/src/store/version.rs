//! A hash of a graph that depends on neither the order of its triples nor its blank nodes' labels.
//!
//! Users keep these hashes, so the function must not change between releases.

use crate::terms::{Id, Kind, Terms};
use hashbrown::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

/// Blank nodes that look alike to this distance count as alike, which keeps the time linear.
const MAX_DISTANCE: usize = 64;

/// Each blank node is coloured by its surroundings, farther each round, until no colour splits.
pub(super) fn version(terms: &Terms, triples: impl Iterator<Item = [Id; 3]>) -> u64 {
    let is_blank = |id: Id| Kind::of(id) == Kind::Blank;
    let (blank, ground): (Vec<_>, Vec<_>) =
        triples.partition(|triple| triple.iter().copied().any(is_blank));
    let hash = |colours: &HashMap<Id, u64>, triple: &[Id; 3]| {
        let colour = |id| colours.get(&id).copied().unwrap_or_else(|| xxh3_64(terms.bytes(id)));
        mix(&triple.map(colour))
    };
    let nodes = blank.iter().flatten().copied().filter(|&id| is_blank(id));
    let (mut colours, mut distinct) = (HashMap::from_iter(nodes.map(|node| (node, 0))), 0);
    for _ in 0..MAX_DISTANCE {
        let mut next = colours.clone();
        for triple in &blank {
            let whole = hash(&colours, triple);
            for (position, id) in triple.iter().enumerate() {
                if let Some(colour) = next.get_mut(id) {
                    *colour = colour.wrapping_add(mix(&[whole, position as u64, 0]));
                }
            }
        }
        colours = next;
        let count = colours.values().collect::<HashSet<_>>().len();
        if std::mem::replace(&mut distinct, count) == count {
            break;
        }
    }
    ground.iter().chain(&blank).map(|triple| hash(&colours, triple)).fold(0, u64::wrapping_add)
}

fn mix(words: &[u64; 3]) -> u64 {
    xxh3_64(words.map(u64::to_le_bytes).as_flattened())
}
