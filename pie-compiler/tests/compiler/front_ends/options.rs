use super::{compile, source};
use pie_compiler::{Language, Options, Program, Source, source_of_triples};
use pie_plan::{Constant, Context, EQUALITY_ONLY};

fn ids(program: &Program) -> Vec<&str> {
    program.rules.iter().map(|rule| rule.id.as_str()).filter(|id| *id != EQUALITY_ONLY).collect()
}

#[test]
fn the_text_tells_the_language_whatever_the_name() {
    for (extension, text, language) in [
        ("dlog", ":A[?x] :- :B[?x] .", Language::Datalog),
        ("sms", "IF { ?x a :B } THEN { ?x a :A }", Language::Sparql),
        ("ofn", "Ontology(SubClassOf(:B :A))", Language::OwlFunctional),
        ("ttl", ":B rdfs:subClassOf :A .", Language::Rdf),
        ("toml", "[query]\ninference_level = \"rdfs\"", Language::Indentia),
    ] {
        for name in ["rules.txt", "rules.pie", "rules.owl"] {
            let source = Source { name: name.into(), ..source(extension, text) };
            assert_eq!(Language::detect(&source), language, "{name}: {text}");
        }
    }
}

#[test]
fn options_travel_in_the_source() {
    let xml = r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
        xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#"><rdf:Description rdf:about="urn:a">
        <rdfs:subClassOf rdf:resource="urn:b"/></rdf:Description></rdf:RDF>"#;
    let json =
        r#"{"@id": "urn:a", "http://www.w3.org/2000/01/rdf-schema#subClassOf": {"@id": "urn:b"}}"#;
    let mut options = Options::default();
    options.graph = Some("urn:g".into());
    for (name, text) in [("a.owl", xml), ("a.jsonld", json)] {
        let source = options.apply(Source { name: name.into(), text: text.into() }).unwrap();
        let program = pie_compiler::compile(source).unwrap().program;
        assert_eq!(
            program.rules[0].body.premises[0].context,
            Context::Graph(Constant::iri("urn:g"))
        );
        assert_eq!(pie_compiler::compile(program.source.clone()).unwrap().program, program);
    }
    options.graph = Some("urn:g subsumption=on".into());
    assert!(options.apply(source("ttl", "")).is_err());
}

#[test]
fn a_profile_chooses_the_axioms_that_count() {
    let text = "Ontology(SubClassOf(:A :B) SymmetricObjectProperty(:p) TransitiveObjectProperty(:p)
        SubClassOf(:A ObjectAllValuesFrom(:p :B)) SubClassOf(ObjectHasSelf(:p) :B))";
    for (profile, expected) in [("rdfs", 1), ("ql", 2), ("el", 3), ("rl", 4), ("sl", 5)] {
        let mut options = Options::default();
        options.profile = profile.parse().unwrap();
        let compiled = pie_compiler::compile(options.apply(source("ofn", text)).unwrap()).unwrap();
        assert_eq!(ids(&compiled.program).len(), expected, "{profile}");
        assert_eq!(compiled.warnings.len(), 5 - expected, "{profile}");
    }
}

#[test]
fn equality_is_on_only_where_an_ontology_can_derive_it() {
    for (text, expected) in [
        (":p a owl:FunctionalProperty .", true),
        (":A owl:hasKey (:p) .", true),
        (":a owl:sameAs :b .", true),
        (":p a owl:FunctionalProperty, owl:DatatypeProperty .", false),
        (":A rdfs:subClassOf :B .", false),
    ] {
        assert_eq!(compile("ttl", text).unwrap().program.defaults.same_as, expected, "{text}");
    }
}

#[test]
fn a_stores_triples_give_rules_whatever_their_order_and_no_facts() {
    let owl = |name| format!("<http://www.w3.org/2002/07/owl#{name}>");
    let (equivalent, on, value) = (owl("equivalentClass"), owl("onProperty"), owl("hasValue"));
    let mut triples = vec![
        ["<urn:A>", &equivalent, "_:r"],
        ["_:r", &on, "<urn:p>"],
        ["_:r", &value, "_:kept"],
        ["<urn:a>", "<urn:p>", "<urn:b>"],
    ];
    let read = |triples: &[[&str; 3]]| {
        source_of_triples("schema", triples.iter().copied(), &[], &Options::default()).unwrap()
    };
    let source = read(&triples);
    triples.pop();
    triples.reverse();
    assert_eq!(read(&triples), source);
    let program = pie_compiler::compile(source).unwrap().program;
    assert_eq!((ids(&program).len(), program.axioms.len()), (2, 0));
    assert_eq!(program.rules[0].conclusions[0].atom.terms[2].constant().unwrap().0, "_:kept");
    assert!(pie_compiler::compile(read(&[])).unwrap().program.rules.is_empty());
}

#[test]
fn a_rule_that_an_editor_switched_off_is_left_out_with_a_warning() {
    let key = "<http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled>";
    let atom = |class| format!("([ swrl:classPredicate {class} ; swrl:argument1 <urn:swrl#x> ])");
    let (body, head) = (atom(":A"), atom(":B"));
    for is_on in [true, false] {
        let functional = format!(
            "Ontology(DLSafeRule(Annotation({key} \"{is_on}\"^^xsd:boolean)
               Body(ClassAtom(:A Variable(:x))) Head(ClassAtom(:B Variable(:x)))))"
        );
        let turtle =
            format!(":r a swrl:Imp ; {key} {is_on} ; swrl:body {body} ; swrl:head {head} .");
        for compiled in [compile("ofn", &functional).unwrap(), compile("ttl", &turtle).unwrap()] {
            assert_eq!(ids(&compiled.program).len(), usize::from(is_on));
            assert_eq!(compiled.warnings.to_string().contains("disabled-rule"), !is_on);
        }
    }
}
