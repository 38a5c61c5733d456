//! The time and the memory that a request has left.

use crate::{Error, Limits};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// The steps of work between two looks at the clock.
pub(crate) const CHECK_INTERVAL: u32 = 1024;

/// A request's [`Limits`], counted from when it started.
#[derive(Clone)]
pub(crate) struct Budget {
    limits: Limits,
    started: Instant,
    abandoned: Arc<AtomicBool>,
}

impl Budget {
    pub fn start(limits: &Limits) -> Self {
        Self { limits: limits.clone(), started: Instant::now(), abandoned: Arc::default() }
    }

    /// The same limits for a part of the request, which can be abandoned alone.
    pub fn part(&self) -> Self {
        Self { abandoned: Arc::default(), ..self.clone() }
    }

    /// Says that nobody waits for the results any more.
    pub fn abandon(&self) {
        self.abandoned.store(true, Ordering::Relaxed);
    }

    /// Whether the request may go on.
    pub fn check(&self) -> Result<(), Error> {
        let Limits { timeout, cancel, .. } = &self.limits;
        if self.abandoned.load(Ordering::Relaxed) || cancel.as_ref().is_some_and(|asked| asked()) {
            return Err(Error::Cancelled);
        }
        match *timeout {
            Some(timeout) if self.started.elapsed() >= timeout => Err(Error::Timeout(timeout)),
            _ => Ok(()),
        }
    }

    /// Whether the request may hold this many bytes.
    pub fn allows(&self, bytes: usize) -> Result<(), Error> {
        match self.limits.memory {
            Some(limit) if bytes > limit => Err(Error::Memory(limit)),
            _ => Ok(()),
        }
    }
}
