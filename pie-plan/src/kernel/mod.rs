//! What generated code calls: cursors over sorted runs, and buffered output.
//!
//! The source of this module is pasted into every plugin, so it uses nothing but `std`, and
//! reaches the store only through the C types of `abi`.

mod abi;
mod cursor;
mod search;
mod store;

pub use abi::{
    ABI_VERSION, Code, Host, MAX_RUNS, NONE, Order, Question, Run, Slice, Sorted, Status, guard,
};
pub use cursor::{Cursor, meet};
pub use search::{lower_bound, pack, unpack};
pub use store::{Flow, Output, Stop, Store, is_blank};
