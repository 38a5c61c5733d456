//! Control messages on the wire: a mark, a length, and JSON, which any two versions can exchange.

use serde::Serialize;
use serde::de::DeserializeOwned;
use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;

/// Tells our processes from whatever else connects to a port.
const MARK: [u8; 4] = *b"pie\x01";

/// Room for the names of a million input files.
const MAX_BYTES: u32 = 256 << 20;

/// Writes one message, whole.
pub fn send(mut stream: &TcpStream, message: &impl Serialize) -> io::Result<()> {
    let body = serde_json::to_vec(message)?;
    let length = u32::try_from(body.len()).map_err(io::Error::other)?;
    stream.write_all(&[&MARK, &length.to_be_bytes(), body.as_slice()].concat())
}

/// Reads one message, and not a byte more.
pub fn receive<T: DeserializeOwned>(mut stream: &TcpStream) -> io::Result<T> {
    let mut word = [0; 4];
    stream.read_exact(&mut word)?;
    if word != MARK {
        return Err(io::Error::new(ErrorKind::InvalidData, "what listens there is not pie"));
    }
    stream.read_exact(&mut word)?;
    let mut body = Vec::new();
    stream.take(u32::from_be_bytes(word).min(MAX_BYTES).into()).read_to_end(&mut body)?;
    Ok(serde_json::from_slice(&body)?)
}
