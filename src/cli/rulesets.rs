//! `pie rulesets`: lists the built-in rulesets, or prints one.

use crate::outcome::{Answer, Outcome};
use crate::{output, rules};
use pie_reasoner::{Builtin, Ruleset};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  pie rulesets owl2-rl-optimized > mine.pie")]
pub struct Args {
    /// The ruleset to print as one .pie file
    name: Option<String>,
}

pub fn run(args: &Args) -> Outcome {
    let text = match &args.name {
        None => list(),
        Some(name) => {
            Ruleset::builtin(name)?;
            Builtin::named(name).map(Builtin::to_pie).unwrap_or_default()
        }
    };
    output::answer(Answer::Yes, &text)
}

fn list() -> String {
    let width = Builtin::all().map(|builtin| builtin.name().len()).max().unwrap_or_default();
    let line = |builtin: &Builtin| {
        let mark = if builtin.name() == rules::DEFAULT { " (the default)" } else { "" };
        format!("{:width$}  {}{mark}\n", builtin.name(), builtin.description())
    };
    Builtin::all().map(line).collect()
}
