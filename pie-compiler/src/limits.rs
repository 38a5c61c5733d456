//! The limits on a rule file. Each lies far above real use, and passing one is a quick error.

/// The bytes of a rule file. Every offset so fits a [`Span`](pie_plan::Span).
pub const MAX_FILE_BYTES: usize = 32 << 20;

/// The rules and consistency checks of one file.
pub const MAX_RULES: usize = 100_000;

/// The premises of one rule, with those inside negations and aggregates.
pub const MAX_PREMISES: usize = 64;

/// The conclusions of one rule.
pub const MAX_CONCLUSIONS: usize = 256;

/// The constraints of one rule, in its body and its head together.
pub const MAX_CONSTRAINTS: usize = 1024;

/// The filters, bindings, negations, aggregates and measures of one rule.
pub const MAX_COMPUTATIONS: usize = 256;

/// The ways to match one SPARQL rule, each of which becomes a rule of its own.
pub const MAX_ALTERNATIVES: usize = 1024;

/// The bytes of one SPARQL rule.
pub const MAX_SPARQL_RULE_BYTES: usize = 128 << 10;

/// The bytes of one term as N-Triples.
pub const MAX_TERM_BYTES: usize = 64 << 10;

/// The bytes of all the terms of a file, with their prefixes spelled out.
pub const MAX_EXPANDED_BYTES: usize = 256 << 20;

/// The bytes of a variable's name or a rule's Id in a `.pie` file.
pub const MAX_NAME_BYTES: usize = 1024;

/// The bytes of one line of a `.pie` file.
pub const MAX_LINE_BYTES: usize = 1 << 20;

/// How deep expressions, negations and class descriptions may nest.
pub const MAX_NESTING: usize = 64;

/// The findings that are shown for one file.
pub const MAX_DIAGNOSTICS: usize = 1000;
