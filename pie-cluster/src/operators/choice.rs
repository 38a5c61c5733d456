//! Constraints compare terms, but rows hold representatives. A row passes when some choice of
//! members satisfies all the constraints together.

use crate::rules::{Columns, Test};
use crate::terms::{Classes, Id, Kind};
use std::rc::Rc;

/// The search for such a choice.
pub struct Choice {
    /// The columns to choose a member for, each with the number of tests that read it.
    open: Vec<(usize, usize)>,
    /// At position `n`, the tests that can be made once `n` members are chosen.
    tests: Vec<Vec<Test>>,
    classes: Rc<Classes>,
    chosen: Vec<Id>,
}

impl Choice {
    /// The columns in `exact` hold one term, and leave no choice.
    pub fn new(all: &[Test], exact: &Columns, classes: Rc<Classes>) -> Self {
        let read = || all.iter().flat_map(|test| test.columns());
        let columns: Columns =
            read().filter(|it| !classes.is_empty() && !exact.contains(it)).collect();
        let mut tests = vec![Vec::new(); columns.len() + 1];
        for test in all {
            let rank =
                |column| columns.iter().position(|&open| open == column).map_or(0, |at| at + 1);
            tests[test.columns().map(rank).max().unwrap_or(0)].push(*test);
        }
        let open = columns.into_iter().map(|it| (it, read().filter(|&read| read == it).count()));
        Self { open: open.collect(), tests, classes, chosen: Vec::new() }
    }

    /// Whether the row passes.
    #[inline]
    pub fn exists(&mut self, row: &[Id]) -> bool {
        if self.open.is_empty() {
            return passes(&self.tests[0], row);
        }
        row.clone_into(&mut self.chosen);
        self.search(row, 0)
    }

    fn search(&mut self, row: &[Id], depth: usize) -> bool {
        if !passes(&self.tests[depth], &self.chosen) {
            return false;
        }
        let Some(&(column, readers)) = self.open.get(depth) else { return true };
        let class = self.classes.representative(row[column]);
        // Blank nodes come last, and each other test rules out one member. So these are enough.
        (0..self.classes.size(class).min(readers + 1)).any(|position| {
            self.chosen[column] = self.classes.member(class, position);
            self.search(row, depth + 1)
        })
    }
}

fn passes(tests: &[Test], row: &[Id]) -> bool {
    tests.iter().all(|&Test(column, other)| match other {
        Some(other) => row[column] != other.read(row),
        None => Kind::of(row[column]) != Kind::Blank,
    })
}
