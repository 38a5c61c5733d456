//! `--table`: CSV and TSV files for the table atoms of rules.

use crate::outcome::{Failure, tell};
use oxrdf::NamedNode;
use pie_plan::Context;
use pie_runtime::io::{Input, Table, TableOptions};
use pie_runtime::ruleset::Ruleset;
use pie_runtime::storage::Delta;
use pie_runtime::store::{Snapshot, Transaction};
use pie_runtime::terms::{Dictionary, Id};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::str::FromStr;

/// `IRI=FILE;KEY=VALUE;…`
#[derive(Clone)]
pub struct Binding {
    name: String,
    pub path: PathBuf,
    pub options: TableOptions,
}

impl FromStr for Binding {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let end =
            if text.starts_with('<') { text.find(">=").map(|at| at + 1) } else { text.find('=') };
        let end = end.ok_or("give the table's IRI, then `=`, then the file")?;
        let (name, rest) = (&text[..end], &text[end + 1..]);
        // A file's own name may hold a semicolon.
        let ends = || rest.match_indices(';').map(|(at, _)| at).chain([rest.len()]);
        let end = ends().rfind(|end| Path::new(&rest[..*end]).is_file()).or_else(|| ends().next());
        let (path, pairs) = rest.split_at(end.unwrap_or(rest.len()));
        let mut options = TableOptions::default();
        for pair in pairs.split(';').filter(|pair| !pair.trim().is_empty()) {
            let (key, value) = pair
                .split_once('=')
                .ok_or_else(|| format!("the table option `{pair}` needs `=` and a value"))?;
            options.set(key.trim(), value).map_err(|error| error.to_string())?;
        }
        Ok(Self { name: name.to_owned(), path: path.into(), options })
    }
}

impl Binding {
    /// The table's name, with any prefix of the rules spelled out.
    pub fn iri(&self, ruleset: &Ruleset) -> Result<NamedNode, Failure> {
        let expanded = self.name.split_once(':').and_then(|(prefix, local)| {
            let (_, namespace) = ruleset.prefixes().into_iter().find(|it| it.0 == prefix)?;
            Some(namespace + local)
        });
        let iri = expanded.unwrap_or_else(|| self.name.trim_matches(['<', '>']).to_owned());
        NamedNode::new(iri).map_err(|_| {
            Failure::usage(format!(
                "--table: `{}` is neither an IRI nor a name with a prefix of the rules",
                self.name
            ))
        })
    }
}

/// Replaces the rows of each table that is named.
pub fn load(bindings: &[Binding], transaction: &mut Transaction) -> Result<(), Failure> {
    let (ruleset, show) =
        (transaction.rulesets().default_ruleset(), |note| tell(&format!("note: {note}\n")));
    for (context, rows) in read(bindings, transaction.dictionary(), ruleset, show)? {
        transaction.set_table(context, rows)?;
    }
    Ok(())
}

/// What reads the files again for each query. Standard input cannot be read twice.
#[cfg(feature = "server")]
pub fn reader(bindings: &[Binding], ruleset: &Ruleset) -> Option<pie_sparql::Tables> {
    if bindings.is_empty() || bindings.iter().any(|binding| binding.path.as_os_str() == "-") {
        return None;
    }
    let (bindings, ruleset) = (bindings.to_vec(), ruleset.clone());
    Some(std::sync::Arc::new(move |dictionary| {
        read(&bindings, dictionary, &ruleset, drop).map_err(Failure::into_message)
    }))
}

fn read(
    bindings: &[Binding],
    dictionary: &Dictionary,
    ruleset: &Ruleset,
    show: impl Fn(String),
) -> Result<Vec<(Id, Delta)>, Failure> {
    let mut tables = BTreeMap::new();
    for binding in bindings {
        let table = tables
            .entry(binding.iri(ruleset)?)
            .or_insert_with_key(|iri: &NamedNode| Table::new(dictionary, iri.as_ref(), ruleset));
        table.read(Input::argument(&binding.path), &binding.options)?.into_iter().for_each(&show);
    }
    Ok(tables.into_values().flat_map(Table::finish).collect())
}

/// A forgotten `--table` would otherwise only show as missing conclusions.
pub fn warn_of_empty(snapshot: &Snapshot) {
    let (reasoner, given) = (snapshot.reasoner(), &snapshot.closure().base.given);
    warn_of_tables(reasoner.ruleset(), |context| given.space(reasoner.context(context)).is_none());
}

/// Warns of each table that the rules read, and that has no rows.
pub fn warn_of_tables(ruleset: &Ruleset, is_empty: impl Fn(&Context) -> bool) {
    let bodies = ruleset.rules().map(|rule| &rule.body);
    let atoms = bodies.flat_map(|body| body.premises.iter().chain(body.nested_premises()));
    for context in BTreeSet::from_iter(atoms.map(|atom| &atom.context)) {
        if let Context::Table(name, columns) = context
            && is_empty(context)
        {
            tell(&format!(
                "warning: the rules read {} as a table of {columns} columns, and it has no rows; \
                 bind a file to it with --table\n",
                name.0
            ));
        }
    }
}
