//! The triple patterns that ask about the store and not its statements: `sys:` and `proof:`.

use super::Planner;
use crate::Error;
use crate::graphs::Graphs;
use crate::vocabulary::{EXPLAIN, PREMISE_FIELDS, PROOF, SYS};
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term};
use pie_runtime::ruleset::Origin;
use pie_runtime::store::Snapshot;
use spargebra::algebra::GraphPattern;
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

enum Magic {
    ListRulesets,
    ExploreRuleset,
    Explain,
    Field(&'static str),
}

fn magic(triple: &TriplePattern) -> Option<Magic> {
    let NamedNodePattern::NamedNode(predicate) = &triple.predicate else { return None };
    match (predicate.as_str().strip_prefix(SYS), predicate.as_str().strip_prefix(PROOF)) {
        (Some("listRulesets"), _) => Some(Magic::ListRulesets),
        (Some("exploreRuleset"), _) => Some(Magic::ExploreRuleset),
        (_, Some("explain")) => Some(Magic::Explain),
        (_, Some(name)) => {
            PREMISE_FIELDS.into_iter().find(|own| own[1..] == *name).map(Magic::Field)
        }
        _ => None,
    }
}

pub(crate) fn is_magic(triple: &TriplePattern) -> bool {
    magic(triple).is_some()
}

impl Planner<'_> {
    /// Takes the magic patterns out of a join. Those of `sys:` become tables among `others`. Those
    /// of `proof:` are returned, in the order in which they must follow everything else.
    pub(super) fn take_magic(
        &mut self,
        triples: &mut Vec<TriplePattern>,
        others: &mut Vec<GraphPattern>,
    ) -> Result<Vec<TriplePattern>, Error> {
        let (mut calls, mut fields) = (Vec::new(), Vec::new());
        let snapshot = self.graphs.snapshot();
        let taken: Vec<_> = triples.extract_if(.., |triple| is_magic(triple)).collect();
        for mut triple in taken {
            match magic(&triple) {
                Some(Magic::ListRulesets) => others.push(table(&triple, list(snapshot))),
                Some(Magic::ExploreRuleset) => {
                    others.push(table(&triple, explore(self.graphs, &triple.object)?));
                }
                Some(Magic::Field(field)) => {
                    triple.predicate = NamedNode::new_unchecked(field).into();
                    fields.push(triple);
                }
                Some(Magic::Explain) => calls.extend(self.explain(triple, triples)?),
                None => {}
            }
        }
        calls.append(&mut fields);
        Ok(calls)
    }

    /// A pattern has no room for three arguments, so each of three patterns takes one, and hands
    /// those so far to the next as its predicate.
    fn explain(
        &mut self,
        call: TriplePattern,
        triples: &mut Vec<TriplePattern>,
    ) -> Result<[TriplePattern; 3], Error> {
        let misuse =
            || Error::Invalid("proof:explain takes a list: (?subject ?predicate ?object)".into());
        let [subject, predicate, object] = take_list(call.object, triples).ok_or_else(misuse)?;
        let verb = match predicate.clone() {
            TermPattern::NamedNode(iri) => NamedNodePattern::from(iri),
            TermPattern::Variable(variable) => variable.into(),
            _ => return Err(misuse()),
        };
        // Only a statement that holds has a proof, and this binds whatever is still free.
        triples.push(pattern(subject.clone(), verb, object.clone()));
        let (one, two) = (self.hidden(), self.hidden());
        Ok([
            pattern(one.clone(), NamedNode::new_unchecked(EXPLAIN), subject),
            pattern(two.clone(), one, predicate),
            pattern(call.subject, two, object),
        ])
    }
}

/// Removes the patterns that spell a list of three, and returns its members.
fn take_list(mut cell: TermPattern, triples: &mut Vec<TriplePattern>) -> Option<[TermPattern; 3]> {
    let mut take = |cell: &TermPattern, link: NamedNodeRef<'_>| {
        let link = NamedNodePattern::from(link.into_owned());
        let at = triples.iter().position(|t| t.subject == *cell && t.predicate == link)?;
        Some(triples.remove(at).object)
    };
    let mut members = Vec::new();
    while cell != rdf::NIL.into_owned().into() {
        members.push(take(&cell, rdf::FIRST)?);
        cell = take(&cell, rdf::REST)?;
    }
    members.try_into().ok()
}

/// The rows of subject and object that match a pattern, as values for its variables.
fn table(pattern: &TriplePattern, mut rows: Vec<[GroundTerm; 2]>) -> GraphPattern {
    let mut columns = Vec::new();
    for (at, end) in [&pattern.subject, &pattern.object].into_iter().enumerate() {
        match end {
            TermPattern::Variable(_) if at == 1 && *end == pattern.subject => rows.clear(),
            TermPattern::Variable(variable) => columns.push((at, variable.clone())),
            _ => rows.retain(|row| TermPattern::from(Term::from(row[at].clone())) == *end),
        }
    }
    let cells =
        |row: &[GroundTerm; 2]| columns.iter().map(|(at, _)| Some(row[*at].clone())).collect();
    let bindings = rows.iter().map(cells).collect();
    GraphPattern::Values {
        variables: columns.into_iter().map(|(_, name)| name).collect(),
        bindings,
    }
}

fn list(snapshot: &Snapshot) -> Vec<[GroundTerm; 2]> {
    let rulesets = snapshot.rulesets();
    let row = |name: &str| {
        let state = if name == rulesets.default_name() { "currentRuleset" } else { "ruleset" };
        [NamedNode::new_unchecked(format!("{SYS}{state}")).into(), Literal::from(name).into()]
    };
    rulesets.iter().map(|(name, _)| row(name)).collect()
}

/// The text of each rule file of each ruleset that `wanted` may stand for, with the ruleset's name.
fn explore(graphs: &Graphs, wanted: &TermPattern) -> Result<Vec<[GroundTerm; 2]>, Error> {
    let catalog = graphs.snapshot().rulesets();
    let rulesets = match wanted {
        TermPattern::Literal(name) => vec![(name.value(), catalog.get(name.value())?)],
        _ => catalog.iter().collect(),
    };
    let text = |origin| match origin {
        Origin::Text(source) => Some(source.text),
        Origin::Builtin(name) => graphs.compiler()?.builtin_text(&name),
    };
    let rows = rulesets.into_iter().flat_map(|(name, ruleset)| {
        let files = ruleset.origins().into_iter().filter_map(text);
        files.map(move |file| [Literal::from(file).into(), Literal::from(name).into()])
    });
    Ok(rows.collect())
}

fn pattern(
    subject: impl Into<TermPattern>,
    predicate: impl Into<NamedNodePattern>,
    object: TermPattern,
) -> TriplePattern {
    TriplePattern { subject: subject.into(), predicate: predicate.into(), object }
}
