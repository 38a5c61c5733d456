use crate::{COMPRESSIONS, compressed, lines, rdf_xml, read};
use pie_formats::{Format, Input};

const TRIPLE: &str = "<http://e/s> <http://e/p> \"é\"";

fn documents() -> Vec<String> {
    vec![
        format!("# note\n{TRIPLE} .\n"),
        "@prefix : <http://e/> .\n:s :p 'é' .".to_owned(),
        "PREFIX e: <http://e/>\n{ e:s e:p 'é' }\n".to_owned(),
        "<http://e/s>\n  <http://e/p> \"é\" ;\n.\n".to_owned(),
        "{ <s> <p> 'é' }".to_owned(),
        rdf_xml("", "<p>é</p>"),
        rdf_xml("<?xml version='1.0' encoding='UTF-16'?>\n<!-- note -->", "<p>é</p>"),
        "{\"p\": \"é\", \"@id\": \"s\",\n\"@context\": {\"@vocab\": \"http://e/\"}}".to_owned(),
        " [\n{\"@id\": \"s\", \"http://e/p\": \"é\"}]".to_owned(),
    ]
}

#[test]
fn the_content_decides_the_format() {
    for document in documents() {
        for name in ["x", "x.nt", "X.TTL", "x.owl", "x.jsonld.gz", "x.txt"] {
            assert_eq!(read(name, &document).unwrap(), [TRIPLE], "{name}: {document}");
        }
    }
}

#[test]
fn turtle_may_start_with_many_plain_triples() {
    let plain = format!("{TRIPLE} .\n").repeat(150);
    let document = format!("{plain}@prefix : <http://e/> .\n:s :p 'é' .");
    for name in ["x", "x.owl", "x.ttl"] {
        assert_eq!(read(name, &document).unwrap(), [TRIPLE; 151], "{name}");
    }
}

#[test]
fn graphs_are_read_under_a_name_that_has_none() {
    let quad = format!("{TRIPLE} <http://e/g>");
    for name in ["x", "x.nt", "x.ttl"] {
        assert_eq!(read(name, format!("{quad} .")).unwrap(), [&*quad]);
        assert_eq!(read(name, format!("<http://e/g> {{ {TRIPLE} }}")).unwrap(), [&*quad]);
    }
    let document = format!("{quad} .");
    assert!(lines(Input::reader("x", document.as_bytes()).with_format(Format::NTriples)).is_err());
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for document in documents() {
        // Long enough to cross the steps of the decoder.
        let document = format!("{document}{}", " ".repeat(70_000));
        for end in ["\n", "\r\n", "\r"] {
            let marked = format!("\u{FEFF}{}", document.replace('\n', end));
            let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = marked.encode_utf16().skip(1).flat_map(u16::to_be_bytes).collect();
            for bytes in [marked.as_bytes(), &little, &big] {
                assert_eq!(read("x", bytes).unwrap(), [TRIPLE], "{document}");
            }
        }
    }
}

#[test]
fn an_empty_file_has_no_statements() {
    for content in ["", "\n", "# note", "\u{FEFF}", "[]", "{}"] {
        assert_eq!(read("x.rdf", content).unwrap(), [""; 0]);
    }
}

#[test]
fn concatenated_streams_are_read_to_the_end() {
    for compression in COMPRESSIONS {
        let member = compressed(compression, format!("{TRIPLE} .\n").as_bytes());
        assert_eq!(read("x", member.repeat(3)).unwrap(), [TRIPLE; 3], "{compression}");
        assert_eq!(read("x", compressed(compression, b"")).unwrap(), [""; 0], "{compression}");
    }
}

#[test]
fn xml_may_declare_a_legacy_encoding() {
    let document = rdf_xml("<?xml version='1.0' encoding='ISO-8859-1'?>", "<p>é</p>");
    let bytes: Vec<u8> = document.chars().map(|character| character as u8).collect();
    assert_eq!(read("x", bytes).unwrap(), [TRIPLE]);
}

#[test]
fn xml_text_is_read_as_the_standard_says() {
    let doctype =
        "<!DOCTYPE rdf:RDF [<!-- <!ENTITY a 'no'> --><!ENTITY a 'x\"'>\n<!ENTITY b \"&a;&amp;\">]>";
    for (properties, object) in [
        ("<p>a\r\nb\rc&#13;</p>", r#""a\nb\nc\r""#),
        ("<p>a <![CDATA[<&b;>]]> <!-- note -->c</p>", r#""a <&b;> c""#),
        ("<p>&b;</p>", r#""x\"&""#),
        ("<p xml:lang=''>a</p>", r#""a""#),
        ("<p xml:lang='EN'>a</p>", r#""a"@en"#),
    ] {
        let expected = format!("<http://e/s> <http://e/p> {object}");
        assert_eq!(read("x", rdf_xml(doctype, properties)).unwrap(), [expected]);
    }
}

#[test]
fn prefixes_outlast_the_document() {
    let json = r#"{"@context": {"e": "http://e/"}, "@id": "e:s", "e:p": 1}"#.to_owned();
    for (document, name) in [(rdf_xml("", "<p>a</p>"), ""), (json, "e")] {
        let mut quads = Input::reader("x", document.as_bytes()).with_base("a:/").quads().unwrap();
        assert_eq!(quads.by_ref().map(Result::unwrap).count(), 1);
        assert_eq!(quads.prefixes()[name], "http://e/");
    }
}

#[test]
fn a_files_base_is_its_url() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my #1 é.ttl");
    std::fs::write(&path, "<#s> <a:p> 1 .").unwrap();
    let line = lines(Input::path(path)).unwrap().remove(0);
    assert!(line.starts_with("<file:///") && line.contains("/my%20%231%20%C3%A9.ttl#s>"), "{line}");
}
