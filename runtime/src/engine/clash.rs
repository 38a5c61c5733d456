//! The checks that come with datatypes, which compare values where a rule could only list pairs.

use super::check::{Change, Checker};
use super::implied::ILL_FORMED;
use super::{Violated, Violation};
use crate::storage::{Delta, Key, block_matches};
use crate::terms::{Id, Kind, RDF_TYPE, SAME_AS, SYSTEM, UNION};
use crate::values::{Meaning, interpret};
use pie_plan::kernel::NONE;
use std::collections::BTreeSet;

impl Checker<'_> {
    fn built_in(&self, rule: &str, found: BTreeSet<Vec<[Id; 3]>>) -> Violated {
        let violation = |triples: &Vec<[Id; 3]>| Violation {
            matched: triples.iter().map(|&it| self.text(it)).collect(),
            missing: Vec::new(),
        };
        let examples = found.iter().take(self.keep).map(violation).collect();
        Violated {
            rule: rule.to_owned(),
            count: found.len() as u64,
            examples,
            ..Violated::default()
        }
    }

    /// The classes that have literals of different values.
    pub(super) fn two_values(&self, change: Option<&Change<'_>>) -> Option<Violated> {
        let world = self.world;
        let classes: Vec<Id> = match change {
            Some(change) => {
                change.regrouped.iter().copied().filter(|&it| world.classes.is_shared(it)).collect()
            }
            None => world.classes.shared().collect(),
        };
        let value = |literal: Id| {
            let texts = world.reasoner.dictionary().read();
            match interpret(texts.text(literal)) {
                Meaning::Value { canonical: Some(text), .. } => text,
                _ => texts.text(literal).to_owned(),
            }
        };
        let clash = |class: Id| {
            let mut literals = world.valued(class);
            let first = literals.next()?;
            let wanted = value(first);
            Some(vec![[first, SAME_AS, literals.find(|&other| value(other) != wanted)?]])
        };
        Some(self.built_in("dt-diff", classes.into_iter().filter_map(clash).collect()))
    }

    /// The literals that are ill-formed, or typed with a datatype that lacks their value.
    pub(super) fn mistyped(&self, change: Option<&Change<'_>>) -> Option<Violated> {
        let (world, implied) = (self.world, &self.closure.implied);
        let mut found = BTreeSet::new();
        for [literal, ..] in implied.matches(SYSTEM, [NONE, ILL_FORMED.predicate, NONE]) {
            let stored = world.classes.representative(literal);
            let used = world.facts.matches(UNION, [NONE, NONE, stored]).next();
            found.insert(vec![
                used.map_or([literal, SAME_AS, literal], |[s, p, _]| [s, p, literal]),
            ]);
        }
        let key = Key { context: UNION, predicate: RDF_TYPE };
        let typings: Delta = match change {
            Some(change) => {
                change.came.iter().filter(|(found, _)| *found == key).cloned().collect()
            }
            None => Vec::from_iter(world.facts.get(key).map(|runs| (key, runs.to_block()))),
        };
        for (_, block) in &implied
            .absent(&typings)
            .into_iter()
            .chain(self.of_classes(&typings))
            .collect::<Delta>()
        {
            for &datatype in &world.reasoner.vocabulary.datatypes {
                let stored = world.classes.representative(datatype);
                let typed = block_matches(key, block, [NONE, RDF_TYPE, stored])
                    .flat_map(|it| world.valued(it[0]));
                let triples = typed.map(|literal| [literal, RDF_TYPE, datatype]);
                found.extend(triples.filter(|&it| !implied.contains(UNION, it)).map(|it| vec![it]));
            }
        }
        Some(self.built_in("dt-not-type", found))
    }

    /// The typings that stand for others too, which may be wrong where they are right.
    fn of_classes(&self, typings: &Delta) -> Delta {
        let classes = self.world.classes;
        let is_shared = |row: &u64| {
            let (class, member) = pie_plan::kernel::unpack(*row);
            classes.is_shared(class)
                || Kind::of(member) == Kind::Literal && classes.is_shared(member)
        };
        let narrowed = typings.iter().take_while(|_| classes.exist()).filter_map(|(key, block)| {
            Some((*key, crate::storage::narrow(block, |rows| rows.retain(is_shared))?))
        });
        narrowed.collect()
    }
}
