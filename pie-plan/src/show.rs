//! Rules and plans as people read them.

use crate::kernel::Order;
use crate::*;
use std::fmt::Write;

const WELL_KNOWN: [(&str, &str); 4] = [
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
];

/// Writes terms with these prefixes and the well-known ones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Show<'p>(pub &'p [(String, String)]);

impl Show<'_> {
    /// A term given as N-Triples text, shortened where a prefix fits.
    pub fn term(self, text: &str) -> String {
        if text.starts_with('"')
            && let Some((value, datatype)) = text.rsplit_once("\"^^")
            && datatype.ends_with('>')
        {
            return format!("{value}\"^^{}", self.term(datatype));
        }
        let Some(iri) = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) else {
            return text.to_owned();
        };
        let declared = self.0.iter().map(|(name, iri)| (name.as_str(), iri.as_str()));
        let free = |(name, _): &(&str, &str)| self.0.iter().all(|(taken, _)| taken != name);
        let plain = |local: &str| local.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
        declared
            .chain(WELL_KNOWN.into_iter().filter(free))
            .find_map(|(name, start)| Some((name, iri.strip_prefix(start).filter(|l| plain(l))?)))
            .map_or_else(|| text.to_owned(), |(name, local)| format!("{name}:{local}"))
    }

    fn position(self, rule: &Rule, term: &Term) -> String {
        match term {
            Term::Variable(variable) => name(rule, *variable),
            Term::Constant(constant) => self.term(&constant.0),
        }
    }

    /// A pattern of `rule`.
    pub fn atom(self, rule: &Rule, atom: &Atom) -> String {
        let terms = atom.terms.each_ref().map(|term| self.position(rule, term)).join(" ");
        match &atom.context {
            Context::Union | Context::Default => terms,
            Context::Graph(graph) => format!("{terms} [Graph {}]", self.term(&graph.0)),
            Context::Hidden(context) => format!("{terms} [Context {}]", self.term(&context.0)),
            Context::Table(table, _) => format!("{terms} [Table {}]", self.term(&table.0)),
        }
    }

    /// Patterns of `rule`. The cells of a table's row are written as the one atom that they came from.
    pub fn premises<'a>(
        self,
        rule: &Rule,
        atoms: impl IntoIterator<Item = &'a Atom>,
    ) -> Vec<String> {
        let (mut left, mut shown) = (Vec::from_iter(atoms), Vec::new());
        while let Some(&first) = left.first() {
            if let Some(row) = self.row(rule, first, &left) {
                left.retain(|other| !first.shares_row(other));
                shown.push(row);
            } else {
                shown.push(self.atom(rule, left.remove(0)));
            }
        }
        shown
    }

    /// The row of `cell`, if all of its cells are among `atoms`.
    fn row(self, rule: &Rule, cell: &Atom, atoms: &[&Atom]) -> Option<String> {
        let Context::Table(table, arity) = &cell.context else { return None };
        let argument = |index| {
            let column = Term::Constant(Constant::column(index));
            let own = atoms.iter().find(|atom| cell.shares_row(atom) && atom.terms[1] == column)?;
            Some(self.position(rule, &own.terms[2]))
        };
        let arguments = (0..*arity).map(argument).collect::<Option<Vec<_>>>()?;
        Some(format!("{}({})", self.term(&table.0), arguments.join(", ")))
    }

    /// A constraint of `rule`.
    pub fn constraint(self, rule: &Rule, constraint: &Constraint) -> String {
        match constraint {
            Constraint::Different(left, right) => {
                format!("{} != {}", name(rule, *left), self.position(rule, right))
            }
            Constraint::NotBlank(variable) => format!("{} != blank_node", name(rule, *variable)),
        }
    }

    /// An expression of `rule`.
    pub fn expression(self, rule: &Rule, expression: &Expression) -> String {
        match expression {
            Expression::Variable(variable) => name(rule, *variable),
            Expression::Constant(constant) => self.term(&constant.0),
            Expression::Call(function, arguments) => {
                let shown: Vec<_> =
                    arguments.iter().map(|one| self.expression(rule, one)).collect();
                let name = function.name();
                if shown.len() > 1 && !name.starts_with(char::is_alphabetic) {
                    format!("({})", shown.join(&format!(" {name} ")))
                } else {
                    format!("{name}({})", shown.join(", "))
                }
            }
        }
    }

    /// An aggregate of `rule`.
    pub fn aggregate(self, rule: &Rule, aggregate: &Aggregate) -> String {
        let mut text = format!("AGGREGATE({}", self.body(rule, &aggregate.body).join(", "));
        for (at, &group) in aggregate.groups.iter().enumerate() {
            let _ = write!(text, "{} {}", if at == 0 { " ON" } else { "" }, name(rule, group));
        }
        for measure in &aggregate.measures {
            let value = measure.expression.as_ref().map(|value| self.expression(rule, value));
            let distinct = if measure.distinct { "DISTINCT " } else { "" };
            let (function, target) = (measure.function.name(), name(rule, measure.target));
            let value = value.as_deref().unwrap_or("*");
            let _ = write!(text, " BIND {function}({distinct}{value}) AS {target}");
        }
        text + ")"
    }

    /// The parts of a conjunction of `rule`, the premises first.
    pub fn body(self, rule: &Rule, body: &Body) -> Vec<String> {
        let mut parts = self.premises(rule, &body.premises);
        parts.extend(self.constraints(rule, &body.constraints));
        parts.extend(body.aggregates.iter().map(|aggregate| self.aggregate(rule, aggregate)));
        parts.extend(body.bindings.iter().map(|Binding { expression, target }| {
            format!("BIND({} AS {})", self.expression(rule, expression), name(rule, *target))
        }));
        let filter = |filter| format!("FILTER {}", self.expression(rule, filter));
        parts.extend(body.filters.iter().map(filter));
        let negation = |body| format!("NOT ({})", self.body(rule, body).join(", "));
        parts.extend(body.negations.iter().map(negation));
        parts
    }

    fn constraints(self, rule: &Rule, constraints: &[Constraint]) -> Option<String> {
        let shown: Vec<_> = constraints.iter().map(|test| self.constraint(rule, test)).collect();
        (!shown.is_empty()).then(|| format!("[Constraint {}]", shown.join(", ")))
    }

    /// The whole rule, a line for its name and for each part.
    pub fn rule(self, rule: &Rule) -> Vec<String> {
        let keyword = if rule.kind == RuleKind::Check { "Consistency" } else { "Id" };
        let conclusions = rule.conclusions.iter().map(|Conclusion { atom, constraints }| {
            let guard = self.constraints(rule, constraints).map(|guard| format!(" {guard}"));
            self.atom(rule, atom) + guard.as_deref().unwrap_or("")
        });
        let parts =
            self.body(rule, &rule.body).into_iter().chain(["-".repeat(16)]).chain(conclusions);
        let indented = parts.map(|part| format!("    {part}"));
        std::iter::once(format!("{keyword}: {}", rule.id)).chain(indented).collect()
    }

    /// Each rule's variants with their join orders, then the order in which the rules run.
    pub fn plans(self, rules: &[&Rule]) -> String {
        let mut text = String::new();
        for rule in rules {
            let plan = plan(rule);
            let _ = writeln!(text, "{}", self.rule(rule).join("\n"));
            if plan.transitivity.is_some() {
                text.push_str(
                    "\n  transitive: a closure algorithm adds, and the variants retract\n",
                );
            }
            for (number, variant) in plan.variants.iter().enumerate() {
                let lead = variant.lead().map(|lead| self.atom(rule, &lead.atom));
                let _ = write!(text, "\n  variant {}", number + 1);
                text.extend(lead.map(|lead| format!(", leading premise {lead}")));
                for &twin in &variant.twins {
                    let _ = write!(
                        text,
                        ", and for its twin {}",
                        self.atom(rule, &rule.body.premises[twin])
                    );
                }
                text.push('\n');
                self.steps(rule, variant, &variant.steps, 2, &mut text);
            }
            text.push('\n');
        }
        text.push_str("Groups of mutually recursive rules, in evaluation order\n");
        for (number, group) in stratify(rules).unwrap_or_default().groups.iter().enumerate() {
            let ids: Vec<&str> = group.rules.iter().map(|&at| rules[at].id.as_str()).collect();
            let kind = if group.recursive { "recursive" } else { "not recursive" };
            let (number, stratum) = (number + 1, group.stratum);
            let _ = writeln!(text, "  {number}. stratum {stratum}, {kind}: {}", ids.join(", "));
        }
        text
    }

    fn steps(
        self,
        rule: &Rule,
        variant: &Variant,
        steps: &[Step],
        mut depth: usize,
        to: &mut String,
    ) {
        for step in steps {
            let Some(line) = self.step(rule, variant, step) else { continue };
            let _ = writeln!(to, "{}{line}", "  ".repeat(depth));
            if let Step::Exists(inner) | Step::Absent(inner) | Step::Branch(inner) = step {
                self.steps(rule, variant, inner, depth + 1, to);
            }
            depth += usize::from(line.starts_with("for "));
        }
    }

    fn step(self, rule: &Rule, variant: &Variant, step: &Step) -> Option<String> {
        let name = |variable: &Variable| name(rule, *variable);
        let value = |value: &Value| match value {
            Value::Variable(variable) => name(variable),
            Value::Slot(slot) => match &variant.slots[*slot] {
                Slot::Term(constant) => self.term(&constant.0),
                Slot::Read(_) | Slot::Write(_) => String::new(),
            },
        };
        let premise = |cursor: &usize| {
            let access = &variant.cursors[*cursor];
            let new = if access.context.is_none() { "new " } else { "" };
            let order = if access.order == Order::Object { ", by object" } else { "" };
            format!("{new}({}){order}", self.atom(rule, &access.atom))
        };
        let computed = |at: &usize| self.expression(rule, &variant.expressions[*at]);
        Some(match step {
            Step::Open { .. } | Step::Choose { .. } => return None,
            Step::NewPredicate(variable) => format!("for {} in {}", name(variable), premise(&0)),
            Step::Predicates { cursor, variable, .. } => {
                format!("for {} in {}", name(variable), premise(cursor))
            }
            Step::Seek { cursor, key } => format!("find {} in {}", value(key), premise(cursor)),
            Step::Keys { cursor, within, variable } | Step::Values { cursor, within, variable } => {
                let also = within.iter().map(|other| format!(" and in {}", premise(other)));
                format!("for {} in {}{}", name(variable), premise(cursor), also.collect::<String>())
            }
            Step::Pairs { cursor, subject, object } => {
                format!("for {}, {} in {}", name(subject), name(object), premise(cursor))
            }
            Step::Has { cursor, .. } | Step::Contains { cursor, .. } => {
                format!("if {}", premise(cursor))
            }
            Step::Same(left, right) => format!("if {} = {}", value(left), value(right)),
            Step::Differ(left, right) => format!("if {} != {}", value(left), value(right)),
            Step::NotBlank(variable) => format!("if {} != blank_node", name(variable)),
            Step::Filter { expression, .. } => format!("if {}", computed(expression)),
            Step::Evaluate { expression, variable, .. } => {
                format!("let {} = {}", name(variable), computed(expression))
            }
            Step::Invent { variable, .. } => format!("invent {}", name(variable)),
            Step::Groups { aggregate, .. } => {
                format!("for {}", self.aggregate(rule, &variant.aggregates[*aggregate]))
            }
            Step::Exists(_) => "if some".to_owned(),
            Step::Absent(_) => "if no".to_owned(),
            Step::Branch(_) => "only".to_owned(),
            Step::Emit { terms, .. } => format!("infer {}", terms.each_ref().map(value).join(" ")),
            Step::Report(_) => "report a violation".to_owned(),
        })
    }
}

fn name(rule: &Rule, variable: Variable) -> String {
    rule.variables.get(variable.index()).cloned().unwrap_or_else(|| format!("_{}", variable.0))
}
