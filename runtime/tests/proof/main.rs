//! Proofs, checked by a verifier that shares no code with the search.

mod forms;
mod random;
mod scale;
mod verifier;

use pie_plan::Source;
use pie_runtime::io::{Format, Input, Loader};
use pie_runtime::proof::{self, Explanation};
use pie_runtime::ruleset::Ruleset;
use pie_runtime::store::{Options, Snapshot, Store};

/// The rules of a file with this name, which tells the language.
fn compile(name: &str, text: &str) -> Ruleset {
    let compiled = pie_compiler::compile(Source { name: name.into(), text: text.into() });
    Ruleset::new(compiled.unwrap_or_else(|mistakes| panic!("{mistakes}")).program)
}

/// `.pie` rules, in which `;` ends a line and `e:` is declared.
fn pie(rules: &str) -> Ruleset {
    let prefixes = "Prefices { e : http://e/\n owl : http://www.w3.org/2002/07/owl#\n xsd : http://www.w3.org/2001/XMLSchema# }";
    compile("r.pie", &format!("{prefixes}\nRules {{\n{}\n}}", rules.replace(';', "\n")))
}

fn equality() -> Options {
    Options { same_as: Some(true), ..Options::default() }
}

/// A store of TriG in which `:`, `rdfs:`, `owl:` and `xsd:` are declared.
fn store(ruleset: Ruleset, options: Options, data: &str) -> Store {
    let store = Store::new("rules", ruleset, options).unwrap();
    let text = format!(
        "PREFIX : <http://e/> PREFIX owl: <http://www.w3.org/2002/07/owl#>
         PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
         PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> {data}"
    );
    let mut transaction = store.begin();
    let mut loader = Loader::new(transaction.dictionary());
    loader.read(Input::reader("data", text.as_bytes()).with_format(Format::TriG)).unwrap();
    let loaded = loader.finish();
    transaction.insert(loaded.batch);
    loaded.prefixes.iter().for_each(|(name, iri)| transaction.set_namespace(name, Some(iri)));
    transaction.commit().unwrap();
    store
}

fn explain(snapshot: &Snapshot, fact: &str, all: bool) -> Explanation {
    let options = proof::Options { all, ..proof::Options::default() };
    proof::explain(snapshot, proof::parse_fact(snapshot, fact).unwrap(), &options).unwrap()
}
