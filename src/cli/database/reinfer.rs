//! `pie reinfer`: a durable store's inferences from scratch, under new rules or options if given.

use super::Keeping;
use crate::options::Reasoning;
use crate::outcome::{Answer, Outcome};
use pie_reasoner::__private::name_of;
use pie_runtime::store::{Options, Store};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  pie reinfer --db plants\n  pie reinfer --db plants -r owl2-rl --check"
)]
pub struct Args {
    /// The store's folder. It remembers the reasoning options that are given here
    #[arg(long, value_name = "DIR")]
    db: PathBuf,

    /// Forget the store's reasoning options, such as --same-as, --check and --inference-graphs
    #[arg(long)]
    reset_options: bool,

    #[command(flatten)]
    keeping: Keeping,

    #[command(flatten)]
    reasoning: Reasoning,
}

pub fn run(args: &Args) -> Outcome {
    let mut transaction = Store::open(&args.db, &*args.reasoning.compiler(), None)?.begin();
    let kept = if args.reset_options {
        Options { schemas: transaction.options().schemas.clone(), ..Options::default() }
    } else {
        transaction.options().clone()
    };
    let ruleset = args.reasoning.ruleset_or(transaction.rulesets().default_ruleset())?;
    // An edited file takes the place of its earlier version.
    let name =
        transaction.rulesets().name_of(&ruleset).map_or_else(|| name_of(&ruleset), Into::into);
    transaction.reinfer_with(&name, ruleset, args.keeping.over(args.reasoning.over(kept)))?;
    super::commit(transaction)?;
    Ok(Answer::Yes)
}
