//! Gives durable stores, `sys:` operations and the server the rulesets that they ask for by name or
//! by text. They know no rule syntax, and none of the built-in rulesets.

use crate::{Builtin, Ruleset};
use pie_plan::Source;
use pie_runtime::ruleset;
use std::error::Error;

/// The rulesets of this build.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    /// What reads rule text, and says how all rules run.
    #[cfg(feature = "compiler")]
    pub compiler: crate::Compiler,
}

impl Catalog {
    /// `ruleset`, made to run as the compiler's engine option says.
    pub fn adapt(&self, ruleset: Ruleset) -> ruleset::Ruleset {
        #[cfg(feature = "compiler")]
        if self.compiler.engine == crate::Engine::Interpreted {
            return ruleset.inner.interpreted();
        }
        ruleset.inner
    }

    /// A ruleset for rules that have been read and checked.
    ///
    /// # Errors
    ///
    /// If the engine must be compiled, and the plugin cannot be built.
    #[cfg(feature = "compiler")]
    pub fn prepare(&self, program: pie_plan::Program) -> Result<ruleset::Ruleset, crate::Error> {
        Ok(self.compiler.prepare(program)?.inner)
    }

    /// Ends the builds that are still going, for a program that exits without dropping its stores.
    #[cfg(feature = "compiler")]
    pub fn stop_builds(&self) {
        self.compiler.builds.stop();
    }
}

impl ruleset::Compiler for Catalog {
    fn builtin(&self, name: &str) -> Option<ruleset::Ruleset> {
        Builtin::named(name).map(|builtin| self.adapt(builtin.into()))
    }

    fn builtin_text(&self, name: &str) -> Option<String> {
        Builtin::named(name).map(Builtin::to_pie)
    }

    #[cfg(feature = "compiler")]
    fn compile(&self, source: Source) -> Result<ruleset::Ruleset, Box<dyn Error + Send + Sync>> {
        Ok(self.compiler.compile_source(source)?.inner)
    }

    #[cfg(all(feature = "compiler", feature = "languages"))]
    fn stored_rules(&self) -> Option<pie_runtime::store::StoredRules> {
        Some(pie_runtime::store::StoredRules(std::sync::Arc::new(self.clone())))
    }

    /// Queries rewrite these rules before they run, so no code is built for them.
    #[cfg(all(feature = "compiler", feature = "languages"))]
    fn schema(
        &self,
        name: &str,
        triples: &[[String; 3]],
        prefixes: &[(String, String)],
        profile: Option<&str>,
    ) -> Result<ruleset::Ruleset, Box<dyn Error + Send + Sync>> {
        let mut options = pie_compiler::Options::default();
        options.profile = profile.map(str::parse).transpose()?.unwrap_or_default();
        let source = pie_compiler::source_of_triples(
            name,
            triples.iter().map(<[_; 3]>::each_ref),
            prefixes,
            &options,
        )?;
        let compiled = pie_compiler::compile(source).map_err(|errors| errors.without_notes())?;
        Ok(ruleset::Ruleset::new(compiled.program))
    }

    #[cfg(not(feature = "compiler"))]
    fn compile(&self, source: Source) -> Result<ruleset::Ruleset, Box<dyn Error + Send + Sync>> {
        Err(format!("reading the rules of `{}` needs the feature `compiler`", source.name).into())
    }
}
