//! Lowers one Datalog rule or fact.
//!
//! A name means one variable throughout a rule, except where a negation or an aggregate makes it
//! local. There it gets a number of its own.

use super::grammar::{Node, Rule as Syntax, children, first, span_of};
use crate::Diagnostic;
use crate::syntax::lowering::{
    Lowered, Output, checked, conclusion, fresh, located, require_cells,
};
use crate::syntax::text::{Names, literal, number, unquote};
use crate::syntax::vocabulary::{RDF, is_rdfox, term};
use pie_plan::{
    Aggregate, AggregateFunction, Atom, Binding, Body, Constant, Context, Expression, Function,
    Measure, Rule, Span, Term, Variable,
};
use std::collections::{BTreeSet, HashMap};

/// The variables that a rule, a negation or an aggregate introduces.
struct Scope {
    variables: HashMap<String, Variable>,
    /// Whether a name that is not listed belongs to the scope around this one.
    transparent: bool,
}

pub(super) struct Clause<'a, 'b> {
    pub(super) names: &'a Names,
    output: &'a mut Output<'b>,
    offset: usize,
    rule: Rule,
    scopes: Vec<Scope>,
    /// The variables that `EXISTS` lists.
    existential: BTreeSet<Variable>,
}

impl<'a, 'b> Clause<'a, 'b> {
    pub(super) fn new(names: &'a Names, output: &'a mut Output<'b>, offset: usize) -> Self {
        let scopes = vec![Scope { variables: HashMap::new(), transparent: false }];
        Self { names, output, offset, rule: Rule::default(), scopes, existential: BTreeSet::new() }
    }

    pub(super) fn lower(mut self, node: Node<'_>) -> Lowered<Rule> {
        if node.as_rule() == Syntax::triples {
            self.triples(node)?;
            return Ok(self.rule);
        }
        let mut parts = children(node);
        for atom in children(first(&mut parts)?) {
            let atom = self.head_atom(atom)?;
            self.rule.conclusions.push(conclusion(atom));
        }
        let body = parts.next();
        if body.is_some() || !self.rule.variables.is_empty() {
            self.rule.id = self.output.name_after(self.rule.conclusions.first().map(|c| &c.atom));
        }
        let lowered = self.body(body.into_iter().flat_map(children)).and_then(|body| {
            self.check_negations(&body, &BTreeSet::new())?;
            Ok(body)
        });
        self.rule.body = lowered.map_err(|found| found.in_rule(&self.rule.id))?;
        Ok(self.rule)
    }

    /// Adds a filter to a rule of another language.
    pub(super) fn filter(mut self, rule: Rule, node: Node<'_>) -> Lowered<Rule> {
        self.scopes[0].variables =
            rule.variables.iter().cloned().zip((0..).map(Variable)).collect();
        self.rule = rule;
        let filter = self.expression(node)?;
        self.rule.body.filters.push(filter);
        Ok(self.rule)
    }

    pub(super) fn span(&self, node: &Node<'_>) -> Span {
        span_of(node, self.offset)
    }

    fn triples(&mut self, node: Node<'_>) -> Lowered<()> {
        let span = self.span(&node);
        let mut parts = children(node);
        let subject = self.term(first(&mut parts)?)?;
        for property in parts {
            let mut parts = children(property);
            let predicate = self.term(first(&mut parts)?)?;
            for object in parts {
                for repeated in [&subject, &predicate].into_iter().filter_map(Term::constant) {
                    self.output.count(repeated)?;
                }
                let terms = [subject.clone(), predicate.clone(), self.term(object)?];
                let atom = Atom { context: Context::Default, terms, span };
                self.rule.conclusions.push(conclusion(atom));
            }
        }
        Ok(())
    }

    fn head_atom(&mut self, node: Node<'_>) -> Lowered<Atom> {
        let span = self.span(&node);
        let mut body = Body::default();
        self.atom(node, &mut body)?;
        body.premises.pop().filter(|atom| !matches!(atom.context, Context::Table(..))).ok_or_else(
            || {
                Diagnostic::error("table-in-head", "a table can be read, but not concluded")
                    .at(span)
                    .help(
                        "conclude triples: `[s, p, o]`, `p[s, o]`, `Class[s]` or `graph(s, p, o)`",
                    )
                    .into()
            },
        )
    }

    fn body<'i>(&mut self, formulas: impl Iterator<Item = Node<'i>>) -> Lowered<Body> {
        let mut body = Body::default();
        for node in formulas {
            let span = self.span(&node);
            located(self.formula(node, &mut body), span)?;
        }
        Ok(body)
    }

    fn formula(&mut self, node: Node<'_>, body: &mut Body) -> Lowered<()> {
        match node.as_rule() {
            Syntax::filter => body.filters.push(self.expression(first(children(node))?)?),
            Syntax::bind => body.bindings.push(self.bind(node)?),
            Syntax::negation => body.negations.push(self.negation(node)?),
            Syntax::aggregate => body.aggregates.push(self.aggregate(node)?),
            _ => self.atom(node, body)?,
        }
        Ok(())
    }

    fn atom(&mut self, node: Node<'_>, body: &mut Body) -> Lowered<()> {
        let (form, span) = (node.as_rule(), self.span(&node));
        let terms = children(node).map(|part| self.term(part)).collect::<Lowered<Vec<_>>>()?;
        let mut add = |context, terms: [&Term; 3]| {
            body.premises.push(Atom { context, terms: terms.map(Term::clone), span });
        };
        match (form, terms.as_slice()) {
            (Syntax::triple_atom, [s, p, o]) | (Syntax::short_atom, [p, s, o]) => {
                add(Context::Default, [s, p, o]);
            }
            (Syntax::short_atom, [class, s]) => {
                add(Context::Default, [s, &term(RDF, "type"), class]);
            }
            (_, [Term::Constant(name), arguments @ .., node]) if is_rdfox(name, "SKOLEM") => {
                let Term::Variable(target) = *node else {
                    let message = "the last argument of `SKOLEM` must be a variable for the node";
                    return Err(Diagnostic::error("wrong-arguments", message).into());
                };
                let arguments = arguments.iter().cloned().map(Expression::from).collect();
                let expression = checked(Function::Skolem, arguments)?;
                body.bindings.push(Binding { expression, target });
            }
            (_, [Term::Constant(graph), s, p, o]) => add(Context::Graph(graph.clone()), [s, p, o]),
            (_, [Term::Constant(table), cells @ ..]) => {
                let context = Context::Table(table.clone(), cells.len() as u32);
                let row = Term::Variable(fresh(&mut self.rule, "_row"));
                for (index, cell) in (0..).zip(cells) {
                    add(context.clone(), [&row, &Term::Constant(Constant::column(index)), cell]);
                }
                self.existential.extend(row.variable());
            }
            _ => return Err(Diagnostic::error("syntax", "expected an atom").into()),
        }
        Ok(())
    }

    fn bind(&mut self, node: Node<'_>) -> Lowered<Binding> {
        let mut parts = children(node);
        let expression = self.expression(first(&mut parts)?)?;
        let written = first(parts)?;
        let target = self.variable(&written);
        if expression.variables().contains(&target) {
            let message = format!("`{}` is computed from itself", written.as_str());
            return Err(Diagnostic::error("circular-bind", message)
                .help("bind the result to a new variable, or compare with `FILTER`")
                .into());
        }
        Ok(Binding { expression, target })
    }

    fn negation(&mut self, node: Node<'_>) -> Lowered<Body> {
        let mut parts = children(node).skip(1).peekable();
        let locals = parts.next_if(|part| part.as_rule() == Syntax::locals);
        let mut variables = HashMap::new();
        for local in locals.into_iter().flat_map(children) {
            let name = &local.as_str()[1..];
            variables.insert(name.to_owned(), fresh(&mut self.rule, name));
        }
        self.existential.extend(variables.values());
        self.scopes.push(Scope { variables, transparent: true });
        let body = self.body(parts);
        self.scopes.pop();
        body
    }

    fn aggregate(&mut self, node: Node<'_>) -> Lowered<Aggregate> {
        let parts: Vec<_> = children(node).collect();
        let of = |wanted| parts.iter().filter(move |part| part.as_rule() == wanted).cloned();
        let (mut variables, mut groups) = (HashMap::new(), Vec::new());
        for group in of(Syntax::groups).flat_map(children) {
            let variable = self.variable(&group);
            if variables.insert(group.as_str()[1..].to_owned(), variable).is_none() {
                groups.push(variable);
            }
        }
        let targets = of(Syntax::measure).filter_map(|measure| children(measure).next_back());
        let targets: Vec<_> = targets.map(|target| self.variable(&target)).collect();
        self.scopes.push(Scope { variables, transparent: false });
        let is_formula =
            |part: &&Node<'_>| !matches!(part.as_rule(), Syntax::groups | Syntax::measure);
        let mut body = self.body(parts.iter().filter(is_formula).cloned())?;
        require_cells(&mut body, &groups);
        let (mut measures, mut taken) = (Vec::new(), BTreeSet::from_iter(groups.clone()));
        for (measure, target) in of(Syntax::measure).zip(targets) {
            let span = self.span(&measure);
            if !taken.insert(target) {
                let name = &self.rule.variables[target.index()];
                let message = format!("the aggregate gives `?{name}` two values");
                return Err(Diagnostic::error("bound-twice", message).at(span).into());
            }
            measures.push(located(self.measure(measure, target), span)?);
        }
        self.scopes.pop();
        Ok(Aggregate { body, groups, measures })
    }

    fn measure(&mut self, node: Node<'_>, target: Variable) -> Lowered<Measure> {
        let mut parts = children(node);
        let name = first(&mut parts)?.as_str();
        let function = AggregateFunction::from_name(name).ok_or_else(|| {
            Diagnostic::error("unknown-function", format!("there is no aggregate `{name}`"))
                .help("use COUNT, SUM, AVG, MIN, MAX, SAMPLE or GROUP_CONCAT")
        })?;
        let mut measure =
            Measure { function, distinct: false, expression: None, separator: None, target };
        for part in parts {
            match part.as_rule() {
                Syntax::distinct_key => measure.distinct = true,
                Syntax::expression => measure.expression = Some(self.expression(part)?),
                Syntax::separator => {
                    measure.separator = Some(unquote(first(children(part))?.as_str())?);
                }
                Syntax::star if function != AggregateFunction::Count => {
                    let message = format!("`{name}` needs an expression; only `COUNT` takes `*`");
                    return Err(Diagnostic::error("wrong-arguments", message).into());
                }
                _ => {}
            }
        }
        Ok(measure)
    }

    /// The model reads an unbound variable in a negation as local, so only here can one that
    /// `EXISTS` does not list be refused.
    fn check_negations(&self, body: &Body, outer: &BTreeSet<Variable>) -> Lowered<()> {
        let bound: BTreeSet<_> = body.bound().union(outer).copied().collect();
        for negation in &body.negations {
            let is_stray = |v: &Variable| !bound.contains(v) && !self.existential.contains(v);
            if let Some(stray) = negation.bound().into_iter().find(is_stray) {
                let name = &self.rule.variables[stray.index()];
                let message = format!("`?{name}` is in a negation, but nothing outside binds it");
                let mut found = Diagnostic::error("unbound-variable", message).help(format!(
                    "for \"there is no such term\", write `NOT EXISTS ?{name} IN …`"
                ));
                if let Some(atom) =
                    negation.premises.iter().find(|a| a.variables().any(|v| v == stray))
                {
                    found = found.at(atom.span);
                }
                return Err(found.into());
            }
            self.check_negations(negation, &bound)?;
        }
        body.aggregates
            .iter()
            .try_for_each(|inner| self.check_negations(&inner.body, &BTreeSet::new()))
    }

    fn variable(&mut self, node: &Node<'_>) -> Variable {
        let name = &node.as_str()[1..];
        let owns = |scope: &Scope| !scope.transparent || scope.variables.contains_key(name);
        let owner = self.scopes.iter().rposition(owns).unwrap_or(0);
        let entry = self.scopes[owner].variables.entry(name.to_owned());
        *entry.or_insert_with(|| fresh(&mut self.rule, name))
    }

    pub(super) fn term(&mut self, node: Node<'_>) -> Lowered<Term> {
        let (span, written) = (self.span(&node), node.as_str());
        let constant = match node.as_rule() {
            Syntax::variable => return Ok(Term::Variable(self.variable(&node))),
            Syntax::a_key => return Ok(term(RDF, "type")),
            Syntax::skolem_key => Names::default().iri("rdfox:SKOLEM"),
            Syntax::blank_node => Ok(self.output.blank_node(written)),
            Syntax::number => Ok(number(written)),
            Syntax::boolean => Ok(literal(&written.to_ascii_lowercase(), "boolean")),
            Syntax::literal => {
                let mut parts = children(node).map(|part| part.as_str());
                self.names.literal(parts.next().unwrap_or_default(), parts.next())
            }
            _ => self.names.iri(written),
        };
        let constant = located(constant, span)?;
        self.output.count(&constant)?;
        Ok(Term::Constant(constant))
    }
}
