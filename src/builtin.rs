//! The rulesets that come with pie.
//!
//! Each is a list of layers from `rulesets/`. Its printed form means exactly what the layers do.

pub mod levels;
mod linked;
mod print;
mod table;
#[cfg(test)]
mod tests;

use crate::{Error, ErrorKind};
use table::BUILTINS;
pub use table::Builtin;

impl Builtin {
    /// The built-in rulesets whose Cargo features are on, from the smallest family to the largest.
    ///
    /// ```
    /// assert!(pie_reasoner::Builtin::all().any(|builtin| builtin.name() == "empty"));
    /// ```
    pub fn all() -> impl Iterator<Item = &'static Self> {
        BUILTINS.iter().filter(|builtin| builtin.enabled)
    }

    /// The built-in ruleset with this name, if there is one and its Cargo feature is on.
    ///
    /// ```
    /// assert!(pie_reasoner::Builtin::named("empty").is_some());
    /// assert!(pie_reasoner::Builtin::named("owl2-el").is_none());
    /// ```
    pub fn named(name: &str) -> Option<&'static Self> {
        BUILTINS
            .iter()
            .chain(&levels::LEVELS)
            .find(|builtin| builtin.enabled && builtin.name == name)
    }

    /// Why [`named`](Self::named) finds nothing for `name`.
    pub(crate) fn missing(name: &str) -> Error {
        let message = if BUILTINS.iter().any(|builtin| builtin.name == name) {
            let feature = name.trim_end_matches("-optimized");
            format!(
                "the ruleset `{name}` was left out of this build; turn on the feature `{feature}`"
            )
        } else {
            let names: Vec<_> = Self::all().map(Self::name).collect();
            format!("no built-in ruleset is named `{name}`; there are {}", names.join(", "))
        };
        Error::new(ErrorKind::NotFound, message)
    }

    /// The name that `--ruleset` takes.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it holds, in one line.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// The ruleset as one self-contained `.pie` file, with its default options.
    ///
    /// ```
    /// let empty = pie_reasoner::Builtin::named("empty").unwrap();
    /// assert!(empty.to_pie().contains("// pie: same-as=off"));
    /// ```
    pub fn to_pie(&self) -> String {
        print::print(self)
    }
}
