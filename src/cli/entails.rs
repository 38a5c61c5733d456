//! `pie entails`: whether the closure holds a goal graph.

use crate::options::Data;
use crate::outcome::{Answer, Failure, Outcome};
use crate::output;
use pie_reasoner::__private::wrap_snapshot;
use pie_reasoner::oxrdf::Triple;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  pie entails -r family.pie --goal expected.ttl family.ttl")]
pub struct Args {
    /// An RDF file whose statements must all hold. Its blank nodes stand for any term
    #[arg(long, value_name = "GOAL")]
    goal: PathBuf,

    #[command(flatten)]
    data: Data,
}

pub fn run(args: &Args) -> Outcome {
    if args.goal.as_os_str() == "-" && args.data.files.reads_stdin() {
        return Err(Failure::usage("standard input cannot be both the goal and the data"));
    }
    let quads = args.data.files.input(&args.goal).open()?.quads()?;
    let goal = quads.map(|quad| quad.map(Triple::from)).collect::<Result<Vec<_>, _>>()?;
    let unmatched = wrap_snapshot(args.data.snapshot()?).unmatched(&goal)?;
    if unmatched.is_empty() {
        return output::answer(Answer::Yes, "entailed\n");
    }
    let mut report =
        "not entailed; these statements of the goal could not be matched:\n".to_owned();
    report.extend(unmatched.iter().map(|triple| format!("{triple} .\n")));
    output::answer(Answer::No, &report)
}
