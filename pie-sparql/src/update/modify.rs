//! `DELETE` and `INSERT` with a `WHERE`: the pattern is matched in full before anything changes.

use super::Request;
use super::changes::Changes;
use crate::query::answer;
use crate::vocabulary::NIL;
use crate::{Answers, Error, QueryOptions, Reasoning};
use hashbrown::HashMap;
use oxrdf::{NamedNode, Term, Variable};
use spargebra::Query;
use spargebra::algebra::{GraphPattern, QueryDataset};
use spargebra::term::{GraphNamePattern, GroundQuadPattern, QuadPattern, TermPattern};

/// A position in a template.
enum Slot {
    /// A constant, or a blank node that is new for each solution.
    Term(Term),
    Column(usize),
}

struct Template {
    triple: [Slot; 3],
    graph: Option<Slot>,
}

impl Request<'_> {
    pub(super) fn modify(
        &mut self,
        delete: Vec<GroundQuadPattern>,
        insert: &[QuadPattern],
        mut dataset: Option<QueryDataset>,
        pattern: GraphPattern,
    ) -> Result<(), Error> {
        let mut columns = Columns::default();
        let delete: Vec<_> = delete
            .into_iter()
            .map(|quad| {
                let triple = [quad.subject.into(), quad.predicate.into(), quad.object.into()];
                columns.template(triple, quad.graph_name)
            })
            .collect();
        let insert: Vec<_> = insert
            .iter()
            .cloned()
            .map(|quad| {
                columns
                    .template([quad.subject, quad.predicate.into(), quad.object], quad.graph_name)
            })
            .collect();

        let mut options = &self.options.query;
        let explicit = QueryOptions { reasoning: Reasoning::Off, ..QueryOptions::default() };
        if self.transfers {
            options = &explicit;
            let default = vec![NamedNode::new_unchecked(NIL[0])];
            dataset = Some(QueryDataset { default, named: None });
        }
        let pattern =
            GraphPattern::Project { inner: Box::new(pattern), variables: columns.variables };
        let base_iri = self.base.as_ref().and_then(|base| base.parse().ok());
        let query = Query::Select { dataset, pattern, base_iri };
        let snapshot = self.transaction.snapshot()?;
        let answers = answer(&snapshot, query, self.depth, options, self.budget.part())?;

        let mut changes = self.changes();
        let Answers::Solutions(solutions) = answers else { return Ok(()) };
        for row in solutions {
            let row = row?;
            for template in &delete {
                if let Some((triple, graph)) = template.fill(&row, &mut changes) {
                    changes.delete(triple, graph)?;
                }
            }
            for template in &insert {
                if let Some((triple, graph)) = template.fill(&row, &mut changes) {
                    changes.insert(triple, graph)?;
                }
            }
            changes.forget_labels();
            self.budget.check()?;
        }
        self.apply(changes)
    }
}

/// The variables that the templates use.
#[derive(Default)]
struct Columns {
    variables: Vec<Variable>,
    numbers: HashMap<Variable, usize>,
}

impl Columns {
    fn template(&mut self, triple: [TermPattern; 3], graph: GraphNamePattern) -> Template {
        let graph = match graph {
            GraphNamePattern::DefaultGraph => None,
            GraphNamePattern::NamedNode(name) => Some(self.slot(name.into())),
            GraphNamePattern::Variable(name) => Some(self.slot(name.into())),
        };
        Template { triple: triple.map(|term| self.slot(term)), graph }
    }

    fn slot(&mut self, term: TermPattern) -> Slot {
        match term {
            TermPattern::NamedNode(iri) => Slot::Term(iri.into()),
            TermPattern::BlankNode(node) => Slot::Term(node.into()),
            TermPattern::Literal(literal) => Slot::Term(literal.into()),
            TermPattern::Variable(variable) => {
                Slot::Column(*self.numbers.entry(variable).or_insert_with_key(|variable| {
                    self.variables.push(variable.clone());
                    self.variables.len() - 1
                }))
            }
        }
    }
}

impl Template {
    /// Its statement for one solution, unless that leaves a variable unbound.
    fn fill(
        &self,
        row: &[Option<Term>],
        changes: &mut Changes,
    ) -> Option<([Term; 3], Option<Term>)> {
        let mut fill = |slot: &Slot| match slot {
            Slot::Term(term) => Some(changes.fresh(term.clone())),
            Slot::Column(column) => row[*column].clone(),
        };
        let [subject, predicate, object] = self.triple.each_ref().map(&mut fill);
        let graph = self.graph.as_ref().map_or(Some(None), |name| fill(name).map(Some))?;
        Some(([subject?, predicate?, object?], graph))
    }
}
