//! `pie explain`.

use crate::harness::{Folder, Run};

fn explain(options: &str, fact: &str) -> Run {
    let line = format!("explain -r family.pie --engine interpreted {options} family.ttl --fact");
    let folder = Folder::new();
    Run::of(folder.command(&line).arg(fact))
}

#[test]
fn a_proof_comes_in_three_forms() {
    let fact = "ex:ada <http://example.org/sibling> ex:ben";
    let tree = "ex:ada ex:sibling ex:ben
└─ by sibling (family.pie:25): x = ex:ada, p = ex:cleo, y = ex:ben
   ├─ ex:ada ex:parent ex:cleo  [explicit]
   ├─ ex:ben ex:parent ex:cleo  [explicit]
   └─ where ex:ada != ex:ben
";
    assert_eq!(explain("", fact).ok(), tree);
    assert!(explain("--format json --all", fact).ok().contains("\"complete\": true"));
    assert!(explain("--format dot", fact).ok().starts_with("digraph"));
}

#[test]
fn the_status_tells_no_proof_from_a_mistake() {
    let report = explain("", "ex:ada ex:sibling ex:ada").exits(1);
    assert!(report.contains("fails [Constraint ex:ada != ex:ada]"), "{report}");
    for fact in ["ex:ada ex:sibling", "no:a ex:b ex:c", "ex:a ex:b ex:c, ex:d", ""] {
        explain("", fact).fails(2, &["--fact"]);
    }
}
