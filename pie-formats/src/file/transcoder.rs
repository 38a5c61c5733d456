//! Turns a stream in another encoding into UTF-8, and never replaces a character in silence.

use super::{Cause, Reader};
use crate::encoding::{Encoding, EncodingError};
use encoding_rs::DecoderResult;
use std::io::{self, BufRead, Cursor, Read};

const STEP_BYTES: u64 = 1 << 16;

pub(super) enum Decoder {
    Unicode(Encoding),
    Legacy(encoding_rs::Decoder),
}

pub(super) struct Transcoder<'a> {
    reader: Reader<'a>,
    decoder: Decoder,
    /// Read but not yet decoded: the start of a character.
    raw: Vec<u8>,
    /// Where `raw` starts in the stream.
    offset: u64,
    utf8: Cursor<Vec<u8>>,
    ended: bool,
}

impl<'a> Transcoder<'a> {
    pub(super) fn new(reader: Reader<'a>, decoder: Decoder, offset: u64) -> Self {
        Self { reader, decoder, raw: Vec::new(), offset, utf8: Cursor::default(), ended: false }
    }

    fn step(&mut self) -> Result<(), Cause> {
        self.ended = self.reader.by_ref().take(STEP_BYTES).read_to_end(&mut self.raw)? == 0;
        self.utf8.set_position(0);
        let utf8 = self.utf8.get_mut();
        utf8.clear();
        match &mut self.decoder {
            Decoder::Unicode(encoding) => {
                let used = encoding.decode(&self.raw, utf8);
                self.raw.drain(..used);
                self.offset += used as u64;
                if self.raw.len() >= if self.ended { 1 } else { 4 } {
                    return Err(EncodingError { encoding: *encoding, offset: self.offset }.into());
                }
            }
            Decoder::Legacy(decoder) => {
                let room = decoder.max_utf8_buffer_length_without_replacement(self.raw.len());
                utf8.resize(room.unwrap_or_default(), 0);
                let (result, used, written) =
                    decoder.decode_to_utf8_without_replacement(&self.raw, utf8, self.ended);
                utf8.truncate(written);
                self.raw.drain(..used);
                self.offset += used as u64;
                if let DecoderResult::Malformed(..) = result {
                    let (name, offset) = (decoder.encoding().name(), self.offset);
                    return Err(Cause::Encoding(format!("byte {offset} is not valid {name}")));
                }
            }
        }
        Ok(())
    }
}

impl Read for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.ended && self.utf8.fill_buf()?.is_empty() {
            self.step()?;
        }
        self.utf8.read(buffer)
    }
}
