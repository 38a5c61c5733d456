//! The result of reasoning, and how to read it with equal terms expanded.

use super::classes::{CLASSES, Classes};
use super::merge::mentioning;
use crate::storage::{Delta, Facts, Key, Pattern, Piles, Runs, triples_in};
use crate::terms::{Dictionary, Id, Kind, RDF_TYPE, SYSTEM};
use hashbrown::{HashMap, HashSet};
use pie_plan::kernel::{NONE, pack, unpack};

/// What rules start from, as it was asserted.
#[derive(Clone, Debug, Default)]
pub struct Base {
    /// The union of the explicit statements, and each graph and table that the rules mention.
    pub given: Facts,
    /// The axioms.
    pub axioms: Facts,
}

/// A base with all that follows from it.
#[derive(Clone, Debug, Default)]
pub struct Closure {
    /// What it follows from.
    pub base: Base,
    /// What holds of the literals and the `rdf:_n` that occur.
    pub implied: Facts,
    /// Every statement, over representatives. The context `SYSTEM` holds the classes.
    pub facts: Facts,
}

/// Whether a triple is RDF, and not a generalised one.
#[inline]
pub fn is_legal([subject, predicate, object]: [Id; 3]) -> bool {
    matches!(Kind::of(subject), Kind::Iri | Kind::Blank)
        && Kind::of(predicate) == Kind::Iri
        && Kind::of(object) != Kind::Internal
}

impl Base {
    pub(super) fn len(&self) -> usize {
        self.given.len() + self.axioms.len()
    }
}

impl Closure {
    /// The base with no inference at all.
    pub fn unreasoned(base: Base) -> Self {
        let mut facts = base.given.clone();
        facts.add(&base.axioms.to_delta());
        Self { base, implied: Facts::default(), facts }
    }

    /// The closure with its base changed, and its inferences left as they are.
    #[must_use]
    pub fn without_inference(&self, base: Base, _: &Dictionary) -> Self {
        let mut next = Self { base, ..self.clone() };
        let [added, removed] = next.base_since(self);
        let mut gone = Piles::default();
        for (context, triple) in triples_in(&self.represent(removed)) {
            if next.asserted(context, triple).is_none() {
                gone.push(context, triple);
            }
        }
        next.facts.remove(&gone.into_delta());
        next.facts.add(&self.represent(added));
        next
    }

    pub(super) fn classes(&self) -> Classes<'_> {
        Classes::of(&self.facts)
    }

    /// Whether any two terms are equal.
    pub fn has_classes(&self) -> bool {
        self.classes().exist()
    }

    /// The term that stands for `term` in stored statements.
    pub fn representative(&self, term: Id) -> Id {
        self.classes().representative(term)
    }

    /// The terms that equal `term`, its representative first.
    pub fn members(&self, term: Id) -> Vec<Id> {
        self.classes().members(self.representative(term)).collect()
    }

    /// Whether the triple holds in `context`.
    pub fn contains(&self, context: Id, triple: [Id; 3]) -> bool {
        self.facts.contains(context, triple.map(|term| self.representative(term)))
    }

    /// The triples that match, generalised ones too. The iterator does not borrow the closure.
    pub fn matches(
        &self,
        context: Id,
        pattern: Pattern,
    ) -> Box<dyn Iterator<Item = [Id; 3]> + Send> {
        let stored = self.facts.matches(context, pattern.map(|term| self.representative(term)));
        if !self.has_classes() {
            return Box::new(stored);
        }
        let facts = self.facts.clone();
        Box::new(stored.flat_map(move |triple| expand(Classes::of(&facts), triple, pattern)))
    }

    /// The number of legal triples in `context`, found without expanding them.
    pub fn count_legal(&self, context: Id) -> u128 {
        let Some(space) = self.facts.space(context) else { return 0 };
        let key = |predicate| Key { context, predicate };
        let classes = self.classes();
        if !classes.exist() {
            let legal =
                space.relations().filter(|(predicate, _)| Kind::of(*predicate) == Kind::Iri);
            return legal.map(|(predicate, runs)| legal_rows(predicate, runs) as u128).sum();
        }
        // How many of a term's equals can stand as subject, as predicate and as object.
        let alone = |term| [[term, 0, 0], [0, term, 0], [0, 0, term]].map(|t| is_legal(t).into());
        let add = |sum: [u128; 3], one: [u128; 3]| [0, 1, 2].map(|at| sum[at] + one[at]);
        let weigh = |class| (class, classes.members(class).map(alone).fold([0; 3], add));
        let weights: HashMap<Id, [u128; 3]> = classes.shared().map(weigh).collect();
        let weight = |term, at: usize| weights.get(&term).map_or(alone(term)[at], |of| of[at]);
        let of_relation = |(predicate, runs)| {
            let pairs = key(predicate).matches(runs, NONE, NONE);
            let ends = pairs.map(|[subject, _, object]| weight(subject, 0) * weight(object, 2));
            ends.sum::<u128>() * weight(predicate, 1)
        };
        space.relations().map(of_relation).sum()
    }

    /// The triples of `context` that hold now and did not in `old`, and those that did and do not.
    pub fn since(&self, old: &Self, context: Id) -> [Vec<[Id; 3]>; 2] {
        let changes = self.facts.since(&old.facts);
        let regrouped = regrouped(&changes);
        let [added, removed] = changes;
        let only_in = |this: &Self, other: &Self, mut stored: Delta| {
            stored.retain(|(key, _)| key.context == context);
            if !this.has_classes() && !other.has_classes() {
                return triples_in(&stored).map(|(_, triple)| triple).collect();
            }
            let mut piles = Piles::default();
            piles.extend(&stored);
            piles.extend(&mentioning(&this.facts, &regrouped, false));
            triples_in(&piles.into_delta())
                .filter(|(found, _)| *found == context)
                .flat_map(|(_, triple)| expand(this.classes(), triple, [NONE; 3]))
                .filter(|&triple| !other.contains(context, triple))
                .collect()
        };
        [only_in(self, old, added), only_in(old, self, removed)]
    }

    /// The sets of statements that no rule needs to derive.
    pub(super) fn grounds(&self) -> [&Facts; 3] {
        [&self.base.given, &self.base.axioms, &self.implied]
    }

    /// What the grounds have gained since `old`, and what one of them has lost.
    pub(super) fn base_since(&self, old: &Self) -> [Delta; 2] {
        let changes =
            self.grounds().into_iter().zip(old.grounds()).map(|(now, then)| now.since(then));
        let (added, removed): (Vec<Delta>, Vec<Delta>) = changes.map(<(_, _)>::from).unzip();
        [added, removed].map(|parts| {
            let mut delta = crate::storage::unite(parts.concat());
            delta.retain(|(key, _)| key.context != SYSTEM);
            delta
        })
    }

    /// A triple of the grounds that the stored `triple` stands for.
    pub(super) fn asserted(&self, context: Id, triple: [Id; 3]) -> Option<[Id; 3]> {
        let classes = self.classes();
        let shared = triple.map(|term| classes.is_shared(term));
        // With both ends shared, trying each pair of members would be quadratic.
        let object = if shared[0] && shared[2] { NONE } else { triple[2] };
        let probes = expand(classes, [triple[0], triple[1], object], [NONE; 3]);
        probes
            .flat_map(|probe| self.grounds().map(|facts| facts.matches(context, probe)))
            .flatten()
            .find(|found| classes.representative(found[2]) == triple[2])
    }

    /// The statements with each term replaced by its representative.
    pub(super) fn represent(&self, delta: Delta) -> Delta {
        let classes = self.classes();
        if !classes.exist() {
            return delta;
        }
        let mut piles = Piles::default();
        for (context, triple) in triples_in(&delta) {
            piles.push(context, triple.map(|term| classes.representative(term)));
        }
        piles.into_delta()
    }
}

/// The terms whose class differs, given the change of a closure's facts.
pub(super) fn regrouped(changes: &[Delta; 2]) -> HashSet<Id> {
    let blocks = changes.iter().flatten().filter(|(key, _)| *key == CLASSES);
    blocks
        .flat_map(|(_, block)| block.rows())
        .flat_map(|&row| <[Id; 2]>::from(unpack(row)))
        .collect()
}

/// The triples that a stored one stands for, with the terms that `pattern` has.
fn expand(
    classes: Classes<'_>,
    triple: [Id; 3],
    pattern: Pattern,
) -> impl Iterator<Item = [Id; 3]> + use<> {
    let is_open = [0, 1, 2].map(|at| pattern[at] == NONE && classes.is_shared(triple[at]));
    let first = [0, 1, 2].map(|at| if pattern[at] == NONE { triple[at] } else { pattern[at] });
    let members: [Vec<Id>; 3] = [0, 1, 2]
        .map(|at| if is_open[at] { classes.members(triple[at]).collect() } else { Vec::new() });
    let mut next = Some([0; 3]);
    std::iter::from_fn(move || {
        let mut places = next.take()?;
        let found = [0, 1, 2].map(|at| members[at].get(places[at]).copied().unwrap_or(first[at]));
        if let Some(at) = (0..3).rev().find(|&at| places[at] + 1 < members[at].len()) {
            places[at] += 1;
            places[at + 1..].fill(0);
            next = Some(places);
        }
        Some(found)
    })
}

/// The number of rows whose subject is no literal.
fn legal_rows(predicate: Id, runs: &Runs) -> usize {
    let (low, high) = (Kind::Literal.id(0), Kind::Blank.id(0) - 1);
    if predicate != RDF_TYPE {
        return runs.len() - runs.count(false, pack(low, 0), pack(high, NONE));
    }
    let from = |class: Id| runs.first_from(false, pack(class, 0)).map(|row| unpack(row).0);
    let classes = std::iter::successors(from(0), |&class| from(class + 1));
    runs.len()
        - classes.map(|class| runs.count(false, pack(class, low), pack(class, high))).sum::<usize>()
}
