//! What `.pie` text lowers to.

use crate::{codes, compile, file};
use pie_plan::{Constant, Constraint, Context, Defaults, Rule, RuleKind, Term, Variable};

fn rule(text: &str) -> Rule {
    compile(&file(text)).unwrap().program.rules.remove(0)
}

fn constant(written: &str) -> String {
    let rule = rule(&format!("Consistency: c\nx p {written}\n---"));
    rule.body.premises[0].terms[2].constant().unwrap().0.clone()
}

#[test]
fn constants_have_one_spelling() {
    for (written, expected) in [
        ("<ex:a.b>", "<http://e.org/a.b>"),
        ("ex:část// comment", "<http://e.org/část>"),
        ("<ex:>", "<http://e.org/>"),
        ("<ex:a:b>", "<http://e.org/a:b>"),
        ("<http://f.org/a//b#c,d>", "<http://f.org/a//b#c,d>"),
        ("http://f.org/a//b#c", "<http://f.org/a//b#c>"),
        ("<urn:a:b>", "<urn:a:b>"),
        (r#""a"^^xsd:string"#, r#""a""#),
        (r#""01"^^<xsd:int>"#, r#""01"^^<http://www.w3.org/2001/XMLSchema#int>"#),
        (r#""1"^^http://f.org/t"#, r#""1"^^<http://f.org/t>"#),
        (r#""a"@en-GB"#, r#""a"@en-gb"#),
        ("\"\\u00e9\\'\t\"", r#""é'\t""#),
        (r#""} // [Cut] /* \" \\""#, r#""} // [Cut] /* \" \\""#),
    ] {
        assert_eq!(constant(written), expected);
    }
}

#[test]
fn a_blank_node_belongs_to_its_file() {
    assert_eq!(constant("_:a"), constant("_:a"));
    assert_ne!(constant("_:a"), constant("_:a // another file"));
    let rule = rule("Id: r\n_:a _:a _:b\n---\nx y z");
    let [first, again, other] = &rule.body.premises[0].terms;
    assert!(first == again && first != other);
}

#[test]
fn annotations_lower_to_contexts_and_constraints() {
    let rule = rule(
        "Id: r\nx p y [Constraint z!=x,y != blank_node][ Context <ex:c> ]\ny p z [Constraint x != \"a,]\"]\n---\n\
         x p n [Constraint z != <blank:node>, n != x] [Context ex:d]\nn p z",
    );
    let [x, y, z, n] = [0, 2, 3, 4].map(Variable);
    let hidden = |iri| Context::Hidden(Constant::iri(iri));
    assert_eq!(rule.variables, ["x", "p", "y", "z", "n"]);
    assert_eq!(rule.body.premises[0].context, hidden("http://e.org/c"));
    assert_eq!(rule.body.premises[1].context, Context::Union);
    assert_eq!(rule.conclusions[0].atom.context, hidden("http://e.org/d"));
    let literal = Term::Constant(Constant("\"a,]\"".into()));
    let differs = |left, right| Constraint::Different(left, Term::Variable(right));
    assert_eq!(
        rule.body.constraints,
        [differs(z, x), Constraint::NotBlank(y), Constraint::Different(x, literal)]
    );
    assert_eq!(rule.conclusions[0].constraints, [Constraint::NotBlank(z), differs(n, x)]);
    assert_eq!(rule.conclusions[1].constraints, []);
}

#[test]
fn a_constraint_on_a_variable_without_a_value_is_dropped() {
    let rule = rule("Id: r\nx p y [Constraint x != n, w != y]\n---\nx p n [Constraint w != x]");
    assert_eq!((rule.body.constraints, &rule.conclusions[0].constraints), (vec![], &vec![]));
}

#[test]
fn a_block_comment_that_spans_lines_separates_them() {
    let rule = rule("Id: r /* a\n */ x /* b */ p y /* c /*\n */ y p z\n---\nx p z");
    assert_eq!((rule.body.premises.len(), rule.place.line), (2, 3));
}

#[test]
fn sections_may_share_a_line() {
    let text = "Prefices{a: http://a/#}Axioms{<a:s> <a:p> a:o}Rules{Id:r-1:\n---\n<a:s> <a:p> n}";
    let program = compile(text).unwrap().program;
    assert_eq!(program.prefixes, [("a".into(), "http://a/#".into())]);
    assert_eq!(program.axioms[0].terms[2], Term::Constant(Constant::iri("http://a/#o")));
    assert_eq!((program.rules[0].id.as_str(), program.rules[0].body.premises.len()), ("r-1:", 0));
}

#[test]
fn a_check_needs_no_dashes_and_a_prefix_may_be_named_id() {
    let text = "Prefices { id : http://a/ } Rules { consistency: c\nid:s id:p x }";
    let rule = compile(text).unwrap().program.rules.remove(0);
    assert_eq!((rule.kind, rule.body.premises.len()), (RuleKind::Check, 1));
}

#[test]
fn a_comment_sets_the_defaults() {
    let defaults = |text| compile(text).unwrap().program.defaults;
    let usual = Defaults { same_as: true, datatypes: false, container_axioms: false };
    assert_eq!(defaults("Rules {}"), usual);
    assert_eq!(defaults("/*\n// pie: same-as=off\n*/ Rules {}"), usual);
    assert_eq!(
        defaults("// pie: same-as=off datatypes = on\nRules {} //pie: container-axioms=on"),
        Defaults { same_as: false, datatypes: true, container_axioms: true }
    );
}

#[test]
fn only_an_invention_that_feeds_itself_is_endless() {
    for (is_endless, rules) in [
        (true, "x ex:p y\n---\ny ex:p n"),
        (true, "x p y\n---\nn ex:of x"),
        (true, "x ex:p y\n---\nn ex:q x\nId: back\nx ex:q y\n---\ny ex:p x"),
        (true, "x ex:p y [Constraint x != blank_node]\n---\nx ex:p n\nn ex:q y"),
        (false, "x ex:p y\n---\nn ex:q x"),
        (false, "x ex:is ex:A\n---\nx ex:p n\nn ex:is ex:B"),
        (false, "x ex:p y [Constraint y != blank_node, x != blank_node]\n---\ny ex:p n"),
        (false, "x ex:is ex:A\n---\nn ex:is ex:A [Constraint x != blank_node]"),
        (false, "x ex:is ex:A\nx ex:is ex:B\n---\nx ex:p n\nn ex:is ex:A"),
        (false, "x ex:p y\n---\ny ex:p n [Context ex:c]"),
    ] {
        let found = codes(compile(&file(&format!("Id: r\n{rules}"))));
        assert_eq!(found.contains(&"endless-invention"), is_endless, "{rules}");
    }
}

#[test]
fn the_examples_in_the_manual_are_clean() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/rule-language.md");
    let manual = std::fs::read_to_string(path).unwrap();
    let examples: Vec<_> =
        manual.split("```pie").skip(1).map(|rest| rest.split_once("```").unwrap().0).collect();
    assert!(!examples.is_empty());
    for example in examples {
        assert_eq!(compile(example).unwrap().warnings.to_string(), "");
    }
}
