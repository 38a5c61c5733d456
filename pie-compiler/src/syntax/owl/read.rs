//! Reads forms as normal axioms. `None` says that a form is not OWL.

use super::Form;
use super::model::{Argument, Axiom, Class, Condition, Property, Range};
use crate::syntax::text::text_of;
use crate::syntax::vocabulary::{OWL, RDFS, iri, local};
use pie_plan::Constant;

/// What one written axiom says.
pub(super) fn axioms(form: &Form) -> Option<Vec<Axiom>> {
    let (name, arguments) = form.parts();
    let one = |individual: &Form| Some(Class::OneOf(vec![individual.term()?.clone()]));
    Some(vec![match (name, arguments) {
        ("SubClassOf", [sub, sup]) => Axiom::SubClass(class(sub)?, class(sup)?),
        ("EquivalentClasses", _) => return Some(equivalent(all(arguments, class)?)),
        ("DisjointClasses", _) => Axiom::DisjointClasses(all(arguments, class)?),
        ("DisjointUnion", [whole, parts @ ..]) => {
            let parts = all(parts, class)?;
            let mut axioms = equivalent(vec![class(whole)?, Class::Or(parts.clone())]);
            axioms.push(Axiom::DisjointClasses(parts));
            return Some(axioms);
        }
        ("HasKey", [keyed, lists @ ..]) => {
            let keys = lists.iter().flat_map(|list| list.parts().1);
            Axiom::Key(class(keyed)?, all(keys, |key| property(key, false))?)
        }
        ("ClassAssertion", [of, member]) => Axiom::SubClass(one(member)?, class(of)?),
        ("SameIndividual", _) => return Some(equivalent(all(arguments, one)?)),
        ("DifferentIndividuals", _) => Axiom::Different(terms(arguments)?),
        ("DatatypeDefinition", [Form::Term(name), of]) => Axiom::Datatype(name.clone(), range(of)?),
        ("Declaration", [entity]) => match entity.parts() {
            ("Class", [Form::Term(name)]) => Axiom::Class(name.clone()),
            ("ObjectProperty", [name]) => Axiom::Property(property(name, false)?),
            ("DataProperty", [name]) => Axiom::Property(property(name, true)?),
            ("NamedIndividual", [name]) => Axiom::SubClass(one(name)?, Class::Thing),
            ("Datatype" | "AnnotationProperty", [_]) => return Some(Vec::new()),
            _ => return None,
        },
        ("DLSafeRule" | "Implies", [.., body, head]) => Axiom::Rule(
            conditions(body, ["Body", "Antecedent"])?,
            conditions(head, ["Head", "Consequent"])?,
        ),
        ("Annotation" | "AnnotationAssertion" | "SubAnnotationPropertyOf", _)
        | ("AnnotationPropertyDomain" | "AnnotationPropertyRange", _) => return Some(Vec::new()),
        _ => return property_axioms(name, arguments),
    }])
}

/// The axioms that come in an `Object` and a `Data` kind.
fn property_axioms(name: &str, arguments: &[Form]) -> Option<Vec<Axiom>> {
    let is_data = name.contains("Data");
    let read = |form| property(form, is_data);
    let anything = |class| Axiom::SubClass(Class::Thing, class);
    let functional = |p| anything(Class::AtMost(1, p, Box::new(Class::Thing)));
    let asserted = |of: &Constant, class| Axiom::SubClass(Class::OneOf(vec![of.clone()]), class);
    let kind = name.replacen(if is_data { "Data" } else { "Object" }, "", 1);
    Some(vec![match (kind.as_str(), arguments) {
        ("SubPropertyOf", [sub, sup]) => match sub.parts() {
            ("ObjectPropertyChain", chain @ [_, ..]) => {
                Axiom::SubProperty(all(chain, read)?, read(sup)?)
            }
            _ => Axiom::SubProperty(vec![read(sub)?], read(sup)?),
        },
        ("EquivalentProperties", _) => return Some(circle(all(arguments, read)?)),
        ("InverseProperties", [p, q]) => return Some(circle(vec![read(p)?, read(q)?.inverse()])),
        ("DisjointProperties", _) => Axiom::DisjointProperties(all(arguments, read)?),
        ("PropertyDomain", [p, of]) => {
            Axiom::SubClass(Class::some(read(p)?, Class::Thing), class(of)?)
        }
        ("PropertyRange", [p, of]) => anything(Class::All(read(p)?, filler(of, is_data)?)),
        ("FunctionalProperty", [p]) => functional(read(p)?),
        ("InverseFunctionalProperty", [p]) => functional(read(p)?.inverse()),
        ("ReflexiveProperty", [p]) => anything(Class::HasSelf(read(p)?)),
        ("IrreflexiveProperty", [p]) => Axiom::SubClass(Class::HasSelf(read(p)?), Class::Nothing),
        ("SymmetricProperty", [p]) => Axiom::SubProperty(vec![read(p)?], read(p)?.inverse()),
        ("AsymmetricProperty", [p]) => {
            Axiom::DisjointProperties(vec![read(p)?, read(p)?.inverse()])
        }
        ("TransitiveProperty", [p]) => {
            let p = Property { is_inverse: false, ..read(p)? };
            Axiom::SubProperty(vec![p.clone(), p.clone()], p)
        }
        ("PropertyAssertion", [p, Form::Term(s), Form::Term(o)]) => {
            asserted(s, Class::Value(read(p)?, o.clone()))
        }
        ("NegativePropertyAssertion", [p, Form::Term(s), Form::Term(o)]) => {
            asserted(s, Class::Not(Box::new(Class::Value(read(p)?, o.clone()))))
        }
        _ => return None,
    }])
}

/// Each class against a named one, which a rule can both read and conclude, or else in a circle.
fn equivalent(classes: Vec<Class>) -> Vec<Axiom> {
    let inclusion = |(sub, sup): (&Class, &Class)| Axiom::SubClass(sub.clone(), sup.clone());
    match classes.iter().find(|class| matches!(class, Class::Named(_))) {
        Some(hub) => {
            let others = classes.iter().filter(|class| *class != hub);
            others.flat_map(|other| [(hub, other), (other, hub)]).map(inclusion).collect()
        }
        None => classes.iter().zip(classes.iter().cycle().skip(1)).map(inclusion).collect(),
    }
}

fn circle(properties: Vec<Property>) -> Vec<Axiom> {
    let pairs = properties.iter().zip(properties.iter().cycle().skip(1));
    pairs.map(|(sub, sup)| Axiom::SubProperty(vec![sub.clone()], sup.clone())).collect()
}

fn all<'a, T>(
    forms: impl IntoIterator<Item = &'a Form>,
    read: impl Fn(&'a Form) -> Option<T>,
) -> Option<Vec<T>> {
    forms.into_iter().map(read).collect()
}

fn terms(forms: &[Form]) -> Option<Vec<Constant>> {
    all(forms, |form| form.term().cloned())
}

fn name(form: &Form) -> Option<Constant> {
    form.term().filter(|term| !term.0.starts_with('"')).cloned()
}

fn property(form: &Form, is_data: bool) -> Option<Property> {
    match form.parts() {
        ("ObjectInverseOf", [inner]) => Some(property(inner, is_data)?.inverse()),
        _ => Some(Property { name: name(form)?, is_inverse: false, is_data }),
    }
}

fn filler(form: &Form, is_data: bool) -> Option<Box<Class>> {
    let class =
        if is_data && !form.is("Malformed") { Class::Data(range(form)?) } else { class(form)? };
    Some(Box::new(class))
}

fn class(form: &Form) -> Option<Class> {
    if let Some(name) = name(form) {
        return Some(match (local(&name, OWL), local(&name, RDFS)) {
            (Some("Thing"), _) | (_, Some("Resource")) => Class::Thing,
            (Some("Nothing"), _) => Class::Nothing,
            _ => Class::Named(name),
        });
    }
    Some(match form.parts() {
        ("ObjectIntersectionOf", parts) => Class::And(all(parts, class)?),
        ("ObjectUnionOf", parts) => Class::Or(all(parts, class)?),
        ("ObjectComplementOf", [inner]) => Class::Not(Box::new(class(inner)?)),
        ("ObjectOneOf", members) => Class::OneOf(terms(members)?),
        ("Malformed", _) => Class::Malformed,
        (name, arguments) => match name.strip_prefix("Data") {
            Some(kind) => restriction(kind, arguments, true)?,
            None => restriction(name.strip_prefix("Object")?, arguments, false)?,
        },
    })
}

fn restriction(kind: &str, arguments: &[Form], is_data: bool) -> Option<Class> {
    let read = |form| property(form, is_data);
    Some(match (kind, arguments) {
        ("SomeValuesFrom", [p, of]) => Class::AtLeast(1, read(p)?, filler(of, is_data)?),
        ("AllValuesFrom", [p, of]) => Class::All(read(p)?, filler(of, is_data)?),
        ("HasValue", [p, Form::Term(value)]) => Class::Value(read(p)?, value.clone()),
        ("HasSelf", [p]) => Class::HasSelf(read(p)?),
        (_, [Form::Term(count), p, of @ ..]) if of.len() < 2 => {
            let (count, p) = (text_of(count)?.trim().parse().ok()?, read(p)?);
            let of = of.first().map_or(Some(Box::new(Class::Thing)), |of| filler(of, is_data))?;
            match kind {
                "MinCardinality" => Class::AtLeast(count, p, of),
                "MaxCardinality" => Class::AtMost(count, p, of),
                // No rule can use the lower bound's filler, and a copy would double with nesting.
                "ExactCardinality" => Class::And(vec![
                    Class::AtLeast(count, p.clone(), Box::new(Class::Thing)),
                    Class::AtMost(count, p, of),
                ]),
                _ => return None,
            }
        }
        _ => return None,
    })
}

fn range(form: &Form) -> Option<Range> {
    Some(match form.parts() {
        ("DataIntersectionOf", parts) => Range::And(all(parts, range)?),
        ("DataUnionOf", parts) => Range::Or(all(parts, range)?),
        ("DataComplementOf", [inner]) => Range::Not(Box::new(range(inner)?)),
        ("DataOneOf", members) => Range::OneOf(terms(members)?),
        ("DatatypeRestriction", [base, facets @ ..]) if facets.len() % 2 == 0 => {
            let facets = terms(facets)?;
            let pairs = facets.chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone()));
            Range::Restricted(name(base)?, pairs.collect())
        }
        _ => Range::Named(name(form)?),
    })
}

/// The atoms of a body or a head, as `DLSafeRule` or as `Implies` writes them.
fn conditions(form: &Form, names: [&str; 2]) -> Option<Vec<Condition>> {
    let (name, atoms) = form.parts();
    let mut atoms = names.contains(&name).then_some(atoms)?.iter().peekable();
    let mut conditions = Vec::new();
    while let Some(atom) = atoms.next() {
        conditions.push(match atoms.next_if(|next| next.is("")) {
            Some(list) => applied(atom, list.parts().1)?,
            None => condition(atom)?,
        });
    }
    Some(conditions)
}

/// `Class(x)` or `property(x y)`.
fn applied(predicate: &Form, arguments: &[Form]) -> Option<Condition> {
    let is_data = |x: &Form| x.is("D-variable") || x.term().is_some_and(|x| x.0.starts_with('"'));
    Some(match arguments {
        [x] => Condition::Class(*filler(predicate, is_data(x))?, argument(x)?),
        [x, y] => Condition::Property(property(predicate, false)?, argument(x)?, argument(y)?),
        _ => return None,
    })
}

fn condition(form: &Form) -> Option<Condition> {
    let relation = |name, x, y| {
        Some(Condition::Property(Property::object(iri(OWL, name)), argument(x)?, argument(y)?))
    };
    match form.parts() {
        ("ClassAtom", [of, x]) => Some(Condition::Class(class(of)?, argument(x)?)),
        ("DataRangeAtom", [of, x]) => Some(Condition::Class(Class::Data(range(of)?), argument(x)?)),
        ("ObjectPropertyAtom" | "DataPropertyAtom", [p, rest @ ..]) if rest.len() == 2 => {
            applied(p, rest)
        }
        ("SameIndividualAtom" | "sameAs", [x, y]) => relation("sameAs", x, y),
        ("DifferentIndividualsAtom" | "differentFrom", [x, y]) => relation("differentFrom", x, y),
        ("BuiltInAtom" | "builtIn", [Form::Term(name), rest @ ..]) => {
            Some(Condition::Builtin(name.clone(), all(rest, argument)?))
        }
        _ => None,
    }
}

fn argument(form: &Form) -> Option<Argument> {
    match form.parts() {
        ("Variable" | "I-variable" | "D-variable", [Form::Term(name)]) => {
            Some(Argument::Variable(name.clone()))
        }
        _ => form.term().cloned().map(Argument::Constant),
    }
}
