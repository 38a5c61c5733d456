//! A store's named rulesets. One of them is always the default.

use super::Error;
use crate::ruleset::Ruleset;
use std::collections::BTreeMap;

/// The most rulesets in one store.
pub const MAX_RULESETS: usize = 1_000;
/// The longest name of a ruleset.
pub const MAX_NAME_BYTES: usize = 4_096;

/// Rulesets by name.
#[derive(Clone)]
pub struct Catalog {
    rulesets: BTreeMap<String, Ruleset>,
    default: String,
}

impl Catalog {
    pub(crate) fn new(name: &str, ruleset: Ruleset) -> Result<Self, Error> {
        let mut catalog = Self { rulesets: BTreeMap::new(), default: name.to_owned() };
        catalog.put(name, ruleset)?;
        Ok(catalog)
    }

    /// The rulesets, in the order of their names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Ruleset)> {
        self.rulesets.iter().map(|(name, ruleset)| (name.as_str(), ruleset))
    }

    /// The ruleset with this name.
    pub fn get(&self, name: &str) -> Result<&Ruleset, Error> {
        self.rulesets.get(name).ok_or_else(|| Error::UnknownRuleset {
            name: name.to_owned(),
            known: self.rulesets.keys().cloned().collect(),
        })
    }

    /// The name of the ruleset that transactions use.
    pub fn default_name(&self) -> &str {
        &self.default
    }

    /// The ruleset that transactions use.
    pub fn default_ruleset(&self) -> &Ruleset {
        &self.rulesets[&self.default]
    }

    /// The name of a ruleset that has the same rule texts as `ruleset`, the default if it has.
    pub fn name_of(&self, ruleset: &Ruleset) -> Option<&str> {
        let default = (self.default_name(), self.default_ruleset());
        let mut all = std::iter::once(default).chain(self.iter());
        all.find(|(_, known)| are_alike(known, ruleset)).map(|(name, _)| name)
    }

    /// Adds a ruleset, or replaces the one of that name.
    pub(crate) fn put(&mut self, name: &str, ruleset: Ruleset) -> Result<(), Error> {
        if name.is_empty() || name.len() > MAX_NAME_BYTES || name.contains(char::is_control) {
            return Err(Error::RulesetName);
        }
        if self.rulesets.len() >= MAX_RULESETS && !self.rulesets.contains_key(name) {
            return Err(Error::TooManyRulesets);
        }
        self.rulesets.insert(name.to_owned(), ruleset);
        Ok(())
    }

    pub(super) fn set_default(&mut self, name: &str) -> Result<(), Error> {
        self.get(name)?;
        name.clone_into(&mut self.default);
        Ok(())
    }

    pub(super) fn rename(&mut self, from: &str, to: &str) -> Result<(), Error> {
        let ruleset = self.get(from)?.clone();
        if from != to && self.rulesets.contains_key(to) {
            return Err(Error::RulesetExists(to.to_owned()));
        }
        self.rulesets.remove(from);
        if self.default == from {
            to.clone_into(&mut self.default);
        }
        self.put(to, ruleset)
    }

    pub(super) fn remove(&mut self, name: &str) -> Result<(), Error> {
        self.get(name)?;
        if self.default == name {
            return Err(Error::RulesetInUse(name.to_owned()));
        }
        self.rulesets.remove(name);
        Ok(())
    }
}

/// Whether the two come from the same texts, wherever their files lay.
pub(super) fn are_alike(left: &Ruleset, right: &Ruleset) -> bool {
    use crate::ruleset::Origin::{Builtin, Text};
    let [left, right] = [left, right].map(super::stored_rules::chosen);
    let (ours, theirs) = (left.origins(), right.origins());
    let alike = |pair: (&_, &_)| match pair {
        (Builtin(left), Builtin(right)) => left == right,
        (Text(left), Text(right)) => left.text == right.text,
        _ => false,
    };
    left.disabled() == right.disabled()
        && ours.len() == theirs.len()
        && ours.iter().zip(&theirs).all(alike)
        && left.rules().map(|rule| &rule.id).eq(right.rules().map(|rule| &rule.id))
}
