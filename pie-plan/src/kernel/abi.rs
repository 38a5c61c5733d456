//! The types that cross between a host and a plugin built by another compiler.
//!
//! All are `repr(C)`. The host owns all memory, and no panic unwinds across the boundary.
#![allow(unsafe_code)]

use super::{Flow, Store};
use std::ffi::c_void;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Changes whenever a type here, or the encoding of programs, does.
pub const ABI_VERSION: u32 = 2;

/// The most runs that a relation has.
pub const MAX_RUNS: usize = 12;

/// No term's id.
pub const NONE: u32 = u32::MAX;

/// A borrowed slice with a C layout.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Slice<'a, T> {
    start: *const T,
    len: usize,
    lifetime: PhantomData<&'a [T]>,
}

// SAFETY: a `Slice` is a shared slice in another layout, and gives no more access than one.
unsafe impl<T: Sync> Sync for Slice<'_, T> {}

impl<'a, T> Slice<'a, T> {
    /// Borrows `items`.
    #[inline]
    pub const fn new(items: &'a [T]) -> Self {
        Self { start: items.as_ptr(), len: items.len(), lifetime: PhantomData }
    }

    /// The items.
    #[inline]
    pub fn get(&self) -> &'a [T] {
        // SAFETY: the fields are private, and only `new` sets them, from a slice that lives for 'a.
        unsafe { std::slice::from_raw_parts(self.start, self.len) }
    }
}

/// Sorted rows of `key << 32 | value`, less the sorted rows in `dead`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Run<'a> {
    /// The rows, deleted ones included.
    pub rows: Slice<'a, u64>,
    /// The deleted ones.
    pub dead: Slice<'a, u64>,
}

impl<'a> Run<'a> {
    /// A run of `rows`, of which those in `dead` are deleted.
    #[inline]
    pub const fn new(rows: &'a [u64], dead: &'a [u64]) -> Self {
        Self { rows: Slice::new(rows), dead: Slice::new(dead) }
    }
}

/// Which half of a statement is a row's key.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The subject is the key.
    Subject,
    /// The object is the key.
    Object,
    /// Whichever the store has at hand, so that it builds no index.
    Any,
}

/// A relation in one order.
#[repr(C)]
pub struct Sorted<'a> {
    /// Never [`Order::Any`].
    pub order: Order,
    /// How many of `runs` are in use.
    pub count: usize,
    /// Disjoint runs.
    pub runs: [Run<'a>; MAX_RUNS],
}

/// What generated code can ask about terms. Each has a number and some terms as arguments.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// Is the term equal to another? Answers 0 or 1.
    Shared,
    /// Can members of these classes meet the numbered set of constraints? Answers 0 or 1.
    Choose,
    /// Is the numbered expression true of these terms? Answers 0 or 1.
    Test,
    /// The value of the numbered expression on these terms, or [`NONE`].
    Evaluate,
    /// The node for the numbered variable of this match.
    Invent,
    /// Notes that this match violates a check.
    Report,
    /// The term for the `xsd:integer` whose high and low bits are given.
    Integer,
}

/// The store as one call of a variant sees it. Each function takes `data` first.
#[repr(C)]
pub struct Host<'a> {
    pub(crate) data: *const c_void,
    pub(crate) constants: Slice<'a, u32>,
    pub(crate) has_classes: bool,
    pub(crate) new_predicate: u32,
    pub(crate) size: unsafe extern "C" fn(*const c_void, u32, u32) -> usize,
    pub(crate) sorted: unsafe extern "C" fn(*const c_void, u32, u32, &mut Sorted<'a>),
    pub(crate) next_predicate: unsafe extern "C" fn(*const c_void, u32, u32, u32, u32) -> u32,
    pub(crate) emit: unsafe extern "C" fn(*const c_void, u32, u32, Slice<'_, u64>, u64) -> bool,
    pub(crate) ask:
        unsafe extern "C" fn(*const c_void, Question, u32, Slice<'_, u32>, &mut u32) -> bool,
    pub(crate) integer: unsafe extern "C" fn(*const c_void, u32, &mut i64) -> bool,
    pub(crate) group: unsafe extern "C" fn(*const c_void, u32, usize, *mut u32, usize) -> bool,
}

/// Safe calls of the host's functions. Only the host can make a `Host`, and it pairs each function
/// with the `data` that the function expects, alive for as long as the `Host`.
impl<'a> Host<'a> {
    pub(super) fn size(&self, context: u32, predicate: u32) -> usize {
        // SAFETY: see above.
        unsafe { (self.size)(self.data, context, predicate) }
    }

    pub(super) fn sorted(&self, context: u32, predicate: u32, into: &mut Sorted<'a>) {
        // SAFETY: see above.
        unsafe { (self.sorted)(self.data, context, predicate, into) }
    }

    pub(super) fn next_predicate(&self, context: u32, subject: u32, object: u32, from: u32) -> u32 {
        // SAFETY: see above.
        unsafe { (self.next_predicate)(self.data, context, subject, object, from) }
    }

    pub(super) fn emit(&self, context: u32, predicate: u32, rows: &[u64], matches: u64) -> bool {
        // SAFETY: see above.
        unsafe { (self.emit)(self.data, context, predicate, Slice::new(rows), matches) }
    }

    pub(super) fn ask(&self, question: Question, number: u32, terms: &[u32]) -> Option<u32> {
        let mut answer = NONE;
        // SAFETY: see above.
        unsafe { (self.ask)(self.data, question, number, Slice::new(terms), &mut answer) }
            .then_some(answer)
    }

    pub(super) fn integer(&self, term: u32) -> Option<i64> {
        let mut value = 0;
        // SAFETY: see above.
        unsafe { (self.integer)(self.data, term, &mut value) }.then_some(value)
    }

    pub(super) fn group(&self, aggregate: u32, nth: usize, row: &mut [u32]) -> bool {
        // SAFETY: see above. The pointer and length are those of `row`, which is borrowed mutably.
        unsafe { (self.group)(self.data, aggregate, nth, row.as_mut_ptr(), row.len()) }
    }
}

/// How a call of a variant ended.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Every match was found.
    Done,
    /// The host asked it to stop.
    Stopped,
    /// It panicked, which is a fault of ours.
    Panicked,
}

/// A compiled rule file.
#[repr(C)]
pub struct Code {
    /// The encoded rules, from which the host plans the same variants again.
    pub program: Slice<'static, u8>,
    /// A hash of the plan that the code follows.
    pub fingerprint: u64,
    /// Runs a variant, counted through all rules in order.
    pub run: extern "C" fn(usize, &Host<'_>) -> Status,
}

/// Runs `variant` without letting a panic escape.
pub fn guard(host: &Host<'_>, variant: impl FnOnce(Store<'_, '_>) -> Flow) -> Status {
    match catch_unwind(AssertUnwindSafe(|| variant(Store::new(host)))) {
        Ok(Ok(())) => Status::Done,
        Ok(Err(_)) => Status::Stopped,
        Err(_) => Status::Panicked,
    }
}
