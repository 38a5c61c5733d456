//! A program as text, so that generated code can carry its rules without a parser for any language.
//!
//! Numbers are decimal, a string is its length and its bytes, and a space follows each. The form
//! is private to one `ABI_VERSION`, and no store keeps it.

use crate::*;
use std::fmt::Write;

impl Program {
    /// The text that [`Program::decode`] reads.
    pub fn encode(&self) -> String {
        let mut text = String::new();
        self.put(&mut text);
        text
    }

    /// The program that gave `text`, or `None` if none did.
    pub fn decode(mut text: &str) -> Option<Self> {
        Self::take(&mut text).filter(|_| text.is_empty())
    }
}

impl Rule {
    /// A hash of the rule's name and meaning that is the same in every build and wherever the rule
    /// stands. The labels of invented nodes depend on it, and stores keep those, so it reads the
    /// model only through names that cannot change.
    pub fn fingerprint(&self) -> u64 {
        let concluded = self.conclusions.iter().map(|conclusion| &conclusion.atom);
        let mut text = self.id.clone();
        for atom in self.body.premises.iter().chain(concluded) {
            if let Context::Graph(name) | Context::Hidden(name) | Context::Table(name, _) =
                &atom.context
            {
                text.push_str(&name.0);
            }
            for term in &atom.terms {
                match term {
                    Term::Variable(variable) => variable.0.put(&mut text),
                    Term::Constant(constant) => text.push_str(&constant.0),
                }
            }
        }
        stable_hash(text.as_bytes())
    }
}

/// FNV-1a, which unlike the hashers of `std` is fixed for good.
pub(crate) fn stable_hash(bytes: &[u8]) -> u64 {
    let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix)
}

trait Wire: Sized {
    fn put(&self, text: &mut String);
    fn take(text: &mut &str) -> Option<Self>;
}

impl Wire for u32 {
    fn put(&self, text: &mut String) {
        let _ = write!(text, "{self} ");
    }

    fn take(text: &mut &str) -> Option<Self> {
        let (number, rest) = text.split_once(' ')?;
        *text = rest;
        number.parse().ok()
    }
}

impl Wire for bool {
    fn put(&self, text: &mut String) {
        u32::from(*self).put(text);
    }

    fn take(text: &mut &str) -> Option<Self> {
        Some(u32::take(text)? != 0)
    }
}

impl Wire for String {
    fn put(&self, text: &mut String) {
        let _ = write!(text, "{} {self} ", self.len());
    }

    fn take(text: &mut &str) -> Option<Self> {
        let len = u32::take(text)?;
        let (string, rest) = text.split_at_checked(len as usize)?;
        *text = rest.strip_prefix(' ')?;
        Some(string.to_owned())
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, text: &mut String) {
        (self.len() as u32).put(text);
        self.iter().for_each(|item| item.put(text));
    }

    fn take(text: &mut &str) -> Option<Self> {
        (0..u32::take(text)?).map(|_| T::take(text)).collect()
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, text: &mut String) {
        self.is_some().put(text);
        self.iter().for_each(|item| item.put(text));
    }

    fn take(text: &mut &str) -> Option<Self> {
        Some(if bool::take(text)? { Some(T::take(text)?) } else { None })
    }
}

impl<T: Wire> Wire for [T; 3] {
    fn put(&self, text: &mut String) {
        self.iter().for_each(|item| item.put(text));
    }

    fn take(text: &mut &str) -> Option<Self> {
        Some([T::take(text)?, T::take(text)?, T::take(text)?])
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, text: &mut String) {
        self.0.put(text);
        self.1.put(text);
    }

    fn take(text: &mut &str) -> Option<Self> {
        Some((A::take(text)?, B::take(text)?))
    }
}

macro_rules! structs {
    ($($type:ident { $($field:tt),* })*) => {$(
        impl Wire for $type {
            fn put(&self, text: &mut String) {
                $(self.$field.put(text);)*
            }

            fn take(text: &mut &str) -> Option<Self> {
                Some(Self { $($field: Wire::take(text)?),* })
            }
        }
    )*};
}

macro_rules! enums {
    ($($type:ident { $($tag:literal $variant:ident $(($($field:ident),*))?),* })*) => {$(
        impl Wire for $type {
            fn put(&self, text: &mut String) {
                match self {$(
                    Self::$variant $(($($field),*))? => {
                        u32::put(&$tag, text);
                        $($($field.put(text);)*)?
                    }
                )*}
            }

            fn take(text: &mut &str) -> Option<Self> {
                match u32::take(text)? {
                    $($tag => {
                        $($(let $field = Wire::take(text)?;)*)?
                        Some(Self::$variant $(($($field),*))?)
                    })*
                    _ => None,
                }
            }
        }
    )*};
}

macro_rules! names {
    ($($type:ident)*) => {$(
        impl Wire for $type {
            fn put(&self, text: &mut String) {
                self.name().to_owned().put(text);
            }

            fn take(text: &mut &str) -> Option<Self> {
                Self::from_name(&String::take(text)?)
            }
        }
    )*};
}

structs! {
    Program { source, prefixes, axioms, rules, defaults }
    Source { name, text }
    Defaults { same_as, datatypes, container_axioms }
    Span { start, end }
    Place { file, line, span }
    Rule { id, kind, variables, body, conclusions, place }
    Body { premises, constraints, filters, bindings, negations, aggregates }
    Conclusion { atom, constraints }
    Atom { context, terms, span }
    Variable { 0 }
    Constant { 0 }
    Binding { expression, target }
    Aggregate { body, groups, measures }
    Measure { function, distinct, expression, separator, target }
}

enums! {
    RuleKind { 0 Entailment, 1 Check }
    Context { 0 Union, 1 Default, 2 Graph(name), 3 Hidden(name), 4 Table(name, columns) }
    Term { 0 Variable(variable), 1 Constant(constant) }
    Constraint { 0 Different(left, right), 1 NotBlank(variable) }
    Expression { 0 Variable(variable), 1 Constant(constant), 2 Call(function, arguments) }
}

names! { Function AggregateFunction }
