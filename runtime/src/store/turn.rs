//! The right to write. Unlike a mutex's guard, it can move between threads.

use super::lock;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

#[derive(Default)]
pub(super) struct Turns {
    taken: Mutex<bool>,
    ended: Condvar,
}

/// There is at most one for each store.
pub(super) struct Turn(Arc<Turns>);

impl Turns {
    pub(super) fn take(self: &Arc<Self>) -> Turn {
        let waited = self.ended.wait_while(lock(&self.taken), |taken| *taken);
        *waited.unwrap_or_else(PoisonError::into_inner) = true;
        Turn(Arc::clone(self))
    }

    pub(super) fn take_within(self: &Arc<Self>, timeout: Duration) -> Option<Turn> {
        let waited = self.ended.wait_timeout_while(lock(&self.taken), timeout, |taken| *taken);
        let (mut taken, _) = waited.unwrap_or_else(PoisonError::into_inner);
        (!std::mem::replace(&mut *taken, true)).then(|| Turn(Arc::clone(self)))
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        *lock(&self.0.taken) = false;
        self.0.ended.notify_one();
    }
}
