//! Files as streams of text: their names, compression and encoding, and what can go wrong.

#[cfg(feature = "compression")]
mod codec;
mod compression;
mod error;
mod format;
mod input;
mod output;
mod position;
mod text;
mod transcoder;

pub use compression::Compression;
pub use error::{Cause, ReadError, UnknownName};
pub use format::Format;
pub use input::Input;
pub use output::{Output, Sink};
pub use position::Position;
pub(crate) use position::{Locator, Tracked};
pub use text::Progress;
pub(crate) use text::Text;

/// Any source of bytes.
type Reader<'a> = Box<dyn std::io::Read + Send + 'a>;
