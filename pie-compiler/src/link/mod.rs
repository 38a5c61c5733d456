//! Links a ruleset into the user's crate, from a build script or from the macro.
//!
//! Both give the same two items: a unit struct, and an unnamed constant that hides the generated
//! code. So nothing but the struct enters the user's namespace.

mod build;
mod include;

pub use build::{Build, BuildError};
pub use include::include_ruleset;

use crate::{Program, codegen};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Attribute, Visibility};

/// The struct that stands for a ruleset.
struct Declaration {
    attributes: Vec<Attribute>,
    visibility: Visibility,
    name: Ident,
    /// The rule file as the user named it.
    file: String,
}

impl Declaration {
    /// The struct, and the code of `program`. `extra` items are hidden with that code.
    fn link(&self, program: &Program, extra: &TokenStream) -> TokenStream {
        let module = codegen::module(program, &quote!(::pie_reasoner::__private::kernel));
        let hidden = quote! {
            #extra

            // The user's lints are for code that they can change.
            #[allow(unused, unreachable_pub, unused_qualifications, unused_results)]
            #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
            mod generated { #module }
        };
        let level = crate::level(&program.source).map(|name| {
            let name = quote::format_ident!("{name}");
            quote!(.union(::pie_reasoner::__private::levels::#name()))
        });
        self.define(&hidden, &quote!(::pie_reasoner::__private::linked(&generated::CODE) #level))
    }

    /// The struct, with its conversion to the expression `ruleset`.
    fn define(&self, hidden: &TokenStream, ruleset: &TokenStream) -> TokenStream {
        let Self { attributes, visibility, name, file } = self;
        let named =
            |name| attributes.iter().filter(move |attribute| attribute.path().is_ident(name));
        let conditions = named("cfg");
        let summary = named("doc").next().is_none().then(|| {
            let text = format!(
                " The rules of `{}`, compiled.",
                file.replace(|c: char| c == '`' || c.is_control(), " ")
            );
            quote!(#[doc = #text])
        });
        quote! {
            #summary
            #(#attributes)*
            #[derive(Clone, Copy, Debug, Default)]
            #visibility struct #name;

            #(#conditions)*
            const _: () = {
                #hidden

                #[automatically_derived]
                impl ::core::convert::From<#name> for ::pie_reasoner::Ruleset {
                    fn from(_: #name) -> Self {
                        #ruleset
                    }
                }
            };
        }
    }
}
