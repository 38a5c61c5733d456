//! `SERVICE stardog:schema:service`, which lists the schemas with their versions.

use crate::Error;
use crate::plan::{children, operands};
use crate::vocabulary::STARDOG;
use oxrdf::{Literal, Variable};
use pie_runtime::store::{DEFAULT_SCHEMA_NAME, Snapshot};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

fn local(name: &NamedNodePattern) -> Option<&str> {
    let NamedNodePattern::NamedNode(iri) = name else { return None };
    iri.as_str().strip_prefix(STARDOG)?.strip_prefix("schema:")
}

/// Replaces each call of the service by its solutions.
pub(super) fn answer(pattern: &mut GraphPattern, snapshot: &Snapshot) -> Result<(), Error> {
    let (mut patterns, mut expressions) = (vec![(pattern, false)], Vec::new());
    while let Some((pattern, mut inside)) = patterns.pop() {
        while let GraphPattern::Service { name, inner, .. } = pattern
            && local(name) == Some("service")
        {
            (*pattern, inside) = (std::mem::take(&mut **inner), true);
        }
        if let (GraphPattern::Bgp { patterns }, true) = (&pattern, inside) {
            *pattern = solutions(patterns, snapshot)?;
            continue;
        }
        let (inner, own) = children(pattern);
        patterns.extend(inner.into_iter().map(|inner| (inner, inside)));
        expressions.extend(own);
        while let Some(expression) = expressions.pop() {
            match expression {
                Expression::Exists(pattern) => patterns.push((pattern, inside)),
                _ => expressions.extend(operands(expression)),
            }
        }
    }
    Ok(())
}

fn solutions(triples: &[TriplePattern], snapshot: &Snapshot) -> Result<GraphPattern, Error> {
    let column = |triple: &TriplePattern| {
        let column =
            ["schema", "version"].into_iter().position(|it| Some(it) == local(&triple.predicate));
        column.filter(|_| triple.subject == triples[0].subject).ok_or_else(|| {
            Error::Invalid("the schema service takes one subject, with stardog:schema:schema and stardog:schema:version".into())
        })
    };
    let columns: Vec<usize> = triples.iter().map(column).collect::<Result<_, _>>()?;
    let mut variables: Vec<Variable> = Vec::new();
    for triple in triples {
        if let TermPattern::Variable(variable) = &triple.object
            && !variables.contains(variable)
        {
            variables.push(variable.clone());
        }
    }
    let schemas = &snapshot.options().schemas;
    let named = schemas
        .iter()
        .map(|(name, _)| (name, name))
        .filter(|(name, _)| *name != DEFAULT_SCHEMA_NAME || schemas.default_name().is_none());
    let mut bindings = Vec::new();
    for (shown, name) in
        schemas.default_name().map(|name| (DEFAULT_SCHEMA_NAME, name)).into_iter().chain(named)
    {
        let cells = [shown.to_owned(), format!("{:016x}", snapshot.schema_version(name)?)]
            .map(Literal::from);
        let mut row = vec![None; variables.len()];
        let fits = triples.iter().zip(&columns).all(|(triple, &column)| {
            let cell = GroundTerm::from(cells[column].clone());
            match &triple.object {
                TermPattern::Variable(variable) => {
                    let at = variables.iter().position(|known| known == variable);
                    at.is_some_and(|at| *row[at].get_or_insert_with(|| cell.clone()) == cell)
                }
                TermPattern::BlankNode(_) => true,
                fixed => *fixed == cells[column].clone().into(),
            }
        });
        bindings.extend(fits.then_some(row));
    }
    Ok(GraphPattern::Values { variables, bindings })
}
