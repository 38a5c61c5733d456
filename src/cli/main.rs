//! The `pie` command. Each command is a module with its `Args` and its `run`.

mod check;
#[cfg(feature = "cluster")]
mod cluster;
mod compile;
mod completions;
#[cfg(feature = "storage")]
mod database;
mod entails;
mod explain;
mod infer;
mod interrupt;
mod lint;
mod options;
mod outcome;
mod output;
mod profile;
mod progress;
mod rules;
mod rulesets;
#[cfg(feature = "storage")]
mod schema;
#[cfg(feature = "server")]
mod serve;
#[cfg(feature = "sparql")]
mod sparql;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};
use outcome::{Failure, Outcome};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

const AFTER_HELP: &str = "Example:
  pie infer -r owl2-rl-optimized ontology.ttl data.nt.gz -o closure.nt

Exit status:
  0  done, or yes
  1  the answer is no: inconsistent, not entailed, or no proof
  2  bad usage or input
  3  a limit on reasoning, or the system, stopped it";

/// An RDF reasoner that compiles rules to Rust
#[derive(Parser)]
#[command(name = "pie", version, after_help = AFTER_HELP, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Write the closure of data under rules
    Infer(infer::Args),
    /// Report every consistency violation
    Check(check::Args),
    /// Say whether the closure holds a goal graph
    Entails(entails::Args),
    /// Insert files into a durable store, creating it if need be
    #[cfg(feature = "storage")]
    Load(database::load::Args),
    /// Delete the statements of files from a durable store
    #[cfg(feature = "storage")]
    Delete(database::delete::Args),
    /// Compute a durable store's inferences again
    #[cfg(feature = "storage")]
    Reinfer(database::reinfer::Args),
    /// Print a durable store's statistics as JSON
    #[cfg(feature = "storage")]
    Stats(database::stats::Args),
    /// Manage a durable store's named rulesets
    #[cfg(feature = "storage")]
    Rules(database::rules::Args),
    /// Show why a statement holds, or why it does not
    Explain(explain::Args),
    /// Answer a SPARQL query over the closure
    #[cfg(feature = "sparql")]
    Query(sparql::query::Args),
    /// Change a store with a SPARQL update
    #[cfg(all(feature = "sparql", feature = "storage"))]
    Update(sparql::update::Args),
    /// Serve repositories over HTTP, to SPARQL and GraphDB clients and a browser
    #[cfg(feature = "server")]
    Serve(Box<serve::Args>),
    /// Report errors and warnings in rule files
    Lint(lint::Args),
    /// Print the Rust or the plan made from rules, or build them as a plugin
    Compile(compile::Args),
    /// List the built-in rulesets, or print one
    Rulesets(rulesets::Args),
    /// Run one process of a closure that is computed across machines
    #[cfg(feature = "cluster")]
    Cluster(cluster::Args),
    /// List, add and remove the named schemas of a store
    #[cfg(feature = "storage")]
    Schema(schema::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
}

impl Command {
    fn run(&self) -> Outcome {
        interrupt::watch();
        match self {
            Self::Infer(args) => infer::run(args),
            Self::Check(args) => check::run(args),
            Self::Entails(args) => entails::run(args),
            #[cfg(feature = "storage")]
            Self::Load(args) => database::load::run(args),
            #[cfg(feature = "storage")]
            Self::Delete(args) => database::delete::run(args),
            #[cfg(feature = "storage")]
            Self::Reinfer(args) => database::reinfer::run(args),
            #[cfg(feature = "storage")]
            Self::Stats(args) => database::stats::run(args),
            #[cfg(feature = "storage")]
            Self::Rules(args) => database::rules::run(args),
            Self::Explain(args) => explain::run(args),
            #[cfg(feature = "sparql")]
            Self::Query(args) => sparql::query::run(args),
            #[cfg(all(feature = "sparql", feature = "storage"))]
            Self::Update(args) => sparql::update::run(args),
            #[cfg(feature = "server")]
            Self::Serve(args) => serve::run(args),
            Self::Lint(args) => lint::run(args),
            Self::Compile(args) => compile::run(args),
            Self::Rulesets(args) => rulesets::run(args),
            #[cfg(feature = "cluster")]
            Self::Cluster(args) => cluster::run(args),
            #[cfg(feature = "storage")]
            Self::Schema(args) => schema::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}

/// Sizes the pool that all work runs on, for any command that takes `--threads`.
fn start_threads(matches: &ArgMatches) -> Result<(), Failure> {
    let given = matches.subcommand().and_then(|(_, args)| args.try_get_one("threads").ok()?);
    let Some(&threads) = given else { return Ok(()) };
    let started = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
    started.map_err(|cause| Failure::stopped(format!("cannot start {threads} threads: {cause}")))
}

fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let Cli { command } = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let run = AssertUnwindSafe(|| start_threads(&matches).and_then(|()| command.run()));
    // A panic has printed its message. Its own status, 101, is none that we document.
    let outcome = catch_unwind(run)
        .unwrap_or_else(|_| Err(Failure::stopped("pie has a bug; please report it")));
    rules::stop_builds();
    interrupt::give_way();
    ExitCode::from(outcome::status(outcome))
}
