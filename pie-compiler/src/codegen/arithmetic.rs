//! Comparisons and arithmetic on integers as inline Rust.
//!
//! The code stands in a closure, and leaves it by `?` for any other term or on overflow. The store
//! then evaluates the expression in full, so inlining never changes a value.

use pie_plan::{Expression, Function};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

const INTEGER: &str = "\"^^<http://www.w3.org/2001/XMLSchema#integer>";

/// The expression as a `bool`, if it is made of comparisons of integers.
pub(super) fn condition(expression: &Expression, names: &[Ident]) -> Option<TokenStream> {
    let Expression::Call(function, arguments) = expression else { return None };
    let operator = match (function, &arguments[..]) {
        (Function::Not, [inner]) => return condition(inner, names).map(|inner| quote!(!(#inner))),
        (Function::And | Function::Or, [_, ..]) => {
            let parts = arguments.iter().map(|part| condition(part, names));
            let parts = parts.collect::<Option<Vec<_>>>()?;
            return Some(match function {
                Function::And => quote!(#((#parts))&&*),
                _ => quote!(#((#parts))||*),
            });
        }
        (Function::Equal, [Expression::Variable(left), Expression::Variable(right)]) => {
            let (left, right) = (&names[left.index()], &names[right.index()]);
            return Some(quote!(store.equal(#left, #right)?));
        }
        (Function::Equal, _) => quote!(==),
        (Function::Less, _) => quote!(<),
        (Function::LessOrEqual, _) => quote!(<=),
        (Function::Greater, _) => quote!(>),
        (Function::GreaterOrEqual, _) => quote!(>=),
        _ => return None,
    };
    let [left, right] = &arguments[..] else { return None };
    let (left, right) = (operand(left, names)?, operand(right, names)?);
    Some(quote!(#left #operator #right))
}

/// The expression as an `Option<i64>`, if it is a sum, difference or product of integers.
pub(super) fn integer(expression: &Expression, names: &[Ident]) -> Option<TokenStream> {
    let Expression::Call(function, arguments) = expression else { return None };
    let method = match function {
        Function::Add => quote!(checked_add),
        Function::Subtract => quote!(checked_sub),
        Function::Multiply => quote!(checked_mul),
        _ => return None,
    };
    let [left, right] = &arguments[..] else { return None };
    let (left, right) = (operand(left, names)?, operand(right, names)?);
    Some(quote!(i64::#method(#left, #right)))
}

fn operand(expression: &Expression, names: &[Ident]) -> Option<TokenStream> {
    match expression {
        Expression::Variable(variable) => {
            let name = &names[variable.index()];
            Some(quote!(store.integer(#name)?))
        }
        Expression::Constant(constant) => {
            let digits = constant.0.strip_prefix('"')?.strip_suffix(INTEGER)?;
            let value = Literal::i64_suffixed(digits.parse().ok()?);
            Some(quote!(#value))
        }
        Expression::Call(..) => integer(expression, names).map(|value| quote!(#value?)),
    }
}
