//! Loading and writing, against the parsers of `pie-formats`.

mod loading;
mod oracle;
mod writing;

use pie_runtime::batch::Batch;
use pie_runtime::io::{Input, Loader, ReadError};
use pie_runtime::terms::{DEFAULT_GRAPH, Dictionary, Id};

fn statements(batch: &Batch) -> Vec<[Id; 4]> {
    let triples = batch.triples.iter().flat_map(|(predicate, rows)| {
        rows.iter().map(|row| [(row >> 32) as Id, *predicate, *row as Id, DEFAULT_GRAPH])
    });
    let mut all: Vec<_> = triples.chain(batch.quads.iter().copied()).collect();
    all.sort_unstable();
    all
}

/// Sorted N-Quads without the dots.
fn lines(dictionary: &Dictionary, batch: &Batch) -> Vec<String> {
    let terms = dictionary.read();
    let line = |statement: [Id; 4]| {
        let shown = statement.into_iter().filter(|id| *id != DEFAULT_GRAPH);
        shown.map(|id| terms.text(id)).collect::<Vec<_>>().join(" ")
    };
    let mut lines: Vec<_> = statements(batch).into_iter().map(line).collect();
    lines.sort();
    lines
}

fn load(
    input: Input<'_>,
    set_up: impl Fn(Loader<'_>) -> Loader<'_>,
) -> Result<Vec<String>, ReadError> {
    let dictionary = Dictionary::new();
    let mut loader = set_up(Loader::new(&dictionary));
    loader.read(input)?;
    Ok(lines(&dictionary, &loader.finish().batch))
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
