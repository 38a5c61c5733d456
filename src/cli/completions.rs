//! `pie completions`: a shell's completion script.

use crate::outcome::{Answer, Outcome};
use crate::output;
use clap::CommandFactory;

#[derive(clap::Args)]
#[command(after_help = "Example:
  pie completions bash > ~/.local/share/bash-completion/completions/pie")]
pub struct Args {
    /// The shell to write a script for
    shell: clap_complete::Shell,
}

pub fn run(args: &Args) -> Outcome {
    // The generator panics if it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "pie", &mut script);
    output::answer(Answer::Yes, &String::from_utf8_lossy(&script))
}
