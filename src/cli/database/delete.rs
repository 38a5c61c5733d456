//! `pie delete`: the statements of files out of a durable store.

use super::Writer;
use crate::options::Files;
use crate::outcome::{Answer, Failure, Outcome, tell};
use pie_runtime::io::Loader;
use pie_runtime::proof;
use pie_runtime::store::Commit;
use pie_runtime::terms::{DEFAULT_GRAPH, Id};

/// How many statements of one kind are spelled out.
const SHOWN: usize = 10;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  pie delete --db plants withdrawn.nt")]
pub struct Args {
    #[command(flatten)]
    files: Files,

    #[command(flatten)]
    writer: Writer,
}

pub fn run(args: &Args) -> Outcome {
    args.files.refuse_tables()?;
    if args.files.paths.is_empty() {
        return Err(Failure::usage(
            "there is nothing to delete; name a FILE, or `-` for standard input",
        ));
    }
    let mut transaction = args.writer.begin()?;
    let loaded = args.files.read(Loader::new(transaction.dictionary()).keeping_labels())?;
    transaction.delete(loaded.batch);
    let commit = super::commit(transaction)?;
    explain_survivors(&commit);
    note(&commit, "not in the store, or not in that graph", &commit.not_found(), |_| String::new());
    Ok(Answer::Yes)
}

/// Says which of the deleted statements the store still holds, and why.
pub fn explain_survivors(commit: &Commit) {
    let what = "read-only; only a schema transaction can delete them";
    note(commit, what, &commit.kept_read_only(), |_| String::new());
    note(commit, "still inferred", &commit.still_inferred(), |&triple| {
        match proof::support(commit.snapshot(), triple) {
            Ok(support) if support.is_empty() => "    follows from axioms alone\n".to_owned(),
            Ok(support) => support
                .iter()
                .map(|given| format!("    follows from {}", line(commit, given)))
                .collect(),
            Err(error) => format!("    its support was not found: {error}\n"),
        }
    });
}

fn note<const N: usize>(
    commit: &Commit,
    what: &str,
    statements: &[[Id; N]],
    detail: impl Fn(&[Id; N]) -> String,
) {
    if !statements.is_empty() {
        tell(&format!("note: {} of the statements to delete: {what}\n", statements.len()));
    }
    for statement in statements.iter().take(SHOWN) {
        tell(&format!("  {}{}", line(commit, statement), detail(statement)));
    }
    if statements.len() > SHOWN {
        tell(&format!("  and {} more\n", statements.len() - SHOWN));
    }
}

fn line(commit: &Commit, ids: &[Id]) -> String {
    let terms = commit.dictionary().read();
    let texts = ids.iter().filter(|&&id| id != DEFAULT_GRAPH).map(|&id| terms.text(id));
    Vec::from_iter(texts).join(" ") + " .\n"
}
