//! Proofs, found when they are asked for by running the rules backwards over a closure.
//!
//! Nothing is recorded while reasoning. `rules` gives the one-step derivations of a statement,
//! `graph` keeps those found so far and the best proof among them, and `search` decides where to
//! look next. Proofs are about terms and not their `owl:sameAs` classes: equality is five more
//! rules. Nothing recurses on the depth of a proof.

mod describe;
mod dot;
mod equality;
mod explanation;
#[cfg(feature = "formats")]
mod fact;
mod graph;
mod guide;
mod json;
mod nearest;
mod rules;
mod search;
mod text;

pub use explanation::{Basis, Explanation, Group, Member, Miss, Statement, Step, Verdict};
#[cfg(feature = "formats")]
pub use fact::parse_fact;
pub use search::{MAX_ALL_STEPS, MAX_STEPS};

use crate::engine::Control;
use crate::store::{Error, Origin, Snapshot, View};
use crate::terms::{DEFAULT_GRAPH, Id, UNION, parse_term};
use oxrdf::Term;
use rules::{Fact, Ground, Rules};
use std::ops::ControlFlow;
use std::sync::Arc;

/// What to explain, and when to give up.
#[derive(Clone, Default)]
pub struct Options {
    /// Gives every derivation, and not one shortest proof.
    pub all: bool,
    /// Stops the search once it returns true.
    pub cancel: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

/// Why a triple holds, or the rules that came nearest if it does not.
pub fn explain(
    snapshot: &Snapshot,
    triple: [Id; 3],
    options: &Options,
) -> Result<Explanation, Error> {
    let snapshot = &reasoned(snapshot, triple, options)?;
    with_rules(snapshot, options, |rules| {
        let goal = Fact { context: UNION, triple };
        let describer = describe::Describer::new(snapshot, rules);
        if !rules.holds(goal) {
            return Ok(describer.absence(goal, nearest::misses(rules, goal, &describer)?));
        }
        let found =
            if options.all { search::all(rules, goal)? } else { search::shortest(rules, goal)? };
        describer.proof(&found)
    })
}

/// The explicit statements, with their graphs, on which one proof of a triple rests. There are
/// none if it does not hold, or follows from axioms alone.
pub fn support(snapshot: &Snapshot, triple: [Id; 3]) -> Result<Vec<[Id; 4]>, Error> {
    let snapshot = &reasoned(snapshot, triple, &Options::default())?;
    with_rules(snapshot, &Options::default(), |rules| {
        let goal = Fact { context: UNION, triple };
        if !rules.holds(goal) {
            return Ok(Vec::new());
        }
        let found = search::shortest(rules, goal)?;
        let facts = found.statements().into_iter().map(|node| found.graph.nodes[node].fact);
        let mut quads: Vec<_> =
            facts.flat_map(|fact| explicit_quads(snapshot, rules, fact)).collect();
        quads.sort_unstable();
        quads.dedup();
        Ok(quads)
    })
}

/// A store that reasons on demand or within a scope does not keep the closure that proofs are in.
fn reasoned(snapshot: &Snapshot, triple: [Id; 3], options: &Options) -> Result<Snapshot, Error> {
    let control = Control { cancel: options.cancel.clone(), ..snapshot.options().control() };
    snapshot.for_proof(triple, &control)
}

/// One premise of a one-step derivation.
pub struct Premise<'a> {
    /// The rule's Id, or `None` where the statement itself is given because it needs no rule.
    pub rule: Option<&'a str>,
    /// Subject, predicate and object.
    pub triple: [Id; 3],
    /// Where the premise is.
    pub home: Home,
}

/// Where a premise is.
pub enum Home {
    /// It is explicit in this named graph, or in the unnamed one.
    Explicit(Option<Id>),
    /// It is inferred, or an axiom.
    Inferred,
    /// It is in the hidden context or the table with this name.
    Context(Term),
}

/// Calls `each` with the premises of every one-step derivation of a triple. One that is explicit
/// or an axiom is its own premise.
pub fn premises(
    snapshot: &Snapshot,
    triple: [Id; 3],
    options: &Options,
    each: &mut dyn FnMut(Premise<'_>),
) -> Result<(), Error> {
    let snapshot = &reasoned(snapshot, triple, options)?;
    with_rules(snapshot, options, |rules| {
        let goal = Fact { context: UNION, triple };
        let homes = |fact: Fact| {
            let graph =
                |quad: [Id; 4]| Home::Explicit(Some(quad[3]).filter(|id| *id != DEFAULT_GRAPH));
            let mut homes: Vec<_> =
                explicit_quads(snapshot, rules, fact).into_iter().map(graph).collect();
            if homes.is_empty() {
                let name = rules.context_name(fact.context).and_then(|name| parse_term(&name.0));
                homes.push(name.map_or(Home::Inferred, Home::Context));
            }
            homes
        };
        if rules.ground(goal).is_some() {
            homes(goal).into_iter().for_each(|home| each(Premise { rule: None, triple, home }));
        } else if rules.holds(goal) {
            for clause in rules.concluding(goal) {
                rules.instances(clause, goal, &[], &mut |instance| {
                    let rule = Some(&*rules.rule(instance.clause).id);
                    for fact in instance.premises {
                        let home = homes(fact).swap_remove(0);
                        each(Premise { rule, triple: fact.triple, home });
                    }
                    ControlFlow::Continue(())
                })?;
            }
        }
        Ok(())
    })
}

fn with_rules<T>(
    snapshot: &Snapshot,
    options: &Options,
    work: impl FnOnce(&Rules<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let control = Control { cancel: options.cancel.clone(), ..snapshot.options().control() };
    let closure = snapshot.0.full_closure(&control)?;
    let equality = equality::rules(snapshot.reasoner(), closure.has_classes());
    work(&Rules::new(snapshot.reasoner(), &closure, &equality, &control)?)
}

/// The statements that make a fact explicit.
fn explicit_quads(snapshot: &Snapshot, rules: &Rules<'_>, fact: Fact) -> Vec<[Id; 4]> {
    if rules.ground(fact) != Some(Ground::Given) {
        return Vec::new();
    }
    let quads = snapshot.quads(View::of(Origin::Explicit), fact.triple);
    quads.filter(|quad| fact.context == UNION || fact.context == quad[3]).collect()
}
