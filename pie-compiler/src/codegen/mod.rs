//! Turns plans into Rust: one function for each variant, with its loops and tests spelled out.
//!
//! Rule text reaches the output only in escaped literals and in identifiers made by `names`, so
//! no rule file can make it mean anything else. The output depends on the program alone.

mod arithmetic;
mod names;
mod variant;

use names::Names;
use pie_plan::{Plan, Program, Rule, Show, Variant};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// The items of a module that runs `program`. Its `CODE` is what a store is given.
///
/// `kernel` is the path at which the module finds `pie_plan::kernel`.
pub fn module(program: &Program, kernel: &TokenStream) -> TokenStream {
    let show = Show(&program.prefixes);
    let plans: Vec<Plan> = program.rules.iter().map(pie_plan::plan).collect();
    let mut taken = Names::default();
    let (mut names, mut functions) = (Vec::new(), Vec::new());
    for (rule, plan) in program.rules.iter().zip(&plans) {
        for (number, variant) in plan.variants.iter().enumerate() {
            let name = taken.make(&format!("{}_v{}", rule.id, number + 1));
            let docs = docs(show, rule, plan, variant);
            let body = variant::body(show, rule, variant);
            functions.push(quote! {
                #(#[doc = #docs])*
                #[inline(never)]
                fn #name(store: Store<'_, '_>) -> Flow { #body }
            });
            names.push(name);
        }
    }
    let encoded = program.encode();
    let fingerprint = Literal::u64_unsuffixed(pie_plan::fingerprint(&plans));
    quote! {
        #[allow(unused_imports)]
        use #kernel::{Code, Flow, Host, NONE, Order, Slice, Status, Store, guard, is_blank, meet};

        #(#functions)*

        const VARIANTS: &[fn(Store<'_, '_>) -> Flow] = &[#(#names),*];

        extern "C" fn run(variant: usize, host: &Host<'_>) -> Status {
            guard(host, |store| VARIANTS[variant](store))
        }

        /// The variants, and the rules themselves for retraction and proofs.
        pub static CODE: Code = Code {
            run,
            fingerprint: #fingerprint,
            program: Slice::new(#encoded.as_bytes()),
        };
    }
}

/// The module that a crate would link, formatted for people to read.
pub fn source(program: &Program) -> String {
    format(module(program, &quote!(::pie_reasoner::__private::kernel)))
}

/// The whole source of a plugin, which needs no other crate.
pub fn plugin(program: &Program) -> String {
    let module = module(program, &quote!(kernel));
    let exports = quote! {
        #module

        #[unsafe(no_mangle)]
        pub extern "C" fn pie_abi_version() -> u32 {
            kernel::ABI_VERSION
        }

        #[unsafe(no_mangle)]
        pub extern "C" fn pie_code() -> &'static Code {
            &CODE
        }
    };
    // Only rustc reads this, and a cached plugin is found by its hash, so it is not formatted.
    format!("#![allow(warnings)]\n{exports}\n{}", pie_plan::kernel_source())
}

/// Items as formatted source.
pub fn format(items: TokenStream) -> String {
    match syn::parse2(items.clone()) {
        Ok(file) => {
            prettyplease::unparse(&file).replace("\n}\n", "\n}\n\n").replace(";\n///", ";\n\n///")
        }
        Err(_) => items.to_string(),
    }
}

/// The rule with its leading premise marked, as the lines of a doc comment.
fn docs(show: Show<'_>, rule: &Rule, plan: &Plan, variant: &Variant) -> Vec<String> {
    let mut lines = show.rule(rule);
    let mut mark = |premise: usize, note: &str| lines[premise + 1].push_str(note);
    variant.leading.iter().for_each(|leading| mark(leading.position, "    <- new"));
    variant.twins.iter().for_each(|&twin| mark(twin, "    <- its twin"));
    lines.insert(0, "```text".to_owned());
    lines.push("```".to_owned());
    if plan.transitivity.is_some() {
        lines.push("For retraction only: the store adds by a closure algorithm.".to_owned());
    }
    let printable = |c: char| {
        let plain = c.is_ascii_graphic() || c == ' ' || c.is_alphanumeric();
        if plain { c.to_string() } else { c.escape_unicode().to_string() }
    };
    lines
        .iter()
        .map(|line| format!(" {}", line.chars().map(printable).collect::<String>()))
        .collect()
}
