//! A cycle through a negation or an aggregate, and how it is shown to people.

use crate::{Atom, Body, Constant, Context, Rule, Show, Term};
use std::fmt::Write;

/// The links of a cycle that are drawn. The rest are counted.
const DRAWN_LINKS: usize = 24;

/// A cycle through a negation or an aggregate, which leaves the rules without a meaning.
///
/// Its methods take the rules that were stratified.
#[derive(Clone, Debug)]
pub struct Cycle {
    /// Each link reads what the next one's rule concludes, and the last reads from the first. The
    /// first is negative.
    pub links: Vec<Link>,
}

/// One dependency in a [`Cycle`].
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The rule that reads.
    pub rule: usize,
    /// The premise that does, counted through the rule's own and then its nested ones.
    pub premise: usize,
    /// Whether that is inside a negation or an aggregate.
    pub negative: bool,
}

impl Link {
    /// The premise that reads.
    pub fn atom<'r>(self, rules: &[&'r Rule]) -> &'r Atom {
        all_premises(&rules[self.rule].body)[self.premise]
    }

    /// What the rule does with that premise.
    pub fn verb(self, rules: &[&Rule]) -> &'static str {
        match (self.negative, self.is_aggregated(rules)) {
            (false, _) => "reads",
            (true, false) => "negates",
            (true, true) => "aggregates",
        }
    }

    fn is_aggregated(self, rules: &[&Rule]) -> bool {
        let (own, aggregates) = (self.atom(rules), &rules[self.rule].body.aggregates);
        let mut grouped = aggregates.iter().flat_map(|aggregate| all_premises(&aggregate.body));
        grouped.any(|atom| std::ptr::eq(atom, own))
    }
}

impl Cycle {
    /// What is wrong, in one line.
    pub fn summary(&self, rules: &[&Rule]) -> String {
        let first = self.links[0];
        let feature = if first.is_aggregated(rules) { "an aggregate" } else { "a negation" };
        let id = &rules[first.rule].id;
        format!("the rules are not stratified: `{id}` depends on itself through {feature}")
    }

    /// A line for each rule with its place, and then advice. `quote` words a link's premise.
    pub fn draw(&self, rules: &[&Rule], quote: impl Fn(Link) -> String) -> String {
        let mut text = String::from("the cycle is\n");
        for (index, &link) in self.links.iter().enumerate().take(DRAWN_LINKS) {
            let (rule, verb, premise) = (rules[link.rule], link.verb(rules), quote(link));
            let (margin, id, place) =
                (if index == 0 { "┌─▶" } else { "│  " }, &rule.id, place(rule));
            let _ = writeln!(text, "{margin} `{id}` ({place}) {verb} `{premise}`, concluded by");
        }
        if let Some(more @ 1..) = self.links.len().checked_sub(DRAWN_LINKS) {
            let _ = writeln!(text, "│   {more} more rules, and then");
        }
        let _ = writeln!(text, "└── `{}` again", rules[self.links[0].rule].id);
        match self.links.iter().map(|link| rules[link.rule]).find(|rule| is_generic(rule)) {
            Some(Rule { id, .. }) => format!(
                "{text}`{id}` concludes with a variable predicate or class, as built-in rulesets do, \
                 so it may conclude anything; use the ontology as rules (`-r ontology.ttl`) in its place"
            ),
            None => text + "what is negated or aggregated must be complete before it is read",
        }
    }

    /// The summary and the drawing, where the text of the rules is not at hand.
    pub fn describe(&self, rules: &[&Rule]) -> String {
        let quote = |link: Link| Show::default().atom(rules[link.rule], link.atom(rules));
        format!("{}; {}", self.summary(rules), self.draw(rules, quote))
    }
}

fn all_premises(body: &Body) -> Vec<&Atom> {
    body.premises.iter().chain(body.nested_premises()).collect()
}

fn is_generic(rule: &Rule) -> bool {
    rule.conclusions.iter().map(|conclusion| &conclusion.atom).any(|atom| {
        let [_, predicate, object] = atom.terms.each_ref().map(Term::constant);
        let typed = |iri: &Constant| iri.0.ends_with("rdf-syntax-ns#type>");
        !matches!(atom.context, Context::Hidden(_))
            && predicate.is_none_or(|iri| typed(iri) && object.is_none())
    })
}

fn place(rule: &Rule) -> String {
    match rule.place.line {
        0 => rule.place.file.clone(),
        line => format!("{}:{line}", rule.place.file),
    }
}
