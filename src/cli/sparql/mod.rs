//! The commands that take SPARQL.

mod demand;
pub mod query;
mod table;
#[cfg(feature = "storage")]
pub mod update;

use crate::options::{bytes, seconds};
use crate::outcome::Failure;
use pie_sparql::{Limits, QueryOptions};
use std::io::Read;
use std::path::Path;
use std::time::Duration;

/// The limits on a request.
#[derive(clap::Args)]
struct Request {
    /// Give up after this many seconds, not counting loading and reasoning before it
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// Give up if sorting, grouping and joining need more than this, as in 512M or 2G
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    max_result_memory: Option<usize>,
}

impl Request {
    fn options(&self) -> QueryOptions {
        let limits = Limits { timeout: self.timeout, memory: self.max_result_memory, cancel: None };
        QueryOptions { limits, ..QueryOptions::default() }
    }
}

/// The text of a request: the argument itself, or for `@FILE` what that file holds.
fn text_of(argument: &str) -> Result<String, Failure> {
    let Some(path) = argument.strip_prefix('@') else {
        if Path::new(argument).is_file() {
            return Err(Failure::usage(format!("to read the file {argument}, write @{argument}")));
        }
        return Ok(argument.to_owned());
    };
    let unreadable =
        |cause: &dyn std::fmt::Display| Failure::usage(format!("cannot read {path}: {cause}"));
    let mut bytes = Vec::new();
    let read = match path {
        "-" => std::io::stdin().read_to_end(&mut bytes),
        _ => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)),
    };
    read.map_err(|cause| unreadable(&cause))?;
    let decoded = pie_formats::decode_text(&bytes).map_err(|cause| unreadable(&cause))?;
    String::from_utf8(decoded.into_owned()).map_err(|cause| {
        let valid = &cause.as_bytes()[..cause.utf8_error().valid_up_to()];
        let line = valid.split(|byte| *byte == b'\n').count();
        unreadable(&format_args!("line {line} is not UTF-8; save the file in that encoding"))
    })
}
