//! The host's side of the plugin boundary: a safe trait, turned into the table of C functions.
//!
//! A panic in the backend is caught here, stops the variant, and is resumed once it has returned.
#![allow(unsafe_code)]

use crate::kernel::{Host, NONE, Question, Slice, Sorted, Status};
use std::any::Any;
use std::cell::Cell;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// A store that variants can run on, whose rows live for `'a`.
pub trait Backend<'a> {
    /// The number of statements in a relation.
    fn size(&self, context: u32, predicate: u32) -> usize;
    /// Fills `into` with the relation's runs, in the order that `into` asks for. The context
    /// [`NONE`] holds the new statements.
    fn sorted(&self, context: u32, predicate: u32, into: &mut Sorted<'a>);
    /// The least predicate from `from` on that may link the two, each of which may be [`NONE`].
    fn next_predicate(&self, context: u32, subject: u32, object: u32, from: u32) -> Option<u32>;
    /// Takes some conclusions as rows of subject and object, less repeats, and says whether to go on.
    fn emit(&self, context: u32, predicate: u32, rows: &[u64], matches: u64) -> bool;
    /// Answers a question, or gives `None` to stop the variant.
    fn ask(&self, question: Question, number: u32, terms: &[u32]) -> Option<u32>;
    /// The term's value, if it is an integer that fits.
    fn integer(&self, term: u32) -> Option<i64>;
    /// Completes `row` to the `nth` row of an aggregate that agrees with it, if there is one.
    fn group(&self, aggregate: u32, nth: usize, row: &mut [u32]) -> bool;
}

/// What one call of a variant is given.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    /// The id of each of the variant's slots.
    pub constants: &'a [u32],
    /// Whether any two terms are equal.
    pub has_classes: bool,
    /// The predicate of the new statements.
    pub predicate: u32,
}

struct Data<'b, 'a> {
    backend: &'b dyn Backend<'a>,
    panic: Cell<Option<Box<dyn Any + Send>>>,
}

impl<'a> Call<'a> {
    /// Runs `variant` on `backend`.
    pub fn run(
        self,
        backend: &dyn Backend<'a>,
        variant: impl FnOnce(&Host<'a>) -> Status,
    ) -> Status {
        let data = Data { backend, panic: Cell::new(None) };
        let status = variant(&Host {
            data: (&raw const data).cast(),
            constants: Slice::new(self.constants),
            has_classes: self.has_classes,
            new_predicate: self.predicate,
            size,
            sorted,
            next_predicate,
            emit,
            ask,
            integer,
            group,
        });
        data.panic.take().map_or(status, |panic| resume_unwind(panic))
    }
}

/// Calls the backend, or gives `stop` if it panics.
///
/// # Safety
/// `data` must be that of a `Host<'a>` made by [`Call::run`], as must that of each function below.
unsafe fn with<'a, T>(data: *const c_void, stop: T, call: impl FnOnce(&dyn Backend<'a>) -> T) -> T {
    // SAFETY: `Call::run` points `data` at a `Data` that outlives the `Host`.
    let data = unsafe { &*data.cast::<Data<'_, 'a>>() };
    catch_unwind(AssertUnwindSafe(|| call(data.backend))).unwrap_or_else(|panic| {
        data.panic.set(Some(panic));
        stop
    })
}

unsafe extern "C" fn size(data: *const c_void, context: u32, predicate: u32) -> usize {
    // SAFETY: the caller passes the host's data.
    unsafe { with(data, 0, |backend| backend.size(context, predicate)) }
}

unsafe extern "C" fn sorted(data: *const c_void, context: u32, predicate: u32, to: &mut Sorted) {
    to.count = 0;
    // SAFETY: the caller passes the host's data.
    unsafe { with(data, (), |backend| backend.sorted(context, predicate, to)) }
}

unsafe extern "C" fn next_predicate(
    data: *const c_void,
    context: u32,
    subject: u32,
    object: u32,
    from: u32,
) -> u32 {
    // SAFETY: the caller passes the host's data.
    unsafe { with(data, None, |backend| backend.next_predicate(context, subject, object, from)) }
        .unwrap_or(NONE)
}

unsafe extern "C" fn emit(
    data: *const c_void,
    context: u32,
    predicate: u32,
    rows: Slice<'_, u64>,
    matches: u64,
) -> bool {
    // SAFETY: the caller passes the host's data.
    unsafe { with(data, false, |backend| backend.emit(context, predicate, rows.get(), matches)) }
}

unsafe extern "C" fn ask(
    data: *const c_void,
    question: Question,
    number: u32,
    terms: Slice<'_, u32>,
    answer: &mut u32,
) -> bool {
    // SAFETY: the caller passes the host's data.
    let found = unsafe { with(data, None, |backend| backend.ask(question, number, terms.get())) };
    found.map(|found| *answer = found).is_some()
}

unsafe extern "C" fn integer(data: *const c_void, term: u32, value: &mut i64) -> bool {
    // SAFETY: the caller passes the host's data.
    let found = unsafe { with(data, None, |backend| backend.integer(term)) };
    found.map(|found| *value = found).is_some()
}

unsafe extern "C" fn group(
    data: *const c_void,
    aggregate: u32,
    nth: usize,
    row: *mut u32,
    len: usize,
) -> bool {
    // SAFETY: the caller passes the host's data, and the parts of a slice that it borrows mutably.
    unsafe {
        let row = std::slice::from_raw_parts_mut(row, len);
        with(data, false, |backend| backend.group(aggregate, nth, row))
    }
}
