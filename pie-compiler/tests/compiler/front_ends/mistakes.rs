use super::compile;
use crate::{codes, findings};
use pie_compiler::{Source, check_combination};

/// A language, a text, the one code that it must give, and a part of the message.
const ERRORS: &[(&str, &str, &str, &str)] = &[
    ("dlog", ":A[?x] :- :B[?y] .", "unbound-variable", "a conclusion needs `?x`"),
    ("dlog", ":A[?x] .", "unbound-variable", "`?x`"),
    ("dlog", ":A[?x] :- :B[?x], FILTER(?y > 1) .", "unbound-variable", "a filter needs `?y`"),
    ("dlog", ":A[?x] :- :B[?x], NOT :p[?x, ?y] .", "unbound-variable", "NOT EXISTS ?y IN"),
    ("dlog", ":A[?y] :- :B[?x], NOT EXISTS ?y IN :p[?x, ?y] .", "unbound-variable", "is local"),
    ("dlog", ":A[?y] :- AGGREGATE(:p[?x, ?y] ON ?x) .", "unbound-variable", "is local"),
    ("dlog", ":A[?x] :- AGGREGATE(:p[?z, ?y] ON ?x) .", "unbound-variable", "an aggregate"),
    ("dlog", ":A[?x] :- :B[?x], BIND(?x + 1 AS ?x) .", "circular-bind", "from itself"),
    ("dlog", ":A[?y] :- :B[?x], BIND(RAND() AS ?y) .", "nondeterministic", "`RAND`"),
    ("dlog", ":A[?x] :- :B[?x], FILTER(STRLEN(?x, 1)) .", "wrong-arguments", "1 argument"),
    ("dlog", ":A[?x] :- :B[?x], FILTER(LENGTH(?x)) .", "unknown-function", "`LENGTH`"),
    ("dlog", ":t(?x, ?x) :- :B[?x] .", "table-in-head", "not concluded"),
    ("dlog", ":A[?x] :- ex:B[?x] .", "unknown-prefix", "`ex:`"),
    ("dlog", ":A[?x] :- :B[?x]", "syntax", "the end of the text"),
    ("dlog", ":A[?x] :- :p[?x, “a”] .", "syntax", "straight quotes"),
    ("dlog", ":A[?x] :- :B[?x], NOT :A[?x] .", "unstratified", "negates `:A[?x]`"),
    ("dlog", ":A[?n] :- AGGREGATE(:A[?x] BIND COUNT(*) AS ?n) .", "unstratified", "aggregates"),
    ("sms", "IF { ?x a :B } THEN { ?y a :A }", "unbound-variable", "`?y`"),
    ("sms", "IF { ?x a :B } { ?x a :A }", "syntax", "`THEN`"),
    ("sms", "IF { ?x a :B THEN { ?x a :A }", "syntax", "never closed"),
    ("sms", "IF { ?x a } THEN { ?x a :A }", "syntax", "not valid SPARQL"),
    ("sms", "IF { ?x a ex:B } THEN { ?x a :A }", "unknown-prefix", "`ex:`"),
    ("sms", "IF { ?x a :B BIND(NOW() AS ?t) } THEN { ?x :p ?t }", "nondeterministic", "`NOW`"),
    ("sms", "IF { ?x a :B MINUS { ?x a :A } } THEN { ?x a :A }", "unstratified", "negation"),
    ("rq", "SELECT * { ?x a :B }", "not-a-rule", "CONSTRUCT"),
    ("rq", "CONSTRUCT { ?x a :A } WHERE { ?x a :B } LIMIT 3", "unsupported", "`LIMIT`"),
    ("ofn", "Ontology(SubClasOf(:A :B))", "malformed-axiom", "SubClasOf(:A :B)"),
    ("ofn", "Ontology(SubClassOf(:A :B)", "syntax", "no closing"),
    (
        "ofn",
        "Ontology(DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head(ClassAtom(:B Variable(:y)))))",
        "unbound-variable",
        "`?y`",
    ),
    (
        "ofn",
        "Ontology(DLSafeRule(Body(BuiltInAtom(swrlb:tokenize Variable(:x) \"a\")) Head()))",
        "unknown-builtin",
        "tokenize",
    ),
    ("ttl", ":A rdfs:subClassOf .", "syntax", "test.ttl:2:"),
    ("toml", "[[query.custom_rules]]\nid = \"r\"\nfiltre = \"?x\"", "malformed-rule", "`filtre`"),
    ("toml", "[[query.custom_rules]]\nid = \"r\"", "malformed-rule", "no `antecedent`"),
    (
        "toml",
        "[query]\ninference_level = \"rdfs\"\n[[query.rule]]\nantecedent = 1",
        "malformed-rule",
        "`rule`",
    ),
    ("toml", " \n", "empty", "is empty"),
    ("toml", "[query]\ninference_level = \"owl_dl\"", "malformed-rule", "`owl_dl`"),
    ("toml", "[query\ninference_level = 1", "syntax", "not valid TOML"),
];

#[test]
fn each_mistake_refuses_the_file_and_names_its_cause() {
    let wrong = ERRORS.iter().filter_map(|&(extension, text, code, part)| {
        let found = findings(compile(extension, text));
        let errors: Vec<_> = found.iter().filter(|it| it.is_error()).map(|it| it.code).collect();
        (errors != [code] || !found.to_string().contains(part)).then(|| format!("{text}\n{found}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>().join("\n\n"), "");
}

#[test]
fn one_mistake_hides_no_other() {
    let text = ":A[?x] :- :B[?x .\n:C[?x] :- :D[?x] .\n:E[?x] :- no:F[?x] .";
    assert_eq!(codes(compile("dlog", text)), ["syntax", "unknown-prefix"]);
}

#[test]
fn spaces_from_a_web_page_are_spaces_but_in_a_string() {
    for (extension, text) in [
        ("sms", ":a\u{A0}:p :b . IF {\u{A0}?x :p\u{2003}?y } THEN { ?x :q '\u{A0}' }"),
        ("dlog", ":q[?x, '\u{A0}']\u{A0}:- :p[?x,\u{2003}?y] ."),
    ] {
        let program = compile(extension, text).unwrap().program;
        assert_eq!(
            program.rules[0].conclusions[0].atom.terms[2].constant().unwrap().0,
            "\"\u{A0}\""
        );
    }
}

#[test]
fn strata_follow_patterns_that_unify() {
    let apart = ":p[?x, :a] :- :B[?x], NOT :p[?x, :b] . :C[?x] :- :B[?x], NOT :A[?x] .";
    assert_eq!(codes(compile("dlog", apart)), [""; 0]);
    let text = format!("{apart} :p[?x, ?y] :- :p[?x, :a], :q[?x, ?y] .");
    assert_eq!(codes(compile("dlog", &text)), ["unstratified"]);
}

#[test]
fn a_cycle_over_several_files_is_drawn_with_each_place() {
    let own = compile("dlog", "\n:Idle[?x] :- :Pump[?x], NOT :Busy[?x] .").unwrap().program;
    let text = crate::file("Id: lift\n x p y\n p <ex:below> q\n ---\n x q y");
    let generic = pie_compiler::compile(Source { name: "all.pie".into(), text }).unwrap().program;
    let message = check_combination(&[&generic, &own], &[], false).unwrap_err().to_string();
    for part in ["`Idle` (test.dlog:3) negates", "`lift` (all.pie:3) reads", "ontology as rules"] {
        assert!(message.contains(part), "{part} is not in {message}");
    }
    check_combination(&[&generic, &own], &["lift".into()], false).unwrap();
}

#[test]
fn negation_and_aggregates_are_refused_with_equality() {
    for text in [":A[?x] :- :B[?x], NOT :C[?x] .", ":A[?x] :- AGGREGATE(:p[?x, ?y] ON ?x) ."] {
        let program = compile("dlog", text).unwrap().program;
        assert!(!program.defaults.same_as);
        check_combination(&[&program], &[], false).unwrap();
        let refusal = check_combination(&[&program], &[], true).unwrap_err();
        assert_eq!(codes(Err(refusal)), ["negation-with-equality"]);
    }
}

#[test]
fn an_axiom_that_no_rule_can_say_is_named_in_a_warning() {
    let text = "Ontology(Import(<http://e.org/more>) SubClassOf(:A ObjectUnionOf(:B :C))
        SubClassOf(:A ObjectIntersectionOf(:D ObjectUnionOf(:B :C))))";
    let warnings = compile("ofn", text).unwrap().warnings;
    let messages: Vec<_> = warnings.iter().map(|warning| warning.message.as_str()).collect();
    assert_eq!(messages.len(), 3, "{warnings}");
    assert!(messages[0].contains("is not followed"));
    assert!(messages[1].starts_with("`SubClassOf(:A ObjectUnionOf(:B :C))` is left out"));
    assert!(messages[2].contains("is translated only in part"));
}

#[test]
fn a_pattern_that_cannot_be_used_gets_a_warning() {
    let found = |arguments: &str| {
        codes(compile("dlog", &format!(":A[?x] :- :p[?x, ?v], FILTER(!REGEX(?v, {arguments})) .")))
    };
    for arguments in [r#""(""#, r#""(a)\\1""#, r#""a", "g""#] {
        assert_eq!(found(arguments), ["invalid-pattern"], "{arguments}");
    }
    for arguments in [r#""^\\d+$""#, r#""(", "q""#, "STR(?x)"] {
        assert_eq!(found(arguments), [""; 0], "{arguments}");
    }
}
