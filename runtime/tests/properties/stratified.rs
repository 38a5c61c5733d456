//! Random programs with filters, bindings, negation and aggregates.
//!
//! Each relation has a level. A rule reads its own level and those below, and negates or aggregates
//! only those below, so nearly every program is stratified.

use crate::case::{Case, Fact};
use crate::generate::{Mix, TYPE, atom, chance, constant, history, iri, likely, pick, rule, typed};
use fastrand::Rng;
use pie_plan::{
    Aggregate, AggregateFunction, Atom, Binding, Body, Conclusion, Constant, Constraint, Context,
    Expression, Function, Measure, Rule, RuleKind, Term, Variable,
};

const LEVELS: u32 = 4;

pub fn stratified(rng: &mut Rng, mix: Mix) -> Case {
    let mut rules = Vec::new();
    for number in 0..rng.u32(2..=6) {
        let level = rng.u32(1..LEVELS);
        let mut maker = Maker { rng, mix, variables: 0 };
        let mut bound = Vec::new();
        let body = maker.body(level, 2, &mut bound);
        let lines = (0..pick(maker.rng, &[1, 1, 1, 2]))
            .map(|_| Conclusion { atom: maker.pattern(level, 0, &mut bound), constraints: vec![] })
            .collect();
        rules.push(rule(format!("r{number}"), body, lines));
    }
    if mix.checks {
        let body = Maker { rng, mix, variables: 0 }.body(LEVELS - 1, 2, &mut Vec::new());
        rules.push(Rule { kind: RuleKind::Check, ..rule("check".to_owned(), body, Vec::new()) });
    }
    let size = rng.usize(mix.nodes..mix.nodes * 4);
    let fact = |rng: &mut Rng| {
        let level = pick(rng, &[0, 0, 0, 0, 1, 1, 2, 3]);
        let Atom { terms, .. } =
            Maker { rng, mix, variables: 0 }.pattern(level, 0, &mut Vec::new());
        let triple = terms.map(|term| term.constant().expect("nothing is bound").0.clone());
        Fact { triple, graph: (mix.graphs && rng.bool()).then(|| iri("g")) }
    };
    let steps = history(rng, mix, size, &rules, |rng| likely(rng, &rules, fact));
    Case { builtin: None, rules, axioms: Vec::new(), settings: mix.settings(), steps }
}

struct Maker<'r> {
    rng: &'r mut Rng,
    mix: Mix,
    variables: u32,
}

impl Maker<'_> {
    fn chance(&mut self, percent: u32) -> bool {
        chance(self.rng, percent)
    }

    fn fresh(&mut self, bound: &mut Vec<Variable>) -> Variable {
        self.variables += 1;
        bound.push(Variable(self.variables - 1));
        Variable(self.variables - 1)
    }

    fn value(&mut self, numbers: u32) -> String {
        if self.chance(3) {
            typed("1.5", "decimal")
        } else if self.chance(numbers) {
            typed(self.rng.u32(..4), "integer")
        } else {
            iri(&format!("n{}", self.rng.usize(..self.mix.nodes - 1)))
        }
    }

    fn term(&mut self, numbers: u32, fresh: u32, bound: &mut Vec<Variable>) -> Term {
        if self.chance(fresh) {
            Term::Variable(self.fresh(bound))
        } else if bound.is_empty() || self.chance(12) {
            constant(self.value(numbers))
        } else {
            Term::Variable(pick(self.rng, bound))
        }
    }

    fn pattern(&mut self, level: u32, fresh: u32, bound: &mut Vec<Variable>) -> Atom {
        let context = match self.rng.u32(..20) {
            0 if level > 0 => Context::Hidden(Constant(iri("c"))),
            1..=4 if self.mix.graphs => Context::Graph(Constant(iri("g"))),
            5..=8 if self.mix.graphs => Context::Default,
            _ => Context::Union,
        };
        let subject = self.term(5, if bound.is_empty() { fresh * 2 } else { fresh / 2 }, bound);
        if self.chance(25) {
            let class = constant(iri(&format!("C{level}")));
            return atom(&context, [&subject, &constant(TYPE), &class]);
        }
        let name = if level == 0 && self.chance(40) { "q" } else { "p" };
        let object = self.term(45, fresh * 3 / 2, bound);
        atom(&context, [&subject, &constant(iri(&format!("{name}{level}"))), &object])
    }

    fn operand(&mut self, bound: &[Variable]) -> Expression {
        if bound.is_empty() || self.chance(35) {
            Expression::Constant(Constant(self.value(85)))
        } else {
            // The later a variable is bound, the likelier it is to hold a number.
            Expression::Variable(pick(self.rng, &bound[bound.len() / 2..]))
        }
    }

    fn call(&mut self, functions: &[Function], bound: &[Variable]) -> Expression {
        Expression::Call(pick(self.rng, functions), vec![self.operand(bound), self.operand(bound)])
    }

    fn filter(&mut self, bound: &[Variable]) -> Expression {
        use Function::*;
        let test = self.call(&[Less, LessOrEqual, Greater, GreaterOrEqual, Equal, SameTerm], bound);
        match self.rng.u32(..8) {
            0 | 1 => Expression::Call(Not, vec![test]),
            2 => Expression::Call(pick(self.rng, &[Or, And]), vec![test, self.filter(bound)]),
            3 => Expression::Call(pick(self.rng, &[IsIri, IsNumeric]), vec![self.operand(bound)]),
            _ => test,
        }
    }

    /// Binds a whole number in a small range, so that recursion through it ends.
    fn bind(&mut self, body: &mut Body, bound: &mut Vec<Variable>) {
        use Function::*;
        let expression = self.call(&[Add, Add, Subtract, Multiply, Coalesce], bound);
        let joined = Vec::from_iter(body.premises.iter().flat_map(Atom::variables));
        if !joined.is_empty() && self.chance(15) {
            let target = pick(self.rng, &joined);
            body.bindings.push(Binding { expression, target });
            return;
        }
        let target = self.fresh(bound);
        body.bindings.push(Binding { expression, target });
        let range = (0..6).map(|number| Expression::Constant(Constant(typed(number, "integer"))));
        let arguments = std::iter::once(Expression::Variable(target)).chain(range);
        body.filters.push(Expression::Call(In, arguments.collect()));
    }

    fn aggregate(&mut self, level: u32, depth: u32, bound: &mut Vec<Variable>) -> Aggregate {
        // A group is a variable of the rest of the rule, or a new one.
        let mut groups = Vec::new();
        for _ in 0..pick(self.rng, &[0, 1, 1, 1, 2]) {
            let shared = !bound.is_empty() && self.chance(60);
            groups.push(if shared { pick(self.rng, bound) } else { self.fresh(bound) });
        }
        groups.dedup();
        let mut inner = groups.clone();
        let mut premises = Vec::new();
        for &group in &groups {
            let below = self.rng.u32(..=level);
            let mut premise = self.pattern(below, 50, &mut Vec::new());
            premise.terms[0] = Term::Variable(group);
            inner.extend(premise.terms[2].variable());
            premises.push(premise);
        }
        let mut body = if groups.is_empty() || self.chance(40) {
            self.body(level, depth, &mut inner)
        } else {
            Body::default()
        };
        body.premises.extend(premises);
        let measures = (0..pick(self.rng, &[1, 1, 2])).map(|_| {
            let counts = self.chance(35);
            Measure {
                function: if counts {
                    AggregateFunction::Count
                } else {
                    pick(self.rng, AggregateFunction::ALL)
                },
                distinct: self.chance(30),
                expression: (!counts).then(|| self.operand(&inner)),
                separator: None,
                target: self.fresh(bound),
            }
        });
        Aggregate { measures: measures.collect(), body, groups }
    }

    /// A conjunction that adds what it binds to `bound`, and nests at most `depth` deep.
    fn body(&mut self, level: u32, depth: u32, bound: &mut Vec<Variable>) -> Body {
        let mut body = Body::default();
        let nests = level > 0 && depth > 0;
        let aggregates = nests && self.chance(if depth == 2 { 30 } else { 8 });
        // An aggregate shares only variables of its own conjunction's premises.
        let outer = bound.len();
        for _ in 0..pick(self.rng, if aggregates { &[0, 1, 1] } else { &[1, 1, 2] }) {
            let read = if self.chance(40) { 0 } else { self.rng.u32(..=level) };
            body.premises.push(self.pattern(read, 45, bound));
        }
        if aggregates {
            let mut own = bound.split_off(outer);
            body.aggregates.push(self.aggregate(level - 1, depth - 1, &mut own));
            bound.extend(own);
        }
        if self.chance(20) {
            self.bind(&mut body, bound);
        }
        if self.chance(20) {
            body.filters.push(self.filter(bound));
        }
        if bound.len() > 1 && self.chance(12) {
            let (left, right) = (bound[0], pick(self.rng, &bound[1..]));
            body.constraints.push(Constraint::Different(left, Term::Variable(right)));
        }
        while nests && body.negations.len() < 2 && self.chance(40) {
            body.negations.push(self.body(level - 1, depth - 1, &mut bound.clone()));
        }
        body
    }
}
