//! Orders the parts of a query for one round, from how many statements match each premise.
//!
//! A join starts at its smallest premise, which need not be the one with the new statements. So in
//! `x rdf:type c . c rdfs:subClassOf d`, the schema travels and the types stay where they are.
//! All workers have the same sizes, and so make the same plan.

use super::{Columns, Computation, Grouping, Pattern, Query, Test};
use crate::store::{Layout, Shape};

/// The most matches of one premise that are sent to every worker.
const MAX_REPLICATED: u64 = 1 << 18;

/// Which of a query's matches to find.
#[derive(Clone, Copy)]
pub enum Wanted<'q> {
    All,
    /// Those in which this premise is the first that matches a new statement.
    Leading(usize),
    /// Those in which the class of one of these columns has grown.
    Grown(&'q [usize]),
}

/// The statements that a premise reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Age {
    /// Those that earlier rounds have seen.
    Old,
    New,
    Any,
}

/// What is known of the statements at the start of a round.
pub struct Sizes {
    /// The vocabulary's shapes, with representatives for their constants.
    pub shapes: Vec<Shape>,
    /// For each shape, the number of its old and of its new matches on all workers.
    pub counts: Vec<[u64; 2]>,
    pub layout: Layout,
    /// Whether any class has two members.
    pub has_classes: bool,
}

/// One operator of a dataflow.
pub enum Step<'q> {
    /// Extends rows with a pattern's matches. The flags say which of its positions hold a term.
    Lookup(&'q Pattern, Age, [bool; 3]),
    /// The same, but every worker gets a copy of the matches, and the rows stay where they are.
    Replicated(&'q Pattern, Age, [bool; 3]),
    /// Keeps the rows in which the class of one of these columns has grown.
    Grown(&'q [usize]),
    /// Makes a row for each member of a column's class.
    Expand(usize),
    /// Keeps the rows that pass, with a choice of members for all but these columns.
    Test(Vec<Test>, Columns),
    Filter(&'q Computation),
    Bind(&'q Computation, usize),
    /// Keeps the rows whose column has the computed term.
    Compare(&'q Computation, usize),
    /// Keeps the rows for which the steps, given these columns, find nothing.
    Absent(Vec<Step<'q>>, Vec<usize>),
    /// Joins the rows, which hold these columns, with the groups that the steps find.
    Groups(Vec<Step<'q>>, &'q Grouping, Columns),
}

/// The steps that find a query's matches.
pub struct Plan<'q> {
    pub steps: Vec<Step<'q>>,
    /// The columns that end up holding one term, and not the representative of a class.
    pub exact: Columns,
    /// The matches of its largest premise.
    pub reads: u64,
    /// A guess at the number of rows after the steps so far.
    rows: u64,
    known: Columns,
    /// Whether the constraints must be tested again.
    is_untested: bool,
}

/// Plans how to find the matches that are wanted. There is no plan if there can be none.
pub fn plan<'q>(query: &'q Query, wanted: Wanted<'q>, sizes: &Sizes) -> Option<Plan<'q>> {
    Plan::given(Columns::new(), Columns::new(), 1).finish(query, wanted, sizes)
}

impl Sizes {
    fn count(&self, pattern: &Pattern, age: Age) -> u64 {
        let [old, new] = self.counts[pattern.shape];
        match age {
            Age::Old => old,
            Age::New => new,
            Age::Any => old + new,
        }
    }

    /// A guess at how many matches one row finds.
    fn fan_out(&self, pattern: &Pattern, age: Age, given: [bool; 3]) -> u64 {
        let count = self.count(pattern, age);
        let is_type = self.shapes[pattern.shape].terms[1] == Some(self.layout.rdf_type);
        let from_row = |position: usize| given[position] && pattern.columns[position].is_some();
        let guess = match given {
            [true, true, true] => 0,
            [true, _, true] if from_row(0) || from_row(2) => 1,
            [true, true, _] if from_row(0) => 2,
            [_, true, true] if from_row(2) && !is_type => 4,
            [true, ..] if from_row(0) => 16,
            [.., true] if from_row(2) && !is_type => 16,
            _ if from_row(1) || from_row(2) => 16 + count / 32,
            _ => count,
        };
        guess.min(count)
    }
}

impl<'q> Plan<'q> {
    fn given(known: Columns, exact: Columns, rows: u64) -> Self {
        Self { steps: Vec::new(), exact, reads: 0, rows, known, is_untested: true }
    }

    fn finish(mut self, query: &'q Query, wanted: Wanted<'q>, sizes: &Sizes) -> Option<Self> {
        let age = |position: usize| match wanted {
            Wanted::Leading(leading) if position < leading => Age::Old,
            Wanted::Leading(leading) if position == leading => Age::New,
            _ => Age::Any,
        };
        let mut patterns: Vec<_> = query.patterns.iter().zip((0..).map(age)).collect();
        if patterns.iter().any(|&(pattern, age)| sizes.count(pattern, age) == 0) {
            return None;
        }
        let scope = &query.bound | &self.known;
        let mut filters = Vec::from_iter(&query.filters);
        let mut negations = Vec::from_iter(&query.negations);
        let mut bindings = Vec::from_iter(&query.bindings);
        let mut aggregates = query.aggregates.iter();
        let mut grown = if let Wanted::Grown(columns) = wanted { Some(columns) } else { None };
        let mut tested = 0;
        loop {
            let is_known =
                |columns: &mut &[usize]| columns.iter().all(|it| self.known.contains(it));
            self.steps.extend(grown.take_if(is_known).map(Step::Grown));
            self.test(&query.tests, &mut tested);
            let known = self.known.clone();
            let is_ready = |it: &Computation| it.inputs.iter().all(|input| known.contains(input));
            for filter in filters.extract_if(.., |filter| is_ready(filter)) {
                self.expand(&filter.inputs, sizes);
                self.steps.push(Step::Filter(filter));
            }
            for negation in
                negations.extract_if(.., |it| (&it.mentioned & &scope).is_subset(&known))
            {
                self.absent(negation, sizes);
            }

            let next = (0..patterns.len())
                .map(|position| (self.cost(patterns[position], sizes), position))
                .min();
            let is_joined = next.is_some_and(|((is_product, ..), _)| !is_product);
            let binding = bindings.iter().position(|(computation, _)| is_ready(computation));
            if let Some(position) = binding.filter(|_| !is_joined) {
                let (computation, target) = bindings.remove(position);
                self.bind(computation, *target, sizes);
            } else if !is_joined && let Some(grouping) = aggregates.next() {
                self.groups(grouping, sizes)?;
            } else if let Some((_, position)) = next {
                let (pattern, age) = patterns.remove(position);
                self.look_up(pattern, age, sizes);
            } else {
                self.test(&query.tests, &mut tested);
                return Some(self);
            }
        }
    }

    fn look_up(&mut self, pattern: &'q Pattern, age: Age, sizes: &Sizes) {
        let (given, count) = (self.given_positions(pattern), sizes.count(pattern, age));
        let peers = sizes.layout.peers as u64;
        let is_small = peers > 1 && count <= MAX_REPLICATED && count * peers <= self.rows;
        let step = if is_small { Step::Replicated } else { Step::Lookup };
        self.steps.push(step(pattern, age, given));
        self.known.extend(pattern.columns.iter().flatten());
        self.reads = self.reads.max(count);
        self.rows =
            self.rows.saturating_mul(sizes.fan_out(pattern, age, given).max(1)).min(self.reads);
    }

    fn given_positions(&self, pattern: &Pattern) -> [bool; 3] {
        pattern.columns.map(|column| column.is_none_or(|column| self.known.contains(&column)))
    }

    /// Whether the pattern shares no column with the rows, then what it does to their number.
    fn cost(&self, (pattern, age): (&Pattern, Age), sizes: &Sizes) -> (bool, u64, u64) {
        let is_joined = pattern.columns.iter().flatten().any(|column| self.known.contains(column));
        let fan_out = sizes.fan_out(pattern, age, self.given_positions(pattern));
        (!is_joined, fan_out, sizes.count(pattern, age))
    }

    /// Tests all the constraints that can be tested, together, if that may drop a row.
    fn test(&mut self, tests: &[Test], tested: &mut usize) {
        let is_ready = |test: &Test| test.columns().all(|column| self.known.contains(&column));
        let ready: Vec<Test> = tests.iter().copied().filter(is_ready).collect();
        if ready.len() > *tested || self.is_untested && !ready.is_empty() {
            *tested = ready.len();
            self.steps.push(Step::Test(ready, self.exact.clone()));
        }
        self.is_untested = false;
    }

    fn expand<'c>(&mut self, columns: impl IntoIterator<Item = &'c usize>, sizes: &Sizes) {
        for &column in columns {
            if self.known.contains(&column) && self.exact.insert(column) && sizes.has_classes {
                self.steps.push(Step::Expand(column));
                self.is_untested = true;
            }
        }
    }

    fn bind(&mut self, computation: &'q Computation, target: usize, sizes: &Sizes) {
        self.expand(computation.inputs.iter().chain([&target]), sizes);
        self.exact.insert(target);
        let step = if self.known.insert(target) { Step::Bind } else { Step::Compare };
        self.steps.push(step(computation, target));
    }

    fn absent(&mut self, negation: &'q Query, sizes: &Sizes) {
        self.expand(&negation.inspected, sizes);
        let shared = &negation.mentioned & &self.known;
        let inner = Self::given(shared.clone(), &self.exact & &shared, self.rows);
        if let Some(inner) = inner.finish(negation, Wanted::All, sizes) {
            self.steps.push(Step::Absent(inner.steps, shared.into_iter().collect()));
        }
    }

    fn groups(&mut self, grouping: &'q Grouping, sizes: &Sizes) -> Option<()> {
        let mut inner = plan(&grouping.query, Wanted::All, sizes)?;
        let before = inner.steps.len();
        inner.expand(&grouping.query.bound, sizes);
        if inner.steps.len() > before {
            inner.test(&grouping.query.tests, &mut 0);
        }
        self.expand(&grouping.outputs, sizes);
        self.reads = self.reads.max(inner.reads);
        self.rows = self.rows.max(inner.rows);
        self.steps.push(Step::Groups(inner.steps, grouping, self.known.clone()));
        self.known.extend(&grouping.outputs);
        self.exact.extend(&grouping.outputs);
        Some(())
    }
}
