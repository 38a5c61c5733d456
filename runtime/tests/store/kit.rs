//! Statements as short words: `"a p b, b p c g"` is a triple and a quad.

use pie_plan::Source;
use pie_plan::kernel::NONE;
use pie_runtime::batch::Batch;
use pie_runtime::ruleset::Ruleset;
use pie_runtime::store::{Commit, Error, Options, Snapshot, Store, Transaction, View};
use pie_runtime::terms::{DEFAULT_GRAPH, Dictionary, Id};

pub const ANY: [Id; 3] = [NONE; 3];

/// `in` is transitive, and `a` follows it.
pub const NESTING: &str = "
    Id: nest
      x <e:in> y
      y <e:in> z
      ---
      x <e:in> z
    Id: inherit
      x <e:a> y
      y <e:in> z
      ---
      x <e:a> z
    Consistency: no_loop
      x <e:in> x
      ---";

pub const MIRROR: &str = "
    Id: mirror
      x <e:knows> y
      ---
      y <e:knows> x";

pub fn source(axioms: &str, rules: &str) -> Source {
    let text = format!("Prefices {{ e : urn:e: }}\nAxioms {{\n{axioms}\n}}\nRules {{\n{rules}\n}}");
    Source { name: "rules.pie".into(), text }
}

pub fn compile(source: Source) -> Ruleset {
    Ruleset::new(pie_compiler::compile(source).unwrap().program)
}

pub fn rules(text: &str) -> Ruleset {
    compile(source("", text))
}

pub fn store(text: &str, options: Options) -> Store {
    Store::new("first", rules(text), options).unwrap()
}

pub fn id(dictionary: &Dictionary, word: &str) -> Id {
    let text = match word {
        "=" => "<http://www.w3.org/2002/07/owl#sameAs>".to_owned(),
        _ if word.starts_with(['"', '_']) => word.to_owned(),
        _ => format!("<urn:e:{word}>"),
    };
    dictionary.intern(&text).unwrap()
}

pub fn batch(transaction: &Transaction, statements: &str) -> Batch {
    let mut batch = Batch::default();
    for statement in statements.split(", ").filter(|statement| !statement.is_empty()) {
        let mut ids = statement.split(' ').map(|word| id(transaction.dictionary(), word));
        batch.push(std::array::from_fn(|_| ids.next().unwrap_or(DEFAULT_GRAPH)));
    }
    batch
}

pub fn insert(transaction: &mut Transaction, statements: &str) {
    transaction.insert(batch(transaction, statements));
}

pub fn delete(transaction: &mut Transaction, statements: &str) {
    transaction.delete(batch(transaction, statements));
}

/// Commits a deletion and then an insertion.
pub fn change(store: &Store, deleted: &str, inserted: &str) -> Result<Commit, Error> {
    let mut transaction = store.begin();
    delete(&mut transaction, deleted);
    insert(&mut transaction, inserted);
    transaction.commit()
}

pub fn add(store: &Store, statements: &str) -> Commit {
    change(store, "", statements).unwrap()
}

pub fn remove(store: &Store, statements: &str) -> Commit {
    change(store, statements, "").unwrap()
}

/// Commits what `operations` does.
pub fn run(
    store: &Store,
    operations: impl FnOnce(&mut Transaction) -> Result<(), Error>,
) -> Commit {
    let mut transaction = store.begin();
    operations(&mut transaction).unwrap();
    transaction.commit().unwrap()
}

/// The statements as words, sorted.
pub fn words<const N: usize>(
    dictionary: &Dictionary,
    statements: impl IntoIterator<Item = [Id; N]>,
) -> String {
    let statements = Vec::from_iter(statements);
    let terms = dictionary.read();
    let word = |&id: &Id| match terms.text(id) {
        "<http://www.w3.org/2002/07/owl#sameAs>" => "=",
        text => text.strip_prefix("<urn:e:").map_or(text, |rest| rest.trim_end_matches('>')),
    };
    let line = |ids: &[Id; N]| {
        Vec::from_iter(ids.iter().filter(|&&id| id != DEFAULT_GRAPH).map(word)).join(" ")
    };
    let mut lines = Vec::from_iter(statements.iter().map(line));
    lines.sort();
    lines.join(", ")
}

/// The statements of a view with their graphs. Its counts must agree with them.
pub fn seen(snapshot: &Snapshot, view: View) -> String {
    assert_eq!(snapshot.count(view), snapshot.triples(view, ANY).count() as u128, "{view:?}");
    assert_eq!(snapshot.count_quads(view), snapshot.quads(view, ANY).count() as u128, "{view:?}");
    words(snapshot.dictionary(), snapshot.quads(view, ANY))
}

pub fn all(store: &Store) -> String {
    seen(&store.snapshot(), View::ALL)
}

/// Compiles text, and has one built-in ruleset, `mirror`.
#[cfg(feature = "storage")]
pub struct Texts;

#[cfg(feature = "storage")]
impl pie_runtime::ruleset::Compiler for Texts {
    fn builtin(&self, name: &str) -> Option<Ruleset> {
        (name == "mirror").then(|| rules(MIRROR).into_builtin(name, Default::default()))
    }

    fn builtin_text(&self, _: &str) -> Option<String> {
        None
    }

    fn compile(&self, source: Source) -> Result<Ruleset, Box<dyn std::error::Error + Send + Sync>> {
        Ok(Ruleset::new(pie_compiler::compile(source)?.program))
    }
}
