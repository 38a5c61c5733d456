//! The libraries behind each [`Compression`].
//!
//! Every decoder reads concatenated streams to their end, as parallel compressors write them.

use super::output::Finish;
use super::{Cause, Compression, Reader};
use std::io::{self, BufReader, Read};

/// The largest window of `zstd --long` that this machine can address.
const ZSTD_WINDOW_BITS: u32 = if usize::BITS > 32 { 31 } else { 30 };

impl Compression {
    pub(super) fn decoder(self, compressed: Reader<'_>) -> io::Result<Reader<'_>> {
        let compressed = BufReader::with_capacity(1 << 16, compressed);
        let reader: Reader<'_> = match self {
            Self::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(compressed)),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(compressed)),
            Self::Xz => Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(compressed)),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(compressed)?;
                decoder.window_log_max(ZSTD_WINDOW_BITS)?;
                Box::new(decoder)
            }
        };
        Ok(Box::new(Decoder { compression: self, reader }))
    }

    /// Levels are low: on RDF, higher ones take many times as long to save a few percent.
    pub(super) fn encoder(self, out: Box<dyn Finish>) -> io::Result<Box<dyn Finish>> {
        Ok(match self {
            Self::Gzip => Box::new(flate2::write::GzEncoder::new(out, flate2::Compression::new(3))),
            Self::Bzip2 => Box::new(bzip2::write::BzEncoder::new(out, bzip2::Compression::fast())),
            Self::Xz => Box::new(liblzma::write::XzEncoder::new(out, 1)),
            Self::Zstd => {
                let mut encoder = zstd::Encoder::new(out, 3)?;
                encoder.include_checksum(true)?;
                Box::new(encoder)
            }
        })
    }
}

/// Tells a decoder's own errors from those of the file beneath it.
struct Decoder<'a> {
    compression: Compression,
    reader: Reader<'a>,
}

impl Read for Decoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).map_err(|error| {
            let cause = error.downcast().unwrap_or_else(|error| match error.kind() {
                io::ErrorKind::UnexpectedEof => Cause::Truncated(self.compression),
                _ => Cause::Damaged(self.compression, error.to_string()),
            });
            cause.into()
        })
    }
}

macro_rules! finish_encoders {
    ($($encoder:ty),*) => {$(
        impl Finish for $encoder {
            fn close(self: Box<Self>) -> io::Result<()> {
                self.finish()?.close()
            }
        }
    )*};
}

finish_encoders!(
    flate2::write::GzEncoder<Box<dyn Finish>>,
    bzip2::write::BzEncoder<Box<dyn Finish>>,
    liblzma::write::XzEncoder<Box<dyn Finish>>,
    zstd::Encoder<'static, Box<dyn Finish>>
);
