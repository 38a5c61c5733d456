//! Orders the parts of one join.
//!
//! A part is looked up for each row of those before it. One whose meaning that would change, such
//! as a subquery, is evaluated once and joined by hashing.

use super::statistics::{Position, Statistics, TEST, cheapest, constants, positions};
use super::variables::{Variables, accepts, possible, standstill};
use super::{Planner, Scope, lateral};
use crate::Error;
use oxrdf::{Term, Variable};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

/// A table of more rows is hashed, and not searched for each row.
const SMALL_TABLE: usize = 8;
/// Guesses at the rows of a path from one node, and from every node.
const PATH_ROWS: [f64; 2] = [20.0, 1e9];

impl Planner<'_> {
    pub(super) fn join(
        &mut self,
        pattern: GraphPattern,
        scope: &Scope,
    ) -> Result<GraphPattern, Error> {
        let (mut triples, mut others) = self.flatten(pattern);
        let last = self.take_magic(&mut triples, &mut others)?;
        others.extend(triples.into_iter().map(single));
        let mut parts: Vec<_> = others.into_iter().map(|part| (possible(&part), part)).collect();

        let mut chain = self.prebound(&parts, scope);
        let mut bound = chain.as_ref().map(possible).unwrap_or_default();
        let mut scope = scope.clone();
        let outside = scope.given.clone();
        scope.given.extend(bound.iter().cloned());
        let mut statistics = self.statistics(scope.graph.as_ref());
        while !parts.is_empty() {
            self.budget.check()?;
            let is_connected = |at: usize| !parts[at].0.is_disjoint(&scope.given);
            let rows = |at: usize, is_connected| match &parts[at].1 {
                GraphPattern::Values { .. } | GraphPattern::Project { .. } if is_connected => 1.0,
                part => self.rows(part, &scope.given, &mut statistics),
            };
            let (variables, mut part) = parts.remove(cheapest(parts.len(), is_connected, rows));
            let is_lookup = match &part {
                GraphPattern::Values { bindings, .. } => bindings.len() <= SMALL_TABLE,
                _ => accepts(&part, &bound),
            };
            if !is_leaf(&part) {
                let given = if is_lookup { scope.given.clone() } else { outside.clone() };
                self.pattern(&mut part, &Scope { given, graph: scope.graph.clone(), ..scope })?;
            }
            part = with_standstill(part);
            if !matches!(part, GraphPattern::Bgp { .. } | GraphPattern::Path { .. }) {
                part = self.metered(part);
            }
            chain = Some(match chain {
                None => part,
                Some(chain) if is_lookup => lateral(chain, part),
                Some(chain) => {
                    let [left, right] = [chain, part].map(|side| sealed(side, &outside, &scope));
                    GraphPattern::Join { left, right }
                }
            });
            bound.extend(variables.iter().cloned());
            scope.given.extend(variables);
        }
        Ok(chain
            .into_iter()
            .chain(last.into_iter().map(single))
            .reduce(lateral)
            .unwrap_or_default())
    }

    /// The triple patterns and the other parts of nested joins, in the order written.
    fn flatten(&mut self, pattern: GraphPattern) -> (Vec<TriplePattern>, Vec<GraphPattern>) {
        let (mut triples, mut others, mut pending) = (Vec::new(), Vec::new(), vec![pattern]);
        while let Some(mut pattern) = pending.pop() {
            if let GraphPattern::Path { subject, object, .. } = &mut pattern {
                self.name_blanks([subject, object]);
            }
            match pattern {
                GraphPattern::Join { left, right } => pending.extend([*right, *left]),
                GraphPattern::Bgp { patterns } => triples.extend(patterns),
                _ => others.push(pattern),
            }
        }
        for triple in &mut triples {
            self.name_blanks([&mut triple.subject, &mut triple.object]);
        }
        (triples, others)
    }

    fn name_blanks(&mut self, ends: [&mut TermPattern; 2]) {
        for end in ends {
            if let TermPattern::BlankNode(node) = end {
                let fresh = self.hidden();
                *end = self.blanks.entry(node.clone()).or_insert(fresh).clone().into();
            }
        }
    }

    /// The caller's bindings, which every join starts from.
    fn prebound(&self, parts: &[(Variables, GraphPattern)], scope: &Scope) -> Option<GraphPattern> {
        let is_wanted = |variable: &Variable| {
            !scope.is_subtracted || parts.iter().any(|(used, _)| used.contains(variable))
        };
        let wanted = self.bindings.iter().filter(|(variable, _)| is_wanted(variable));
        let (variables, row): (Vec<_>, _) =
            wanted.map(|(variable, term)| (variable.clone(), Some(ground(term)))).unzip();
        (!variables.is_empty()).then(|| GraphPattern::Values { variables, bindings: vec![row] })
    }

    /// About how many rows a part gives for each row that binds `given`.
    fn rows(&self, part: &GraphPattern, given: &Variables, statistics: &mut Statistics<'_>) -> f64 {
        use GraphPattern::*;
        let mut rows = |part| self.rows(part, given, statistics);
        match part {
            Bgp { patterns } => {
                let each = patterns.iter().map(|triple| {
                    let bound = positions(triple).map(
                        |position| matches!(position, Position::Variable(v) if given.contains(v)),
                    );
                    statistics.rows(constants(self.graphs, triple), bound)
                });
                each.reduce(f64::min).unwrap_or(1.0)
            }
            Path { subject, object, .. } => {
                let is_free = |end: &&&TermPattern| match end {
                    TermPattern::Variable(variable) => !given.contains(variable),
                    other => matches!(other, TermPattern::BlankNode(_)),
                };
                let free = [subject, object].iter().filter(is_free).count();
                free.checked_sub(1).map_or(1.0 + TEST, |ends| PATH_ROWS[ends])
            }
            Values { bindings, .. } => bindings.len() as f64,
            Union { left, right } => rows(left) + rows(right),
            Join { left, right } | Lateral { left, right } => rows(left).min(rows(right)),
            Graph { name, inner } => self.rows(inner, given, &mut self.statistics(Some(name))),
            Group { variables, .. } if variables.is_empty() => 1.0,
            Slice { inner, length: Some(length), .. } => rows(inner).min(*length as f64),
            LeftJoin { left: inner, .. }
            | Minus { left: inner, .. }
            | Filter { inner, .. }
            | Extend { inner, .. }
            | OrderBy { inner, .. }
            | Project { inner, .. }
            | Distinct { inner }
            | Reduced { inner }
            | Slice { inner, .. }
            | Group { inner, .. }
            | Service { inner, .. } => rows(inner),
        }
    }
}

impl<'a> Planner<'a> {
    fn statistics(&self, graph: Option<&NamedNodePattern>) -> Statistics<'a> {
        let views = match graph {
            None => self.graphs.default_graph().to_vec(),
            Some(NamedNodePattern::Variable(_)) => vec![self.graphs.everything()],
            Some(NamedNodePattern::NamedNode(name)) => self.graphs.views(name.into()),
        };
        Statistics::new(self.graphs, views)
    }
}

fn single(triple: TriplePattern) -> GraphPattern {
    GraphPattern::Bgp { patterns: vec![triple] }
}

/// spareval lets a path stand still only at a term of the graph. A constant may be any term.
fn with_standstill(part: GraphPattern) -> GraphPattern {
    let (Some((end, table)), GraphPattern::Path { path, .. }) = (standstill(&part), &part) else {
        return part;
    };
    let in_graph = GraphPattern::Path { subject: end.clone(), path: path.clone(), object: end };
    let expr = Expression::Not(Box::new(Expression::Exists(Box::new(in_graph))));
    let otherwise = GraphPattern::Filter { expr, inner: Box::new(table) };
    GraphPattern::Union { left: Box::new(part), right: Box::new(otherwise) }
}

fn is_leaf(part: &GraphPattern) -> bool {
    use GraphPattern::*;
    matches!(part, Bgp { .. } | Path { .. } | Values { .. })
}

/// A projection that hides nothing. spareval hashes it, where it might have looped over it.
pub(super) fn sealed(side: GraphPattern, outside: &Variables, scope: &Scope) -> Box<GraphPattern> {
    let mut variables = possible(&side);
    variables.extend(outside.iter().chain(scope.graph_variable()).cloned());
    let variables = variables.into_iter().collect();
    Box::new(GraphPattern::Project { inner: Box::new(side), variables })
}

/// A table cannot hold a blank node, so that travels as an IRI which is spelled like one.
fn ground(term: &Term) -> GroundTerm {
    match term {
        Term::NamedNode(iri) => iri.clone().into(),
        Term::Literal(literal) => literal.clone().into(),
        Term::BlankNode(node) => oxrdf::NamedNode::new_unchecked(node.to_string()).into(),
    }
}
