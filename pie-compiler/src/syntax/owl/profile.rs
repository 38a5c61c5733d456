//! Which normal axioms belong to which profile of OWL 2.

use super::model::{Axiom, Class, Property};
use crate::syntax::options::OwlProfile;

pub(super) fn admits(profile: OwlProfile, axiom: &Axiom) -> bool {
    use OwlProfile::{El, Ql, Rdfs, Rl, Sl};
    let forward = |property: &Property| !property.is_inverse;
    match (profile, axiom) {
        (Sl, _) | (_, Axiom::Class(_) | Axiom::Property(_) | Axiom::Datatype(..)) => true,
        (_, Axiom::Different(pair)) if pair.len() == 2 => true,
        (_, Axiom::Rule(..)) => false,
        (_, Axiom::SubClass(sub, sup)) => inclusion(profile, sub, sup),
        (Rdfs, Axiom::SubProperty(chain, sup)) => {
            chain.len() == 1 && forward(&chain[0]) && forward(sup)
        }
        (Ql, Axiom::SubProperty(chain, _)) => chain.len() == 1,
        (El, Axiom::SubProperty(chain, sup)) => chain.iter().all(forward) && forward(sup),
        (Rdfs, _) | (Ql, Axiom::Key(..)) | (El, Axiom::DisjointProperties(_)) => false,
        (_, Axiom::DisjointClasses(classes)) => {
            classes.iter().all(|class| subclass(profile, class))
        }
        (_, Axiom::Key(class, _)) => *class == Class::Thing || subclass(profile, class),
        (Rl, Axiom::SubProperty(..)) | (_, Axiom::DisjointProperties(_) | Axiom::Different(_)) => {
            true
        }
    }
}

/// The first cases are the axioms about properties and individuals that are written as inclusions.
fn inclusion(profile: OwlProfile, sub: &Class, sup: &Class) -> bool {
    use OwlProfile::{El, Ql, Rl};
    match (sub, sup) {
        (Class::Thing, Class::All(_, range)) => superclass(profile, range),
        (Class::Thing, Class::AtMost(1, property, _)) => {
            profile == Rl || profile == El && property.is_data
        }
        (Class::Thing, Class::HasSelf(_)) => matches!(profile, Ql | El),
        (Class::HasSelf(_), Class::Nothing) => matches!(profile, Ql | Rl | El),
        (Class::OneOf(one), _) if one.len() == 1 => match sup {
            Class::Value(..) => true,
            Class::OneOf(_) => matches!(profile, Rl | El),
            Class::Not(inner) if matches!(**inner, Class::Value(..)) => matches!(profile, Rl | El),
            _ => superclass(profile, sup),
        },
        _ => subclass(profile, sub) && superclass(profile, sup),
    }
}

fn subclass(profile: OwlProfile, class: &Class) -> bool {
    use OwlProfile::{El, Ql, Rdfs, Rl};
    let all = |parts: &[Class]| parts.iter().all(|part| subclass(profile, part));
    match (profile, class) {
        (Rl, Class::Thing) => false,
        (_, Class::Thing | Class::Nothing | Class::Named(_) | Class::Data(_)) => true,
        (Rdfs | Ql | Rl, Class::AtLeast(1, _, filler)) if **filler == Class::Thing => true,
        (Ql, Class::AtLeast(1, _, filler)) => matches!(**filler, Class::Data(_)),
        (Rl, Class::AtLeast(1, _, filler)) => subclass(profile, filler),
        (El, Class::AtLeast(1, property, filler)) => {
            !property.is_inverse && subclass(profile, filler)
        }
        (Rl | El, Class::And(parts)) | (Rl, Class::Or(parts)) => all(parts),
        (Rl, Class::OneOf(_) | Class::Value(..)) => true,
        (El, Class::OneOf(members)) => members.len() == 1,
        (El, Class::Value(property, _) | Class::HasSelf(property)) => !property.is_inverse,
        _ => false,
    }
}

fn superclass(profile: OwlProfile, class: &Class) -> bool {
    use OwlProfile::{El, Ql, Rl};
    match (profile, class) {
        (_, Class::Thing | Class::Nothing | Class::Named(_) | Class::Data(_)) => true,
        (El, _) => subclass(profile, class),
        (Ql | Rl, Class::And(parts)) => parts.iter().all(|part| superclass(profile, part)),
        (Ql | Rl, Class::Not(inner)) => subclass(profile, inner),
        (Ql, Class::AtLeast(1, _, filler)) => {
            matches!(**filler, Class::Thing | Class::Named(_) | Class::Data(_))
        }
        (Rl, Class::All(_, filler)) => superclass(profile, filler),
        (Rl, Class::AtMost(0 | 1, _, filler)) => {
            **filler == Class::Thing || subclass(profile, filler)
        }
        (Rl, Class::Value(..)) => true,
        _ => false,
    }
}
