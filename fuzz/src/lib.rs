//! What each fuzz target checks, beyond that nothing panics, hangs or exhausts the memory.

#[path = "../../runtime/tests/io/agreement.rs"]
mod agreement;

use pie_formats::{Format, Input, TableOptions};
use pie_plan::Program;
use pie_runtime::io::{self, Loader};
use pie_runtime::ruleset::Ruleset;
use pie_runtime::store::{Options, Store};
use pie_runtime::terms::{Dictionary, push_term};
use pie_runtime::values::{DATATYPES, Meaning, interpret};
use pie_sparql::{ResultsFormat, UpdateOptions};
use std::time::Duration;

pub const LINES: [Format; 2] = [Format::NQuads, Format::NTriples];
pub const TURTLE: [Format; 2] = [Format::TriG, Format::Turtle];

/// The loader reads a text as `oxttl` does. The text's length picks the format and the chunks.
pub fn agrees(bytes: &[u8], formats: [Format; 2]) {
    let chunk_bytes = [1 << 20, 16, 100][bytes.len() % 3];
    agreement::assert_agreement(bytes, formats[bytes.len() % 2], chunk_bytes);
}

/// Whatever is read, in whichever format, is written so that it reads back the same.
pub fn document(bytes: &[u8]) {
    let dictionary = Dictionary::new();
    let mut loader = Loader::new(&dictionary);
    if loader.read(Input::reader("x", bytes).with_base("http://b/").with_limit(1 << 20)).is_err() {
        return;
    }
    let loaded = loader.finish();
    let expected = agreement::lines(&dictionary, &loaded.batch);
    for format in
        Format::ALL.into_iter().filter(|it| it.has_graphs() || loaded.batch.quads.is_empty())
    {
        let (statements, mut text) = (agreement::statements(&loaded.batch), Vec::new());
        match io::write(&dictionary, statements.into_iter(), format, &loaded.prefixes, &mut text) {
            Err(_) if format == Format::RdfXml => continue,
            written => assert_eq!(written.unwrap(), expected.len() as u64),
        }
        let read = agreement::load(Input::reader("x", &text[..]), |it| it.keeping_labels());
        assert_eq!(read.unwrap(), expected, "{format}");
    }
}

/// The first line holds options. Every row is as long as the summary says.
pub fn table(bytes: &[u8]) {
    let (line, text) =
        bytes.split_at(bytes.iter().position(|byte| *byte == b'\n').map_or(0, |at| at + 1));
    let mut options = TableOptions::default();
    for (key, value) in
        String::from_utf8_lossy(line).trim_end().split(';').filter_map(|it| it.split_once('='))
    {
        options.set(key, value).ok();
    }
    let mut lengths = Vec::new();
    let read = Input::reader("x.csv", text).table(&options, |row| {
        lengths.push(row.len());
        Ok(())
    });
    assert!(
        read.is_err()
            || read.is_ok_and(|summary| lengths.iter().all(|it| *it == summary.arguments))
    );
}

/// Every message can be shown, and accepted rules survive the form in which a plugin carries them.
pub fn rules(bytes: &[u8], name: &str) {
    let Ok(source) = pie_compiler::decode(name, bytes) else { return };
    match pie_compiler::compile(source) {
        Ok(compiled) => {
            std::hint::black_box(compiled.warnings.to_string());
            assert!(Program::decode(&compiled.program.encode()) == Some(compiled.program));
        }
        Err(errors) => assert!(!errors.to_string().is_empty()),
    }
}

/// The first byte picks a datatype. A value's canonical literal is its own, in the same datatypes.
pub fn literal(bytes: &[u8]) {
    let Some((choice, Ok(value))) =
        bytes.split_first().map(|(first, rest)| (*first, str::from_utf8(rest)))
    else {
        return;
    };
    let datatype = DATATYPES[usize::from(choice) % DATATYPES.len()].trim_matches(['<', '>']);
    let datatype = oxrdf::NamedNodeRef::new_unchecked(datatype);
    let mut text = String::new();
    push_term(&mut text, oxrdf::LiteralRef::new_typed_literal(value, datatype).into());
    if let Meaning::Value { datatypes, canonical: Some(canonical) } = interpret(&text) {
        assert_eq!(interpret(&canonical), Meaning::Value { datatypes, canonical: None }, "{text}");
    }
}

/// A text is tried as an update and as a query, on an empty store. Nothing can be fetched.
pub fn sparql(bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    let store = Store::new("empty", Ruleset::default(), Options::default()).unwrap();
    let mut options = UpdateOptions::default();
    options.query.limits.timeout = Some(Duration::from_secs(1));
    let updated = pie_sparql::update(&mut store.begin(), text, &options);
    let answers = pie_sparql::query(&store.snapshot(), text, &options.query);
    let answered = answers.and_then(|it| it.write(ResultsFormat::Tsv, std::io::sink()));
    for error in [updated.err(), answered.err()].into_iter().flatten() {
        assert!(!error.to_string().is_empty());
    }
}
