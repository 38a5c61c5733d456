//! One step backwards: the instances of a rule that conclude a given fact.
//!
//! The solver matches representatives. Each of its matches is expanded here to the choices of
//! members that pass the constraints, so an instance is about terms, and each of its premises holds.

use super::equality;
use crate::engine::{Closure, Control, Reasoner, Solver};
use crate::store::Error;
use crate::terms::{Id, Kind, RDF_TYPE, SAME_AS, SYSTEM, UNION};
use crate::values::{Evaluator, Meaning, interpret};
use hashbrown::HashMap;
use pie_plan::kernel::NONE;
use pie_plan::{Atom, Body, Constant, Constraint, Context, Rule, RuleKind, Term, Variable};
use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::ops::ControlFlow;

/// A triple in a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fact {
    pub context: Id,
    pub triple: [Id; 3],
}

/// Why a fact needs no rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ground {
    /// It is explicit, or a cell of a table.
    Given,
    Axiom,
    /// Datatypes or container membership imply it.
    Implied,
}

/// A rule with one of its conclusions.
pub(super) struct Clause<'a> {
    pub rule: &'a Rule,
    pub conclusion: usize,
    head: Pattern,
    /// Its context, if what it concludes goes to the union too.
    visible: Option<&'a Context>,
    resolved: OnceCell<Resolved<'a>>,
}

/// What is worked out only for a clause that is tried.
struct Resolved<'a> {
    premises: Vec<Pattern>,
    /// The variables for which the rule invents nodes.
    free: Vec<Variable>,
    /// The variables of the body's matches.
    bound: Vec<Variable>,
    /// The filters, and the computed values with their variables. The solver has tried some members
    /// of each class on them, but it does not say which.
    formulas: Vec<(Evaluator, Option<Variable>)>,
    /// The body, and the other conclusions that tie an invented node to its match.
    question: Cow<'a, Body>,
}

/// An atom with its constants as ids.
#[derive(Clone, Copy)]
struct Pattern {
    context: Id,
    terms: [Result<Id, Variable>; 3],
}

/// A clause with a term for each variable.
pub(super) struct Instance {
    pub clause: usize,
    pub bindings: Vec<Id>,
    /// The rule's premises in order, and then those of each member of each aggregate's group.
    pub premises: Vec<Fact>,
}

pub(super) type Visit<'v, T> = &'v mut dyn FnMut(T) -> ControlFlow<()>;

/// The entailment rules over one closure.
pub(super) struct Rules<'a> {
    pub reasoner: &'a Reasoner,
    pub closure: &'a Closure,
    control: &'a Control,
    solver: Solver<'a>,
    /// Those with the fewest premises first.
    pub clauses: Vec<Clause<'a>>,
    /// The clauses for each predicate, and under `NONE` those that have a variable there.
    by_predicate: HashMap<Id, Vec<usize>>,
    contexts: RefCell<HashMap<Id, Context>>,
}

impl Pattern {
    fn fact(&self, bindings: &[Id]) -> Fact {
        let triple =
            self.terms.map(|term| term.unwrap_or_else(|variable| bindings[variable.index()]));
        Fact { context: self.context, triple }
    }

    fn unify(&self, triple: [Id; 3], bindings: &mut [Id]) -> bool {
        self.terms.iter().zip(triple).all(|(term, id)| match *term {
            Ok(constant) => constant == id,
            Err(variable) => {
                [NONE, id].contains(&std::mem::replace(&mut bindings[variable.index()], id))
            }
        })
    }
}

impl<'a> Rules<'a> {
    pub fn new(
        reasoner: &'a Reasoner,
        closure: &'a Closure,
        equality: &'a [Rule],
        control: &'a Control,
    ) -> Result<Self, Error> {
        let mut rules = Self {
            reasoner,
            closure,
            control,
            solver: Solver::new(reasoner, closure),
            clauses: Vec::new(),
            by_predicate: HashMap::new(),
            contexts: RefCell::default(),
        };
        let all = reasoner.ruleset().rules().chain(equality);
        let mut entailments: Vec<_> =
            all.filter(|rule| rule.kind == RuleKind::Entailment).collect();
        entailments.sort_by_key(|rule| rule.body.premises.len());
        for rule in entailments {
            for (conclusion, line) in rule.conclusions.iter().enumerate() {
                let head = rules.pattern(&line.atom)?;
                let visible = Some(&line.atom.context).filter(|own| {
                    !matches!(own, Context::Hidden(_)) && **own != equality::values()
                });
                let predicate = head.terms[1].unwrap_or(NONE);
                rules.by_predicate.entry(predicate).or_default().push(rules.clauses.len());
                rules.clauses.push(Clause {
                    rule,
                    conclusion,
                    head,
                    visible,
                    resolved: OnceCell::new(),
                });
            }
        }
        Ok(rules)
    }

    pub fn rule(&self, clause: usize) -> &'a Rule {
        self.clauses[clause].rule
    }

    /// The context of a fact that an instance gave.
    pub fn context(&self, id: Id) -> Context {
        let known = self.contexts.borrow().get(&id).cloned();
        known.filter(|own| id != UNION && *own != equality::values()).unwrap_or(Context::Union)
    }

    /// The name of a context that is not the union or the default graph.
    pub fn context_name(&self, id: Id) -> Option<Constant> {
        match self.context(id) {
            Context::Graph(name) | Context::Hidden(name) | Context::Table(name, _) => Some(name),
            Context::Union | Context::Default => None,
        }
    }

    pub fn holds(&self, fact: Fact) -> bool {
        self.closure.contains(fact.context, fact.triple)
    }

    pub fn ground(&self, Fact { context, triple }: Fact) -> Option<Ground> {
        let Closure { base, implied, .. } = self.closure;
        let sources = [
            (&base.given, Ground::Given),
            (&base.axioms, Ground::Axiom),
            (implied, Ground::Implied),
        ];
        sources
            .into_iter()
            .find(|(facts, _)| facts.contains(context, triple))
            .map(|(_, ground)| ground)
    }

    pub fn check_cancel(&self) -> Result<(), Error> {
        let is_cancelled = self.control.cancel.as_ref().is_some_and(|asked| asked());
        if is_cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// The clauses that write to the fact's context and may have its predicate.
    pub fn concluding(&self, fact: Fact) -> Vec<usize> {
        self.writing(fact.context, [fact.triple[1]])
    }

    /// The clauses that write to a context, with one of these predicates or a variable.
    pub fn writing(&self, context: Id, predicates: impl IntoIterator<Item = Id>) -> Vec<usize> {
        let default = self.reasoner.context(&Context::Default);
        let writes = |clause: &usize| {
            let Clause { head, visible, .. } = &self.clauses[*clause];
            head.context == context
                || visible.is_some_and(|own| {
                    context == UNION || context == default && *own == Context::Union
                })
        };
        let lists =
            predicates.into_iter().chain([NONE]).filter_map(|key| self.by_predicate.get(&key));
        let mut clauses: Vec<_> = lists.flatten().copied().filter(writes).collect();
        clauses.sort_unstable();
        clauses
    }

    /// Visits the instances of a clause that conclude `goal`, have all of `through` among their
    /// premises, and do not have `goal` itself.
    pub fn instances(
        &self,
        clause: usize,
        goal: Fact,
        through: &[Fact],
        visit: Visit<'_, Instance>,
    ) -> Result<(), Error> {
        let Clause { rule, head, .. } = self.clauses[clause];
        let mut given = vec![NONE; rule.variables.len()];
        if !head.unify(goal.triple, &mut given) {
            return Ok(());
        }
        self.check_cancel()?;
        let resolved = self.resolved(clause)?;
        for wanted in through {
            let unified = resolved.premises.iter().find_map(|premise| {
                let mut more = given.clone();
                (premise.context == wanted.context && premise.unify(wanted.triple, &mut more))
                    .then_some(more)
            });
            let Some(more) = unified else { return Ok(()) };
            given = more;
        }
        let is_possible = |variable: &Variable| {
            let term = given[variable.index()];
            term == NONE || Kind::of(term) == Kind::Blank
        };
        if !resolved.free.iter().all(is_possible) {
            return Ok(());
        }
        self.solve(&resolved.question, &given, &mut |found| {
            self.expand(clause, &given, found, &mut |bindings| {
                let mut premises: Vec<_> =
                    resolved.premises.iter().map(|own| own.fact(bindings)).collect();
                self.members(&rule.body, bindings, &mut |_, _, facts| premises.extend(facts))?;
                if premises.contains(&goal) {
                    return Ok(ControlFlow::Continue(()));
                }
                Ok(visit(Instance { clause, bindings: bindings.to_vec(), premises }))
            })
        })
    }

    /// Visits the matches of a body, as representatives, that agree with `given`.
    pub fn solve(&self, body: &Body, given: &[Id], visit: Fallible<'_>) -> Result<(), Error> {
        let class = |&id: &Id| if id == NONE { NONE } else { self.closure.representative(id) };
        let mut bindings = given.iter().map(class).collect();
        let mut failure = Ok(());
        let _ = self.solver.solve(body, &mut bindings, &mut |found| {
            self.check_cancel().and_then(|()| visit(found)).unwrap_or_else(|error| {
                failure = Err(error);
                ControlFlow::Break(())
            })
        })?;
        failure
    }

    /// Visits each member of the group of each aggregate in `body`: the aggregate's position, the
    /// member's bindings, and its premises.
    pub fn members(
        &self,
        body: &Body,
        bindings: &[Id],
        visit: EachMember<'_>,
    ) -> Result<(), Error> {
        for (at, aggregate) in body.aggregates.iter().enumerate() {
            let mut group = vec![NONE; bindings.len()];
            aggregate.groups.iter().for_each(|key| group[key.index()] = bindings[key.index()]);
            let premises = self.patterns(&aggregate.body)?;
            self.solve(&aggregate.body, &group, &mut |member| {
                let mut facts: Vec<_> = premises.iter().map(|own| own.fact(member)).collect();
                self.members(&aggregate.body, member, &mut |_, _, inner| facts.extend(inner))?;
                visit(at, member, facts);
                Ok(ControlFlow::Continue(()))
            })?;
        }
        Ok(())
    }

    /// Visits the choices of members that turn a match of representatives into an instance.
    fn expand(
        &self,
        clause: usize,
        given: &[Id],
        found: &[Id],
        visit: Fallible<'_>,
    ) -> Result<ControlFlow<()>, Error> {
        let (Clause { rule, conclusion, .. }, resolved) =
            (&self.clauses[clause], self.resolved(clause)?);
        let (mut bindings, mut classes) = (vec![NONE; given.len()], Vec::new());
        for variable in &resolved.bound {
            let at = variable.index();
            bindings[at] = if given[at] == NONE { found[at] } else { given[at] };
            if given[at] == NONE && self.closure.has_classes() {
                classes.push((at, self.closure.members(found[at])));
            }
        }
        let tests =
            || rule.body.constraints.iter().chain(&rule.conclusions[*conclusion].constraints);
        let mut choice = vec![0; classes.len()];
        loop {
            classes
                .iter()
                .zip(&choice)
                .for_each(|((at, class), pick)| bindings[*at] = class[*pick]);
            let mut fits = tests().all(|test| self.passes(test, &bindings))
                && resolved.formulas.iter().all(|formula| self.computes(formula, &bindings));
            for variable in &resolved.free {
                // A node is named after the terms that stood for their classes when it was invented.
                let wanted = given[variable.index()];
                let matched = if wanted == NONE { found } else { &bindings };
                let node =
                    if fits { self.reasoner.invent(rule, *variable, matched)? } else { NONE };
                fits &= [NONE, node].contains(&wanted);
                bindings[variable.index()] = node;
            }
            if fits && visit(&bindings)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            self.check_cancel()?;
            let Some(next) = (0..choice.len()).find(|at| choice[*at] + 1 < classes[*at].1.len())
            else {
                return Ok(ControlFlow::Continue(()));
            };
            choice[..next].fill(0);
            choice[next] += 1;
        }
    }

    fn passes(&self, constraint: &Constraint, bindings: &[Id]) -> bool {
        match constraint {
            Constraint::NotBlank(variable) => Kind::of(bindings[variable.index()]) != Kind::Blank,
            Constraint::Different(left, Term::Variable(right)) => {
                bindings[left.index()] != bindings[right.index()]
            }
            Constraint::Different(left, Term::Constant(right)) => {
                self.reasoner.constant(right).ok() != Some(bindings[left.index()])
            }
        }
    }

    fn computes(&self, (formula, target): &(Evaluator, Option<Variable>), bindings: &[Id]) -> bool {
        let terms = self.reasoner.dictionary().read();
        let text = |variable: Variable| terms.text(bindings[variable.index()]);
        match target {
            None => formula.test(&text),
            Some(target) => {
                formula.evaluate(&text).is_ok_and(|own| own.as_deref() == Some(text(*target)))
            }
        }
    }

    fn resolved(&self, clause: usize) -> Result<&Resolved<'a>, Error> {
        let Clause { rule, conclusion, resolved, .. } = &self.clauses[clause];
        if let Some(resolved) = resolved.get() {
            return Ok(resolved);
        }
        let free: Vec<_> = rule.free_variables().into_iter().collect();
        let invents = |atom: &Atom| atom.variables().any(|variable| free.contains(&variable));
        let mut question = Cow::Borrowed(&rule.body);
        if invents(&rule.conclusions[*conclusion].atom) {
            let sure = rule.conclusions.iter().filter(|line| line.constraints.is_empty());
            let ties = sure.map(|line| &line.atom).filter(|atom| invents(atom));
            question.to_mut().premises.extend(ties.cloned());
        }
        let computed = rule.body.bindings.iter().map(|own| (&own.expression, Some(own.target)));
        let all = rule.body.filters.iter().map(|filter| (filter, None)).chain(computed);
        let formulas = all.filter(|_| self.closure.has_classes());
        let formulas =
            formulas.map(|(formula, target)| (Evaluator::new(formula), target)).collect();
        let bound = rule.body.bound().into_iter().collect();
        let premises = self.patterns(&rule.body)?;
        Ok(resolved.get_or_init(|| Resolved { premises, free, bound, formulas, question }))
    }

    fn patterns(&self, body: &Body) -> Result<Vec<Pattern>, Error> {
        let premise = |atom| {
            let Pattern { context, terms } = self.pattern(atom)?;
            Ok(Pattern { context, terms: terms.map(|term| term.map(|id| self.spelling(id))) })
        };
        body.premises.iter().map(premise).collect()
    }

    /// With datatypes, a literal in a premise matches whichever literal of its value occurs.
    fn spelling(&self, constant: Id) -> Id {
        let implied = &self.closure.implied;
        let occurs = |id: &Id| implied.matches(UNION, [*id, RDF_TYPE, NONE]).next().is_some();
        if Kind::of(constant) != Kind::Literal
            || !self.reasoner.settings().datatypes
            || occurs(&constant)
        {
            return constant;
        }
        let terms = self.reasoner.dictionary().read();
        let value = match interpret(terms.text(constant)) {
            Meaning::Value { canonical: Some(text), .. } => terms.lookup(&text).unwrap_or(constant),
            _ => constant,
        };
        let others = implied.matches(SYSTEM, [value, SAME_AS, NONE]).map(|[.., other]| other);
        std::iter::once(value).chain(others).find(occurs).unwrap_or(constant)
    }

    fn pattern(&self, atom: &Atom) -> Result<Pattern, Error> {
        let context = self.reasoner.context(&atom.context);
        self.contexts.borrow_mut().entry(context).or_insert_with(|| atom.context.clone());
        let [subject, predicate, object] = atom.terms.each_ref().map(|term| match term {
            Term::Variable(variable) => Ok(Err(*variable)),
            Term::Constant(constant) => self.reasoner.constant(constant).map(Ok),
        });
        Ok(Pattern { context, terms: [subject?, predicate?, object?] })
    }
}

type Fallible<'v> = &'v mut dyn FnMut(&[Id]) -> Result<ControlFlow<()>, Error>;
type EachMember<'v> = &'v mut dyn FnMut(usize, &[Id], Vec<Fact>);
