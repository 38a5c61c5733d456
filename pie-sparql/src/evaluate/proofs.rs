//! The `proof:` patterns, as the planner leaves them.
//!
//! Handles carry the state from one pattern to the next: first the arguments so far, and then the
//! five fields of one premise.

use super::adapter::{Adapter, Quads};
use super::meter;
use super::value::Value;
use crate::vocabulary::{EXPLAIN, ONTO, PREMISE_FIELDS};
use oxrdf::{BlankNode, Literal, NamedNode, Term};
use pie_runtime::proof::{self, Home, Options, Premise};
use pie_runtime::terms::Id;
use spareval::InternalQuad;
use std::sync::Arc;

impl Adapter {
    /// The matches of a pattern, if it is one of these and has its inputs.
    pub(super) fn proof_quads(
        &self,
        terms: [Option<&Value>; 3],
        graph: Option<&Value>,
    ) -> Option<Quads> {
        let [subject, Some(predicate), object] = terms else { return None };
        let verb = predicate.id().err()?;
        let Term::NamedNode(name) = &verb.term else { return None };
        let pairs: Vec<[Value; 2]> = if *name == EXPLAIN {
            let mut arguments = verb.parts.clone();
            arguments.push(object?.clone());
            let handles = match &arguments[..] {
                [subject, predicate, object] => {
                    self.premises([subject.id().ok()?, predicate.id().ok()?, object.id().ok()?])
                }
                _ => vec![Value::computed(verb.term.clone(), arguments)],
            };
            handles.into_iter().filter_map(|handle| Some([handle, object?.clone()])).collect()
        } else {
            let field = PREMISE_FIELDS.iter().position(|field| name == field)?;
            vec![[subject?.clone(), subject?.id().err()?.parts.get(field)?.clone()]]
        };
        let fits = |given: Option<&Value>, found: &Value| given.is_none_or(|given| given == found);
        let pairs = pairs.into_iter().filter(|[s, o]| fits(subject, s) && fits(object, o));
        let quads = pairs.map(|[subject, object]| InternalQuad {
            subject,
            predicate: predicate.clone(),
            object,
            graph_name: graph.cloned(),
        });
        Some(Box::new(quads.collect::<Vec<_>>().into_iter()))
    }

    /// A handle for each premise of each one-step derivation.
    fn premises(&self, triple: [Id; 3]) -> Vec<Value> {
        let budget = self.budget.clone();
        let options =
            Options { cancel: Some(Arc::new(move || budget.check().is_err())), all: true };
        let mut handles = Vec::new();
        let found = proof::premises(self.graphs.snapshot(), triple, &options, &mut |premise| {
            handles.push(Value::computed(BlankNode::default().into(), self.fields(premise)));
        });
        if let Err(error) = found {
            meter::stop(self.budget.check().err().unwrap_or_else(|| error.into()));
        }
        handles
    }

    fn fields(&self, Premise { rule, triple, home }: Premise<'_>) -> Vec<Value> {
        let iri = |name: &str| self.value(NamedNode::new_unchecked(format!("{ONTO}{name}")).into());
        // A table's row is no RDF term.
        let term = |id: Id| match self.graphs.term(id) {
            Some(term) => self.value(term),
            None => self.value(BlankNode::new_unchecked(format!("row{id}")).into()),
        };
        let rule = match (rule, &home) {
            (Some(id), _) => format!("rule_{id}"),
            (None, Home::Explicit(_)) => "explicit".into(),
            (None, _) => "axiom".into(),
        };
        let context = match home {
            Home::Explicit(None) => iri("explicit"),
            Home::Explicit(Some(graph)) => term(graph),
            Home::Inferred => iri("implicit"),
            Home::Context(name) => self.value(name),
        };
        let [subject, predicate, object] = triple.map(term);
        vec![self.value(Literal::from(rule).into()), subject, predicate, object, context]
    }
}
