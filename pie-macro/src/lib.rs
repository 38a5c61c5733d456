//! The `include_ruleset!` macro. Use it through `pie-reasoner`, which its expansion refers to.

use proc_macro::TokenStream;
use std::path::PathBuf;

/// Compiles a rule file into this crate, as a unit struct that converts into a `Ruleset`.
///
/// The input is `pub Name = "rules/file.pie"`, with any visibility, and any attributes and doc
/// comments before it. The path starts at the folder of the crate's `Cargo.toml`.
///
/// A mistake in the rules is a compile error that shows its place in the file, and editing the
/// file builds the crate again. A macro cannot give warnings, so run `pie lint` to see those.
#[proc_macro]
pub fn include_ruleset(input: TokenStream) -> TokenStream {
    let manifest = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    pie_compiler::include_ruleset(input.into(), &manifest).into()
}
