//! Files into ids, and ids into files.
//!
//! Text is handled a chunk at a time on all threads, and the chunks take effect in their order. So
//! ids, errors and output do not depend on the number of threads.

mod chunk;
mod labels;
mod lexical;
mod lines;
mod loader;
mod parsed;
mod pipeline;
mod portions;
mod table;
mod turtle;
mod writer;

pub use loader::{Loaded, Loader};
pub use pie_formats::{
    Cause, Compression, Format, Input, InvalidOption, Output, Position, Prefixes, ReadError, Sink,
    TableOptions, UnknownName,
};
pub use portions::{Portion, Portions};
pub use table::Table;
pub use writer::write;
