//! Times steps within one process for `compare.py`, and prints them as JSON, in seconds.

use pie_reasoner::oxrdf::{NamedOrBlankNode, Triple};
use pie_reasoner::{Pattern, ResultsFormat, Ruleset, Store, StoreBuilder};
use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::time::Instant;
use std::{env, fs};

const USAGE: &str = "usage: pie-probe commits DATA | durable DATA FOLDER | queries DATA QUERY… | demand DATA QUERY…";

const SINGLE_COMMITS: usize = 500;
const DELETED_AT_ONCE: usize = 10_000;
const QUERY_RUNS: usize = 5;

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Report = BTreeMap<String, f64>;

fn main() -> Result<()> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let builder = Store::builder(Ruleset::builtin("owl2-rl-optimized")?);
    let report = match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["commits", data] => commits(&builder.build()?, data)?,
        ["durable", data, folder] => durable(builder, data, &Path::new(folder).join("store"))?,
        ["queries", data, ref files @ ..] => queries(&builder.build()?, data, files)?,
        ["demand", data, ref files @ ..] => {
            queries(&builder.on_demand(true).build()?, data, files)?
        }
        _ => return Err(USAGE.into()),
    };
    println!("{}", serde_json::to_string(&report)?);
    Ok(())
}

fn commits(store: &Store, data: &str) -> Result<Report> {
    let full = load(store, data)?;
    let sample = sample(store, DELETED_AT_ONCE);
    let (mut deletes, mut inserts) =
        one_by_one(store, &sample[..SINGLE_COMMITS.min(sample.len())])?;
    let (_, delete_many) = timed(|| change(store, &sample, false))?;
    let (delete, insert) = (median(&mut deletes), median(&mut inserts));
    Ok(report([
        ("full", full),
        ("delete", delete),
        ("insert", insert),
        ("delete_many", delete_many),
    ]))
}

fn durable(builder: StoreBuilder, data: &str, folder: &Path) -> Result<Report> {
    let store = builder.create(folder)?;
    let (_, load) = timed(|| load(&store, data))?;
    drop(store);
    let (store, open) = timed(|| Ok(Store::open(folder)?))?;
    let (sample, before) = (sample(&store, SINGLE_COMMITS), bytes_written()?);
    let mut times = <[_; 2]>::from(one_by_one(&store, &sample)?).concat();
    let bytes = (bytes_written()? - before) / times.len() as f64;
    drop(store);
    fs::remove_dir_all(folder)?;
    Ok(report([("load", load), ("open", open), ("commit", median(&mut times)), ("bytes", bytes)]))
}

/// A query's time is the median of several runs, so it leaves out what only the first one builds.
fn queries(store: &Store, data: &str, files: &[&str]) -> Result<Report> {
    let mut report = report([("full", load(store, data)?)]);
    for file in files {
        let (name, text) =
            (Path::new(file).file_stem().ok_or(USAGE)?.display(), fs::read_to_string(file)?);
        let mut times = Vec::new();
        for _ in 0..QUERY_RUNS {
            let mut answer = Vec::new();
            times.push(
                timed(|| {
                    Ok(store.snapshot().query(&text)?.write(ResultsFormat::Tsv, &mut answer)?)
                })?
                .1,
            );
            let lines = answer.iter().filter(|byte| **byte == b'\n').count();
            report.insert(format!("{name} rows"), lines as f64 - 1.0);
        }
        report.insert(name.to_string(), median(&mut times));
    }
    Ok(report)
}

/// Loads a file, and gives the time of the commit that reasons over it.
fn load(store: &Store, data: &str) -> Result<f64> {
    let mut transaction = store.begin();
    transaction.load_file(data)?;
    Ok(timed(|| Ok(transaction.commit()?))?.1)
}

/// Explicit statements about LUBM's individuals, drawn evenly and in a random order.
fn sample(store: &Store, size: usize) -> Vec<Triple> {
    let is_instance = |triple: &Triple| matches!(&triple.subject, NamedOrBlankNode::NamedNode(iri) if !iri.as_str().contains("univ-bench"));
    let mut random = fastrand::Rng::with_seed(1);
    let instances = store.snapshot().triples(Pattern::all().explicit()).filter(is_instance);
    let mut sample = random.choose_multiple(instances, size);
    random.shuffle(&mut sample);
    sample
}

/// Deletes each statement in a commit of its own, then inserts each again.
fn one_by_one(store: &Store, triples: &[Triple]) -> Result<(Vec<f64>, Vec<f64>)> {
    let times = |inserts| -> Result<Vec<f64>> {
        triples.chunks(1).map(|one| Ok(timed(|| change(store, one, inserts))?.1)).collect()
    };
    Ok((times(false)?, times(true)?))
}

fn change(store: &Store, triples: &[Triple], inserts: bool) -> Result<()> {
    let mut transaction = store.begin();
    for triple in triples {
        if inserts { transaction.insert(triple) } else { transaction.remove(triple) }?;
    }
    transaction.commit()?;
    Ok(())
}

/// What this process has handed to the system to write. Only Linux tells.
fn bytes_written() -> Result<f64> {
    let counts = fs::read_to_string("/proc/self/io")?;
    Ok(counts
        .lines()
        .find_map(|line| line.strip_prefix("wchar: "))
        .ok_or("no count of bytes")?
        .parse()?)
}

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

fn median(times: &mut [f64]) -> f64 {
    times.sort_by(f64::total_cmp);
    times.get(times.len() / 2).copied().unwrap_or(f64::NAN)
}

fn report<const N: usize>(figures: [(&str, f64); N]) -> Report {
    figures.map(|(name, value)| (name.to_owned(), value)).into()
}
