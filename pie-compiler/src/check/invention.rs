//! Warns of a rule that may invent nodes for ever.
//!
//! That takes a cycle in which a node that the rule invents comes to be bound in the rule again. So
//! this follows invented nodes through a graph of variables and slots of statements. A node enters
//! a variable only if it can stand at every occurrence, and no `!= blank_node` bars it. Without a
//! cycle the rules end on any data, unless `owl:sameAs` equates an invented node with another term.

use crate::Diagnostic;
use crate::diagnostic::wording::quoted;
use pie_plan::{Atom, Constant, Constraint, Context, Program, Rule, RuleKind, Term, Variable};
use std::collections::HashMap;

pub(super) fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let rules: Vec<_> =
        program.rules.iter().filter(|rule| rule.kind == RuleKind::Entailment).collect();
    if rules.iter().all(|rule| rule.free_variables().is_empty()) {
        return;
    }
    let plain = Flow::of(&rules, Data::Plain).endless();
    let any = Flow::of(&rules, Data::Any).endless();
    for ((rule, plain), any) in rules.into_iter().zip(plain).zip(any) {
        let (variable, found) = match (plain, any) {
            (Some(variable), _) => {
                (variable, Diagnostic::warning(CODE, "this rule may invent nodes for ever"))
            }
            (_, Some(variable)) => (
                variable,
                Diagnostic::note(CODE, "some schemas make this rule invent nodes for ever"),
            ),
            _ => continue,
        };
        let mut atoms = rule.conclusions.iter().map(|conclusion| &conclusion.atom);
        let span = atoms
            .find(|atom| atom.variables().any(|other| other == variable))
            .map(|atom| atom.span);
        let label = format!(
            "{} is a new node, which can lead to a new match",
            quoted(&rule.variables[variable.index()])
        );
        let help = "bind it in a premise, or keep new nodes out of the premises, as `[Constraint x != blank_node]` does";
        diagnostics.push(super::about(
            rule,
            super::point(found, span.unwrap_or_default(), &label).help(help),
        ));
    }
}

const CODE: &str = "endless-invention";

/// What the data is assumed to hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Data {
    /// Nothing that makes a variable of a conclusion the very constant that a premise asks for.
    /// Otherwise a rule for subproperties would close a cycle around every invention.
    Plain,
    Any,
}

/// What is known of one of the other two terms of a statement.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Neighbour<'a> {
    Constant(&'a Constant),
    /// A conclusion has a variable there.
    Varying,
    /// A premise takes anything there.
    Ignored,
}

/// A position in the statements of one shape. Conclusions and premises meet here, and so need not
/// be compared pair by pair.
#[derive(PartialEq, Eq, Hash)]
struct Slot<'a> {
    /// The graphs count as one relation, since their union can be read.
    hidden: Option<&'a Constant>,
    position: usize,
    neighbours: [Neighbour<'a>; 2],
}

/// Where invented nodes can go.
#[derive(Default)]
struct Flow<'a> {
    successors: Vec<Vec<u32>>,
    /// How many predecessors must hold an invented node before this vertex does.
    needs: Vec<u32>,
    slots: HashMap<Slot<'a>, u32>,
    /// For each rule, the vertex that stands for a match, and those of its invented variables.
    inventions: Vec<(u32, Vec<(Variable, u32)>)>,
}

impl<'a> Flow<'a> {
    fn of(rules: &[&'a Rule], data: Data) -> Self {
        let mut flow = Self::default();
        rules.iter().for_each(|rule| flow.add(rule, data));
        flow
    }

    fn add(&mut self, rule: &'a Rule, data: Data) {
        let free = rule.free_variables();
        let variables: Vec<_> = rule.variables.iter().map(|_| self.vertex(0)).collect();
        let matched = self.vertex(1);
        let inventing: Vec<_> = rule
            .conclusions
            .iter()
            .filter(|it| it.atom.variables().any(|variable| free.contains(&variable)))
            .collect();
        for atom in &rule.body.premises {
            for (position, variable) in occurrences(atom) {
                let (occurrence, vertex) = (self.vertex(1), variables[variable.index()]);
                self.needs[vertex as usize] += 1;
                if bars(&rule.body.constraints, variable) {
                    continue;
                }
                for slot in self.slots(atom, position, |term| read(term, data)) {
                    self.link(slot, occurrence);
                }
                self.link(occurrence, vertex);
                if !inventing.iter().all(|conclusion| bars(&conclusion.constraints, variable)) {
                    self.link(vertex, matched);
                }
            }
        }
        for conclusion in &rule.conclusions {
            for (position, variable) in occurrences(&conclusion.atom) {
                if !bars(&conclusion.constraints, variable) {
                    for slot in self.slots(&conclusion.atom, position, written) {
                        self.link(variables[variable.index()], slot);
                    }
                }
            }
        }
        let invented: Vec<_> =
            free.into_iter().map(|variable| (variable, variables[variable.index()])).collect();
        invented.iter().for_each(|&(_, vertex)| self.link(matched, vertex));
        self.inventions.push((matched, invented));
    }

    fn vertex(&mut self, needs: u32) -> u32 {
        self.successors.push(Vec::new());
        self.needs.push(needs);
        self.needs.len() as u32 - 1
    }

    fn link(&mut self, from: u32, to: u32) {
        self.successors[from as usize].push(to);
    }

    fn slots(
        &mut self,
        atom: &'a Atom,
        position: usize,
        shapes: impl Fn(&'a Term) -> Vec<Neighbour<'a>>,
    ) -> Vec<u32> {
        let hidden = match &atom.context {
            Context::Hidden(name) | Context::Table(name, _) => Some(name),
            Context::Union | Context::Default | Context::Graph(_) => None,
        };
        let [firsts, seconds] = [1, 2].map(|step| shapes(&atom.terms[(position + step) % 3]));
        let pairs =
            firsts.iter().flat_map(|&first| seconds.iter().map(move |&second| [first, second]));
        pairs
            .map(|neighbours| {
                let slot = Slot { hidden, position, neighbours };
                let vertex = self.slots.get(&slot).copied().unwrap_or_else(|| self.vertex(1));
                self.slots.insert(slot, vertex);
                vertex
            })
            .collect()
    }

    /// For each rule, an invented variable that lies on a cycle through the rule.
    fn endless(mut self) -> Vec<Option<Variable>> {
        let invented = self.inventions.iter().flat_map(|(_, invented)| invented);
        let mut pending: Vec<_> = invented.map(|&(_, vertex)| vertex).collect();
        let mut is_reached = vec![false; self.needs.len()];
        while let Some(vertex) = pending.pop() {
            is_reached[vertex as usize] = true;
            for &next in &self.successors[vertex as usize] {
                let needs = &mut self.needs[next as usize];
                pending.extend((*needs == 1).then_some(next));
                *needs = needs.saturating_sub(1);
            }
        }
        let (component, _) = pie_plan::components(is_reached.len(), |vertex| {
            if is_reached[vertex as usize] { &self.successors[vertex as usize] } else { &[] }
        });
        let cyclic = |(matched, invented): &(u32, Vec<(Variable, u32)>)| {
            let found = invented
                .iter()
                .find(|(_, vertex)| component[*vertex as usize] == component[*matched as usize]);
            found.map(|&(variable, _)| variable)
        };
        self.inventions.iter().map(cyclic).collect()
    }
}

fn occurrences(atom: &Atom) -> impl Iterator<Item = (usize, Variable)> {
    atom.terms.iter().enumerate().filter_map(|(position, term)| Some((position, term.variable()?)))
}

fn bars(constraints: &[Constraint], variable: Variable) -> bool {
    constraints.contains(&Constraint::NotBlank(variable))
}

/// The shapes under which a conclusion with this term is filed.
fn written(term: &Term) -> Vec<Neighbour<'_>> {
    vec![term.constant().map_or(Neighbour::Varying, Neighbour::Constant), Neighbour::Ignored]
}

/// The shapes under which a premise with this term finds conclusions.
fn read(term: &Term, data: Data) -> Vec<Neighbour<'_>> {
    match (term.constant(), data) {
        (None, _) => vec![Neighbour::Ignored],
        (Some(constant), Data::Plain) => vec![Neighbour::Constant(constant)],
        (Some(constant), Data::Any) => vec![Neighbour::Constant(constant), Neighbour::Varying],
    }
}
