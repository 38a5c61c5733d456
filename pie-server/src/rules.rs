//! Rules that a request supplies. They are only ever text, of a limited size, for our compiler.

use pie_plan::Source;
use pie_runtime::ruleset::{Compiler, Ruleset};
use std::error::Error;
use std::sync::Arc;

/// The operator's compiler behind a limit on size.
pub(crate) struct Rules {
    pub compiler: Arc<dyn Compiler>,
    pub max_bytes: usize,
}

impl Rules {
    pub fn check_size(&self, bytes: usize) -> Result<(), String> {
        let limit = self.max_bytes;
        if bytes <= limit {
            return Ok(());
        }
        Err(format!("the rules have more than {limit} bytes, which is the limit (--max-ruleset)"))
    }
}

impl Compiler for Rules {
    fn builtin(&self, name: &str) -> Option<Ruleset> {
        self.compiler.builtin(name)
    }

    fn builtin_text(&self, name: &str) -> Option<String> {
        self.compiler.builtin_text(name)
    }

    fn compile(&self, source: Source) -> Result<Ruleset, Box<dyn Error + Send + Sync>> {
        self.check_size(source.text.len())?;
        self.compiler.compile(source)
    }

    /// A schema is statements that the store has taken, so the limit on rule text is not for it.
    fn schema(
        &self,
        name: &str,
        triples: &[[String; 3]],
        prefixes: &[(String, String)],
        profile: Option<&str>,
    ) -> Result<Ruleset, Box<dyn Error + Send + Sync>> {
        self.compiler.schema(name, triples, prefixes, profile)
    }
}
