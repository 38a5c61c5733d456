//! Rules that a store holds as statements.
//!
//! In a store that opted in, one part of the default ruleset is compiled from its explicit
//! statements. A transaction renews that part before it reasons, so a state's closure always
//! follows from the rules that the state holds. Inferred statements never make a rule.

use super::{Error, State};
use crate::ruleset::{Compiler, Origin, Ruleset};
use crate::terms::{Id, UNION};
use pie_plan::Source;
use pie_plan::kernel::NONE;
use std::fmt;
use std::sync::Arc;

/// The name of the part, which no rule file has.
const NAME: &str = "<stored rules>";

/// Knows how rules are written as statements.
pub trait RuleReader: Compiler {
    /// The predicates that rules are written with, each with an object if only that one counts.
    fn patterns(&self) -> &[(String, Option<String>)];

    /// The rule file that these triples make. Their terms are in N-Triples.
    fn source(&self, name: &str, triples: &[[&str; 3]], prefixes: &[(String, String)]) -> Source;
}

/// The choice to take rules from the statements, with the means to.
#[derive(Clone)]
pub struct StoredRules(pub Arc<dyn RuleReader>);

/// Readers differ in how their rules run, and never in what those mean.
impl PartialEq for StoredRules {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for StoredRules {}

impl fmt::Debug for StoredRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("StoredRules")
    }
}

impl StoredRules {
    fn triples(&self, state: &State) -> Vec<[Id; 3]> {
        let dictionary = state.dictionary.read();
        let patterns = self.0.patterns().iter().filter_map(|(predicate, object)| {
            let object = object.as_ref().map_or(Some(NONE), |object| dictionary.lookup(object));
            Some([NONE, dictionary.lookup(predicate)?, object?])
        });
        patterns.flat_map(|pattern| state.explicit.triples.matches(UNION, pattern)).collect()
    }

    fn source(&self, state: &State, triples: &[[Id; 3]]) -> Source {
        let dictionary = state.dictionary.read();
        let triples: Vec<_> =
            triples.iter().map(|triple| triple.map(|id| dictionary.text(id))).collect();
        let prefixes: Vec<_> = (*state.namespaces).clone().into_iter().collect();
        self.0.source(NAME, &triples, &prefixes)
    }
}

/// The part that the default ruleset of `state` should have, if it has another.
/// `origin` was committed.
pub(super) fn renewed(state: &State, origin: &State) -> Result<Option<Ruleset>, Error> {
    let is_same_setup = Arc::ptr_eq(&state.options, &origin.options)
        && Arc::ptr_eq(&state.catalog, &origin.catalog);
    let mut wanted = None;
    if let Some(stored) = &state.options.stored_rules {
        let triples = stored.triples(state);
        if is_same_setup
            && state.namespaces == origin.namespaces
            && triples == stored.triples(origin)
        {
            return Ok(None);
        }
        wanted = (!triples.is_empty()).then(|| (stored, stored.source(state, &triples)));
    } else if is_same_setup {
        return Ok(None);
    }
    let ruleset = state.catalog.default_ruleset();
    let held = ruleset.origins().into_iter().find_map(|origin| match origin {
        Origin::Text(source) if source.name == NAME => Some(source),
        _ => None,
    });
    if held.as_ref() == wanted.as_ref().map(|(_, source)| source) {
        return Ok(None);
    }
    let compiled = wanted.map(|(stored, source)| stored.0.compile(source)).transpose();
    let compiled = compiled.map_err(|error| Error::Rules(error.to_string()))?;
    Ok(Some(compiled.unwrap_or_default()))
}

/// The ruleset as its user gave it, without the rules from statements.
pub(super) fn chosen(ruleset: &Ruleset) -> Ruleset {
    ruleset.clone().without_file(NAME)
}
