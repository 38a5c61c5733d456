use crate::{lines, load, on_threads, statements};
use pie_runtime::io::{Cause, Input, Loader};
use pie_runtime::terms::Dictionary;
use std::io::{self, Read};

fn numbered(count: usize, end: &str) -> String {
    (0..count).map(|n| format!("<a:s{}> <a:p{}> _:o{} .{end}", n / 3, n % 5, n * 7 % 100)).collect()
}

#[test]
fn ids_do_not_depend_on_threads_or_chunks() {
    let text = numbered(2000, "\n");
    let ids = |name: &str, threads, chunk_bytes| {
        let dictionary = Dictionary::new();
        let mut loader = Loader::new(&dictionary).with_chunk_bytes(chunk_bytes);
        on_threads(threads, || loader.read(Input::reader(name, text.as_bytes()))).unwrap();
        statements(&loader.finish().batch)
    };
    let expected = ids("x.nt", 1, 1 << 20);
    assert_eq!(expected.len(), 2000);
    for name in ["x.nt", "x.ttl"] {
        assert_eq!(ids(name, 4, 1000), expected, "{name}");
        assert_eq!(ids(name, 2, 100), expected, "{name}");
    }
}

#[test]
fn the_first_error_is_reported_at_its_line() {
    for name in ["x.nt", "x.ttl"] {
        for end in ["\n", "\r\n", "\r"] {
            let good = numbered(200, end);
            let text = format!("{good}# note{end}{end}<a:é> <a:p> <a: o> .{end}{good}oops{end}");
            for chunk_bytes in [1, 333, 1 << 20] {
                let input = Input::reader(name, text.as_bytes());
                let read = on_threads(3, || load(input, |it| it.with_chunk_bytes(chunk_bytes)));
                let message = read.unwrap_err().to_string();
                assert!(
                    message.starts_with(&format!("{name}:203:13: does not parse")),
                    "{message}"
                );
            }
        }
    }
}

#[test]
fn a_label_means_one_node_in_a_file_and_another_in_the_next() {
    let dictionary = Dictionary::new();
    let mut loader = Loader::new(&dictionary).with_chunk_bytes(1);
    loader.read(Input::reader("x", "_:a <a:p> _:é .\n_:é <a:p> _:a .".as_bytes())).unwrap();
    let json = r#"{"@id": "_:a", "a:p": [{}, {}]}"#;
    loader.read(Input::reader("y", json.as_bytes())).unwrap();
    assert_eq!(
        lines(&dictionary, &loader.finish().batch),
        [
            "_:f0_a <a:p> _:f0_é",
            "_:f0_é <a:p> _:f0_a",
            "_:f1_a <a:p> _:f1_-0",
            "_:f1_a <a:p> _:f1_-1"
        ]
    );
}

#[test]
fn kept_labels_name_stored_nodes() {
    for name in ["x.nt", "x.ttl"] {
        let input = Input::reader(name, "_:f1_-0 <a:p> _:f0_é .".as_bytes());
        assert_eq!(load(input, |it| it.keeping_labels()).unwrap(), ["_:f1_-0 <a:p> _:f0_é"]);
    }
}

#[test]
fn statements_go_to_the_chosen_graph() {
    let dictionary = Dictionary::new();
    let graph = dictionary.intern("<a:chosen>").unwrap();
    let read = |mut loader: Loader<'_>| {
        let text = "<a:s> <a:p> <a:1> .\n<a:s> <a:p> <a:2> <a:g> .";
        loader.read(Input::reader("x", text.as_bytes())).unwrap();
        lines(&dictionary, &loader.finish().batch).join("\n").replace("<a:s> <a:p> ", "")
    };
    let loader = || Loader::new(&dictionary);
    assert_eq!(read(loader()), "<a:1>\n<a:2> <a:g>");
    assert_eq!(read(loader().with_default_graph(graph)), "<a:1> <a:chosen>\n<a:2> <a:g>");
    assert_eq!(read(loader().with_graph(graph)), "<a:1> <a:chosen>\n<a:2> <a:chosen>");
}

#[test]
fn prefixes_and_progress_are_reported() {
    let dictionary = Dictionary::new();
    let mut last = 0;
    let mut loader = Loader::new(&dictionary).with_progress(|read, _| last = read);
    let second = "@prefix e: <b:> . @prefix f: <c:> . e:s e:p e:o .";
    loader.read(Input::reader("x", "@prefix e: <a:> .".as_bytes())).unwrap();
    loader.read(Input::reader("y", second.as_bytes())).unwrap();
    let prefixes = loader.finish().prefixes;
    assert_eq!((&*prefixes["e"], &*prefixes["f"], last), ("a:", "c:", second.len() as u64));
}

#[test]
fn a_line_that_never_ends_is_refused() {
    let text = numbered(3000, "\n");
    let endless = text.as_bytes().chain(io::repeat(b'<'));
    let error = load(Input::reader("x.nt", endless), |it| it).unwrap_err();
    assert!(matches!(error.cause, Cause::Limit(_)), "{error}");
    assert_eq!(error.position.unwrap().line, 3001);
}

#[test]
fn a_missing_dot_is_reported_at_the_end_of_its_line() {
    let text = "<a:s> <a:p> <a:o> .\r\n<a:é> <a:p> <a:o>\r\n<a:s> <a:p> <a:o> .";
    let message = load(Input::reader("x.nt", text.as_bytes()), |it| it).unwrap_err().to_string();
    assert!(message.starts_with("x.nt:2:18: does not parse"), "{message}");
}
