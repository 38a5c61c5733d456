//! `pie stats`: a durable store in figures.

use crate::outcome::{Answer, Outcome, lines};
use crate::{output, rules};
use pie_reasoner::Engine;
use pie_runtime::store::Store;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  pie stats --db plants")]
pub struct Args {
    /// The store's folder
    #[arg(long, value_name = "DIR")]
    db: PathBuf,
}

pub fn run(args: &Args) -> Outcome {
    let store = Store::open_read_only(&args.db, &**rules::catalog(Engine::Auto), None)?;
    let statistics = store.statistics();
    // The process ends soon, and the system takes the memory back at once.
    std::mem::forget(store);
    output::answer(Answer::Yes, &lines(&statistics.to_json()))
}
