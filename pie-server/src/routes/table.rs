//! The lists that the protocol gives as SPARQL results.

use super::Answer;
use crate::http::{Call, Reply};
use oxrdf::{Term, Variable};
use pie_sparql::ResultsFormat;
use sparesults::QueryResultsSerializer;

/// The formats of results, the default first.
pub(super) const RESULTS: [(&str, ResultsFormat); 7] = [
    ("application/sparql-results+json", ResultsFormat::Json),
    ("application/sparql-results+xml", ResultsFormat::Xml),
    ("text/csv", ResultsFormat::Csv),
    ("text/tab-separated-values", ResultsFormat::Tsv),
    ("application/json", ResultsFormat::Json),
    ("application/xml", ResultsFormat::Xml),
    ("application/x-sparqlstar-results+json", ResultsFormat::Json),
];

pub(super) fn table<const N: usize>(
    call: &Call,
    columns: [&str; N],
    rows: impl IntoIterator<Item = [Term; N]>,
) -> Answer {
    let (media_type, format) = call.accepted(&RESULTS)?;
    let columns = columns.map(Variable::new_unchecked);
    let serializer = QueryResultsSerializer::from_format(format);
    let mut writer = serializer.serialize_solutions_to_writer(Vec::new(), columns.to_vec())?;
    for row in rows {
        writer.serialize(columns.iter().zip(&row))?;
    }
    Ok(Reply::of(media_type, writer.finish()?))
}
