use crate::{lines, load, on_threads, statements};
use pie_runtime::batch::Batch;
use pie_runtime::io::{self, Format, Input, Loader, Prefixes};
use pie_runtime::terms::{DEFAULT_GRAPH, Dictionary, UNION};

const DOCUMENT: &str = r#"@prefix : <http://e/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:s a :C, _:b ; :p "a \"b\"\n é", "x"@en-gb, 01, 1.50, 1e0, true, "1."^^xsd:decimal, "a"^^:t .
_:b :p <http://e/>, <http://e/a.>, <http://e/a/b>, <http://e/-a>, <http://e/1%20>, <urn:a> .
:g { :s :q :o, _:b } _:b { :s :q 2 }"#;

#[test]
fn every_format_reads_back_what_was_written() {
    let dictionary = Dictionary::new();
    let mut loader = Loader::new(&dictionary);
    loader.read(Input::reader("x", DOCUMENT.as_bytes())).unwrap();
    let loaded = loader.finish();
    for format in Format::ALL {
        let (all, mut text) = (statements(&loaded.batch), Vec::new());
        let count =
            io::write(&dictionary, all.iter().copied(), format, &loaded.prefixes, &mut text);
        assert_eq!(count.unwrap(), 19);
        let mut expected = Batch::default();
        for [subject, predicate, object, graph] in all {
            let graph = if format.has_graphs() { graph } else { DEFAULT_GRAPH };
            expected.push([subject, predicate, object, graph]);
        }
        let read =
            load(Input::reader("x", &text[..]).with_format(format), |it| it.keeping_labels());
        assert_eq!(read.unwrap(), lines(&dictionary, &expected), "{format}");
    }
}

#[test]
fn lines_keep_their_order_and_leave_out_what_is_not_rdf() {
    let dictionary = Dictionary::new();
    let id = |text: &str| dictionary.intern(text).unwrap();
    let (p, literal) = (id("<a:p>"), id("\"a\""));
    let legal = (0..20_000).rev().map(|n| [p, p, id(&format!("<a:{n}>")), DEFAULT_GRAPH]);
    let illegal = [[literal, p, p, DEFAULT_GRAPH], [p, literal, p, p], [p, p, UNION, p]];
    let mut text = Vec::new();
    let all = illegal.into_iter().chain(legal);
    let write = || io::write(&dictionary, all, Format::NQuads, &Prefixes::new(), &mut text);
    assert_eq!(on_threads(4, write).unwrap(), 20_000);
    let expected: String = (0..20_000).rev().map(|n| format!("<a:p> <a:p> <a:{n}> .\n")).collect();
    assert!(text == expected.as_bytes());
}

#[test]
fn a_failing_output_stops_an_endless_supply() {
    let dictionary = Dictionary::new();
    let p = dictionary.intern("<a:p>").unwrap();
    let (endless, mut room) = (std::iter::repeat([p, p, p, DEFAULT_GRAPH]), vec![0; 200_000]);
    let write =
        || io::write(&dictionary, endless, Format::NTriples, &Prefixes::new(), &mut room[..]);
    assert_eq!(on_threads(3, write).unwrap_err().kind(), std::io::ErrorKind::WriteZero);
}
