//! The triple patterns of a query, by which a caller can tell what its rows rest on.

use crate::text::{Text, parser};
use crate::{Error, QueryOptions};
use pie_runtime::store::Snapshot;
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;

/// The patterns that give a query's rows their values: not paths, and not those under a negation.
pub fn patterns(
    snapshot: &Snapshot,
    text: &str,
    options: &QueryOptions,
) -> Result<Vec<TriplePattern>, Error> {
    use GraphPattern::*;
    let text = Text::new(text, false)?;
    text.on_deep_stack(|| {
        let (Query::Select { pattern, .. }
        | Query::Ask { pattern, .. }
        | Query::Construct { pattern, .. }
        | Query::Describe { pattern, .. }) =
            text.query(parser(snapshot.namespaces(), options.base.as_deref())?)?;
        let (mut found, mut waiting) = (Vec::new(), vec![pattern]);
        while let Some(pattern) = waiting.pop() {
            match pattern {
                Bgp { patterns } => found.extend(patterns),
                Join { left, right }
                | Lateral { left, right }
                | LeftJoin { left, right, .. }
                | Union { left, right } => waiting.extend([*right, *left]),
                Minus { left: inner, .. }
                | Filter { inner, .. }
                | Graph { inner, .. }
                | Extend { inner, .. }
                | OrderBy { inner, .. }
                | Project { inner, .. }
                | Distinct { inner }
                | Reduced { inner }
                | Slice { inner, .. }
                | Group { inner, .. } => waiting.push(*inner),
                Path { .. } | Values { .. } | Service { .. } => {}
            }
        }
        Ok(found)
    })
}
