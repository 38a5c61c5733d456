//! A test case: rules, options and a history. It can be shown, and made smaller.

use pie_plan::{Atom, Body, Program, Rule, Show};
use pie_runtime::engine::Settings;
use std::collections::BTreeSet;
use std::fmt;

/// The namespace of every generated IRI.
pub const EX: &str = "http://e/";

/// An explicit statement, as N-Triples terms.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact {
    pub triple: [String; 3],
    /// `None` for the default graph.
    pub graph: Option<String>,
}

/// One part of a step.
#[derive(Clone, Debug)]
pub enum Change {
    Insert(Fact),
    Delete(Fact),
    /// Switches the rule with this id off, or on again.
    Toggle(String),
}

#[derive(Clone)]
pub struct Case {
    /// The built-in ruleset that `rules` and `axioms` are, if any.
    pub builtin: Option<&'static str>,
    pub rules: Vec<Rule>,
    pub axioms: Vec<Atom>,
    pub settings: Settings,
    /// The first step starts from no data, with every rule on.
    pub steps: Vec<Vec<Change>>,
}

/// Where a history has led.
#[derive(Clone, Debug, Default)]
pub struct State {
    pub data: BTreeSet<Fact>,
    pub disabled: BTreeSet<String>,
}

impl State {
    pub fn apply(&mut self, step: &[Change]) {
        for change in step {
            match change {
                Change::Insert(fact) => drop(self.data.insert(fact.clone())),
                Change::Delete(fact) => drop(self.data.remove(fact)),
                Change::Toggle(id) if self.disabled.remove(id) => {}
                Change::Toggle(id) => drop(self.disabled.insert(id.clone())),
            }
        }
    }
}

impl Case {
    /// The axioms, and the rules that are on in `state`.
    pub fn program(&self, state: &State) -> Program {
        let rules = self.rules.iter().filter(|rule| !state.disabled.contains(&rule.id));
        Program {
            rules: rules.cloned().collect(),
            axioms: self.axioms.clone(),
            ..Program::default()
        }
    }

    /// The cases that lack one thing, the largest things first.
    pub fn smaller(&self) -> Vec<Self> {
        let mut found = Vec::new();
        let with_steps = |steps| Self { steps, ..self.clone() };
        found.extend(less_one(&self.steps).rev().map(with_steps));
        for at in 1..self.steps.len() {
            let mut steps = self.steps.clone();
            let later = steps.remove(at);
            steps[at - 1].extend(later);
            found.push(with_steps(steps));
        }
        found.extend(one_replaced(&self.steps, |step| less_one(step).collect()).map(with_steps));
        if self.builtin.is_none() {
            let rules = less_one(&self.rules).chain(one_replaced(&self.rules, smaller_rules));
            found.extend(rules.map(|rules| Self { rules, ..self.clone() }));
            found.extend(less_one(&self.axioms).map(|axioms| Self { axioms, ..self.clone() }));
        }
        found
    }
}

fn less_one<T: Clone>(items: &[T]) -> impl DoubleEndedIterator<Item = Vec<T>> {
    (0..items.len()).map(|at| [&items[..at], &items[at + 1..]].concat())
}

fn one_replaced<T: Clone>(
    items: &[T],
    others: impl Fn(&T) -> Vec<T>,
) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).flat_map(move |at| {
        let replace = move |other| [&items[..at], &[other], &items[at + 1..]].concat();
        others(&items[at]).into_iter().map(replace)
    })
}

/// Only those in which the body binds what it did, so that each is still safe.
fn smaller_rules(rule: &Rule) -> Vec<Rule> {
    let body = &rule.body;
    let mut bodies = Vec::new();
    bodies.extend(less_one(&body.negations).map(|negations| Body { negations, ..body.clone() }));
    bodies.extend(less_one(&body.filters).map(|filters| Body { filters, ..body.clone() }));
    if body.is_plain() {
        bodies.extend(less_one(&body.premises).map(|premises| Body { premises, ..body.clone() }));
    }
    bodies.extend(
        less_one(&body.constraints).map(|constraints| Body { constraints, ..body.clone() }),
    );
    bodies.retain(|smaller| smaller.bound() == body.bound() && !smaller.premises.is_empty());
    let heads = less_one(&rule.conclusions).filter(|conclusions| !conclusions.is_empty());
    let with_head = |conclusions| Rule { conclusions, ..rule.clone() };
    bodies
        .into_iter()
        .map(|body| Rule { body, ..rule.clone() })
        .chain(heads.map(with_head))
        .collect()
}

/// Terms with their prefixes.
pub fn show(terms: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let prefixes = [(String::new(), EX.to_owned())];
    Vec::from_iter(terms.into_iter().map(|term| Show(&prefixes).term(term.as_ref()))).join(" ")
}

impl fmt::Display for Case {
    fn fmt(&self, to: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Settings { same_as, datatypes, container_axioms, named_graphs } = self.settings;
        write!(to, "same_as={same_as} datatypes={datatypes} ")?;
        writeln!(to, "container_axioms={container_axioms} named_graphs={named_graphs}")?;
        if let Some(name) = self.builtin {
            writeln!(to, "ruleset {name}")?;
        } else {
            let prefixes = [(String::new(), EX.to_owned())];
            for axiom in &self.axioms {
                writeln!(to, "axiom {}", Show(&prefixes).atom(&Rule::default(), axiom))?;
            }
            for rule in &self.rules {
                writeln!(to, "{}", Show(&prefixes).rule(rule).join("\n"))?;
            }
        }
        let fact = |fact: &Fact| show(fact.triple.iter().chain(&fact.graph));
        for (number, step) in self.steps.iter().enumerate() {
            writeln!(to, "step {number}")?;
            for change in step {
                match change {
                    Change::Insert(inserted) => writeln!(to, "    + {}", fact(inserted))?,
                    Change::Delete(deleted) => writeln!(to, "    - {}", fact(deleted))?,
                    Change::Toggle(id) => writeln!(to, "    toggle {id}")?,
                }
            }
        }
        Ok(())
    }
}
