//! What `include_ruleset!` does. It lives here, where it can be tested as a plain function.

use super::Declaration;
use crate::{Compiled, ReadError};
use proc_macro2::TokenStream;
use quote::quote;
use std::path::Path;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, LitStr, Token};

/// Expands `include_ruleset!(input)` in the crate whose manifest is in the folder `manifest`.
///
/// A mistake expands to a `compile_error!`.
#[doc(hidden)]
pub fn include_ruleset(input: TokenStream, manifest: &Path) -> TokenStream {
    let (declaration, path) = match arguments.parse2(input) {
        Ok(parsed) => parsed,
        Err(error) => {
            let usage = r#"write `include_ruleset!(pub Name = "path/to/rules.pie")`"#;
            return syn::Error::new(error.span(), format!("{error}; {usage}")).into_compile_error();
        }
    };
    match load(manifest, &declaration.file) {
        Ok(compiled) => declaration.link(&compiled.program, &dependency(&declaration.file)),
        // The struct is still defined, so that its uses add no errors of their own.
        Err(message) => {
            let error = syn::Error::new(path.span(), message).into_compile_error();
            declaration.define(&error, &quote!(::core::unreachable!()))
        }
    }
}

fn arguments(input: ParseStream<'_>) -> syn::Result<(Declaration, LitStr)> {
    let attributes = input.call(Attribute::parse_outer)?;
    let (visibility, name) = (input.parse()?, input.parse()?);
    input.parse::<Token![=]>()?;
    let path: LitStr = input.parse()?;
    input.parse::<Option<Token![,]>>()?;
    input.parse::<Option<Token![;]>>()?;
    Ok((Declaration { attributes, visibility, name, file: path.value() }, path))
}

/// Messages and generated code name the file as it was written, so they are the same everywhere.
fn load(manifest: &Path, file: &str) -> Result<Compiled, String> {
    let source = match crate::source::read_as(&manifest.join(file), file.to_owned()) {
        Ok(source) => source,
        Err(error @ ReadError::NotFound { .. }) => {
            return Err(format!(
                "{error}; the path starts at the folder of the crate's Cargo.toml"
            ));
        }
        Err(error) => return Err(error.to_string()),
    };
    crate::compile(source).map_err(|errors| {
        format!("the rules in `{file}` do not compile\n\n{}", errors.without_notes())
    })
}

/// An item that makes Cargo build the crate again when the file changes.
fn dependency(file: &str) -> TokenStream {
    let path = if Path::new(file).is_absolute() {
        quote!(#file)
    } else {
        quote!(::core::concat!(::core::env!("CARGO_MANIFEST_DIR"), "/", #file))
    };
    quote!(
        const _: &[u8] = ::core::include_bytes!(#path);
    )
}
