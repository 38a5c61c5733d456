//! The built-in rulesets, and random ontologies for them.

#[path = "../../../src/builtin/table.rs"]
#[allow(dead_code, unexpected_cfgs, reason = "the features are those of the root package")]
mod table;

use crate::case::{Case, Fact};
use crate::generate::{Mix, chance, history, iri, pick, typed};
use fastrand::Rng;
use pie_plan::{Program, Source};
use pie_runtime::engine::Settings;
use std::sync::OnceLock;
use table::BUILTINS;

/// Groups of statements. `C`, `P`, `I` and `V` stand for any class, property, individual and
/// literal; `L` and `M` for the cells of one list, and `R` for one restriction.
const TEMPLATES: &[&str] = &[
    "I P I",
    "I P I",
    "I P I, I P I",
    "I P I, I P V",
    "I rdf:type C",
    "I rdf:type C, I P I",
    "I rdf:type C, I rdf:type C",
    "I rdf:_2 I",
    "I owl:sameAs I",
    "I owl:differentFrom I",
    "C owl:sameAs C",
    "P owl:sameAs P",
    "C rdf:type owl:Class",
    "C rdfs:subClassOf C",
    "C rdfs:subClassOf C, C rdfs:subClassOf C",
    "C owl:equivalentClass C",
    "C owl:disjointWith C",
    "P rdfs:subPropertyOf P",
    "P rdfs:subPropertyOf rdf:type",
    "P rdfs:subPropertyOf rdfs:subClassOf, C P C",
    "P owl:equivalentProperty P",
    "P owl:inverseOf P",
    "P rdfs:domain C",
    "P rdfs:range C",
    "P rdfs:range xsd:byte",
    "P rdf:type owl:TransitiveProperty",
    "P rdf:type owl:SymmetricProperty",
    "P rdf:type owl:FunctionalProperty",
    "P rdf:type owl:InverseFunctionalProperty",
    "P rdf:type owl:IrreflexiveProperty",
    "P rdf:type owl:ReflexiveProperty",
    "R owl:onProperty P, R owl:someValuesFrom C, C owl:equivalentClass R",
    "R owl:onProperty P, R owl:someValuesFrom owl:Thing, C rdfs:subClassOf R",
    "R owl:onProperty P, R owl:allValuesFrom C, C rdfs:subClassOf R",
    "R owl:onProperty P, R owl:hasValue I, C owl:equivalentClass R",
    "R owl:onProperty P, R owl:maxCardinality ONE, C rdfs:subClassOf R",
    "C owl:intersectionOf L, L rdf:first C, L rdf:rest M, M rdf:first C, M rdf:rest rdf:nil",
    "C owl:unionOf L, L rdf:first C, L rdf:rest M, M rdf:first C, M rdf:rest rdf:nil",
    "C owl:oneOf L, L rdf:first I, L rdf:rest rdf:nil",
    "C owl:hasKey L, L rdf:first P, L rdf:rest rdf:nil",
    "P owl:propertyChainAxiom L, L rdf:first P, L rdf:rest M, M rdf:first P, M rdf:rest rdf:nil",
    "R rdf:type owl:AllDifferent, R owl:members L, L rdf:first I, L rdf:rest M, M rdf:first I, \
     M rdf:rest rdf:nil",
];

/// The layers of the built-in ruleset number `at`, as one program.
fn program(at: usize) -> &'static Program {
    static PROGRAMS: [OnceLock<Program>; 16] = [const { OnceLock::new() }; 16];
    PROGRAMS[at].get_or_init(|| {
        let mut whole = Program::default();
        for layer in BUILTINS[at].layers() {
            let source = Source { name: format!("{}.pie", layer.name), text: layer.text.into() };
            let part = pie_compiler::compile(source).expect("it is valid").program;
            whole.axioms.extend(part.axioms);
            whole.rules.extend(part.rules);
        }
        whole
    })
}

/// One of the built-in rulesets whose name `wanted` accepts, with its usual options.
pub fn ontology(rng: &mut Rng, mix: Mix, wanted: impl Fn(&str) -> bool) -> Case {
    let at =
        pick(rng, &Vec::from_iter((1..BUILTINS.len()).filter(|&at| wanted(BUILTINS[at].name))));
    let (Program { rules, axioms, .. }, defaults) = (program(at).clone(), BUILTINS[at].defaults);
    let settings = Settings {
        same_as: defaults.same_as != chance(rng, 15),
        datatypes: defaults.datatypes,
        container_axioms: defaults.container_axioms,
        named_graphs: false,
    };
    let size = rng.usize(mix.nodes..mix.nodes * 3);
    let steps = history(rng, mix, size, &rules, |rng| statements(rng, mix));
    Case { builtin: Some(BUILTINS[at].name), rules, axioms, settings, steps }
}

fn statements(rng: &mut Rng, mix: Mix) -> Vec<Fact> {
    let (template, own) = (pick(rng, TEMPLATES), rng.u32(..1000));
    let mut term = |word: &str| match word.split_once(':') {
        Some(("rdf", local)) => format!("<http://www.w3.org/1999/02/22-rdf-syntax-ns#{local}>"),
        Some(("rdfs", local)) => format!("<http://www.w3.org/2000/01/rdf-schema#{local}>"),
        Some(("owl", local)) => format!("<http://www.w3.org/2002/07/owl#{local}>"),
        Some((_, local)) => format!("<http://www.w3.org/2001/XMLSchema#{local}>"),
        None => match word {
            "ONE" => typed(1, "nonNegativeInteger"),
            "V" => typed(pick(rng, &["1", "01", "300"]), "integer"),
            "L" | "M" | "R" => format!("_:{word}{own}"),
            "I" => iri(&format!("I{}", rng.usize(..mix.nodes))),
            _ => iri(&format!("{word}{}", rng.usize(..mix.nodes - 1))),
        },
    };
    let fact = |statement: &str| {
        let terms = Vec::from_iter(statement.split(' ').map(&mut term));
        Fact { triple: terms.try_into().expect("it has three terms"), graph: None }
    };
    template.split(", ").map(fact).collect()
}
