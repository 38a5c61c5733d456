//! The limits on one run, shared by its threads.
//!
//! Only rules that make terms can run for ever, so the defaults watch those alone: a large closure
//! of terms that are in the data is never refused unless the user set a limit.

use super::{Error, Limit, LimitError};
use pie_plan::kernel::{Flow, Stop};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU64};
use std::sync::{Arc, OnceLock};

/// How deeply invented nodes may nest unless the user says otherwise.
pub const DEFAULT_MAX_DEPTH: u32 = 10_000;

/// A value may be computed along a path of the data, so its default depth grows with that, to here.
pub const MOST_COMPUTING_ROUNDS: u64 = 100_000;

/// Terms made from made terms, on top of one for each statement of the base.
pub const MADE_TERMS: u64 = 1_000_000;

/// From this depth on, the number of inferences has a default limit too.
pub const DEEP: u32 = 32;

/// That limit, on top of five for each statement of the base.
pub const DEEP_INFERENCES: u64 = 20_000_000;

/// What the caller allows, and wants to hear of.
#[derive(Clone, Default)]
pub struct Control {
    /// The most inferences to store. It replaces the default limits on their number.
    pub max_inferred: Option<u64>,
    /// How deeply invented nodes and computed values may nest.
    pub max_depth: Option<u32>,
    /// Whether to time each variant.
    pub profile: bool,
    /// Says when the result is no longer wanted.
    pub cancel: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
    /// Is told the numbers of rounds and of inferences so far.
    pub progress: Option<Arc<dyn Fn(u64, u64) + Send + Sync>>,
}

/// What a run has used of its limits.
#[derive(Default)]
pub(super) struct Budget {
    pub(super) control: Control,
    base: u64,
    /// Net of those that went, so that it may be negative.
    inferred: AtomicI64,
    made: AtomicU64,
    /// The first rule that reached [`DEEP`].
    deep_rule: OnceLock<String>,
    failure: OnceLock<Error>,
}

impl Budget {
    /// The budget for a base of this many statements.
    pub(super) fn new(control: &Control, base: usize) -> Self {
        Self { control: control.clone(), base: base as u64, ..Self::default() }
    }

    /// Stops the run. The first reason counts.
    pub(super) fn fail(&self, error: impl Into<Error>) -> Stop {
        self.failure.get_or_init(|| error.into());
        Stop
    }

    pub(super) fn exceed(&self, limit: Limit, rule: &str) -> Stop {
        self.fail(LimitError { limit, rule: rule.to_owned() })
    }

    /// Why the run stopped, if it did.
    pub(super) fn verdict(&self) -> Result<(), Error> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Whether to go on.
    pub(super) fn poll(&self) -> Flow {
        if self.failure.get().is_some() {
            Err(Stop)
        } else if self.control.cancel.as_ref().is_some_and(|cancelled| cancelled()) {
            Err(self.fail(Error::Cancelled))
        } else {
            Ok(())
        }
    }

    pub(super) fn inferred(&self) -> u64 {
        self.inferred.load(Relaxed).max(0) as u64
    }

    /// Notes inferences that were stored, or that went.
    pub(super) fn count(&self, change: i64) {
        self.inferred.fetch_add(change, Relaxed);
    }

    /// Whether `more` inferences can be stored. The run names the busiest rule afterwards.
    pub(super) fn afford(&self, more: u64) -> Flow {
        let total = (self.inferred.load(Relaxed) + more as i64).max(0) as u64;
        let most_deep = DEEP_INFERENCES + 5 * self.base;
        match (self.control.max_inferred, self.deep_rule.get()) {
            (Some(most), _) if total > most => Err(self.exceed(Limit::Inferred(most), "")),
            (None, Some(rule)) if total > most_deep => {
                Err(self.exceed(Limit::DeepInferences(most_deep), rule))
            }
            _ => Ok(()),
        }
    }

    /// Allows an invented node of this depth.
    pub(super) fn invent(&self, rule: &str, depth: u32) -> Flow {
        self.descend(rule, depth, DEFAULT_MAX_DEPTH)?;
        if depth > 1 { self.make(rule, 1) } else { Ok(()) }
    }

    /// Allows a rule that computes values to have had this many productive rounds.
    pub(super) fn compute(&self, rule: &str, rounds: u32) -> Flow {
        let most = (u64::from(DEFAULT_MAX_DEPTH) + self.base).min(MOST_COMPUTING_ROUNDS);
        self.descend(rule, rounds, most as u32)
    }

    /// Allows `count` terms that may be made from made ones.
    pub(super) fn make(&self, rule: &str, count: u64) -> Flow {
        let most = MADE_TERMS + self.base;
        if self.control.max_inferred.is_none() && self.made.fetch_add(count, Relaxed) >= most {
            return Err(self.exceed(Limit::MadeTerms(most), rule));
        }
        Ok(())
    }

    fn descend(&self, rule: &str, depth: u32, default: u32) -> Flow {
        let most = self.control.max_depth.unwrap_or(default);
        if depth >= DEEP {
            self.deep_rule.get_or_init(|| rule.to_owned());
        }
        if depth > most { Err(self.exceed(Limit::Depth(most), rule)) } else { Ok(()) }
    }
}
