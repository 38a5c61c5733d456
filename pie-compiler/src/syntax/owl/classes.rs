//! Class expressions as the body of a rule, and as its head.

use super::model::{Class, Property};
use super::translate::{Draft, FEW, Gap, Translator};
use crate::limits::MAX_PREMISES;
use crate::syntax::lowering::{boolean, call, not};
use crate::syntax::vocabulary::{OWL, RDF, local, term};
use pie_plan::{Atom, Constant, Expression, Function, Term};

const MALFORMED: Gap = "a class expression in it is not well formed";

impl Translator<'_, '_> {
    /// The rules for `sub ⊑ sup`.
    pub fn include(&mut self, sub: &Class, sup: &Class) {
        // Each part repeats `sup`, so many parts of a complex class go through a helper instead.
        let is_simple = matches!(sup, Class::Named(_) | Class::Helper(_));
        match sub {
            Class::Or(parts) if is_simple || parts.len() <= FEW => {
                parts.iter().for_each(|part| self.include(part, sup));
            }
            Class::OneOf(members) if is_simple || members.len() <= FEW => {
                for member in members {
                    self.signature.individuals.insert(member.clone());
                    self.conclude(sup, &Term::Constant(member.clone()), Draft::default());
                }
            }
            Class::Nothing => {}
            _ => {
                let mut draft = Draft::default();
                let x = draft.variable();
                match self.matches(sub, &x, &mut draft) {
                    Ok(()) => self.conclude(sup, &x, draft),
                    Err(_) if *sup == Class::Thing => {}
                    Err(gap) => self.gaps.push(gap),
                }
            }
        }
    }

    /// Adds to the body what makes `x` a member of the class.
    pub fn matches(&mut self, class: &Class, x: &Term, draft: &mut Draft) -> Result<(), Gap> {
        match class {
            Class::Thing | Class::AtLeast(0, ..) => draft.things.extend(x.variable()),
            Class::Nothing => {
                require(self.atom([x.clone(), term(RDF, "type"), term(OWL, "Nothing")]), draft)?
            }
            Class::Named(name) => require(self.membership(x, name), draft)?,
            Class::Helper(helper) => require(helper.member(x.clone()), draft)?,
            Class::And(parts) => {
                draft.things.extend(x.variable().filter(|_| parts.is_empty()));
                parts.iter().try_for_each(|part| self.matches(part, x, draft))?;
            }
            Class::Or(_) | Class::OneOf(_) => {
                let helper = Class::Helper(self.output.helper());
                self.include(class, &helper);
                self.matches(&helper, x, draft)?;
            }
            Class::AtLeast(1, property, filler) => {
                let y = draft.variable();
                self.follow(property, x, &y, draft)?;
                self.matches(filler, &y, draft)?;
            }
            Class::Value(property, value) => {
                self.follow(property, x, &Term::Constant(value.clone()), draft)?;
            }
            Class::HasSelf(property) => self.follow(property, x, x, draft)?,
            Class::Data(range) => draft.rule.body.filters.push(self.test(range, x, false)?),
            Class::Not(_) => return Err("no statement shows that a term is outside a class"),
            Class::All(..) => {
                return Err("no statement shows that all of a term's values are known");
            }
            Class::AtLeast(..) | Class::AtMost(..) => {
                return Err("statements cannot be counted, as two names may mean one thing");
            }
            Class::Malformed => return Err(MALFORMED),
        }
        Ok(())
    }

    /// Ends the draft in the rules and checks that make `x` a member of the class.
    pub fn conclude(&mut self, class: &Class, x: &Term, draft: Draft) {
        let concluded = self.try_conclude(class, x, draft);
        self.gaps.extend(concluded.err());
    }

    fn try_conclude(&mut self, class: &Class, x: &Term, mut draft: Draft) -> Result<(), Gap> {
        match class {
            Class::Thing | Class::AtLeast(0, ..) => {}
            Class::Nothing => self.forbid(draft),
            Class::Named(name) => {
                let atom = self.membership(x, name);
                self.infer(atom, draft);
            }
            Class::Helper(helper) => self.infer(helper.member(x.clone()), draft),
            Class::And(parts) => {
                parts.iter().for_each(|part| self.conclude(part, x, draft.clone()))
            }
            Class::Or(parts) => match parts.as_slice() {
                [] => self.forbid(draft),
                [only] => self.conclude(only, x, draft),
                _ => return Err("a rule cannot conclude one of several classes"),
            },
            Class::OneOf(members) => match members.as_slice() {
                [] => self.forbid(draft),
                [only] => {
                    let terms = [x.clone(), term(OWL, "sameAs"), Term::Constant(only.clone())];
                    self.infer(self.atom(terms), draft);
                }
                _ => return Err("a rule cannot conclude one of several individuals"),
            },
            Class::Not(inner) => {
                self.matches(inner, x, &mut draft)?;
                self.forbid(draft);
            }
            Class::All(property, filler) => {
                let y = draft.variable();
                self.follow(property, x, &y, &mut draft)?;
                self.conclude(filler, &y, draft);
            }
            Class::Value(property, value) => {
                self.relate(property, x, &Term::Constant(value.clone()), draft);
            }
            Class::HasSelf(property) => self.relate(property, x, x, draft),
            Class::AtLeast(count, property, filler) => match filler.as_ref() {
                Class::OneOf(members) if *count == 1 && members.len() == 1 => {
                    self.relate(property, x, &Term::Constant(members[0].clone()), draft);
                }
                _ => return Err("a rule cannot conclude that some unnamed value exists"),
            },
            Class::AtMost(count, property, filler) => {
                self.at_most(*count, property, filler, x, draft)?
            }
            Class::Data(range) => {
                draft.rule.body.filters.push(not(self.test(range, x, true)?));
                self.forbid(draft);
            }
            Class::Malformed => return Err(MALFORMED),
        }
        Ok(())
    }

    fn at_most(
        &mut self,
        count: u64,
        property: &Property,
        filler: &Class,
        x: &Term,
        mut draft: Draft,
    ) -> Result<(), Gap> {
        let values = match count {
            0 => vec![draft.variable()],
            1 => <[Term; 2]>::from(draft.distinct()).into(),
            _ => return Err("a rule cannot conclude which of several values are the same"),
        };
        for value in &values {
            self.follow(property, x, value, &mut draft)?;
            self.matches(filler, value, &mut draft)?;
        }
        match <[Term; 2]>::try_from(values) {
            Ok([y, z]) if !property.is_data => {
                self.infer(self.atom([y, term(OWL, "sameAs"), z]), draft)
            }
            Ok(values) => {
                // Literals that cannot be compared are different.
                let equal = call(Function::Equal, values.map(Expression::from));
                draft
                    .rule
                    .body
                    .filters
                    .push(not(call(Function::Coalesce, [equal, boolean(false)])));
                self.forbid(draft);
            }
            Err(_) => self.forbid(draft),
        }
        Ok(())
    }

    /// Adds to the body that the property leads from `x` to `y`.
    pub fn follow(
        &mut self,
        property: &Property,
        x: &Term,
        y: &Term,
        draft: &mut Draft,
    ) -> Result<(), Gap> {
        if matches!(local(&property.name, OWL), Some("topObjectProperty" | "topDataProperty")) {
            return Err("the top property relates every pair of terms");
        }
        require(self.edge(property, x, y), draft)
    }

    /// Ends the draft in the conclusion that the property leads from `x` to `y`.
    pub fn relate(&mut self, property: &Property, x: &Term, y: &Term, draft: Draft) {
        match local(&property.name, OWL) {
            Some("topObjectProperty" | "topDataProperty") => {}
            Some("bottomObjectProperty" | "bottomDataProperty") => self.forbid(draft),
            _ => {
                let atom = self.edge(property, x, y);
                self.infer(atom, draft);
            }
        }
    }

    fn edge(&mut self, property: &Property, x: &Term, y: &Term) -> Atom {
        self.signature.properties.insert((property.name.clone(), property.is_data));
        let (from, to) = if property.is_inverse { (y, x) } else { (x, y) };
        self.atom([from.clone(), Term::Constant(property.name.clone()), to.clone()])
    }

    pub fn membership(&mut self, x: &Term, class: &Constant) -> Atom {
        self.signature.classes.insert(class.clone());
        self.atom([x.clone(), term(RDF, "type"), Term::Constant(class.clone())])
    }
}

fn require(premise: Atom, draft: &mut Draft) -> Result<(), Gap> {
    let premises = &mut draft.rule.body.premises;
    if !premises.contains(&premise) {
        premises.push(premise);
    }
    if premises.len() > MAX_PREMISES {
        Err("its rule would have too many premises")
    } else {
        Ok(())
    }
}
