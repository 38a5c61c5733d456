//! Where one task's conclusions go.
//!
//! They are sorted and sifted whenever a cache's worth has gathered, so memory follows the number
//! of new statements and not the number of matches.

use super::members::Memberships;
use super::merge::Forest;
use super::reasoner::is_graph;
use super::world::World;
use crate::storage::{Facts, Key, Runs, sorted};
use crate::terms::{Id, Kind, RDF_TYPE, SAME_AS, UNION};
use hashbrown::HashMap;
use pie_plan::kernel::{Flow, Stop, unpack};
use std::collections::BTreeSet;

/// How many rows gather before they are sifted.
const GATHERED: usize = 1 << 17;

/// The support for this many statements is sifted as it comes, so that the search can end early.
pub(super) const FEW: usize = 8;

/// Unless all violations are wanted, a task counts no more of them than this.
pub(super) const MOST_COUNTED: u64 = 10_000_000;

/// What the conclusions of a round are for.
#[derive(Clone, Copy)]
pub(super) enum Purpose<'a> {
    /// Inference, which wants those that the world lacks.
    Infer(&'a Memberships),
    /// Retraction, which wants those that are in the first set and not in the second. A task gives
    /// up after this many conclusions.
    Find(&'a Facts, Option<&'a Facts>, u64),
    /// Support, which wants those that are in the set, and knows that there are at most this many.
    Support(&'a Facts, u64),
    /// Checking, which wants this many matches of each check.
    Report(usize),
}

#[derive(Default)]
struct Pile {
    gathered: Vec<u64>,
    kept: Runs,
}

/// What a task found.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) matches: u64,
    /// The least of the reported matches.
    pub(super) reports: BTreeSet<Vec<Id>>,
    /// Whether it stopped before it had found everything.
    pub(super) gave_up: bool,
    /// Whether it invented a node for a term that has equals.
    pub(super) invented_for_class: bool,
}

/// Collects the conclusions of one task.
pub(super) struct Sink<'a> {
    world: World<'a>,
    purpose: Purpose<'a>,
    piles: HashMap<Key, Pile>,
    gathered: usize,
    kept: u64,
    /// The equalities so far, and how many more of them said nothing new.
    forest: Forest,
    needless: usize,
    findings: Findings,
}

impl<'a> Sink<'a> {
    pub(super) fn new(world: World<'a>, purpose: Purpose<'a>) -> Self {
        Self {
            world,
            purpose,
            piles: HashMap::new(),
            gathered: 0,
            kept: 0,

            forest: Forest::default(),
            needless: 0,
            findings: Findings::default(),
        }
    }

    /// Takes some conclusions as rows of subject and object.
    pub(super) fn take(&mut self, key: Key, rows: &[u64], matches: u64) -> Flow {
        self.findings.matches += matches;
        if is_graph(key.context) {
            self.gather(Key { context: UNION, ..key }, rows);
        }
        self.gather(key, rows);
        match self.purpose {
            Purpose::Find(.., most) if self.findings.matches > most => self.give_up(),
            Purpose::Support(_, most) if most <= FEW as u64 => {
                self.sift()?;
                if self.kept < most { Ok(()) } else { Err(Stop) }
            }
            _ if self.is_flooded() => self.give_up(),
            _ if self.gathered >= GATHERED => self.sift(),
            _ => Ok(()),
        }
    }

    fn gather(&mut self, key: Key, rows: &[u64]) {
        let reasoner = self.world.reasoner;
        let pile = &mut self.piles.entry(key).or_default().gathered;
        let start = pile.len();
        if key.predicate == RDF_TYPE {
            let members = match self.purpose {
                Purpose::Infer(known) if key.context == UNION => known.of(self.world, rows),
                _ => None,
            };
            match members {
                Some(members) => members.keep_new(rows, pile),
                None => pile.extend(rows.iter().map(|row| row.rotate_left(32))),
            }
        } else {
            pile.extend_from_slice(rows);
        }
        if reasoner.reads_tables && (key.context == UNION || is_graph(key.context)) {
            // An empty cell is an internal term, and drops the conclusions that use it.
            let is_internal = |term: &Id| Kind::of(*term) == Kind::Internal;
            pile.extract_if(start.., |row| key.triple(*row).iter().any(is_internal)).count();
        }
        if key == (Key { context: UNION, predicate: SAME_AS })
            && reasoner.settings().same_as
            && matches!(self.purpose, Purpose::Infer(_))
        {
            let said = |row: &mut u64| {
                let (left, right) = unpack(*row);
                left != right && !self.forest.join(left, right)
            };
            self.needless += pile.extract_if(start.., said).count();
        }
        self.gathered += pile.len() - start;
    }

    /// Whether the task is listing the pairs of a large class. Merging that, and then running the
    /// rule again, costs no more than has been spent by then.
    fn is_flooded(&self) -> bool {
        self.needless > 0 && self.needless > 10_000 + 4 * self.forest.len() + self.world.facts.len()
    }

    fn give_up(&mut self) -> Flow {
        self.findings.gave_up = true;
        Err(Stop)
    }

    fn sift(&mut self) -> Flow {
        self.gathered = 0;
        for (&key, pile) in self.piles.iter_mut().filter(|(_, pile)| !pile.gathered.is_empty()) {
            let rows = &mut pile.gathered;
            sorted::normalise(rows);
            let (among, unwanted) = match self.purpose {
                Purpose::Find(among, unwanted, _) => (Some(among), unwanted),
                Purpose::Support(among, _) => (Some(among), None),
                _ => (None, Some(self.world.facts)),
            };
            match among.map(|facts| facts.get(key)) {
                Some(Some(runs)) => runs.keep_present(rows),
                Some(None) => rows.clear(),
                None => {}
            }
            unwanted.and_then(|facts| facts.get(key)).inspect(|runs| runs.keep_absent(rows));
            if !rows.is_empty() {
                self.kept += pile.kept.add(rows.clone()).rows().len() as u64;
                rows.clear();
            }
        }
        // Equalities leave one statement for each class, so they are counted once they are merged.
        if matches!(self.purpose, Purpose::Infer(_)) && self.forest.len() == 0 {
            self.world.budget.afford(self.kept)?;
        }
        self.world.budget.poll()
    }

    pub(super) fn note_invention(&mut self, matched: &[Id]) {
        let classes = self.world.classes;
        self.findings.invented_for_class |= matched.iter().any(|&term| classes.is_shared(term));
    }

    /// Takes a match of a check.
    pub(super) fn report(&mut self, terms: &[Id]) -> Flow {
        let Purpose::Report(keep) = self.purpose else { return Ok(()) };
        let Findings { matches, reports, .. } = &mut self.findings;
        *matches += 1;
        if reports.len() < keep || reports.last().is_some_and(|last| terms < &last[..]) {
            reports.insert(terms.to_vec());
            if reports.len() > keep {
                reports.pop_last();
            }
        }
        if *matches >= MOST_COUNTED && keep != usize::MAX { self.give_up() } else { Ok(()) }
    }

    /// The statements that the purpose wants. The budget knows if a limit was met.
    pub(super) fn finish(mut self) -> (Vec<(Key, Runs)>, Findings) {
        if self.gathered > 0 {
            self.sift().ok();
        }
        let kept = self.piles.into_iter().map(|(key, pile)| (key, pile.kept));
        (kept.filter(|(_, runs)| !runs.is_empty()).collect(), self.findings)
    }
}
