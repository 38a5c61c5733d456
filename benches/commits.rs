//! What commits cost beside full reasoning, in memory and on disk.
//!
//! `cargo bench --bench commits -- SMALL.nt LARGE.nt` prints one JSON object. Times are compared
//! on the large file, and bytes written between the two.

use pie_reasoner::oxrdf::{NamedNode, Term, Triple};
use pie_reasoner::{Error, Pattern, Ruleset, Store, StoreBuilder};
use serde_json::{Value, json};
use std::path::Path;
use std::time::Instant;

const RULESET: &str = "owl2-rl-optimized";
const SINGLES: usize = 1_000;
const BATCH: usize = 10_000;
const CYCLES: usize = 10_000;

fn main() -> Result<(), Error> {
    let files = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with("--")));
    let [small, large] = &files[..] else {
        eprintln!("usage: cargo bench --bench commits -- SMALL.nt LARGE.nt");
        return Ok(());
    };
    let (memory, cycles) = (in_memory(large)?, cycles(small)?);
    let (small, large) = (on_disk(small)?, on_disk(large)?);
    let [few, many] = [&small, &large].map(|figures| figures["bytes_per_commit"].as_f64());
    let ratio = few.zip(many).map(|(few, many)| many / few);
    let disk = json!({ "small": small, "large": large, "bytes_large_over_small": ratio });
    println!(
        "{:#}",
        json!({ "ruleset": RULESET, "memory": memory, "disk": disk, "cycles": cycles })
    );
    Ok(())
}

fn in_memory(file: &str) -> Result<Value, Error> {
    let store = load(builder()?.build()?, file)?;
    let reinfer = || {
        let mut transaction = store.begin();
        transaction.reinfer()?;
        transaction.commit()
    };
    let full = median((0..3).map(|_| Ok(timed(reinfer)?.0)))?;
    let (size, chosen) = (store.snapshot().len(), sample(&store, SINGLES + BATCH));
    let (singles, batch) = chosen.split_at(SINGLES);
    let each = |inserts| median(singles.chunks(1).map(|one| change(&store, one, inserts)));
    let (delete, insert) = (each(false)?, each(true)?);
    let delete_batch = median((0..3).map(|_| {
        let seconds = change(&store, batch, false)?;
        change(&store, batch, true).map(|_| seconds)
    }))?;
    assert_eq!(store.snapshot().len(), size, "the same statements gave another closure");
    Ok(json!({
        "full_reasoning_seconds": full,
        "insert_one_seconds": insert,
        "delete_one_seconds": delete,
        "delete_batch_seconds": delete_batch,
        "full_over_insert_one": full / insert,
        "full_over_delete_one": full / delete,
        "full_over_delete_batch": full / delete_batch,
    }))
}

fn on_disk(file: &str) -> Result<Value, Error> {
    let folder = tempfile::tempdir()?;
    let (loading, store) = timed(|| load(builder()?.create(&folder)?, file))?;
    let (chosen, size) = (sample(&store, SINGLES), size_of(folder.path())?);
    let before = counter("io", "wchar:");
    let commit = median(
        chosen.iter().enumerate().map(|(at, model)| change(&store, &[copy(model, at)], true)),
    )?;
    let written = counter("io", "wchar:").zip(before).map(|(after, before)| after - before);
    drop(store);
    let opening = median((0..3).map(|_| Ok(timed(|| Store::open(&folder))?.0)))?;
    Ok(json!({
        "load_seconds": loading,
        "open_seconds": opening,
        "load_over_open": loading / opening,
        "file_bytes": size,
        "commit_seconds": commit,
        "bytes_per_commit": written.map(|bytes| bytes / SINGLES as u64),
    }))
}

/// Memory and disk at their highest in each quarter of a run that keeps bringing new terms.
fn cycles(file: &str) -> Result<Value, Error> {
    let folder = tempfile::tempdir()?;
    let store = load(builder()?.create(&folder)?, file)?;
    let (mut memory, mut disk) = ([0; 4], [0; 4]);
    for (at, model) in sample(&store, CYCLES).iter().enumerate() {
        let (statement, quarter) = ([copy(model, at)], at * 4 / CYCLES);
        change(&store, &statement, true)?;
        change(&store, &statement, false)?;
        memory[quarter] = memory[quarter].max(counter("status", "VmRSS:").unwrap_or(0) << 10);
        disk[quarter] = disk[quarter].max(size_of(folder.path())?);
    }
    Ok(json!({ "count": CYCLES, "resident_bytes": memory, "file_bytes": disk }))
}

fn builder() -> Result<StoreBuilder, Error> {
    Ok(Store::builder(Ruleset::builtin(RULESET)?))
}

fn load(store: Store, file: &str) -> Result<Store, Error> {
    let mut transaction = store.begin();
    transaction.load_file(file)?;
    transaction.commit()?;
    Ok(store)
}

/// Random explicit statements about instances, which are those that use no schema vocabulary.
fn sample(store: &Store, count: usize) -> Vec<Triple> {
    let is_schema = |iri: &NamedNode| iri.as_str().starts_with("http://www.w3.org/");
    let is_instance = |triple: &Triple| match &triple.object {
        Term::NamedNode(class) if triple.predicate == pie_reasoner::oxrdf::vocab::rdf::TYPE => {
            !is_schema(class)
        }
        _ => !is_schema(&triple.predicate),
    };
    let all = store.snapshot().triples(Pattern::all().explicit()).filter(is_instance);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut chosen = rng.choose_multiple(all, count);
    rng.shuffle(&mut chosen);
    chosen
}

/// The same statement about a new subject.
fn copy(model: &Triple, number: usize) -> Triple {
    let subject = NamedNode::new_unchecked(format!("http://example.org/new/{number}"));
    Triple { subject: subject.into(), ..model.clone() }
}

/// The seconds from the start of a transaction until its report has been dropped.
fn change(store: &Store, statements: &[Triple], inserts: bool) -> Result<f64, Error> {
    let commit = || {
        let mut transaction = store.begin();
        for triple in statements {
            if inserts { transaction.insert(triple)? } else { transaction.remove(triple)? }
        }
        transaction.commit().map(drop)
    };
    Ok(timed(commit)?.0)
}

fn timed<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<(f64, T), Error> {
    let start = Instant::now();
    work().map(|result| (start.elapsed().as_secs_f64(), result))
}

fn median(times: impl Iterator<Item = Result<f64, Error>>) -> Result<f64, Error> {
    let mut times = times.collect::<Result<Vec<_>, _>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[times.len() / 2])
}

fn size_of(folder: &Path) -> std::io::Result<u64> {
    folder.read_dir()?.map(|entry| Ok(entry?.metadata()?.len())).sum()
}

/// One of the figures that Linux keeps on this process.
fn counter(file: &str, name: &str) -> Option<u64> {
    let text = std::fs::read_to_string(format!("/proc/self/{file}")).ok()?;
    text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
}
