//! `pie update`: a SPARQL update as one transaction on a durable store.

use super::{Request, text_of};
use crate::database::{self, Writer};
use crate::outcome::{Answer, Outcome};
use pie_sparql::{LocalFiles, QueryOptions, UpdateOptions};
use std::sync::Arc;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pie update --db family -u 'INSERT DATA { ex:dora ex:parent ex:emil }'"
)]
pub struct Args {
    /// The update, or @FILE to read it from a file. It may use the store's prefixes
    #[arg(short, long, value_name = "UPDATE", allow_hyphen_values = true)]
    update: String,

    /// What relative IRIs are resolved against
    #[arg(long, value_name = "IRI")]
    base: Option<String>,

    #[command(flatten)]
    request: Request,

    #[command(flatten)]
    writer: Writer,
}

pub fn run(args: &Args) -> Outcome {
    let text = text_of(&args.update)?;
    let options = UpdateOptions {
        query: QueryOptions { base: args.base.clone(), ..args.request.options() },
        compiler: Some(args.writer.reasoning.compiler()),
        fetch: Some(Arc::new(LocalFiles)),
        ..UpdateOptions::default()
    };
    let mut transaction = args.writer.begin()?;
    pie_sparql::update(&mut transaction, &text, &options)?;
    database::delete::explain_survivors(&database::commit(transaction)?);
    Ok(Answer::Yes)
}
