//! Tells a rule's schema premises, which have few rows, from those over instances.
//!
//! The roles follow from where variables stand, so they hold for any vocabulary. They only guide
//! the join order, and a wrong guess never changes a result.

use crate::{Atom, Rule, Term, Variable};
use std::collections::BTreeSet;

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
const OWL: &str = "http://www.w3.org/2002/07/owl#";

/// Terms of the standard vocabularies that are as common as instances.
const ABOUT_INSTANCES: &[&str] = &[
    "type",
    "value",
    "label",
    "comment",
    "seeAlso",
    "isDefinedBy",
    "member",
    "sameAs",
    "differentFrom",
    "subject",
    "predicate",
    "object",
    "Statement",
    "Resource",
    "Literal",
    "Thing",
    "NamedIndividual",
];

pub(super) struct Roles {
    /// Variables that stand for properties, classes, or what describes those.
    schema: BTreeSet<Variable>,
    /// Variables that stand for whatever has a variable property or class.
    instances: BTreeSet<Variable>,
}

fn standard_name(term: &Term) -> Option<&str> {
    let iri = term.constant()?.as_iri()?;
    [RDF, RDFS, OWL].iter().find_map(|namespace| iri.strip_prefix(namespace))
}

fn is_schema_word(term: &Term) -> bool {
    standard_name(term).is_some_and(|name| !ABOUT_INSTANCES.contains(&name))
}

/// Whether the atom's predicate is `rdf:type`.
pub(super) fn is_typing(atom: &Atom) -> bool {
    standard_name(&atom.terms[1]) == Some("type")
}

impl Roles {
    pub(super) fn of(rule: &Rule) -> Self {
        let concluded = rule.conclusions.iter().map(|conclusion| &conclusion.atom);
        let atoms: Vec<&Atom> =
            rule.body.premises.iter().chain(rule.body.nested_premises()).chain(concluded).collect();
        let mut roles = Self { schema: BTreeSet::new(), instances: BTreeSet::new() };
        for atom in &atoms {
            let [subject, predicate, object] = atom.terms.each_ref().map(Term::variable);
            if predicate.is_some() {
                roles.schema.extend(predicate);
                roles.instances.extend(subject.into_iter().chain(object));
            } else if is_typing(atom) && object.is_some() {
                roles.schema.extend(object);
                roles.instances.extend(subject);
            }
        }
        roles.instances.retain(|variable| !roles.schema.contains(variable));
        loop {
            let described = atoms.iter().filter(|atom| roles.is_schema(atom));
            let more: Vec<Variable> = described
                .flat_map(|atom| atom.variables())
                .filter(|found| !roles.schema.contains(found) && !roles.instances.contains(found))
                .collect();
            if more.is_empty() {
                return roles;
            }
            roles.schema.extend(more);
        }
    }

    /// Whether many statements can be expected to share this term.
    pub(super) fn is_common(&self, term: &Term) -> bool {
        term.variable().is_none_or(|variable| self.schema.contains(&variable))
    }

    pub(super) fn is_schema(&self, atom: &Atom) -> bool {
        let [subject, predicate, object] = &atom.terms;
        let among = |set: &BTreeSet<Variable>, term: &Term| {
            term.variable().is_some_and(|variable| set.contains(&variable))
        };
        if predicate.variable().is_some() {
            among(&self.schema, subject)
        } else if is_typing(atom) {
            object.constant().is_some() && (among(&self.schema, subject) || is_schema_word(object))
        } else {
            is_schema_word(predicate)
                || among(&self.schema, subject)
                || among(&self.schema, object) && !among(&self.instances, subject)
        }
    }
}
