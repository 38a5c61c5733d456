use crate::{COMPRESSIONS, compressed, lines, rdf_xml, read};
use pie_formats::{Cause, Input, MAX_CONTEXT_TERMS, MAX_JSON_DEPTH, MAX_XML_DEPTH};
use std::io::{self, Read};

#[track_caller]
fn assert_refused(name: &str, content: impl AsRef<[u8]>, start: &str) {
    let message = read(name, content).unwrap_err().to_string();
    assert!(message.starts_with(start), "{message}");
}

#[test]
fn missing_files_and_folders_are_told_apart() {
    let folder = tempfile::tempdir().unwrap();
    let cause = |path| lines(Input::path(path)).unwrap_err().cause;
    assert!(matches!(cause(folder.path().join("x.nt")), Cause::NotFound));
    assert!(matches!(cause(folder.path().to_owned()), Cause::IsFolder));
}

#[test]
fn a_truncated_archive_is_no_syntax_error() {
    let content: String = (0..4000).map(|n| format!("<a:s> <a:p> <a:{n}> .\n")).collect();
    for compression in COMPRESSIONS {
        let whole = compressed(compression, content.as_bytes());
        for length in [8, whole.len() / 2, whole.len() - 1] {
            assert_refused("x", &whole[..length], &format!("x: truncated {compression} archive"));
        }
        let mut damaged = whole.clone();
        damaged[whole.len() - 3] ^= 0xFF;
        assert_refused("x", damaged, &format!("x: damaged {compression} archive"));
    }
}

#[test]
fn syntax_errors_have_their_line_and_column() {
    let good = "<a:s> <a:p> <a:o> .\r\n";
    assert_refused("x.nt", format!("{good}<a:é> <a:p> <o> .\n"), "x.nt:2:13: does not parse");
    assert_refused("x", "@prefix : <a:> .\n\n:s :p no:o .", "x:3:7: does not parse");
    assert_refused("x", rdf_xml("", "<p rdf:resource='a b'/>"), "x:3:3: does not parse");
    assert_refused("x", rdf_xml("", "<p>&nbsp;</p>"), "x:3:6: does not parse");
    assert_refused("x", rdf_xml("", "<p></q>"), "x:3:6: does not parse");
    assert_refused("x", "{\"@id\": \"s\",\n  \"a:p\": tru}", "x:2:10: does not parse");
    assert_refused("x", "[{\"@id\": \"s\"},\n {\"@id\": 1},\n{}]", "x:2:2: does not parse");
}

#[test]
fn a_document_that_is_cut_short_is_refused() {
    let xml = rdf_xml("", "<p>a</p>");
    assert_refused(
        "x",
        xml.strip_suffix("</rdf:RDF>\n").unwrap(),
        "x:5:1: does not parse: the file ends",
    );
    assert_refused("x", "[{\"@id\": \"s\"}", "x:1:14: does not parse");
    assert_refused("x", b"\xFF\xFE#\0\n", "x: the text starts as UTF-16");
}

#[test]
fn other_kinds_of_file_are_named() {
    let owl = "<?xml version='1.0'?>\n<Ontology xmlns='http://www.w3.org/2002/07/owl#'/>";
    assert_refused("x.owl", owl, "x.owl:2:1: is OWL/XML");
    assert_refused("x.ttl", "<!doctype html>\n<html lang=en><br>", "x.ttl:2:1: is an HTML page");
    assert_refused("x.owl", "Prefix(:=<a:>)\nOntology()", "x.owl: is OWL functional syntax");
    assert_refused("x", "PK\x03\x04", "x: is a zip archive");
    assert_refused("x", "{\"name\": 1}", "x:1:1: is plain JSON");
}

#[test]
fn nothing_is_fetched() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("context");
    std::fs::write(&path, "{\"@context\": {}}").unwrap();
    let doctype = format!("<!DOCTYPE x [<!ENTITY a SYSTEM 'file://{}'>]>", path.display());
    assert_refused("x", rdf_xml(&doctype, "<p>&a;</p>"), "x:3:6: the entity `&a;` is external");
    let error = read("x", format!("{{\"@context\": \"file://{}\"}}", path.display())).unwrap_err();
    assert!(error.to_string().contains("nothing is fetched"), "{error}");
}

#[test]
fn entities_cannot_explode() {
    let doubling: String =
        (0..40).map(|n| format!("<!ENTITY e{} '&e{n};&e{n};'>", n + 1)).collect();
    let doctype = format!("<!DOCTYPE x [<!ENTITY e0 'ha'>{doubling}]>");
    assert_refused("x", rdf_xml(&doctype, ""), "x:1:1: entities expand past the limit");
    let doctype = format!("<!DOCTYPE x [<!ENTITY a '{}'>]>", "a".repeat(50_000));
    let properties = format!("<p>{}</p>", "&a;".repeat(50_000));
    assert_refused("x", rdf_xml(&doctype, &properties), "x:3:6: entities expand past the limit");
}

#[test]
fn nesting_is_read_up_to_its_limit() {
    let json = |depth| format!("{}1{}", "{\"a:p\":".repeat(depth), "}".repeat(depth));
    assert_eq!(read("x", json(MAX_JSON_DEPTH)).unwrap().len(), MAX_JSON_DEPTH);
    assert_refused("x", json(100_000), "x:1:897: JSON nests deeper");
    let xml = rdf_xml("", &"<p><C>".repeat(MAX_XML_DEPTH));
    assert!(matches!(read("x", xml).unwrap_err().cause, Cause::Limit(_)));
    let turtle = format!("{}1{} .", "[ <p> ".repeat(20_000), "]".repeat(20_000));
    assert_eq!(read("x", turtle).unwrap().len(), 20_000);
}

#[test]
fn a_chain_of_terms_cannot_overflow_the_stack() {
    let json = |terms| {
        let chain: String = (1..terms).map(|n| format!("\"t{n}\": \"t{}:\",", n + 1)).collect();
        format!("{{\"@context\": {{{chain} \"t{terms}\": \"a:\"}}, \"t1\": 1}}")
    };
    assert_eq!(read("x", json(MAX_CONTEXT_TERMS)).unwrap().len(), 1);
    assert!(matches!(read("x", json(MAX_CONTEXT_TERMS + 1)).unwrap_err().cause, Cause::Limit(_)));
}

#[test]
fn an_endless_statement_is_refused() {
    let endless = b"@prefix : <a:> . :s :p <".chain(io::repeat(b'\x80'));
    assert!(matches!(lines(Input::reader("x", endless)).unwrap_err().cause, Cause::Limit(_)));
}
