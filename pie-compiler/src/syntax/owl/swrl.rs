//! SWRL's rules. Unlike an axiom, one that cannot be translated is an error.

use super::builtins::{Meaning, meaning};
use super::model::{Argument, Axiom, Class, Condition};
use super::translate::{Draft, Translator};
use crate::Diagnostic;
use crate::diagnostic::wording::past_limit;
use crate::limits::{MAX_ALTERNATIVES, MAX_COMPUTATIONS};
use crate::syntax::lowering::{Lowered, call, fresh};
use crate::syntax::vocabulary::{OWL, local};
use pie_plan::{Binding, Body, Constant, Expression, Function, Term, Variable};
use std::collections::HashMap;

/// The variables of a rule, by the IRIs that name them.
#[derive(Default)]
struct Variables(HashMap<Constant, Variable>);

pub(super) fn reads_difference(axiom: &Axiom) -> bool {
    let Axiom::Rule(body, _) = axiom else { return false };
    body.iter().any(|condition| {
        matches!(condition, Condition::Property(p, ..) if local(&p.name, OWL) == Some("differentFrom"))
    })
}

impl Translator<'_, '_> {
    pub fn swrl(&mut self, body: &[Condition], head: &[Condition]) {
        let lowered = readings(body, head)
            .and_then(|all| all.iter().try_for_each(|[body, head]| self.implication(body, head)));
        let gap = std::mem::take(&mut self.gaps).first().map(|gap| refusal(gap));
        if let Some(found) = lowered.err().or(gap) {
            self.report(found.in_rule(&self.id));
        }
    }

    fn implication(&mut self, body: &[Condition], head: &[Condition]) -> Lowered<()> {
        let (mut draft, mut variables) = (Draft::default(), Variables::default());
        let mut builtins = Vec::new();
        for condition in body {
            let terms = variables.terms(condition, &mut draft);
            match condition {
                Condition::Class(Class::Not(inner), _) => {
                    self.negate(inner, &terms[0], &mut draft)?
                }
                Condition::Class(class, _) => {
                    self.matches(class, &terms[0], &mut draft).map_err(refusal)?
                }
                Condition::Property(property, ..) => {
                    self.follow(property, &terms[0], &terms[1], &mut draft).map_err(refusal)?;
                }
                Condition::Builtin(name, _) => builtins.push(meaning(name, terms)?),
            }
        }
        evaluate(builtins, &mut draft);
        let bound = draft.rule.body.bound();
        let negated = draft.rule.body.negations.iter().flat_map(Body::bound);
        if let Some(stray) =
            negated.into_iter().find(|v| !bound.contains(v) && !draft.things.contains(v))
        {
            let message =
                format!("only a complement mentions `?{}`", draft.rule.variables[stray.index()]);
            return Err(Diagnostic::error("unbound-variable", message).into());
        }
        if head.is_empty() {
            self.forbid(draft.clone());
        }
        for condition in head {
            let terms = variables.terms(condition, &mut draft);
            match condition {
                Condition::Class(Class::Not(_), _) => {
                    return Err(refusal("its head has a complement"));
                }
                Condition::Class(class, _) => self.conclude(class, &terms[0], draft.clone()),
                Condition::Property(property, ..) => {
                    self.relate(property, &terms[0], &terms[1], draft.clone());
                }
                Condition::Builtin(..) => return Err(refusal("its head has a built-in")),
            }
        }
        Ok(())
    }

    fn negate(&mut self, class: &Class, x: &Term, draft: &mut Draft) -> Lowered<()> {
        if !self.options.swrl_negation {
            let found = refusal("no statement shows that a term is outside a class");
            let help = "to read it as \"not known to be in the class\", add the comment \
                        `# pie: swrl-negation=on`";
            return Err(found.help(help).into());
        }
        let Class::Named(name) = class else {
            return Err(refusal("only a named class can be negated"));
        };
        let premises = vec![self.membership(x, name)];
        draft.rule.body.negations.push(Body { premises, ..Body::default() });
        Ok(())
    }
}

/// The rule's body and head, once for each choice of the same-individual atoms that hold because
/// both arguments are one term. No statement says that an individual is itself.
fn readings(body: &[Condition], head: &[Condition]) -> Lowered<Vec<[Vec<Condition>; 2]>> {
    if body.len() + head.len() > MAX_COMPUTATIONS {
        return Err(past_limit("the rule", MAX_COMPUTATIONS, "atoms").into());
    }
    let mut all = vec![[body.to_vec(), head.to_vec()]];
    for at in 0..body.len() {
        let identical: Vec<_> = all.iter().filter_map(|rule| identify(rule, at)).collect();
        all.extend(identical);
        if all.len() > MAX_ALTERNATIVES {
            return Err(past_limit("the rule", MAX_ALTERNATIVES, "ways to match").into());
        }
    }
    Ok(all)
}

/// The rule with one term for both arguments of this atom, if it is a same-individual atom.
fn identify(rule: &[Vec<Condition>; 2], at: usize) -> Option<[Vec<Condition>; 2]> {
    let Condition::Property(property, x, y) = &rule[0][at] else { return None };
    let (gone, kept) = if matches!(y, Argument::Variable(_)) { (y, x) } else { (x, y) };
    let can_be_one = gone == kept || matches!(gone, Argument::Variable(_));
    if !can_be_one || local(&property.name, OWL) != Some("sameAs") {
        return None;
    }
    let mut rule = rule.clone();
    rule[0][at] = Condition::Class(Class::Thing, kept.clone());
    let arguments = rule.iter_mut().flatten().flat_map(Condition::arguments);
    arguments.filter(|argument| *argument == gone).for_each(|argument| argument.clone_from(kept));
    Some(rule)
}

/// Makes each built-in bind its result if nothing else does, and otherwise test its value.
fn evaluate(mut builtins: Vec<Meaning>, draft: &mut Draft) {
    let body = &mut draft.rule.body;
    while !builtins.is_empty() {
        let bound = body.bound();
        let is_known = |expression: &Expression| expression.variables().is_subset(&bound);
        let ready = builtins.iter().position(|builtin| match builtin {
            Meaning::Test(test) => is_known(test),
            Meaning::Equation(left, right) => {
                is_known(right) || is_known(left) && is_variable(right)
            }
        });
        match builtins.remove(ready.unwrap_or(0)) {
            Meaning::Test(test) => body.filters.push(test),
            Meaning::Equation(Expression::Variable(target), expression)
            | Meaning::Equation(expression, Expression::Variable(target))
                if !bound.contains(&target) =>
            {
                body.bindings.push(Binding { expression, target });
            }
            Meaning::Equation(left, right) => {
                body.filters.push(call(Function::Equal, [left, right]))
            }
        }
    }
}

fn is_variable(expression: &Expression) -> bool {
    matches!(expression, Expression::Variable(_))
}

fn refusal(cause: &str) -> Box<Diagnostic> {
    Diagnostic::error("untranslatable-rule", format!("the SWRL rule cannot be used: {cause}"))
        .into()
}

impl Variables {
    /// One term for each of the atom's arguments.
    fn terms(&mut self, condition: &Condition, draft: &mut Draft) -> Vec<Term> {
        let term = |argument: &mut Argument| match argument {
            Argument::Constant(constant) => Term::Constant(constant.clone()),
            Argument::Variable(iri) => {
                let name =
                    iri.0.trim_end_matches('>').rsplit(['#', '/', ':']).next().unwrap_or("v");
                Term::Variable(
                    *self.0.entry(iri.clone()).or_insert_with(|| fresh(&mut draft.rule, name)),
                )
            }
        };
        condition.clone().arguments().into_iter().map(term).collect()
    }
}
