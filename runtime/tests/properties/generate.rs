//! Random positive rules, data and histories over a vocabulary so small that most things meet.

use crate::case::{Case, Change, EX, Fact, State};
use crate::naive::SAME_AS;
use fastrand::Rng;
use pie_plan::{
    Atom, Body, Conclusion, Constant, Constraint, Context, Rule, RuleKind, Span, Term, Variable,
};
use pie_runtime::engine::Settings;

pub const TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";

/// What a case is made of.
#[derive(Clone, Copy)]
pub struct Mix {
    pub same_as: bool,
    pub datatypes: bool,
    pub graphs: bool,
    pub invention: bool,
    pub checks: bool,
    /// Whether the history switches rules off and on.
    pub toggles: bool,
    pub nodes: usize,
    pub steps: usize,
}

impl Mix {
    pub const PLAIN: Self = Self {
        same_as: false,
        datatypes: false,
        graphs: false,
        invention: false,
        checks: false,
        toggles: false,
        nodes: 4,
        steps: 6,
    };

    pub fn settings(self) -> Settings {
        let Self { same_as, datatypes, graphs: named_graphs, .. } = self;
        Settings { same_as, datatypes, container_axioms: false, named_graphs }
    }
}

pub fn iri(local: &str) -> String {
    format!("<{EX}{local}>")
}

pub fn typed(value: impl std::fmt::Display, datatype: &str) -> String {
    format!("\"{value}\"^^<http://www.w3.org/2001/XMLSchema#{datatype}>")
}

pub fn constant(text: impl Into<String>) -> Term {
    Term::Constant(Constant(text.into()))
}

pub fn variable(number: u32) -> Term {
    Term::Variable(Variable(number))
}

pub fn atom(context: &Context, terms: [&Term; 3]) -> Atom {
    Atom { context: context.clone(), terms: terms.map(Term::clone), span: Span::default() }
}

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

pub fn chance(rng: &mut Rng, percent: u32) -> bool {
    rng.u32(..100) < percent
}

/// A rule with a name for each of its variables.
pub fn rule(id: String, body: Body, conclusions: Vec<Conclusion>) -> Rule {
    let mut rule = Rule { id, body, conclusions, ..Rule::default() };
    let used = rule.body.mentioned().into_iter().chain(rule.free_variables());
    let count = used.map(|variable| variable.0 + 1).max().unwrap_or(0);
    rule.variables = (0..count).map(|number| format!("v{number}")).collect();
    rule
}

/// A first load of `size` facts, then steps of a few changes, which often undo earlier ones.
pub fn history(
    rng: &mut Rng,
    mix: Mix,
    size: usize,
    rules: &[Rule],
    mut facts: impl FnMut(&mut Rng) -> Vec<Fact>,
) -> Vec<Vec<Change>> {
    let (mut state, mut deleted, mut steps) = (State::default(), Vec::new(), Vec::new());
    for number in 0..mix.steps {
        let mut step = Vec::new();
        let held = Vec::from_iter(state.data.iter().cloned());
        for _ in 0..if number == 0 { size } else { pick(rng, &[1, 1, 1, 2, 3, 6]) } {
            if !held.is_empty() && chance(rng, 50) {
                let fact = pick(rng, &held);
                deleted.push(fact.clone());
                step.push(Change::Delete(fact));
            } else if !deleted.is_empty() && chance(rng, 25) {
                step.push(Change::Insert(pick(rng, &deleted)));
            } else {
                step.extend(facts(rng).into_iter().map(Change::Insert));
            }
        }
        if mix.toggles && chance(rng, 60) {
            step.retain(|_| number == 0 || rng.bool());
            step.extend((0..rng.u32(1..3)).map(|_| Change::Toggle(pick(rng, rules).id)));
        }
        state.apply(&step);
        steps.push(step);
    }
    steps
}

/// One random fact, or often the premises of a rule with random terms, so that rules do fire.
pub fn likely(rng: &mut Rng, rules: &[Rule], mut fact: impl FnMut(&mut Rng) -> Fact) -> Vec<Fact> {
    if chance(rng, 70) {
        return vec![fact(rng)];
    }
    let Rule { body, .. } = &rules[rng.usize(..rules.len())];
    let mut chosen = std::collections::BTreeMap::new();
    let mut planted = Vec::new();
    for premise in body.premises.iter().chain(body.nested_premises()) {
        let Fact { triple, graph } = fact(rng);
        let triple = [0, 1, 2].map(|at| match &premise.terms[at] {
            Term::Constant(constant) => constant.0.clone(),
            Term::Variable(variable) => {
                chosen.entry(variable).or_insert(triple[at].clone()).clone()
            }
        });
        let graph = match &premise.context {
            Context::Graph(graph) => Some(graph.0.clone()),
            Context::Default => None,
            _ => graph,
        };
        planted.extend(chance(rng, 85).then_some(Fact { triple, graph }));
    }
    planted
}

/// Rules of the kind that `.pie` can say, and a history for them.
pub fn positive(rng: &mut Rng, mix: Mix) -> Case {
    let mut maker = Maker { rng, mix, variables: 0 };
    let mut rules = Vec::new();
    for number in 0..maker.rng.u32(1..=5) {
        maker.variables = 0;
        let (body, conclusions) = match maker.rng.u32(..12) {
            0 | 1 => maker.transitive(),
            2 | 3 => maker.inheriting(),
            4 => maker.twinned(),
            5..=7 if mix.invention => maker.inventing(),
            _ => maker.any(),
        };
        rules.push(rule(format!("r{number}"), body, conclusions));
    }
    for number in 0..if mix.checks { pick(maker.rng, &[1, 1, 2]) } else { 0 } {
        maker.variables = 0;
        let (body, conclusions) = maker.check();
        rules.push(Rule { kind: RuleKind::Check, ..rule(format!("c{number}"), body, conclusions) });
    }
    let axioms = (0..pick(maker.rng, &[0, 0, 1, 2]))
        .map(|_| atom(&maker.context(), maker.triple().map(constant).each_ref()))
        .collect();
    let size = rng.usize(mix.nodes / 2..mix.nodes * 3);
    let steps = history(rng, mix, size, &rules, |rng| {
        likely(rng, &rules, |rng| Maker { rng, mix, variables: 0 }.fact())
    });
    Case { builtin: None, rules, axioms, settings: mix.settings(), steps }
}

type Parts = (Body, Vec<Conclusion>);

struct Maker<'r> {
    rng: &'r mut Rng,
    mix: Mix,
    /// How many the rule in the making has.
    variables: u32,
}

impl Maker<'_> {
    fn chance(&mut self, percent: u32) -> bool {
        chance(self.rng, percent)
    }

    fn node(&mut self) -> String {
        match self.rng.u32(..40) {
            0..=3 => self.predicate(),
            4 | 5 => "_:b".to_owned(),
            6 => typed(1, "integer"),
            7..=14 if self.mix.datatypes => {
                let datatype = pick(self.rng, &["integer", "integer", "decimal", "byte"]);
                typed(pick(self.rng, &["1", "01", "+1", "2", "300", "x"]), datatype)
            }
            15 if self.mix.datatypes => "<http://www.w3.org/2001/XMLSchema#byte>".to_owned(),
            _ => iri(&format!("n{}", self.rng.usize(..self.mix.nodes))),
        }
    }

    fn predicate(&mut self) -> String {
        match self.rng.u32(..20) {
            0..=3 => TYPE.to_owned(),
            4 | 5 if self.mix.same_as => SAME_AS.to_owned(),
            _ => iri(pick(self.rng, &["p", "p", "q", "q", "r"])),
        }
    }

    fn triple(&mut self) -> [String; 3] {
        [self.node(), if self.chance(3) { self.node() } else { self.predicate() }, self.node()]
    }

    fn graph(&mut self) -> String {
        iri(pick(self.rng, &["g", "g", "h"]))
    }

    fn fact(&mut self) -> Fact {
        let graph = (self.mix.graphs && self.chance(50)).then(|| self.graph());
        Fact { triple: self.triple(), graph }
    }

    fn context(&mut self) -> Context {
        match self.rng.u32(..20) {
            0..=2 => Context::Hidden(Constant(iri(pick(self.rng, &["c", "c", "c", "g"])))),
            3..=7 if self.mix.graphs => Context::Graph(Constant(self.graph())),
            8..=11 if self.mix.graphs => Context::Default,
            _ => Context::Union,
        }
    }

    fn fresh(&mut self) -> Term {
        self.variables += 1;
        variable(self.variables - 1)
    }

    fn known(&mut self) -> Term {
        if self.variables == 0 {
            constant(self.node())
        } else {
            variable(self.rng.u32(..self.variables))
        }
    }

    /// A pattern, in which a variable is a new one in `fresh` cases of a hundred.
    fn pattern(&mut self, fresh: u32) -> Atom {
        let first = self.variables == 0 && fresh > 0;
        let terms = [15, 80, 20].into_iter().enumerate().map(|(at, constants)| match at {
            1 if self.chance(constants) => constant(self.predicate()),
            0 | 2 if self.chance(constants) => constant(self.node()),
            _ if self.chance(if first { 90 } else { fresh }) => self.fresh(),
            _ => self.known(),
        });
        let terms = Vec::from_iter(terms);
        atom(&self.context(), [&terms[0], &terms[1], &terms[2]])
    }

    fn constraints(&mut self, percent: u32) -> Vec<Constraint> {
        let mut found = Vec::new();
        while self.variables > 0 && self.chance(percent) {
            let left = Variable(self.rng.u32(..self.variables));
            let right = if self.chance(25) { constant(self.node()) } else { self.known() };
            if self.chance(20) {
                found.push(Constraint::NotBlank(left));
            // With equality, how many nodes are invented is left open, so none may be counted.
            } else if right != Term::Variable(left) && !(self.mix.same_as && self.mix.invention) {
                found.push(Constraint::Different(left, right));
            }
        }
        found
    }

    fn body(&mut self) -> Body {
        let count = pick(self.rng, &[1, 1, 2, 2, 2, 2, 3, 3, 4]);
        let premises = (0..count).map(|_| self.pattern(35)).collect();
        Body { premises, constraints: self.constraints(25), ..Body::default() }
    }

    fn head(&mut self, fresh: u32) -> Vec<Conclusion> {
        let count = pick(self.rng, &[1, 1, 1, 2, 3]);
        let line = |_| Conclusion { atom: self.pattern(fresh), constraints: self.constraints(15) };
        (0..count).map(line).collect()
    }

    fn any(&mut self) -> Parts {
        (self.body(), self.head(0))
    }

    fn inventing(&mut self) -> Parts {
        let mut body = self.body();
        if self.mix.same_as || self.chance(70) {
            body.constraints.extend(body.bound().into_iter().map(Constraint::NotBlank));
        }
        (body, self.head(30))
    }

    fn check(&mut self) -> Parts {
        match self.rng.u32(..5) {
            0 => (self.twinned().0, Vec::new()),
            1 | 2 => (self.body(), Vec::new()),
            _ => (self.body(), self.head(25)),
        }
    }

    /// A constant, or a variable that a premise added to `guards` binds.
    fn guarded_predicate(&mut self, guards: &mut Vec<Atom>) -> Term {
        if self.chance(65) {
            return constant(self.predicate());
        }
        let [link, class] = [self.predicate(), self.node()].map(constant);
        let predicate = self.fresh();
        if self.chance(70) {
            guards.push(atom(&Context::Union, [&predicate, &link, &class]));
        }
        predicate
    }

    fn finish(&mut self, mut premises: Vec<Atom>, atom: Atom) -> Parts {
        self.rng.shuffle(&mut premises);
        let body = Body { premises, constraints: self.constraints(30), ..Body::default() };
        (body, vec![Conclusion { atom, constraints: self.constraints(10) }])
    }

    fn transitive(&mut self) -> Parts {
        let (context, mut premises) = (self.context(), Vec::new());
        let p = self.guarded_predicate(&mut premises);
        let [x, y, z] = [(); 3].map(|()| self.fresh());
        premises.extend([atom(&context, [&x, &p, &y]), atom(&context, [&y, &p, &z])]);
        self.finish(premises, atom(&context, [&x, &p, &z]))
    }

    fn inheriting(&mut self) -> Parts {
        let (context, link) = (self.context(), constant(self.predicate()));
        let [x, old, new] = [(); 3].map(|()| self.fresh());
        let at = pick(self.rng, &[0, 1, 2, 2]);
        let other = if at == 1 { self.fresh() } else { constant(self.predicate()) };
        let with = |moved| match at {
            0 => atom(&context, [moved, &other, &x]),
            1 => atom(&context, [&x, moved, &other]),
            _ => atom(&context, [&x, &other, moved]),
        };
        let ends = if self.chance(75) { [&old, &link, &new] } else { [&new, &link, &old] };
        let premises = vec![with(&old), atom(&self.context(), ends)];
        self.finish(premises, with(&new))
    }

    fn twinned(&mut self) -> Parts {
        let (context, mut premises) = (self.context(), Vec::new());
        let p = self.guarded_predicate(&mut premises);
        let [x, y] = [(); 2].map(|()| self.fresh());
        let shape = self.rng.u32(..3);
        let z = if shape == 0 { x.clone() } else { self.fresh() };
        let pairs = [[(&x, &y), (&y, &x)], [(&z, &x), (&z, &y)], [(&x, &z), (&y, &z)]];
        premises.extend(pairs[shape as usize].map(|(from, to)| atom(&context, [from, &p, to])));
        let mut body = Body { premises, ..Body::default() };
        if self.chance(60) && !(self.mix.same_as && self.mix.invention) {
            body.constraints.extend(x.variable().map(|x| Constraint::Different(x, y.clone())));
        }
        let link =
            if self.mix.same_as && self.chance(50) { SAME_AS.into() } else { self.predicate() };
        let atom = atom(&Context::Union, [&x, &constant(link), &y]);
        let direct = vec![Conclusion { atom, constraints: Vec::new() }];
        (body, if self.chance(60) { direct } else { self.head(0) })
    }
}
