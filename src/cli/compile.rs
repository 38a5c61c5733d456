//! `pie compile`: the generated source, the plan, or a plugin to ship.

use crate::options::Ontologies;
use crate::outcome::{Answer, Failure, Outcome, tell};
use crate::rules::Rules;
use crate::{interrupt, output};
use pie_compiler::plugin::Rustc;
use pie_compiler::{Program, codegen};
use pie_plan::Show;
use pie_runtime::io::Output;
use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pie compile family.pie --emit plan
  pie compile family.pie --emit plugin -o family.so")]
pub struct Args {
    /// A rule file, or the name of a built-in ruleset
    #[arg(value_name = "RULES")]
    rules: PathBuf,

    /// What to make
    #[arg(long, value_enum, default_value = "rust")]
    emit: Emit,

    /// Where to write it [default: standard output, or for a plugin NAME.so in this folder]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    ontologies: Ontologies,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Emit {
    /// The generated source
    Rust,
    /// Each rule's variants with their join orders, and the order in which the rules run
    Plan,
    /// A library that --ruleset takes on a machine with no rustc
    Plugin,
}

pub fn run(args: &Args) -> Outcome {
    let program = Rules::find(&args.rules)?.program(&args.ontologies)?;
    let text = match args.emit {
        Emit::Rust => codegen::source(&program),
        Emit::Plan => Show(&program.prefixes).plans(&Vec::from_iter(&program.rules)),
        Emit::Plugin => return plugin(&program, args.output.as_deref()),
    };
    output::write_text(&Output::argument(args.output.as_ref()), &text)
}

fn plugin(program: &Program, path: Option<&Path>) -> Outcome {
    let name = Path::new(&program.source.name).with_extension(DLL_EXTENSION);
    let target = path.unwrap_or(Path::new(name.file_name().unwrap_or_default()));
    if target.as_os_str() == "-" || target.exists() && !target.is_file() {
        return Err(Failure::usage("a plugin is written to a regular file; name one with -o"));
    }
    output::check_writable(target)?;
    let _until_cleared = interrupt::postpone();
    Rustc::from_env().build_to(program, target, &interrupt::IS_INTERRUPTED)?;
    if path.is_none() {
        tell(&format!("wrote {}\n", target.display()));
    }
    Ok(Answer::Yes)
}
