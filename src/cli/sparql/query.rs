//! `pie query`: a SPARQL query over the closure.

use super::demand::Demand;
use super::{Request, table, text_of};
use crate::options::Data;
use crate::outcome::{Answer, Failure, Outcome, tell};
use crate::output;
use pie_runtime::io::{Format, Output, Prefixes};
use pie_sparql::{Answers, QueryOptions, Reasoning, ResultsFormat};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pie query -r family.pie -q 'SELECT * { ?x ex:ancestor ?y }' family.ttl"
)]
pub struct Args {
    /// The query, or @FILE to read it from a file. It may use the data's prefixes
    #[arg(short, long, value_name = "QUERY", allow_hyphen_values = true)]
    query: String,

    /// How to write the results [default: by OUT's name, or a table, or for a graph --format]
    #[arg(long, value_name = "F", ignore_case = true)]
    results: Option<Results>,

    /// How to write the graph of CONSTRUCT or DESCRIBE [default: by OUT's name, or N-Triples]
    #[arg(long, value_name = "F", conflicts_with = "results")]
    format: Option<Format>,

    /// The file to write, or `-` for standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,

    /// Which inferences the query sees
    #[arg(long = "reasoning", value_name = "MODE", default_value = "stored")]
    mode: Mode,

    /// Say on standard error how long it took to answer and to write the results
    #[arg(long)]
    time: bool,

    #[command(flatten)]
    request: Request,

    #[command(flatten)]
    demand: Demand,

    #[command(flatten)]
    data: Data,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Results {
    Table,
    Json,
    Xml,
    Csv,
    Tsv,
}

impl Results {
    /// The format that a path's extension names.
    fn from_path(path: &Path) -> Option<Self> {
        Some(match &*output::extension(path)? {
            "json" | "srj" => Self::Json,
            "xml" | "srx" => Self::Xml,
            "csv" => Self::Csv,
            "tsv" => Self::Tsv,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Mode {
    /// All of the closure, computed first
    Stored,
    /// Those that the query needs, derived for it
    OnDemand,
    /// None
    Off,
}

pub fn run(args: &Args) -> Outcome {
    if args.query == "@-" && args.data.files.reads_stdin() {
        return Err(Failure::usage("standard input cannot be both the query and the data"));
    }
    let text = text_of(&args.query)?;
    output::check_writable(&args.output)?;
    let mut defined = Ok(());
    let snapshot = args.data.snapshot_with(|options| {
        options.on_demand |= args.mode != Mode::Stored || args.demand.is_asked();
        defined = args.demand.define(options);
    })?;
    defined?;
    let reasoning = match args.mode {
        Mode::Stored => Reasoning::Stored,
        Mode::OnDemand => Reasoning::OnDemand,
        Mode::Off => Reasoning::Off,
    };
    let base = args.data.files.base.clone();
    let demand = args.demand.options(&args.data.reasoning);
    let options = QueryOptions { reasoning, demand, base, ..args.request.options() };
    if args.demand.plan {
        let plan = pie_sparql::query_plan(&snapshot, &text, &options)?;
        output::write_text(&Output::argument(Some(&args.output)), &plan)?;
        return Ok(Answer::Yes);
    }

    let started = Instant::now();
    let answers = pie_sparql::query(&snapshot, &text, &options)?;
    let prefixes = snapshot.prefixes();
    output::write_to(&Output::argument(Some(&args.output)), |out| {
        write(answers, args, &prefixes, &mut BufWriter::new(out))
    })?;
    if args.time {
        tell(&format!("answered in {:.6} s\n", started.elapsed().as_secs_f64()));
    }
    Ok(Answer::Yes)
}

fn write(
    answers: Answers,
    args: &Args,
    prefixes: &Prefixes,
    out: &mut impl Write,
) -> Result<(), Failure> {
    let rdf = args.format.or_else(|| Format::from_path(&args.output));
    let results = match answers {
        Answers::Triples(_) if rdf.is_some() => args.results,
        _ if args.format.is_some() => {
            return Err(Failure::usage("--format is for CONSTRUCT and DESCRIBE; use --results"));
        }
        _ => args.results.or_else(|| Results::from_path(&args.output)),
    };
    let standard = match results {
        None | Some(Results::Table) => None,
        Some(Results::Json) => Some(ResultsFormat::Json),
        Some(Results::Xml) => Some(ResultsFormat::Xml),
        Some(Results::Csv) => Some(ResultsFormat::Csv),
        Some(Results::Tsv) => Some(ResultsFormat::Tsv),
    };
    match (answers, standard) {
        (answers, Some(format)) => {
            let is_table = matches!(format, ResultsFormat::Csv | ResultsFormat::Tsv);
            let ends_its_line = is_table && !matches!(answers, Answers::Boolean(_));
            answers.write(format, &mut *out)?;
            out.write_all(if ends_its_line { b"" } else { b"\n" })?;
        }
        (Answers::Triples(triples), None) if results.is_none() => {
            triples.write(rdf.unwrap_or(Format::NTriples), prefixes, &mut *out)?;
        }
        (Answers::Triples(triples), None) => table::write(triples.into_solutions(), prefixes, out)?,
        (Answers::Solutions(solutions), None) => table::write(solutions, prefixes, out)?,
        (Answers::Boolean(value), None) => writeln!(out, "{value}")?,
    }
    Ok(out.flush()?)
}
