//! Rules of one conclusion, over ids. A large schema makes many, and a query uses few.

use super::symbol::Symbol;
use crate::terms::{Id, Kind, UNION};
use pie_plan::kernel::NONE;

/// A position in a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Argument {
    /// Stands for any term, and for the same one wherever this number recurs.
    Variable(u32),
    /// Stands for itself.
    Term(Id),
}

impl Argument {
    pub(super) fn variable(self) -> Option<u32> {
        if let Self::Variable(variable) = self { Some(variable) } else { None }
    }

    /// The term, or [`NONE`].
    pub(super) fn id(self) -> Id {
        if let Self::Term(id) = self { id } else { NONE }
    }
}

pub(super) fn is_literal(id: Id) -> bool {
    Kind::of(id) == Kind::Literal
}

/// A pattern in a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Line {
    pub(super) context: Id,
    pub(super) arguments: [Argument; 3],
}

impl Line {
    pub(super) fn pattern(self) -> [Id; 3] {
        self.arguments.map(Argument::id)
    }

    pub(super) fn symbol(self) -> Symbol {
        Symbol::new(self.context, self.arguments[1].id(), self.arguments[2].id())
    }

    pub(super) fn variables(self) -> impl Iterator<Item = u32> {
        self.arguments.into_iter().filter_map(Argument::variable)
    }

    /// The variable that stands where the predicate or the class does.
    pub(super) fn symbol_variable(self) -> Option<u32> {
        let class = self.arguments[2].variable().filter(|_| self.symbol().is_wild());
        self.arguments[1].variable().or(class)
    }

    /// Whether the context is all of its space, and not one graph among others.
    pub(super) fn is_whole(self) -> bool {
        self.context == self.symbol().space
    }

    pub(super) fn map(self, map: &mut impl FnMut(u32) -> Argument) -> Self {
        let arguments =
            self.arguments.map(|argument| argument.variable().map_or(argument, &mut *map));
        Self { arguments, ..self }
    }

    /// The two ends, if they are different variables of a fixed relation.
    fn ends(self) -> Option<[u32; 2]> {
        let [subject, predicate, object] = self.arguments.map(Argument::variable);
        Some([subject?, object?])
            .filter(|_| predicate.is_none() && subject != object && self.is_whole())
    }
}

/// A constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Test {
    Different(Argument, Argument),
    NotBlank(Argument),
}

/// How much of its rule a clause says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Form {
    /// All that it needs. It runs as it stands.
    Plain,
    /// Only the premises of a rule that also computes, negates or aggregates, with the rule's own
    /// variables. That rule runs, with its conclusion of this number.
    Computing { rule: usize, conclusion: usize },
    /// Only what a rule that invents nodes reads and concludes. That rule runs unchanged, because
    /// the labels of its nodes depend on its text.
    Inventing { rule: usize },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Clause {
    pub(super) form: Form,
    pub(super) premises: Vec<Line>,
    pub(super) tests: Vec<Test>,
    /// What is read inside negations and aggregates.
    pub(super) nested: Vec<Symbol>,
    pub(super) head: Line,
}

impl Clause {
    pub(super) fn plain(premises: Vec<Line>, head: Line) -> Self {
        Self { form: Form::Plain, premises, tests: Vec::new(), nested: Vec::new(), head }
    }

    /// The clause with the terms that `value` gives, and with its other variables numbered in the
    /// order in which they occur. `None` if a constraint then fails.
    pub(super) fn with(&self, value: impl Fn(u32) -> Id) -> Option<Self> {
        if matches!(self.form, Form::Computing { .. }) {
            return Some(self.clone());
        }
        let mut seen = Vec::new();
        let mut map = |variable| match value(variable) {
            NONE => Argument::Variable(
                seen.iter().position(|&known| known == variable).unwrap_or_else(|| {
                    seen.push(variable);
                    seen.len() - 1
                }) as u32,
            ),
            id => Argument::Term(id),
        };
        let premises = self.premises.iter().map(|line| line.map(&mut map)).collect();
        let head = self.head.map(&mut map);
        let mut map = |argument: Argument| argument.variable().map_or(argument, &mut map);
        let mut tests = Vec::new();
        for test in &self.tests {
            match *test {
                Test::Different(left, right) => match (map(left), map(right)) {
                    (left, right) if left == right => return None,
                    (Argument::Term(_), Argument::Term(_)) => {}
                    (left, right) => tests.push(Test::Different(left.min(right), left.max(right))),
                },
                Test::NotBlank(tested) => match map(tested) {
                    Argument::Term(id) if Kind::of(id) == Kind::Blank => return None,
                    Argument::Term(_) => {}
                    variable => tests.push(Test::NotBlank(variable)),
                },
            }
        }
        Some(Self { form: self.form, premises, tests, nested: self.nested.clone(), head })
    }

    /// The part of the clause that concludes statements about `symbol`.
    pub(super) fn about(&self, symbol: Symbol) -> Option<Self> {
        let [_, predicate, object] = self.head.arguments.map(Argument::variable);
        self.with(|variable| match Some(variable) {
            named if named == predicate => symbol.predicate,
            named if named == object => symbol.class,
            _ => NONE,
        })
    }

    fn is_simple(&self) -> bool {
        self.form == Form::Plain && self.tests.is_empty()
    }

    /// Whether it says `x p y`, `y p z` give `x p z`.
    pub(super) fn is_transitive(&self) -> bool {
        let relation = |line: Line| (line.context, line.arguments[1]);
        let ends = |line: Line| line.ends().filter(|_| relation(line) == relation(self.head));
        let [first, second] = self.premises[..] else { return false };
        let (Some([x, z]), Some(first), Some(second)) =
            (ends(self.head), ends(first), ends(second))
        else {
            return false;
        };
        let leads = |[from, y]: [u32; 2], next: [u32; 2]| from == x && next == [y, z];
        self.is_simple() && (leads(first, second) || leads(second, first))
    }

    /// Whether it copies one relation into another, as it is or turned round.
    pub(super) fn is_renaming(&self) -> bool {
        let [premise] = self.premises[..] else { return false };
        let ends = premise.ends().zip(self.head.ends());
        self.is_simple() && ends.is_some_and(|([x, y], head)| head == [x, y] || head == [y, x])
    }

    /// Whether it concludes one of its premises. Where the default graph is kept apart, to conclude
    /// a statement of the union is to put it there, which may be news.
    pub(super) fn is_idle(&self, keeps_default_graph: bool) -> bool {
        self.premises.contains(&self.head) && !(keeps_default_graph && self.head.context == UNION)
    }
}
