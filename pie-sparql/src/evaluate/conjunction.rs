//! `SELECT` over one basic graph pattern, as nested loops over ids.
//!
//! It needs no thread and no recursion, and makes terms only for the rows that it returns.

use crate::budget::{Budget, CHECK_INTERVAL};
use crate::graphs::{Graphs, Matches};
use crate::plan::statistics::{Position, Statistics, cheapest, constants, positions};
use crate::plan::{MAX_PATTERNS, is_magic};
use crate::{Error, Row, Solutions};
use hashbrown::{HashMap, HashSet};
use oxrdf::Variable;
use pie_plan::kernel::NONE;
use pie_runtime::terms::Id;
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;

/// What a set of rows takes for each, beyond its ids.
const ROW_OVERHEAD: usize = 48;

/// A query of this shape.
pub(crate) struct Conjunction<'a> {
    triples: &'a [TriplePattern],
    columns: &'a [Variable],
    distinct: bool,
    offset: usize,
    limit: usize,
}

/// One loop.
struct Step {
    constants: [Id; 3],
    /// The variable at each position, as an index into the values.
    variables: [Option<usize>; 3],
    /// Where an outer loop has bound it.
    given: [bool; 3],
}

struct Rows {
    graphs: Graphs,
    budget: Budget,
    steps: Vec<Step>,
    /// The open loops, outermost first.
    loops: Vec<Matches<[Id; 3]>>,
    values: Vec<Id>,
    columns: Vec<Option<usize>>,
    /// The rows so far, if they must differ and might not.
    seen: Option<HashSet<Box<[Id]>>>,
    offset: usize,
    limit: usize,
    work: u32,
}

impl<'a> Conjunction<'a> {
    pub fn of(mut pattern: &'a GraphPattern) -> Option<Self> {
        let (mut distinct, mut offset, mut limit) = (false, 0, usize::MAX);
        if let GraphPattern::Slice { inner, start, length } = pattern {
            (pattern, offset, limit) = (inner, *start, length.unwrap_or(usize::MAX));
        }
        while let GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } = pattern {
            (pattern, distinct) = (inner, true);
        }
        let GraphPattern::Project { inner, variables: columns } = pattern else { return None };
        let GraphPattern::Bgp { patterns: triples } = &**inner else { return None };
        let is_plain = (1..=MAX_PATTERNS).contains(&triples.len()) && !triples.iter().any(is_magic);
        is_plain.then_some(Self { triples, columns, distinct, offset, limit })
    }

    pub fn solutions(self, graphs: Graphs, budget: Budget) -> Solutions {
        let variables = self.columns.to_vec();
        let mut numbers = HashMap::new();
        let mut step = |triple: &'a TriplePattern| {
            let variables = positions(triple).map(|position| {
                let key = match position {
                    Position::Constant(_) => return None,
                    Position::Variable(variable) => (true, variable.as_str()),
                    Position::Blank(node) => (false, node.as_str()),
                };
                let next = numbers.len();
                Some(*numbers.entry(key).or_insert(next))
            });
            Some(Step { constants: constants(&graphs, triple)?, variables, given: [false; 3] })
        };
        let Some(steps) = self.triples.iter().map(&mut step).collect() else {
            return Solutions { variables, rows: Box::new(std::iter::empty()) };
        };
        let steps = order(steps, numbers.len(), &graphs);
        let number = |column: &Variable| numbers.get(&(true, column.as_str())).copied();
        let columns: Vec<_> = self.columns.iter().map(number).collect();
        let hides_some = (0..numbers.len()).any(|variable| !columns.contains(&Some(variable)));
        let rows = Rows {
            loops: vec![graphs.triples(graphs.default_graph(), steps[0].constants)],
            values: vec![NONE; numbers.len()],
            seen: (self.distinct && hides_some).then(HashSet::new),
            offset: self.offset,
            limit: self.limit,
            work: 0,
            graphs,
            budget,
            steps,
            columns,
        };
        Solutions { variables, rows: Box::new(rows) }
    }
}

fn order(mut left: Vec<Step>, variables: usize, graphs: &Graphs) -> Vec<Step> {
    let mut statistics = Statistics::new(graphs, graphs.default_graph().to_vec());
    let (mut ordered, mut is_bound) = (Vec::new(), vec![false; variables]);
    while !left.is_empty() {
        for step in &mut left {
            step.given = step.variables.map(|variable| variable.is_some_and(|at| is_bound[at]));
        }
        let is_connected = |at: usize| left[at].given.contains(&true);
        let rows = |at: usize, _| statistics.rows(Some(left[at].constants), left[at].given);
        let step = left.remove(cheapest(left.len(), is_connected, rows));
        step.variables.iter().flatten().for_each(|variable| is_bound[*variable] = true);
        ordered.push(step);
    }
    ordered
}

impl Step {
    fn pattern(&self, values: &[Id]) -> [Id; 3] {
        [0, 1, 2].map(|at| match self.variables[at] {
            Some(variable) if self.given[at] => values[variable],
            _ => self.constants[at],
        })
    }

    /// Takes the new variables' values from a match, unless one that occurs twice would get two.
    fn bind(&self, triple: [Id; 3], values: &mut [Id]) -> bool {
        let new = || {
            (0..3).filter(|at| !self.given[*at]).filter_map(|at| Some((at, self.variables[at]?)))
        };
        new().for_each(|(at, variable)| values[variable] = triple[at]);
        new().all(|(at, variable)| values[variable] == triple[at])
    }
}

impl Rows {
    /// Moves on to the next match of every step.
    fn advance(&mut self) -> Result<bool, Error> {
        while let Some(innermost) = self.loops.last_mut() {
            self.work = self.work.wrapping_add(1);
            if self.work.is_multiple_of(CHECK_INTERVAL) {
                self.budget.check()?;
            }
            let Some(triple) = innermost.next() else {
                self.loops.pop();
                continue;
            };
            if self.steps[self.loops.len() - 1].bind(triple, &mut self.values) {
                let Some(step) = self.steps.get(self.loops.len()) else { return Ok(true) };
                let pattern = step.pattern(&self.values);
                self.loops.push(self.graphs.triples(self.graphs.default_graph(), pattern));
            }
        }
        Ok(false)
    }

    fn next_row(&mut self) -> Result<Option<Row>, Error> {
        while self.limit > 0 && self.advance()? {
            if let Some(seen) = &mut self.seen {
                if !seen.insert(self.columns.iter().flatten().map(|at| self.values[*at]).collect())
                {
                    continue;
                }
                let each = ROW_OVERHEAD + size_of::<Id>() * self.columns.len();
                self.budget.allows(seen.len() * each)?;
            }
            if self.offset > 0 {
                self.offset -= 1;
                continue;
            }
            self.limit -= 1;
            let terms = self.graphs.snapshot().dictionary().read();
            return Ok(Some(
                self.columns.iter().map(|at| terms.term(self.values[(*at)?])).collect(),
            ));
        }
        Ok(None)
    }
}

impl Iterator for Rows {
    type Item = Result<Row, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_row().inspect_err(|_| self.limit = 0).transpose()
    }
}
