//! The hierarchies of named classes and properties, as statements.
//!
//! The axioms give the direct links, and a few rules close them. The rules read the data's links
//! too.

use super::model::{Axiom, Class};
use super::translate::{Draft, Translator};
use crate::syntax::vocabulary::{OWL, RDFS, term};
use pie_plan::{Constant, Term};

impl Translator<'_, '_> {
    /// States the links between names that the axiom plainly has.
    pub fn state_subsumption(&mut self, axiom: &Axiom) {
        match axiom {
            Axiom::SubClass(sub, sup) => {
                let (subs, sups) = (names(sub, true), names(sup, false));
                // Two long lists would give a link for each pair.
                if subs.len().min(sups.len()) == 1 {
                    for (sub, sup) in
                        subs.iter().flat_map(|sub| sups.iter().map(move |sup| (sub, sup)))
                    {
                        self.state(sub, "subClassOf", sup);
                    }
                }
            }
            Axiom::SubProperty(chain, sup) => {
                if let [sub] = chain.as_slice()
                    && sub.is_inverse == sup.is_inverse
                {
                    self.state(&sub.name, "subPropertyOf", &sup.name);
                }
            }
            _ => {}
        }
    }

    pub fn derive_subsumption(&mut self) {
        self.id = "subsumption".to_owned();
        for class in self.signature.classes.clone() {
            self.state(&class, "subClassOf", &class);
        }
        let mut empty = Draft::default();
        let (x, y, z) = (&empty.variable(), &empty.variable(), &empty.variable());
        let mut rule = |premises: &[[&Term; 3]], conclusion: [&Term; 3]| {
            let mut draft = empty.clone();
            let atoms = premises.iter().map(|terms| self.atom(terms.map(Term::clone)));
            draft.rule.body.premises = atoms.collect();
            self.infer(self.atom(conclusion.map(Term::clone)), draft);
        };
        for (below, same) in
            [("subClassOf", "equivalentClass"), ("subPropertyOf", "equivalentProperty")]
        {
            let (below, same) = (&term(RDFS, below), &term(OWL, same));
            rule(&[[x, below, y], [y, below, z]], [x, below, z]);
            rule(&[[x, below, y]], [x, below, x]);
            rule(&[[x, below, y]], [y, below, y]);
            rule(&[[x, same, y]], [x, below, y]);
            rule(&[[x, same, y]], [y, below, x]);
        }
        let below = &term(RDFS, "subClassOf");
        rule(&[[x, below, x]], [x, below, &term(OWL, "Thing")]);
    }

    fn state(&mut self, sub: &Constant, link: &str, sup: &Constant) {
        let terms = [Term::Constant(sub.clone()), term(RDFS, link), Term::Constant(sup.clone())];
        self.infer(self.atom(terms), Draft::default());
    }
}

/// The named classes in a union on the left of an inclusion, or in an intersection on its right.
fn names(class: &Class, is_left: bool) -> Vec<&Constant> {
    match (class, is_left) {
        (Class::Named(name), _) => vec![name],
        (Class::Or(parts), true) | (Class::And(parts), false) => {
            parts.iter().flat_map(|part| names(part, is_left)).collect()
        }
        _ => Vec::new(),
    }
}
