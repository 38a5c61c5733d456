//! `pie rules`: the named rulesets of a durable store.

use crate::options::Ontologies;
use crate::outcome::{Answer, Failure, Outcome, lines};
use crate::output;
use crate::rules::{self, Rules};
use pie_reasoner::__private::{name_of, text_of};
use pie_reasoner::Engine;
use pie_runtime::ruleset::Ruleset;
use pie_runtime::store::{self, Store, Transaction};
use std::path::PathBuf;

/// How many violations of each check are shown.
const SHOWN: usize = 5;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pie rules --db plants add strict.pie\n  pie rules --db plants check strict"
)]
pub struct Args {
    /// The store's folder
    #[arg(long, value_name = "DIR", global = true)]
    db: Option<PathBuf>,

    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the rulesets, with `*` before the default. This is what `pie rules` does alone
    #[command(after_help = "Example:\n  pie rules list --db plants")]
    List,
    /// Print a ruleset's text, one file after another if it combines several
    #[command(after_help = "Example:\n  pie rules show --db plants strict > strict.pie")]
    Show {
        /// Its name in the store
        name: String,
    },
    /// Add a ruleset, and its axioms
    #[command(
        after_help = "Example:\n  pie rules add --db plants owl2-rl checks.pie --name strict"
    )]
    Add {
        /// Built-in rulesets, rule files or plugins, which are combined
        #[arg(required = true)]
        rules: Vec<PathBuf>,
        /// Its name in the store [default: that of the files]
        #[arg(long)]
        name: Option<String>,
        #[command(flatten)]
        ontologies: Ontologies,
    },
    /// Give a ruleset another name
    #[command(after_help = "Example:\n  pie rules rename --db plants strict audit")]
    Rename {
        /// Its name now
        old: String,
        /// Its name from now on
        new: String,
    },
    /// Remove a ruleset that is not the default. Its axioms stay
    #[command(after_help = "Example:\n  pie rules remove --db plants strict")]
    Remove {
        /// Its name in the store
        name: String,
    },
    /// Make a ruleset the default. The store is stale until `pie reinfer`
    #[command(after_help = "Example:\n  pie rules default --db plants strict")]
    Default {
        /// Its name in the store
        name: String,
    },
    /// Report the violations of a ruleset, and change nothing
    #[command(after_help = "Example:\n  pie rules check --db plants strict")]
    Check {
        /// Its name in the store
        name: String,
    },
    /// Stop inferring from later changes
    #[command(after_help = "Example:\n  pie rules pause --db plants")]
    Pause,
    /// Infer from later changes again
    #[command(after_help = "Example:\n  pie rules resume --db plants")]
    Resume,
}

pub fn run(args: &Args) -> Outcome {
    let folder = args.db.as_ref().ok_or_else(|| Failure::usage("name the store with --db DIR"))?;
    let catalog = &**rules::catalog(Engine::Auto);
    let read = || Store::open_read_only(folder, catalog, None).map(|store| store.snapshot());
    let write = |change: &dyn Fn(&mut Transaction) -> Result<(), store::Error>| {
        let mut transaction = Store::open(folder, catalog, None)?.begin();
        change(&mut transaction)?;
        super::commit(transaction).map(|_| Answer::Yes)
    };
    match args.action.as_ref().unwrap_or(&Action::List) {
        Action::List => {
            let snapshot = read()?;
            let line = |(name, _)| {
                let is_default = name == snapshot.rulesets().default_name();
                format!("{} {name}\n", if is_default { '*' } else { ' ' })
            };
            output::answer(Answer::Yes, &String::from_iter(snapshot.rulesets().iter().map(line)))
        }
        Action::Show { name } => {
            output::answer(Answer::Yes, &text_of(read()?.rulesets().get(name)?))
        }
        Action::Check { name } => {
            let found = read()?.violations_against(name, SHOWN)?;
            let report =
                if found.rules.is_empty() { "consistent".into() } else { found.to_string() };
            output::answer(found.rules.is_empty().into(), &lines(&report))
        }
        Action::Add { rules, name, ontologies } => {
            let mut ruleset = Ruleset::default();
            for path in rules {
                ruleset = ruleset.union(Rules::find(path)?.load(catalog, ontologies)?);
            }
            let name = name.clone().unwrap_or_else(|| name_of(&ruleset));
            write(&|transaction| transaction.add_ruleset(&name, ruleset.clone()))
        }
        Action::Rename { old, new } => write(&|transaction| transaction.rename_ruleset(old, new)),
        Action::Remove { name } => write(&|transaction| transaction.remove_ruleset(name)),
        Action::Default { name } => write(&|transaction| transaction.set_default_ruleset(name)),
        Action::Pause => write(&Transaction::pause),
        Action::Resume => write(&Transaction::resume),
    }
}
