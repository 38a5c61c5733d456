//! Turns normal axioms into rules, and warns of what no rule can say.

use super::form::Writer;
use super::model::{Axiom, Class, Property, Range};
use super::{Form, profile, read};
use crate::Diagnostic;
use crate::syntax::Options;
use crate::syntax::lowering::{Helper, Output, conclusion, fresh};
use crate::syntax::options::Vocabulary;
use crate::syntax::text::{Names, number, text_of};
use crate::syntax::vocabulary::{OWL, RDF, RDFS, SWRLA, iri, is_rdfox, local, term};
use pie_plan::{Atom, Constant, Constraint, Context, Rule, RuleKind, Span, Term, Variable};
use std::collections::{BTreeSet, HashMap};

/// Up to this many classes or properties get a rule for each pair or part. More share a helper
/// relation, which keeps the translation linear.
pub(super) const FEW: usize = 8;

/// Why a part of an axiom has no rule.
pub(super) type Gap = &'static str;

/// A rule whose body is still growing.
#[derive(Clone, Default)]
pub(super) struct Draft {
    pub rule: Rule,
    /// Variables that range over all individuals, unless a premise binds them.
    pub things: Vec<Variable>,
}

/// The names that an ontology uses.
#[derive(Default)]
pub(super) struct Signature {
    pub classes: BTreeSet<Constant>,
    /// Each with whether it is a data property.
    pub properties: BTreeSet<(Constant, bool)>,
    pub individuals: BTreeSet<Constant>,
}

pub(super) struct Translator<'a, 'b> {
    pub output: &'a mut Output<'b>,
    pub options: &'a Options,
    pub context: Context,
    pub datatypes: HashMap<&'a Constant, &'a Range>,
    pub signature: Signature,
    /// The axiom at hand, which names and places its rules.
    pub id: String,
    pub span: Span,
    pub gaps: Vec<Gap>,
    /// Whether a SWRL rule reads `owl:differentFrom`, which is otherwise not worth deriving.
    reads_difference: bool,
    /// Whether an axiom states `owl:differentFrom`, which equality can then contradict.
    states_difference: bool,
    /// The class of all individuals, once a rule needs it.
    everything: Option<Helper>,
}

/// Adds the rules for the axioms to `output`, and gives the context that they read and write.
pub(in crate::syntax) fn translate(
    forms: &[(Form, Span)],
    options: &Options,
    output: &mut Output<'_>,
) -> Context {
    let writer = Writer::new(&output.program.prefixes);
    let is_rule = |form: &Form| form.is("DLSafeRule") || form.is("Implies");
    let kind = |form| if is_rule(form) { Vocabulary::Swrl } else { Vocabulary::Owl };
    let wanted = forms.iter().filter(|(form, _)| options.read.contains(&kind(form)));
    let read: Vec<_> = wanted.map(|(form, span)| (form, *span, read::axioms(form))).collect();
    let axioms = || read.iter().flat_map(|(_, _, axioms)| axioms.iter().flatten());
    let mut translator = Translator {
        context: context(forms, options, output),
        output,
        options,
        datatypes: axioms()
            .filter_map(|axiom| match axiom {
                Axiom::Datatype(name, range) => Some((name, range)),
                _ => None,
            })
            .collect(),
        signature: Signature::default(),
        id: String::new(),
        span: Span::default(),
        gaps: Vec::new(),
        reads_difference: axioms().any(super::swrl::reads_difference),
        states_difference: false,
        everything: None,
    };
    for (form, span, axioms) in &read {
        if translator.output.is_hopeless() {
            break;
        }
        let label =
            form.annotation(|property| is_rule(form) && local(property, RDFS) == Some("label"));
        translator.id = label.and_then(text_of).unwrap_or_else(|| writer.show(form));
        translator.span = *span;
        let enabled = form.annotation(|property| local(property, SWRLA) == Some("isRuleEnabled"));
        match axioms {
            _ if matches!(enabled.and_then(text_of).as_deref(), Some("false" | "0")) => {
                let message =
                    format!("`{}` is left out: `swrla:isRuleEnabled` is false", translator.id);
                translator.report(Diagnostic::warning("disabled-rule", message));
            }
            Some(axioms) => translator.written_axiom(axioms),
            None => translator.unreadable(form, is_rule(form)),
        }
    }
    translator.finish()
}

/// The graph that the caller asks for, or else the one that `rdfox:NamedGraph` names.
fn context(forms: &[(Form, Span)], options: &Options, output: &mut Output<'_>) -> Context {
    if options.graph.is_some() {
        return options.context();
    }
    let named = forms.iter().filter_map(|(form, _)| match form.parts() {
        ("Annotation", [Form::Term(key), Form::Term(graph)]) if is_rdfox(key, "NamedGraph") => {
            let written = text_of(graph).map_or(graph.0.clone(), |text| format!("<{text}>"));
            output.accept(Names::default().iri(&written))
        }
        _ => None,
    });
    let mut graphs: BTreeSet<_> = named.collect();
    if graphs.len() > 1 {
        let found = Diagnostic::error("several-graphs", "`rdfox:NamedGraph` names several graphs");
        output.report(found.help("give each graph's ontology a file of its own"));
    }
    graphs.pop_first().map_or(Context::Union, Context::Graph)
}

impl Translator<'_, '_> {
    pub fn report(&mut self, found: Diagnostic) {
        self.output.report(if self.span == Span::default() { found } else { found.at(self.span) });
    }

    /// Functional syntax is refused where it is not OWL. RDF is open, and gets a warning.
    fn unreadable(&mut self, form: &Form, is_rule: bool) {
        let id = &self.id;
        self.report(if form.is("Import") {
            Diagnostic::warning("import", format!("`{id}` is not followed"))
                .help("give the imported ontology with another `-r`")
        } else if is_rule || self.span != Span::default() {
            Diagnostic::error(
                "malformed-axiom",
                format!("`{id}` is not a well-formed axiom or rule"),
            )
            .help("check the constructors' spelling and the number of their arguments")
        } else {
            Diagnostic::warning(
                "untranslatable",
                format!("`{id}` is not well formed, and is left out"),
            )
        });
    }

    fn written_axiom(&mut self, axioms: &[Axiom]) {
        let size = |output: &Output<'_>| output.program.rules.len() + output.program.axioms.len();
        let (before, profile) = (size(self.output), self.options.profile);
        let (inside, outside): (Vec<_>, Vec<_>) =
            axioms.iter().partition(|axiom| profile::admits(profile, axiom));
        inside.iter().for_each(|axiom| self.axiom(axiom));
        let how =
            if size(self.output) > before { "is translated only in part" } else { "is left out" };
        if let Some(gap) = std::mem::take(&mut self.gaps).first() {
            self.report(Diagnostic::warning(
                "untranslatable",
                format!("`{}` {how}: {gap}", self.id),
            ));
        } else if !outside.is_empty() {
            let message = format!("`{}` {how}: the profile is `{}`", self.id, profile.name());
            self.report(Diagnostic::note("outside-profile", message));
        }
    }

    fn axiom(&mut self, axiom: &Axiom) {
        if self.options.subsumption {
            self.state_subsumption(axiom);
        }
        match axiom {
            Axiom::SubClass(sub, sup) => self.include(sub, sup),
            Axiom::SubProperty(chain, sup) => self.chain(chain, sup),
            Axiom::DisjointClasses(classes) => {
                self.disjoint(classes, |this, class, [x, _], draft| this.matches(class, x, draft))
            }
            Axiom::DisjointProperties(properties) => {
                self.disjoint(properties, |this, property, [x, y], draft| {
                    this.follow(property, x, y, draft)
                });
            }
            Axiom::Key(class, keys) => {
                let made = self.key(class, keys);
                self.gaps.extend(made.err());
            }
            Axiom::Different(individuals) => self.different(individuals),
            Axiom::Class(name) => _ = self.signature.classes.insert(name.clone()),
            Axiom::Property(p) => _ = self.signature.properties.insert((p.name.clone(), p.is_data)),
            Axiom::Rule(body, head) => self.swrl(body, head),
            Axiom::Datatype(..) => {}
        }
    }

    fn chain(&mut self, chain: &[Property], sup: &Property) {
        let mut draft = Draft::default();
        let start = draft.variable();
        let mut end = start.clone();
        for property in chain {
            let next = draft.variable();
            if let Err(gap) = self.follow(property, &end, &next, &mut draft) {
                return self.gaps.push(gap);
            }
            end = next;
        }
        self.relate(sup, &start, &end, draft);
    }

    /// Checks that no term, or pair of terms, is a `member` of two of the sets.
    fn disjoint<T>(
        &mut self,
        sets: &[T],
        member: impl Fn(&mut Self, &T, [&Term; 2], &mut Draft) -> Result<(), Gap>,
    ) {
        let mut empty = Draft::default();
        let (x, y) = (empty.variable(), empty.variable());
        let helper = (sets.len() > FEW).then(|| self.output.helper());
        for (index, set) in sets.iter().enumerate() {
            let mut draft = empty.clone();
            if let Err(gap) = member(self, set, [&x, &y], &mut draft) {
                self.gaps.push(gap);
            } else if let Some(helper) = &helper {
                let is_pair = y.variable().is_some_and(|y| draft.rule.body.bound().contains(&y));
                let second = if is_pair { y.clone() } else { x.clone() };
                self.infer(helper.triple([x.clone(), position(index), second]), draft);
            } else {
                for other in &sets[index + 1..] {
                    let mut both = draft.clone();
                    if member(self, other, [&x, &y], &mut both).is_ok() {
                        self.forbid(both);
                    }
                }
            }
        }
        if let Some(helper) = helper {
            let (i, j) = empty.distinct();
            let listed = [i, j].map(|at| helper.triple([x.clone(), at, y.clone()]));
            empty.rule.body.premises.extend(listed);
            self.forbid(empty);
        }
    }

    fn key(&mut self, class: &Class, keys: &[Property]) -> Result<(), Gap> {
        if keys.is_empty() {
            return Err("the key has no properties");
        }
        let mut draft = Draft::default();
        let (x, y) = draft.distinct();
        for key in keys {
            let value = draft.variable();
            self.follow(key, &x, &value, &mut draft)?;
            self.follow(key, &y, &value, &mut draft)?;
        }
        self.matches(class, &x, &mut draft)?;
        self.matches(class, &y, &mut draft)?;
        self.infer(self.atom([x, term(OWL, "sameAs"), y]), draft);
        Ok(())
    }

    /// Numbers the individuals, and checks that none has two numbers, as it would once it is equal
    /// to another.
    fn different(&mut self, individuals: &[Constant]) {
        let differs = term(OWL, "differentFrom");
        if let [a, b] = individuals {
            self.states_difference = true;
            let terms = [Term::Constant(a.clone()), differs, Term::Constant(b.clone())];
            return self.infer(self.atom(terms), Draft::default());
        }
        let helper = self.output.helper();
        for (index, individual) in individuals.iter().enumerate() {
            let numbered = helper.pair(Term::Constant(individual.clone()), position(index));
            self.infer(numbered, Draft::default());
        }
        let mut draft = Draft::default();
        let ((i, j), x, y) = (draft.distinct(), draft.variable(), draft.variable());
        let mut check = draft.clone();
        check.rule.body.premises =
            vec![helper.pair(x.clone(), i.clone()), helper.pair(x.clone(), j.clone())];
        self.forbid(check);
        if self.reads_difference {
            draft.rule.body.premises = vec![helper.pair(x.clone(), i), helper.pair(y.clone(), j)];
            self.infer(self.atom([x, differs, y]), draft);
        }
    }

    pub fn atom(&self, terms: [Term; 3]) -> Atom {
        Atom { context: self.context.clone(), terms, span: self.span }
    }

    /// Ends a draft as a rule with one conclusion.
    pub fn infer(&mut self, atom: Atom, mut draft: Draft) {
        let is_equality = atom.terms[1].constant().is_some_and(|p| local(p, OWL) == Some("sameAs"));
        self.output.program.defaults.same_as |= is_equality;
        draft.rule.conclusions.push(conclusion(atom));
        self.add(draft);
    }

    /// Ends a draft as a check that it has no match.
    pub fn forbid(&mut self, mut draft: Draft) {
        if draft.rule.body.premises.is_empty() && draft.things.is_empty() {
            let always = self.output.helper().member(term(OWL, "Thing"));
            self.infer(always.clone(), Draft::default());
            draft.rule.body.premises.push(always);
        }
        draft.rule.kind = RuleKind::Check;
        self.add(draft);
    }

    fn add(&mut self, Draft { mut rule, things }: Draft) {
        for thing in things {
            if !rule.body.bound().contains(&thing) {
                let everything = self.everything.get_or_insert_with(|| self.output.helper());
                rule.body.premises.push(everything.member(Term::Variable(thing)));
            }
        }
        rule.id = self.id.clone();
        self.output.add(rule, self.span);
    }

    fn finish(mut self) -> Context {
        self.span = Span::default();
        if self.options.subsumption {
            self.derive_subsumption();
        }
        if let Some(everything) = self.everything.take() {
            self.list_individuals(Class::Helper(everything));
        }
        let differs = Property::object(iri(OWL, "differentFrom"));
        self.id = "DifferentIndividuals".to_owned();
        if self.reads_difference {
            self.chain(std::slice::from_ref(&differs), &differs.inverse());
        }
        if self.states_difference || self.output.program.defaults.same_as {
            self.include(&Class::HasSelf(differs), &Class::Nothing);
        }
        self.context
    }

    /// The individuals are whatever the ontology's classes and properties speak of. A pattern with
    /// a variable predicate would take in the schema too, and depend on every other rule.
    fn list_individuals(&mut self, everything: Class) {
        self.id = "owl:Thing".to_owned();
        let Signature { classes, properties, individuals } = std::mem::take(&mut self.signature);
        let classes = classes.into_iter().chain([iri(OWL, "Thing"), iri(OWL, "NamedIndividual")]);
        let mut sources: Vec<_> = classes.map(Class::Named).collect();
        sources.push(Class::OneOf(individuals.into_iter().collect()));
        for (name, is_data) in properties.into_iter().filter(|(name, _)| local(name, RDF).is_none())
        {
            let property = Property::object(name);
            sources.extend((!is_data).then(|| Class::some(property.inverse(), Class::Thing)));
            sources.push(Class::some(property, Class::Thing));
        }
        sources.iter().for_each(|source| self.include(source, &everything));
    }
}

fn position(index: usize) -> Term {
    Term::Constant(number(&index.to_string()))
}

impl Draft {
    /// A new variable: `x`, `y`, `z`, `x3` and so on.
    pub fn variable(&mut self) -> Term {
        let count = self.rule.variables.len();
        let name = ["x", "y", "z"].get(count).map_or(format!("x{count}"), |name| name.to_string());
        Term::Variable(fresh(&mut self.rule, &name))
    }

    /// Two new variables that stand for different terms.
    pub fn distinct(&mut self) -> (Term, Term) {
        let (first, second) = (self.variable(), self.variable());
        let constraint = first.variable().map(|first| Constraint::Different(first, second.clone()));
        self.rule.body.constraints.extend(constraint);
        (first, second)
    }
}
