//! The `sys:` operations, written as clients write them.

use crate::harness::Fixture;
use crate::updates::Documents;
use pie_runtime::store;
use pie_sparql::{Error, UpdateOptions};
use std::sync::Arc;

const FLIP: &str = "Prefices { e : http://e/ }
Axioms {}
Rules {
  Id: flip
    x <e:knows> y
    -------------
    y <e:knows> x
  Consistency: alone
    x <e:knows> x
    -------------
}";
const LIST: &str = "SELECT ?name ?state { ?state sys:listRulesets ?name }";

#[test]
fn commands_run_in_the_order_written() {
    let store = Fixture::plain(":a :knows :b");
    store.update(&format!(
        "INSERT DATA {{ <_:draft#1> sys:addRuleset '''{FLIP}''' . <_:draft#1> sys:renameRuleset 'é' .
           _:b sys:defaultRuleset 'é' ; sys:reinfer _:b }} ;
         PREFIX s: <http://www.ontotext.com/owlim/system#>
         INSERT DATA {{ _:b s:removeRuleset 'main' . _:b s:addRuleset 'types' }}"
    ));
    assert_eq!(store.ask(LIST), "types ruleset, é currentRuleset");
    assert_eq!(store.ask("SELECT ?x { ?x :knows :a }"), "b");
    assert_eq!(store.dump(), "a knows b -");
    assert_eq!(store.ask("SELECT * { ?text sys:exploreRuleset 'é' }"), FLIP);
    assert_eq!(store.ask("SELECT ?n { sys:currentRuleset sys:listRulesets ?n }"), "é");
}

#[test]
fn a_ruleset_is_named_after_its_file() {
    let store = Fixture::plain("");
    let text = "INSERT DATA { _:b sys:addRuleset <file:c:/r/my%20rules.pie> . <_:own> sys:addRuleset <file:c:/r/my%20rules.pie> }";
    assert!(matches!(store.try_update(text), Err(Error::Refused(_))));
    let fetch = Arc::new(Documents(&[("file:c:/r/my%20rules.pie", FLIP)]));
    store
        .update_with(text, UpdateOptions { fetch: Some(fetch), ..UpdateOptions::default() })
        .unwrap();
    assert_eq!(store.ask(LIST), "main currentRuleset, my rules ruleset, own ruleset");
}

#[test]
fn a_check_against_another_ruleset() {
    let store = Fixture::plain(&format!("<_:flip> sys:addRuleset '''{FLIP}'''"));
    let check = "[] sys:consistencyCheckAgainstRuleset 'flip'";
    store.update(&format!("INSERT DATA {{ {check} . :a :knows :a }}"));
    let error = store.try_update(&format!("INSERT DATA {{ {check} }}")).unwrap_err();
    assert!(matches!(error, Error::Store(store::Error::Inconsistent(_))), "{error}");
    store.update("INSERT DATA { [] sys:useRuleset 'flip' . :c :knows :d }");
    assert_eq!(store.ask("ASK { :d :knows :c }"), "true");
}

#[test]
fn inference_can_be_paused() {
    let store = Fixture::typed("[] sys:turnInferenceOff [] . :tom :is :Cat");
    store.update("INSERT DATA { [] sys:turnInferenceOn [] . :kit :is :Cat }");
    assert_eq!(store.ask("SELECT ?x { ?x :is :Animal }"), "kit");
    store.update("INSERT DATA { [] sys:reinfer [] }");
    assert_eq!(store.ask("SELECT ?x { ?x :is :Animal }"), "kit, tom");
}

#[test]
fn only_a_schema_transaction_deletes_the_schema() {
    let store = Fixture::typed(":Dog :sub :Animal . [] sys:schemaTransaction []");
    store.update("DELETE DATA { :Dog :sub :Animal }");
    assert_eq!(store.dump(), "Dog sub Animal -");
    store.update("DELETE { :Dog :sub :Animal } INSERT { [] sys:schemaTransaction [] . :Dog :sub :Pet } WHERE {}");
    assert_eq!(store.dump(), "Dog sub Pet -");
}

#[test]
fn a_mistake_names_its_cause() {
    let store = Fixture::plain("");
    for (data, cause) in [
        ("[] sys:reinfr []", "no command sys:reinfr"),
        ("[] sys:addRuleset 'owl9'", "no built-in ruleset \"owl9\""),
        ("[] sys:addRuleset 'Rules {}'", "need a name"),
        ("<_:bad> sys:addRuleset 'Rules { Id: x \\n ?a ?b }'", "bad:2"),
        ("[] sys:renameRuleset 'new'", "<_:old>"),
        ("[] sys:defaultRuleset 'none'", "no ruleset \"none\""),
        ("<_:name> :p 1", "not an IRI"),
        ("<_:name> sys:addRuleset 'types' . 1 2 3", "column 51: unexpected `2`"),
    ] {
        let message =
            store.try_update(&format!("INSERT DATA {{ {data} }}")).unwrap_err().to_string();
        assert!(message.contains(cause), "{data}: {message}");
    }
    assert_eq!(store.ask(LIST), "main currentRuleset");
}
