//! `pie cluster`: one process of a run across machines.

use crate::options::{Files, Reasoning, warn_of_tables};
use crate::outcome::{Answer, Failure, Outcome, tell};
use crate::{interrupt, output, rules};
use pie_cluster::{ClusterError, Hosts, Job, Options, Process, TableFile};
use pie_plan::Context;
use pie_reasoner::Engine;
use pie_runtime::store;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::thread::available_parallelism;
use std::time::Duration;

/// A day. Anything longer is a slip.
const MAX_TIMEOUT_SECONDS: u64 = 86_400;

#[derive(clap::Args)]
#[command(after_help = "Example, on the first of the machines in hosts.txt:
  pie cluster --hosts hosts.txt --process 0 -r owl2-rl-optimized -o closure dump.nt

The traffic is neither encrypted nor authenticated. Use a private network.")]
pub struct Args {
    /// A file with one address:port to a line, for each process
    #[arg(long, value_name = "FILE")]
    hosts: PathBuf,

    /// This process's line in that file, counted from 0
    #[arg(long, value_name = "N")]
    process: usize,

    /// Write part-N.nt here, and manifest.json when all parts are whole
    #[arg(short, long, value_name = "DIR", required_unless_present = "count")]
    output: Option<PathBuf>,

    /// Print the number of statements in the whole closure, and write nothing
    #[arg(long)]
    count: bool,

    /// Give up on a process that does not join, or is silent, for this long
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=MAX_TIMEOUT_SECONDS))]
    timeout: u64,

    #[command(flatten)]
    files: Files,

    #[command(flatten)]
    reasoning: Reasoning,
}

pub fn run(args: &Args) -> Outcome {
    let threads = args.reasoning.threads.and_then(NonZeroUsize::new);
    let threads = threads.or(available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN);
    let timeout = Duration::from_secs(args.timeout);
    let process = Hosts::read(&args.hosts)
        .and_then(|hosts| Process::new(hosts, args.process, threads, timeout))
        .map_err(failure)?;
    let job = job(args).inspect_err(|failure| {
        process.withdraw(&ClusterError::Input(failure.summary().to_owned()));
    })?;

    let _until_cleared = interrupt::postpone();
    match process.run(job, interrupt::is_interrupted).map_err(failure)? {
        pie_cluster::Outcome::Inconsistent(found) => Err(store::Error::Inconsistent(found).into()),
        pie_cluster::Outcome::Closed(shares) if args.count => {
            let count: u128 = shares.iter().map(|share| share.statements).sum();
            output::answer(Answer::Yes, &format!("{count}\n"))
        }
        pie_cluster::Outcome::Closed(_) => Ok(Answer::Yes),
    }
}

fn job(args: &Args) -> Result<Job, Failure> {
    if args.files.is_empty() {
        return Err(Failure::usage("there is no data; name a FILE"));
    }
    // A dataflow runs the rules, so whatever `--engine` says, rustc has nothing to do.
    rules::catalog(Engine::Interpreted);
    let (ruleset, given) = (args.reasoning.ruleset()?, args.reasoning.options());
    if given.stored_rules.is_some() {
        return Err(Failure::usage("a cluster cannot use --stored-rules; name the rules with -r"));
    }
    if given.scope.is_narrow() {
        return Err(Failure::usage("a cluster cannot use --inference-graphs or --per-graph"));
    }
    let defaults = ruleset.defaults();
    let options = Options {
        same_as: given.same_as.unwrap_or(defaults.same_as),
        datatypes: given.datatypes.unwrap_or(defaults.datatypes),
        container_axioms: defaults.container_axioms,
        check: given.check,
        max_inferred: given.max_inferred,
        max_depth: given.max_depth,
    };
    let mut tables = Vec::new();
    for table in &args.files.tables {
        let (path, options) = (table.path.clone(), table.options.clone());
        tables.push(TableFile { name: table.iri(&ruleset)?, path, options });
    }
    let is_bound = |iri: Option<&str>| tables.iter().any(|table| iri == Some(table.name.as_str()));
    warn_of_tables(
        &ruleset,
        |it| matches!(it, Context::Table(name, _) if !is_bound(name.as_iri())),
    );
    Ok(Job {
        ruleset,
        options,
        tables,
        on_note: |note| tell(&format!("note: {note}\n")),
        files: args.files.paths.clone(),
        format: args.files.input_format,
        base: args.files.base.clone(),
        directory: args.output.clone().filter(|_| !args.count),
    })
}

fn failure(error: ClusterError) -> Failure {
    if error.is_bad_input() { Failure::usage(error) } else { Failure::stopped(error) }
}
