//! Whether the loader's own parsers accept, refuse and mean what `oxttl` does. The fuzzer uses it too.

use pie_runtime::batch::Batch;
use pie_runtime::io::{Format, Input, Loader, ReadError};
use pie_runtime::terms::{DEFAULT_GRAPH, Dictionary, Id};

pub fn statements(batch: &Batch) -> Vec<[Id; 4]> {
    let triples = batch.triples.iter().flat_map(|(predicate, rows)| {
        rows.iter().map(|row| [(row >> 32) as Id, *predicate, *row as Id, DEFAULT_GRAPH])
    });
    let mut all: Vec<_> = triples.chain(batch.quads.iter().copied()).collect();
    all.sort_unstable();
    all
}

/// Sorted N-Quads without the dots.
pub fn lines(dictionary: &Dictionary, batch: &Batch) -> Vec<String> {
    let terms = dictionary.read();
    let line = |statement: [Id; 4]| {
        let shown = statement.into_iter().filter(|id| *id != DEFAULT_GRAPH);
        shown.map(|id| terms.text(id)).collect::<Vec<_>>().join(" ")
    };
    let mut lines: Vec<_> = statements(batch).into_iter().map(line).collect();
    lines.sort();
    lines
}

pub fn load(
    input: Input<'_>,
    set_up: impl Fn(Loader<'_>) -> Loader<'_>,
) -> Result<Vec<String>, ReadError> {
    let dictionary = Dictionary::new();
    let mut loader = set_up(Loader::new(&dictionary));
    loader.read(input)?;
    Ok(lines(&dictionary, &loader.finish().batch))
}

/// The line with no space in its literal, so that each word is a term.
fn in_words(line: &str) -> String {
    let (Some(start), Some(end)) = (line.find('"'), line.rfind('"')) else {
        return line.to_owned();
    };
    [&line[..start], &line[start..end].replace(' ', "\\u0020"), &line[end..]].concat()
}

/// Sorted lines in which each blank node is named after all that is said around it.
fn without_labels(lines: &[String]) -> Vec<String> {
    let lines = Vec::from_iter(lines.iter().map(|line| in_words(line)));
    let shape = |line: &str, node: &str| -> String {
        let hide = |word| {
            if word == node {
                "this"
            } else if str::starts_with(word, "_:") {
                "_"
            } else {
                word
            }
        };
        line.split(' ').map(hide).collect()
    };
    let name = |node: &str| {
        let around = lines.iter().filter(|line| line.split(' ').any(|word| word == node));
        let mut around: Vec<_> = around.map(|line| shape(line, node)).collect();
        around.sort();
        around.concat()
    };
    let rename = |word: &str| if word.starts_with("_:") { name(word) } else { format!("{word} ") };
    let mut lines: Vec<String> =
        lines.iter().map(|line| line.split(' ').map(rename).collect()).collect();
    lines.sort();
    lines
}

/// Whether the words and the column depend on where the library took over from our parser.
fn is_worded_by_chance(error: &ReadError) -> bool {
    ["Unexpected end", "{|"].iter().any(|words| error.to_string().contains(words))
}

/// Panics if the two disagree on this text, and says whether it is valid.
pub fn assert_agreement(text: &[u8], format: Format, chunk_bytes: usize) -> bool {
    let input = || Input::reader("x", text).with_format(format).with_base("http://b/c/d");
    let expected: Result<Vec<_>, _> =
        input().quads().and_then(|quads| quads.map(|quad| Ok(quad?.to_string())).collect());
    let shown = String::from_utf8_lossy(text);
    let line = |error: &ReadError| error.position.map_or(u64::MAX, |at| at.line);
    match (load(input(), |it| it.with_chunk_bytes(chunk_bytes)), &expected) {
        (Ok(ours), Ok(expected)) => {
            assert_eq!(without_labels(&ours), without_labels(expected), "{shown:?}")
        }
        // The library may notice an open quote only on a later line.
        (Err(ours), Err(expected)) if format.is_line_based() => {
            assert!(line(&ours) <= line(expected), "{shown:?}: {ours}, not {expected}");
        }
        (Err(ours), Err(expected)) if is_worded_by_chance(expected) => {
            assert_eq!(line(&ours), line(expected), "{shown:?}")
        }
        (Err(ours), Err(expected)) => {
            assert_eq!(ours.to_string(), expected.to_string(), "{shown:?}")
        }
        other => panic!("{shown:?}: {other:?}"),
    }
    expected.is_ok()
}
