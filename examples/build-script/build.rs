//! Compiles the rules before the crate, and again whenever they change.

fn main() -> Result<(), pie_compiler::BuildError> {
    pie_compiler::Build::new().file("rules/part-of.pie").compile()
}
