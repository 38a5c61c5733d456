use crate::{lines, read};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, GraphName, Literal, NamedNode, Quad, Term};
use pie_formats::{Format, Input, Output, Prefixes, Serializer};
use std::fs;
use std::io::{self, Write};

fn iri(text: &str) -> NamedNode {
    NamedNode::new(text).unwrap()
}

fn quad(predicate: &str, object: impl Into<Term>) -> Quad {
    Quad::new(iri("urn:e:s"), iri(predicate), object, GraphName::DefaultGraph)
}

fn serialized(format: Format, quads: &[Quad]) -> io::Result<Vec<u8>> {
    let prefixes =
        [("e", "http://e/"), ("urn", "http://u/"), ("_ no", "a:"), ("", "a:"), ("rdf", "b:")];
    let prefixes: Prefixes = prefixes.map(|(name, iri)| (name.to_owned(), iri.to_owned())).into();
    let mut serializer = Serializer::new(format, &prefixes, Vec::new())?;
    quads.iter().try_for_each(|quad| serializer.write(quad))?;
    serializer.finish()
}

#[test]
fn every_format_reads_back_what_it_wrote() {
    let quads = [
        quad(rdf::TYPE.as_str(), iri("http://e/123")),
        quad("http://e/p", Literal::from(" <a> & \"b\"\r\n\t]]>\\ ")),
        quad("http://f/?a&b=é.1", Literal::new_language_tagged_literal(" ", "en-GB").unwrap()),
        quad("http://e/p", Literal::new_typed_literal("01", xsd::DECIMAL)),
        quad("http://e/p", Literal::from("")),
        quad("a:p", iri("http://e/a.b.")),
        Quad { graph_name: iri("http://e/g").into(), ..quad("http://e/q", iri("http://e/?a&b'")) },
    ];
    for format in Format::ALL {
        let mut expected = quads.clone();
        if !format.has_graphs() {
            expected[6].graph_name = GraphName::DefaultGraph;
        }
        let mut expected = expected.map(|quad| quad.to_string());
        expected.sort();
        assert_eq!(read("x", serialized(format, &quads).unwrap()).unwrap(), expected, "{format}");
        assert_eq!(read("x", serialized(format, &[]).unwrap()).unwrap(), [""; 0], "{format}");
    }
}

#[test]
fn awkward_labels_stay_apart_in_every_format() {
    let labels = ["1", "a:b", "a_cb", "a.", "x--1", "x--a_cb"];
    let quads = labels.map(|label| quad("a:p", BlankNode::new_unchecked(label)));
    for format in Format::ALL {
        let mut lines = read("x", serialized(format, &quads).unwrap()).unwrap();
        lines.dedup();
        assert_eq!(lines.len(), labels.len(), "{format}");
    }
}

#[test]
fn rdf_xml_refuses_what_it_cannot_express() {
    let li = "http://www.w3.org/1999/02/22-rdf-syntax-ns#li";
    for quad in
        [quad("http://e/1", iri("a:o")), quad(li, iri("a:o")), quad("a:p", Literal::from("\u{1}"))]
    {
        let message =
            serialized(Format::RdfXml, std::slice::from_ref(&quad)).unwrap_err().to_string();
        assert!(message.starts_with(&format!("RDF/XML cannot express `{quad}`")), "{message}");
    }
}

#[test]
fn extensions_choose_the_format_and_compression() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.TTL.gz");
    let output = Output::path(&path);
    assert_eq!(output.format(), Format::Turtle);
    let mut sink = output.create().unwrap();
    sink.write_all(b"<a:s> <a:p> <a:o> .").unwrap();
    sink.finish().unwrap();
    assert!(fs::read(&path).unwrap().starts_with(b"\x1F\x8B"));
    assert_eq!(lines(Input::path(path)).unwrap(), ["<a:s> <a:p> <a:o>"]);
}

#[test]
fn an_unfinished_output_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.nt");
    fs::write(&path, "old").unwrap();
    Output::path(&path).create().unwrap().write_all(&[b'a'; 100_000]).unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert!(Output::path(folder.path()).create().is_err());
}

#[cfg(unix)]
#[test]
fn links_permissions_and_descriptors_are_kept() {
    use std::io::Read;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let write = |path: &std::path::Path| {
        let mut sink = Output::path(path).create().unwrap();
        sink.write_all(b"new").unwrap();
        sink.finish().unwrap();
    };
    let folder = tempfile::tempdir().unwrap();
    let (link, file) = (folder.path().join("link"), folder.path().join("file"));
    symlink("file", &link).unwrap();
    write(&link);
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    write(&link);
    assert!(link.is_symlink());
    assert_eq!(fs::read(&file).unwrap(), b"new");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);

    let (mut reader, writer) = io::pipe().unwrap();
    write(format!("/dev/fd/{}", writer.as_raw_fd()).as_ref());
    let mut piped = [0; 3];
    reader.read_exact(&mut piped).unwrap();
    assert_eq!(&piped, b"new");
}
