//! The options that say which rules run, and how.

use super::Ontologies;
use crate::outcome::Failure;
use crate::rules::{self, Rules};
use clap::builder::RangedU64ValueParser;
use pie_reasoner::__private::{Catalog, check_combination};
use pie_runtime::ruleset::Ruleset;
use pie_runtime::store::Options;
use std::path::PathBuf;
use std::sync::Arc;

/// More threads than any machine has cores only exhaust its memory.
const MAX_THREADS: u64 = 1024;

#[derive(clap::Args)]
#[command(next_help_heading = "Reasoning")]
pub struct Reasoning {
    /// A built-in ruleset, a rule file or a plugin. Repeat it to combine [default:
    /// rdfsplus-optimized]
    #[arg(short, long = "ruleset", value_name = "R")]
    pub rulesets: Vec<PathBuf>,

    /// Switch rules off by Id
    #[arg(long, value_name = "ID,…", value_delimiter = ',')]
    pub without: Vec<String>,

    /// Treat owl:sameAs as equality [default: as the ruleset says]
    #[arg(long, value_name = "on|off", ignore_case = true, hide_possible_values = true)]
    same_as: Option<Switch>,

    /// Compare literals by value [default: as the ruleset says]
    #[arg(long, value_name = "on|off", ignore_case = true, hide_possible_values = true)]
    datatypes: Option<Switch>,

    /// How rules run
    #[arg(long, value_enum, default_value = "auto")]
    engine: Engine,

    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::from(1..=MAX_THREADS))]
    pub threads: Option<usize>,

    /// Refuse to store more inferences than this
    #[arg(long, value_name = "N")]
    max_inferred: Option<u64>,

    /// Refuse to nest invented nodes deeper than this
    #[arg(long, value_name = "N")]
    max_depth: Option<u32>,

    /// Refuse data that violates a consistency check
    #[arg(long)]
    pub check: bool,

    /// Let IndentiaDB's and Stardog's rules take effect when they are among the statements
    #[cfg(feature = "languages")]
    #[arg(long, value_name = "on|off", ignore_case = true, hide_possible_values = true)]
    stored_rules: Option<Switch>,

    #[command(flatten)]
    graphs: super::scope::Graphs,

    #[command(flatten)]
    pub ontologies: Ontologies,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Switch {
    On,
    Off,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Engine {
    /// Interpret until compiled code is at hand, and never wait for rustc
    Auto,
    /// Wait for rustc, or fail
    Compiled,
    /// Never use compiled code
    Interpreted,
}

impl Reasoning {
    /// What makes rulesets from names and text, as `--engine` says.
    #[cfg_attr(not(feature = "storage"), allow(dead_code))]
    pub fn compiler(&self) -> Arc<dyn pie_runtime::ruleset::Compiler> {
        Arc::<Catalog>::clone(self.catalog())
    }

    fn catalog(&self) -> &'static Arc<Catalog> {
        rules::catalog(match self.engine {
            Engine::Auto => pie_reasoner::Engine::Auto,
            Engine::Compiled => pie_reasoner::Engine::Compiled,
            Engine::Interpreted => pie_reasoner::Engine::Interpreted,
        })
    }

    /// The rules of `--ruleset`, or else `stored`, less those of `--without`.
    #[cfg(feature = "storage")]
    pub fn ruleset_or(&self, stored: &Ruleset) -> Result<Ruleset, Failure> {
        // The store may have equality off, whatever the rules ask for.
        let same_as = Some(self.same_as == Some(Switch::On));
        if self.rulesets.is_empty() { self.less(stored.clone()) } else { self.combine(same_as) }
    }

    /// The chosen rules or the default ones, less those of `--without`.
    pub fn ruleset(&self) -> Result<Ruleset, Failure> {
        self.combine(self.same_as.map(|switch| switch == Switch::On))
    }

    fn combine(&self, same_as: Option<bool>) -> Result<Ruleset, Failure> {
        let mut whole = Ruleset::default();
        if self.rulesets.is_empty() {
            whole = self.catalog().adapt(pie_reasoner::Ruleset::builtin(rules::DEFAULT)?);
        }
        let found: Result<Vec<_>, _> = self.rulesets.iter().map(|path| Rules::find(path)).collect();
        for rules in found? {
            whole = whole.union(rules.load(self.catalog(), &self.ontologies)?);
        }
        let ruleset = self.less(whole)?;
        check_combination(&ruleset, same_as).map_err(|cycle| Failure::rules(&cycle))?;
        Ok(ruleset)
    }

    /// `ruleset` less the rules of `--without`.
    pub fn less(&self, ruleset: Ruleset) -> Result<Ruleset, Failure> {
        let ids = self.without.iter().map(|id| id.trim()).filter(|id| !id.is_empty());
        ruleset.without(ids).map_err(|unknown| Failure::usage(format!("--without: {unknown}")))
    }

    /// The options of a new store. `main` has made `--threads` the size of the global pool.
    pub fn options(&self) -> Options {
        self.over(Options::default())
    }

    /// The options that were given, and for the others those of `stored`.
    pub fn over(&self, stored: Options) -> Options {
        let is_on = |switch| switch == Switch::On;
        Options {
            same_as: self.same_as.map(is_on).or(stored.same_as),
            datatypes: self.datatypes.map(is_on).or(stored.datatypes),
            check: self.check || stored.check,
            max_inferred: self.max_inferred.or(stored.max_inferred),
            max_depth: self.max_depth.or(stored.max_depth),
            #[cfg(feature = "languages")]
            stored_rules: match self.stored_rules {
                Some(switch) => self.compiler().stored_rules().filter(|_| is_on(switch)),
                None => stored.stored_rules,
            },
            scope: self.graphs.over(stored.scope.clone()),
            ..stored
        }
    }
}
