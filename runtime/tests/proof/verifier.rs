//! Checks an explanation by its text alone: each step is an instance of its rule, each leaf was
//! given, and nothing rests on itself.

use pie_plan::{Atom, Constraint, Context, Rule, Term};
use pie_runtime::proof::{Basis, Explanation, Statement, Step, Verdict};
use pie_runtime::store::{Origin, Snapshot, View};
use pie_runtime::values::{Meaning, interpret};
use std::collections::HashMap;

pub const SAME_AS: &str = "<http://www.w3.org/2002/07/owl#sameAs>";

/// The height of the lowest proof in the explanation.
#[track_caller]
pub fn verify(snapshot: &Snapshot, explanation: &Explanation) -> usize {
    assert_eq!(explanation.verdict, Verdict::Proved, "{explanation}");
    let (statements, ruleset) = (&explanation.statements, snapshot.reasoner().ruleset());
    for statement in statements {
        assert!(
            statement.basis.as_ref().is_none_or(|basis| is_given(snapshot, statement, basis)),
            "{explanation}"
        );
        for step in &statement.steps {
            let premises: Vec<_> = step.premises.iter().map(|at| &statements[*at]).collect();
            let is_valid = match step.place {
                None => is_equality(&step.rule, &premises, statement),
                Some(_) => {
                    ruleset.rules().any(|rule| is_instance(rule, step, &premises, statement))
                }
            };
            assert!(is_valid, "{step:?} does not give {:?} in\n{explanation}", statement.triple);
        }
    }
    let all = heights(statements, None);
    assert!(all.iter().all(Option::is_some), "a statement has no finite proof in\n{explanation}");
    for (at, statement) in statements.iter().enumerate().filter(|(_, own)| own.steps.len() > 1) {
        let without = heights(statements, Some(at));
        let mut premises = statement.steps.iter().flat_map(Step::all_premises);
        // An incomplete list has one proof for each premise, which is checked above.
        assert!(
            !explanation.is_exact || premises.all(|own| without[own].is_some()),
            "a step is circular in\n{explanation}"
        );
    }
    all[0].unwrap()
}

/// The height of each statement's lowest proof that does not use `banned`.
fn heights(statements: &[Statement], banned: Option<usize>) -> Vec<Option<usize>> {
    let mut heights = vec![None; statements.len()];
    loop {
        let before = heights.clone();
        for (at, statement) in
            statements.iter().enumerate().rev().filter(|(at, _)| Some(*at) != banned)
        {
            let of = |step: &Step| {
                step.all_premises()
                    .try_fold(1, |most, own| Some(usize::max(most, heights[own]? + 1)))
            };
            let lowest = statement.steps.iter().filter_map(of).min();
            heights[at] = statement.basis.as_ref().map(|_| 0).or(lowest);
        }
        if heights == before {
            return heights;
        }
    }
}

fn is_given(snapshot: &Snapshot, statement: &Statement, basis: &Basis) -> bool {
    let [subject, predicate, object] = &statement.triple;
    match basis {
        Basis::Explicit(_) => {
            let ids =
                statement.triple.each_ref().map(|term| snapshot.dictionary().lookup(term).unwrap());
            snapshot.contains(View::of(Origin::Explicit), ids)
        }
        Basis::Axiom => {
            let states = |axiom: &Atom| fits(axiom, statement, &|_| None);
            object.ends_with("#Datatype>") || snapshot.reasoner().ruleset().axioms().any(states)
        }
        Basis::Datatype("dt-eq") => predicate == SAME_AS && value(subject) == value(object),
        Basis::Datatype(_) => match interpret(subject) {
            Meaning::Value { datatypes, .. } => {
                let at = pie_runtime::values::DATATYPES.iter().position(|own| own == object);
                at.is_some_and(|at| datatypes >> at & 1 == 1)
            }
            _ => false,
        },
        Basis::Table => matches!(statement.context, Context::Table(..)),
    }
}

fn value(term: &str) -> String {
    match interpret(term) {
        Meaning::Value { canonical: Some(canonical), .. } => canonical,
        _ => term.to_owned(),
    }
}

fn fits(atom: &Atom, statement: &Statement, term_of: &dyn Fn(usize) -> Option<String>) -> bool {
    let hidden =
        |context: &Context| Some(context.clone()).filter(|own| matches!(own, Context::Hidden(_)));
    hidden(&atom.context) == hidden(&statement.context)
        && atom.terms.iter().zip(&statement.triple).all(|(term, text)| match term {
            Term::Constant(constant) => value(&constant.0) == value(text),
            Term::Variable(variable) => term_of(variable.index()).as_ref() == Some(text),
        })
}

fn is_instance(rule: &Rule, step: &Step, premises: &[&Statement], conclusion: &Statement) -> bool {
    if rule.id != step.rule || rule.body.premises.len() != premises.len() {
        return false;
    }
    let bindings: HashMap<_, _> = step.bindings.iter().cloned().collect();
    let term_of = |variable: usize| bindings.get(&rule.variables[variable]).cloned();
    let passes = |test: &Constraint| match test {
        Constraint::NotBlank(own) => !term_of(own.index()).unwrap().starts_with("_:"),
        Constraint::Different(own, Term::Variable(other)) => {
            term_of(own.index()) != term_of(other.index())
        }
        Constraint::Different(own, Term::Constant(other)) => {
            term_of(own.index()).unwrap() != other.0
        }
    };
    rule.body.premises.iter().zip(premises).all(|(atom, premise)| fits(atom, premise, &term_of))
        && rule.body.constraints.iter().all(passes)
        && rule
            .free_variables()
            .iter()
            .all(|own| term_of(own.index()).is_some_and(|node| node.starts_with("_:")))
        && rule.conclusions.iter().any(|line| {
            fits(&line.atom, conclusion, &term_of) && line.constraints.iter().all(passes)
        })
}

fn is_equality(rule: &str, premises: &[&Statement], conclusion: &Statement) -> bool {
    let [from, link, to] = premises[0].triple.clone();
    let replaced = |at: usize| {
        let mut triple = premises.get(1)?.triple.clone();
        let was = std::mem::replace(&mut triple[at], to.clone());
        (was == from && premises[1].context == conclusion.context).then_some(triple)
    };
    let expected = match rule {
        "eq-sym" => Some([to.clone(), link.clone(), from.clone()]),
        "eq-trans" => {
            let [middle, second, end] = premises[1].triple.clone();
            (middle == to && second == link).then(|| [from.clone(), second, end])
        }
        "eq-rep-s" => replaced(0),
        "eq-rep-p" => replaced(1),
        "eq-rep-o" => replaced(2),
        _ => None,
    };
    link == SAME_AS && expected.as_ref() == Some(&conclusion.triple)
}
