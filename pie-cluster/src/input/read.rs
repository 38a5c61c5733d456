//! Reads one worker's pieces of the input into packets of statements.

use super::{Piece, Source};
use crate::ClusterError;
use crate::flow::Packet;
use crate::rules::{UNION, Vocabulary};
use crate::terms::Id;
use foldhash::HashMap;
use pie_formats::{Input, MAX_STATEMENT_BYTES, ReadError};
use pie_plan::Context;
use pie_runtime::io::{Portion, Portions};
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::vec;

/// Gives statements whose terms are positions in their packet's texts.
pub struct Reader {
    waiting: vec::IntoIter<(Source, Piece)>,
    open: Option<Open>,
    contexts: Contexts,
}

/// The contexts that a statement goes to.
struct Contexts {
    default_graph: Vec<Id>,
    /// For the named graphs that rules read.
    named: HashMap<String, Vec<Id>>,
    other_graphs: Vec<Id>,
}

/// A piece that is being read.
struct Open {
    portions: Portions<'static>,
    path: PathBuf,
    /// Where it starts in its file.
    start: u64,
}

impl Reader {
    pub fn new(sources: &[Source], pieces: Vec<Piece>, vocabulary: &Vocabulary) -> Self {
        let written = |context: &Context| Vec::from_iter(vocabulary.written(context));
        let named = vocabulary.named_contexts().filter_map(|(context, _)| match context {
            Context::Graph(name) => Some((name.0.clone(), written(context))),
            _ => None,
        });
        let contexts = Contexts {
            default_graph: written(&Context::Default),
            named: named.collect(),
            other_graphs: vec![UNION],
        };
        let waiting = pieces.into_iter().map(|piece| (sources[piece.file].clone(), piece));
        Self { waiting: Vec::from_iter(waiting).into_iter(), open: None, contexts }
    }

    fn read(&mut self) -> Result<Option<Packet>, ReadError> {
        loop {
            if let Some(Open { portions, path, start }) = &mut self.open {
                match portions.read().map_err(|error| relocate(error, path, *start))? {
                    Some(portion) => return Ok(Some(self.contexts.pack(&portion))),
                    None => self.open = None,
                }
            }
            let Some((source, piece)) = self.waiting.next() else { return Ok(None) };
            self.open = Some(Open::new(source, piece)?);
        }
    }
}

impl Iterator for Reader {
    type Item = Result<Packet, ClusterError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().map_err(ClusterError::from).transpose()
    }
}

impl Contexts {
    fn pack(&self, portion: &Portion<'_>) -> Packet {
        let mut packet = Packet::new(4);
        portion.texts().for_each(|text| packet.texts.push(text));
        for (terms, graph) in portion.statements() {
            let contexts = graph.map_or(&self.default_graph, |graph| {
                self.named.get(packet.texts.get(graph as usize)).unwrap_or(&self.other_graphs)
            });
            let [subject, predicate, object] = terms.map(Id::from);
            contexts.iter().for_each(|&it| packet.push(&[it, subject, predicate, object]));
        }
        packet
    }
}

impl Open {
    fn new(source: Source, Piece { file, range }: Piece) -> Result<Self, ReadError> {
        let (input, start) = match range {
            None => (source.input(), 0),
            Some(range) => {
                let name = source.name();
                let (lines, start) = whole_lines(&source.path, range)
                    .map_err(|error| ReadError::new(&name, None, error))?;
                (Input::reader(name, lines).with_format(source.format), start)
            }
        };
        Ok(Self { portions: Portions::new(input, file as u64)?, path: source.path, start })
    }
}

/// The lines of a file that start within `range`, and where the first of them does.
fn whole_lines(path: &Path, range: Range<u64>) -> io::Result<(impl Read + use<>, u64)> {
    let mut file = File::open(path)?;
    let (start, end) = (line_start(&file, range.start)?, line_start(&file, range.end)?);
    file.seek(SeekFrom::Start(start))?;
    Ok((file.take(end.saturating_sub(start)), start))
}

/// The first start of a line at `offset` or after it. In a line that is too long to be read, which
/// the worker that has its start reports, it is a place past that limit.
fn line_start(mut file: &File, offset: u64) -> io::Result<u64> {
    let Some(mut position) = offset.checked_sub(1) else { return Ok(0) };
    file.seek(SeekFrom::Start(position))?;
    let mut previous = 0;
    for byte in BufReader::new(file).bytes().take(2 * MAX_STATEMENT_BYTES) {
        let byte = byte?;
        if previous == b'\n' || previous == b'\r' && byte != b'\n' {
            break;
        }
        (previous, position) = (byte, position + 1);
    }
    Ok(position)
}

/// Counts an error's line from the start of its file, and not from that of its piece.
fn relocate(mut error: ReadError, path: &Path, start: u64) -> ReadError {
    let count_lines = || -> io::Result<u64> {
        let (mut lines, mut previous) = (0, 0);
        for byte in BufReader::new(File::open(path)?.take(start)).bytes() {
            let byte = byte?;
            lines += u64::from(byte == b'\r' || byte == b'\n' && previous != b'\r');
            previous = byte;
        }
        Ok(lines)
    };
    if start > 0 {
        error.position = error.position.and_then(|mut position| {
            position.line += count_lines().ok()?;
            Some(position)
        });
    }
    error
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    #[test]
    fn any_cut_leaves_each_line_whole_in_one_piece() {
        let text = "a\r\nbb\n\nccc\rd\r\r\ne";
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(text.as_bytes()).unwrap();
        let read = |range| io::read_to_string(whole_lines(file.path(), range).unwrap().0).unwrap();
        let size = text.len() as u64;
        for cut in 0..=size {
            let end = [0, 3, 6, 7, 11, 13, 15, 16].into_iter().find(|&end| end >= cut as usize);
            assert_eq!((&*read(0..cut), &*read(cut..size)), text.split_at(end.unwrap()));
        }
    }
}
