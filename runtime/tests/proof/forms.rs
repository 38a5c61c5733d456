//! What an explanation shows.

use crate::verifier::verify;
use crate::{compile, equality, explain, pie, store};
use pie_runtime::proof::{self, Verdict};
use pie_runtime::store::{Options, Snapshot};

const FAMILY: &str = "Id: up; x <e:parent> y; ---; x <e:above> y [Context <e:h>];
    Id: grand; x <e:above> y [Context <e:h>]; y <e:parent> z [Constraint x != z]; ---; x <e:grand> z";

fn family(data: &str) -> Snapshot {
    store(pie(FAMILY), equality(), data).snapshot()
}

#[test]
fn a_tree_shows_equality_hidden_contexts_and_graphs() {
    let snapshot = family(":a :parent :b . :b owl:sameAs :bee . :g { :bee :parent :c }");
    let proof = explain(&snapshot, ":a :grand :c .", false);
    assert_eq!(verify(&snapshot, &proof), 3);
    let text = proof.to_string();
    for part in [":a :above :b in context :h", "by eq-rep-", "[explicit in :g]", "where :a != :c"] {
        assert!(text.contains(part), "{text}");
    }
    let support = proof::support(&snapshot, proof::parse_fact(&snapshot, ":a :grand :c").unwrap());
    assert_eq!(support.unwrap().len(), 3);
}

#[test]
fn all_derivations_leave_out_circles() {
    let rules = pie(
        "Id: flip; x <e:p> y; ---; y <e:p> x; Id: q; x <e:q> y; ---; x <e:p> y; Id: r; x <e:r> y; ---; x <e:p> y",
    );
    let snapshot = store(rules, Options::default(), ":a :q :b ; :r :b .").snapshot();
    let rules = |fact| {
        explain(&snapshot, fact, true).statements[0]
            .steps
            .iter()
            .map(|step| step.rule.clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(rules(":a :p :b"), ["q", "r"]);
    assert_eq!(rules(":b :p :a"), ["flip"]);
}

#[test]
fn the_nearest_rules_say_what_they_lack() {
    let snapshot = family(":a :parent :b . :b :parent :a .");
    let lacking = explain(&snapshot, ":a :grand :c", false);
    let miss = &lacking.nearest[0];
    assert_eq!((&*miss.rule, &*miss.missing[0]), ("grand", ":b :parent :c"), "{lacking}");
    assert_eq!(
        explain(&snapshot, ":a :grand :a", false).nearest[0].failed,
        ["[Constraint :a != :a]"]
    );
    assert!(explain(&snapshot, ":a :other :a", false).to_string().contains("no rule comes near"));
}

#[test]
fn a_lacking_statement_about_the_subject_comes_before_a_lacking_axiom() {
    let rules = pie("Id: sub; x <e:is> c; c <e:sub> d; ---; x <e:is> d");
    let snapshot = store(rules, Options::default(), ":a :is :Dog . :Cat :sub :Pet .").snapshot();
    assert_eq!(explain(&snapshot, ":a :is :Pet", false).nearest[0].missing, [":a :is :Cat"]);
}

#[test]
fn negations_and_groups_are_shown() {
    let rules = "PREFIX : <http://e/>
        [?x, :free, true] :- [?x, :in, ?t], NOT [?x, :busy, true] .
        [?t, :sum, ?s] :- AGGREGATE([?x, :in, ?t], [?x, :free, true], [?x, :pay, ?p] ON ?t BIND SUM(?p) AS ?s), FILTER(?s > 2) .";
    let data = ":a :in :t ; :pay 1 . :b :in :t ; :pay 2 . :c :in :t ; :pay 4 ; :busy true . :d :in :u ; :pay 1 .";
    let snapshot = store(compile("r.dlog", rules), Options::default(), data).snapshot();
    let proof = explain(&snapshot, ":t :sum 3", false);
    assert_eq!(verify(&snapshot, &proof), 2);
    let members = &proof.statements[0].steps[0].groups[0].members;
    let mut who: Vec<_> =
        members.iter().map(|own| &proof.statements[own.premises[0]].triple[0]).collect();
    who.sort();
    assert_eq!(who, ["<http://e/a>", "<http://e/b>"]);
    assert!(proof.to_string().contains("with no match for :a :busy"), "{proof}");

    let failed = |fact| explain(&snapshot, fact, false).nearest[0].failed.concat();
    assert!(failed(":c :free true").starts_with("NOT (:c :busy"));
    assert!(failed(":u :sum 1").starts_with("FILTER"));
    assert!(failed(":t :sum 7").starts_with("AGGREGATE"));
}

#[test]
fn values_are_equal_without_same_as() {
    let options = Options { same_as: Some(false), datatypes: Some(true), ..Options::default() };
    let rules = pie("Id: twin; x <e:n> v; y <e:m> v; ---; x <e:twin> y");
    let snapshot = store(rules, options, ":a :n 1 . :b :m '01'^^xsd:byte .").snapshot();
    let proof = explain(&snapshot, ":a :twin :b", false);
    verify(&snapshot, &proof);
    assert!(proof.to_string().contains("[datatype rule dt-eq]"), "{proof}");
}

#[test]
fn a_stale_store_says_so() {
    let store = store(pie(FAMILY), equality(), ":a :parent :b . :b :parent :c .");
    let mut transaction = store.begin();
    transaction.add_ruleset("none", pie("")).unwrap();
    transaction.set_default_ruleset("none").unwrap();
    let proof = explain(transaction.commit().unwrap().snapshot(), ":a :grand :c", false);
    assert_eq!((proof.verdict, proof.is_stale), (Verdict::Unsupported, true));
}

#[test]
fn users_text_stays_text() {
    let snapshot = family(r#":a :parent :b . :b :parent '"]; \\N &lt;\n' ."#);
    let proof = explain(&snapshot, r#":a :grand '"]; \\N &lt;\n'"#, false);
    assert!(
        proof.to_dot().contains(r#"label=":a :grand \"\\\"]; \\\\N &amp;lt;\\n\"""#),
        "{}",
        proof.to_dot()
    );
    assert_eq!(proof.to_json()["statements"][0]["object"], r#""\"]; \\N &lt;\n""#);
}
