//! `pie lint`, `pie compile` and `pie rulesets`.

use crate::harness::Folder;

#[test]
fn lint_reports_every_file_and_fails_only_on_errors() {
    let folder = Folder::new();
    folder.rules("warned.pie", "Id: apart\n a <ex:p> b\n c <ex:q> d\n ---\n a b c\n a b d");
    folder.rules("wrong.pie", "Id: short\n a <ex:p>\n ---\n a <ex:p> a");
    let clean = folder.pie("lint family.pie");
    assert_eq!((clean.status, clean.stderr.as_str()), (Some(0), ""));
    folder.pie("lint warned.pie").fails(0, &["warning[cross-product]", "warned.pie:"]);
    let parts = ["wrong.pie:4:2", "nowhere.pie", "warning[cross-product]", "2 of 3"];
    folder.pie("lint wrong.pie nowhere.pie warned.pie").fails(2, &parts);
}

#[test]
fn compile_prints_the_source_and_the_plan() {
    let folder = Folder::new();
    let source = folder.pie("compile family.pie --emit rust").ok();
    assert!(source.contains("#[inline(never)]\nfn sibling_v1("), "{source}");
    assert!(!source.contains("sibling_v2"), "a twin is dropped");
    folder.pie("compile family.pie --emit plan -o plan.txt").ok();
    folder.pie("compile family.pie --emit plugin -o nowhere/a.so").fails(2, &["nowhere/a.so"]);
    let plan = folder.read("plan.txt");
    let groups = plan.split("in evaluation order").nth(1).unwrap();
    assert!(groups.find(": parent").unwrap() < groups.find(", recursive: ancestor").unwrap());
}

#[test]
fn a_printed_ruleset_behaves_as_the_built_in_does() {
    let folder = Folder::new();
    folder.turtle(
        "a.ttl",
        ":p a owl:TransitiveProperty, owl:InverseFunctionalProperty ; rdfs:domain :C .
         :C rdfs:subClassOf [ owl:intersectionOf (:D :E) ] . :a :p :b . :b :p :c ; rdf:_2 01, 1 .",
    );
    let list = folder.pie("rulesets").ok();
    assert!(list.contains("(the default)"));
    for name in list.lines().filter_map(|line| line.split(' ').next()) {
        folder.write("printed.pie", folder.pie(&format!("rulesets {name}")).ok());
        let infer = |options| folder.pie(&format!("infer a.ttl {options}")).statements();
        let linked = infer(format!("-r {name}"));
        assert_eq!(infer("-r printed.pie --engine interpreted".to_owned()), linked, "{name}");
    }
    folder.pie("rulesets owl3").fails(2, &["owl3", "rdfsplus"]);
}
