//! `pie load`: files into a durable store.

use super::Writer;
use crate::options::Files;
use crate::outcome::{Answer, Failure, Outcome};
use pie_runtime::io::Loader;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pie load --db plants -r owl2-rl-optimized --import ontology.ttl data.nt.gz"
)]
pub struct Args {
    #[command(flatten)]
    files: Files,

    /// A file whose statements become read-only, such as an ontology. It can be repeated
    #[arg(long = "import", value_name = "FILE", help_heading = "Input")]
    imports: Vec<PathBuf>,

    #[command(flatten)]
    writer: Writer,
}

pub fn run(args: &Args) -> Outcome {
    if args.files.is_empty() && args.imports.is_empty() {
        return Err(Failure::usage("there is no data; name a FILE, or `-` for standard input"));
    }
    let mut transaction = args.writer.begin_or_create()?;
    let imported = args.files.read_paths(&args.imports, Loader::new(transaction.dictionary()))?;
    transaction.import(imported.batch);
    transaction.bind_prefixes(&imported.prefixes);
    args.files.load(&mut transaction)?;
    super::commit(transaction)?;
    Ok(Answer::Yes)
}
