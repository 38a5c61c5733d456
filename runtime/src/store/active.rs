//! A ruleset made ready to run on one store. It is built once, so that a commit never walks the rules.

use super::schemas::SchemaCache;
use super::scope::ScopeCache;
use super::{Error, Options};
use crate::demand::Demand;
use crate::engine::{Reasoner, Settings};
use crate::ruleset::Ruleset;
use crate::terms::Dictionary;
use pie_plan::Context;
use std::sync::{Arc, OnceLock};

pub(crate) struct Active {
    pub(crate) reasoner: Reasoner,
    /// Whether a rule reads the default graph alone, so that the first named graph matters.
    reads_default: bool,
    /// These three only spare work, so the states that share them need not agree on anything.
    pub(super) demand: OnceLock<Demand>,
    pub(super) scope: ScopeCache,
    pub(super) schemas: SchemaCache,
}

impl Active {
    pub(crate) fn new(
        ruleset: &Ruleset,
        dictionary: &Arc<Dictionary>,
        settings: Settings,
    ) -> Result<Arc<Self>, Error> {
        let reasoner = Reasoner::new(ruleset, dictionary, settings)?;
        let (demand, scope, schemas) = Default::default();
        Ok(Arc::new(Self {
            reasoner,
            reads_default: reads_default(ruleset),
            demand,
            scope,
            schemas,
        }))
    }

    /// The same rules under `settings`.
    pub(super) fn with(self: &Arc<Self>, settings: Settings) -> Result<Arc<Self>, Error> {
        if settings == self.reasoner.settings() {
            return Ok(Arc::clone(self));
        }
        Self::new(self.reasoner.ruleset(), self.reasoner.dictionary(), settings)
    }

    /// Whether it takes the default graph for the union, which named graphs would make wrong.
    pub(super) fn conflates_graphs(&self) -> bool {
        self.reads_default && !self.reasoner.settings().named_graphs
    }
}

/// The settings under which a fresh run of `ruleset` goes.
pub(super) fn settings_for(ruleset: &Ruleset, options: &Options, has_graphs: bool) -> Settings {
    let defaults = ruleset.defaults();
    Settings {
        same_as: options.same_as.unwrap_or(defaults.same_as),
        datatypes: options.datatypes.unwrap_or(defaults.datatypes),
        container_axioms: defaults.container_axioms,
        named_graphs: has_graphs && reads_default(ruleset),
    }
}

/// The settings that can carry on a closure made under either.
pub(super) fn either(left: Settings, right: Settings) -> Settings {
    Settings {
        same_as: left.same_as || right.same_as,
        datatypes: left.datatypes || right.datatypes,
        container_axioms: left.container_axioms || right.container_axioms,
        named_graphs: left.named_graphs || right.named_graphs,
    }
}

fn reads_default(ruleset: &Ruleset) -> bool {
    ruleset.rules().any(|rule| {
        let condition = rule.condition();
        let mut read = condition.premises.iter().chain(condition.nested_premises());
        read.any(|atom| atom.context == Context::Default)
    })
}
