//! `#pragma reasoning off`: a group of patterns that match explicit statements alone.
//!
//! The parser drops comments, so the scan has made such a group a `SERVICE`. Here its patterns are
//! put in a graph whose name stands for the explicit part of the one that they were in.

use crate::plan::{children, operands};
use crate::vocabulary::PRAGMA;
use oxrdf::{Literal, NamedNode, TermRef, Variable};
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::NamedNodePattern;
use std::mem::take;

/// Alone, the explicit part of the default graph. Followed by an IRI, that of the named graph.
const EXPLICIT: &str = "urn:pie:sparql:explicit:";

/// If the name is that of an explicit part, the IRI of its graph, which is empty for the default one.
pub(crate) fn explicit_graph(name: TermRef<'_>) -> Option<&str> {
    let TermRef::NamedNode(iri) = name else { return None };
    iri.as_str().strip_prefix(EXPLICIT)
}

/// What the pragma says, if the service stands for one.
pub(super) fn is_off(service: &NamedNodePattern) -> Option<bool> {
    let NamedNodePattern::NamedNode(iri) = service else { return None };
    iri.as_str().strip_prefix(PRAGMA).map(|setting| setting == "off")
}

/// `in_graphs` tells whether any named graph has inferences.
pub(super) fn apply(pattern: &mut GraphPattern, in_graphs: bool) {
    let explicit = NamedNode::new_unchecked(EXPLICIT).into();
    Marker { in_graphs, hidden: 0 }.mark(pattern, Some(&explicit), false);
}

struct Marker {
    in_graphs: bool,
    hidden: usize,
}

impl Marker {
    /// `explicit` names the explicit part of the active graph, unless that is all of it. Tells
    /// whether the name was used.
    fn mark(
        &mut self,
        pattern: &mut GraphPattern,
        explicit: Option<&NamedNodePattern>,
        off: bool,
    ) -> bool {
        use GraphPattern::*;
        match pattern {
            Bgp { patterns } if patterns.is_empty() => false,
            Bgp { .. } | Path { .. } => {
                let Some(name) = explicit.filter(|_| off) else { return false };
                *pattern = Graph { name: name.clone(), inner: Box::new(take(pattern)) };
                true
            }
            Service { name, inner, .. } => {
                let Some(off) = is_off(name) else { return false };
                *pattern = take(inner);
                self.mark(pattern, explicit, off)
            }
            Graph { .. } => {
                self.graph(pattern, off);
                false
            }
            _ => {
                let hides_filter =
                    matches!(pattern, LeftJoin { right, .. } if matches!(**right, Service { .. }));
                let (patterns, mut expressions) = children(pattern);
                let mut used = false;
                for inner in patterns {
                    used |= self.mark(inner, explicit, off);
                }
                while let Some(expression) = expressions.pop() {
                    match expression {
                        Expression::Exists(inner) => used |= self.mark(inner, explicit, off),
                        _ => expressions.extend(operands(expression)),
                    }
                }
                match pattern {
                    // The filter of an optional group sees the variables to its left.
                    LeftJoin { right, expression, .. } if hides_filter => {
                        match take(&mut **right) {
                            Filter { expr, inner } => (*right, *expression) = (inner, Some(expr)),
                            other => **right = other,
                        }
                    }
                    Project { variables, .. } if used => {
                        if let Some(NamedNodePattern::Variable(name)) = explicit {
                            variables.push(name.clone());
                        }
                    }
                    _ => {}
                }
                used
            }
        }
    }

    fn graph(&mut self, pattern: &mut GraphPattern, off: bool) {
        let GraphPattern::Graph { name, inner } = pattern else { return };
        let variable = match name {
            NamedNodePattern::NamedNode(iri) => {
                let explicit = NamedNode::new_unchecked(format!("{EXPLICIT}{}", iri.as_str()));
                self.mark(inner, Some(&explicit.into()), off);
                return;
            }
            NamedNodePattern::Variable(variable) => variable.clone(),
        };
        self.hidden += 1;
        let explicit = Variable::new_unchecked(format!(" explicit{}", self.hidden));
        if self.mark(inner, self.in_graphs.then(|| explicit.clone().into()).as_ref(), off) {
            let call = Expression::FunctionCall;
            let parts = vec![
                Literal::from(EXPLICIT).into(),
                call(Function::Str, vec![variable.clone().into()]),
            ];
            let each = GraphPattern::Extend {
                inner: Box::new(GraphPattern::Graph {
                    name: variable.into(),
                    inner: Box::default(),
                }),
                variable: explicit,
                expression: call(Function::Iri, vec![call(Function::Concat, parts)]),
            };
            *pattern =
                GraphPattern::Lateral { left: Box::new(each), right: Box::new(take(pattern)) };
        }
    }
}
