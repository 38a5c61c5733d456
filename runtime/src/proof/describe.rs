//! Turns what a search found into an explanation.

use super::explanation::{ROW, shown};
use super::graph::Derivation;
use super::rules::{Fact, Ground, Rules};
use super::search::Found;
use super::{Basis, Explanation, Group, Member, Miss, Statement, Step, Verdict, explicit_quads};
use crate::store::{Error, Snapshot};
use crate::terms::{DEFAULT_GRAPH, Id, Kind, SAME_AS};
use hashbrown::HashMap;
use pie_plan::kernel::NONE;
use pie_plan::{Body, Place, Rule, Show, Variable};

pub(super) struct Describer<'r, 'a> {
    snapshot: &'r Snapshot,
    rules: &'r Rules<'a>,
    prefixes: Vec<(String, String)>,
}

impl<'r, 'a> Describer<'r, 'a> {
    pub fn new(snapshot: &'r Snapshot, rules: &'r Rules<'a>) -> Self {
        Self { snapshot, rules, prefixes: snapshot.prefixes().into_iter().collect() }
    }

    pub fn show(&self) -> Show<'_> {
        Show(&self.prefixes)
    }

    pub fn absence(&self, goal: Fact, nearest: Vec<Miss>) -> Explanation {
        let statements = vec![self.statement(goal, None, Vec::new())];
        Explanation { nearest, ..self.explanation(Verdict::Absent, statements) }
    }

    pub fn proof(&self, found: &Found) -> Result<Explanation, Error> {
        let order = found.statements();
        let numbers: HashMap<_, _> = order.iter().copied().zip(0..).collect();
        let statement = |&node: &usize| {
            let steps = found.derivations(node).iter().map(|at| &found.graph.derivations[*at]);
            let steps = steps.map(|step| self.step(step, &numbers)).collect::<Result<_, _>>()?;
            let node = &found.graph.nodes[node];
            Ok(self.statement(node.fact, node.ground, steps))
        };
        let statements: Vec<_> = order.iter().map(statement).collect::<Result<_, Error>>()?;
        let is_proved = statements[0].basis.is_some() || !statements[0].steps.is_empty();
        let verdict = if is_proved { Verdict::Proved } else { Verdict::Unsupported };
        let (is_all, is_exact) = (found.is_all, found.is_exact);
        Ok(Explanation { is_all, is_exact, ..self.explanation(verdict, statements) })
    }

    fn explanation(&self, verdict: Verdict, statements: Vec<Statement>) -> Explanation {
        Explanation {
            verdict,
            statements,
            nearest: Vec::new(),
            is_all: false,
            is_exact: true,
            is_stale: self.snapshot.is_stale(),
            prefixes: self.prefixes.clone(),
        }
    }

    fn text(&self, id: Id) -> String {
        self.snapshot.dictionary().read().text(id).to_owned()
    }

    fn statement(&self, fact: Fact, ground: Option<Ground>, steps: Vec<Step>) -> Statement {
        let basis = ground.map(|ground| match ground {
            Ground::Given => match &explicit_quads(self.snapshot, self.rules, fact)[..] {
                [] => Basis::Table,
                quads => {
                    let named = quads.iter().map(|quad| quad[3]).filter(|id| *id != DEFAULT_GRAPH);
                    Basis::Explicit(named.map(|graph| self.text(graph)).collect())
                }
            },
            Ground::Implied if Kind::of(fact.triple[0]) == Kind::Literal => {
                Basis::Datatype(if fact.triple[1] == SAME_AS { "dt-eq" } else { "dt-type2" })
            }
            Ground::Implied | Ground::Axiom => Basis::Axiom,
        });
        let triple = fact.triple.map(|id| self.text(id));
        Statement { triple, context: self.rules.context(fact.context), basis, steps }
    }

    fn step(
        &self,
        derivation: &Derivation,
        numbers: &HashMap<usize, usize>,
    ) -> Result<Step, Error> {
        let Derivation { clause, bindings, .. } = derivation;
        let (rule, show) = (self.rules.rule(*clause), self.show());
        let (body, filled) = (&rule.body, self.filled(rule, bindings));
        let guards = &rule.conclusions[self.rules.clauses[*clause].conclusion].constraints;
        let tests =
            body.constraints.iter().chain(guards).map(|test| show.constraint(&filled, test));
        let computed = Body {
            filters: body.filters.clone(),
            bindings: body.bindings.clone(),
            ..Body::default()
        };

        let mut all = derivation.premises.iter().map(|premise| numbers[premise]);
        let premises = all.by_ref().take(body.premises.len()).collect();
        let group = |aggregate| Group {
            aggregate: show.aggregate(&filled, aggregate),
            members: Vec::new(),
        };
        let mut groups: Vec<_> = body.aggregates.iter().map(group).collect();
        self.rules.members(body, bindings, &mut |at, member, facts| {
            let local = body.aggregates[at]
                .body
                .bound()
                .into_iter()
                .filter(|own| bindings[own.index()] == NONE);
            let premises = all.by_ref().take(facts.len()).collect();
            groups[at].members.push(Member { bindings: self.named(rule, member, local), premises });
        })?;
        Ok(Step {
            rule: rule.id.clone(),
            place: place(rule),
            bindings: self.bindings(rule, bindings),
            invented: rule
                .free_variables()
                .iter()
                .map(|own| rule.variables[own.index()].clone())
                .collect(),
            premises,
            conditions: tests.chain(show.body(&filled, &computed)).collect(),
            absent: body.negations.iter().map(|own| show.body(&filled, own).join(", ")).collect(),
            groups,
        })
    }

    /// The name and the term of each variable that has one.
    pub fn bindings(&self, rule: &Rule, bindings: &[Id]) -> Vec<(String, String)> {
        self.named(rule, bindings, (0..bindings.len() as u32).map(Variable))
    }

    fn named(
        &self,
        rule: &Rule,
        bindings: &[Id],
        variables: impl Iterator<Item = Variable>,
    ) -> Vec<(String, String)> {
        let bound = variables.map(Variable::index).filter(|at| bindings[*at] != NONE);
        let named = bound.map(|at| (rule.variables[at].clone(), self.text(bindings[at])));
        named.filter(|(name, term)| !(name.starts_with("_row") && term.starts_with(ROW))).collect()
    }

    /// A rule for [`Show`], whose variables are named after their terms.
    pub fn filled(&self, rule: &Rule, bindings: &[Id]) -> Rule {
        let name = |(name, &id): (&String, &Id)| match id {
            NONE => format!("?{}", name.trim_start_matches('?')),
            _ => shown(self.show(), &self.text(id)),
        };
        Rule {
            variables: rule.variables.iter().zip(bindings).map(name).collect(),
            ..Rule::default()
        }
    }
}

pub(super) fn place(rule: &Rule) -> Option<Place> {
    Some(rule.place.clone()).filter(|place| !place.file.is_empty())
}
