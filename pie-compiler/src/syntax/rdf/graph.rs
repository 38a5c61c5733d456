//! Statements, indexed for reading structures out of them.
//!
//! Whatever is read as a part of an axiom or a rule is marked, so that the rest are plain facts.

use crate::diagnostic::wording::past_limit;
use crate::syntax::lowering::Lowered;
use crate::syntax::vocabulary::{PREDECLARED, SWRLA};
use pie_plan::Constant;
use std::collections::{HashMap, HashSet};

/// The namespaces of Stardog's and IndentiaDB's rules.
pub(super) const RULE_NAMESPACES: [(&str, &str); 2] =
    [("stardog", "tag:stardog:api:rule:"), ("indentia", "http://indentia.ai/vocab/rule#")];

/// Descriptions may share their parts, so a few statements can describe a huge expression. This
/// many nodes may be visited for each statement, beyond [`FREE_VISITS`].
const VISITS_PER_STATEMENT: usize = 8;
const FREE_VISITS: usize = 200_000;

pub(in crate::syntax) struct Statement {
    pub terms: [Constant; 3],
    /// The predicate with its usual prefix, such as `owl:onProperty`, or empty if it has none.
    pub key: String,
}

pub(in crate::syntax) struct Graph<'a> {
    pub statements: &'a [Statement],
    objects: HashMap<(&'a Constant, &'a str), Vec<&'a Constant>>,
    typed: HashSet<(&'a Constant, String)>,
    structural: HashSet<&'a Constant>,
    visits: usize,
}

/// The IRI with its usual prefix, or nothing if it is in no namespace that rules are written in.
pub(in crate::syntax) fn short(term: &Constant) -> String {
    let iri = term.as_iri().unwrap_or_default();
    let mut namespaces = PREDECLARED.iter().chain(&RULE_NAMESPACES).chain(&[("swrla", SWRLA)]);
    let found =
        namespaces.find_map(|(prefix, namespace)| Some((prefix, iri.strip_prefix(namespace)?)));
    found.map_or(String::new(), |(prefix, local)| format!("{prefix}:{local}"))
}

impl Statement {
    pub fn new(terms: [Constant; 3]) -> Self {
        Self { key: short(&terms[1]), terms }
    }
}

impl<'a> Graph<'a> {
    /// The statements must not repeat.
    pub fn new(statements: &'a [Statement]) -> Self {
        let (mut objects, mut typed) = (HashMap::<_, Vec<_>>::new(), HashSet::new());
        for Statement { terms: [subject, _, object], key } in statements {
            if key == "rdf:type" {
                typed.insert((subject, short(object)));
            } else if !key.is_empty() {
                objects.entry((subject, key.as_str())).or_default().push(object);
            }
        }
        Self { statements, objects, typed, structural: HashSet::new(), visits: 0 }
    }

    pub fn all(&self, subject: &'a Constant, key: &'static str) -> &[&'a Constant] {
        self.objects.get(&(subject, key)).map_or(&[], Vec::as_slice)
    }

    pub fn get(&self, subject: &'a Constant, key: &'static str) -> Option<&'a Constant> {
        self.all(subject, key).first().copied()
    }

    pub fn is_a(&self, subject: &'a Constant, class: &str) -> bool {
        self.typed.contains(&(subject, class.to_owned()))
    }

    /// The subjects that are said to be of the class, in the order of the statements.
    pub fn instances(&self, class: &str) -> Vec<&'a Constant> {
        let typed =
            self.statements.iter().filter(|s| s.key == "rdf:type" && short(&s.terms[2]) == class);
        typed.map(|statement| &statement.terms[0]).collect()
    }

    /// Marks a node as a part of an axiom or a rule.
    pub fn claim(&mut self, node: &'a Constant) {
        self.structural.insert(node);
    }

    pub fn is_claimed(&self, node: &'a Constant) -> bool {
        self.structural.contains(node)
    }

    /// Counts one step of reading.
    pub fn visit(&mut self) -> Lowered<()> {
        self.visits += 1;
        let limit = FREE_VISITS + VISITS_PER_STATEMENT * self.statements.len();
        if self.visits > limit {
            return Err(past_limit(
                "the ontology, with shared descriptions spelled out,",
                limit,
                "parts",
            )
            .into());
        }
        Ok(())
    }

    /// The members of a list, or `None` if it is broken, forked or circular.
    pub fn list(&mut self, mut cell: &'a Constant) -> Lowered<Option<Vec<&'a Constant>>> {
        let (mut members, mut seen) = (Vec::new(), HashSet::new());
        while short(cell) != "rdf:nil" {
            self.visit()?;
            self.claim(cell);
            let (&[first], &[rest], true) =
                (self.all(cell, "rdf:first"), self.all(cell, "rdf:rest"), seen.insert(cell))
            else {
                return Ok(None);
            };
            members.push(first);
            cell = rest;
        }
        Ok(Some(members))
    }
}
