//! From rules to clauses, and back.

use super::clause::{Argument, Clause, Form, Line, Test};
use crate::engine::{Error, Reasoner};
use crate::terms::{Id, Terms, UNION};
use hashbrown::HashMap;
use pie_plan::{
    Atom, Body, Conclusion, Constant, Constraint, Context, EQUALITY_ONLY, Rule, RuleKind, Span,
    Term, Variable,
};

/// The start of the IRIs that rewritten rules use for themselves.
pub(super) const NAMESPACE: &str = "urn:pie:demand:";

/// The entailment rules of a ruleset.
pub(super) struct Rules {
    pub(super) rules: Vec<Rule>,
    /// For each rule, a clause for each conclusion. They have the rule's own variables.
    pub(super) clauses: Vec<Vec<Clause>>,
    /// The hidden context that holds what is wanted.
    pub(super) wanted: Id,
    contexts: HashMap<Id, Context>,
}

impl Rules {
    pub(super) fn of(reasoner: &Reasoner) -> Result<Self, Error> {
        let same_as = reasoner.settings().same_as;
        let entails = |rule: &&Rule| {
            rule.kind == RuleKind::Entailment && (same_as || rule.id != EQUALITY_ONLY)
        };
        let rules = Vec::from_iter(reasoner.ruleset().rules().filter(entails).cloned());
        let hidden = Context::Hidden(Constant::iri(&format!("{NAMESPACE}wanted")));
        let wanted = reasoner.context(&hidden);
        let contexts = HashMap::from_iter([(UNION, Context::Union), (wanted, hidden)]);
        let mut reader = Reader { reasoner, contexts };
        let clauses = rules.iter().enumerate().map(|(number, rule)| reader.clauses(number, rule));
        let clauses = clauses.collect::<Result<_, _>>()?;
        Ok(Self { rules, clauses, wanted, contexts: reader.contexts })
    }

    /// Whether more data can only give more statements.
    pub(super) fn are_monotone(&self) -> bool {
        self.rules.iter().all(|rule| rule.body.nested().next().is_none())
    }

    pub(super) fn atom(&self, terms: &Terms, line: Line) -> Atom {
        let context = self.contexts[&line.context].clone();
        Atom { context, terms: line.arguments.map(|one| term(terms, one)), span: Span::default() }
    }

    /// A rule of premises, constraints and conclusions, known by the name and place of `origin`.
    pub(super) fn rule(
        &self,
        terms: &Terms,
        origin: Option<usize>,
        (premises, tests): (&[Line], &[Test]),
        heads: &[Line],
    ) -> Rule {
        let constraint = |test: &Test| match *test {
            Test::Different(left, right) => {
                Some(Constraint::Different(Variable(left.variable()?), term(terms, right)))
            }
            Test::NotBlank(tested) => Some(Constraint::NotBlank(Variable(tested.variable()?))),
        };
        let body = Body {
            premises: premises.iter().map(|&line| self.atom(terms, line)).collect(),
            constraints: tests.iter().filter_map(constraint).collect(),
            ..Body::default()
        };
        let conclusion =
            |&line| Conclusion { atom: self.atom(terms, line), constraints: Vec::new() };
        let count =
            premises.iter().flat_map(|line| line.variables()).max().map_or(0, |last| last + 1);
        let name = |number: u32| {
            ["x", "y", "z"]
                .get(number as usize)
                .map_or_else(|| format!("v{number}"), |name| (*name).to_owned())
        };
        let origin = origin.map(|number| &self.rules[number]);
        Rule {
            id: origin.map_or("demand", |rule| &rule.id).to_owned(),
            kind: RuleKind::Entailment,
            variables: (0..count).map(name).collect(),
            body,
            conclusions: heads.iter().map(conclusion).collect(),
            place: origin.map(|rule| rule.place.clone()).unwrap_or_default(),
        }
    }
}

fn term(terms: &Terms, argument: Argument) -> Term {
    match argument {
        Argument::Variable(number) => Term::Variable(Variable(number)),
        Argument::Term(id) => Term::Constant(Constant(terms.text(id).to_owned())),
    }
}

struct Reader<'r> {
    reasoner: &'r Reasoner,
    contexts: HashMap<Id, Context>,
}

impl Reader<'_> {
    fn argument(&self, term: &Term) -> Result<Argument, Error> {
        Ok(match term {
            Term::Variable(variable) => Argument::Variable(variable.0),
            Term::Constant(constant) => Argument::Term(self.reasoner.constant(constant)?),
        })
    }

    fn line(&mut self, atom: &Atom) -> Result<Line, Error> {
        let context = self.reasoner.context(&atom.context);
        self.contexts.entry(context).or_insert_with(|| atom.context.clone());
        let [subject, predicate, object] = atom.terms.each_ref().map(|term| self.argument(term));
        Ok(Line { context, arguments: [subject?, predicate?, object?] })
    }

    fn test(&self, constraint: &Constraint) -> Result<Test, Error> {
        Ok(match constraint {
            Constraint::Different(left, right) => {
                Test::Different(Argument::Variable(left.0), self.argument(right)?)
            }
            Constraint::NotBlank(tested) => Test::NotBlank(Argument::Variable(tested.0)),
        })
    }

    fn clauses(&mut self, number: usize, rule: &Rule) -> Result<Vec<Clause>, Error> {
        let premises = rule.body.premises.iter().map(|atom| self.line(atom));
        let premises: Vec<Line> = premises.collect::<Result<_, _>>()?;
        let nested =
            rule.body.nested_premises().into_iter().map(|atom| self.line(atom).map(Line::symbol));
        let nested: Vec<_> = nested.collect::<Result<_, _>>()?;
        let clause = |(position, conclusion): (usize, &Conclusion)| {
            let form = if !rule.free_variables().is_empty() {
                Form::Inventing { rule: number }
            } else if rule.body.is_plain() {
                Form::Plain
            } else {
                Form::Computing { rule: number, conclusion: position }
            };
            let constraints = rule.body.constraints.iter().chain(&conclusion.constraints);
            let tests = constraints.map(|test| self.test(test)).collect::<Result<_, _>>()?;
            let head = self.line(&conclusion.atom)?;
            Ok(Clause { form, premises: premises.clone(), tests, nested: nested.clone(), head })
        };
        rule.conclusions.iter().enumerate().map(clause).collect()
    }
}
