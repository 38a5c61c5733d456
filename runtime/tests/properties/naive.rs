//! What rules mean, computed in the plainest way, on the texts of terms.
//!
//! It shares only the rule model and the functions on values with the engine. Every rule is matched
//! against everything in each round, and equality copies statements.

use crate::case::Fact;
use crate::runner::Stop;
use pie_plan::{
    Aggregate, Atom, Body, Constant, Constraint, Context, Expression, Measure, Program, Rule,
    RuleKind, Term, Variable,
};
use pie_runtime::engine::Settings;
use pie_runtime::values::{Accumulator, Evaluator, invented_depth, invented_label};
use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub const SAME_AS: &str = "<http://www.w3.org/2002/07/owl#sameAs>";

/// A case that looks at more statements than this is skipped.
const BUDGET: usize = 400_000;

type Text = Rc<str>;
type Triple = [Text; 3];
/// The term of each variable that has one.
type Match = Vec<Option<Text>>;

/// The least fixpoint of a program.
pub struct Model {
    /// By context, then by predicate.
    statements: BTreeMap<Context, BTreeMap<Text, BTreeSet<Triple>>>,
    work: Cell<usize>,
}

impl Model {
    pub fn of<'d>(
        program: &Program,
        data: impl IntoIterator<Item = &'d Fact>,
        settings: Settings,
    ) -> Result<Self, Stop> {
        let mut model = Self { statements: BTreeMap::new(), work: Cell::new(0) };
        for Fact { triple, graph } in data {
            let context = graph.clone().map_or(Context::Default, |g| Context::Graph(Constant(g)));
            model.add(&context, triple.each_ref().map(|term| term.as_str().into()));
        }
        for axiom in &program.axioms {
            model.add(&axiom.context, ground(axiom, &Vec::new()));
        }
        let entails = |rule: &&Rule| rule.kind == RuleKind::Entailment;
        let rules = Vec::from_iter(program.rules.iter().filter(entails));
        let ranks = ranks(&rules).ok_or(Stop::Skipped)?;
        for rank in 0..=ranks.iter().copied().max().unwrap_or(0) {
            let mut grew = true;
            while std::mem::take(&mut grew) {
                for (rule, _) in rules.iter().zip(&ranks).filter(|(_, own)| **own == rank) {
                    grew |= model.fire(rule)?;
                }
                grew |= settings.same_as && model.copy_over_equality()?;
            }
        }
        Ok(model)
    }

    pub fn triples(&self, context: &Context) -> BTreeSet<[String; 3]> {
        let triples = self.candidates(context, None);
        triples.map(|triple| triple.each_ref().map(|term| term.to_string())).collect()
    }

    /// The number of violations of each check that has any.
    pub fn violations(&self, program: &Program) -> Result<BTreeMap<String, u64>, Stop> {
        self.work.set(0);
        let mut counts = BTreeMap::new();
        for rule in program.rules.iter().filter(|rule| rule.kind == RuleKind::Check) {
            let lines = || rule.conclusions.iter();
            let required = Body {
                premises: lines().map(|line| line.atom.clone()).collect(),
                constraints: lines().flat_map(|line| line.constraints.clone()).collect(),
                ..Body::default()
            };
            for found in self.solve(&rule.body, vec![None; rule.variables.len()])? {
                if rule.conclusions.is_empty() || self.solve(&required, found)?.is_empty() {
                    *counts.entry(rule.id.clone()).or_default() += 1;
                }
            }
        }
        Ok(counts)
    }

    fn add(&mut self, context: &Context, triple: Triple) -> bool {
        let context = if *context == Context::Union { &Context::Default } else { context };
        let visible = matches!(context, Context::Default | Context::Graph(_));
        let in_union = visible && self.put(&Context::Union, triple.clone());
        self.put(context, triple) || in_union
    }

    fn put(&mut self, context: &Context, triple: Triple) -> bool {
        let relations = self.statements.entry(context.clone()).or_default();
        relations.entry(triple[1].clone()).or_default().insert(triple)
    }

    fn candidates<'m>(
        &'m self,
        context: &Context,
        predicate: Option<&'m str>,
    ) -> Box<dyn Iterator<Item = &'m Triple> + 'm> {
        let relations = self.statements.get(context).into_iter();
        match predicate {
            Some(predicate) => {
                Box::new(relations.filter_map(move |all| all.get(predicate)).flatten())
            }
            None => Box::new(relations.flat_map(BTreeMap::values).flatten()),
        }
    }

    fn spend(&self, work: usize) -> Result<(), Stop> {
        self.work.set(self.work.get() + work);
        if self.work.get() > BUDGET { Err(Stop::Skipped) } else { Ok(()) }
    }

    fn fire(&mut self, rule: &Rule) -> Result<bool, Stop> {
        let (bound, free) = (rule.body.bound(), rule.free_variables());
        let mut grew = false;
        for mut found in self.solve(&rule.body, vec![None; rule.variables.len()])? {
            self.spend(10)?;
            for variable in &free {
                let arguments = bound.iter().map(|&variable| &**text(&found, variable));
                let label = invented_label(rule.fingerprint(), variable.0, arguments);
                if invented_depth(&label) > 4 {
                    return Err(Stop::Skipped);
                }
                found[variable.index()] = Some(label.into());
            }
            for line in &rule.conclusions {
                if line.constraints.iter().all(|constraint| holds(constraint, &found)) {
                    grew |= self.add(&line.atom.context, ground(&line.atom, &found));
                }
            }
        }
        Ok(grew)
    }

    fn copy_over_equality(&mut self) -> Result<bool, Stop> {
        let mut equals: BTreeMap<&Text, BTreeSet<&Text>> = BTreeMap::new();
        for [left, _, right] in self.candidates(&Context::Union, Some(SAME_AS)) {
            equals.entry(left).or_default().insert(right);
            equals.entry(right).or_default().insert(left);
        }
        let mut copies = Vec::new();
        for (context, relations) in &self.statements {
            for (triple, at) in relations.values().flatten().flat_map(|t| [(t, 0), (t, 1), (t, 2)])
            {
                for &other in equals.get(&triple[at]).into_iter().flatten() {
                    self.spend(5)?;
                    let mut copy = triple.clone();
                    copy[at] = other.clone();
                    if !relations.get(&copy[1]).is_some_and(|known| known.contains(&copy)) {
                        copies.push((context.clone(), copy));
                    }
                }
            }
        }
        let grew = !copies.is_empty();
        for (context, copy) in copies {
            self.put(&context, copy);
        }
        Ok(grew)
    }

    /// Every way to extend `start` to a match of `body`.
    fn solve(&self, body: &Body, start: Match) -> Result<Vec<Match>, Stop> {
        let width = start.len();
        let mut matches = vec![start];
        for atom in &body.premises {
            let mut longer = Vec::new();
            for found in &matches {
                let known = atom.terms.each_ref().map(|term| value(term, found));
                for triple in self.candidates(&atom.context, known[1]) {
                    self.spend(1)?;
                    if known[0].is_none_or(|term| term == &*triple[0])
                        && known[2].is_none_or(|term| term == &*triple[2])
                    {
                        let pairs = atom.terms.iter().zip(triple);
                        let pairs = pairs.filter_map(|(term, text)| Some((term.variable()?, text)));
                        self.spend(5)?;
                        longer.extend(extend(found, pairs));
                    }
                }
            }
            matches = longer;
        }
        for aggregate in &body.aggregates {
            let rows = self.groups(aggregate, width)?;
            let join = |found| {
                rows.iter().filter_map(move |row| extend(found, aggregate.outputs().zip(row)))
            };
            matches = matches.iter().flat_map(join).collect();
        }
        // The generators write each binding after those that it needs.
        for binding in &body.bindings {
            let bind =
                |found| extend(found, [(binding.target, &evaluate(&binding.expression, found)?)]);
            matches = matches.iter().filter_map(bind).collect();
        }
        matches.retain(|found| body.constraints.iter().all(|constraint| holds(constraint, found)));
        for filter in body.filters.iter().map(Evaluator::new) {
            matches.retain(|found| filter.test(&|variable| text(found, variable)));
        }
        for negation in &body.negations {
            for found in std::mem::take(&mut matches) {
                if self.solve(negation, found.clone())?.is_empty() {
                    matches.push(found);
                }
            }
        }
        Ok(matches)
    }

    /// The terms of the aggregate's outputs, for each group that has a result.
    fn groups(&self, aggregate: &Aggregate, width: usize) -> Result<Vec<Vec<Text>>, Stop> {
        let mut groups: BTreeMap<Vec<Text>, Vec<Match>> = BTreeMap::new();
        for found in self.solve(&aggregate.body, vec![None; width])? {
            let name = aggregate.groups.iter().map(|&group| text(&found, group).clone()).collect();
            groups.entry(name).or_default().push(found);
        }
        let row = |(name, members): (Vec<Text>, Vec<Match>)| {
            let results = aggregate.measures.iter().map(|one| measure(one, &members));
            name.into_iter().map(Some).chain(results).collect()
        };
        Ok(groups.into_iter().filter_map(row).collect())
    }
}

fn measure(measure: &Measure, members: &[Match]) -> Option<Text> {
    let mut accumulator = Accumulator::for_measure(measure);
    let mut seen = BTreeSet::new();
    for member in members {
        match measure.expression.as_ref().map(|expression| evaluate(expression, member)) {
            None => accumulator.add(Some("")),
            Some(value) if measure.distinct && !seen.insert(value.clone()) => {}
            Some(value) => accumulator.add(value.as_deref()),
        }
    }
    accumulator.finish().map(Text::from)
}

fn text(found: &Match, variable: Variable) -> &Text {
    found[variable.index()].as_ref().expect("generated rules are safe")
}

fn value<'t>(term: &'t Term, found: &'t Match) -> Option<&'t str> {
    match term {
        Term::Variable(variable) => found[variable.index()].as_deref(),
        Term::Constant(constant) => Some(&constant.0),
    }
}

fn ground(atom: &Atom, found: &Match) -> Triple {
    atom.terms.each_ref().map(|term| value(term, found).expect("it is bound").into())
}

fn extend<'t>(
    found: &Match,
    pairs: impl IntoIterator<Item = (Variable, &'t Text)>,
) -> Option<Match> {
    let mut longer = found.clone();
    let agrees = |(variable, text): (Variable, &Text)| {
        longer[variable.index()].get_or_insert_with(|| text.clone()) == text
    };
    pairs.into_iter().all(agrees).then_some(longer)
}

fn holds(constraint: &Constraint, found: &Match) -> bool {
    match constraint {
        Constraint::Different(left, right) => Some(&**text(found, *left)) != value(right, found),
        Constraint::NotBlank(variable) => !text(found, *variable).starts_with("_:"),
    }
}

fn evaluate(expression: &Expression, found: &Match) -> Option<Text> {
    let result = Evaluator::new(expression).evaluate(&|variable| text(found, variable));
    result.expect("generated values are short").map(Text::from)
}

/// For each rule, how many negations and aggregates lie below it. `None` if some lie on a cycle.
fn ranks(rules: &[&Rule]) -> Option<Vec<usize>> {
    let mut ranks = vec![0; rules.len()];
    let mut rose = rules.iter().any(|rule| rule.body.nested().next().is_some());
    while std::mem::take(&mut rose) {
        for (reader, rule) in rules.iter().enumerate() {
            let positive = rule.body.premises.iter().map(|atom| (atom, 0));
            let negative = rule.body.nested_premises().into_iter().map(|atom| (atom, 1));
            for (premise, gap) in positive.chain(negative) {
                for (writer, other) in rules.iter().enumerate() {
                    let fed = other.conclusions.iter().any(|line| feeds(&line.atom, premise));
                    if fed && ranks[reader] < ranks[writer] + gap {
                        ranks[reader] = ranks[writer] + gap;
                        rose = true;
                    }
                }
            }
        }
        if ranks.iter().any(|&rank| rank > rules.len()) {
            return None;
        }
    }
    Some(ranks)
}

fn feeds(conclusion: &Atom, premise: &Atom) -> bool {
    let seen = match (&conclusion.context, &premise.context) {
        (Context::Union | Context::Default, Context::Union | Context::Default) => true,
        (Context::Graph(_), Context::Union) => true,
        (written, read) => written == read,
    };
    let clash = |(left, right): (&Term, &Term)| {
        left.constant().zip(right.constant()).is_some_and(|(left, right)| left != right)
    };
    seen && !conclusion.terms.iter().zip(&premise.terms).any(clash)
}
