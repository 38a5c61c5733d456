//! `pie lint`: errors and warnings in rule files, without building them.

use crate::options::Ontologies;
use crate::outcome::{Answer, Failure, Outcome, render, tell};
use crate::rules::Rules;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  pie lint rules/*.pie")]
pub struct Args {
    /// Rule files
    #[arg(value_name = "RULES", required = true)]
    rules: Vec<PathBuf>,

    #[command(flatten)]
    ontologies: Ontologies,
}

pub fn run(args: &Args) -> Outcome {
    let failures = args.rules.iter().filter_map(|path| lint(path, &args.ontologies).err());
    let mut failed = 0;
    for failure in failures {
        failure.report();
        failed += 1;
    }
    match (failed, args.rules.len()) {
        (0, _) => Ok(Answer::Yes),
        (_, 1) => Err(Failure::usage(format!("`{}` cannot be used", args.rules[0].display()))),
        (failed, all) => Err(Failure::usage(format!("{failed} of {all} files cannot be used"))),
    }
}

fn lint(path: &Path, ontologies: &Ontologies) -> Result<(), Failure> {
    let compiled =
        Rules::find(path)?.check(ontologies)?.map_err(|errors| Failure::rules(&errors))?;
    tell(&render(&compiled.warnings));
    Ok(())
}
