//! Why reasoning gave no closure.

use crate::terms::TermError;
use crate::values::MAX_VALUE_BYTES;
use std::fmt;

/// Reasoning stopped. A closure is never cut short in silence.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A limit on reasoning was met.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// The caller no longer wanted the result.
    #[error("reasoning was cancelled")]
    Cancelled,
    /// The rules have no meaning together, or under these settings.
    #[error("{0}")]
    Rules(String),
    /// A term got no id.
    #[error(transparent)]
    Term(#[from] TermError),
}

/// A limit that was met, and the rule to look at.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct LimitError {
    /// Which one.
    pub limit: Limit,
    /// The Id of the rule that made the terms, or else of the one that inferred most.
    pub rule: String,
}

/// A limit on reasoning, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The number of inferences that the user allowed.
    Inferred(u64),
    /// How deeply invented nodes nest, or for how many rounds a rule computes from its own values.
    Depth(u32),
    /// The default on terms that are made from made terms.
    MadeTerms(u64),
    /// The default on inferences once terms nest deeply.
    DeepInferences(u64),
    /// The length of one computed value.
    ValueBytes,
    /// The derivations that the search for one proof looks at. It names no rule.
    ProofSteps(usize),
}

impl fmt::Display for LimitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LIFT: &str = "if the rules do end, allow more with --max-inferred";
        let rule = &self.rule;
        match self.limit {
            Limit::Inferred(most) => write!(
                f,
                "there are more than {most} inferences, which is the limit (--max-inferred); \
                 the busiest rule is `{rule}`"
            ),
            Limit::Depth(most) => write!(
                f,
                "the rule `{rule}` makes new terms from its own more than {most} deep, which is \
                 the limit (--max-depth); it may never end"
            ),
            Limit::MadeTerms(most) => write!(
                f,
                "the rule `{rule}` keeps making new terms from made ones, past the limit of \
                 {most}; {LIFT}"
            ),
            Limit::DeepInferences(most) => write!(
                f,
                "the rule `{rule}` keeps making new terms from made ones, and there are more than \
                 {most} inferences; {LIFT}"
            ),
            Limit::ProofSteps(most) => write!(f, "no proof was found within {most} derivations"),
            Limit::ValueBytes => write!(
                f,
                "the rule `{rule}` computed a value longer than the limit of {} MiB",
                MAX_VALUE_BYTES >> 20
            ),
        }
    }
}
