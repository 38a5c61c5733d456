//! Rules that a store can run, wherever they came from.

use crate::{Builtin, Error};
use std::collections::HashSet;
use std::fmt;

/// Axioms, rules and consistency checks, ready to run. Cloning one is cheap.
///
/// It comes from [`include_ruleset!`](crate::include_ruleset), a build script, a [`Builtin`], or
/// with the feature `compiler` from a rule file or a plugin. All give the same answers.
///
/// ```
/// use pie_reasoner::Ruleset;
///
/// pie_reasoner::include_ruleset!(Family = "examples/family.pie");
///
/// let rules = Ruleset::builtin("empty")?.union(Family).without(["sibling"])?;
/// assert_eq!(rules.rule_ids(), ["parent", "ancestor", "own_ancestor"]);
/// # Ok::<(), pie_reasoner::Error>(())
/// ```
#[derive(Clone)]
pub struct Ruleset {
    pub(crate) inner: pie_runtime::ruleset::Ruleset,
}

impl Ruleset {
    /// No axioms and no rules.
    pub fn empty() -> Self {
        Self { inner: pie_runtime::ruleset::Ruleset::default() }
    }

    /// The [`Builtin`] ruleset with this name, such as `rdfs` or `owl2-rl-optimized`.
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) if there is none, or its Cargo feature is off.
    pub fn builtin(name: &str) -> Result<Self, Error> {
        Builtin::named(name).map(Self::from).ok_or_else(|| Builtin::missing(name))
    }

    /// Loads a library made by `pie compile --emit plugin`. It needs no rustc.
    ///
    /// A plugin is native code that runs in this process, so load only those that you trust. It is
    /// never unloaded.
    ///
    /// # Errors
    ///
    /// [`Plugin`](crate::ErrorKind::Plugin) if the file is no plugin, or was made by another version of pie.
    #[cfg(feature = "compiler")]
    pub fn load_plugin(path: impl AsRef<std::path::Path>) -> Result<Self, Error> {
        Self { inner: pie_runtime::ruleset::Ruleset::load_plugin(path.as_ref())? }.with_level()
    }

    /// The rules of one file, with the built-in ruleset that it asks for.
    #[cfg(feature = "compiler")]
    pub(crate) fn with_level(self) -> Result<Self, Error> {
        let level = self.inner.parts().find_map(|part| pie_compiler::level(&part.program().source));
        Ok(self.union(level.map_or_else(|| Ok(Self::empty()), Self::builtin)?))
    }

    /// The axioms and rules of both. An option is on by default if either has it on.
    #[must_use]
    pub fn union(self, other: impl Into<Self>) -> Self {
        Self { inner: self.inner.union(other.into().inner) }
    }

    /// Switches off the rules with these Ids.
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) for an Id that no rule has.
    pub fn without(self, ids: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, Error> {
        Ok(Self { inner: self.inner.without(ids)? })
    }

    /// The same rules, run by the interpreter even where there is compiled code.
    #[must_use]
    pub fn interpreted(self) -> Self {
        Self { inner: self.inner.interpreted() }
    }

    /// Whether every rule runs as compiled code at this moment.
    pub fn is_compiled(&self) -> bool {
        self.inner.is_compiled()
    }

    /// The Ids of the rules and checks that are on, each once, in the order written.
    pub fn rule_ids(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.inner.rules().map(|rule| rule.id.as_str()).filter(|id| seen.insert(*id)).collect()
    }
}

/// Whether the rules can run together. The engine refuses the same, but cannot quote the files.
#[cfg(feature = "compiler")]
#[doc(hidden)]
pub fn check_combination(
    ruleset: &pie_runtime::ruleset::Ruleset,
    same_as: Option<bool>,
) -> Result<(), pie_compiler::Diagnostics> {
    let programs: Vec<_> = ruleset.parts().map(|part| part.program()).collect();
    pie_compiler::check_combination(
        &programs,
        ruleset.disabled(),
        same_as.unwrap_or(ruleset.defaults().same_as),
    )
}

impl fmt::Debug for Ruleset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Ruleset");
        fields.field("rules", &self.rule_ids()).field("compiled", &self.is_compiled()).finish()
    }
}
