//! The languages other than `.pie`: what they refuse, and what they choose. What their rules infer
//! is tested with the whole product.

mod limits;
mod mistakes;
mod options;

use pie_compiler::{Compiled, Diagnostics, Source};

/// A file of this kind, with `:` declared in its language's way.
fn source(extension: &str, text: &str) -> Source {
    let prefix = match extension {
        "ofn" => "Prefix(:=<http://e.org/>)\n",
        "toml" => "",
        _ => "PREFIX : <http://e.org/>\n",
    };
    Source { name: format!("test.{extension}"), text: format!("{prefix}{text}") }
}

fn compile(extension: &str, text: &str) -> Result<Compiled, Diagnostics> {
    pie_compiler::compile(source(extension, text))
}
