//! The conjunctions whose matches are all that a graph pattern can depend on.
//!
//! A group is joined with what must hold around it, since other matches cannot change the answers.
//! What is not understood is left out of a conjunction, which only gives that more matches.

use super::pragma;
use crate::plan::{children, is_anchored, is_magic, operands};
use crate::vocabulary::PROOF;
use hashbrown::HashMap;
use oxrdf::{NamedNode, Variable};
use pie_plan::{Constant, Term};
use pie_runtime::demand::Goal;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

/// The most patterns that a group takes from around it.
const MAX_SURROUNDINGS: usize = 32;
/// The most goals that one group becomes by the rows of a `VALUES`.
const MAX_ROWS: usize = 1_000;

/// What a query reads.
#[derive(Default)]
pub(super) struct Needs {
    pub goals: Vec<Goal>,
    pub reads_default_graph: bool,
    /// Whether it has `GRAPH` with a variable.
    pub reads_any_graph: bool,
    /// Whether it has a `GRAPH` that can match in a graph by no statement of it.
    pub tests_graphs: bool,
    pub graphs: Vec<NamedNode>,
}

impl Needs {
    pub fn everything() -> Self {
        let goals = vec![vec![[0, 1, 2].map(|number| Term::Variable(pie_plan::Variable(number)))]];
        Self { goals, reads_default_graph: true, reads_any_graph: true, ..Self::default() }
    }

    pub fn of(pattern: &mut GraphPattern, bindings: &[(Variable, oxrdf::Term)]) -> Self {
        let mut walker = Walker { needs: Self::default(), bindings, variables: 0, proves: false };
        walker.walk(pattern, &Around::default());
        if walker.proves { Self::everything() } else { walker.needs }
    }
}

/// What holds of each solution that matters.
#[derive(Clone, Default)]
struct Around {
    patterns: Goal,
    /// The variables and blank nodes that mean here what they do in `patterns`.
    names: HashMap<TermPattern, Term>,
    /// One of these assignments holds, if there are any.
    rows: std::rc::Rc<[Vec<(Term, Term)>]>,
    in_graph: bool,
    is_off: bool,
}

struct Walker<'w> {
    needs: Needs,
    bindings: &'w [(Variable, oxrdf::Term)],
    variables: u32,
    proves: bool,
}

fn constant(term: impl ToString) -> Term {
    Term::Constant(Constant(term.to_string()))
}

fn terms(triple: &TriplePattern) -> [TermPattern; 3] {
    [triple.subject.clone(), triple.predicate.clone().into(), triple.object.clone()]
}

/// Triple patterns that each solution matches.
fn required(pattern: &GraphPattern) -> Vec<TriplePattern> {
    use GraphPattern::*;
    let (mut found, mut pending) = (Vec::new(), vec![pattern]);
    while let Some(pattern) = pending.pop() {
        match pattern {
            Bgp { patterns } => found.extend(patterns.iter().filter(|it| !is_magic(it)).cloned()),
            Join { left, right } => pending.extend([&**right, left]),
            LeftJoin { left: inner, .. }
            | Minus { left: inner, .. }
            | Filter { inner, .. }
            | Extend { inner, .. }
            | Graph { inner, .. } => pending.push(inner),
            _ => {}
        }
    }
    found
}

impl Walker<'_> {
    fn fresh(&mut self) -> Term {
        self.variables += 1;
        Term::Variable(pie_plan::Variable(self.variables))
    }

    fn term(&mut self, term: &TermPattern, around: &mut Around) -> Term {
        let given =
            |(name, _): &&(Variable, _)| matches!(term, TermPattern::Variable(it) if it == name);
        match (term, self.bindings.iter().find(given)) {
            (_, Some((_, value))) => constant(value),
            (TermPattern::Variable(_) | TermPattern::BlankNode(_), _) => {
                around.names.entry(term.clone()).or_insert_with(|| self.fresh()).clone()
            }
            _ => constant(term),
        }
    }

    fn joined(&mut self, around: &Around, triples: &[TriplePattern]) -> Around {
        let mut joined = around.clone();
        joined.patterns.truncate(MAX_SURROUNDINGS);
        for triple in triples.iter().filter(|_| !around.is_off) {
            let pattern = terms(triple).map(|term| self.term(&term, &mut joined));
            if !joined.patterns.contains(&pattern) {
                joined.patterns.push(pattern);
            }
        }
        joined
    }

    /// The surroundings of what is optional to, subtracted from or tested on `left`. A match of that
    /// counts even if it disagrees with what is further out, so only the names of `left` carry over.
    fn after(&mut self, around: &Around, left: &GraphPattern) -> Around {
        let triples = required(left);
        let mut after = self.joined(around, &triples);
        let shared = Vec::from_iter(triples.iter().flat_map(terms));
        after.names.retain(|name, _| shared.contains(name));
        after
    }

    fn need(&mut self, around: &Around) {
        self.needs.reads_default_graph |= !around.in_graph;
        if around.is_off || around.patterns.is_empty() {
            return;
        }
        let assigned = |row: &Vec<(Term, Term)>| {
            let value = |term: &Term| {
                row.iter().find(|(name, _)| name == term).map_or(term, |(_, value)| value).clone()
            };
            around.patterns.iter().map(|pattern| pattern.each_ref().map(value)).collect()
        };
        self.needs.goals.extend(around.rows.iter().map(assigned));
        self.needs.goals.extend(around.rows.is_empty().then(|| around.patterns.clone()));
    }

    fn walk(&mut self, pattern: &mut GraphPattern, around: &Around) {
        use GraphPattern::*;
        let alone =
            || Around { in_graph: around.in_graph, is_off: around.is_off, ..Around::default() };
        match pattern {
            Bgp { patterns } if patterns.is_empty() => {}
            Bgp { patterns } => {
                let proves = |triple: &TriplePattern| matches!(&triple.predicate, NamedNodePattern::NamedNode(it) if it.as_str().starts_with(PROOF));
                self.proves |= patterns.iter().any(proves);
                let joined = self.joined(around, &required(pattern));
                self.need(&joined);
            }
            Path { subject, path, object } => self.path([subject, object], path, around),
            Join { .. } => self.join(pattern, around),
            LeftJoin { .. } | Minus { .. } | Filter { .. } | Extend { .. } | Lateral { .. } => {
                let (mut patterns, expressions) = children(pattern);
                let after = self.after(around, patterns[0]);
                self.walk(patterns[0], around);
                patterns[1..].iter_mut().for_each(|right| self.walk(right, &after));
                self.tests(expressions, &after);
            }
            Union { left, right } => {
                [left, right].into_iter().for_each(|side| self.walk(side, around))
            }
            Graph { name, inner } => {
                self.needs.tests_graphs |= !is_anchored(inner);
                match name {
                    NamedNodePattern::NamedNode(name) => self.needs.graphs.push(name.clone()),
                    NamedNodePattern::Variable(_) => self.needs.reads_any_graph = true,
                }
                self.walk(inner, &Around { in_graph: true, ..around.clone() });
            }
            Service { name, inner, .. } => {
                if let Some(is_off) = pragma::is_off(name) {
                    self.walk(inner, &Around { is_off, ..around.clone() });
                }
            }
            // A subquery may count or cut its solutions, so each of them matters.
            _ => {
                let (patterns, expressions) = children(pattern);
                patterns.into_iter().for_each(|inner| self.walk(inner, &alone()));
                self.tests(expressions, &alone());
            }
        }
    }

    fn join(&mut self, pattern: &mut GraphPattern, around: &Around) {
        let mut joined = self.joined(around, &required(pattern));
        let (mut pending, mut parts) = (vec![pattern], Vec::new());
        while let Some(part) = pending.pop() {
            match part {
                GraphPattern::Join { left, right } => pending.extend([&mut **right, left]),
                GraphPattern::Values { variables, bindings } => {
                    if joined.rows.is_empty() && bindings.len() <= MAX_ROWS {
                        let names = variables
                            .iter()
                            .map(|name| self.term(&name.clone().into(), &mut joined));
                        let names = Vec::from_iter(names);
                        let row = |values: &Vec<Option<_>>| {
                            let pairs = names
                                .iter()
                                .zip(values)
                                .filter(|(name, _)| name.variable().is_some());
                            pairs
                                .filter_map(|(name, value)| {
                                    Some((name.clone(), constant(value.as_ref()?)))
                                })
                                .collect()
                        };
                        joined.rows = bindings.iter().map(row).collect();
                    }
                }
                _ => parts.push(part),
            }
        }
        parts.into_iter().for_each(|part| self.walk(part, &joined));
    }

    fn tests(&mut self, mut expressions: Vec<&mut Expression>, around: &Around) {
        while let Some(expression) = expressions.pop() {
            match expression {
                Expression::Exists(pattern) => self.walk(pattern, around),
                _ => expressions.extend(operands(expression)),
            }
        }
    }

    /// A path needs the whole of each predicate that it names.
    fn path(&mut self, ends: [&TermPattern; 2], path: &PropertyPathExpression, around: &Around) {
        use PropertyPathExpression::*;
        let (mut pending, mut patterns, mut may_be_empty) = (vec![path], Vec::new(), false);
        while let Some(path) = pending.pop() {
            may_be_empty |= matches!(path, ZeroOrMore(_) | ZeroOrOne(_));
            match path {
                NamedNode(predicate) => patterns.push([None, Some(constant(predicate)), None]),
                NegatedPropertySet(_) => patterns.push([None, None, None]),
                Sequence(left, right) | Alternative(left, right) => {
                    pending.extend([&**left, right])
                }
                Reverse(inner) | ZeroOrMore(inner) | OneOrMore(inner) | ZeroOrOne(inner) => {
                    pending.push(inner)
                }
            }
        }
        // An empty path leads from each node of the graph, which inferences may add to.
        let is_matched = |end: &&TermPattern| {
            around
                .names
                .get(*end)
                .is_some_and(|name| around.patterns.iter().flatten().any(|it| it == name))
        };
        if may_be_empty && !ends.iter().any(is_matched) {
            let fixed = ends
                .into_iter()
                .find(|end| matches!(end, TermPattern::NamedNode(_) | TermPattern::Literal(_)));
            patterns.extend([[fixed.map(constant), None, None], [None, None, fixed.map(constant)]]);
        }
        for pattern in patterns {
            let patterns = vec![pattern.map(|term| term.unwrap_or_else(|| self.fresh()))];
            self.need(&Around {
                patterns,
                in_graph: around.in_graph,
                is_off: around.is_off,
                ..Around::default()
            });
        }
    }
}
