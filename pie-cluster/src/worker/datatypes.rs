//! The two checks of `--datatypes`. A violation of either is shown as one statement.

use super::check::Found;
use super::{RDF_TYPE, SAME_AS, Site};
use crate::flow::{Flow, Packet, Packets};
use crate::operators::expand;
use crate::rules::UNION;
use crate::store::Shape;
use crate::terms::{Id, Kind};
use foldhash::HashMap;
use pie_runtime::engine::{Violated, Violation};
use pie_runtime::values::{DATATYPES, Meaning, interpret};
use std::cell::Cell;
use std::iter;
use std::rc::Rc;

impl Site<'_> {
    /// What `dt-diff` and `dt-not-type` find, if anything.
    pub(super) fn check_datatypes(&mut self) -> impl Iterator<Item = Violated> + use<> {
        let (dictionary, classes) = (Rc::clone(&self.dictionary), Rc::clone(&self.classes));
        let [same_as, rdf_type] = [SAME_AS, RDF_TYPE].map(|text| self.vocabulary.id(text));
        let datatypes = Vec::from_iter(DATATYPES.iter().map(|text| self.vocabulary.id(text)));
        let sources = [self.literal_members(), self.typings(&datatypes), self.ill_formed(same_as)];
        let sources = sources.map(|packets| Cell::new(Some(packets)));
        let found = self.search(&|dataflow| {
            let source = |it: &Cell<Option<Packets>>| {
                dataflow.source(it.take().unwrap_or(Box::new(iter::empty())))
            };
            let [members, typings, ill_formed] = sources.each_ref().map(source);
            let literals = expand(typings, 0, Rc::clone(&classes))
                .map(|packet| packet.filtered(|row| Kind::of(row[0]) == Kind::Literal));
            let mistyped = mistyped(literals.spell(&dictionary, vec![0]), rdf_type, &datatypes);
            let clashes = clashes(members.spell(&dictionary, vec![1]), same_as);
            Vec::from([clashes, mistyped.concat(ill_formed)].map(|it| (it, vec![0, 1, 2])))
        });
        let report = |(id, Found { count, examples }): (&str, Found)| {
            let violation = |it: &Packet| Violation {
                matched: vec![[0, 1, 2].map(|at| it.text(it.ids[at]).to_owned())],
                missing: Vec::new(),
            };
            let examples = examples.iter().map(violation).collect();
            Violated { rule: id.to_owned(), count, examples, ..Violated::default() }
        };
        ["dt-diff", "dt-not-type"].into_iter().zip(found).map(report).filter(|it| it.count > 0)
    }

    /// Rows of a class whose representative this worker owns, and a literal in it.
    fn literal_members(&self) -> Packets {
        let own =
            self.classes.iter().filter(|it| self.dictionary.owner(it.0) == self.worker.index());
        let rows = own.flat_map(|(class, members)| members.iter().map(move |&it| [class, it]));
        Packet::pack(
            2,
            Vec::from_iter(rows.filter(|it| Kind::of(it[1]) == Kind::Literal)).into_iter(),
        )
    }

    /// Rows of a representative, and the position in `datatypes` of one that it is typed with.
    fn typings(&self, datatypes: &[Id]) -> Packets {
        let (view, classes) = (self.store.view(0), Rc::clone(&self.classes));
        let rdf_type = classes.representative(self.vocabulary.id(RDF_TYPE));
        let typed = |(position, &datatype): (Id, &Id)| {
            let terms = [None, Some(rdf_type), Some(classes.representative(datatype))];
            Rc::clone(&view)
                .scan([Shape { context: UNION, terms }])
                .map(move |it| [it[1], position])
        };
        let rows = Vec::from_iter((0..).zip(datatypes).map(typed)).into_iter().flatten();
        Packet::pack(2, rows.filter(move |row| !classes.is_replaced(row[0])))
    }

    /// For each ill-formed literal that this worker owns, a statement that has it.
    fn ill_formed(&self, same_as: Id) -> Packets {
        let view = self.store.view(0);
        let statement = move |literal| {
            let mut uses = Rc::clone(&view)
                .scan([Shape { context: UNION, terms: [None, None, Some(literal)] }]);
            uses.next().map_or([literal, same_as, literal], |[_, terms @ ..]| terms)
        };
        Packet::pack(3, self.implied.take_ill_formed().into_iter().map(statement))
    }
}

/// For each class in `members` that has two values, the statement that two such literals are the same.
fn clashes(members: Flow<'_>, same_as: Id) -> Flow<'_> {
    // The first literal with its value, until the class has been reported.
    let mut firsts: HashMap<Id, Option<(Id, String)>> = HashMap::default();
    members.map(move |packet| {
        let mut found = Packet::new(3);
        for &[class, literal] in packet.ids.as_chunks().0 {
            let text = packet.text(literal);
            let Meaning::Value { canonical, .. } = interpret(text) else { continue };
            let value = canonical.unwrap_or_else(|| text.to_owned());
            let first = firsts.entry(class).or_insert_with(|| Some((literal, value.clone())));
            if let Some((first, _)) = first.take_if(|(_, wanted)| *wanted != value) {
                found.push(&[first, same_as, literal]);
            }
        }
        found
    })
}

/// The statements for the `typings` whose datatype lacks the literal's value.
fn mistyped<'scope>(typings: Flow<'scope>, rdf_type: Id, ids: &[Id]) -> Flow<'scope> {
    let ids = ids.to_vec();
    typings.map(move |packet| {
        let mut found = Packet::new(3);
        for &[literal, position] in packet.ids.as_chunks().0 {
            if let Meaning::Value { datatypes, .. } = interpret(packet.text(literal))
                && datatypes >> position & 1 == 0
            {
                found.push(&[literal, rdf_type, ids[position as usize]]);
            }
        }
        found
    })
}
