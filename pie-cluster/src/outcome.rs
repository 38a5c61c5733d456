//! What a finished run gives.

use pie_runtime::engine::Violations;
use serde::{Deserialize, Serialize};

/// How a run ended that nothing stopped. It is the same in every process.
#[derive(Debug)]
pub enum Outcome {
    /// The closure was written or counted. There is one share for each process.
    Closed(Vec<Share>),
    /// The closure was checked and has violations, so nothing was written.
    Inconsistent(Violations),
}

/// One process's part in a run.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Share {
    /// How many statements of the closure fell to it.
    pub statements: u128,
    /// The size of its part.
    pub bytes: u64,
    /// How many bytes it sent to the other processes.
    pub bytes_sent: u64,
}
