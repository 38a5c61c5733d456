//! What one variant is to do in a round: which rows lead it, and how it runs on them.

use super::form::{Bound, Form};
use super::host::{Host, fill};
use super::sink::Sink;
use super::solver::{Match, Search};
use super::world::World;
use crate::storage::{Delta, Key, Layer, Runs};
use crate::terms::Id;
use pie_plan::kernel::{Flow, NONE, lower_bound, pack, unpack};
use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

/// Rows for a leading premise.
#[derive(Clone)]
pub(super) struct Lead {
    pub(super) key: Key,
    pub(super) layer: Layer,
    /// Positions in the order that the variant reads.
    pub(super) range: Range<usize>,
}

/// What a variant is to do in a round.
pub(super) struct Job<'r> {
    pub(super) form: &'r Form,
    pub(super) leads: Vec<Lead>,
    /// Terms for some of the rule's variables, each to be completed to the matches that have them.
    pub(super) seeds: Vec<Vec<Id>>,
    /// Whether the rule has concluded computed values before.
    pub(super) again: bool,
}

impl<'r> Job<'r> {
    pub(super) fn new(form: &'r Form) -> Self {
        Self { form, leads: Vec::new(), seeds: Vec::new(), again: false }
    }

    /// The job that finds every match of `rule`, by the variant with the fewest leading rows.
    pub(super) fn whole(world: World<'r>, rule: &Bound) -> Self {
        let job = |form: &'r Form| {
            let mut job = Self::new(form);
            let Some(line) = &form.lead else { return job };
            let predicate = world.pattern(line, &[])[1];
            let space = world.facts.space(line.context);
            let relations: Vec<(Id, &Runs)> = match space {
                Some(space) if predicate == NONE => space.relations().collect(),
                _ => {
                    Vec::from_iter(space.and_then(|space| Some((predicate, space.get(predicate)?))))
                }
            };
            for (predicate, runs) in relations {
                let key = Key { context: line.context, predicate };
                runs.layers().iter().for_each(|layer| job.read(world, key, layer.clone()));
            }
            job
        };
        let mut forms: Vec<&Form> =
            world.reasoner.forward.forms[rule.forms.clone()].iter().collect();
        // A premise with any predicate reads all that one with a named predicate would.
        let is_named =
            |form: &&Form| form.lead.as_ref().is_some_and(|it| it.terms[1].fixed().is_some());
        if forms.iter().any(is_named) {
            forms.retain(is_named);
        }
        forms.into_iter().map(job).min_by_key(Self::rows).expect("a plan has a variant")
    }

    /// Adds the rows of `layer` that the leading premise may match.
    pub(super) fn read(&mut self, world: World<'_>, key: Key, layer: Layer) {
        let rows = layer.block.rows();
        let mut range = 0..rows.len();
        if let Some((line, access)) = self.form.lead.as_ref().zip(self.form.variant().lead()) {
            let [subject, _, object] = world.pattern(line, &[]);
            let first = unpack(key.row(subject, object)).0;
            if first != NONE && !key.flips(access.order) {
                let start = rows.partition_point(|&row| row < pack(first, 0));
                range = start..lower_bound(rows, start, pack(first, NONE));
            }
        }
        if !range.is_empty() {
            self.leads.push(Lead { key, layer, range });
        }
    }

    /// The statements that the leading premise matches, each with its context.
    pub(super) fn triples(&self, world: World<'_>) -> impl Iterator<Item = (Id, [Id; 3])> {
        let pattern = self.form.lead.as_ref().map_or([NONE; 3], |line| world.pattern(line, &[]));
        let leads = self.leads.iter();
        leads
            .flat_map(move |lead| lead.triples(self.form, pattern).map(|it| (lead.key.context, it)))
    }

    pub(super) fn rows(&self) -> usize {
        self.leads.iter().map(|lead| lead.range.len()).sum::<usize>() + self.seeds.len()
    }

    /// A guess at the work, in rows.
    pub(super) fn weight(&self, world: World<'_>) -> usize {
        let wide =
            self.form.is_schema_led() && !world.reasoner.rules[self.form.rule].plan().is_schema;
        let (rows, all) = (self.rows(), world.facts.len());
        // Rows that are few among many each lead to memory that no other has touched.
        rows.saturating_mul(if wide {
            1 + all / 500
        } else if rows < all / 100 {
            32
        } else {
            4
        })
    }

    /// The job in `count` pieces with equal shares of its rows.
    pub(super) fn split(self, count: usize) -> Vec<Self> {
        if count < 2 {
            return vec![self];
        }
        let share = self.rows().div_ceil(count);
        let empty = || Self { again: self.again, ..Self::new(self.form) };
        let seeded = |seeds: &[Vec<Id>]| Self { seeds: seeds.to_vec(), ..empty() };
        let mut pieces: Vec<Self> = self.seeds.chunks(share).map(seeded).collect();
        let mut room = 0;
        for lead in &self.leads {
            let Range { mut start, end } = lead.range;
            while start < end {
                if room == 0 {
                    pieces.push(empty());
                    room = share;
                }
                let (range, last) = (start..end.min(start + room), pieces.len() - 1);
                (start, room) = (range.end, room - range.len());
                pieces[last].leads.push(Lead { range, ..lead.clone() });
            }
        }
        pieces
    }

    pub(super) fn run<'a>(&'a self, world: World<'a>, sink: &RefCell<Sink<'a>>) -> Flow {
        let (form, rule) = (self.form, &world.reasoner.rules[self.form.rule]);
        let search = Search::for_rule(world, rule, self.again);
        let complete = |terms: Vec<Id>| {
            search.solve(&rule.goal, &mut Match::new(terms), &mut |found| {
                conclude(world, rule, found, sink)
            })
        };
        self.seeds.iter().cloned().try_for_each(complete)?;
        let is_unconditional = form.lead.is_none() && self.seeds.is_empty();
        if world.needs_solver(rule) {
            let blank = || vec![NONE; rule.rule().variables.len()];
            for (_, triple) in self.triples(world) {
                let mut terms = blank();
                if form.lead.as_ref().is_some_and(|line| line.bind(triple, &mut terms)) {
                    complete(terms)?;
                }
            }
            return if is_unconditional { complete(blank()) } else { Ok(()) };
        }
        let constants = fill(world, form);
        let call = |lead| Host { world, rule, form, lead, search: &search, sink }.run(&constants);
        self.leads.iter().map(Some).chain(is_unconditional.then_some(None)).try_for_each(call)
    }
}

impl Lead {
    /// The rows as triples, if they match `pattern`.
    fn triples(&self, form: &Form, pattern: [Id; 3]) -> impl Iterator<Item = [Id; 3]> {
        let flipped = form.variant().lead().is_some_and(|access| self.key.flips(access.order));
        let rows = self.layer.block.sorted(flipped)[self.range.clone()].iter();
        rows.filter(move |row| self.layer.dead(flipped).binary_search(row).is_err())
            .map(move |row| self.key.triple(row.rotate_left(32 * u32::from(flipped))))
            .filter(move |triple| (0..3).all(|at| [NONE, triple[at]].contains(&pattern[at])))
    }
}

impl World<'_> {
    /// Whether the rule asks what its plan, which knows only stored terms, cannot answer: the value
    /// of each member of a class, or whether two literals differ.
    pub(super) fn needs_solver(self, rule: &Bound) -> bool {
        let asks_difference = |goal: &&super::goal::Goal| {
            goal.premises.iter().any(|line| self.reasoner.vocabulary.is_difference(line))
        };
        self.classes.exist() && rule.goal.all().iter().any(|goal| goal.has_formulas())
            || rule.is_check()
                && self.implied.is_some()
                && rule.goal.all().iter().any(asks_difference)
    }
}

/// Does with a match what the head of a variant would.
fn conclude(world: World<'_>, rule: &Bound, found: &mut Match, sink: &RefCell<Sink<'_>>) -> Flow {
    let sink = &mut *sink.borrow_mut();
    let matched: Vec<Id> = rule.matched.iter().map(|&variable| found.terms[variable]).collect();
    if rule.is_check() {
        return sink.report(&matched);
    }
    for &free in &rule.free {
        sink.note_invention(&matched);
        found.terms[free] = world.invent(rule, free, &matched)?;
    }
    for (line, tests) in &rule.conclusions {
        if found.meets(world, tests) {
            let [subject, predicate, object] = world.pattern(line, &found.terms);
            sink.take(Key { context: line.context, predicate }, &[pack(subject, object)], 1)?;
        }
    }
    Ok(())
}

/// One job for each of `forms` that `wanted` allows and some of `delta` can lead.
pub(super) fn jobs_for<'r>(
    world: World<'r>,
    (forms, routes): (&'r [Form], &super::routes::Routes),
    delta: &Delta,
    wanted: impl Fn(&Bound, usize) -> bool,
) -> Vec<Job<'r>> {
    let mut jobs = std::collections::BTreeMap::new();
    for (key, block) in delta {
        routes.visit(*key, block.rows(), |at| {
            let form = &forms[at];
            let rule = &world.reasoner.rules[form.rule];
            if wanted(rule, form.rule) && world.can_fire(rule) {
                jobs.entry(at).or_insert_with(|| Job::new(form)).read(
                    world,
                    *key,
                    Arc::clone(block).into(),
                );
            }
        });
    }
    jobs.into_values().collect()
}
