//! Files as people save them, and files that are broken.

mod reading;
mod refusing;
mod tables;
mod writing;

use pie_formats::{Compression, Input, Output, ReadError};
use std::io::Write;

/// The statements of a file with this name and content, as sorted N-Quads without the dots.
fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Vec<String>, ReadError> {
    lines(Input::reader(name, content.as_ref()).with_base("http://e/"))
}

fn lines(input: Input<'_>) -> Result<Vec<String>, ReadError> {
    let mut lines =
        input.quads()?.map(|quad| Ok(quad?.to_string())).collect::<Result<Vec<_>, _>>()?;
    lines.sort();
    Ok(lines)
}

fn rdf_xml(doctype: &str, properties: &str) -> String {
    format!(
        "{doctype}<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='http://e/'>\n\
         <rdf:Description rdf:about='s'>\n  {properties}\n</rdf:Description>\n</rdf:RDF>\n"
    )
}

const COMPRESSIONS: [Compression; 4] =
    [Compression::Gzip, Compression::Bzip2, Compression::Xz, Compression::Zstd];

fn compressed(compression: Compression, content: &[u8]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    let mut sink = Output::path(&path).with_compression(compression).create().unwrap();
    sink.write_all(content).unwrap();
    sink.finish().unwrap();
    std::fs::read(path).unwrap()
}
