//! `pie explain`: why a statement holds, or why it does not.

use crate::options::Data;
use crate::outcome::{Failure, Outcome};
use crate::output;
use pie_runtime::proof::{self, Options};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pie explain -r family.pie --fact 'ex:ada ex:ancestor ex:dora' family.ttl"
)]
pub struct Args {
    /// Subject, predicate and object, in N-Triples or with the data's prefixes
    #[arg(long, value_name = "S P O")]
    fact: String,

    /// Give every derivation, and not one shortest proof
    #[arg(long)]
    all: bool,

    /// How to write it
    #[arg(long, value_name = "F", default_value = "text", ignore_case = true)]
    format: Form,

    #[command(flatten)]
    data: Data,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// A tree
    Text,
    /// A list of statements with their steps
    Json,
    /// A drawing for Graphviz
    Dot,
}

pub fn run(args: &Args) -> Outcome {
    let snapshot = args.data.snapshot()?;
    let fact = proof::parse_fact(&snapshot, &args.fact);
    let fact = fact.map_err(|cause| Failure::usage(format!("--fact: {cause}")))?;
    let explanation =
        proof::explain(&snapshot, fact, &Options { all: args.all, ..Options::default() })?;
    let report = match args.format {
        Form::Text => explanation.to_string(),
        Form::Json => format!("{:#}\n", explanation.to_json()),
        Form::Dot => explanation.to_dot(),
    };
    output::answer((explanation.verdict == proof::Verdict::Proved).into(), &report)
}
