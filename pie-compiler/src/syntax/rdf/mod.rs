//! Rules that are written as RDF statements, or among them.

mod document;
mod graph;
mod stored;

use super::lowering::Output;
use super::options::{Settings, Vocabulary};
use super::text::{Names, with_plain_spaces};
use super::{Options, indentia, owl, sparql};
use crate::Diagnostic;
pub(super) use graph::{Graph, Statement, short};
use pie_plan::{Atom, Constant, Context, Program, Source, Span, Term};
pub use stored::{may_hold_rules, rule_patterns, source_of_triples};

/// The annotations that need no declaration.
const ANNOTATIONS: &[&str] = &["rdfs:label", "rdfs:comment", "rdfs:seeAlso", "rdfs:isDefinedBy"];

/// The classes that declare a part of an ontology's vocabulary.
const ENTITIES: &[&str] = &[
    "owl:Class",
    "rdfs:Class",
    "rdfs:Datatype",
    "rdf:Property",
    "owl:ObjectProperty",
    "owl:DatatypeProperty",
    "owl:AnnotationProperty",
];

/// Reads a file of RDF. With `has_queries`, rules in SPARQL's syntax stand among its statements.
pub(super) fn parse(
    source: &Source,
    settings: &Settings,
    has_queries: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let mut output = Output::new(source, diagnostics);
    let options = &settings.options;
    let mut text = if has_queries { with_plain_spaces(&source.text) } else { source.text.clone() };
    if has_queries {
        let written = sparql::read(&source.text, Names::default(), None, options, &mut output);
        // What is left of a broken rule is no Turtle, and would be reported again.
        if output.has_errors() {
            return output.program;
        }
        written.into_iter().for_each(|range| document::blank(&mut text, range));
    }
    let statements =
        document::statements(source, text, has_queries, settings.is_stored, &mut output);
    let statements = output.accept(statements).unwrap_or_default();
    let (context, facts) = read(&statements, options, &mut output);
    if settings.is_stored && output.program.rules.is_empty() {
        return output.program;
    }
    for statement in facts.into_iter().filter(|_| !settings.is_stored) {
        // Among SPARQL rules, where equality is off by default, a fact does not turn it on.
        output.program.defaults.same_as |= !has_queries && statement.key == "owl:sameAs";
        let terms = statement.terms.clone().map(Term::Constant);
        output.program.axioms.push(Atom { context: context.clone(), terms, span: Span::default() });
    }
    output.finish(context)
}

/// Adds the rules to `output`. Gives their context, and the statements that are plain facts.
fn read<'a>(
    statements: &'a [Statement],
    options: &Options,
    output: &mut Output<'_>,
) -> (Context, Vec<&'a Statement>) {
    let mut graph = Graph::new(statements);
    if options.read.contains(&Vocabulary::Stardog) {
        sparql::read_embedded(&mut graph, options, output);
    }
    if options.read.contains(&Vocabulary::Indentia) {
        indentia::read_embedded(&mut graph, options, output);
    }
    let mut rest: Vec<_> = statements.iter().collect();
    let mut forms = Vec::new();
    if [Vocabulary::Owl, Vocabulary::Swrl].iter().any(|kind| options.read.contains(kind)) {
        (forms, rest) = output.accept(owl::forms(&mut graph)).unwrap_or_default();
    }
    let forms: Vec<_> = forms.into_iter().map(|form| (form, Span::default())).collect();
    let context = owl::translate(&forms, options, output);
    rest.retain(|statement| {
        !graph.is_claimed(&statement.terms[0]) && !documents_entity(statement, &graph)
    });
    (context, rest)
}

fn documents_entity<'a>(statement: &'a Statement, graph: &Graph<'a>) -> bool {
    let [subject, predicate, _]: &[Constant; 3] = &statement.terms;
    let is_annotation = ANNOTATIONS.contains(&statement.key.as_str())
        || graph.is_a(predicate, "owl:AnnotationProperty");
    is_annotation && ENTITIES.iter().any(|class| graph.is_a(subject, class))
}
