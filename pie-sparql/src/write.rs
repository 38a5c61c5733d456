//! Results in the standard formats, written as they are computed.
//!
//! A document that an error cuts short is left unfinished, so that no parser of JSON or XML takes
//! it for the whole answer.

use crate::{Answers, Error, ResultsFormat, Solutions, Triples};
use oxrdf::{GraphNameRef, Term, Variable};
use pie_formats::{Format, Prefixes, Serializer};
use sparesults::QueryResultsSerializer;
use std::io::{self, Write};

impl Answers {
    /// Writes them in a SPARQL results format, a graph as [`Triples::into_solutions`] has it.
    pub fn write(self, format: ResultsFormat, out: impl Write) -> Result<(), Error> {
        match self {
            Self::Boolean(value) => {
                let serializer = QueryResultsSerializer::from_format(format);
                Ok(serializer.serialize_boolean_to_writer(out, value)?.flush()?)
            }
            Self::Solutions(solutions) => solutions.write(format, out),
            Self::Triples(triples) => triples.into_solutions().write(format, out),
        }
    }
}

impl Solutions {
    /// Writes the rows to `out`, which should be buffered.
    pub fn write(self, format: ResultsFormat, out: impl Write) -> Result<(), Error> {
        let Self { variables, rows } = self;
        let serializer = QueryResultsSerializer::from_format(format);
        let mut writer = serializer.serialize_solutions_to_writer(out, variables.clone())?;
        for row in rows {
            let row = row?;
            if format == ResultsFormat::Xml {
                row.iter().flatten().try_for_each(fit_for_xml)?;
            }
            let cells = variables.iter().zip(&row);
            writer.serialize(cells.filter_map(|(name, term)| Some((name, term.as_ref()?))))?;
        }
        Ok(writer.finish()?.flush()?)
    }
}

impl Triples {
    /// Writes the graph to `out`, which should be buffered.
    pub fn write(self, format: Format, prefixes: &Prefixes, out: impl Write) -> Result<(), Error> {
        let mut serializer = Serializer::new(format, prefixes, out)?;
        for triple in self {
            serializer.write(triple?.as_ref().in_graph(GraphNameRef::DefaultGraph))?;
        }
        Ok(serializer.finish()?.flush()?)
    }

    /// The triples as rows of `subject`, `predicate` and `object`.
    pub fn into_solutions(self) -> Solutions {
        let variables = ["subject", "predicate", "object"].map(Variable::new_unchecked).into();
        let rows = self.map(|triple| {
            let triple = triple?;
            let terms = [triple.subject.into(), triple.predicate.into(), triple.object];
            Ok(terms.map(Some).into())
        });
        Solutions { variables, rows: Box::new(rows) }
    }
}

/// XML 1.0 cannot hold most control characters, even escaped.
fn fit_for_xml(term: &Term) -> io::Result<()> {
    let Term::Literal(literal) = term else { return Ok(()) };
    let is_banned = |c: &char| matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    literal.value().chars().find(is_banned).map_or(Ok(()), |banned| {
        let message = format!("XML cannot hold U+{:04X} in a literal: ask for JSON", banned as u32);
        Err(io::Error::new(io::ErrorKind::InvalidInput, message))
    })
}
