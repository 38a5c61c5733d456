//! Counts the work and the memory of the query that spareval runs on this thread.
//!
//! spareval sorts, groups and joins in buffers of its own, and can loop over them for ever without
//! calling us, except to clone, compare or drop a value. So values report here. Those calls cannot
//! fail, so a query is stopped by unwinding to [`run`], which prints nothing.

use crate::Error;
use crate::budget::{Budget, CHECK_INTERVAL};
use spareval::CancellationToken;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};

struct Query {
    budget: Budget,
    /// Stops spareval, though less promptly, in a program that is built not to unwind.
    token: CancellationToken,
    failure: Option<Error>,
}

/// What a stopped query unwinds with.
struct Stopped;

thread_local! {
    static BYTES: Cell<usize> = const { Cell::new(0) };
    static WORK: Cell<u32> = const { Cell::new(0) };
    static QUERY: RefCell<Option<Query>> = const { RefCell::new(None) };
}

/// Runs a query within its budget.
pub(super) fn run(
    budget: Budget,
    work: impl FnOnce(CancellationToken) -> Result<(), Error>,
) -> Result<(), Error> {
    let token = CancellationToken::new();
    QUERY.set(Some(Query { budget, token: token.clone(), failure: None }));
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(token)));
    match (QUERY.take().and_then(|query| query.failure), outcome) {
        (Some(failure), _) => Err(failure),
        (None, Ok(outcome)) => outcome,
        (None, Err(panic)) => panic::resume_unwind(panic),
    }
}

/// Ends the query with this error.
pub(super) fn stop(error: Error) {
    QUERY.with_borrow_mut(|query| {
        if let Some(query) = query {
            query.token.cancel();
            query.failure.get_or_insert(error);
        }
    });
    if cfg!(panic = "unwind") && !std::thread::panicking() {
        panic::resume_unwind(Box::new(Stopped));
    }
}

/// Fails if the query was stopped without unwinding. spareval may then still give rows, but they
/// do not count, since it takes an error within `EXISTS` for a match.
pub(super) fn verdict() -> Result<(), Error> {
    let failed = QUERY.with_borrow(|query| query.as_ref().is_some_and(|own| own.failure.is_some()));
    if failed { Err(Error::Cancelled) } else { Ok(()) }
}

/// Counts a step of work.
#[inline]
pub(super) fn tick() {
    if WORK.replace(WORK.get().wrapping_add(1)).is_multiple_of(CHECK_INTERVAL) {
        check();
    }
}

/// Counts bytes that are held until [`release`].
#[inline]
pub(super) fn hold(bytes: usize) {
    BYTES.set(BYTES.get() + bytes);
    // A string can double with each step, so a large one does not wait for the next check.
    if bytes > 4096 { check() } else { tick() }
}

#[inline]
pub(super) fn release(bytes: usize) {
    BYTES.set(BYTES.get().saturating_sub(bytes));
}

#[cold]
fn check() {
    let verdict = QUERY.with_borrow(|query| {
        let Some(Query { budget, .. }) = query else { return Ok(()) };
        budget.check().and_then(|()| budget.allows(BYTES.get()))
    });
    verdict.unwrap_or_else(stop);
}
