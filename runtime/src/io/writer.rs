//! Writes statements that are given as ids.
//!
//! The dictionary is locked only while a block of statements is turned into text, so a slow reader
//! of the output holds nobody up.

use super::pipeline::{self, Supply};
use super::turtle::Layout;
use crate::terms::{DEFAULT_GRAPH, Dictionary, Id, Kind, Terms};
use oxrdf::{GraphName, NamedOrBlankNode, Quad};
use pie_formats::{Format, Prefixes, Serializer};
use rayon::slice::ParallelSliceMut;
use std::io::{self, Write};

/// About half a megabyte of text, which stays in a core's cache until it is written.
const BLOCK_STATEMENTS: usize = 3072;

/// The most statements that are held at once in order to group them by subject.
const WINDOW_STATEMENTS: usize = 1 << 24;

/// Writes subject, predicate, object and graph ids as a document, and counts what it wrote.
///
/// What is not legal RDF is left out, and so are the graphs if the format has none. N-Triples and
/// N-Quads keep the given order, and the other formats group statements by graph and subject.
/// It uses as many threads as the current rayon pool has.
pub fn write(
    dictionary: &Dictionary,
    statements: impl Iterator<Item = [Id; 4]> + Send,
    format: Format,
    prefixes: &Prefixes,
    mut out: impl Write + Send,
) -> io::Result<u64> {
    let mut count = 0;
    let mut legal = statements.filter(is_legal).fuse();
    let mut take = |block: &mut Vec<[Id; 4]>, most: usize| {
        block.clear();
        block.extend(legal.by_ref().take(most));
        count += block.len() as u64;
        if block.len() == most { Supply::More } else { Supply::Ended }
    };
    match format {
        Format::NTriples | Format::NQuads => {
            write_lines(dictionary, &mut take, format.has_graphs(), &mut out)?
        }
        Format::Turtle | Format::TriG => {
            write_turtle(dictionary, &mut take, format, prefixes, &mut out)?
        }
        _ => write_by_library(dictionary, &mut take, format, prefixes, &mut out)?,
    }
    out.flush()?;
    Ok(count)
}

/// Replaces a block's statements with at most so many of the next ones.
type Take<'f> = &'f mut (dyn FnMut(&mut Vec<[Id; 4]>, usize) -> Supply + Send);

fn is_legal(&[subject, predicate, object, graph]: &[Id; 4]) -> bool {
    let is_node = |id| matches!(Kind::of(id), Kind::Iri | Kind::Blank);
    is_node(subject)
        && Kind::of(predicate) == Kind::Iri
        && Kind::of(object) != Kind::Internal
        && (graph == DEFAULT_GRAPH || is_node(graph))
}

fn write_lines(
    dictionary: &Dictionary,
    take: Take<'_>,
    has_graphs: bool,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    pipeline::run(
        || (Vec::new(), Vec::new()),
        |(block, _)| take(block, BLOCK_STATEMENTS),
        |(block, text)| {
            text.clear();
            let terms = dictionary.read();
            for statement in block {
                let has_graph = has_graphs && statement[3] != DEFAULT_GRAPH;
                for id in &statement[..3 + usize::from(has_graph)] {
                    text.extend_from_slice(terms.bytes(*id));
                    text.push(b' ');
                }
                text.extend_from_slice(b".\n");
            }
        },
        |(_, text)| out.write_all(text),
    )
}

fn write_turtle(
    dictionary: &Dictionary,
    take: Take<'_>,
    format: Format,
    prefixes: &Prefixes,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    let layout = Layout::new(prefixes);
    out.write_all(layout.header().as_bytes())?;
    let last = grouped(
        take,
        format,
        |mut before, block, text: &mut String| {
            text.clear();
            let terms = dictionary.read();
            for statement in block {
                layout.push(&terms, before.replace(*statement), *statement, text);
            }
        },
        |text| out.write_all(text.as_bytes()),
    )?;
    out.write_all(last.map_or("", Layout::footer).as_bytes())
}

fn write_by_library(
    dictionary: &Dictionary,
    take: Take<'_>,
    format: Format,
    prefixes: &Prefixes,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    let mut serializer = Serializer::new(format, prefixes, io::BufWriter::new(out))?;
    grouped(
        take,
        format,
        |_, block, quads: &mut Vec<Quad>| {
            quads.clear();
            let terms = dictionary.read();
            quads.extend(block.iter().filter_map(|statement| quad(&terms, *statement)));
        },
        |quads| quads.iter().try_for_each(|quad| serializer.write(quad)),
    )?;
    serializer.finish()?.flush()
}

/// Groups the statements, has `prepare` turn each block into a `T`, given the statement before the
/// block, and has `write` take those in order. Gives the last statement.
fn grouped<T: Default>(
    take: Take<'_>,
    format: Format,
    prepare: impl Fn(Option<[Id; 4]>, &[[Id; 4]], &mut T) + Sync,
    mut write: impl FnMut(&T) -> io::Result<()> + Send,
) -> io::Result<Option<[Id; 4]>> {
    let (mut window, mut supply, mut last) = (Vec::new(), Supply::More, None);
    while supply == Supply::More {
        supply = take(&mut window, WINDOW_STATEMENTS);
        if !format.has_graphs() {
            window.iter_mut().for_each(|statement| statement[3] = DEFAULT_GRAPH);
        }
        window.par_sort_unstable_by_key(|&[subject, predicate, object, graph]| {
            let default_first = [graph ^ DEFAULT_GRAPH, subject, predicate, object];
            default_first.into_iter().fold(0, |key, id| key << 32 | u128::from(id))
        });
        let mut blocks = window.chunks(BLOCK_STATEMENTS);
        pipeline::run(
            || (None, &[][..], T::default()),
            |(before, block, _)| {
                (*before, *block) = (last, blocks.next().unwrap_or_default());
                last = block.last().copied().or(last);
                if blocks.len() > 0 { Supply::More } else { Supply::Ended }
            },
            |(before, block, prepared)| prepare(*before, block, prepared),
            |(.., prepared)| write(prepared),
        )?;
    }
    Ok(last)
}

fn quad(terms: &Terms, [subject, predicate, object, graph]: [Id; 4]) -> Option<Quad> {
    let node = |id| NamedOrBlankNode::try_from(terms.term(id)?).ok();
    Some(Quad {
        subject: node(subject)?,
        predicate: terms.term(predicate)?.try_into().ok()?,
        object: terms.term(object)?,
        graph_name: node(graph).map_or(GraphName::DefaultGraph, GraphName::from),
    })
}
