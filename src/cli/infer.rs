//! `pie infer`: the closure of data under rules.

use crate::options::Data;
use crate::outcome::{Answer, Failure, Outcome, tell};
use crate::progress::Progress;
use crate::{output, profile};
use pie_plan::kernel::NONE;
use pie_runtime::io::{Format, Output};
use pie_runtime::store::{Origin, Snapshot, View};
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pie infer -r family.pie family.ttl --only inferred
  pie infer -r owl2-rl-optimized ontology.owl data.nt.gz -o closure.ttl.zst")]
pub struct Args {
    /// Write to this file, in the format and compression that its name tells [default: standard
    /// output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Write ntriples, nquads, turtle, trig, rdfxml or jsonld [default: ntriples]
    #[arg(long, value_name = "F")]
    format: Option<Format>,

    /// Write only a part of the closure
    #[arg(long, value_name = "PART")]
    only: Option<Part>,

    /// Print only the number of statements that would be written
    #[arg(long)]
    count: bool,

    /// Write counts, times and peak memory to this file, as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,

    /// Print each rule's time, matches, new statements and duplicates on standard error
    #[arg(long)]
    profile: bool,

    #[command(flatten)]
    data: Data,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Part {
    /// The closure less what was explicit
    Inferred,
    /// What was given
    Explicit,
}

pub fn run(args: &Args) -> Outcome {
    let closure = Output::argument(args.output.as_ref()).with_format(args.format);
    let stats = args.stats.as_ref().map(|path| Output::argument(Some(path)));
    let paths = args.output.iter().filter(|_| !args.count).chain(&args.stats);
    paths.map(PathBuf::as_path).try_for_each(output::check_writable)?;

    if let Some(path) = args.output.as_ref().filter(|_| !args.count && args.format.is_none()) {
        warn_of_unknown_format(path);
    }

    let mut run = args.data.reason(|options| {
        options.profile = args.profile;
        options.on_demand = false;
    })?;
    if args.profile {
        tell(&profile::table(&run.profile));
    }
    let view = View::of(match args.only {
        None => Origin::All,
        Some(Part::Inferred) => Origin::Inferred,
        Some(Part::Explicit) => Origin::Explicit,
    });
    let target = if args.count { Output::stdout() } else { closure.clone() };
    // The statistics are written first, so that a failure there leaves OUT as it was.
    output::write_to(&target, |out| {
        if args.count {
            writeln!(out, "{}", count(&run.snapshot, view, closure.format()))?;
        } else {
            let is_file = args.output.as_ref().is_some_and(|path| path.as_os_str() != "-");
            let _progress = is_file.then(|| Progress::new("writing"));
            let selection = (view, [NONE; 3]);
            pie_reasoner::__private::write(
                &run.snapshot,
                Some(selection),
                closure.format(),
                &mut *out,
            )?;
        }
        out.flush()?;
        run.phases.end("write");
        if let Some(stats) = &stats {
            output::write_text(stats, &format!("{:#}\n", profile::stats(&run)))?;
        }
        Ok::<_, Failure>(Answer::Yes)
    })
}

fn warn_of_unknown_format(path: &Path) {
    if output::extension(path).is_some() && Format::from_path(path).is_none() {
        let name = path.display();
        tell(&format!("warning: the name {name} tells no RDF format, so it gets N-Triples\n"));
    }
}

fn count(snapshot: &Snapshot, view: View, format: Format) -> u128 {
    if format.has_graphs() { snapshot.count_quads(view) } else { snapshot.count(view) }
}
